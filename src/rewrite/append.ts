// Adds a case to the end of a spec's `cases`, and changes nothing else.
import { isCollection } from 'yaml';
import { spliced, type Splice } from '../common/text.js';
import { entriesOf, itemsOf, valueOf, type Data, type Tree } from '../syntax/tree.js';
import { parseYaml } from '../syntax/yaml/parse.js';
import { Unwritable } from './replace.js';
import { sameTree, type Span, type SpecText } from './spec-text.js';
import { asJson, blockMapping, inline } from './styles.js';

type Body = Readonly<Record<string, Data>>;

/** A `${{` in the body is a reference. Throws `Unwritable`. */
export function appendCase(spec: SpecText, body: Body): Splice {
  const splice = candidates(spec, body).find((one) => addsOnly(spec, spliced(spec.text, [one]), body));
  if (splice) return splice;
  throw new Unwritable('its `cases` is not a list that a case can be added to');
}

function candidates(spec: SpecText, body: Body): Splice[] {
  const { text, tree, file } = spec;
  const insert = (at: number, added: string): Splice => ({ start: at, end: at, text: added });
  const atEnd = (added: string): Splice => insert(text.length, `${/[^\n]$/.test(text) ? '\n' : ''}${added}\n`);
  const item = (dash: number): string =>
    `${' '.repeat(dash)}- ${blockMapping(body, dash + 2)
      .join('\n')
      .trimStart()}`;
  const cases = valueOf(tree, 'cases');
  const span = cases && spec.spanOf(cases);
  if (!span) return [atEnd(file.endsWith('.json') ? asJson({ cases: [body] }) : `cases:\n${item(2)}`)];
  if (isCollection(span.node) && span.node.flow) return [inFlow(spec, span, body)];
  const added = item(isCollection(span.node) ? spec.columnOf(span.start) : 2);
  const gaps = /\n\n *- /.test(text) || itemsOf(cases).length === 1 ? ['\n', ''] : [''];
  const lineEnd = spec.endOfLine(span.end);
  return gaps.flatMap((gap) => [
    atEnd(text.endsWith('\n\n') ? added : gap + added),
    insert(lineEnd, `\n${gap}${added}`),
  ]);
}

function inFlow(spec: SpecText, { node, start }: Span, body: Body): Splice {
  const last = isCollection(node) ? node.items.at(-1) : undefined;
  const written = spec.isJson ? asJson(body) : inline(body);
  if (!last || !('range' in last)) return { start: start + 1, end: start + 1, text: written };
  const [from, to] = last.range;
  const gap = from > spec.endOfLine(start) ? `\n${' '.repeat(spec.columnOf(from))}` : ' ';
  return { start: to, end: to, text: `,${gap}${written}` };
}

function addsOnly({ file, tree: before }: SpecText, text: string, body: Body): boolean {
  const { tree: after, diagnostics } = parseYaml(file, text);
  const cases = itemsOf(valueOf(after, 'cases'));
  const added = cases.at(-1);
  const meant = parseYaml(file, asJson(body)).tree;
  if (!added || !meant || diagnostics.length > 0 || !sameTree(added, meant)) return false;
  const others = (tree: Tree | undefined): Tree[] =>
    entriesOf(tree).flatMap(({ key, value }) => (key.text === 'cases' ? [] : [key, value]));
  const list = (items: readonly Tree[]): Tree => ({ kind: 'list', items, at: added.at });
  const old = [...others(before), ...itemsOf(valueOf(before, 'cases'))];
  return sameTree(list(old), list([...others(after), ...cases.slice(0, -1)]));
}
