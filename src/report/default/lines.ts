import { formatDuration } from '../../common/duration.js';
import { plural } from '../../common/text.js';
import { isFailure, type BuildResult, type CaseResult, type RunEvent } from '../../run/events.js';
import type { Paint, Style } from '../colour.js';
import { firstLine, oneLine } from '../text.js';
import { STYLE_OF } from '../verdict.js';

const LABEL_WIDTH = 'skipped'.length;

export function labelled(style: Style, label: string, text: string, paint: Paint): string {
  return `${paint(style, label.padEnd(LABEL_WIDTH))} ${oneLine(text)}`;
}

export function startLine({ cases, jobs, shard, seed }: Extract<RunEvent, { type: 'run-started' }>): string {
  return [
    `Running ${plural(cases, 'case')} on ${plural(jobs, 'worker')}`,
    ...(shard ? [`shard ${shard.index}/${shard.total}`] : []),
    ...(seed === undefined ? [] : [`shuffled with --seed ${seed}`]),
  ].join(', ');
}

/** `buildMs` is the time of the build that the case shares. */
export function caseLine(result: CaseResult, buildMs: number | undefined, paint: Paint): string {
  const { id, outcome, flaky, message, duration_ms } = result;
  const reason = outcome === 'passed' || isFailure(result) ? '' : oneLine(firstLine(message));
  const ran = outcome !== 'skipped' && outcome !== 'not_run';
  const build = buildMs === undefined ? '' : ` after a build of ${formatDuration(buildMs)}`;
  const detail = reason || (ran ? formatDuration(duration_ms) + build : '');
  const label = flaky ? 'flaky' : outcome.replace('_', ' ');
  const line = labelled(flaky ? 'yellow' : STYLE_OF[outcome], label, id, paint);
  return detail === '' ? line : `${line} ${paint('dim', `(${detail})`)}`;
}

export function buildLine({ label, cases, duration_ms }: BuildResult, paint: Paint): string {
  const detail = `(${formatDuration(duration_ms)}, for ${plural(cases.length, 'case')})`;
  return `${labelled('cyan', 'built', label, paint)} ${paint('dim', detail)}`;
}
