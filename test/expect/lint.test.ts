import { expect, test } from 'vitest';
import { lintExpectations } from '../../src/expect/lint.js';
import { probesFor } from '../../src/run/probes.js';
import { yaml } from '../support/folder.js';
import { tree } from './scene.js';

const lint = (written: string) => lintExpectations([{ expects: [tree(written)] }]);
const query = (language: string, text: string) => `outputs: {a: {${language}: {${JSON.stringify(text)}: a}}}`;

test.each([
  ...['', 'a[', 'a >', 'a,', '..a', 'p:frist-child', 'p::before', 'li:nth-child(x)', ':not(:nope)', '//a'].map(
    (text) => ['css', text],
  ),
  ...[
    ' ',
    '//a[',
    '//a/',
    'a b',
    '//a[nope()]',
    '//a[contains(.)]',
    '//a[$v]',
    'count(1)',
    'up::a',
    '//namespace::*',
  ].map((text) => ['xpath', text]),
  ...['', 'a.b', '$.', '$[', '$[?nope(@)]', '$[?length(@)]'].map((text) => ['json', text]),
])('the %s query %j is a bad pattern', async (language, text) => {
  expect(await lint(query(language, text))).toMatchObject([{ code: 'bad-pattern', at: { line: 1 } }]);
});

test.each([
  "stdout: {matches: [a, '(']}",
  "error: {not_matches: 'a{2,1}'}",
  "stdout: {scrub: {'[': a}, equals: a}",
  String.raw`stdout: {scrub: {'(a)': '\2'}, equals: a}`,
  "doctrees: {a: {xpath: {//a: {each: {attrs: {b: {matches: '*'}}}}}}}",
])('a regex is checked wherever it is: %s', async (written) => {
  expect(await lint(written)).toMatchObject([{ code: 'bad-pattern' }]);
});

test.each([
  'outputs: {a: {count: {min: 2, max: 1}}}',
  'outputs: {a: {exists: false, contains: a}}',
  'outputs: {a: {css: {p: {count: 0, not_contains: a}}}}',
  "stdout: {matches: '.*'}",
  String.raw`warnings: {matches: [a, '\d*[ab]?']}`,
])('a check whose result is foregone is refused: %s', async (written) => {
  expect(await lint(written)).toMatchObject([{ code: 'schema' }]);
});

test.each([
  query('css', 'a:not([href^="#"]) > b:has(+ i), p:contains(x), .a\\+'),
  query('xpath', "//dc:a[position() = last() and starts-with(name(), 'nope()')][lang('en')] | id('x')"),
  query('json', "$..a[?match(@.b, 'x.*') && count(@.*) > 1]['c-d']"),
  query('css', '${{ env.SELECTOR }} >'),
  "stdout: {matches: ['(${{ env.A }}', '^.*$', 'a.*'], lines: ['*'], contains: '('}",
  "{error: {matches: '.*'}, outputs: {matches: '(', css: {matches: '.*'}}}",
  'outputs: {a: {exists: "${{ env.A }}", contains: a}, b: {count: {min: "${{ env.N }}", max: 1}}}',
  "outputs: {a: {json: {$: {equals: {matches: '(', css: {'[': 1}}}}, occurs: {matches: 1}}}",
  '{stdout: [a], outputs: "${{ env.A }}", files: {a: {css: 1, matches: {a: b}, scrub: [a], count: [1]}}}',
])('nothing is wrong with %s', async (written) => {
  expect(await lint(written)).toEqual([]);
});

test('a mistake is reported once, at its place, however many variants have it', async () => {
  const written = yaml`
    stdout:
      matches: '(a'
  `;
  const diagnostics = await lintExpectations([{ expects: [tree(written), tree(written)], scrub: tree("'a)': b") }]);
  expect(diagnostics.map(({ at, message }) => [at.line, at.column, message])).toEqual([
    [2, 12, 'the regex `(a` does not parse: unterminated group'],
    [1, 1, "the regex `a)` does not parse: unmatched ')'"],
  ]);
});

test('a build is asked for the doctrees that are checked, or for all while a name is unknown', () => {
  const wanted = (...written: string[]) => {
    const probes = probesFor([
      { owner: { id: 'a', timeoutMs: 1 }, expects: written.map((one) => tree(one)), bindings: { fixtures: new Map() } },
    ]);
    const asked = (name: string) => probes.flatMap((probe) => (probe.name === name ? [probe.argument] : [])).sort();
    return { doctrees: asked('doctrees'), resolvedDoctrees: asked('resolved_doctrees') };
  };
  expect(wanted('doctrees: {b: x, a/*: x}', '{doctrees: {b: x}, resolved_doctrees: {"${{ env.A }}": x}}')).toEqual({
    doctrees: ['a/*', 'b'],
    resolvedDoctrees: ['**'],
  });
  expect(wanted('doctrees: "${{ env.A }}"', 'stdout: a')).toEqual({ doctrees: ['**'], resolvedDoctrees: [] });
  expect(wanted('"${{ env.A }}"')).toEqual({ doctrees: ['**'], resolvedDoctrees: ['**'] });
});
