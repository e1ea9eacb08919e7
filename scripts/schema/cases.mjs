import { conflicts } from './conflicts.mjs';
import { expectation, scrub } from './expect.mjs';
import { both, forbid, has, NOT_NULL } from './rules.mjs';
import {
  choice,
  command,
  condition,
  define,
  defineKeys,
  duration,
  environment,
  filledText,
  flag,
  formed,
  key,
  mappingOf,
  natural,
  nullable,
  only,
  snippet,
  text,
  textOr,
  texts,
  typed,
} from './shapes.mjs';
import { confoverrides, step } from './steps.mjs';

const fileContent = define(
  'fileContent',
  textOr('text, {from: PATH} or null', ['object', 'null'], {
    required: ['from'],
    ...only({ from: key(filledText, 'A file whose bytes are copied, named from the root.', 'assets/logo.png') }),
  }),
);

const axis = define(
  'axis',
  typed('a list of values or {glob: PATTERN}', ['array', 'object'], {
    minItems: 1,
    required: ['glob'],
    ...only({
      glob: key(
        filledText,
        'The values are the paths that match, from the root, sorted. No match is an error.',
        'samples/*.md',
      ),
    }),
  }),
);

const matrix = typed('a mapping of lists, or a list of rows', ['object', 'array'], {
  minProperties: 1,
  additionalProperties: axis,
  minItems: 1,
  items: mappingOf('a mapping of name to value', true, { minProperties: 1 }),
});

const reasonKeys = defineKeys('reason', {
  if: key(condition, 'The marker applies only when this expression holds.', "platform == 'darwin'", true),
  reason: key(text, 'Why, for the report.', 'needs GNU sed'),
});
const reason = textOr('a reason, true, false or {if, reason}', ['object'], { minProperties: 1, ...only(reasonKeys) });

const steps = typed('a list of steps', ['array'], { minItems: 1, items: step });
const isolation = choice(['minimal', 'grouped', 'always', true, false, null]);

/** A key that a case can inherit, and so can also drop with `null`. */
function marker(shape, ...documentation) {
  return key(shape.type ? nullable(shape) : shape, ...documentation);
}

const markers = defineKeys('case', {
  description: marker(text, 'What the case shows, for its readers.', 'Titles follow the project name.'),
  testroot: marker(
    filledText,
    'The test root to copy, or `false` for none. Without it, a case that builds gets the default root, and any other starts empty.',
    'basic',
  ),
  files: marker(
    mappingOf('a mapping of path to content', fileContent),
    'Files written over the copy of the test root: text, `{from: PATH}`, or `null` to leave a file out.',
    { 'index.rst': 'Hello' },
  ),
  tool: marker(filledText, 'What builds: `sphinx`, or a name from `tools`.', 'tsc', 'sphinx'),
  builder: marker(filledText, 'The builder to use.', 'text', 'html'),
  confoverrides: marker(confoverrides, 'Settings for the tool, with their YAML types. `null` is `None`.', {
    project: 'Atlas',
  }),
  freshenv: marker(flag, "Discards the tool's saved state before the case's first build.", true, false),
  force_all: marker(flag, "Writes every output again in the case's first build.", true, false),
  tags: marker(texts, 'Sphinx tags, as with `sphinx-build -t`.', ['draft']),
  warningiserror: marker(flag, 'A Sphinx build that warns still finishes, but exits 1.', true, false),
  docutils_conf: marker(text, 'The text of a `docutils.conf` for the Sphinx build.', '[parsers]\nsmart_quotes: no'),
  parallel: marker(natural, 'How many processes Sphinx builds with, as with `sphinx-build -j`.', 2, 0),
  verbosity: marker(natural, 'How much Sphinx reports, as with `sphinx-build -v`.', 1, 0),
  isolation: marker(
    isolation,
    "Who shares the sandbox: this file's cases with equal build inputs (`minimal` or `false`), the variants of this case (`grouped`), or nobody (`always` or `true`). Without it, the planner shares what is safe to share.",
  ),
  srcdir: marker(
    text,
    'Names a writable sandbox that cases use one after another, in the order of their `needs`.',
    'tutorial',
  ),
  shared_result: marker(filledText, 'Names a read-only build that cases of any file share.', 'basic-html'),
  run: marker(command, 'The one step of the case: a string for `sh -e`, or a list run with no shell.', 'echo hello'),
  stdin: marker(text, 'The standard input of `run`.', 'hello', ''),
  cwd: marker(filledText, 'The working folder of `run`, from `srcdir`.', 'docs', '.'),
  steps: marker(steps, 'What the case does, in order. With neither `steps` nor `run`, it builds once.', [
    { build: {} },
    { touch: 'index.rst' },
    { build: {} },
  ]),
  expect: marker(
    expectation,
    'Checks the last `build` or `run` step. Unless it says otherwise, a step must exit 0 and a build must not warn.',
    { stdout: 'hello' },
  ),
  allow_warnings: marker(flag, 'Lets builds warn without failing the case.', true, false),
  scrub: marker(scrub, "Replacements that are made before each of the case's checks.", { '\\d+ms': 'TIME' }),
  env: marker(environment, 'Variables added to the inherited environment. `null` unsets one.', { TZ: 'UTC' }),
  matrix: marker(
    matrix,
    'Makes a variant of the case for each combination of the lists, or for each row. A row may have an `id`. Read a value with `${{ matrix.NAME }}`.',
    { builder: ['html', 'text'] },
  ),
  needs: marker(texts, 'Cases that must pass first: `name`, or `specs/b.yaml::name`.', ['first build']),
  uses: marker(texts, 'Fixtures to set up for the case. A reference to a fixture uses it too.', ['api']),
  locks: marker(texts, 'Names that no two cases hold at once.', ['database']),
  skip: marker(reason, 'Does not run the case.', 'needs LaTeX', false),
  xfail: marker(reason, 'Expects the case to fail. If it passes, it has failed.', 'a known bug', false),
  marks: marker(texts, 'Labels to select by, with `-m`.', ['slow']),
  timeout: marker(duration, 'The time for the steps and the checks together. A number is seconds.', '2m', '60s'),
  retries: marker(natural, 'How many more times a failed case is tried, each time in a new sandbox.', 2, 0),
});

const runOrSteps = define(
  'rule.runOrSteps',
  forbid(
    both(has('run', NOT_NULL), has('steps', NOT_NULL)),
    ['steps'],
    'a case has `run` or `steps`, not both',
    'move the `run` into `steps`',
  ),
);

const name = formed('one line of text', ['string', 'number', 'boolean'], String.raw`^[^\n]*\S[^\n]*$`);

export const testCase = define('case', {
  title: 'a case: a mapping with a `name`',
  type: 'object',
  required: ['name'],
  ...only({
    name: key(name, 'Unique in its file. The id of the case is `FILE::NAME`.', 'title follows the project'),
    ...markers,
  }),
  allOf: [runOrSteps, conflicts],
  defaultSnippets: [
    snippet('build case', 'Build a test root, and check an output', {
      name: '${1:name}',
      testroot: '${2:basic}',
      expect: { outputs: { '${3:index.html}': { contains: '${4:text}' } } },
    }),
    snippet('command case', 'Run a command, and check its output', {
      name: '${1:name}',
      run: '${2:command}',
      expect: { stdout: { contains: '${3:text}' } },
    }),
  ],
});

export const defaults = define('defaults', {
  title: 'a mapping of case keys',
  type: ['object', 'null'],
  ...only(markers),
  allOf: [runOrSteps, conflicts],
});
