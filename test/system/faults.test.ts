import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { yaml } from '../support/folder.js';
import { CLI, eventually, isAlive, Suite } from '../support/suite.js';

const suiteOf = (spec: string) => new Suite({ 'specs/a.yaml': spec });

/** Starts a run, and waits until it has traced `lines` lines. */
async function startUntil(suite: Suite, lines: number, args: string[] = [], env = {}) {
  const runner = suite.start(args, { env });
  onTestFinished(() => void runner.kill('SIGKILL'));
  const exit = once(runner, 'exit');
  await eventually(() => suite.trace().length >= lines);
  return { runner, exit };
}

describe.each([
  ['with a launcher', {}],
  ['with no launcher', { RUN_SPECS_NO_LAUNCHER: '1' }],
])('%s', (_, env) => {
  test('a badly behaved child costs only its own case', () => {
    const suite = suiteOf(yaml`
      cases:
        - {name: stubborn, timeout: 1s, run: 'trap "" TERM; sleep 600 & echo $! >> "$TRACE"; echo so far; wait'}
        - {name: holds a pipe, run: 'sleep 600 & echo $! >> "$TRACE"; echo done', expect: {stdout: done}}
        - {name: deaf, run: 'true', stdin: ${'x'.repeat(300_000)}}
        - {name: checked flood, run: head -c 17000000 /dev/zero, expect: {stdout: {not_contains: needle}}}
        - {name: unchecked flood, run: head -c 17000000 /dev/zero}
        - {name: signalled, run: kill -s KILL $$, expect: {exit_code: nonzero}}
        - {name: missing, run: [no-such-program], expect: {exit_code: 127}}
        - {name: named streams, run: cat /dev/stdin > /dev/stderr, stdin: hi, expect: {stderr: hi}}
    `);
    const { outcomes, results } = suite.report(['-j', '2'], { env });
    expect(outcomes).toEqual({
      stubborn: 'failed',
      'holds a pipe': 'passed',
      deaf: 'passed',
      'checked flood': 'failed',
      'unchecked flood': 'passed',
      signalled: 'failed',
      missing: 'error',
      'named streams': 'passed',
    });
    expect(results.stubborn!.stdout).toContain('so far');
    expect(results['checked flood']!.message).toContain('16 MB');
    expect(results.signalled!.message).toContain('SIGKILL');
    expect(suite.trace().map(isAlive)).toEqual([false, false]);
  });

  test('many commands on one worker leave the runner nothing to warn of', () => {
    const { status, stderr } = suiteOf('cases: [{name: a, matrix: {n: [1, 2, 3]}, run: echo}]').cli(['-j', '1'], {
      env,
    });
    expect([status, stderr]).toEqual([0, '']);
  });

  test('a background process serves later steps, and is gone before the next case', () => {
    const suite = suiteOf(yaml`
      cases:
        - name: first
          steps: [{run: 'sleep 600 & echo $! >> "$TRACE"'}, {run: 'kill -0 $(cat "$TRACE")'}]
        - {name: second, needs: first, run: 'ps -o state= -p $(cat "$TRACE") || :', expect: {stdout: {not_matches: '[RS]'}}}
    `);
    expect(suite.report([], { env }).outcomes).toEqual({ first: 'passed', second: 'passed' });
  });

  test('commands and services end when the runner is killed outright', async () => {
    const suite = suiteOf(yaml`
      fixtures:
        server: {scope: suite, service: 'echo $$ >> "$TRACE"; echo up; exec sleep 600', ready: up}
      cases:
        - {name: a, uses: [server], run: 'trap "" TERM; sleep 600 & echo $! >> "$TRACE"; sleep 0.2; echo $$ >> "$TRACE"; wait'}
    `);
    const { runner } = await startUntil(suite, 3, [], env);
    expect(suite.trace().map(isAlive)).toEqual([true, true, true]);
    runner.kill('SIGKILL');
    await eventually(() => !suite.trace().some(isAlive));
  });
});

