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

/** Runs `work` with a signal that aborts after `ms`, or with `outer`. */
export async function within<T>(
  ms: number,
  outer: AbortSignal | undefined,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const timer = setTimeout(abort, ms);
  const forget = outer && whenAborted(outer, abort);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    forget?.();
  }
}
