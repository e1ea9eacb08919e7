// Checks that could never fail, or never pass, in ways that the JSON Schema cannot see.
import { problem, type Diagnostic } from '../spec/diagnostic.js';
import { isResolved } from '../spec/references.js';
import { entryOf, itemsOf, textOf, valueOf, type Entry, type Mapping, type Tree } from '../spec/tree.js';
import { isPresenceCheck, rangeOf } from './matchers/presence.js';

// A regex made of nothing but optional characters, such as `.*` or `\d?`, matches every text.
const ALL_OPTIONAL = /^(?:(?:\\[dDsSwW]|\[[^\]\\]+\]|[^\\$()*+?[^{|])[*?])+$/;

export function foregoneExitCode(value: Tree): Diagnostic[] {
  const codes = itemsOf(value).map(textOf);
  if (!codes.includes('0') || !codes.includes('nonzero')) return [];
  return [
    problem('schema', value.at, 'this allows every exit code, so it could never fail', 'list the codes to allow'),
  ];
}

/** A stream is always there, so a check that only asks for that says nothing. */
export function foregoneStream(stream: string, matcher: Tree): Diagnostic[] {
  const help = 'to ask for some output, use `matches: \'.\'`; for none, `""`';
  const patterns = itemsOf(valueOf(matcher, 'matches')).filter((item) => ALL_OPTIONAL.test(textOf(item)));
  const found = patterns.map(({ at }) => problem('schema', at, 'this matches any text, so it could never fail', help));
  const exists = entryOf(matcher, 'exists');
  if (exists && matcher.kind === 'mapping' && matcher.entries.length === 1) {
    found.push(problem('schema', exists.key.at, `\`${stream}\` always exists, even when it is empty`, help));
  }
  return found;
}

export function foregoneMatcher(matcher: Mapping): Diagnostic[] {
  const checks = matcher.entries.filter(({ key }) => key.text !== 'scrub');
  if (checks.length === 0) {
    return [problem('schema', matcher.at, 'this matcher holds no check', 'add one, such as `contains` or `snapshot`')];
  }
  const other = checks.find((entry) => !isPresenceCheck(entry));
  return checks.filter(isPresenceCheck).flatMap((entry) => foregoneRange(entry, other));
}

function foregoneRange(entry: Entry, other: Entry | undefined): Diagnostic[] {
  const range = knownRange(entry);
  const refuse = (message: string, help: string): Diagnostic[] => [problem('schema', entry.key.at, message, help)];
  if (!range) return [];
  if (range.min > range.max) return refuse('`min` is more than `max`, so this could never pass', 'swap them');
  if (range.min === 0 && range.max === Infinity) {
    return refuse('this allows any count, so it could never fail', 'raise `min`, or add `max`');
  }
  if (range.max > 0 || !other) return [];
  const message = `this asks for nothing to be there, so \`${other.key.text}\` could never pass`;
  return refuse(message, `remove \`${entry.key.text}\` or \`${other.key.text}\``);
}

function knownRange(entry: Entry): ReturnType<typeof rangeOf> | undefined {
  try {
    return isResolved(entry.value) ? rangeOf(entry) : undefined;
  } catch {
    // A value of the wrong shape came from a reference, and fails its check.
    return undefined;
  }
}
