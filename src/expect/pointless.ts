// Finds, before a run, the checks that could never fail or never pass.
import { orUndefined } from '../common/errors.js';
import { MATCHERS } from '../format/matchers.js';
import { fieldsOf } from '../spec/fields.js';
import { problem, warning, type Diagnostic } from '../syntax/diagnostic.js';
import { entriesOf, itemsOf, textOf, type Entry, type Mapping, type Tree } from '../syntax/tree.js';
import { numberIn } from './matchers/bounds.js';
import { countRange, existsRange, type Range } from './matchers/presence.js';
import { branchesOf, innerMatchers, matcherFor } from './matchers/table.js';
import { targetFor } from './targets/targets.js';

// A regex made of nothing but optional characters, such as `.*` or `\d?`, matches every text.
const ALL_OPTIONAL = /^(?:(?:\\[dDsSwW]|\[[^\]\\]+\]|[^\\$()*+?[^{|])[*?])+$/;
const WHOLE_DOCUMENT = /^(?:\$(?:\.\.?\*|\[\*\])?|\/|\/\/?\*|\/\/?html|\*|html|:root)$/;

/** The problems that are directly in this matcher. */
export function pointlessChecks(matcher: Mapping): Diagnostic[] {
  const rules = [
    countsThatCannotPass,
    boundsThatCannotPass,
    branchesThatCannotFail,
    triedSnapshots,
    ignoresThatCannotFail,
  ];
  return rules.flatMap((rule) => rule(matcher));
}

/** A stream is always there, so a regex that matches any text checks nothing in it. */
export function regexesThatCannotFail(entry: Entry): Diagnostic[] {
  const target = targetFor(entry);
  if (target?.holds !== 'matcher' || !target.isStream) return [];
  const help = "to ask for some output, use `matches: '.'`; to accept any warnings, `allow_warnings: true`";
  return branchesOf(entry.value)
    .flatMap((branch) => itemsOf(fieldsOf(MATCHERS, branch).matches?.value))
    .filter((pattern) => ALL_OPTIONAL.test(textOf(pattern)))
    .map(({ at }) => problem('schema', at, 'this regex matches any text, so it could never fail', help));
}

/** These are only warnings: such a check fails when it runs, which misleads nobody. */
function countsThatCannotPass(matcher: Mapping): Diagnostic[] {
  const { exists, count } = fieldsOf(MATCHERS, matcher);
  const isCounting = ({ key }: Entry): boolean => key === exists?.key || key === count?.key;
  const other = matcher.entries.find((entry) => !isCounting(entry) && needsSomething(entry))?.key.text;
  return matcher.entries.filter(isCounting).flatMap(({ key, value }) => {
    // One that holds a reference has no range until it runs.
    const range = orUndefined(() => (key === exists?.key ? existsRange : countRange)(value));
    const warn = (message: string, help: string): Diagnostic => warning('schema', key.at, message, help);
    if (range && range.min > range.max) return warn('`min` is more than `max`, so this could never pass', 'swap them');
    if (range?.max !== 0 || other === undefined) return [];
    const message = `this asks for nothing to be there, so \`${other}\` could never pass`;
    return warn(message, `remove \`${key.text}\` or \`${other}\``);
  });
}

/** An empty `items`, or a branch, may hold of nothing. */
function needsSomething(check: Entry): boolean {
  const on = matcherFor(check)?.on;
  return on === 'list' ? innerMatchers(check).length > 0 : on !== 'scope' && on !== 'branches';
}

function boundsThatCannotPass(matcher: Mapping): Diagnostic[] {
  const { at_least: least, at_most: most } = fieldsOf(MATCHERS, matcher);
  if (!least || !most || !((numberIn(textOf(least.value)) ?? NaN) > (numberIn(textOf(most.value)) ?? NaN))) return [];
  return [warning('schema', least.key.at, '`at_least` is more than `at_most`, so this could never pass', 'swap them')];
}

/** An `any_of` that holds a check and its negation. */
function branchesThatCannotFail(matcher: Mapping): Diagnostic[] {
  const { any_of: anyOf } = fieldsOf(MATCHERS, matcher);
  if (!anyOf) return [];
  const alone = itemsOf(anyOf.value)
    .filter((branch) => entriesOf(branch).length === 1)
    .map((branch) => fieldsOf(MATCHERS, branch));
  const textsOf = (name: 'contains' | 'not_contains' | 'matches' | 'not_matches'): string[] =>
    alone.flatMap((one) => (itemsOf(one[name]?.value).length === 1 ? itemsOf(one[name]?.value).map(textOf) : []));
  const rangeOf = ({ exists, count }: (typeof alone)[number]): Range | undefined =>
    orUndefined(() => (exists ? existsRange(exists.value) : count && countRange(count.value)));
  const leastUnmet = alone
    .flatMap((one) => rangeOf(one) ?? [])
    .sort((a, b) => a.min - b.min)
    .reduce((unmet, { min, max }) => (min <= unmet ? Math.max(unmet, max + 1) : unmet), 0);
  const isTotal =
    leastUnmet === Infinity ||
    textsOf('contains').some((text) => textsOf('not_contains').includes(text)) ||
    textsOf('matches').some((text) => textsOf('not_matches').includes(text));
  const message = 'one of these holds whenever the others do not, so this could never fail';
  return isTotal ? [problem('schema', anyOf.key.at, message, 'keep the one that you expect')] : [];
}

/** Under `-u` a snapshot accepts anything, so it cannot choose a branch or a node. */
function triedSnapshots(matcher: Mapping): Diagnostic[] {
  const snapshotsIn = (inner: Tree): Entry[] => {
    const { snapshot } = fieldsOf(MATCHERS, inner);
    return [...(snapshot ? [snapshot] : []), ...entriesOf(inner).flatMap(innerMatchers).flatMap(snapshotsIn)];
  };
  return matcher.entries
    .filter((check) => matcherFor(check)?.tries)
    .flatMap((check) => {
      const message = `with -u a snapshot accepts anything, so \`${check.key.text}\` cannot choose by it`;
      const help = `move \`snapshot\` out of \`${check.key.text}\``;
      return innerMatchers(check)
        .flatMap(snapshotsIn)
        .map(({ key }) => problem('schema', key.at, message, help));
    });
}

function ignoresThatCannotFail(matcher: Mapping): Diagnostic[] {
  const message = 'this ignores everything, so the snapshot could never fail';
  return itemsOf(fieldsOf(MATCHERS, matcher).ignore?.value)
    .filter((query) => WHOLE_DOCUMENT.test(textOf(query).trim()))
    .map(({ at }) => problem('schema', at, message, 'name only the parts that vary'));
}
