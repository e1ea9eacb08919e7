import { suggest } from '../common/suggest.js';
import { entriesOf, valueOf, type Tree } from './tree.js';

export type Descent = { readonly value: Tree } | { readonly missing: string; readonly help: string };

/** Follows `names` into `tree`, which users know as `label`. */
export function descend(tree: Tree, label: string, names: readonly string[]): Descent {
  let value = tree;
  let reached = label;
  for (const name of names) {
    const next = value.kind === 'list' ? value.items[Number(name)] : valueOf(value, name);
    if (!next) return { missing: `\`${reached}\` has no \`${name}\``, help: remedy(value, reached, name) };
    value = next;
    reached += `.${name}`;
  }
  return { value };
}

function remedy(value: Tree, reached: string, name: string): string {
  if (value.kind === 'list') return `it is a list of ${value.items.length}, counted from 0`;
  if (value.kind === 'scalar') {
    const hint = reached.startsWith('fixtures.') ? ', or give the fixture `format: json`' : '';
    return `it is a single value: write \`${reached}\`${hint}`;
  }
  const keys = entriesOf(value).map(({ key }) => key.text);
  return suggest(name, keys, `add \`${name}\` to \`${reached}\``);
}
