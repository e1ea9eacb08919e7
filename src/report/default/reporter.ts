import { isTerminal, painter } from '../colour.js';
import { defusing } from '../github/commands.js';
import type { Reporter, ReporterContext } from '../reporter.js';
import { createLog } from './log.js';
import { Progress } from './progress.js';
import { Screen } from './screen.js';

export function createReporter(context: ReporterContext): Reporter {
  const { output, env, command, verbosity, colour } = context;
  if (env.GITHUB_ACTIONS) return createLog({ ...context, output: defusing(output) });
  if (command !== 'run' || verbosity < 0 || !isTerminal(env, output)) return createLog(context);
  const screen = new Screen(output);
  const progress = new Progress(screen, output, painter(colour));
  const log = createLog({ ...context, output: screen }, true);
  return (event) => {
    progress.handle(event);
    log(event);
  };
}
