import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { groupBy } from '../../src/common/collections.js';
import { graphOf } from '../../src/plan/sharing/graph.js';
import { makePlan, planDigest, type PlanOptions } from '../../src/plan/plan.js';
import { toJson } from '../../src/syntax/tree.js';
import { yaml } from '../support/folder.js';
import { generatedSuite } from '../support/generated-suite.js';
import { casesFile, nameOf, planned } from '../support/planning.js';

const CONFIG = yaml`
  tools: {scratch: {command: [ls, "\${{ tmpdir }}"]}}
  fixtures:
    each: {setup: echo}
    once: {scope: suite, setup: mktemp -d}
    twin: {scope: suite, setup: mktemp -d}
`;

/** The cases' names, with those of one sandbox joined. */
async function sandboxes(cases: string[], other: string[] = ['{name: z, run: echo}']) {
  const { suite, codes } = await planned({
    'run-specs.yaml': CONFIG,
    'specs/a.yaml': casesFile(...cases),
    'specs/b.yaml': casesFile(...other),
  });
  expect(codes).toEqual([]);
  const groups = [...groupBy(suite.cases, ({ sandbox }) => sandbox).values()];
  return groups
    .map((group) => `${group[0].sandbox.sharing} ${group.map(nameOf).join(' ')}`)
    .filter((it) => it !== 'private z');
}

test.each([
  ['', 'minimal', 'it only builds and checks'],
  ['steps: [{if: false, run: echo}, build: {}], uses: once', 'minimal', 'it only builds and checks'],
  ['run: echo', 'always', 'it runs a command'],
  ['steps: [build: {}, touch: f]', 'always', 'it edits its sources'],
  ['steps: [build: {}, build: {}]', 'always', 'it builds more than once'],
  ['freshenv: true', 'always', 'it sets freshenv'],
  ['steps: [build: {force_all: true}]', 'always', 'it sets force_all'],
  ['uses: each', 'always', 'it uses the case fixture "each"'],
  ['env: {T: "${{ tmpdir }}"}', 'always', 'it refers to tmpdir'],
  ['expect: {files: {<tmpdir>/left: {exists: false}}}', 'always', 'it refers to tmpdir'],
  ['expect_each: {files: {"${{ tmpdir }}/*": {exists: false}}}', 'always', 'it refers to tmpdir'],
  ['expect_each: {stdout: {not_contains: "${{ tmpdir }}"}}', 'minimal', 'it only builds and checks'],
  ['tool: scratch', 'always', 'it refers to tmpdir'],
  ['srcdir: d, isolation: always', 'always', 'as marked'],
  ['srcdir: d, isolation: grouped', 'srcdir', 'it names "d"'],
])('with {%s} the isolation is %s', async (markers, isolation, reason) => {
  const { named } = await planned({ 'run-specs.yaml': CONFIG, 'specs/a.yaml': casesFile(`{name: x, ${markers}}`) });
  expect(named('x')).toMatchObject({ isolation, reason });
});

describe('who shares a sandbox', () => {
  test('minimal: the cases of one file with equal inputs', async () => {
    const cases = [
      '{name: a, tags: [p, q]}',
      '{name: b, tags: [q, p], timeout: 1s}',
      '{name: c}',
      '{name: d, isolation: minimal, run: echo, testroot: root}',
    ];
    expect(await sandboxes(cases, ['{name: e}'])).toEqual(['build a b', 'build c', 'replicas d', 'build e']);
  });

  test('shared_result: the cases of any file, for each builder', async () => {
    const cases = [
      '{name: a, shared_result: s}',
      '{name: b, shared_result: s, builder: text}',
      '{name: c, shared_result: t}',
    ];
    expect(await sandboxes(cases, ['{name: d, shared_result: s}'])).toEqual(['build a d', 'build b', 'build c']);
  });

  test('not cases whose builds get the values of different fixtures, however alike', async () => {
    const cases = ['once', 'once', 'twin'].map((name, i) => `{name: c${i}, env: {D: "\${{ fixtures.${name} }}"}}`);
    expect(await sandboxes(cases)).toEqual(['build c0 c1', 'build c2']);
  });

  test('grouped: the variants with equal inputs, at once if only their checks differ', async () => {
    const grouped = 'isolation: grouped, matrix: {v: [1, 2]}';
    expect(
      await sandboxes([
        `{name: a, ${grouped}, run: echo, expect: {stdout: "\${{ matrix.v }}"}}`,
        `{name: b, ${grouped}, run: "echo \${{ matrix.v }}"}`,
        `{name: c, ${grouped}, steps: [{if: matrix.v == 1, build: {}}, run: echo]}`,
        `{name: d, ${grouped}, env: {V: "\${{ matrix.v }}"}}`,
      ]),
    ).toEqual([
      'steps a[v=1] a[v=2]',
      'sequence b[v=1] b[v=2]',
      'sequence c[v=1] c[v=2]',
      'sequence d[v=1]',
      'sequence d[v=2]',
    ]);
  });
});

test("grouped variants that differ only in a step's name run their steps once", async () => {
  const steps = 'steps: [{name: "with ${{ matrix.v }}", run: echo}]';
  expect(await sandboxes([`{name: a, isolation: grouped, matrix: {v: [1, 2]}, ${steps}}`])).toEqual([
    'steps a[v=1] a[v=2]',
  ]);
});

