// The keys that the config and a spec file both have.
import { defaults } from './cases.mjs';
import { forbid, has, lacks, needOneOf, refuse } from './rules.mjs';
import {
  choice,
  command,
  define,
  duration,
  environment,
  filledText,
  flag,
  key,
  only,
  snippet,
  texts,
} from './shapes.mjs';

const tool = define('tool', {
  title: 'a mapping with `command` or `module`',
  type: 'object',
  ...only({
    command: key(command, 'The command that builds, run in `srcdir`.', ['tsc', '--outDir', '${{ outdir }}']),
    module: key(
      filledText,
      'A JavaScript module, from the root. Its default export gets `{srcdir, outdir, cachedir, builder, confoverrides}`.',
      'tools/site.mjs',
    ),
    confoverride: key(command, 'Appended to `command` for each of the `confoverrides`.', [
      '--${{ key }}',
      '${{ value }}',
    ]),
    warnings: key(filledText, 'A regex for the lines of output that are warnings.', '^warning:'),
  }),
  allOf: [
    needOneOf(['command', 'module'], 'this tool has nothing to run', 'give it a `command` or a `module`'),
    forbid(has('command'), ['module'], 'a tool has `command` or `module`, not both', 'remove one of them'),
    forbid(
      { ...lacks('command'), ...has('module') },
      ['confoverride'],
      'only a `command` takes `confoverride`',
      'remove it: a module gets `confoverrides` as an argument',
    ),
  ],
  defaultSnippets: [snippet('command tool', 'Build with a command', { command: '${1:command}' })],
});

const FIXTURE_WORK = ['setup', 'service', 'teardown', 'uses'];

function onlyBeside(other, name, remedy) {
  return forbid({ ...lacks(other), not: lacks(...FIXTURE_WORK) }, [name], `\`${name}\` needs a \`${other}\``, remedy);
}

const fixture = define('fixture', {
  title: 'a mapping with `setup` or `service`',
  type: 'object',
  ...only({
    scope: key(
      choice(['plan', 'suite', 'file', 'case']),
      'It is set up once for each `case`, `file` or `suite`. A `plan` fixture runs while planning, so that `matrix` and `if` can use it.',
      undefined,
      'case',
    ),
    setup: key(command, 'Runs to its end. Its output, less the final newline, is `${{ fixtures.NAME }}`.', './make-db'),
    format: key(choice(['json', 'text']), 'How the output of `setup` is read.', undefined, 'text'),
    service: key(command, 'Keeps running until its last user is done.', 'node server.mjs'),
    ready: key(
      filledText,
      'A regex to wait for in the output of `service`. Its named groups are `${{ fixtures.NAME.GROUP }}`.',
      'listening on (?<port>\\d+)',
    ),
    teardown: key(command, 'Runs once after its last user, also after a failure or Ctrl-C.', './drop-db'),
    uses: key(texts, 'Fixtures to set up before this one. They cannot have a narrower scope.', ['database']),
    autouse: key(
      flag,
      'Every case of the file, or from the config every case, uses it without naming it.',
      true,
      false,
    ),
    env: key(environment, 'Variables added for its commands. `null` unsets one.', { PORT: 0 }),
    timeout: key(duration, 'The time to set up or to get ready, and again to tear down.', '2m', '60s'),
  }),
  allOf: [
    needOneOf(FIXTURE_WORK, 'this fixture does nothing', 'give it a `setup`, `service`, `teardown` or `uses`'),
    forbid(
      has('setup'),
      ['service'],
      'a fixture has `setup` or `service`, not both',
      'make two fixtures, and let the service use the other',
    ),
    onlyBeside('service', 'ready', 'remove it, or write `service` for a command that keeps running'),
    onlyBeside('setup', 'format', 'remove it: only the output of `setup` has a format'),
  ],
  defaultSnippets: [
    snippet('setup fixture', 'Set something up, and tear it down', {
      scope: 'suite',
      setup: '${1:command}',
      teardown: '${2:command}',
    }),
    snippet('service fixture', 'Keep a process running', {
      scope: 'suite',
      service: '${1:command}',
      ready: '${2:regex}',
    }),
  ],
});

function named(what, definition, rest) {
  return { title: `a mapping of name to ${what}`, type: ['object', 'null'], additionalProperties: definition, ...rest };
}

const notSphinx = refuse(
  { const: 'sphinx' },
  '`sphinx` is the name of the built-in tool',
  'give this tool another name',
);

export const declarations = {
  defaults: key(
    defaults,
    'Case keys that every case inherits. The nearest wins; `confoverrides`, `env` and `files` merge key by key; `null` drops one.',
    { testroot: 'basic' },
  ),
  tools: key(
    named('tool', tool, { propertyNames: notSphinx }),
    'Things other than Sphinx that build, for `tool` to name.',
    {
      make: { command: 'make' },
    },
  ),
  fixtures: key(
    named('fixture', fixture),
    'What cases need set up and torn down, for `uses` and `${{ fixtures.NAME }}`.',
    {
      db: { setup: './make-db' },
    },
  ),
};
