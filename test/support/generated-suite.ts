import fc from 'fast-check';

// Suites that the planner accepts, with every kind of sharing. Their cases really pass and fail, for reasons of
// their own: a build's output shows its inputs, and some cases write where they must not.

const KINDS = [
  'build',
  'reader',
  'vandal',
  'unbuilt',
  'shared',
  'edit',
  'grouped',
  'loop',
  'srcdir',
  'command',
] as const;

const sketch = fc.record({
  kind: fc.constantFrom(...KINDS),
  file: fc.constantFrom('a', 'b'),
  setting: fc.constantFrom(1, 2),
  expected: fc.constantFrom(1, 1, 2),
  need: fc.option(fc.nat(), { nil: undefined, freq: 2 }),
  locks: fc.oneof(fc.constant([]), fc.subarray(['db', 'port'])),
  uses: fc.oneof(fc.constant([]), fc.shuffledSubarray(['wide', 'served', 'filed', 'stacked', 'probe'])),
  mark: fc.constantFrom(undefined, undefined, undefined, undefined, 'skip', 'xfail'),
});
type Sketch = typeof sketch extends fc.Arbitrary<infer T> ? T : never;

const CONFIG = {
  defaults: { tool: 'show' },
  tools: { show: { command: 'cat index.rst > "$RUN_SPECS_OUTDIR/out"; echo "$RUN_SPECS_CONFOVERRIDES"' } },
  fixtures: {
    probe: { scope: 'plan', setup: 'true' },
    wide: { scope: 'suite', setup: 'true', teardown: 'true' },
    served: { scope: 'suite', service: 'sleep 600' },
    filed: { scope: 'file', setup: 'true', uses: 'served' },
    stacked: { scope: 'file', service: 'sleep 600', uses: ['filed', 'wide'] },
  },
};

function markersOf({ kind, setting, expected }: Sketch) {
  const shown = { stdout: { contains: `"n":${expected}` } };
  const untouched = { run: 'cat index.rst', expect: { stdout: 'Root' } };
  const append = { append: { 'index.rst': 'more' } };
  return {
    build: { expect: shown },
    reader: { isolation: 'minimal', steps: [{ build: null }, untouched] },
    vandal: { isolation: 'minimal', steps: [{ build: null }, { run: 'chmod u+w index.rst; echo no > index.rst' }] },
    unbuilt: {
      isolation: 'minimal',
      testroot: 'root',
      steps: [untouched, { run: expected === 1 ? 'true' : 'mkdir new' }],
    },
    shared: { shared_result: `result-${setting}`, expect: shown, needs: null, locks: null, uses: null },
    edit: { steps: [append, { build: null }], expect: { outputs: { out: { occurs: { more: expected } } } } },
    grouped: {
      isolation: 'grouped',
      matrix: { times: [1, 2] },
      steps: [append, { build: null }],
      expect: { outputs: { out: { occurs: { more: '${{ matrix.times }}' } } } },
    },
    loop: {
      isolation: 'grouped',
      matrix: { times: [1, 2] },
      run: 'echo x >> log; test $(wc -l < log) -eq ${{ matrix.times }}',
    },
    srcdir: { srcdir: 'work', testroot: 'root', run: `echo x >> log; test $(wc -l < log) -lt ${expected + 2}` },
    command: { run: `test ${setting} -eq ${expected}` },
  }[kind];
}

function filesOf(sketches: Sketch[]) {
  const idOf = (index: number) => `specs/${sketches[index].file}.yaml::c${index}`;
  const cases = sketches.map((one, index) => {
    const lastInSrcdir =
      one.kind === 'srcdir' ? sketches.slice(0, index).findLastIndex(({ kind }) => kind === 'srcdir') : -1;
    const needs = [index > 0 && one.need !== undefined ? one.need % index : -1, lastInSrcdir].filter((at) => at >= 0);
    const listed = Object.entries({ needs: needs.map(idOf), locks: one.locks, uses: one.uses });
    return {
      name: `c${index}`,
      confoverrides: { n: one.setting },
      ...Object.fromEntries(listed.filter(([, items]) => items.length > 0)),
      ...(one.mark && { [one.mark]: 'by chance' }),
      ...markersOf(one),
    };
  });
  const files: Record<string, string> = { 'run-specs.yaml': JSON.stringify(CONFIG) };
  for (const { file } of sketches) {
    files[`specs/${file}.yaml`] = JSON.stringify({ cases: cases.filter((_, index) => sketches[index].file === file) });
  }
  return files;
}

export function generatedSuite(minLength: number, maxLength: number) {
  return fc.array(sketch, { minLength, maxLength, size: 'max' }).map(filesOf);
}
