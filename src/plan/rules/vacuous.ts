// Checks that pass whatever the program does, because what they look at is always empty.
import { TOOL_KEYS } from '../../format/definitions.js';
import { TARGETS } from '../../format/expect.js';
import { COUNT_KEYS, MATCHERS } from '../../format/matchers.js';
import { entriesIn, fieldsOf } from '../../spec/fields.js';
import { problem, type Diagnostic } from '../../syntax/diagnostic.js';
import { childrenOf, entriesOf, textOf, type Entry, type Tree } from '../../syntax/tree.js';
import { isBuild, type PlacedCase, type Step } from '../model.js';
import { pathsInTmpdir } from '../sharing/isolation.js';
import type { CaseRule } from './rule.js';

// As a reference, as `$RUN_SPECS_OUTDIR`, or by its path from `srcdir`.
const NAMES_OUTDIR = /\{\{ *outdir|RUN_SPECS_OUTDIR|\.\.\/out\b/;

export const checksCanFail: CaseRule = function* (testCase) {
  const { allSteps, partial, markers, own } = testCase;
  if (partial) return;
  for (const [index, { fields }] of allSteps.entries()) {
    if (fields.expect) yield* vacuous(fields.expect.value, allSteps.slice(0, index + 1), testCase);
  }
  if (markers.expect) yield* vacuous(markers.expect.value, allSteps, testCase);
  // An inherited `expect_each` is there for the cases that it does fit.
  if (own.expect_each) yield* vacuous(own.expect_each.value, allSteps, testCase);
};

function* vacuous(expect: Tree, steps: readonly Step[], testCase: PlacedCase): Iterable<Diagnostic> {
  const { warnings, outputs } = fieldsOf(TARGETS, expect);
  const { tool } = testCase.work;
  if (warnings && tool && steps.some(isBuild) && !fieldsOf(TOOL_KEYS, tool).warnings) {
    const message = 'this tool has no `warnings` pattern, so its warnings are always empty';
    yield problem('vacuous-check', warnings.key.at, message, 'give the tool a `warnings` regex, or check `stderr`');
  }
  for (const key of testCase.readOnly && steps.every(isBuild) ? pathsInTmpdir(expect, testCase) : []) {
    const message = 'a shared build has a `tmpdir` of its own, so the one that this check looks in is always empty';
    yield problem('vacuous-check', key.at, message, 'give the case `isolation: always` and no `shared_result`');
  }
  const paths = entriesOf(outputs?.value).filter(({ key }) => !/^(?:[/~<]|\.\.|\$\{\{ *(?!outdir))/.test(key.text));
  // If something is asked to be there, the case fails unless it can be written.
  if (paths.length === 0 || !paths.every(allowsNothing) || mayWriteOutputs(steps, testCase)) return;
  for (const { key } of paths) {
    const message = `nothing here writes to \`outdir\`, so "${key.text}" could never be found there`;
    yield problem('vacuous-check', key.at, message, 'a command runs in `srcdir`: check `files` instead of `outputs`');
  }
}

/** Whether a path's matcher passes in an empty folder. */
function allowsNothing({ key, value }: Entry): boolean {
  const { exists, count } = fieldsOf(MATCHERS, value);
  const least = count?.value.kind === 'mapping' ? fieldsOf(COUNT_KEYS, count.value).min?.value : count?.value;
  if (exists?.known === false || (count && (!least || textOf(least) === '0'))) return true;
  if (key.text !== '.') return false;
  const isEmptyText = (tree: Tree): boolean => tree.kind === 'scalar' && tree.text === '';
  const checks = entriesOf(value);
  return (
    isEmptyText(value) ||
    (checks.length > 0 && checks.every((one) => one.key.text.startsWith('not_') || isEmptyText(one.value)))
  );
}

function mayWriteOutputs(steps: readonly Step[], { markers, fixtures, sandbox }: PlacedCase): boolean {
  if (steps.some(isBuild) || sandbox.sharing === 'sequence') return true;
  const ofCase = entriesIn({ ...markers, expect: undefined, expect_each: undefined, steps: undefined });
  const ofSteps = steps.flatMap(({ fields }) => entriesIn({ ...fields, expect: undefined }));
  const ofFixtures = fixtures.flatMap(({ fields }) => entriesIn(fields));
  return [...ofCase, ...ofSteps, ...ofFixtures].some(({ value }) => namesOutdir(value));
}

function namesOutdir(tree: Tree): boolean {
  return tree.kind === 'scalar' ? NAMES_OUTDIR.test(tree.text) : childrenOf(tree).some(namesOutdir);
}
