import { describe, expect, test } from 'vitest';
import { yaml } from '../support/folder.js';
import { casesFile, planned } from '../support/planning.js';

const DEFINITIONS = yaml`
  tools:
    cmd: {command: echo}
  fixtures:
    each: {setup: echo}
    once: {scope: suite, setup: echo one}
    twin: {scope: suite, setup: echo one}
    rival: {scope: suite, setup: echo two}
    probe: {scope: plan, setup: echo}
`;
const check = (cases: string[]) => planned({ 'run-specs.yaml': DEFINITIONS, 'specs/a.yaml': casesFile(...cases) });

// The code, then the cases. The last case is the one at fault.
const REFUSED: [string, ...string[]][] = [
  ['freshenv-shared', '{name: x, shared_result: s, freshenv: true}'],
  ['freshenv-shared', '{name: x, isolation: false, steps: [build: {freshenv: true}]}'],
  ['freshenv-shared', '{name: x, isolation: minimal, matrix: {f: [false, true]}, freshenv: "${{ matrix.f }}"}'],
  ['freshenv-shared', '{name: w, shared_result: s}', '{name: x, shared_result: s, freshenv: true}'],
  ['force-all-shared', '{name: x, isolation: minimal, force_all: true}'],
  ['force-all-shared', '{name: x, shared_result: s, steps: [build: {force_all: true}]}'],
  ['srcdir-shared', '{name: x, isolation: minimal, srcdir: d}'],
  ['isolation-shared', '{name: x, shared_result: s, isolation: grouped}'],
  ['isolation-shared', '{name: x, shared_result: s, isolation: true}'],
  ['edit-shared', '{name: x, isolation: minimal, steps: [build: {}, touch: f]}'],
  ['edit-shared', '{name: x, shared_result: s, steps: [build: {}, build: {}]}'],
  ['edit-shared', '{name: x, shared_result: s, steps: [run: echo, build: {}]}'],
  ...[
    'testroot: other',
    'tool: cmd',
    'files: {f: t}',
    'env: {A: b}',
    'tags: t',
    'locks: l',
    'uses: once',
    'parallel: 2',
  ]
    .concat('steps: [build: {confoverrides: {k: v}}]', 'warningiserror: true', 'docutils_conf: x', 'verbosity: 1')
    .map((input): [string, string, string] => [
      'shared-mismatch',
      '{name: w, shared_result: s}',
      `{name: x, shared_result: s, ${input}}`,
    ]),
  ['shared-mismatch', '{name: w, shared_result: s, uses: once}', '{name: x, shared_result: s, uses: rival}'],
  ['shared-mismatch', '{name: w, shared_result: s}', '{name: x, shared_result: s, needs: w}'],
  ['shared-mismatch', '{name: x, shared_result: s, matrix: {v: [1, 2, 3]}, confoverrides: {v: "${{ matrix.v }}"}}'],
  ['srcdir-unordered', '{name: v, srcdir: d}', '{name: w, srcdir: d, needs: v}', '{name: x, srcdir: d, needs: v}'],
  ['srcdir-unordered', '{name: w, srcdir: d}', '{name: x, srcdir: d, needs: []}'],
  ['shared-mismatch', '{name: w, shared_result: s}', '{name: x, shared_result: s, tags: t, needs: []}'],
  ['srcdir-mismatch', '{name: w, srcdir: d}', '{name: x, srcdir: d, needs: w, testroot: other}'],
  ['srcdir-mismatch', '{name: w, srcdir: d}', '{name: x, srcdir: d, needs: w, testroot: false}'],
  ['scope-mismatch', '{name: x, isolation: minimal, uses: each}'],
  ['scope-mismatch', '{name: x, shared_result: s, env: {A: "${{ fixtures.each }}"}}'],
  ['scope-mismatch', '{name: x, matrix: {v: "${{ fixtures.once }}"}}'],
  ['scope-mismatch', '{name: x, skip: {if: "false && fixtures.once", reason: r}}'],
  ['scope-mismatch', '{name: x, builder: "${{ fixtures.once }}"}'],
  ['cycle', '{name: x, needs: x}'],
  ['cycle', '{name: x, srcdir: d, matrix: [{id: a, n: "x[b]"}, {id: b, n: null}], needs: "${{ matrix.n }}"}'],
  ['duplicate-case', '{name: x}', '{name: x}'],
  ['duplicate-case', '{name: x, matrix: {v: [1, "1"]}}'],
  ['duplicate-case', '{name: x}', '{name: x, matrix: {v: [1]}}'],
  ['duplicate-case', '{name: x, matrix: {v: [1]}}', '{name: "x[v=1]"}'],
  ['unknown-testroot', '{name: w, shared_result: s}', '{name: x, shared_result: s, testroot: gone}'],
  ['unknown-tool', '{name: x, tool: cdm}'],
  ['unknown-fixture', '{name: x, uses: onec}'],
  ['unknown-fixture', '{name: x, run: "echo ${{ fixtures.onec }}"}'],
  ['unknown-case', '{name: w, srcdir: d}', '{name: x, srcdir: d, needs: ww}'],
  ['unknown-case', '{name: x, needs: "specs/b.yaml::x"}'],
  ['unknown-reference', '{name: x, matrix: {v: [1]}, run: "echo ${{ matrix.w }}"}'],
  ['unknown-reference', '{name: x, run: "echo ${{ srcdri }}"}'],
  ['unknown-reference', '{name: x, run: "echo ${{ srcdir"}'],
  ['unknown-reference', '{name: x, run: "echo ${{ key }}"}'],
  ['unknown-reference', '{name: x, skip: {if: "false && platfrom", reason: r}}'],
  ['unknown-reference', '{name: x, skip: {if: srcdir, reason: r}}'],
  ['bad-pattern', '{name: x, expect: {stdout: {not_matches: "${{ srcdir }}("}}}'],
  ['srcdir-unordered', '{name: w, srcdir: d}', '{name: x, srcdir: d, skip: {if: fixtures.probe, reason: r}}'],
  [
    'shared-mismatch',
    '{name: w, shared_result: s}',
    '{name: x, shared_result: s, tags: t, xfail: {if: "has_module(\'m\')", reason: r}}',
  ],
  ['unknown-file', '{name: x, files: {f: {from: gone.txt}}}'],
  ['bad-pattern', '{name: x, skip: {if: "1 +", reason: r}}'],
  ['bad-pattern', '{name: x, matrix: {v: [1]}, run: "echo $(( ${{ matrix.v }} ))"}'],
  ['bad-pattern', '{name: x, matrix: {v: {glob: "gone/*"}}}'],
  ['bad-pattern', '{name: x, matrix: {p: [a, "("]}, expect: {stdout: {matches: "${{ matrix.p }}"}}}'],
  ['bad-pattern', '{name: x, steps: [{if: false, run: echo, expect: {stdout: {matches: "("}}}]}'],
  ['path-escape', '{name: x, files: {/etc/f: t}}'],
  ['path-escape', '{name: x, srcdir: ../d}'],
  ['path-escape', '{name: x, run: echo, cwd: a/../..}'],
  ['path-escape', '{name: x, steps: [remove: [f, ../f]]}'],
  ['path-escape', '{name: x, steps: [replace: {path: "${{ outdir }}/../../f", old: a, new: b}]}'],
  ['path-escape', '{name: x, steps: [write: {"${{ root }}/f": t}]}'],
  ['schema', '{name: x, srcdir: docs/source}'],
  ['schema', '{name: x, tool: cmd, expect: {status: built}}'],
  ['schema', '{name: x, run: echo, expect: {warnings: ""}}'],
  ['schema', '{name: x, steps: [touch: f], expect: {stdout: ""}}'],
  ['schema', '{name: x, matrix: {v: [[]]}, expect: {stdout: {contains: "${{ matrix.v }}"}}}'],
  ['schema', '{name: x, matrix: {v: [soon]}, timeout: "${{ matrix.v }}"}'],
  ['unused-marker', '{name: x, run: echo, tags: t}'],
  ['unused-marker', '{name: x, tool: cmd, warningiserror: true}'],
  ['unused-marker', '{name: x, srcdir: d, retries: 1}'],
  ['lossy-scalar', '{name: x, matrix: {v: [3.10]}, confoverrides: {release: "${{ matrix.v }}"}}'],
];

