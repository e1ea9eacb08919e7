import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { StartError } from '../../src/common/errors.js';
import { CAPTURE_LIMIT } from '../../src/system/capture.js';
import { closeIdleLaunchers } from '../../src/system/launcher.js';
import type { Command, GroupWatcher, OutputListener } from '../../src/system/process-types.js';
import { openProcesses } from '../../src/system/processes.js';
import { tempFolder } from '../support/folder.js';
import { eventually, isAlive } from '../support/suite.js';

const EXIT_0 = { kind: 'exit', code: 0 };
const onLinux = process.platform === 'linux';

function open(watcher?: GroupWatcher) {
  const cwd = tempFolder();
  const processes = openProcesses(watcher);
  onTestFinished(() => processes.close());
  async function run(
    what: string | string[],
    more: Partial<Command> & { signal?: AbortSignal; on?: OutputListener } = {},
  ) {
    const argv = typeof what === 'string' ? ['sh', '-ec', what] : what;
    const command = { argv, cwd, env: { PATH: process.env.PATH! }, ...more };
    const result = await processes.run(command, more.signal ?? new AbortController().signal, more.on);
    return {
      ...result,
      out: Buffer.from(result.stdout.bytes).toString(),
      err: Buffer.from(result.stderr.bytes).toString(),
    };
  }
  /** Aborts the script as soon as it prints. */
  function runAndStop(script: string) {
    const controller = new AbortController();
    return run(script, { signal: controller.signal, on: () => controller.abort() });
  }
  return { cwd, processes, run, runAndStop };
}

