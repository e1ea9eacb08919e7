import { expect, test } from 'vitest';
import { lintExpectations } from '../../src/expect/lint.js';
import { parseYaml } from '../../src/syntax/yaml/parse.js';
import { yaml } from '../support/folder.js';
import { Suite } from '../support/suite.js';
import { tree } from './scene.js';

const codesOf = async (matcher: string, scrub?: string) =>
  (await lintExpectations([{ expects: [tree(`stdout: {${matcher}}`)], scrub: scrub ? tree(scrub) : undefined }])).map(
    ({ code }) => code,
  );
const NO_TARGET = 'attrs: {target: {exists: false}}';

test.each([
  `css: {a: {${NO_TARGET}}}`,
  `css: {'#menu a': {count: 2, not_contains: x, ${NO_TARGET}}}`,
  `css: {ul: {each: {css: {a: {${NO_TARGET}}}}}}`,
  'css: {li: {css: {img: {count: 0}}}}',
  'xpath: {//li: {xpath: {b: {count: {max: 1}}}}}',
  "xpath: {'//li[1]': {occurs: {TODO: 0}}}",
  "json: {'$.users[*]': {json: {$.password: {exists: false}}}}",
])('an ambiguous absence: %s', async (matcher) => expect(await codesOf(matcher)).toEqual(['ambiguous-absence']));

test.each([
  ...['each', 'any'].map((key) => `css: {a: {${key}: {${NO_TARGET}}}}`),
  ...['a#home', 'html', 'div > #x.y'].map((one) => `css: {'${one}': {${NO_TARGET}}}`),
  ...['(//a)[1]', '/html/body', '//a[@id="x"]'].map((one) => `xpath: {'${one}': {${NO_TARGET}}}`),
  `css: {a: {count: 1, ${NO_TARGET}}}`,
  `css: {a: {equals: Home, ${NO_TARGET}}}`,
  'css: {a: {attrs: {href: /, target: {exists: false}}}, b: {exists: false}, i: {attrs: {x: {not_contains: y}}}}',
  "json: {'$.users[0]': {json: {$.password: {exists: false}}}}",
  "scrub: {'in \\d+': in N}, not_contains: '42'",
  "scrub: {'^a$': b}, not_contains: a",
])('no doubt about %s', async (matcher) => expect(await codesOf(matcher)).toEqual([]));

test('a text that `scrub` replaces cannot be forbidden', async () => {
  expect(await codesOf("scrub: {'\\d+': N}, not_contains: 3 errors")).toEqual(['vacuous-check']);
  expect(await codesOf("scrub: {'\\d+': N}, css: {p: {each: {not_contains: 3 errors}}}")).toEqual(['vacuous-check']);
  expect(await codesOf('not_contains: 3 errors', "'\\d+': N")).toEqual(['vacuous-check']);
  expect(await codesOf('css: {p: {not_contains: 3 errors}}', "'\\d+': N")).toEqual(['vacuous-check']);
});

test('a text that `scrub` leaves, puts back or does not reach can be', async () => {
  expect(await codesOf('not_contains: N errors', "'\\d+': N")).toEqual([]);
  expect(await codesOf("scrub: {N: '3'}, not_contains: 3 errors", "'\\d+': N")).toEqual([]);
  expect(await codesOf("not_contains: 3 errors, css: {p: {scrub: {'\\d+': N}, contains: N}}")).toEqual([]);
});

test('a `#` that was meant as text', () => {
  const text = yaml`
    name: fixes #12 (cut)
    run: git commit -m "a # b (cut)"
    builder: html #fast
    confoverrides:
      colour: #fff000 (cut)
    steps:
      - run: echo 1 #2 is next
      - run: echo it's # that's fine
    expect:
      exit_code: 2 #usage
      stderr: see #intro (cut)
      status: done # as before
      error: done  #as before
      warnings: done #TODO more
      stdout:
        equals: 'closes #42'
        lines:
          - \${{ matrix.a }} #7 (cut)
          - |
            closes #42
        #contains: old
        occurs:
          #42: 1 (cut)
          a: 1
        css:
          #menu > a: {count: 1} (cut)
          # nav: {count: 1}
          #div.note: {count: 1}
          p:
            #contains: old
            count: 1
          #main: x (cut)
  `;
  const lines = text.split('\n');
  const found = parseYaml('a.yaml', text).diagnostics;
  expect(found.map(({ at }) => lines[at.line - 1])).toEqual(lines.filter((line) => line.includes('(cut)')));
});

test('`nolint` silences these warnings for its own case only', () => {
  const body = yaml`
    run: echo
    expect:
      stderr: {scrub: {a: b}, not_contains: a}
      stdout:
        css:
          a: {${NO_TARGET}}
          #menu: x
  `.replace(/^(?=.)/gm, '    ');
  const nolint = '    nolint: [vacuous-check, ambiguous-absence, cut-by-comment]\n';
  const { stdout, stderr } = new Suite({
    'specs/a.yaml': `cases:\n  - name: a\n${nolint}${body}  - name: b\n${body}`,
  }).cli(['lint']);
  expect((stdout + stderr).match(/(?<=a\.yaml:)\d+/g)?.sort()).toEqual(['14', '17', '18']);
});

test("`~/` is the HOME of the step that ran, and a fixture's integers are exact", () => {
  const { outcomes, diagnostics } = new Suite({
    'specs/a.yaml': yaml`
      tools:
        gen: {command: 'printf "\033[1mW: x\r\n"; touch ~/rc', warnings: '^W: x$'}
      fixtures:
        id: {setup: echo 9007199254740993, format: json}
      defaults:
        testroot: false
        env: {HOME: '\${{ tmpdir }}'}
      cases:
        - name: step
          steps:
            - {run: touch ~/a, env: {HOME: '\${{ outdir }}'}, expect: {files: {~/a: ''}}}
            - {run: touch ~/b, expect: {files: {~/a: {exists: false}, ~/b: ''}}}
        - {name: build, tool: gen, expect: {files: {~/rc: ''}, warnings: {equals: 'W: x', contains: ["\e[1m", "\r"]}}}
        - {name: left, tool: gen, allow_warnings: true, expect: {files: {~/rc: {exists: false}}}}
        - {name: id, uses: [id], run: echo 9007199254740993, expect: {stdout: {json: {$: '\${{ fixtures.id }}'}}}}
    `,
  }).report();
  expect(diagnostics).toEqual([]);
  expect(outcomes).toEqual({ step: 'passed', build: 'passed', left: 'failed', id: 'passed' });
});
