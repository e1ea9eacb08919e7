// Which of a case's expectations look at which step.
import { TARGETS, type TargetKey } from '../../format/expect.js';
import { declarationOf } from '../../format/shapes.js';
import { ownExpects } from '../../plan/cases/streams.js';
import { hasTarget } from '../../plan/expect-each.js';
import { isEdit, type Markers, type Step, type Work } from '../../plan/model.js';
import { fieldsOf, treeOf } from '../../spec/fields.js';
import { entriesOf, type Mapping, type Tree } from '../../syntax/tree.js';
import type { StepResult } from '../../tools/tool.js';

/** The expects that look at one step's result. */
export interface StepExpects {
  /** The step's own, and the case's if this is its last `build` or `run` step. */
  readonly own: readonly Tree[];
  /** Those of the commands that follow a build, which still see its warnings and doctrees. */
  readonly later: readonly Tree[];
}

export function expectsOn(step: Step, steps: readonly Step[], markers: Markers): StepExpects {
  const expectsOf = (one: Step): Tree[] => ownExpects(one, steps, markers).flatMap((field) => treeOf(field) ?? []);
  const following = steps.filter((one) => !isEdit(one) && one.number > step.number);
  const nextBuild = following.findIndex(({ kind }) => kind === 'build');
  const commands = step.kind !== 'build' ? [] : nextBuild < 0 ? following : following.slice(0, nextBuild);
  return { own: expectsOf(step), later: commands.flatMap(expectsOf) };
}

/** One `expect_each`, without the targets that this step does not have. */
export function narrowedTo(step: Step, work: Work, result: StepResult, each: Mapping): Mapping {
  const absent = result.error ? undefined : fieldsOf(TARGETS, each).error?.key;
  return { ...each, entries: each.entries.filter((entry) => entry.key !== absent && hasTarget(step, work, entry)) };
}

/** Whether there is something to check even if no step has run. */
export function checksFiles(expect: Tree | undefined): boolean {
  return entriesOf(expect).some(({ key }) => declarationOf<TargetKey>(TARGETS, key.text)?.source === 'sandbox');
}
