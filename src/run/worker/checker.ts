import { formatDuration } from '../../common/duration.js';
import { StepError } from '../../common/errors.js';
import { checkExpectation } from '../../expect/check.js';
import type { Failure } from '../../expect/failure.js';
import { checkImplicitRules } from '../../expect/implicit.js';
import type { Expectation, Observation, SnapshotUse } from '../../expect/types.js';
import { isBuild, lastChecked, type Step, type Work } from '../../plan/model.js';
import { treeOf } from '../../spec/fields.js';
import type { CapturedValues } from '../../syntax/captured.js';
import { formatPlace } from '../../syntax/diagnostic.js';
import { openReferences } from '../../syntax/references.js';
import { itemsOf, type Mapping, type Place, type Tree } from '../../syntax/tree.js';
import { syntaxErrorOf } from '../../system/shell.js';
import { groupOf, type StepResult } from '../../tools/tool.js';
import { resolveWith, type CaseBindings } from '../bindings.js';
import type { Asking } from '../probes.js';
import { checksFiles, expectsOn, narrowedTo } from './expectations.js';
import type { Checks } from './protocol.js';
import type { TimedResult } from './steps.js';

/** Checks each step's result for one case, and keeps that case's clock and failures. */
export class CaseChecker {
  readonly failures: Failure[] = [];
  readonly snapshots: SnapshotUse[] = [];
  remainingMs: number;
  captured: CapturedValues = new Map();
  /** Why a failure is the spec's own fault, which `xfail` does not excuse. */
  mistake?: string;
  /** Every step was left out, and there are no files to check. */
  isSkipped = false;
  private readonly expect?: Tree;
  /** Nearest first, so that a new one in the config renames no snapshot. */
  private readonly expectEach: readonly Tree[];

  constructor(
    readonly checks: Checks,
    private readonly work: Work,
    private readonly root: string,
  ) {
    this.expect = treeOf(checks.markers.expect);
    this.expectEach = itemsOf(checks.markers.expect_each?.value).toReversed();
    this.remainingMs = checks.timeoutMs;
  }

  /** All that will look at a build, and so may need its probes. */
  asking(build: Step, bindings: CaseBindings): Asking {
    const { id, fixtures } = this.checks;
    const { own, later } = expectsOn(build, this.work.steps, this.checks.markers);
    const expects = [...own, ...later, ...this.expectEach];
    return {
      owner: { id, timeoutMs: this.remainingMs },
      expects,
      bindings: { ...bindings, fixtures, captured: this.captured },
    };
  }

  async afterStep(step: Step, { result, ms }: TimedResult, seen: Observation, bindings: CaseBindings): Promise<void> {
    // Probes are answered for all the cases of a shared build at once, so a case is charged only for its own, below.
    this.remainingMs -= ms - (result?.probed?.ms ?? 0);
    if (result?.ending.kind === 'stopped' || this.remainingMs <= 0)
      return this.timeOut(step.at, subjectOf(step, this.work));
    if (result) this.applyImplicitRules(step, result, seen, bindings);
    await this.checkExpect(treeOf(step.fields.expect), step.number, seen, bindings);
    if (step === lastChecked(this.work.steps)) await this.checkExpect(this.expect, undefined, seen, bindings);
    if (!result) return;
    await this.checkEach(step, result, { ...seen, isAnyOrder: true }, bindings);
    this.chargeOwnProbes(step, result);
    const isExcused = this.checks.expectsFailure && this.failures.length > 0;
    if (isExcused && syntaxErrorOf(result) !== undefined) this.mistake = 'a syntax error in the script';
  }

  async checkWithoutSteps(seen: Observation, bindings: CaseBindings): Promise<void> {
    this.isSkipped = !checksFiles(this.expect && this.resolve(this.expect, bindings));
    if (!this.isSkipped) await this.checkExpect(this.expect, undefined, seen, bindings);
  }

  /** Records that a step, or with none the case's `expect`, could not be carried out. */
  cannotDo(step: Step | undefined, { message }: StepError, hasProgramRun: boolean): void {
    const subject = step ? subjectOf(step, this.work) : 'expect';
    this.failures.push({ at: step?.at ?? this.checks.at, subject, rows: [['failed', message]] });
    if (!step || isBuild(step)) return;
    // The program under test can be to blame only for a file or folder that it should have left.
    const needsFiles = step.kind !== 'run' || step.fields.cwd !== undefined;
    if (!needsFiles || !(hasProgramRun || this.checks.followsPrograms)) this.mistake = 'a step that cannot be done';
  }

