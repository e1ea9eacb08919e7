import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { spliced } from '../../src/common/text.js';
import type { Value } from '../../src/expect/proposal.js';
import { appendCase } from '../../src/rewrite/append.js';
import { replacement, rewritten } from '../../src/rewrite/replace.js';
import { EditableFile } from '../../src/rewrite/spec-file.js';
import { SpecText } from '../../src/rewrite/spec-text.js';
import { escaped } from '../../src/rewrite/styles.js';
import { valueOf, type Data } from '../../src/syntax/tree.js';
import { tempFolder } from '../support/folder.js';

const PIECES = [...'\n\n\n  \t\r:-?[]{},&*!|>"\'#%@`\\$a1\0\x1b\x85\u00a0\u2028\ufeff😀', ': ', ' #', '${{', '}}'];
const WORDS = ['word', 'null', 'true', '3.10', '.inf', '---', '...', '<<', '~', '0x1F'];
const texts = fc.array(fc.constantFrom(...PIECES, ...WORDS), { maxLength: 8 }).map((parts) => parts.join(''));
const lines = fc
  .array(fc.constantFrom('a', 'b c', ' d', '\te', '', '', 'f ', '# g', '  '))
  .map((all) => all.join('\n'));
const { data } = fc.letrec<{ data: Data }>((tie) => ({
  data: fc.oneof(
    { maxDepth: 2 },
    fc.oneof(texts, lines, fc.constantFrom(null, true, 0, -1.5, 1e-7)),
    fc.array(tie('data'), { maxLength: 3 }),
    fc.dictionary(texts, tie('data'), { maxKeys: 2, noNullPrototype: true }),
  ),
}));

/** Each follows `v:` in a block mapping at column 2. */
const OLD_VALUES = [
  ...[
    ' old',
    ' 3',
    " 'old'",
    ' "old"',
    ' &x old',
    ' !!str old',
    '\n    old',
    ' one\n    two',
    '',
    ' [1, 2]',
    ' {k: 1}',
  ],
  ...['|', '|-', '|+', '>', '>-', '|2', '|-2', '|  # why'].map((header) => ` ${header}\n    old\n    lines`),
  ...[
    ' |\n        deep',
    ' |',
    ' old  # why',
    '  # why',
    '\n  - 1\n  - 2',
    '\n    - 1',
    '\n    k: 1\n    l: |\n      x',
  ],
];
const ENDINGS = ['', '\n', '\n\n', '\n  w: 2\n', '\n\n  w: 2', '\n # near\n  w: 2\n', '\n\n# end\nz: 1\n'];
const specs = fc.constantFrom(
  ...OLD_VALUES.flatMap((old) => ENDINGS.map((ending) => `# top\na:\n  u:   1\n  v:${old}${ending}`)),
);
const oddSpecs = fc.constantFrom(
  ...['a: {v: old,  w: 2} # c', "a: {\n  v: 'old'\n}", 'a:\n  v: old\n      # deep\n'],
  ...['{"a": {"v": 1, "w": 2}}', '{\n\t"a": {"v": "old"}\n}\n'],
);

function withValue(text: string, value: Value) {
  const spec = new SpecText('a.yaml', text);
  const one = replacement(spec, valueOf(valueOf(spec.tree, 'a'), 'v')!, value);
  return { splices: one.splices, text: rewritten(spec, [one])?.text };
}

