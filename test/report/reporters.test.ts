import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { tempFolder } from '../support/folder.js';
import { caseOf, FAULTY_RUNS, open, render, reportOf } from './support.js';

const report = reportOf([caseOf('a')]);

test('files get their folders and no colour, while the default reporter takes stdout', async () => {
  const cwd = tempFolder();
  const { emit, close, stdout } = await open(['json=a/b/x=y.json', 'default=log'], { cwd, env: { FORCE_COLOR: '1' } });
  expect(fs.readdirSync(cwd)).toEqual([]);
  emit({ type: 'finished', report });
  expect(await close()).toBe(true);
  expect(JSON.parse(fs.readFileSync(path.join(cwd, 'a/b/x=y.json'), 'utf8'))).toEqual(report);
  expect(fs.readFileSync(path.join(cwd, 'log'), 'utf8')).toBe('1 passed\n');
  expect(stdout.text).toBe('\x1b[32m1 passed\x1b[39m\n');
});

test.each(['json', 'json=-', 'json=/dev/stdout'])('%s has stdout to itself; notices go to stderr', async (value) => {
  const { emit, close, stdout, stderr } = await open([value]);
  emit({ type: 'notice', message: 'mind this' });
  emit({ type: 'finished', report });
  await close();
  expect([JSON.parse(stdout.text), stderr.text]).toEqual([report, 'mind this\n']);
});

test.each([
  [['junti'], 'did you mean `junit`?'],
  [['constructor'], 'unknown reporter "constructor"'],
  [['json', 'tap'], 'both write to stdout'],
  [['json=r', 'tap=./r'], 'json=r and tap=./r both write to'],
  [['json='], 'names no file'],
  [['json=new/'], 'names no file'],
  [['json=folder'], 'it is a folder'],
  [['json=folder/file/r.json'], 'not a folder'],
  [['json=folder/file/deeper/r.json'], 'not a folder'],
])('%j is refused before anything runs', async (values, reason) => {
  const error = await open(values, { cwd: tempFolder({ 'folder/file': '' }) }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toContain(reason);
});

test('a report that cannot be written is named, and the others are still written', async () => {
  const cwd = tempFolder();
  const { emit, close, stdout, stderr } = await open(['junit=gone/r.xml', 'json=r.json'], { cwd });
  fs.writeFileSync(path.join(cwd, 'gone'), '');
  emit({ type: 'finished', report });
  expect(await close()).toBe(false);
  expect(stderr.text).toMatch(/^run-specs: cannot write the junit report to .*gone.r\.xml: /);
  expect([stdout.text, fs.readdirSync(cwd).sort()]).toEqual(['1 passed\n', ['gone', 'r.json']]);
});

test('an old report stays whole until the new one replaces it', async () => {
  const cwd = tempFolder({ 'r.tap': 'old' });
  const file = path.join(cwd, 'r.tap');
  fs.linkSync(file, path.join(cwd, 'same-inode'));
  const { emit, close } = await open(['tap=r.tap'], { cwd });
  emit({ type: 'case-finished', result: report.cases[0] });
  expect(fs.readFileSync(file, 'utf8')).toBe('old');
  emit({ type: 'finished', report });
  await close();
  expect(fs.readFileSync(file, 'utf8')).toContain('ok 1');
  expect(fs.readFileSync(path.join(cwd, 'same-inode'), 'utf8')).toBe('old');
});

test.each(FAULTY_RUNS)('the HTML report of %s says that it failed', async (_, faulty, cause) => {
  expect(await render('html', faulty)).toMatch(new RegExp(`<title>Failed: [^]*"faults":\\[[^]*${cause}`));
});
