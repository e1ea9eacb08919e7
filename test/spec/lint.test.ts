import { expect, test } from 'vitest';
import { Suite } from '../support/suite.js';
import { BAD_SPECS, CONFLICTS, GOOD_SPECS } from './corpus.js';
import { unmark } from './loading.js';

/** The codes of the errors that `lint` finds in each text. */
function lint(texts: string[], env?: Record<string, string>) {
  const nameOf = (index: number) => `specs/ü ${index}.yaml`;
  const specs = Object.fromEntries(texts.map((text, index) => [nameOf(index), text]));
  const { diagnostics } = new Suite({ ...specs, 'test-roots/test-root/index.rst': '' }).report(['lint'], { env });
  const errors = diagnostics.filter(({ severity }) => severity === 'error');
  return texts.map((text, index) => [
    text,
    errors.filter(({ file }) => file === nameOf(index)).map(({ code }) => code),
  ]);
}

test('lint accepts what the schema accepts', () => {
  expect(lint(GOOD_SPECS)).toEqual(GOOD_SPECS.map((text) => [text, []]));
});

test('lint refuses what the schema refuses, with one error each, also in an ASCII locale', () => {
  const texts = BAD_SPECS.map(([marked]) => unmark(marked).text);
  expect(lint(texts, { LC_ALL: 'C' })).toEqual(texts.map((text) => [text, ['schema']]));
});

test('lint reports a conflict that editors underline once, under its own code', () => {
  const texts = CONFLICTS.map(([, text], index) => text.replace('shared_result: r', `shared_result: r${index}`));
  expect(lint(texts)).toEqual(CONFLICTS.map(([code], index) => [texts[index], [code]]));
});
