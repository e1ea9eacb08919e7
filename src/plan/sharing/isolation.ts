import { TARGETS } from '../../format/expect.js';
import { fieldsOf, mappingFrom } from '../../spec/fields.js';
import { openReferences } from '../../syntax/references.js';
import { entriesOf, textOf, valueOf, type Scalar, type Tree } from '../../syntax/tree.js';
import { expectsOf, isEdit, runsCommands, type Case, type PlacedCase } from '../model.js';

/** The level that the `isolation` marker names, if there is one. */
export function declaredLevel({ markers }: Case): 'minimal' | 'grouped' | 'always' | undefined {
  const level = markers.isolation?.known;
  return level === true ? 'always' : level === false ? 'minimal' : level;
}

export function chooseIsolation(testCase: Case): Pick<PlacedCase, 'isolation' | 'reason' | 'readOnly'> {
  const level = declaredLevel(testCase);
  const result = testCase.markers.shared_result?.known;
  const srcdir = testCase.markers.srcdir?.known;
  if (result !== undefined) return { isolation: 'shared_result', reason: `it names "${result}"`, readOnly: true };
  if (srcdir !== undefined && level !== 'always') {
    return { isolation: 'srcdir', reason: `it names "${srcdir}"`, readOnly: false };
  }
  if (level) return { isolation: level, reason: 'as marked', readOnly: level === 'minimal' };
  const risk = riskOfSharing(testCase);
  if (risk !== undefined) return { isolation: 'always', reason: risk, readOnly: false };
  return { isolation: 'minimal', reason: 'it only builds and checks', readOnly: true };
}

/** Why the planner cannot prove that sharing a build is harmless. */
function riskOfSharing(testCase: Case): string | undefined {
  const { work, markers, fixtures, at } = testCase;
  const [step, ...others] = work.steps;
  if (work.steps.some(isEdit)) return 'it edits its sources';
  if (runsCommands(work)) return 'it runs a command';
  if (step?.kind !== 'build') return 'it has no step to run';
  if (others.length > 0) return 'it builds more than once';
  if (step.settings.freshenv?.known) return 'it sets freshenv';
  if (step.settings.force_all?.known) return 'it sets force_all';
  const fixture = fixtures.find(({ scope }) => scope === 'case');
  if (fixture) return `it uses the case fixture "${fixture.name}"`;
  // One `expect_each` in the config must not end all sharing. To a check, a shared build's folder is `<tmpdir>` too.
  const open = [
    ...openReferences(mappingFrom({ ...markers, expect_each: undefined }, at)),
    ...openReferences(work.tool),
  ];
  const looksThere = expectsOf(testCase, work.steps).some((expect) => pathsInTmpdir(expect, testCase).length > 0);
  return looksThere || open.some(({ reference }) => reference === 'tmpdir') ? 'it refers to tmpdir' : undefined;
}

/** Those that an `expect` checks. What a shared build leaves in `tmpdir` is not there for its cases. */
export function pathsInTmpdir(expect: Tree, { markers }: Case): Scalar[] {
  const { outputs, files } = fieldsOf(TARGETS, expect);
  const home = valueOf(markers.env?.value, 'HOME');
  return [...entriesOf(outputs?.value), ...entriesOf(files?.value)]
    .map(({ key }) => key)
    .filter(({ text }) => /^(?:<tmpdir>|\$\{\{ tmpdir \}\})/.test(home && text.startsWith('~/') ? textOf(home) : text));
}