  /** After the checks, so that one of them can name the expression that hung. */
  private chargeOwnProbes(step: Step, { probed }: StepResult): void {
    const ms = probed?.groups.get(groupOf({ owner: this.checks }))?.ms;
    if (ms === undefined || this.remainingMs <= 0) return;
    this.remainingMs -= ms;
    if (this.remainingMs <= 0) this.timeOut(step.at, subjectOf(step, this.work));
  }

  private applyImplicitRules(
    step: Step,
    result: StepResult,
    { dirs, buildTmpdir }: Observation,
    bindings: CaseBindings,
  ): void {
    const { own, later } = expectsOn(step, this.work.steps, this.checks.markers);
    const resolve = (tree: Tree): Mapping => this.resolve(tree, bindings);
    const rules = {
      at: step.at,
      subject: subjectOf(step, this.work),
      allowWarnings: this.checks.markers.allow_warnings?.known === true,
    };
    const expects = { own: own.map(resolve), later: later.map(resolve) };
    this.failures.push(...checkImplicitRules(result, { ...rules, ...expects, dirs, buildTmpdir }));
  }

  private async checkExpect(
    written: Tree | undefined,
    step: number | undefined,
    seen: Observation,
    bindings: CaseBindings,
  ): Promise<void> {
    if (written) await this.check({ expect: await this.validated('expect', written, bindings), step }, seen, bindings);
  }

  private async checkEach(step: Step, result: StepResult, seen: Observation, bindings: CaseBindings): Promise<void> {
    for (const [index, written] of this.expectEach.entries()) {
      const expect = narrowedTo(step, this.work, result, await this.validated('expect_each', written, bindings));
      const label = `${step.number} each${index === 0 ? '' : ` ${index + 1}`}`;
      await this.check({ expect, step: label }, seen, bindings, `${subjectOf(step, this.work)} > expect_each > `);
    }
  }

  private async check(expectation: Expectation, seen: Observation, bindings: CaseBindings, prefix = ''): Promise<void> {
    if (this.remainingMs <= 0) return;
    const { id, file, markers, updateSnapshots, expectsFailure } = this.checks;
    const options = {
      root: this.root,
      caseId: id,
      specFile: file,
      scrub: markers.scrub && this.resolve(markers.scrub.value, bindings),
      updateSnapshots,
      expectsFailure,
      timeoutMs: this.remainingMs,
      captured: this.captured,
    };
    const start = performance.now();
    const { failures, snapshots, timedOut, mistake, captured } = await checkExpectation(
      expectation,
      { ...seen, caseId: id },
      options,
    );
    this.captured = captured;
    this.remainingMs = timedOut ? 0 : this.remainingMs - (performance.now() - start);
    for (const failure of failures) this.failures.push({ ...failure, subject: prefix + failure.subject });
    for (const snapshot of snapshots) this.snapshots.push(snapshot);
    this.mistake = mistake ?? this.mistake;
    if (this.remainingMs <= 0) this.timeOut(expectation.expect.at, 'expect');
  }

  /** A fixture's value may turn a check into one that the schema would have refused, such as `contains: []`. */
  private async validated(kind: 'expect' | 'expect_each', written: Tree, bindings: CaseBindings): Promise<Mapping> {
    const resolved = this.resolve(written, bindings);
    if (resolved === written || !openReferences(written).some(({ reference }) => reference.startsWith('fixtures'))) {
      return resolved;
    }
    const { validateChecks } = await import('../../spec/validate.js');
    const [problem] = validateChecks(kind, resolved);
    if (!problem) return resolved;
    this.mistake = 'a check that is not valid';
    throw new StepError(`${formatPlace(problem.at)}: ${problem.message}; ${problem.help}`);
  }

  private resolve(tree: Tree, bindings: CaseBindings): Mapping {
    return resolveWith({ ...bindings, fixtures: this.checks.fixtures }, tree) as Mapping;
  }

  private timeOut(at: Place, subject: string): void {
    const limit = formatDuration(this.checks.timeoutMs);
    this.failures.push({
      at,
      subject,
      rows: [['timed out', `the case may take ${limit}; if it needs more, raise its \`timeout\``]],
    });
  }
}

function subjectOf(step: Step, { steps }: Work): string {
  return steps.length === 1 && step.number === 1 ? step.kind : `step ${step.number} (${step.kind})`;
}
