import type { Ending, OutputListener } from './process-types.js';

/** One command, and whatever it leaves in the background. */
export interface Job {
  /** How its first process ended, once all that it wrote has been passed on. Rejects with `StartError`. */
  readonly ending: Promise<Ending>;
  /** Ends all its processes: SIGTERM, then SIGKILL. It may be called at any time, and more than once. */
  end(): Promise<void>;
}

export interface JobListener {
  readonly output: OutputListener;
  groupStarted(group: number): void;
  groupEnded(group: number): void;
}