const ACCEPTED: string[][] = [
  ['{name: x, shared_result: s, freshenv: false, force_all: false, isolation: minimal}'],
  ['{name: x, shared_result: s, steps: [{if: false, touch: f}, build: {}, run: echo, run: echo]}'],
  ['{name: w, shared_result: s}', '{name: x, shared_result: s, builder: text, timeout: 5s, testroot: root}'],
  ['{name: w, shared_result: s, env: {A: 1, B: 2}}', '{name: x, shared_result: s, env: {B: "2", A: "1"}}'],
  [
    '{name: w, shared_result: s, confoverrides: {k: v}}',
    '{name: x, shared_result: s, steps: [build: {confoverrides: {k: v}}]}',
  ],
  ['{name: w, shared_result: s, uses: once}', '{name: x, shared_result: s, uses: twin}'],
  [
    '{name: w, shared_result: s, confoverrides: {a: true, b: 16}}',
    '{name: x, shared_result: s, confoverrides: {a: True, b: 0x10}}',
  ],
  ['{name: w, srcdir: d}', '{name: x, srcdir: d, needs: "${{ fixtures.probe }}"}'],
  ['{name: x, matrix: [{a: 1}, {slow: true}], skip: {if: matrix.slow, reason: r}}'],
  ['{name: w, shared_result: s}', '{name: x, shared_result: s, run: echo}'],
  ['{name: x, srcdir: d, needs: v}', '{name: v, needs: w}', '{name: w, srcdir: d}'],
  ['{name: w, srcdir: d, isolation: always}', '{name: x, srcdir: d, isolation: always}'],
  ['{name: w, srcdir: d, matrix: {v: [1, 2]}}', '{name: x, srcdir: d, needs: w, testroot: root}'],
  ['{name: x, steps: [write: {"${{ outdir }}/f": t, a/../b: t, "..c": t}]}'],
  ['{name: w, matrix: {v: "${{ fixtures.probe }}"}, testroot: "${{ matrix.v }}"}', '{name: x, needs: "w[v=1]"}'],
  ['{name: x, run: [echo, "${{ env.UNSET }}"], timeout: "${{ env.UNSET }}"}'],
  ['{name: x, run: "echo $RUN_SPECS_BUILDER", builder: text}'],
  ['{name: x, steps: [build: {}, run: echo], expect: {status: {contains: built}}}'],
];

