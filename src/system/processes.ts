import { spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { messageOf, StartError } from '../common/errors.js';
import { Capture } from './capture.js';
import { endGroup } from './groups.js';
import type { Ending, GroupWatcher, Processes } from './process-types.js';

export function openProcesses(watcher?: GroupWatcher): Processes {
  const groups = new Set<number>();
  const pipes = new Set<Socket>();
  const adopt = (group: number): void => {
    groups.add(group);
    watcher?.started(group);
  };
  return {
    adopt,
    async run({ argv: [program = '', ...args], cwd, env, stdin }, signal, onOutput) {
      const captures = { stdout: new Capture(), stderr: new Capture() };
      const result = (ending: Ending) => ({
        ending,
        stdout: captures.stdout.result(),
        stderr: captures.stderr.result(),
      });
      if (signal.aborted) return result({ kind: 'stopped' });
      const child = spawn(program, args, { cwd, env, detached: true });
      const group = child.pid;
      if (group === undefined)
        throw new StartError(`cannot start \`${program}\`: ${messageOf((await once(child, 'error'))[0])}`);
      adopt(group);
      child.stdin.on('error', () => {}).end(stdin ?? '');
      for (const name of ['stdout', 'stderr'] as const) {
        pipes.add(child[name] as Socket);
        child[name].on('data', (chunk: Buffer) => {
          captures[name].add(chunk);
          onOutput?.(name, chunk);
        });
      }
      const stop = (): void => void endGroup(group);
      signal.addEventListener('abort', stop);
      const [code, killer] = (await once(child, 'exit')) as [number, string | null];
      signal.removeEventListener('abort', stop);
      const stopped = signal.aborted;
      await nextTurn();
      await nextTurn();
      return result(
        stopped ? { kind: 'stopped' } : killer ? { kind: 'signal', signal: killer } : { kind: 'exit', code },
      );
    },
    async close() {
      const ending = [...groups];
      groups.clear();
      await Promise.all(ending.map(endGroup));
      for (const group of ending) watcher?.ended(group);
      for (const pipe of pipes) pipe.destroy();
      pipes.clear();
    },
  };
}
