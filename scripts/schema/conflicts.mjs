// Conflicts that show inside one case, for editors to underline. The CLI's validator leaves them out: the planner
// finds them with defaults and matrices applied, and reports them under their own codes.
import { both, forbid, has, lacks, NOT_NULL } from './rules.mjs';
import { define, formed } from './shapes.mjs';

const EDITS = ['write', 'append', 'replace', 'remove', 'touch'];

function whenShared(code, when, names, problem) {
  const remedy = 'remove it, or give the case `isolation: always` and no `shared_result`';
  return forbid(when, names, `${problem} with \`shared_result\` or \`isolation: minimal\` (${code})`, remedy);
}

function isTrue(name) {
  return has(name, { const: true });
}

const freshStart = define(
  'conflicts.freshStart',
  both(
    whenShared('freshenv-shared', isTrue('freshenv'), ['freshenv'], 'a build cannot start afresh'),
    whenShared('force-all-shared', isTrue('force_all'), ['force_all'], 'a build cannot write everything again'),
  ),
);

// A step with an `if` may never run, so only the planner can judge it.
const sharedSteps = {
  items: both(whenShared('edit-shared', lacks('if'), EDITS, 'the sources cannot be edited'), {
    if: lacks('if'),
    then: { patternProperties: { '^build$': freshStart } },
  }),
  if: { items: lacks('if') },
  then: { items: [true], additionalItems: whenShared('edit-shared', true, ['build'], 'only the first step can build') },
};

const srcdirName = formed(
  'a name made of letters, digits, ".", "-" and "_"; to copy a folder, use `testroot`',
  ['string', 'number', 'boolean', 'null'],
  String.raw`^(?!\.\.?$)[\w.-]+$`,
);

// `patternProperties` stands in for `properties`, whose keys editors would offer a second time.
export const conflicts = define('conflicts', {
  patternProperties: { '^srcdir$': { ...srcdirName, title: undefined } },
  allOf: [
    {
      if: { anyOf: [has('shared_result', NOT_NULL), has('isolation', { enum: ['minimal', false] })] },
      then: {
        patternProperties: { '^steps$': sharedSteps },
        allOf: [
          freshStart,
          whenShared('srcdir-shared', has('srcdir', NOT_NULL), ['srcdir'], 'a writable `srcdir` cannot be used'),
        ],
      },
    },
    forbid(
      both(has('shared_result', NOT_NULL), has('isolation', { enum: ['always', 'grouped', true] })),
      ['isolation'],
      'a case cannot both be isolated and reuse a `shared_result` (isolation-shared)',
      'remove `isolation` or `shared_result`',
    ),
  ],
});