test('any value can replace one in any style, and the rest of the file stays', () => {
  const values = fc.oneof(fc.record({ text: fc.oneof(texts, lines) }), fc.record({ data }));
  fc.assert(
    fc.property(fc.oneof(specs, specs, specs, oddSpecs), values, (before, value) => {
      // A tag would contradict the new type.
      fc.pre(!('data' in value && before.includes('!!str')));
      const after = withValue(before, value).text ?? 'refused';
      const read = parse(after, { schema: 'data' in value ? 'core' : 'failsafe' }).a.v;
      if ('data' in value) expect(read).toEqual(escaped(value.data));
      else expect(read.replace(/\n$/, '')).toBe(escaped(value.text).replace(/\n$/, ''));
      expect(after.startsWith(before.slice(0, before.indexOf('v') + 2))).toBe(true);
      for (const kept of before.match(/# \w+|w: 2|z: 1/g) ?? []) expect(after).toContain(kept);
      if (before.startsWith('{')) expect(JSON.parse(after).a.v).toEqual(read);
    }),
    { numRuns: 500 },
  );
});

test.each([
  ['old', 'new\n', 'new'],
  ['old', '3.10', '3.10'],
  ['old', 'a: b', "'a: b'"],
  ['old', 'null', "'null'"],
  ['old', '', "''"],
  ['old', '${{ x }}', '$${{ x }}'],
  ['old #1', 'new', "'new' #1"],
  ['old  # c', 'a\nb\n', '|  # c\n    a\n    b'],
  ['old', 'a \nb\n', '"a \\nb"'],
  ["'old'", "it's", "'it''s'"],
  ['"old\\n"', 'new', '"new\\n"'],
  ['|-\n      old', 'a\nb\n', '|-\n      a\n      b'],
  ['|\n    old', 'new', '|\n    new'],
  ['|\n    old', ' a\n\n', '|2+\n     a\n'],
  ['>\n    old', 'a\nb\n', '>\n    a\n\n    b'],
  ['| # c\n    old', 'a\x07', '"a\\u0007\\n" # c'],
])('%j for %j becomes %j', (old, text, written) => {
  expect(withValue(`a:\n  v: ${old}\nz: 1\n`, { text }).text).toBe(`a:\n  v: ${written}\nz: 1\n`);
});

test('a collection keeps its comments, or is refused', () => {
  const before = 'a:\n  v:\n    k: 1 # one\n    l: [x,   y]\n';
  expect(withValue(before, { data: { l: ['x', 'z'], k: 1 } }).text).toBe(before.replace('y', 'z'));
  expect(() => withValue(before, { data: { k: 1 } })).toThrow('comment');
});

test('a change that an alias would carry elsewhere is refused', () => {
  expect(withValue('a:\n  v: [&x 1]\nz: *x\n', { data: [2] }).text).toBeUndefined();
});

test('a file keeps its encoding, its mark and each line end', () => {
  const file = path.join(tempFolder(), 'a.yaml');
  const encoders = fc.constantFrom(
    (text: string) => Buffer.from(text),
    (text: string) => Buffer.from(`\ufeff${text}`),
    (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le'),
    (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  );
  const ends = fc.array(fc.constantFrom('\n', '\r\n', '\r'), { minLength: 4, maxLength: 4 });
  fc.assert(
    fc.property(encoders, ends, (encode, [a, b, c, d]) => {
      fs.writeFileSync(file, encode(`# é😀${a}a:${b}  v: old # c${c}z: 1${d}`));
      const disk = new EditableFile(file);
      disk.write(withValue(disk.text, { text: 'ü\n😀\n' }).splices);
      expect(fs.readFileSync(file)).toEqual(encode(`# é😀${a}a:${b}  v: | # c${c}    ü${c}    😀${c}z: 1${d}`));
    }),
    { numRuns: 40 },
  );
});

test('any case can be added to any list of cases, and the old text stays around it', () => {
  const files = fc.constantFrom(
    ...[
      '',
      '# only this',
      'defaults: {}',
      'cases:',
      'cases: []\n',
      'cases: [{name: a},]',
      '{"cases": [\n  {"name": "a"}\n]}',
    ],
    ...['cases:\n- name: a\n# end', 'cases:\n    - name: a\n\ndefaults: {}\n', '---\ncases:\n  - name: a\n...\n'],
    ...[
      'cases:\n  - run: |+\n      a\n',
      'cases:\n  - run: |+\n      a\n\ndefaults: {}',
      'cases:\n  - run: |\n      a',
    ],
  );
  fc.assert(
    fc.property(files, fc.oneof(texts, lines), data, (before, name, value) => {
      const body = escaped({ name, expect: { value } });
      const splice = appendCase(new SpecText('a.yaml', before), body);
      const old = parse(before);
      expect(splice.end).toBe(splice.start);
      expect(parse(spliced(before, [splice]))).toEqual({ ...old, cases: [...(old?.cases ?? []), body] });
    }),
    { numRuns: 200 },
  );
});
