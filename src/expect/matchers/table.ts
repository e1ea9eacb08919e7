import { equals } from './equals.js';
import { lines } from './lines.js';
import type { Matcher } from './matcher.js';
import { attrs, each, query } from './nested.js';
import { contains, matches, notContains, notMatches, occurs } from './search.js';
import { snapshot } from './snapshot.js';

/** The matchers that look at one subject. `exists` and `count`, which look at how many there are, are in presence.ts. */
export const MATCHERS = new Map<string, Matcher>([
  ['equals', { holdsFor: 'some', check: equals }],
  ['contains', { holdsFor: 'some', check: contains }],
  ['not_contains', { holdsFor: 'every', check: notContains }],
  ['matches', { holdsFor: 'some', check: matches }],
  ['not_matches', { holdsFor: 'every', check: notMatches }],
  ['lines', { holdsFor: 'some', check: lines }],
  ['occurs', { holdsFor: 'some', check: occurs }],
  ['snapshot', { holdsFor: 'every', check: snapshot }],
  ['each', { holdsFor: 'every', check: each }],
  ['attrs', { check: attrs }],
  ['css', { check: query('css') }],
  ['xpath', { check: query('xpath') }],
  ['json', { check: query('json') }],
]);
