import { isTerminal, painter } from '../colour.js';
import type { Reporter, ReporterContext } from '../reporter.js';
import { createLog } from './log.js';

/** Every run loads this, so what only some need is imported on demand. */
export async function createReporter(context: ReporterContext): Promise<Reporter> {
  const { output, env, command, verbosity } = context;
  if (env.GITHUB_ACTIONS) {
    const { defusing } = await import('../github/commands.js');
    return createLog({ ...context, output: defusing(output) });
  }
  if (command !== 'run' || verbosity < 0 || !isTerminal(env, output)) return createLog(context);
  const { Progress } = await import('./progress.js');
  const progress = new Progress(output, painter(context.colour));
  const log = createLog({ ...context, output: progress.screen }, true);
  return (event) => {
    progress.handle(event);
    log(event);
  };
}
