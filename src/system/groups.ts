import { setTimeout as sleep } from 'node:timers/promises';

const GRACE_MS = 2000;

function signalGroup(group: number, signal: NodeJS.Signals | 0): boolean {
  if (!(group > 1)) return false;
  try {
    return process.kill(-group, signal);
  } catch {
    return false;
  }
}

export function killGroup(group: number): void {
  signalGroup(group, 'SIGKILL');
}

export async function endGroup(group: number): Promise<void> {
  if (!signalGroup(group, 'SIGTERM')) return;
  const deadline = performance.now() + GRACE_MS;
  while (performance.now() < deadline) {
    await sleep(5);
    if (!signalGroup(group, 0)) return;
  }
  killGroup(group);
}
