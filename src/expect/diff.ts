import { structuredPatch, type StructuredPatchHunk } from 'diff';
import { clip, linesOf } from './excerpt.js';

const CONTEXT = 3;
const MOST_LINES = 120;
// These bound the time that a diff takes, and unlike a clock they give the same diff on every machine.
const MOST_COMPARED_LINES = 5000;
const MOST_EDITS = 500;

/** A unified diff without file headers, of bounded size. */
export function unifiedDiff(expected: string, found: string): string {
  const [before, after] = [linesOf(expected), linesOf(found)];
  const skipped = Math.max(0, commonLength(before, after) - CONTEXT);
  const window = (lines: string[]): string[] => lines.slice(skipped, skipped + MOST_COMPARED_LINES);
  const lines = hunksOf(window(before), window(after)).flatMap((hunk) => [
    `@@ -${hunk.oldStart + skipped},${hunk.oldLines} +${hunk.newStart + skipped},${hunk.newLines} @@`,
    ...clipLines(hunk.lines),
  ]);
  const cut = lines.length > MOST_LINES ? ['… the rest of the diff is left out'] : [];
  return [...lines.slice(0, MOST_LINES), ...cut].join('\n');
}

function commonLength(a: ArrayLike<string>, b: ArrayLike<string>): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

function hunksOf(before: string[], after: string[]): StructuredPatchHunk[] {
  const text = (lines: string[]): string => lines.map((line) => `${line}\n`).join('');
  const options = { context: CONTEXT, maxEditLength: MOST_EDITS };
  return structuredPatch('', '', text(before), text(after), '', '', options)?.hunks ?? [replacement(before, after)];
}

/** For texts with little in common: the start of each. */
function replacement(before: string[], after: string[]): StructuredPatchHunk {
  const same = commonLength(before, after);
  const changed = (lines: string[], sign: string): string[] =>
    lines.slice(same, same + MOST_LINES / 2).map((line) => sign + line);
  const lines = [...before.slice(0, same).map((line) => ` ${line}`), ...changed(before, '-'), ...changed(after, '+')];
  return { oldStart: 1, oldLines: before.length, newStart: 1, newLines: after.length, lines };
}

/** Shortens long lines to the part where a removed line and its replacement first differ. */
function clipLines(lines: readonly string[]): string[] {
  const changed = (sign: string): string[] => lines.filter((line) => line.startsWith(sign));
  const [removed, added] = [changed('-'), changed('+')];
  return lines.slice(0, MOST_LINES).map((line) => {
    const partner = added[removed.indexOf(line)] ?? removed[added.indexOf(line)] ?? '';
    return line.charAt(0) + clip(line.slice(1), commonLength(line.slice(1), partner.slice(1)));
  });
}