describe.each([
  ['with a launcher', ''],
  ['with no launcher', '1'],
])('%s', (_, noLauncher) => {
  beforeEach(() => {
    vi.stubEnv('RUN_SPECS_NO_LAUNCHER', noLauncher);
    return () => vi.unstubAllEnvs();
  });

  test('the parent is the launcher, or else this process', async () => {
    expect(Number((await open().run('echo $PPID')).out) === process.pid).toBe(Boolean(noLauncher));
  });

  test('an exit code and death by a signal stay distinct', async () => {
    const { run } = open();
    expect((await run('exit 137')).ending).toEqual({ kind: 'exit', code: 137 });
    expect((await run('kill -s KILL $$')).ending).toEqual({ kind: 'signal', signal: 'SIGKILL' });
    expect((await run('no-such-program')).ending).toEqual({ kind: 'exit', code: 127 });
  });

  test.each([
    [['no-such-program'], {}, 'it is not on PATH; install it'],
    [['echo hi'], {}, 'each argument as an item'],
    [['./absent'], {}, 'no such file'],
    [['./plain'], {}, 'chmod +x'],
    [['./crlf'], {}, 'CRLF'],
    [[''], {}, 'is empty'],
    [['echo'], { cwd: '/no/such/folder' }, 'there is no folder /no/such/folder'],
    [['echo', 'a\0b'], {}, 'NUL'],
    [['echo'], { env: { A: '\0' } }, '$A holds a NUL'],
    [['echo'], { env: { 'A=B': '' } }, 'cannot be the name'],
    [['echo', 'x'.repeat(8_000_000)], {}, 'too long'],
  ])('start error %# says why', async (argv, more, message) => {
    const { run, cwd } = open();
    fs.writeFileSync(path.join(cwd, 'plain'), 'echo');
    fs.writeFileSync(path.join(cwd, 'crlf'), '#!/bin/sh\r\necho\r\n', { mode: 0o755 });
    const error = await run(argv, more).catch((error) => error);
    expect(error).toBeInstanceOf(StartError);
    expect(error.message).toContain(message);
    expect((await run('echo fine')).out).toBe('fine\n');
  });

  test("a program is found on the command's own PATH", async () => {
    const { run, cwd } = open();
    fs.mkdirSync(path.join(cwd, 'bin'));
    fs.writeFileSync(path.join(cwd, 'bin/mine'), '#!/bin/sh\necho mine', { mode: 0o755 });
    expect((await run(['mine'], { env: { PATH: path.join(cwd, 'bin') } })).out).toBe('mine\n');
    await expect(run(['mine'])).rejects.toThrow(StartError);
  });

  test('arguments and input are passed exactly', async () => {
    const { run } = open();
    const text = fc.string({ unit: 'binary' });
    const word = fc.oneof(text, fc.string()).filter((one) => !one.includes('\0'));
    const property = fc.asyncProperty(fc.array(word), text, async (words, stdin) => {
      const { out } = await run(['sh', '-c', 'for a; do printf "<%s>" "$a"; done; cat', 'sh', ...words], { stdin });
      expect(out).toBe(words.map((one) => `<${one}>`).join('') + stdin);
    });
    await fc.assert(property, { numRuns: 25 });
  });

  test('the environment is passed exactly, and none of it carries over', async () => {
    const { run } = open();
    const odd = { 'odd-name.é': 'a=b\\ "ü" $HOME', EMPTY: '', PERL5OPT: '-Mnothing', LC_ALL: 'xx', ['__proto__']: '0' };
    for (const env of [odd, { EMPTY: 'full', ZERO: '0' }, { ZERO: '' }, {}]) {
      const lines = (await run(['/usr/bin/env'], { env })).out.split('\n').slice(0, -1);
      expect(lines.sort()).toEqual(
        Object.entries(env)
          .map(([name, value]) => `${name}=${value}`)
          .sort(),
      );
    }
  });

  test('the standard streams can be opened by name', async () => {
    const { run } = open();
    const script = 'echo a; cat /dev/stdin > /dev/stdout; echo b > /dev/stderr; echo c > /dev/stderr';
    expect(await run(script, { stdin: 'in' })).toMatchObject({ ending: EXIT_0, out: 'a\nin', err: 'b\nc\n' });
    expect(await run('cat /dev/stdin')).toMatchObject({ ending: EXIT_0, out: '' });
  });

  test('a child has its own group, no terminal and no stray descriptors', async () => {
    const { run } = open();
    const [pid, group, terminal] = (await run('ps -o pid= -o pgid= -o tty= -p $$')).out.trim().split(/\s+/);
    expect([group, terminal![0]]).toEqual([pid, '?']);
    expect((await run('for n in 3 4 5 6 7 8 9; do if (: >&$n) 2>/dev/null; then echo $n; fi; done')).out).toBe('');
  });

  test.each(['HUP', 'INT', 'PIPE', 'ALRM', 'TERM', 'FPE'])('SIG%s has its default effect', async (name) => {
    const { ending } = await open().run(`ulimit -c 0; kill -s ${name} $$; echo survived`);
    expect(ending).toEqual({ kind: 'signal', signal: `SIG${name}` });
  });

  test('large input is fed while output is read, and need not be read at all', async () => {
    const { run } = open();
    const stdin = '0123456789é'.repeat(300_000);
    expect((await run(['cat'], { stdin })).out === stdin).toBe(true);
    expect((await run('exit 0', { stdin })).ending).toEqual(EXIT_0);
    expect((await run('exec 3<&0; sleep 600 <&3 &', { stdin })).ending).toEqual(EXIT_0);
  });

  test('a flood is cut, but the listener sees it all', async () => {
    let seen = 0;
    const size = CAPTURE_LIMIT + 1_000_000;
    const { stdout, stderr } = await open().run(`head -c ${size} /dev/zero`, {
      on: (_, chunk) => (seen += chunk.length),
    });
    expect([stdout.bytes.length, stdout.truncated, stderr.truncated, seen]).toEqual([CAPTURE_LIMIT, true, false, size]);
  });

  test('no output is lost when a child keeps the pipes open', async () => {
    const { run } = open();
    const script = 'sleep 600 & head -c 200000 /dev/zero; printf end >&2';
    const results = await Promise.all(Array.from({ length: 12 }, () => run(script)));
    for (const { out, err } of results) expect([out.length, err]).toEqual([200_000, 'end']);
  });

  test('a background flood does not hold up the result', async () => {
    expect((await open().run('yes & echo end >&2')).err).toBe('end\n');
  });

  test('what is left in the background lives, drained, until close', async () => {
    const { run, processes, cwd } = open();
    let seen = 0;
    const script = '(until [ -e go ]; do sleep 0.02; done; head -c 1000000 /dev/zero >&2; exec sleep 600) & echo $!';
    const { out: pid } = await run(script, { on: (stream, chunk) => (seen += stream === 'stderr' ? chunk.length : 0) });
    expect((await run('touch go; echo next')).out).toBe('next\n');
    await eventually(() => seen === 1_000_000);
    expect(isAlive(Number(pid))).toBe(true);
    await processes.close();
    expect(isAlive(Number(pid))).toBe(false);
    expect((await run('pwd')).out).toBe(`${cwd}\n`);
  });

  test('stopping sends SIGTERM once, and keeps what is printed in answer', async () => {
    const result = await open().runAndStop(
      'trap "echo bye; exit 0" TERM; echo ready; while :; do sleep 0.05 || :; done',
    );
    expect(result).toMatchObject({ ending: { kind: 'stopped' }, out: 'ready\nbye\n' });
  });

  test('a child that ignores SIGTERM is killed', async () => {
    const { ending, out } = await open().runAndStop('(trap "" TERM; exec sh -c \'echo $$; exec sleep 600\') & wait');
    expect([ending.kind, isAlive(Number(out))]).toEqual(['stopped', false]);
  });

  test('nothing starts once the signal is aborted', async () => {
    const { run, cwd } = open();
    expect((await run('touch ran', { signal: AbortSignal.abort() })).ending).toEqual({ kind: 'stopped' });
    expect(fs.readdirSync(cwd)).toEqual([]);
  });

  test('close ends a command that has only just been asked for, and nobody else’s', async () => {
    const [mine, other] = [open(), open()];
    const bystander = Number((await other.run('sleep 600 & echo $!')).out);
    const running = mine.run(['sleep', '600']);
    await mine.processes.close();
    expect([(await running).ending.kind, isAlive(bystander)]).toEqual(['signal', true]);
  });

  test('the watcher hears of each group once, and of its end as soon as it is empty', async () => {
    const heard: number[] = [];
    const { run, processes } = open({ started: (group) => heard.push(group), ended: (group) => heard.push(-group) });
    const quick = Number((await run('echo $$')).out);
    const lingering = Number((await run('sleep 600 & echo $$')).out);
    expect(heard).toEqual([quick, -quick, lingering]);
    await Promise.all([processes.close(), processes.close()]);
    expect(heard).toEqual([quick, -quick, lingering, -lingering]);
  });

  test('an adopted group is ended by close', async () => {
    const [group, pid] = (await open().run('sleep 600 & echo $$ $!')).out.split(' ').map(Number);
    const { processes } = open();
    processes.adopt(group!);
    await processes.close();
    expect(isAlive(pid!)).toBe(false);
  });
});

