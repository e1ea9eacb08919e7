import fs from 'node:fs';
import path from 'node:path';
import type { Group } from '../../common/collections.js';
import type { CaseResult, Report } from '../../run/events.js';
import { createLog } from '../default/log.js';
import type { Reporter, ReporterContext } from '../reporter.js';
import { faultsOf, groupFailures, titleOf } from '../verdict.js';
import { defusing, formatAnnotation, type Annotation } from './commands.js';
import { formatStepSummary } from './summary.js';

/** The plain log, since this reporter has stdout to itself; then the annotations, and the step summary. */
export function createReporter(context: ReporterContext): Reporter {
  const { output, env, command } = context;
  const log = createLog({ ...context, output: defusing(output) });
  return (event) => {
    log(event);
    if (event.type !== 'finished') return;
    const folder = rootInRepository(context);
    for (const annotation of annotationsOf(event.report)) {
      output.write(
        formatAnnotation({ ...annotation, file: annotation.file && path.posix.join(folder, annotation.file) }),
      );
    }
    if (env.GITHUB_STEP_SUMMARY) fs.appendFileSync(env.GITHUB_STEP_SUMMARY, formatStepSummary(event.report, command));
  };
}

/** GitHub places an annotation by its path in the repository, and the root may be a folder within that. */
function rootInRepository({ root, env: { GITHUB_WORKSPACE: workspace } }: ReporterContext): string {
  if (!workspace || !fs.existsSync(workspace)) return '';
  const folders = path.relative(fs.realpathSync(workspace), fs.realpathSync(root)).split(path.sep);
  return folders[0] === '..' ? '' : folders.join('/');
}

function annotationsOf(report: Report): Annotation[] {
  const otherFaults = faultsOf(report).filter(({ kind }) => kind !== 'diagnostic');
  return [
    ...report.diagnostics.map(({ severity, code, message, file, line, column }) => {
      return { level: severity, title: code, message, file, line, col: column };
    }),
    ...otherFaults.map((fault): Annotation => ({ ...fault, level: 'error' })),
    ...groupFailures(report.cases).map(annotateFailure),
    ...report.cases.filter(({ flaky }) => flaky).map(annotateFlaky),
  ];
}

/** On the line of the first check that failed, or else of the case. */
function annotateFailure(group: Group<CaseResult>): Annotation {
  const [result] = group;
  const at = result.failures?.[0]?.at;
  const { file, line } = at ?? result;
  return { level: 'error', title: titleOf(group), message: result.message, file, line, col: at?.column };
}

function annotateFlaky({ id, file, line, attempts = [] }: CaseResult): Annotation {
  const message = `Passed on try ${attempts.length + 1}. The first failure:\n${attempts[0]?.message ?? ''}`;
  return { level: 'warning', title: `${id} is flaky`, message, file, line };
}
