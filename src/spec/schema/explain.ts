import { problem, type Diagnostic } from '../diagnostic.js';
import type { Tree } from '../tree.js';
import type { SchemaError } from '../validators.js';
import { headOf, siteOf, siteWithin, type Site } from './site.js';
import { intendedKey, unknownKey } from './unknown-key.js';
import { emptyValue, wrongValue } from './wrong-value.js';

// These only repeat that something inside them failed.
const WRAPPERS = new Set(['if', 'propertyNames']);
const EMPTINESS = new Set(['minItems', 'minLength', 'minProperties']);

/** Turns the validator's errors into diagnostics, leaving out those that only follow from a misspelt key. */
export function explainErrors(kind: string, tree: Tree, errors: readonly SchemaError[]): Diagnostic[] {
  const strays = strayKeysByMapping(errors);
  return errors
    .filter((error) => !WRAPPERS.has(error.keyword) && !followsFromStrayKey(error, strays))
    .map((error) => explain(error, siteOf(kind, tree, error.instancePath)));
}

/** For each mapping with unknown keys, the keys that they were probably meant to be. */
function strayKeysByMapping(errors: readonly SchemaError[]): Map<string, Set<string | undefined>> {
  const strays = new Map<string, Set<string | undefined>>();
  for (const { params, instancePath, parentSchema } of errors) {
    if (params.additionalProperty === undefined) continue;
    const intended = intendedKey(params.additionalProperty, Object.keys(parentSchema.properties ?? {}));
    strays.set(instancePath, (strays.get(instancePath) ?? new Set()).add(intended));
  }
  return strays;
}

function followsFromStrayKey(
  error: SchemaError,
  strays: ReadonlyMap<string, ReadonlySet<string | undefined>>,
): boolean {
  const { keyword, params, instancePath, parentSchema } = error;
  const intended = strays.get(instancePath);
  if (keyword === 'required') {
    const isOnlyKey = Object.keys(parentSchema.properties ?? {}).length === 1;
    return intended !== undefined && (isOnlyKey || intended.has(params.missingProperty));
  }
  if (keyword !== 'not') return false;
  // A rule about a missing key is on the mapping itself, or on a key that needs it.
  const besideIt = strays.get(instancePath.slice(0, instancePath.lastIndexOf('/'))) ?? [];
  return (
    intended !== undefined || [...besideIt].some((name) => parentSchema.errorMessage?.includes(`needs a \`${name}\``))
  );
}

function explain(error: SchemaError, site: Site): Diagnostic {
  const { keyword, params, parentSchema: schema, propertyName } = error;
  if (params.additionalProperty !== undefined) {
    return unknownKey(siteWithin(site, params.additionalProperty), site, Object.keys(schema.properties ?? {}));
  }
  if (params.missingProperty !== undefined) return missingKey(site, params.missingProperty);
  if (schema.errorMessage !== undefined) {
    const [message = '', help = ''] = schema.errorMessage.split('\n');
    return problem('schema', headOf(propertyName === undefined ? site : siteWithin(site, propertyName)), message, help);
  }
  if (propertyName !== undefined) {
    const message = `a key of ${site.subject} must be ${schema.title ?? 'some text'}`;
    return problem('schema', headOf(siteWithin(site, propertyName)), message, 'correct this key, or remove it');
  }
  return EMPTINESS.has(keyword) ? emptyValue(site, schema) : wrongValue(site, schema);
}

function missingKey(site: Site, name: string): Diagnostic {
  return problem('schema', headOf(site), `${site.subject} needs \`${name}\``, `add \`${name}:\` and its value`);
}
