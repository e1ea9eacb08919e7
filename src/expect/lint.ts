// Finds, before a run, the patterns that do not parse and the checks that could never fail or never pass.
import { groupBy, remember } from '../common/collections.js';
import { messageOf } from '../common/errors.js';
import { MATCHERS } from '../format/matchers.js';
import { declarationOf } from '../format/shapes.js';
import { fieldsOf } from '../spec/fields.js';
import { problem, type Diagnostic } from '../syntax/diagnostic.js';
import { isResolved } from '../syntax/references.js';
import { entriesOf, itemsOf, scalar, type Entry, type Mapping, type Scalar, type Tree } from '../syntax/tree.js';
import { ambiguousAbsences } from './absences.js';
import { matcherFor } from './matchers/table.js';
import { regexOf, unchanged } from './normalise.js';
import { pointlessChecks, regexesThatCannotFail } from './pointless.js';
import { languageOf, LANGUAGES } from './queries/languages.js';
import { scrubRule } from './scrub.js';
import { scrubbedAway, type CaseChecks } from './scrubbed-away.js';
import { matchersUnder } from './walk.js';

const REGEX_HELP = 'fix the regex; to match a character such as `(` or `*` itself, put `\\` before it';

const REGEX = { message: unchanged, help: REGEX_HELP };

/** A pattern that must parse. Patterns with the same `use` and text are parsed only once. */
interface Pattern {
  readonly written: Scalar;
  readonly use: string;
  /** Throws if it does not parse. */
  readonly parse: () => unknown;
  readonly message: (reason: string) => string;
  readonly help: string;
}

export async function lintExpectations(cases: readonly CaseChecks[]): Promise<Diagnostic[]> {
  const errors = new Map<string, string | undefined>();
  const bad = ({ written, use, parse, message, help }: Pattern): Diagnostic[] => {
    const reason = isResolved(written) ? remember(errors, `${use}\0${written.text}`, () => errorOf(parse)) : undefined;
    return reason === undefined ? [] : [problem('bad-pattern', written.at, message(reason), help)];
  };
  const found: Diagnostic[][] = [];
  const visited = new Set<Mapping>();
  for (const target of [...new Set(cases.flatMap(({ expects }) => expects))].flatMap(entriesOf)) {
    found.push(regexesThatCannotFail(target));
    for (const matcher of matchersUnder(target).filter((one) => !visited.has(one))) {
      visited.add(matcher);
      found.push(pointlessChecks(matcher), ambiguousAbsences(matcher));
      found.push(matcher.entries.flatMap(regexesOf).flatMap(bad));
    }
  }
  found.push(scrubbedAway(cases));
  found.push([...new Set(cases.flatMap(({ scrub }) => scrub ?? []))].flatMap(scrubRegexes).flatMap(bad));
  found.push((await queriesOf([...visited].flatMap(queriesIn))).flatMap(bad));
  // The variants of a matrix repeat their case's mistakes.
  return [...new Map(found.flat().map((one) => [JSON.stringify([one.at, one.message]), one])).values()];
}

function errorOf(parse: () => unknown): string | undefined {
  try {
    return void parse();
  } catch (error) {
    return messageOf(error);
  }
}

function regexesOf(check: Entry): Pattern[] {
  const holds = matcherFor(check)?.holds;
  if (holds === 'scrub-rules') return scrubRegexes(check.value);
  const items = holds === 'regexes' ? itemsOf(check.value).filter((item) => item.kind === 'scalar') : [];
  // The syntax is the same in ASCII mode, where `\w` and `\b` compile fifty times as fast.
  return items.map((written) => ({ ...REGEX, written, use: 'search', parse: () => regexOf(written, unchanged, 'a') }));
}

function scrubRegexes(rules: Tree): Pattern[] {
  return entriesOf(rules).map(({ key, value: given }) => {
    const value = given.kind === 'scalar' && isResolved(given) ? given : scalar('', given.at);
    return { ...REGEX, written: key, use: `scrub ${value.text}`, parse: () => scrubRule({ key, value }, unchanged) };
  });
}

interface Query {
  readonly language: string;
  readonly written: Scalar;
}

function queriesIn(matcher: Mapping): Query[] {
  const ignored = itemsOf(fieldsOf(MATCHERS, matcher).ignore?.value).filter((item) => item.kind === 'scalar');
  return [
    ...matcher.entries.flatMap(({ key, value }) =>
      entriesOf(value).map((one) => ({ language: key.text, written: one.key })),
    ),
    ...ignored.map((written) => ({ language: languageOf(written.text), written })),
  ];
}

/** Only the parsers that these checks need are loaded. */
async function queriesOf(all: readonly Query[]): Promise<Pattern[]> {
  const patterns: Pattern[] = [];
  for (const [{ noun, help, parser }, queries] of groupBy(all, ({ language }) => declarationOf(LANGUAGES, language))) {
    const { validate } = await parser();
    for (const { written: key } of queries) {
      const message = (reason: string): string => `the ${noun} \`${key.text}\` does not parse: ${reason}`;
      patterns.push({ written: key, use: noun, parse: () => validate(key.text), message, help });
    }
  }
  return patterns;
}
