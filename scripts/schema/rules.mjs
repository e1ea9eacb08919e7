// Rules with messages of their own, each of two lines: the problem, then its remedy.
//
// They are written with `if` and `then` because yaml-language-server shows no `errorMessage` for a `not`, and they look
// for keys with `properties` because it does not follow `<<` merges for `propertyNames`.

export const NOT_NULL = { not: { type: 'null' } };

function refusing(names) {
  return { properties: Object.fromEntries(names.map((name) => [name, false])) };
}

/** Matches a mapping that has `name`, with a value that matches `value`. */
export function has(name, value) {
  return { type: 'object', required: [name], ...(value && { properties: { [name]: value } }) };
}

/** Matches a mapping that has none of `names`. */
export function lacks(...names) {
  return { type: 'object', ...refusing(names) };
}

export function both(...conditions) {
  return { allOf: conditions };
}

/** Refuses these keys in a mapping that matches `when`. */
export function forbid(when, names, problem, remedy) {
  return { if: when, then: { ...refusing(names), errorMessage: `${problem}\n${remedy}` } };
}

/** Refuses a mapping that has none of these keys. */
export function needOneOf(names, problem, remedy) {
  return { if: lacks(...names), then: { required: names.slice(0, 1), errorMessage: `${problem}\n${remedy}` } };
}

/** Refuses a value that matches `when`: nothing is both empty and not. */
export function refuse(when, problem, remedy) {
  return { if: when, then: { const: '', minLength: 1, errorMessage: `${problem}\n${remedy}` } };
}
