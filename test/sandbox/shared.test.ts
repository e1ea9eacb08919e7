import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { packageFile } from '../../src/package-files.js';
import type { Report } from '../../src/run/events.js';
import { CLI, Suite } from '../support/suite.js';
import { contents, isRoot, NOBODY } from './support.js';

const KEEP_TIME = (change: string) =>
  `cp -p d/a "$TMPDIR/a"; chmod u+w d/a; ${change}; chmod u-w d/a; touch -r "$TMPDIR/a" d/a`;

/** Each script, and the path that its failure must name. */
const VANDALS = [
  [KEEP_TIME('printf b > d/a'), 'd/a'],
  [KEEP_TIME('printf b > d/a; printf a > d/a'), 'd/a'],
  ['mv d/a d/b', 'd/a'],
  ['rm -rf d', 'd'],
  ['mkdir -p new/locked; chmod 0 new/locked new', 'new'],
  ['chmod 0 d', 'd'],
  ['chmod 0 .', 'src'],
  ['echo >> "$RUN_SPECS_OUTDIR/page"', 'page'],
  ['rm -rf "$RUN_SPECS_OUTDIR"; ln -s "$TMPDIR" "$RUN_SPECS_OUTDIR"', 'out'],
  [
    '(trap "chmod u+w d/a; printf b > d/a; exit" TERM; touch "$TMPDIR/up"; while :; do sleep 0.05 || :; done) & until [ -e "$TMPDIR/up" ]; do sleep 0.02; done',
    'd/a',
  ],
] as const;

const WITNESS = {
  run: 'ls -R . | xargs; cat d/a "$RUN_SPECS_OUTDIR/page"',
  expect: { stdout: { matches: '^(\\.: )?d \\./d: a\\nabuilt$' }, outputs: { page: 'built' } },
};

function vandalisedSuite() {
  const cases = VANDALS.flatMap(([script], index) => [
    { name: `vandal ${index}`, steps: [{ build: null }, { run: script }] },
    { name: `witness ${index}`, steps: [{ build: null }, WITNESS] },
  ]);
  const tools = { site: { command: 'echo built > "$RUN_SPECS_OUTDIR/page"; echo build >> "$TRACE"' } };
  const spec = { tools, defaults: { tool: 'site', isolation: 'minimal' }, cases };
  return new Suite({ 'test-roots/test-root/d/a': 'a', 'specs/a.yaml': JSON.stringify(spec) });
}

/** That user may not be able to reach the checkout, so the package is copied. */
function reportAsNobody(suite: Suite, args: string[]) {
  const copy = path.join(suite.home, 'package');
  // Another test's run may be saving the code cache just now.
  const filter = (file: string) => !file.endsWith('.tmp');
  for (const name of ['dist', 'schema', 'package.json']) {
    fs.cpSync(packageFile(name), path.join(copy, name), { recursive: true, filter });
  }
  execFileSync('chown', ['-R', `${NOBODY}`, suite.home]);
  const argv = [path.join(copy, 'dist', path.basename(CLI)), ...args, '--reporter', 'json'];
  const { stdout, stderr } = spawnSync(process.execPath, argv, {
    ...suite.spawnOptions(),
    uid: NOBODY,
    gid: NOBODY,
    encoding: 'utf8',
  });
  expect(stdout, stderr).toMatch(/^\{/);
  return JSON.parse(stdout) as Report;
}

const USERS = { [isRoot ? 'root' : 'an ordinary user']: (suite: Suite, args: string[]): Report => suite.report(args) };
if (isRoot) USERS['an ordinary user'] = reportAsNobody;

describe.each(Object.entries(USERS))('as %s', (_, report) => {
  test.each(['1', '4'])('a change to a shared sandbox fails its own case alone, at -j %s', (workers) => {
    const suite = vandalisedSuite();
    const { cases } = report(suite, ['-j', workers]);
    VANDALS.forEach(([script, named], index) => {
      const [vandal, witness] = cases.slice(2 * index);
      expect(vandal, script).toMatchObject({ outcome: 'failed', message: expect.stringContaining(named) });
      expect(vandal!.message, script).toContain('isolation');
      expect([witness!.outcome, witness!.message], script).toEqual(['passed', '']);
    });
    expect([suite.trace(), contents(suite.path('test-roots/test-root'))]).toEqual([['build'], { 'd/a': 'a' }]);
  });
});
