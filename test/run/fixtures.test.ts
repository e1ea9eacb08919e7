import { expect, test } from 'vitest';
import { yaml } from '../support/folder.js';
import { expectOutcomesAsNamed, isAlive, Suite } from '../support/suite.js';

const suiteOf = (spec: string, more = {}) => new Suite({ 'specs/a.yaml': spec, ...more });
const traced = (name: string) => `setup: 'echo up:${name} >> "$TRACE"', teardown: 'echo down:${name} >> "$TRACE"'`;

test('each scope is set up once, however many workers there are', () => {
  const spec = 'cases: [{name: passed, matrix: {i: [1, 2, 3]}, uses: [each, filed, wide, early], run: echo}]';
  const suite = suiteOf(spec, {
    'specs/b.yaml': spec,
    'run-specs.yaml': yaml`
      fixtures:
        each: {${traced('each')}}
        filed: {scope: file, ${traced('filed')}}
        wide: {scope: suite, ${traced('wide')}}
        early: {scope: plan, ${traced('early')}}
    `,
  });
  expectOutcomesAsNamed(suite.report(['-j', '4']), 6);
  const trace = suite.trace();
  const count = (line: string) => trace.filter((one) => one === line).length;
  expect(['up:filed', 'down:filed', 'up:each', 'down:each'].map(count)).toEqual([2, 2, 6, 6]);
  expect([...trace.slice(0, 2), ...trace.slice(-2), trace.length]).toEqual([
    'up:early',
    'up:wide',
    'down:wide',
    'down:early',
    20,
  ]);
});

test('values reach commands, files, settings and checks, as data', () => {
  const suite = suiteOf(
    yaml`
      fixtures:
        conf: {scope: suite, format: json, setup: [cat, conf.json]}
        here: {setup: 'cat seed; echo " $WORD $OWN \${{ matrix.n }}"', env: {OWN: "\${{ fixtures.conf.codes[0] }}"}}
        made: {scope: file, setup: echo thing, teardown: 'echo \${{ fixtures.made }} >> "$TRACE"'}
      cases:
        - name: passed
          matrix: {n: [1]}
          uses: made
          env: {WORD: word}
          files: {seed: grown, late: "\${{ fixtures.here }}"}
          run: echo \${{ fixtures.conf.text }}; exit 7
          expect: {exit_code: "\${{ fixtures.conf.codes }}", stdout: '$(id) $\${{ root }}', files: {late: grown word 7 1}}
        - {name: failed path, run: 'echo \${{ fixtures.conf.txet }}'}
        - {name: failed empty check, run: echo, expect: {stdout: {contains: "\${{ fixtures.conf.none }}"}}}
    `,
    { 'conf.json': '{"text": "$(id) ${{ root }}", "codes": [7, 8], "none": []}' },
  );
  const { results } = expectOutcomesAsNamed(suite.report(), 3);
  expect(results['failed path'].message).toContain('did you mean `text`?');
  expect(suite.trace()).toEqual(['thing']);
});

test('a failed setup is not torn down, but all before it are, and every teardown error is reported', () => {
  const suite = suiteOf(yaml`
    fixtures:
      first: {setup: echo, teardown: 'echo first >> "$TRACE"; echo cannot; exit 4'}
      second: {setup: echo, teardown: sleep 600, timeout: 2s}
      broken: {setup: echo why >&2; exit 3, teardown: echo broken >> "$TRACE"}
      never: {${traced('never')}}
      garbled: {scope: suite, format: json, setup: echo oops}
    cases:
      - {name: error broken, uses: [first, second, broken, never], run: echo}
      - {name: error garbled, uses: garbled, files: {index.rst: x}}
  `);
  const { results, errors } = expectOutcomesAsNamed(suite.report(), 2);
  expect(results['error broken'].message).toMatch(/"broken" \(specs\/a\.yaml:4:3\).*code 3.*\nwhy/);
  expect(results['error garbled'].message).toContain('did not print JSON');
  expect(errors.map(({ fixture, message }) => `${fixture}: ${message}`)).toEqual([
    'second: its teardown timed out after 2s',
    'first: its teardown exited with code 4; it printed:\ncannot',
  ]);
  expect(suite.trace()).toEqual(['first']);
});

test('what a setup starts in the background lives until its teardown has run', () => {
  const suite = suiteOf(yaml`
    fixtures:
      daemon: {scope: suite, setup: 'sleep 600 & echo $! | tee "$TRACE"', teardown: 'kill -0 \${{ fixtures.daemon }}'}
    cases:
      - {name: passed, run: 'kill -0 \${{ fixtures.daemon }}'}
  `);
  expectOutcomesAsNamed(suite.report(), 1);
  expect(suite.trace().map(isAlive)).toEqual([false]);
});