describe('selection', () => {
  const files = {
    'specs/a.yaml': casesFile('{name: Base, marks: slow}', '{name: loop, srcdir: d, matrix: {v: [1, 2, 3]}}'),
    'specs/sub/b.yaml': casesFile('{name: top, needs: "specs/a.yaml::Base", marks: [net]}', '{name: topmost}'),
  };

  test.each<[PlanOptions, string[]]>([
    [{ keywords: ['BASE'] }, ['Base']],
    [{ marks: 'net and not slow' }, ['Base', 'top']],
    [{ targets: [{ path: 'specs/sub' }] }, ['Base', 'top', 'topmost']],
    [{ targets: [{ path: 'specs/sub/b.yaml', name: 'top' }] }, ['Base', 'top']],
    [{ targets: [{ path: 'specs/a.yaml', name: 'loop[v=2]' }] }, ['loop[v=1]', 'loop[v=2]']],
    [{ targets: [{ path: 'specs/a.yaml', name: 'loop' }], keywords: ['v=1'] }, ['loop[v=1]']],
    [{ targets: [{ path: 'specs/su' }] }, []],
    [{ lastFailed: new Set(['specs/sub/b.yaml::top']) }, ['Base', 'top']],
    [{ lastFailed: new Set(['specs/a.yaml::gone']), keywords: ['most'] }, ['topmost']],
  ])('%j', async (options, names) => {
    expect(makePlan((await planned(files)).suite, options).cases.map(nameOf)).toEqual(names);
  });
});

test('the digest follows the specs and the selection, not the checkout or the shard', async () => {
  const digest = async (command: string, options?: PlanOptions) => {
    const { suite, project } = await planned(casesFile(`{name: a, run: "${command} \${{ root }}"}`, '{name: b}'));
    return planDigest(makePlan(suite, options), project);
  };
  const original = await digest('echo');
  expect(await digest('echo', { shard: { index: 2, total: 2 } })).toBe(original);
  expect(await digest('ls')).not.toBe(original);
  expect(await digest('echo', { keywords: ['::a'] })).not.toBe(original);
});

test("a step's `if` does not move cases between shards, and the digest shows when sharing differs", async () => {
  const spec = casesFile(
    '{name: a, steps: [run: echo, {run: echo, if: env.S}]}',
    '{name: b, steps: [run: echo, {run: echo, if: "!env.S"}]}',
    '{name: c, matrix: {i: [1, 2]}, confoverrides: {v: "${{ matrix.i }}"}}',
  );
  const shard = async (text: string, env = {}) => {
    const { suite, project } = await planned(text, env);
    const plan = makePlan(suite, { shard: { index: 1, total: 2 } });
    return [plan.cases.map(nameOf), planDigest(plan, project)];
  };
  expect(await shard(spec, { S: '1' })).toEqual(await shard(spec));
  const shared = casesFile('{name: a, env: {V: "${{ env.S }}"}}', '{name: b, env: {V: 1}}');
  expect((await shard(shared, { S: '1' }))[1]).not.toBe((await shard(shared, { S: '2' }))[1]);
});

test('a chain as long as the suite is planned without recursion', async () => {
  const { suite, codes } = await planned(
    casesFile(`{name: x, srcdir: d, run: echo, matrix: {v: [${[...Array(20_000).keys()]}]}}`),
  );
  expect(codes).toEqual([]);
  expect(graphOf(makePlan(suite, { keywords: ['v=19999'] }))).toHaveLength(20_001);
});

describe('for any suite', () => {
  const forAny = (check: (found: Awaited<ReturnType<typeof planned>>) => void) =>
    fc.assert(
      fc.asyncProperty(generatedSuite(1, 25), async (files) => {
        const found = await planned(files);
        expect(found.diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
        check(found);
      }),
      { numRuns: 60 },
    );

  test('the graph has every case and no cycle', () =>
    forAny(({ suite }) => {
      const nodes = graphOf(makePlan(suite));
      expect(nodes.filter(({ kind }) => kind === 'case').map(({ id }) => id)).toEqual(suite.cases.map(({ id }) => id));
      const done = new Set<string>();
      for (let before = -1; done.size > before;) {
        before = done.size;
        for (const { id, needs } of nodes) if (needs.every((need) => done.has(need))) done.add(id);
      }
      expect(done.size).toBe(nodes.length);
    }));

  test('two cases share a build only if their inputs are equal', () =>
    forAny(({ suite }) => {
      for (const group of groupBy(suite.cases, ({ sandbox }) =>
        sandbox.sharing === 'build' ? sandbox : undefined,
      ).values()) {
        const inputs = group.map(({ markers, needs, locks, fixtures }) =>
          JSON.stringify([
            toJson(markers.confoverrides!.value),
            needs.toSorted(),
            locks.toSorted(),
            fixtures.map(({ name }) => name).sort(),
          ]),
        );
        expect(new Set(inputs).size).toBe(1);
      }
    }));

  test('shards cover it exactly, and split no sandbox and no chain', () =>
    forAny(({ suite }) => {
      for (const total of [1, 2, 3, 7]) {
        const shards = Array.from(
          { length: total },
          (_, i) => makePlan(suite, { shard: { index: i + 1, total } }).cases,
        );
        expect(
          shards
            .flat()
            .map(({ id }) => id)
            .sort(),
        ).toEqual(suite.cases.map(({ id }) => id).sort());
        for (const cases of shards) {
          const tied = suite.cases.filter((one) =>
            cases.some(({ sandbox, needs }) => sandbox === one.sandbox || needs.includes(one.id)),
          );
          expect(tied).toEqual(cases);
        }
      }
    }));
});
