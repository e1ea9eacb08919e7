// Turns a diagnostic's fix into edits. There are none if the text is not as the fix expects, as when a value came
// from a matrix.
import type { TextEdit } from 'vscode-languageserver';
import { isMap, isNode, parseDocument, visit, type Pair } from 'yaml';
import type { Fix } from '../common/suggest.js';
import type { Splice } from '../common/text.js';
import type { Diagnostic } from '../syntax/diagnostic.js';
import { asYaml } from './quoting.js';
import type { LintedFile } from './linted-file.js';
import type { Word } from './words.js';

export interface QuickFix {
  readonly title: string;
  readonly edits: TextEdit[];
}

export function quickFixFor(spec: LintedFile, { fix, at, code }: Diagnostic): QuickFix | undefined {
  // A block scalar is placed at its `|`, and its word starts on the next line.
  const offset = spec.offsetAt({ line: at.line - 1, character: at.column - 1 });
  const word = spec.words.find(({ end }) => end > offset);
  if (!fix || !word) return undefined;
  const splices = code === 'unknown-reference' ? inReferences(spec, word, fix) : inWord(spec, word, fix);
  if (splices.length === 0) return undefined;
  const title =
    fix.kind === 'remove-key'
      ? `Remove \`${word.text}\``
      : `Change to \`${fix.kind === 'rename' ? fix.to : fix.yaml}\``;
  return { title, edits: splices.map((splice) => ({ range: spec.rangeOf(splice), newText: splice.text })) };
}

function inWord({ text }: LintedFile, word: Word, fix: Fix): Splice[] {
  const { start, end } = word;
  if (fix.kind === 'remove-key') return removal(text, word);
  if (fix.kind === 'rewrite') return word.text.includes('${{') ? [] : [{ start, end, text: fix.yaml }];
  if (word.text === `*${fix.from}`) return [{ start, end, text: `*${fix.to}` }];
  const quote = /['"]/.exec(text.charAt(start))?.[0];
  return word.text === fix.from ? [{ start, end, text: asYaml(fix.to, quote) }] : [];
}

function inReferences({ text }: LintedFile, word: Word, fix: Fix): Splice[] {
  if (fix.kind !== 'rename') return [];
  const source = text.slice(word.start, word.end);
  const references = word.path.at(-1) === 'if' ? /[^]+/g : /(?<!\$)\$\{\{.*?\}\}/g;
  const name = new RegExp(String.raw`(?<![\w'-])${fix.from.replace(/\W/g, '\\$&')}(?![\w'-])`, 'g');
  const starts = [...source.matchAll(references)].flatMap((reference) =>
    [...reference[0].matchAll(name)].map(({ index }) => word.start + reference.index + index),
  );
  // With both `${{ x }}` and `${{ matrix.x }}` in one text, there is no telling which is the unknown one.
  if (new Set(starts.map((start) => text[start - 1] === '.')).size > 1) return [];
  return starts.map((start) => ({ start, end: start + fix.from.length, text: fix.to }));
}

/** Takes out a key with its value, and with its lines or its comma. */
function removal(text: string, { start }: Word): Splice[] {
  const startOf = (pair: Pair | undefined): number | undefined => (isNode(pair?.key) ? pair.key.range?.[0] : undefined);
  const endOf = (pair: Pair | undefined): number | undefined =>
    isNode(pair?.value) ? pair.value.range?.[1] : undefined;
  const splices: Splice[] = [];
  visit(parseDocument(text), {
    Pair(index, pair, ancestors) {
      const [map, end] = [ancestors.at(-1), endOf(pair)];
      if (startOf(pair) !== start || !isMap(map) || end === undefined) return;
      const lineStart = text.lastIndexOf('\n', start) + 1;
      const [next, previous] = [startOf(map.items[Number(index) + 1]), endOf(map.items[Number(index) - 1])];
      if (!map.flow && text.slice(lineStart, start).trim() === '') {
        splices.push({ start: lineStart, end: text.indexOf('\n', end - 1) + 1 || text.length, text: '' });
      } else if (next !== undefined) splices.push({ start, end: next, text: '' });
      else if (previous !== undefined) splices.push({ start: previous, end, text: '' });
    },
  });
  return splices;
}