describe('a conflict is reported once, on the line of the case at fault', () => {
  test.each(REFUSED.map(([code, ...cases]) => [code, cases.join(' '), cases] as const))(
    '%s: %s',
    async (code, _, cases) => {
      const { diagnostics } = await check(cases);
      expect(diagnostics.map(({ code, at }) => [code, at.file, at.line])).toEqual([
        [code, 'specs/a.yaml', cases.length + 1],
      ]);
      expect(diagnostics[0].help).not.toBe('');
    },
  );
});

describe('what only looks like a conflict is accepted', () => {
  test.each(ACCEPTED.map((cases) => [cases.join(' '), cases] as const))('%s', async (_, cases) => {
    expect((await check(cases)).diagnostics).toEqual([]);
  });
});

test('a conflict with a default points at the case, and names the default', async () => {
  const { diagnostics } = await planned({
    'run-specs.yaml': 'defaults:\n  freshenv: true\n',
    'specs/a.yaml': casesFile('{name: x, shared_result: s}', '{name: y, shared_result: s, freshenv: null}'),
  });
  expect(diagnostics).toMatchObject([
    {
      at: { file: 'specs/a.yaml', line: 2, column: 15 },
      notes: [{ message: 'freshenv is inherited from', at: { file: 'run-specs.yaml', line: 2 } }],
      help: 'remove `shared_result`, or set `freshenv: null` on this case',
    },
  ]);
});

test('tools are compared by definition, not by name', async () => {
  const file = (name: string, command: string) =>
    `tools: {${name}: {command: ${command}}}\n${casesFile(`{name: x, tool: ${name}, shared_result: s}`)}`;
  expect((await planned({ 'specs/a.yaml': file('t', 'one'), 'specs/b.yaml': file('u', 'one') })).codes).toEqual([]);
  const { codes } = await planned({ 'specs/a.yaml': file('t', 'one'), 'specs/b.yaml': file('t', 'two') });
  expect(codes).toEqual(['shared-mismatch']);
});

