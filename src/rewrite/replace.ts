// Puts new values in place of old ones in a spec's text, and changes nothing else.
import { isDeepStrictEqual } from 'node:util';
import { isCollection, isScalar } from 'yaml';
import { spliced, type Splice } from '../common/text.js';
import type { Value } from '../expect/proposal.js';
import { dataOf } from '../syntax/json.js';
import { isResolved } from '../syntax/references.js';
import type { Data, Tree } from '../syntax/tree.js';
import { lexemesOf } from '../syntax/yaml/lexemes.js';
import { parseYaml } from '../syntax/yaml/parse.js';
import { sameTree, type Span, type SpecText } from './spec-text.js';
import { asJson, blockMapping, escaped, inline, isRecord, readBack, spell, stylesFor } from './styles.js';
import type { Layout, Spelling, Style } from './styles.js';

export interface Replacement {
  readonly old: Tree;
  readonly value: Value;
  readonly splices: readonly Splice[];
}

/** A value cannot be put in. The message says why. */
export class Unwritable extends Error {}

/** Throws `Unwritable`. */
export function replacement(spec: SpecText, old: Tree, value: Value): Replacement {
  return { old, value, splices: splicesFor(spec, old, value) };
}

/** The text with these replacements, if it reads as the old one but for them. */
export function rewritten(spec: SpecText, replacements: readonly Replacement[]): Rewritten | undefined {
  const splices = replacements.flatMap((one) => one.splices);
  const text = spliced(spec.text, splices);
  const { tree, diagnostics } = parseYaml(spec.file, text);
  const values = new Map(replacements.map(({ old, value }) => [old, value]));
  const pairs: [old: Tree, now: Tree][] = [];
  const settle = (old: Tree, now: Tree): boolean | undefined => {
    pairs.push([old, now]);
    const value = values.get(old);
    return value && holds(now, value);
  };
  const isSound = spec.tree && tree && diagnostics.length === 0 && sameTree(spec.tree, tree, settle);
  return isSound ? { text, pairs } : undefined;
}

export interface Rewritten {
  readonly text: string;
  /** Each part of the old tree, and what it is in the new one. */
  readonly pairs: readonly (readonly [old: Tree, now: Tree])[];
}

/** The texts that an `equals` cannot tell from this one, the one without a final newline first. */
export function equivalents(text: string): string[] {
  if (text.endsWith('\n\n') || text.includes('\r')) return [text];
  const bare = text.replace(/\n$/, '');
  return [bare, `${bare}\n`];
}

function holds(tree: Tree | undefined, value: Value): boolean {
  if (!tree || !isResolved(tree)) return false;
  if ('data' in value) return isDeepStrictEqual(dataOf(tree), value.data);
  if (tree.kind !== 'scalar' || tree.value === null) return false;
  return (typeof tree.value !== 'number' || Number.isFinite(tree.value)) && equivalents(value.text).includes(tree.text);
}

function splicesFor(spec: SpecText, old: Tree, value: Value): Splice[] {
  const parts = 'data' in value ? partsOf(old, value.data) : undefined;
  if (parts) return parts.flatMap(([part, data]) => (holds(part, { data }) ? [] : splicesFor(spec, part, { data })));
  const span = spec.spanOf(old);
  if (!span) throw new Unwritable('no value is written here to replace');
  if (isCollection(span.node) && hasComment(spec, span)) throw new Unwritable('a comment inside it would be lost');
  for (const spelling of spellings(spec, old, span, value)) {
    const splices = splicesAt(spec, span, spelling);
    if (holds(readBack(excerpt(spec, span, splices)), value)) return splices;
  }
  throw new Unwritable('the output cannot be written here as YAML');
}

/** A list or mapping that keeps its shape is changed part by part, so that the rest of it stays as written. */
function partsOf(old: Tree, data: Data): [Tree, Data][] | undefined {
  if (old.kind === 'list' && Array.isArray(data) && data.length === old.items.length) {
    return old.items.map((item, index) => [item, data[index] as Data]);
  }
  if (old.kind !== 'mapping' || !isRecord(data) || Object.keys(data).length !== old.entries.length) return undefined;
  if (!old.entries.every(({ key }) => Object.hasOwn(data, key.text))) return undefined;
  return old.entries.map(({ key, value }) => [value, data[key.text] as Data]);
}

