import type { StepResult } from './tool.js';

const NOTHING = { bytes: new Uint8Array(), truncated: false };

/** A build that was stopped before it began. */
export const STOPPED: StepResult = { ending: { kind: 'stopped' }, stdout: NOTHING, stderr: NOTHING, warnings: NOTHING };

/** Calls `action` when `signal` aborts, or now if it has. The function that is returned cancels that. */
export function whenAborted(signal: AbortSignal, action: () => void): () => void {
  if (signal.aborted) action();
  else signal.addEventListener('abort', action, { once: true });
  return () => signal.removeEventListener('abort', action);
}

/** Waits for `work`, or only until `signal` aborts. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal): Promise<T | undefined> {
  return new Promise((resolve, reject) => {
    const forget = whenAborted(signal, () => resolve(undefined));
    void work.then(resolve, reject).finally(forget);
  });
}
