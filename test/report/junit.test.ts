import { expect, test } from 'vitest';
import { caseOf, EVERY_OUTCOME, FAULTY_RUNS, parseXml, render, reportOf, testcasesOf } from './support.js';

const junit = async (report) => parseXml(await render('junit', report))[0];

test('each file is a suite, and each outcome has its element', async () => {
  const root = await junit(reportOf(EVERY_OUTCOME, { duration_ms: 1500, started_at: '2026-01-02T03:04:05.678Z' }));
  expect(root.attributes).toMatchObject({ tests: '7', failures: '1', errors: '1', skipped: '3', time: '1.500' });
  expect(root.children.map(({ attributes }) => attributes)).toMatchObject([
    { name: 'specs/a.yaml', tests: '5', skipped: '2', timestamp: '2026-01-02T03:04:05' },
    { name: 'specs/sub/b.yml', tests: '2', failures: '0' },
  ]);
  const shapes = testcasesOf(root).map(({ attributes, children }) =>
    [attributes.classname, attributes.name, ...children.map(({ tag }) => tag)].join('|'),
  );
  expect(shapes).toEqual([
    'specs.a|good',
    'specs.a|title|failure|system-out|system-err',
    'specs.a|no tool|error',
    'specs.a|later|skipped',
    'specs.a|known|skipped',
    'specs.sub.b|after|skipped',
    'specs.sub.b|shaky|flakyFailure',
  ]);
});

test("the failure is in the element's text, with the command to rerun it", async () => {
  const [failure] = testcasesOf(await junit(reportOf(EVERY_OUTCOME)))[1].children;
  expect(failure.text).toMatch(/specs\/a.yaml:22:13[^]*Atlus[^]*\/tmp\/box\nrerun +run-specs specs\/a.yaml::title$/);
  expect(failure.attributes.message).toMatch(/^outputs > index.html > css > title: expected to contain "Atlas"/);
});

test('earlier tries are flaky only if the case then passed', async () => {
  const attempts = [{ message: 'first', duration_ms: 1, stdout: 'seen', stderr: '' }];
  const cases = [caseOf('a', { flaky: true, attempts }), caseOf('b', { outcome: 'failed', message: 'last', attempts })];
  const [flaky, failed] = testcasesOf(await junit(reportOf(cases)));
  expect(flaky.children[0].children).toMatchObject([
    { tag: 'stackTrace', text: 'first' },
    { tag: 'system-out', text: 'seen' },
  ]);
  expect(failed.children.map(({ tag }) => tag)).toEqual(['failure', 'rerunFailure']);
});

test('names stay unique, and no class name ends like a file', async () => {
  const files = ['specs/a.yaml', 'specs/a.yml', 'specs/yaml.yaml', 'specs/v1.2.yaml.YAML'];
  const cases = [...files.map((file) => caseOf('x', { file })), caseOf('x (2)'), caseOf('\x1b[1mx')];
  const names = testcasesOf(await junit(reportOf(cases))).map(({ attributes: a }) => `${a.classname} ${a.name}`);
  expect(new Set(names).size).toBe(cases.length);
  expect(names.filter((name) => /\.ya?ml /i.test(name))).toEqual([]);
});

test('colour codes go, forbidden characters are spelt out, and a flood is abridged', async () => {
  const stdout = '\x1b[31mred\x1b[0m \x00 ]]> \uffff';
  const stderr = `start${'x'.repeat(1_000_000)}end`;
  const [{ children }] = testcasesOf(await junit(reportOf([caseOf('a', { outcome: 'failed', stdout, stderr })])));
  expect(children[1].text).toBe('red \\x00 ]]> \\uffff');
  expect(children[2].text).toMatch(/^startx+\[… 936008 characters left out …\]x+end$/);
});

test.each(FAULTY_RUNS)('%s is an error', async (_, report, cause) => {
  const root = await junit(report);
  expect(root.attributes.errors).toBe('1');
  expect(testcasesOf(root).at(-1).children).toMatchObject([{ tag: 'error', text: expect.stringContaining(cause) }]);
});

test('an empty shard has no tests and no errors', async () => {
  expect(await junit(reportOf([]))).toMatchObject({ attributes: { tests: '0', errors: '0' }, children: [] });
});