function hasComment(spec: SpecText, { start, end }: Span): boolean {
  const written = ' '.repeat(spec.columnOf(start)) + spec.text.slice(start, end);
  return [...lexemesOf(written)].some(({ type }) => type === 'comment');
}

/** The old style first. */
function* spellings(spec: SpecText, old: Tree, span: Span, value: Value): Iterable<Spelling> {
  const data = escaped('data' in value ? value.data : value.text);
  if (typeof data !== 'string') {
    yield { head: spec.isJson ? asJson(data) : (inBlockStyle(spec, span, data) ?? inline(data)) };
    return;
  }
  const texts = 'data' in value ? [data] : equivalents(data);
  const asOld = old.kind === 'scalar' && old.text.endsWith('\n') ? texts.toReversed() : texts;
  const own = isScalar(span.node) ? span.node.type : undefined;
  const layout = layoutOf(spec, span);
  // Lint takes a `#` close behind unquoted words for a part of them.
  const mayBePlain = !/^ #\S/.test(spec.text.slice(span.end, span.end + 3));
  const styles: Style[] = spec.isJson ? ['QUOTE_DOUBLE'] : [...(own ? [own] : []), ...stylesFor(data)];
  for (const style of styles.filter((one) => mayBePlain || one !== 'PLAIN')) {
    for (const text of style === own || !style.startsWith('BLOCK') ? asOld : [data]) {
      const spelling = spell(text, style, layout);
      if (spelling) yield spelling;
    }
  }
}

function inBlockStyle(spec: SpecText, { node, start, parent }: Span, data: Data): string | undefined {
  if (!isCollection(node) || node.flow) return undefined;
  const column = spec.columnOf(start);
  if (Array.isArray(data)) return data.map((item) => `- ${inline(item)}`).join(`\n${' '.repeat(column)}`) || undefined;
  return isRecord(data) && column !== parent
    ? blockMapping(data, column).join('\n').trimStart() || undefined
    : undefined;
}

function headerOf(spec: SpecText, { node, start }: Span): string | undefined {
  return isScalar(node) ? /^[|>][-+\d]*/.exec(spec.text.slice(start, start + 3))?.[0] : undefined;
}

function layoutOf(spec: SpecText, span: Span): Layout | undefined {
  const { parent, start, end } = span;
  if (parent === undefined) return undefined;
  const header = headerOf(spec, span);
  const stated = /\d/.exec(header ?? '')?.[0];
  const firstLine = header === undefined ? undefined : /\n( +)\S/.exec(spec.text.slice(start, end))?.[1];
  return { parent, header, indent: stated ? parent + Number(stated) : (firstLine?.length ?? parent + 2) };
}

/** The head and the body are put in apart, since a comment may stand between them. */
function splicesAt(spec: SpecText, span: Span, { head, body = '' }: Spelling): Splice[] {
  const { start, end, parent } = span;
  const header = headerOf(spec, span);
  const headEnd = header === undefined ? end : start + header.length;
  const lineEnd = spec.endOfLine(headEnd);
  // A block list may stand right under its key, where no other value can.
  const indent = spec.columnOf(start) === parent && !head.startsWith('- ') ? '  ' : '';
  const isBlank = start === end;
  const before = isBlank && spec.text[start - 1] !== ' ' ? ' ' : indent;
  const after = isBlank && spec.text[end] === '#' ? ' ' : '';
  return [
    { start, end: headEnd, text: before + head + after },
    { start: lineEnd, end: Math.max(lineEnd, end), text: body },
  ];
}

/** A small document with the new value in the same setting, and the blank lines and comments that a block could take in. */
function excerpt(spec: SpecText, { start, end, parent }: Span, splices: readonly Splice[]): string {
  if (parent === undefined) return `{k: ${splices[0]?.text}}`;
  const rest = /[^\n]*(?:\n[ \t]*(?:#[^\n]*)?(?=\n|$))*\n?/y;
  rest.lastIndex = end;
  const written = spec.text.slice(start, end) + (rest.exec(spec.text)?.[0] ?? '');
  const shifted = splices.map((one) => ({ ...one, start: one.start - start, end: one.end - start }));
  const column = spec.columnOf(start);
  return `${' '.repeat(parent)}k:\n${' '.repeat(column)}${spliced(written, shifted)}`;
}
