import { isFailure, type CaseResult, type RunEvent } from '../../run/events.js';
import { painter } from '../colour.js';
import { formatDiagnostic } from '../diagnostics.js';
import type { ReporterContext } from '../reporter.js';
import { printable } from '../text.js';
import { formatEnding } from './ending.js';
import { buildLine, caseLine, labelled, startLine } from './lines.js';

/** Lines as the run goes, then its failures and the verdict. Under live progress, only news gets a line. */
export function createLog(context: ReporterContext, isLive = false): (event: RunEvent) => void {
  const { output, colour, verbosity, command } = context;
  const paint = painter(colour);
  const listsAll = verbosity > 0 || (verbosity === 0 && command === 'run' && !isLive);
  const errorsSeen = new Set<string>();
  const buildTimes = new Map<string, number>();
  let last: 'nothing' | 'line' | 'paragraph' = 'nothing';

  function print(kind: 'line' | 'paragraph', text: string): void {
    const gap = last === 'paragraph' || (last === 'line' && kind === 'paragraph');
    output.write(`${gap ? '\n' : ''}${text}\n`);
    last = kind;
  }

  function isListed(result: CaseResult): boolean {
    if (verbosity > 0) return true;
    if (result.outcome === 'error') {
      if (errorsSeen.has(result.message)) return false;
      errorsSeen.add(result.message);
    }
    return listsAll ? result.outcome !== 'not_run' : isLive && isFailure(result);
  }

  return (event) => {
    switch (event.type) {
      case 'diagnostic':
        return print('paragraph', formatDiagnostic(event.diagnostic, colour));
      case 'notice':
        return print('line', printable(event.message));
      case 'run-started':
        if (verbosity >= 0 && command === 'run') print('line', startLine(event));
        return;
      case 'task-started':
        if (verbosity > 0 && (event.kind === 'setup' || event.kind === 'teardown')) {
          print('line', labelled('cyan', 'fixture', `${event.kind} of ${event.label}`, paint));
        }
        return;
      case 'build-finished':
        for (const id of event.build.cases) buildTimes.set(id, event.build.duration_ms);
        if (verbosity > 0) print('line', buildLine(event.build, paint));
        return;
      case 'case-finished':
        if (isListed(event.result)) print('line', caseLine(event.result, buildTimes.get(event.result.id), paint));
        return;
      case 'interrupted':
        if (command === 'run')
          print('line', paint('yellow', 'Interrupted: tearing down. Interrupt again to stop at once.'));
        return;
      case 'finished':
        for (const paragraph of formatEnding(event.report, context)) print('paragraph', paragraph);
    }
  };
}
