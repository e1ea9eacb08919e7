import { defuse } from '../github/commands.js';
import type { Output, Reporter, ReporterContext } from '../reporter.js';
import { createLog } from './log.js';

export function createReporter(context: ReporterContext): Reporter {
  const { output, env } = context;
  const defused: Output = { write: (text) => output.write(defuse(text)) };
  return createLog(env.GITHUB_ACTIONS ? { ...context, output: defused } : context);
}