test('a cycle gives its whole path', async () => {
  const { diagnostics } = await planned({
    'specs/a.yaml': casesFile('{name: p, needs: q}', '{name: q, needs: "specs/b.yaml::r"}'),
    'specs/b.yaml': casesFile('{name: r, needs: "specs/a.yaml::p"}'),
  });
  expect(diagnostics.map(({ message }) => message.split(': ')[1])).toEqual([
    'specs/a.yaml::p -> specs/a.yaml::q -> specs/b.yaml::r -> specs/a.yaml::p',
  ]);
});

test('fixtures that cannot work are reported with both sides, used or not', async () => {
  const { diagnostics } = await planned(yaml`
    fixtures:
      narrow: {scope: file, setup: echo}
      wide: {scope: suite, setup: 'echo \${{ fixtures.narrow }}'}
      hen: {uses: egg}
      egg: {uses: hen}
      folder: {scope: file, setup: 'echo \${{ srcdir }}'}
      server: {service: serve, ready: '('}
    cases:
      - {name: x, uses: [wide, hen, folder, server]}
  `);
  expect(
    diagnostics.sort((a, b) => a.at.line - b.at.line).map(({ code, at, notes }) => [code, at.line, notes[0]?.at?.line]),
  ).toEqual([
    ['scope-mismatch', 3, 2],
    ['cycle', 4, 5],
    ['unknown-reference', 6, undefined],
    ['bad-pattern', 7, undefined],
  ]);
});

test('an unknown name comes with the nearest one', async () => {
  const { diagnostics } = await check([
    '{name: first, testroot: ohter, tool: cdm, uses: onec}',
    '{name: second, needs: frist, matrix: {word: [a]}, run: "echo ${{ word }} ${{ matrix.wrod }}"}',
  ]);
  const hints = diagnostics.map(({ help }) => /^did you mean `(.*)`\?$/.exec(help)?.[1]);
  expect(hints.sort()).toEqual(['cmd', 'first', 'matrix.word', 'once', 'other', 'word']);
});

test('an error in one case hides none in another, and causes none', async () => {
  const { codes } = await planned({
    'specs/a.yaml': casesFile('{name: x, expekt: {}}', '{name: y, needs: [x, "specs/b.yaml::z"], tool: gone}'),
    'specs/b.yaml': 'cases: [',
  });
  expect(codes.sort()).toEqual(['schema', 'unknown-tool', 'yaml']);
});

test('a cycle or an unknown reference hides no conflict beside it', async () => {
  const { codes } = await check([
    '{name: loop, needs: loop}',
    '{name: a, srcdir: d, run: "echo ${{ nope }}"}',
    '{name: b, srcdir: d}',
    '{name: c, shared_result: s, expect: {stdout: "${{ nope }}"}}',
    '{name: d, shared_result: s, tags: t}',
  ]);
  expect(new Set(codes)).toEqual(new Set(['cycle', 'unknown-reference', 'srcdir-unordered', 'shared-mismatch']));
});

test('tools and fixtures are checked even if no case uses them', async () => {
  const { diagnostics, incomplete } = await planned(yaml`
    tools: {t: {command: ["\${{ python.executable }}", "\${{ matrix.any }}"], warnings: '('}}
    fixtures: {f: {setup: 'echo \${{ nope }}'}}
    cases: [{name: x}]
  `);
  expect([diagnostics.map(({ code }) => code), incomplete]).toEqual([['bad-pattern', 'unknown-reference'], false]);
});

test('the default test root may be missing only for a case with files', async () => {
  const { diagnostics } = await planned({
    'run-specs.yaml': 'testroots: {default: gone}\n',
    'specs/a.yaml': casesFile('{name: x, files: {index.rst: t}}', '{name: y, run: echo}', '{name: z}'),
  });
  expect(diagnostics.map(({ code, at }) => [code, at.line])).toEqual([['unknown-testroot', 4]]);
});

test('matrices past the limits are refused before they are expanded', async () => {
  const matrix = (axes: number) => `{${Array.from({ length: axes }, (_, i) => `a${i}: [0,1,2,3,4,5,6,7,8,9]`).join()}}`;
  expect((await planned(casesFile(`{name: x, matrix: ${matrix(400)}}`))).codes).toEqual(['limit']);
  const many = Array.from({ length: 6 }, (_, i) => `{name: x${i}, matrix: ${matrix(5)}}`);
  expect((await planned(casesFile(...many))).codes).toEqual(['limit']);
});
