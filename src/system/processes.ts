import { Capture } from './capture.js';
import { endGroup } from './groups.js';
import type { Job } from './job.js';
import { LaunchedJob } from './launched-job.js';
import type { Ending, GroupWatcher, Processes } from './process-types.js';
import { checkCommand } from './start-error.js';

const STOPPED: Ending = { kind: 'stopped' };

export function openProcesses(watcher?: GroupWatcher): Processes {
  const jobs = new Set<Pick<Job, 'end'>>();
  return {
    async run(command, signal, onOutput) {
      checkCommand(command);
      const captures = { stdout: new Capture(), stderr: new Capture() };
      let ending: Ending | undefined = signal.aborted ? STOPPED : undefined;
      if (!ending) {
        const job = new LaunchedJob(command, {
          output(stream, chunk) {
            if (!ending) captures[stream].add(chunk);
            onOutput?.(stream, chunk);
          },
          groupStarted: (group) => watcher?.started(group),
          groupEnded: (group) => watcher?.ended(group),
        });
        jobs.add(job);
        ending = await endingOf(job, signal);
      }
      return { ending, stdout: captures.stdout.result(), stderr: captures.stderr.result() };
    },

    adopt(group) {
      let ended: Promise<void> | undefined;
      jobs.add({ end: () => (ended ??= endGroup(group).then(() => watcher?.ended(group))) });
      watcher?.started(group);
    },

    async close() {
      await Promise.all([...jobs].map((job) => job.end().then(() => jobs.delete(job))));
    },
  };
}

/** Once aborted, it waits for the whole group, but not for a process that even SIGKILL cannot end. */
async function endingOf(job: Job, signal: AbortSignal): Promise<Ending> {
  let onAbort!: () => void;
  const aborted = new Promise<Ending>((resolve) => (onAbort = () => resolve(STOPPED)));
  signal.addEventListener('abort', onAbort);
  try {
    const ending = await Promise.race([job.ending, aborted]);
    if (ending === STOPPED) await job.end();
    return ending;
  } finally {
    signal.removeEventListener('abort', onAbort);
  }
}
