import type { RunEvent } from '../run/events.js';

export interface Output {
  write(text: string): unknown;
  readonly isTTY?: boolean;
  readonly columns?: number;
}

/** A consumer of the event stream. It may return a promise for `finished`, which is awaited. */
export type Reporter = (event: RunEvent) => void | Promise<void>;
