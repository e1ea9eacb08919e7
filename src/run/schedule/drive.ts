import type { Action, Scheduler } from './scheduler.js';

/**
 * Feeds a scheduler's actions to `workers` workers until nothing is left. There are no waves: whenever one action
 * ends, the next is asked for. `perform` answers the scheduler, and returns a promise if the action takes time.
 */
export function drive(
  scheduler: Scheduler,
  workers: number,
  perform: (action: Action, worker: number) => Promise<void> | undefined,
): Promise<void> {
  // The worker that was freed last is used first: its caches hold the build that the next cases read.
  const idle = Array.from({ length: workers }, (_, index) => workers - index);
  return new Promise((resolve, reject) => {
    const feed = (): void => {
      for (let action; idle.length > 0 && (action = scheduler.next());) {
        const worker = idle.at(-1) as number;
        const running = perform(action, worker);
        if (!running) continue;
        idle.pop();
        running
          .then(() => idle.push(worker))
          .then(feed)
          .catch(reject);
      }
      if (idle.length === workers) resolve();
    };
    feed();
  });
}
