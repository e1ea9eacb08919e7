import { testCase } from './cases.mjs';
import { declarations } from './declarations.mjs';
import { refuse } from './rules.mjs';
import { definitions, key, only } from './shapes.mjs';

const noReference = refuse(
  { type: 'string', pattern: String.raw`\$\{\{` },
  'references have no value in this setting',
  'write the value out; a path is from the root',
);
const setting = { title: 'text', type: ['string', 'number', 'boolean'], allOf: [noReference] };
const filledSetting = { ...setting, minLength: 1 };
const settings = {
  ...filledSetting,
  title: 'text or a list of text',
  type: ['array', ...setting.type],
  items: filledSetting,
};

function section(properties) {
  return { title: 'a mapping', type: ['object', 'null'], ...only(properties) };
}

const testroots = section({
  dir: key(filledSetting, 'The folder that holds the test roots, from the root.', 'tests/roots', 'test-roots'),
  prefix: key(setting, "What the name of a test root's folder may start with.", 'case-', 'test-'),
  default: key(filledSetting, 'The test root of a case that builds and names none.', 'basic', 'root'),
});

const sphinx = section({
  python: key(
    filledSetting,
    'The interpreter, unless `--python` or `RUN_SPECS_PYTHON` names one. Without it: `VIRTUAL_ENV`, `.venv` in the root, then `python3`.',
    'env/bin/python',
  ),
  path: key(settings, 'Folders to import from, named from the root.', ['src']),
  preload: key(settings, 'Modules that are imported once, before any build.', ['myst_parser']),
  fork: key(
    { title: 'true or false', type: 'boolean' },
    'Whether each build is forked from a warm process, or gets a new one. Without it, builds fork where that is safe.',
    false,
  ),
});

/** The definitions that `schema` refers to, however indirectly. */
function definitionsFor(schema, found = {}) {
  for (const [, name] of JSON.stringify(schema).matchAll(/"#\/definitions\/([^"]+)"/g)) {
    if (name in found) continue;
    found[name] = definitions[name];
    definitionsFor(found[name], found);
  }
  return found;
}

function document(title, description, properties, rest) {
  const anchors = key({}, 'Ignored: a home for YAML anchors.', { run: 'make check' });
  const schema = { title, description, ...rest, ...only(properties), patternProperties: { '^x-': anchors } };
  return { $schema: 'http://json-schema.org/draft-07/schema#', ...schema, definitions: definitionsFor(schema) };
}

export const SCHEMAS = {
  spec: document(
    'a mapping with `cases`',
    'A run-specs spec file: test cases, and what they share.',
    {
      cases: key({ title: 'a list of cases', type: 'array', items: testCase }, 'The test cases of this file.', [
        { name: 'greets', run: 'echo hello' },
      ]),
      ...declarations,
    },
    { type: ['object', 'null'], required: ['cases'] },
  ),
  config: document(
    'a mapping of settings',
    'run-specs.yaml: where the specs are, and what they all share.',
    {
      specs: key(
        { ...settings, minItems: 1 },
        'Globs for the spec files, from the root. The letter case of the extension does not matter; `!` excludes.',
        ['tests/**/*.spec.yaml'],
        ['specs/**/*.{yaml,yml}'],
      ),
      testroots: key(testroots, 'Where test roots are: `testroot: x` is `<dir>/<prefix>x`, else `<dir>/x`.', {
        dir: 'tests/roots',
      }),
      sphinx: key(sphinx, 'How Sphinx is run.', { path: ['src'] }),
      ...declarations,
    },
    { type: ['object', 'null'] },
  ),
};
