import { problem, type Diagnostic } from '../diagnostic.js';
import { entriesOf, type Entry, type Tree } from '../tree.js';

/** A key with nothing after it. To a schema it is the same as a written `null`. */
export function hasNoValue(tree: Tree): boolean {
  return tree.kind === 'scalar' && tree.value === null && tree.text === '' && !tree.parts;
}

/** Errors for the keys in an `expect` that have no value, even where `null` is allowed. */
export function checksWithNoValue({ key, value }: Entry): Diagnostic[] {
  if (!hasNoValue(value)) return entriesOf(value).flatMap(checksWithNoValue);
  const help = 'indent the checks under it, or remove it; write `null` if that is what you mean';
  return [problem('schema', key.at, `\`${key.text}\` has no value, so it checks nothing`, help)];
}
