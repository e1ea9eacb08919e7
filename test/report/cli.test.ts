import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { tempFolder, yaml } from '../support/folder.js';
import { CLI, PYTHON, Suite } from '../support/suite.js';
import { parseTap, parseXml, testcasesOf } from './support.js';

const FILES = {
  'run-specs.yaml': 'tools: {log: {command: echo "$RUN_SPECS_BUILDER" >> "$TRACE"}}\ndefaults: {tool: log}\n',
  'test-roots/test-root/a.txt': '',
  'specs/a.yaml': yaml`
    cases:
      - {name: shares, builder: one, matrix: {n: [1, 2, 3]}}
      - {name: alone, matrix: {n: [1, 2, 3, 4]}, run: 'true', skip: {if: 'env.SKIP != null', reason: asked}}
      - {name: first, run: 'true'}
  `,
  'specs/b.yaml': 'cases: [{name: second, needs: ["specs/a.yaml::first"], run: \'test -z "$BREAK"\'}]\n',
};
const REPORTS = ['1.json', '2.json', '3.json'];

function runShard(suite: Suite, index: number, args: string[] = [], env = {}) {
  return suite.cli(['--shard', `${index}/3`, '--reporter', `json=${index}.json`, ...args], { env }).status;
}

test('shards run in different checkouts merge into the report of a whole run', () => {
  const suite = new Suite(FILES);
  const whole = suite.report();
  const builds = [1, 2, 3].flatMap((index) => {
    const elsewhere = new Suite(FILES);
    expect(runShard(elsewhere, index, ['--shuffle', '-j', `${index}`])).toBe(0);
    suite.write({ [`${index}.json`]: elsewhere.read(`${index}.json`) });
    return elsewhere.trace();
  });
  const merged = suite.report(['merge', ...REPORTS.toReversed(), '--write-timings', 'timings.json']);
  expect([merged.status, merged.plan, builds]).toEqual([0, whole.plan, ['one']]);
  expect(Object.entries(merged.outcomes)).toEqual(Object.entries(whole.outcomes));
  expect(Object.keys(JSON.parse(suite.read('timings.json')).builds)).toHaveLength(3);
});

test('a skip moves no case to another shard', () => {
  const suite = new Suite(FILES);
  const ids = (env) => suite.report(['--shard', '2/3'], { env }).cases.map(({ id }) => id);
  expect(ids({ SKIP: '1' })).toEqual(ids({}));
});

test('merge finds a shard that had other timings, another selection or a failure', () => {
  const suite = new Suite(FILES);
  const cases = Object.fromEntries([1, 2, 3, 4].map((n) => [`specs/a.yaml::alone[n=${n}]`, n === 4 ? 9000 : 1]));
  for (const name of ['shares[n=1]', 'shares[n=2]', 'shares[n=3]', 'first']) cases[`specs/a.yaml::${name}`] = 1;
  suite.write({ 'timings.json': JSON.stringify({ version: 1, cases, builds: {} }) });
  const merged = () => {
    const { status, stdout } = suite.cli(['merge', ...REPORTS]);
    return `${status} ${stdout}`;
  };
  for (const index of [1, 2, 3]) runShard(suite, index, [], { BREAK: '1' });
  expect(merged()).toMatch(/^1 FAILED specs\/b.yaml::second\n/);
  for (const index of [1, 2, 3]) runShard(suite, index, index === 1 ? ['--timings', 'timings.json'] : []);
  expect(merged()).toMatch(/^1 ERROR .*the same --timings file/);
  runShard(suite, 1, ['-k', 'alone']);
  expect(merged()).toMatch(/^1 ERROR the reports are of different plans/);
});

test('the reports of lint and of a rejected run never merge as a pass', () => {
  const suite = new Suite(FILES);
  expect(suite.cli(['lint', '--reporter', 'json=lint.json']).status).toBe(0);
  suite.write({ 'specs/c.yaml': 'casez: []\n' });
  expect(suite.cli(['--reporter', 'json=rejected.json', '--reporter', 'junit=r.xml']).status).toBe(2);
  expect(['lint.json', 'rejected.json'].map((file) => suite.cli(['merge', file]).status)).toEqual([1, 1]);
  expect(parseXml(suite.read('r.xml'))[0].attributes.errors).not.toBe('0');
});

