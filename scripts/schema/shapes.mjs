// The pieces that the schemas are made of.
//
// A value that may be written in several ways is one schema with several types, never an `anyOf`: each keyword applies
// to its own type alone, so one mistake breaks one keyword. `title` says what is expected and completes "must be …".

export const definitions = {};

export function ref(name) {
  return { $ref: `#/definitions/${name}` };
}

export function define(name, schema) {
  definitions[name] = schema;
  return ref(name);
}

/** Defines keys that several mappings have, so that each is written out once. */
export function defineKeys(group, keys) {
  return Object.fromEntries(Object.entries(keys).map(([name, schema]) => [name, define(`${group}.${name}`, schema)]));
}

/** A documented key. `fallback` is what holds when it is left out. */
export function key(shape, description, example, fallback) {
  return { description, examples: [example], ...(fallback !== undefined && { default: fallback }), ...shape };
}

const WHOLE_REFERENCE = String.raw`^\$\{\{[^}]*\}\}$`;
const ANY_REFERENCE = String.raw`\$\{\{`;
const SCALARS = ['string', 'number', 'boolean'];

function matching(title, type, pattern, rest) {
  return { title, type, pattern, patternErrorMessage: `Expected ${title}.`, ...rest };
}

/** A value that is not text. A reference may stand in for it. */
export function typed(title, types, rest) {
  return matching(title, [...types, 'string'], WHOLE_REFERENCE, rest);
}

/** Text of a certain form, which cannot be judged while it holds a reference. */
export function formed(title, types, pattern, rest) {
  return matching(title, types, `${pattern}|${ANY_REFERENCE}`, rest);
}

/** Text, or one of the `other` types. */
export function textOr(title, other, rest) {
  return { title, type: [...other, ...SCALARS], ...rest };
}

export function nullable(shape) {
  return { ...shape, type: [...shape.type, 'null'] };
}

/** The items of a value that is more often not a list. Editors would complete its key with a `- ` if they saw `items`. */
export function orListOf(items) {
  return { allOf: [{ items }] };
}

export const text = textOr('text', []);
export const filledText = { ...text, minLength: 1 };
export const texts = textOr('text or a list of text', ['array'], { minLength: 1, ...orListOf(filledText) });
export const flag = typed('true or false', ['boolean']);
export const natural = typed('a whole number, 0 or more', ['integer'], { minimum: 0 });
export const condition = { title: 'an expression', type: ['string', 'boolean'], minLength: 1 };

export const duration = formed(
  'a duration such as 500ms, 30s or 2m',
  ['string', 'number'],
  String.raw`^(?=.*[1-9])(\d+(\.\d+)?|\.\d+) ?(ms|s|m|h)?$`,
  { exclusiveMinimum: 0 },
);

export const command = textOr('a shell command or a list of arguments', ['array'], {
  minLength: 1,
  minItems: 1,
  ...orListOf(textOr('text or a list of text', ['array'], { items: text })),
});

export const environment = mappingOf('a mapping of variable to text', nullable(text), {
  propertyNames: matching('a name with no "="', ['string'], '^[^=]+$'),
});

export function choice(values) {
  const named = values.filter((value) => value !== null);
  const title = `${named.slice(0, -1).join(', ')} or ${named.at(-1)}`;
  return { title, examples: named, if: { type: 'string', pattern: ANY_REFERENCE }, else: { title, enum: values } };
}

/** A mapping whose keys the user chooses. */
export function mappingOf(title, values, rest) {
  return typed(title, ['object'], { additionalProperties: values, ...rest });
}

/** The keywords for a mapping with these keys and no others. */
export function only(properties) {
  return { properties, additionalProperties: false };
}

/** The same, where a matrix may choose a key. */
export function onlyOrFromMatrix(properties) {
  return { ...only(properties), patternProperties: { [String.raw`\$\{\{ *matrix\b`]: true } };
}

/** A completion for editors. */
export function snippet(label, description, body) {
  return { label, description, body };
}
