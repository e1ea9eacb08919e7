import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

// The coarsest file systems count in steps of two seconds.
const LONGEST_TICK_MS = 2100;

/**
 * Waits until a change in `folder` would be stamped later than all that has happened so far.
 * File times come from a coarse clock, which lags the one that programs read by up to a tick.
 */
export async function letClockPass(folder: string): Promise<void> {
  const present = Math.max(Date.now() + 1, fileSystemTime(folder));
  const deadline = performance.now() + LONGEST_TICK_MS;
  do await sleep(1);
  while (fileSystemTime(folder) <= present && performance.now() < deadline);
}

/** Setting the mode that a folder already has stamps its ctime, and changes nothing else. */
function fileSystemTime(folder: string): number {
  try {
    fs.chmodSync(folder, fs.statSync(folder).mode);
    return fs.statSync(folder).ctimeMs;
  } catch {
    // The folder is gone, and whatever is done to it next will say so.
    return Date.now();
  }
}
