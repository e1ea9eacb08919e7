// Conflicts that show inside one case, for editors to underline. The CLI's validator leaves them out: the planner
// finds them with defaults and matrices applied, and reports them under their own codes.
import { define, formed, given, has, lacks, refuse } from './shapes.mjs';

const SHARED = 'with `shared_result` or `isolation: minimal`';
const UNSHARE = 'or give the case `isolation: always` and no `shared_result`';

function conflict(code, value, problem, remove) {
  return refuse(value, `${problem} ${SHARED} (${code})`, `remove ${remove}, ${UNSHARE}`);
}

const freshStart = {
  freshenv: conflict('freshenv-shared', { const: true }, 'a build cannot start afresh', '`freshenv`'),
  force_all: conflict('force-all-shared', { const: true }, 'a build cannot write everything again', '`force_all`'),
};

const edit = define('rule.sharedEdit', conflict('edit-shared', {}, 'the sources are read-only', 'this edit'));
const lateBuild = conflict('edit-shared', {}, 'there is one build, before any other step,', 'this build');
const edits = { write: edit, append: edit, replace: edit, remove: edit, touch: edit };

// A step with an `if` may never run, so only the planner can judge it.
const sharedSteps = {
  items: given(lacks('if'), { ...edits, build: { properties: freshStart } }),
  if: { items: lacks('if') },
  then: { items: [true], additionalItems: { properties: { build: lateBuild } } },
};

const isSet = { not: { type: 'null' } };

export const conflicts = define('conflicts', {
  properties: {
    srcdir: formed(
      'a name made of letters, digits, ".", "-" and "_"; to copy a folder, use `testroot`',
      ['string', 'number', 'boolean', 'null'],
      String.raw`^(?!\.\.?$)[\w.-]+$`,
    ),
  },
  allOf: [
    given(
      { anyOf: [has('shared_result'), has('isolation', { enum: ['minimal', false] })] },
      {
        ...freshStart,
        srcdir: conflict('srcdir-shared', isSet, 'a writable `srcdir` cannot be used', '`srcdir`'),
        steps: sharedSteps,
      },
    ),
    given(has('shared_result'), {
      isolation: refuse(
        { enum: ['always', 'grouped', true] },
        'a case cannot both be isolated and reuse a `shared_result` (isolation-shared)',
        'remove `isolation` or `shared_result`',
      ),
    }),
  ],
});
