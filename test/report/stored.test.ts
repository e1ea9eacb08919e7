import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { readReport } from '../../src/report/stored/read-report.js';
import { readTimings } from '../../src/report/timings.js';
import { tempFolder } from '../support/folder.js';
import { render } from './support.js';

// Users keep these files between releases. Add samples; never change these.
const sample = (name: string) => path.join(import.meta.dirname, 'fixtures', name);
const REPORT = fs.readFileSync(sample('report-v1.json'), 'utf8');
const REPORTERS = ['default', 'json', 'junit', 'tap', 'github', 'html'];

const saved = (content: string | Uint8Array) => path.join(tempFolder({ 'saved.json': content }), 'saved.json');

function expectRefusal(read: (file: string) => unknown, file: string, reason: string) {
  expect(() => read(file)).toThrow(UsageError);
  expect(() => read(file)).toThrow(file);
  expect(() => read(file)).toThrow(reason);
}

test.each(['report-v1.json', 'report-v1-least.json'])('%s opens, and every reporter shows it', async (name) => {
  const report = readReport(sample(name));
  for (const reporter of REPORTERS) expect(await render(reporter, report), reporter).toContain('Atlus');
});

test('timings of version 1 open', () => {
  const { cases, builds } = readTimings(sample('timings-v1.json'));
  expect([cases.get('specs/a.yaml::title'), builds.get('specs/a.yaml::title')]).toEqual([3, 412]);
});

test.each([
  ['a byte-order mark', `\ufeff${REPORT}`],
  ['UTF-16', Buffer.from(`\ufeff${REPORT}`, 'utf16le')],
  ['CRLF', REPORT.replaceAll('\n', '\r\n')],
  ['a field from a later release', REPORT.replace('{', '{"later": [],')],
])('a report with %s opens', (_, content) => {
  expect(readReport(saved(content))).toMatchObject(JSON.parse(REPORT));
});

test.each([
  ['', 'it is empty'],
  [REPORT.slice(0, 200), 'is damaged'],
  ['<?xml version="1.0"?>', 'is damaged'],
  ['null', 'no version'],
  ['{"version": 2}', 'upgrade run-specs'],
  ['{"version": 1}', 'is damaged'],
])('damaged file %# is named', (content, reason) => {
  for (const read of [readReport, readTimings]) expectRefusal(read, saved(content), reason);
});

test('a missing file, a folder and a file of the other kind are named', () => {
  for (const read of [readReport, readTimings]) {
    expectRefusal(read, path.join(tempFolder(), 'absent'), 'does not exist');
    expectRefusal(read, tempFolder(), 'is a folder');
  }
  expectRefusal(readReport, sample('timings-v1.json'), 'not a JSON report');
  expectRefusal(readTimings, sample('report-v1.json'), 'not a timings file');
});

test.each(['-1', '"3"', 'null', '1e999'])('%s is not a time', (time) => {
  expectRefusal(readTimings, saved(`{"version": 1, "cases": {"__proto__": ${time}}, "builds": {}}`), '"__proto__"');
});

test('an unknown outcome or an impossible shard is damage', () => {
  expectRefusal(readReport, saved(REPORT.replace('"outcome": "passed"', '"outcome": "fine"')), 'cases/0/outcome');
  expectRefusal(readReport, saved(REPORT.replace('"index": 1', '"index": 9')), 'no shard 9/1');
});

test('a report with any one value changed is refused, or else every reporter copes', () => {
  const places = (node) =>
    Object.entries(node).flatMap(([key, value]) => [[node, key], ...(value instanceof Object ? places(value) : [])]);
  const file = saved('');
  const junk = fc.constantFrom(undefined, null, -1, 0.5, 1e15, '', 'x', true, [], [null], {});
  const property = fc.asyncProperty(fc.nat(places(JSON.parse(REPORT)).length - 1), junk, async (index, value) => {
    const report = JSON.parse(REPORT);
    const [owner, key] = places(report)[index];
    owner[key] = value;
    fs.writeFileSync(file, JSON.stringify(report));
    try {
      readReport(file);
    } catch (error) {
      expect(error).toBeInstanceOf(UsageError);
      return;
    }
    for (const reporter of REPORTERS) await render(reporter, readReport(file));
  });
  return fc.assert(property, { numRuns: 500 });
});
