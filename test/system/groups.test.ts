import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { endGroup, killGroup } from '../../src/system/groups.js';

async function startGroup(argv: string[]) {
  const child = spawn(argv[0]!, argv.slice(1), { detached: true });
  onTestFinished(() => void child.kill('SIGKILL'));
  const exit = once(child, 'exit');
  const [printed] = await once(child.stdout, 'data');
  return { group: child.pid!, exit, printed: String(printed) };
}

test('endGroup wakes a stopped process, so that it can answer SIGTERM', async () => {
  const { group, exit } = await startGroup(['sh', '-c', 'trap "exit 7" TERM; echo; while :; do sleep 0.05; done']);
  process.kill(group, 'SIGSTOP');
  await endGroup(group);
  expect(await exit).toEqual([7, null]);
});

test('killGroup gives no grace', async () => {
  const { group, exit } = await startGroup(['sh', '-c', 'echo; sleep 600']);
  killGroup(group);
  expect(await exit).toEqual([null, 'SIGKILL']);
});

test('endGroup does not wait for zombies that nobody reaps', async () => {
  const neglectful = '$| = 1; unless (fork) { setpgrp; print $$ } sleep 600';
  const { printed } = await startGroup(['perl', '-e', neglectful]);
  // With the clock stopped, the grace never runs out.
  vi.useFakeTimers({ toFake: ['performance'] });
  onTestFinished(() => void vi.useRealTimers());
  await expect(endGroup(Number(printed))).resolves.toBeUndefined();
});

test('numbers that mean more than one group are never signalled', async () => {
  const kill = vi.spyOn(process, 'kill').mockReturnValue(true);
  onTestFinished(() => kill.mockRestore());
  for (const group of [0, 1, -1, NaN]) {
    killGroup(group);
    await endGroup(group);
  }
  expect(kill).not.toHaveBeenCalled();
});
