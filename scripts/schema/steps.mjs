import { expectation } from './expect.mjs';
import { forbid, has, lacks, needOneOf } from './rules.mjs';
import {
  command,
  condition,
  define,
  environment,
  filledText,
  flag,
  key,
  mappingOf,
  nullable,
  only,
  snippet,
  text,
  texts,
  typed,
} from './shapes.mjs';

export const confoverrides = mappingOf('a mapping of setting to value', true);

// Editors would insert a plain `flag`, with its default, under every `build` that they complete.
const option = { title: flag.title, allOf: [flag] };

const build = typed('a mapping of build options, or nothing', ['object'], {
  ...only({
    builder: key(filledText, "The builder for this step, in place of the case's.", 'text'),
    confoverrides: key(confoverrides, "Settings merged over the case's, for this step only.", { language: 'de' }),
    freshenv: key(option, "Discards the tool's saved state before this build.", true, false),
    force_all: key(option, 'Writes every output again in this build.', true, false),
    tags: key(texts, 'Sphinx tags for this build.', ['draft']),
    filenames: key(texts, 'Builds only these source files, named from `srcdir`.', ['index.rst']),
  }),
});

const replacement = typed('a mapping of path, old and new', ['object'], {
  required: ['path', 'old', 'new'],
  ...only({
    path: key(filledText, 'The file to change, from `srcdir`.', 'index.rst'),
    old: key(filledText, 'The text to find. The step fails if it is not there.', 'Welcome'),
    new: key(text, 'The text to put in place of every occurrence.', 'Hello'),
  }),
});

const textByPath = mappingOf('a mapping of path to text', text);

const actions = {
  build: key(nullable(build), "Runs the case's tool.", { freshenv: true }),
  run: key(command, 'Runs a command in `srcdir`: a string with `sh -e`, or a list with no shell.', 'make check'),
  write: key(textByPath, 'Writes files under `srcdir`.', { 'new.rst': 'Some text.' }),
  append: key(textByPath, 'Adds text to the end of files under `srcdir`.', { 'index.rst': 'More text.' }),
  replace: key(replacement, 'Replaces every occurrence of a text in one file.', {
    path: 'index.rst',
    old: 'a',
    new: 'b',
  }),
  remove: key(texts, 'Removes files or folders under `srcdir`.', 'old.rst'),
  touch: key(texts, 'Marks files under `srcdir` as changed.', 'index.rst'),
};
const ACTIONS = Object.keys(actions);

function hasActionBut(...names) {
  return { ...lacks(...names), not: lacks(...ACTIONS) };
}

const rules = [
  needOneOf(ACTIONS, 'this step has no action', `give it one of ${ACTIONS.join(', ')}`),
  ...ACTIONS.slice(0, -1).map((name, index) =>
    forbid(
      has(name),
      ACTIONS.slice(index + 1),
      `a step has one action, and this one already has \`${name}\``,
      'start each action with its own `- `',
    ),
  ),
  forbid(
    hasActionBut('run'),
    ['stdin', 'env', 'cwd'],
    'only a `run` step takes `stdin`, `env` or `cwd`',
    'move it beside a `run`, or to the case',
  ),
  forbid(
    hasActionBut('build', 'run'),
    ['expect'],
    'an edit has no result to check',
    'move `expect` beside a `build` or `run`',
  ),
];

export const step = define(
  'step',
  typed('a mapping such as `build:` or `run: COMMAND`', ['object'], {
    ...only({
      ...actions,
      expect: key(expectation, 'Checks the result of this `build` or `run`.', { stdout: 'done' }),
      if: key(condition, 'The step is left out unless this expression holds.', "platform == 'linux'", true),
      stdin: key(text, 'Beside `run`: its standard input.', 'hello', ''),
      env: key(environment, "Beside `run`: variables added to the case's. `null` unsets one.", { DEBUG: 1 }),
      cwd: key(filledText, 'Beside `run`: its working folder, from `srcdir`.', 'docs', '.'),
    }),
    allOf: rules,
    defaultSnippets: [
      snippet('build step', 'Build, and check the status', {
        build: {},
        expect: { status: { contains: '${1:text}' } },
      }),
      snippet('run step', 'Run a command, and check its output', {
        run: '${1:command}',
        expect: { stdout: '${2:text}' },
      }),
      snippet('edit step', 'Add text to a source file', { append: { '${1:index.rst}': '${2:text}' } }),
    ],
  }),
);
