import { refuse } from './rules.mjs';
import {
  define,
  defineKeys,
  flag,
  formed,
  key,
  mappingOf,
  natural,
  only,
  onlyOrFromMatrix,
  orListOf,
  ref,
  text,
  textOr,
  texts,
  typed,
} from './shapes.mjs';

const someTexts = { ...texts, minItems: 1 };

function matchersBy(what, matcher) {
  const propertyNames = { minLength: 1 };
  return mappingOf(`a mapping of ${what} to matcher`, ref(matcher), { minProperties: 1, propertyNames });
}

export const scrub = mappingOf('a mapping of regex to replacement', text);

const snapshot = formed(
  'true or a plain file name',
  ['boolean', 'string', 'number'],
  String.raw`^(?![. ])[^/\\:*?"<>|\x00-\x1f]*[^/\\:*?"<>|\x00-\x1f. ]$`,
  { allOf: [refuse({ const: false }, '`snapshot: false` checks nothing', 'remove it, or write `snapshot: true`')] },
);

const count = typed('a whole number or {min, max}', ['integer', 'object'], {
  minimum: 0,
  minProperties: 1,
  ...only({
    min: key(natural, 'The fewest that there may be.', 1),
    max: key(natural, 'The most that there may be.', 3),
  }),
  allOf: [
    refuse(
      { type: 'object', required: ['min'], ...only({ min: { const: 0 } }) },
      'a count of at least 0 can never fail',
      'raise `min`, or add `max`',
    ),
  ],
});

const checks = defineKeys('check', {
  equals: key(text, 'The text is equal, one final newline aside. `""` means empty.', 'done'),
  contains: key(someTexts, 'This text, or every one in the list, is there.', 'build succeeded'),
  not_contains: key(someTexts, 'Neither this text nor any in the list is there.', ['Traceback', 'ERROR']),
  matches: key(someTexts, 'This regex, or every one in the list, matches. `^` and `$` match at lines.', '^v\\d+$'),
  not_matches: key(someTexts, 'Neither this regex nor any in the list matches.', '(?i)deprecated'),
  lines: key(
    { ...someTexts, ...orListOf(text) },
    'These whole lines appear in this order, with others allowed between them. `*` stands for any text.',
    ['reading *', 'done'],
  ),
  occurs: key(
    mappingOf('a mapping of text to number', natural, { minProperties: 1, propertyNames: { minLength: 1 } }),
    'Each text occurs exactly this many times.',
    { WARNING: 2 },
  ),
  snapshot: key(
    snapshot,
    'It equals a file under `__snapshots__/<spec name>/`, which `-u` writes. `true` derives the name; cases can share a name that you give.',
    true,
  ),
  scrub: key(scrub, 'Not a check: replacements that are made before checking.', { '\\d+ms': 'TIME' }),
  css: key(
    matchersBy('selector', 'nodeMatcher'),
    'Parses the text as HTML and checks the nodes that each CSS selector finds.',
    {
      title: { contains: 'Atlas' },
    },
  ),
  xpath: key(
    matchersBy('XPath', 'nodeMatcher'),
    'Checks the nodes that each XPath finds: in HTML for a `.html` or `.htm` file, otherwise in XML.',
    { '//a/@href': 'page.html' },
  ),
  json: key(
    matchersBy('JSONPath', 'jsonMatcher'),
    'Parses the text as JSON and checks the values that each JSONPath (RFC 9535) finds.',
    { '$.version': 2 },
  ),
});

const { exists, attrs, ...counted } = defineKeys('check', {
  exists: key(flag, 'For a file, document, node or attribute: it is there or, with `false`, it is not.', false),
  count: key(count, 'For a path or a query: how many files or nodes it finds.', 2),
  attrs: key(matchersBy('attribute', 'attributeMatcher'), "Under `css` or `xpath`: checks the node's attributes.", {
    href: 'page.html',
  }),
});

const jsonEquals = define(
  'check.jsonEquals',
  key({ title: 'any JSON value' }, 'The JSON value is equal, and has the same type.', { name: 'Atlas' }),
);

function each(matcher) {
  return key(ref(matcher), 'Under a query: every node meets this matcher, not just one.', { contains: 'Chapter' });
}

const onlyScrub = define(
  'rule.onlyScrub',
  refuse(
    { type: 'object', required: ['scrub'], ...only({ scrub: true }) },
    'a matcher with only `scrub` checks nothing',
    'add a check such as `equals` or `snapshot`',
  ),
);

function defineMatcher(name, keys, shorthands = []) {
  const mapping = { minProperties: 1, ...onlyOrFromMatrix({ ...checks, ...keys }), allOf: [onlyScrub] };
  return define(name, textOr('text or a mapping of checks', ['object', ...shorthands], mapping));
}

const textMatcher = defineMatcher('textMatcher', {});
defineMatcher('fileMatcher', { exists, ...counted });
defineMatcher('nodeMatcher', { exists, ...counted, attrs, each: each('eachNodeMatcher') });
defineMatcher('eachNodeMatcher', { attrs });
defineMatcher('attributeMatcher', { exists });
defineMatcher('jsonMatcher', { equals: jsonEquals, exists, ...counted, each: each('eachJsonMatcher') }, [
  'array',
  'null',
]);
defineMatcher('eachJsonMatcher', { equals: jsonEquals }, ['array', 'null']);

const CODES = { minimum: 0, maximum: 255 };
const exitCode = formed(
  'a number from 0 to 255, a list of them, or nonzero',
  ['array', 'integer', 'string'],
  '^nonzero$',
  {
    ...CODES,
    minItems: 1,
    ...orListOf(typed('a number from 0 to 255', ['integer'], CODES)),
  },
);

const notAnExitCode = refuse(
  { type: 'number' },
  "`status` is the text of Sphinx's progress messages, not a number",
  'did you mean `exit_code`?',
);

const targets = defineKeys('expect', {
  exit_code: key(exitCode, 'The exit code that the step must have.', 'nonzero', 0),
  stdout: key(textMatcher, "The step's standard output. For Sphinx, only what your own code prints.", {
    contains: 'done',
  }),
  stderr: key(textMatcher, "The step's standard error. For Sphinx, only what your own code prints.", ''),
  status: key(
    { title: 'text or a mapping of checks', allOf: [textMatcher, notAnExitCode] },
    "Sphinx's progress messages, from the latest build.",
    {
      contains: '1 changed',
    },
  ),
  warnings: key(textMatcher, 'The warnings of the latest build. Naming this allows the build to warn.', {
    contains: 'undefined label',
  }),
  error: key(textMatcher, '`Type: message` of the exception that ended the build. Naming this expects that failure.', {
    contains: 'ExtensionError',
  }),
  outputs: key(
    matchersBy('path', 'fileMatcher'),
    "Files under `outdir`. A folder's text is its sorted file list. With `*` in the path, every file must pass.",
    { 'index.html': { contains: 'Welcome' } },
  ),
  files: key(matchersBy('path', 'fileMatcher'), 'Files under `srcdir`, checked as `outputs` are.', {
    'api.rst': { exists: true },
  }),
  doctrees: key(
    matchersBy('docname', 'fileMatcher'),
    'Doctrees before references are resolved. Their text is `pformat()`; `xpath` reads their XML.',
    { index: { contains: '<pending_xref' } },
  ),
  resolved_doctrees: key(matchersBy('docname', 'fileMatcher'), 'Doctrees after references are resolved.', {
    index: { contains: '<reference' },
  }),
});

export const expectation = typed('a mapping of what to check', ['object'], {
  minProperties: 1,
  ...onlyOrFromMatrix(targets),
});
