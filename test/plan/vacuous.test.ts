import { expect, test } from 'vitest';
import { yaml } from '../support/folder.js';
import { planned } from '../support/planning.js';
import { Suite } from '../support/suite.js';

test('a check of what is always empty', async () => {
  const absent = 'expect: {outputs: {x: {exists: false}}}';
  const doubtful = [
    'tool: plain, expect: {warnings: {not_contains: x}}',
    "tool: plain, expect_each: {warnings: ''}",
    "shared_result: s, expect: {files: {'${{ tmpdir }}/x': {exists: false}}}",
    "isolation: minimal, env: {HOME: '${{ tmpdir }}'}, expect: {files: {~/x: {exists: false}}}",
    `run: touch x, ${absent}`,
    "run: touch x, expect: {outputs: {'*': {count: {max: 2}}}}",
    "run: touch x, expect: {outputs: {.: ''}}",
    `steps: [{run: touch x, ${absent}}, build: {}]`,
  ];
  const right = [
    "tool: warns, expect: {warnings: ''}",
    "expect: {files: {'${{ tmpdir }}/x': {exists: false}}}",
    `tool: plain, ${absent}`,
    `run: 'gen \${{ outdir }}', ${absent}`,
    `run: sh gen, files: {gen: 'touch $RUN_SPECS_OUTDIR/y'}, ${absent}`,
    `steps: [{run: gen, cwd: '\${{ outdir }}'}], ${absent}`,
    'run: ./gen, expect: {outputs: {x: {exists: false}, y: {exists: true}}}',
    'run: gen, expect: {outputs: {~/x: {exists: false}}}',
  ];
  const all = [...doubtful, ...right];
  const cases = all.map((keys, name) => `  - {name: c${name}, ${keys}}\n`).join('');
  const tools = 'tools: {plain: {command: echo}, warns: {command: echo, warnings: ^W}}\n';
  const { diagnostics } = await planned(`cases:\n${cases}${tools}`);
  expect(diagnostics.map(({ code, at }) => [code, all[at.line - 2]])).toEqual(
    doubtful.map((one) => ['vacuous-check', one]),
  );
});

test('a glob that is set to null under `files`', () => {
  const keys = ["'*.rst': null", "'{a,b}.txt': null", 'index.rst: null', "'odd*': null", "'new*': text"];
  const cases = keys.map((one, name) => `  - {name: c${name}, testroot: a, run: ls, files: {${one}}}\n`).join('');
  const files = { 'test-roots/a/index.rst': '', 'test-roots/a/odd*': '', 'specs/a.yaml': `cases:\n${cases}` };
  const { diagnostics } = new Suite(files).report();
  expect(diagnostics.map(({ code, line }) => [code, line])).toEqual([2, 3].map((line) => ['missing-path', line]));
});

test('what a build leaves in `tmpdir` fails an absence, however the path is written', () => {
  const { outcomes } = new Suite({
    'specs/a.yaml': yaml`
      tools: {untidy: {command: touch "$TMPDIR/left"}}
      defaults: {tool: untidy, testroot: false}
      cases:
        - {name: by name, expect: {files: {<tmpdir>/left: {exists: false}}}}
        - {name: in each, expect_each: {files: {'\${{ tmpdir }}/*': {exists: false}}}}
        - {name: another, expect: {files: {<tmpdir>/other: {exists: false}}}}
    `,
  }).report();
  expect(outcomes).toEqual({ 'by name': 'failed', 'in each': 'failed', another: 'passed' });
});