test.each([
  [['--shard', '1/2', '--timings', 'damaged.json'], 'damaged.json'],
  [['merge', 'damaged.json'], 'damaged.json'],
  [['--shard', '1/2', '--last-failed'], '--last-failed'],
  [['--reporter', 'json=specs'], 'is a folder'],
])('%j exits 2 before anything runs', (args, reason) => {
  const suite = new Suite({ ...FILES, 'damaged.json': '{"version": 1, "cas' });
  expect(suite.cli(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(reason) });
  expect(suite.trace()).toEqual([]);
});

test('a report that is lost at the end fails a run that passed', () => {
  const suite = new Suite({ 'specs/a.yaml': 'cases: [{name: a, run: [touch, "${{ root }}/out"]}]\n' });
  const lost = { status: 1, stderr: expect.stringContaining('cannot write the json report') };
  expect(suite.cli(['--reporter', 'json=out/r.json'])).toMatchObject(lost);
});

test("Bazel's variables are honoured with no flag", () => {
  const [suite, out] = [new Suite(FILES), tempFolder()];
  const [status, xml] = [path.join(out, 'status'), path.join(out, 'test.xml')];
  const shard = { TEST_SHARD_INDEX: '0', TEST_TOTAL_SHARDS: '2', TEST_SHARD_STATUS_FILE: status };
  const env = { ...shard, XML_OUTPUT_FILE: xml, TESTBRIDGE_TEST_ONLY: 'alone', TEST_TMPDIR: out };
  const { results } = suite.report([], { env });
  const names = testcasesOf(parseXml(fs.readFileSync(xml, 'utf8'))[0]).map(({ attributes }) => attributes.name);
  expect([Object.keys(results), fs.existsSync(status)]).toEqual([names, true]);
  expect(names).toEqual(['alone[n=1]', 'alone[n=3]']);
  expect(results['alone[n=1]'].srcdir).toContain(out);
});

test('the rerun command runs the failed case alone, from the folder where it was printed', () => {
  const suite = new Suite({ 'specs/a.yaml': `cases: [{name: "it's $bad", run: exit 1}, {name: good, run: 'true'}]\n` });
  const [, command] = /^ {2}rerun +run-specs (.*)$/m.exec(suite.cli([], { cwd: 'specs' }).stdout);
  const args = execFileSync('sh', ['-c', `printf '%s\\n' ${command}`], { encoding: 'utf8' })
    .trimEnd()
    .split('\n');
  const { points } = parseTap(suite.cli([...args, '--reporter', 'tap'], { cwd: 'specs' }).stdout);
  expect(points).toMatchObject([{ ok: false, name: "specs/a.yaml::it's $bad" }]);
});

const ON_A_TERMINAL = `
import os, pty, sys
pid, terminal = pty.fork()
if pid == 0:
    os.execv(sys.argv[1], sys.argv[1:])
seen = b""
while b"0/1" not in seen:
    seen += os.read(terminal, 4096)
os.write(terminal, b"\\x03")
while b", interrupted" not in seen:
    seen += os.read(terminal, 4096)
sys.stdout.buffer.write(seen)
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
`;

test('Ctrl-C on a real terminal takes the progress away and leaves no mode set', () => {
  const suite = new Suite({ 'specs/a.yaml': 'cases: [{name: long, run: sleep 60}]\n' });
  const options = { ...suite.spawnOptions({ env: { NO_COLOR: '1' } }), encoding: 'utf8' } as const;
  const { status, stdout } = spawnSync(PYTHON, ['-c', ON_A_TERMINAL, process.execPath, CLI], options);
  const afterLastErase = stdout.split('\x1b[J').at(-1);
  expect([status, afterLastErase]).toEqual([130, expect.stringContaining('1 not run, interrupted')]);
  expect(afterLastErase).not.toContain('\x1b');
  expect(stdout).not.toContain('\x1b[?25l');
});
