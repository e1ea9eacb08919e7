// Finds, before a run, the forbidden texts that could never be found, because `scrub` replaces them first.
import { withTimeLimit } from '../common/aborting.js';
import { remember } from '../common/collections.js';
import { orUndefined } from '../common/errors.js';
import { MATCHERS } from '../format/matchers.js';
import { fieldsOf } from '../spec/fields.js';
import { problem, type Diagnostic } from '../syntax/diagnostic.js';
import { isResolved } from '../syntax/references.js';
import { entriesOf, itemsOf, textOf, type Entry, type Tree } from '../syntax/tree.js';
import { innerMatchers } from './matchers/table.js';
import { unchanged } from './normalise.js';
import { applyScrubs, scrubRules, type ScrubRule } from './scrub.js';
import { matchersUnder } from './walk.js';

// Only a runaway regex reaches this, to which each text adds a millisecond.
const LEAST_LIMIT_MS = 1000;

/** All the checks of one case, and its `scrub`. */
export interface CaseChecks {
  readonly expects: readonly Tree[];
  readonly scrub?: Tree;
}

interface Forbidden {
  readonly text: Tree;
  /** In the order in which they apply. */
  readonly scrubs: readonly Tree[];
}

export function scrubbedAway(cases: readonly CaseChecks[]): Diagnostic[] {
  const all = cases.flatMap(({ expects, scrub }) =>
    expects.flatMap(entriesOf).flatMap((target) => forbiddenUnderScrubs(target, scrub ? [scrub] : [])),
  );
  if (all.length === 0) return [];
  const parsed = new Map<Tree, ScrubRule[]>();
  const rulesOf = (scrub: Tree): ScrubRule[] =>
    remember(parsed, scrub, () => orUndefined(() => scrubRules(scrub, unchanged)) ?? []);
  const found: Tree[] = [];
  withTimeLimit(LEAST_LIMIT_MS + all.length, () => {
    for (const { text, scrubs } of all) if (isReplaced(textOf(text), scrubs.flatMap(rulesOf))) found.push(text);
  });
  const message = '`scrub` replaces this text first, so it could never be found';
  return found.map(({ at }) =>
    problem('vacuous-check', at, message, 'forbid the replacement instead, or narrow the rule'),
  );
}

/** A matcher's rules reach all the matchers under it. */
function forbiddenUnderScrubs(target: Entry, ofCase: readonly Tree[]): Forbidden[] {
  const inherited = new Map<Tree, readonly Tree[]>();
  return matchersUnder(target).flatMap((matcher) => {
    const { scrub, not_contains: forbidden } = fieldsOf(MATCHERS, matcher);
    const scrubs = [...(inherited.get(matcher) ?? ofCase), ...(scrub ? [scrub.value] : [])];
    if (scrubs.length === 0) return [];
    for (const inner of matcher.entries.flatMap(innerMatchers)) inherited.set(inner, scrubs);
    const texts = scrubs.every(isResolved) ? itemsOf(forbidden?.value).filter(isResolved) : [];
    return texts.map((text) => ({ text, scrubs }));
  });
}

/** A rule with an anchor or a word boundary leaves the text in some surroundings. */
function isReplaced(text: string, rules: readonly ScrubRule[]): boolean {
  return [text, `a${text}a`, ` ${text} `, `0${text}0`].every((around) => !applyScrubs(around, rules).includes(text));
}
