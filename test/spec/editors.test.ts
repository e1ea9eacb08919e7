import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { Ajv } from 'ajv';
import { afterAll, describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import specSchema from '../../schema/spec.schema.json' with { type: 'json' };
import { packageFile } from '../../src/package-files.js';
import { BAD_CONFIGS, BAD_SPECS, CONFLICTS, GOOD_CONFIGS, GOOD_SPECS } from './corpus.js';
import { startLanguageServer } from './language-server.js';
import { unmark } from './loading.js';

// The settings and the modeline are those that the manual gives.
const manual = fs.readFileSync(packageFile('docs/editors.md'), 'utf8');
const schemas = JSON.parse(/```json\n([^`]*)```/.exec(manual)![1]!)['yaml.schemas'];
const [modeline] = /# yaml-language-server.*/.exec(manual)!;

const root = fs.mkdtempSync(path.join(os.tmpdir(), 'rs-editor-'));
fs.cpSync(packageFile('schema'), path.join(root, 'node_modules/run-specs/schema'), { recursive: true });
const server = await startLanguageServer(root, { schemas });
afterAll(async () => {
  await server.stop();
  fs.rmSync(root, { recursive: true });
});

let opened = 0;
const newSpec = () => `specs/${opened++}.yaml`;
const newConfig = () => `${opened++}/run-specs.yaml`;
const labels = async (marked: string) => (await server.complete(newSpec(), marked)).map(({ label }) => label);

describe.concurrent('diagnostics', () => {
  const messagesFor = async (file: string, text: string) =>
    (await server.diagnostics(file, text)).map(({ message }) => message);

  test('there are none for what the CLI accepts', async () => {
    const found = [
      ...GOOD_SPECS.map((text) => messagesFor(newSpec(), text)),
      ...GOOD_CONFIGS.map((text) => messagesFor(newConfig(), text)),
    ];
    expect((await Promise.all(found)).flat()).toEqual([]);
  });

  test.each([
    ['specs', BAD_SPECS, newSpec],
    ['configs', BAD_CONFIGS, newConfig],
  ])('the %s that the CLI refuses are underlined, in words', async (_, corpus, newFile) => {
    const found = await Promise.all(
      corpus.map(async ([marked]) => ({ marked, messages: await messagesFor(newFile(), unmark(marked).text) })),
    );
    const isUnhelpful = ({ messages }) =>
      messages.length === 0 || /Unable to|Matches a schema|the pattern of/.test(messages.join());
    expect(found.filter(isUnhelpful)).toEqual([]);
  });

  test.each(CONFLICTS)('%s is underlined once, with its remedy: %j', async (code, text) => {
    expect(await messagesFor(newSpec(), text)).toEqual([expect.stringContaining(`(${code})\nremove`)]);
  });

  test('the underline is on the key that conflicts', async () => {
    const [{ range }] = await server.diagnostics(
      newSpec(),
      'cases:\n  - name: a\n    shared_result: r\n    freshenv: true\n',
    );
    expect(range).toEqual({ start: { line: 3, character: 4 }, end: { line: 3, character: 12 } });
  });

  test('a path as `srcdir` suggests `testroot`', async () => {
    expect(await messagesFor(newSpec(), 'cases: [{name: a, srcdir: docs/a}]')).toEqual([
      expect.stringContaining('`testroot`'),
    ]);
  });

  test('the modeline works without settings', async () => {
    const text = 'cases: [{name: a, freshenv: yes}]';
    expect(await messagesFor('other/plain.yaml', text)).toEqual([]);
    expect(await messagesFor('other/marked.yaml', `${modeline}\n${text}`)).toEqual(['Expected true or false.']);
  });
});

describe.concurrent('completion', () => {
  const isValidSpec = new Ajv({ strict: false }).compile(specSchema);
  const CASE = 'cases:\n  - name: a\n';

  test.each([
    ['»', ['cases', 'defaults', 'fixtures']],
    [`${CASE}    »`, ['testroot', 'confoverrides', 'expect']],
    [`${CASE}    isolation: »`, ['minimal', 'grouped', 'always']],
    [`${CASE}    freshenv: »`, ['true', 'false']],
    [`${CASE}    expect:\n      »`, ['stdout', 'outputs', 'exit_code']],
    [
      `${CASE}    expect:\n      outputs:\n        a.html:\n          css:\n            p:\n              »`,
      ['count', 'each'],
    ],
    [`${CASE}    steps:\n      - »`, ['build', 'append']],
    ['fixtures:\n  db:\n    scope: »', ['plan', 'suite']],
  ])('in %j', async (marked, wanted) => {
    expect(await labels(marked)).toEqual(expect.arrayContaining(wanted));
  });

  test('offers each key once, with its description and no clutter', async () => {
    const items = await server.complete(newSpec(), `${CASE}    shared_result: r\n    »`);
    const keys = items.filter(({ insertText, label }) => insertText.startsWith(`${label}:`));
    expect(keys.filter(({ documentation }) => !documentation)).toEqual([]);
    expect(new Set(keys.map(({ label }) => label)).size).toBe(keys.length);
    const inserted = Object.fromEntries(keys.map(({ label, insertText }) => [label, insertText]));
    expect(inserted).toMatchObject({ run: 'run: ${1:echo hello}', expect: 'expect:\n  ' });
  });

  test.each([
    ['build case', 'cases:\n  - »'],
    ['command case', 'cases:\n  - »'],
    ['build step', `${CASE}    steps:\n      - »`],
    ['run step', `${CASE}    steps:\n      - »`],
    ['edit step', `${CASE}    steps:\n      - »`],
    ['setup fixture', `${CASE}fixtures:\n  db:\n    »`],
    ['service fixture', `${CASE}fixtures:\n  db:\n    »`],
    ['command tool', `${CASE}tools:\n  t:\n    »`],
  ])('the snippet "%s" makes a valid spec', async (label, marked) => {
    const { insertText } = (await server.complete(newSpec(), marked)).find((item) => item.label === label);
    // An editor fills in the placeholders, and indents each line as far as the one with the cursor.
    const [indent] = /^ */.exec(marked.split('\n').at(-1)!)!;
    const inserted = insertText.replace(/\$\{\d+:([^}]*)\}/g, '$1').replaceAll('\n', `\n${indent}`);
    const spec = parse(marked.replace('»', inserted));
    expect(isValidSpec(spec), inserted).toBe(true);
  });
});

test.concurrent.each([
  ['cases:\n  - name: a\n    fresh»env: true', /saved state[^]*Example/],
  ['cases:\n  - name: a\n    expect:\n      std»out: a', /standard output[^]*contains: done/],
  ['cases:\n  - name: a\n    expect:\n      stdout:\n        li»nes: [a]', /in this order/],
  ['fixtures:\n  a:\n    sco»pe: plan', /while planning/],
])('hover explains %j', async (marked, says) => {
  expect(await server.hover(newSpec(), marked)).toMatch(says);
});