describe('the launcher', () => {
  test('serves one command after another', async () => {
    const parents = new Set<string>();
    for (let count = 0; count < 20; count++) parents.add((await open().run('echo $PPID')).out);
    expect(parents.size).toBeLessThanOrEqual(4);
  });

  test('is gone, and reaped, once closed', async () => {
    const { run } = open();
    const launcher = Number((await run('echo $PPID')).out);
    await closeIdleLaunchers();
    expect(() => process.kill(launcher, 0)).toThrow('ESRCH');
    expect((await run('echo next')).out).toBe('next\n');
  });

  test('killed while busy, costs that command and leaves nothing running', async () => {
    const { run, cwd } = open();
    const { ending, err } = await run('sleep 600 & echo $! > pid; kill -s KILL $PPID');
    expect(ending).toEqual({ kind: 'signal', signal: 'SIGKILL' });
    expect(err).toContain('the process that launched this command was killed');
    expect(isAlive(Number(fs.readFileSync(path.join(cwd, 'pid'), 'utf8')))).toBe(false);
    expect((await run('echo next')).out).toBe('next\n');
  });

  test('killed while idle, costs nothing, and no command runs twice', async () => {
    const { run } = open();
    for (let count = 0; count < 8; count++) {
      const { ending, out } = await run('echo >> log; echo $PPID');
      expect(ending).toEqual(EXIT_0);
      process.kill(Number(out), 'SIGKILL');
    }
    expect((await run(['cat', 'log'])).out).toBe('\n'.repeat(8));
  });

  test.runIf(onLinux)('ends daemons that left the group, and only its own', async () => {
    const [mine, other] = [open(), open()];
    const daemon =
      "(setsid sh -c 'echo $$ > pid; exec sleep 600' >/dev/null 2>&1 &); until [ -s pid ]; do sleep 0.01; done; cat pid";
    const pids = [Number((await mine.run(daemon)).out), Number((await other.run(daemon)).out)];
    expect(pids.map(isAlive)).toEqual([true, true]);
    await mine.processes.close();
    expect(pids.map(isAlive)).toEqual([false, true]);
  });
});