test('a killed launcher fails its own case, and the rest pass', () => {
  const suite = suiteOf(yaml`
    cases:
      - {name: killer, run: kill -s KILL $PPID}
      - {name: later, matrix: {n: [1, 2]}, run: echo ok, expect: {stdout: ok}}
  `);
  expect(suite.report(['-j', '1']).outcomes).toEqual({
    killer: 'failed',
    'later[n=1]': 'passed',
    'later[n=2]': 'passed',
  });
});

test('a report that cannot be written in full leaves the old one, and the exit code is not 0', () => {
  const suite = suiteOf('cases: [{name: a, matrix: {n: [1, 2, 3, 4, 5, 6, 7, 8]}, run: "true"}]');
  suite.write({ 'reports/r.json': 'old' });
  // Past this limit on a file's size, writes fail as they do on a full disk.
  const limited = ['-c', 'ulimit -f 1; exec "$@"', 'sh', process.execPath, CLI, '--reporter', 'json=reports/r.json'];
  const { status, stderr } = spawnSync('sh', limited, { ...suite.spawnOptions(), encoding: 'utf8' });
  expect([1, 2]).toContain(status);
  expect(stderr).toContain('r.json');
  expect(stderr).not.toMatch(/^\s+at /m);
  expect([suite.read('reports/r.json'), fs.readdirSync(suite.path('reports'))]).toEqual(['old', ['r.json']]);
});

test('a full temporary folder stops the run with a remedy, and is left as it was', () => {
  const suite = suiteOf('cases: [{name: a, run: "true"}]');
  const limited = ['-c', 'ulimit -f 0; exec "$@"', 'sh', process.execPath, CLI];
  const { status, stderr } = spawnSync('sh', limited, { ...suite.spawnOptions(), encoding: 'utf8' });
  expect([status, fs.readdirSync(path.join(suite.home, `tmp/run-specs-${process.getuid!()}`))]).toEqual([2, []]);
  expect(stderr).toContain('--basetemp');
});

test('a report sent to /dev/stdout is added to what is there', () => {
  const suite = suiteOf('cases: [{name: a, run: "true"}]');
  const args = [CLI, '--reporter', 'junit=/dev/stdout'];
  expect(suite.cli(args.slice(1)).stdout).toContain('<testsuite');
  spawnSync(
    'sh',
    ['-c', '{ echo before; "$@"; echo after; } > log', 'sh', process.execPath, ...args],
    suite.spawnOptions(),
  );
  expect(suite.read('log')).toMatch(/^before\n[^]*<testsuite[^]*after\n$/);
});

test('a run ends quietly when its reader goes away', async () => {
  const suite = suiteOf(`cases: [{name: a, matrix: {n: [${[...Array(30).keys()]}]}, run: "true"}]`);
  const runner = spawn(process.execPath, [CLI, '-v'], suite.spawnOptions());
  runner.stdout.destroy();
  const errors = runner.stderr.toArray();
  await once(runner, 'close');
  expect((await errors).join('')).toBe('');
});

test('other runs leave a live run alone, and prune it once it has crashed', async () => {
  const suite = suiteOf(yaml`
    cases:
      - {name: slow, run: 'echo "$PWD" >> "$TRACE"; sleep 600'}
      - {name: quick, run: exit 1}
  `);
  const { runner, exit } = await startUntil(suite, 1, ['-k', 'slow']);
  const kept = [1, 2, 3, 4].map(() => suite.report(['-k', 'quick']).results.quick!.srcdir!);
  expect([...suite.trace(), ...kept].map(fs.existsSync)).toEqual([true, false, true, true, true]);
  runner.kill('SIGKILL');
  await exit;
  suite.report(['-k', 'quick']);
  expect(suite.trace().map(fs.existsSync)).toEqual([false]);
});

test('a temporary folder that cannot be trusted stops the run before any case', () => {
  const suite = suiteOf('cases: [{name: a, run: echo ran >> "$TRACE"}]');
  fs.symlinkSync(suite.root, path.join(suite.home, `tmp/run-specs-${process.getuid!()}`));
  const { status, stderr } = suite.cli();
  expect([status, suite.trace()]).toEqual([2, []]);
  expect(stderr).toContain('--basetemp');
});
