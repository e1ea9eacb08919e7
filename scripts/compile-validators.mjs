// Compiles the published schemas into plain functions, so that no run pays for loading or running ajv.
import fs from 'node:fs';
import { Ajv } from 'ajv';
import standaloneCode from 'ajv/dist/standalone/index.js';

const FOR_EDITORS = ['description', 'defaultSnippets', 'patternErrorMessage'];

function readSchema(name) {
  return JSON.parse(fs.readFileSync(new URL(`../schema/${name}.schema.json`, import.meta.url), 'utf8'), forValidator);
}

function forValidator(key, value) {
  // A case has a key called `description`, whose schema must stay.
  if (FOR_EDITORS.includes(key) && value.$ref === undefined) return undefined;
  if (!value?.errorMessage || !value.properties) return value;
  // An error carries only the schema that failed, so each forbidden key needs the message in its own.
  const refusal = { not: {}, errorMessage: value.errorMessage };
  return { properties: Object.fromEntries(Object.keys(value.properties).map((name) => [name, refusal])) };
}

/** A file's top level. Its cases, defaults, tools and fixtures are validated one by one, so that each fails alone. */
function outline(schema) {
  return { ...schema, definitions: { case: true, defaults: true, tool: true, fixture: true } };
}

export function compileValidators() {
  const spec = readSchema('spec');
  // The planner reports conflicts, under their own codes.
  const definitions = { ...spec.definitions, conflicts: true };
  const ajv = new Ajv({
    schemas: { parts: { definitions }, spec: outline(spec), config: outline(readSchema('config')) },
    code: { source: true, esm: true },
    allErrors: true,
    verbose: true,
    messages: false,
    inlineRefs: false,
    strict: false,
    // Lengths are only ever compared with 1, and counting code points would need a part of ajv at run time.
    unicode: false,
    logger: false,
  });
  const code = standaloneCode(ajv, {
    validateSpec: 'spec',
    validateConfig: 'config',
    validateCase: 'parts#/definitions/case',
    validateDefaults: 'parts#/definitions/defaults',
    validateExpect: 'parts#/definitions/case.expect',
    validateTool: 'parts#/definitions/tool',
    validateFixture: 'parts#/definitions/fixture',
  });
  fs.writeFileSync(new URL('../src/spec/validators.js', import.meta.url), code);
}
