// Colours and cursor movements, titles and links, and the character set that `tput sgr0` selects.
// eslint-disable-next-line no-control-regex
const TERMINAL_CODES = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|\(B)/g;

/** Orders by code unit, so that no locale changes the result. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** How many characters, or lines, two texts have in common at their start. */
export function commonLength(a: ArrayLike<string>, b: ArrayLike<string>): number {
  let length = 0;
  while (length < a.length && a[length] === b[length]) length++;
  return length;
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** One word for a POSIX shell, quoted only if it has to be. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The first `most` of `count` items, and how many are left out. */
export function someOf(items: readonly string[], most: number, separator = ', ', count = items.length): string {
  return items.slice(0, most).join(separator) + (count > most ? ` and ${count - most} more` : '');
}

/** Equal for texts that differ only in letter case or in the form of their accents. */
export function folded(text: string): string {
  return text.normalize().toLowerCase();
}

export function withoutTerminalCodes(text: string): string {
  return text.replace(TERMINAL_CODES, '');
}

/** One UTF-16 unit as JSON, YAML and Python escape it. */
export function unicodeEscape(unit: string): string {
  return `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Replaces a range of a text. */
export interface Splice {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The ranges must not overlap. */
export function spliced(text: string, splices: readonly Splice[]): string {
  let [done, from] = ['', 0];
  for (const { start, end, text: inserted } of splices.toSorted((a, b) => a.start - b.start)) {
    done += text.slice(from, start) + inserted;
    from = end;
  }
  return done + text.slice(from);
}
