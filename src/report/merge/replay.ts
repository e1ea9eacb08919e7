import type { Report, RunEvent } from '../../run/events.js';

/** The events of a run that has already happened. */
export function* replay(report: Report): Generator<RunEvent> {
  for (const diagnostic of report.diagnostics) yield { type: 'diagnostic', diagnostic };
  yield { type: 'run-started', cases: report.cases.length, jobs: 0, shard: null };
  for (const build of report.builds ?? []) yield { type: 'build-finished', build };
  for (const result of report.cases) yield { type: 'case-finished', result };
  for (const error of report.errors) yield { type: 'teardown-failed', error };
  if (report.interrupted) yield { type: 'interrupted' };
  yield { type: 'finished', report };
}