test('a service is awaited to the end of its line, drained, and stopped with its group', () => {
  const suite = suiteOf(yaml`
    fixtures:
      api:
        scope: suite
        ready: 'port (?P<port>\d+)'
        service: |
          sleep 600 & echo $! >> "$TRACE"
          printf 'port \033[1m12' >&2; sleep 0.05; echo 34 >&2
          yes | head -c 30000000; touch drained; wait
    cases:
      - name: passed
        run: until test -e \${{ root }}/drained; do sleep 0.02; done; echo \${{ fixtures.api.port }}
        expect: {stdout: 1234}
  `);
  expectOutcomesAsNamed(suite.report(), 1);
  expect(suite.trace().map(isAlive)).toEqual([false]);
});

test('a service is ready on a line that never ends, and a teardown runs though its folder was removed', () => {
  const suite = suiteOf(yaml`
    fixtures:
      dots: {service: 'printf ready; while sleep 0.1; do printf .; done', ready: ready, teardown: echo down >> "$TRACE"}
    cases:
      - {name: passed, uses: dots, run: 'cd ..; rmdir src'}
  `);
  expectOutcomesAsNamed(suite.report(), 1);
  expect(suite.trace()).toEqual(['down']);
});

test('a service that dies, never gets ready or cannot start shows why', () => {
  const suite = suiteOf(yaml`
    fixtures:
      dies: {service: echo no licence; exit 2, ready: listening}
      mute: {service: echo $$ >> "$TRACE"; echo thinking; sleep 600, ready: listening, timeout: 2s}
      absent: {service: [no-such-program]}
      frail: {scope: suite, service: echo pid $$; exec sleep 600, ready: 'pid (?<pid>\d+)'}
    cases:
      - {name: error, matrix: {name: [dies, mute, absent]}, uses: "\${{ matrix.name }}", run: echo}
      - {name: passed killer, run: 'p=\${{ fixtures.frail.pid }}; kill -9 $p; while kill -0 $p; do sleep 0.02; done'}
      - {name: failed after, needs: passed killer, uses: frail, run: sleep 0.2; exit 1}
  `);
  const { results } = expectOutcomesAsNamed(suite.report(), 5);
  expect(results['error[name=dies]'].message).toMatch(/exited with code 2 before it was ready.*\nno licence/);
  expect(results['error[name=mute]'].message).toMatch(/within 2s.*\nthinking/);
  expect(results['error[name=absent]'].message).toContain('no-such-program');
  expect(results['failed after'].message).toMatch(/the service "frail"\n +died +it was killed by SIGKILL/);
  expect(suite.trace().map(isAlive)).toEqual([false]);
});

const INVENTORY = yaml`
  fixtures:
    lab: {scope: plan, format: json, setup: 'echo up >> "$TRACE"; echo "$LAB"', teardown: echo down >> "$TRACE"}
    unasked: {scope: plan, ${traced('unasked')}}
  cases:
    - {name: passed, matrix: "\${{ fixtures.lab.rows }}", run: echo, xfail: {if: fixtures.lab.broken, reason: r}}
    - {name: other, uses: unasked, run: echo}
`;

test('a plan fixture runs once for list, plan and a run, never for lint, and is torn down each time', () => {
  const suite = suiteOf(INVENTORY);
  const env = { LAB: '{"rows": [{"id": "pi"}], "broken": false}' };
  expect(suite.cli(['lint'], { env }).stdout).toContain('lint executes nothing');
  expect(suite.trace()).toEqual([]);
  expect(suite.cli(['list'], { env }).stdout).toBe('specs/a.yaml::passed[pi]\nspecs/a.yaml::other\n');
  expect(suite.cli(['plan'], { env }).status).toBe(0);
  expectOutcomesAsNamed(suite.report(['-k', 'passed'], { env }), 1);
  expect(suite.trace().join(' ')).toBe('up down up down up down');
});

test.each([
  ['not json', 'plan-failed'],
  ['{"row": [], "broken": false}', 'unknown-reference'],
  ['{"rows": [], "broken": false}', 'schema'],
])('a plan fixture that prints %s rejects the run', (LAB, code) => {
  const suite = suiteOf(INVENTORY);
  const { status, diagnostics } = suite.report([], { env: { LAB } });
  expect([status, diagnostics.map((one) => one.code), suite.trace()]).toEqual([2, [code], ['up', 'down']]);
});

test('no plan fixture runs for a suite that is already wrong', () => {
  const suite = suiteOf(INVENTORY, { 'specs/b.yaml': 'cases: [{name: x, tool: gone}]' });
  expect([suite.cli().status, suite.trace()]).toEqual([2, []]);
});

test('questions about Python are answered by the real one, and cost only their case if there is none', () => {
  const suite = suiteOf(yaml`
    cases:
      - {name: gate, skip: {if: "has_module('sphinx') && satisfies(sphinx.version, '>=5') && !has_module('no_such')", reason: r}, run: exit 1}
      - {name: version, run: ["\${{ python.executable }}", -V], expect: {stdout: "Python \${{ python.version }}"}}
      - {name: plain, run: echo}
  `);
  expect(suite.report().outcomes).toEqual({ gate: 'skipped', version: 'passed', plain: 'passed' });
  const { outcomes, results } = suite.report(['--python', 'no-such-python']);
  expect(outcomes).toEqual({ gate: 'error', version: 'error', plain: 'passed' });
  expect(results.gate.message).toContain('no-such-python');
});
