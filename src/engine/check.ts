import { setImmediate as nextTurn } from 'node:timers/promises';
import { groupBy, remember } from '../common/collections.js';
import { lintExpectations } from '../expect/lint.js';
import { unportableNames } from '../expect/snapshots/lint.js';
import type { ExpansionCache } from '../plan/cases/expand.js';
import { FOLDERS } from '../plan/cases/resolver.js';
import { expectsOf, type Case, type Markers } from '../plan/model.js';
import { withoutSilenced } from '../plan/rules/nolint.js';
import { planSuite, type DefaultFlags, type Suite } from '../plan/suite.js';
import type { Project } from '../spec/project.js';
import { hasErrors, type Diagnostic } from '../syntax/diagnostic.js';
import { substitute } from '../syntax/references.js';
import { scalar, type Tree } from '../syntax/tree.js';
import { earlyCaptures } from './captures.js';
import type { MachineFacts } from './facts.js';

/** A project's cases, and all that is wrong with them. */
export interface Checked {
  readonly suite: Suite;
  /** From loading and from planning. */
  readonly diagnostics: readonly Diagnostic[];
  /** Some of the suite waits on a plan fixture or on Python. */
  readonly incomplete: boolean;
  /** The patterns of the suite's glob matrices. */
  readonly globs: readonly string[];
}

/** Keeps what one check found in each file for the next. It serves one config, one set of flags and one environment. */
export class CheckCache {
  readonly expansions: ExpansionCache = new WeakMap();
  /** By the markers of a file's first case, which are made anew whenever the file's cases are. */
  readonly patterns = new WeakMap<Markers, Promise<Diagnostic[]>>();
}

/** Plans with the facts that are known so far, and executes nothing. */
export async function check(
  project: Project,
  facts: MachineFacts,
  flags: DefaultFlags = {},
  cache?: CheckCache,
): Promise<Checked> {
  const suite = planSuite(project, facts, flags, cache?.expansions);
  const patterns: Diagnostic[] = [];
  for (const cases of groupBy(suite.cases, ({ file }) => file).values()) {
    const found = cache ? remember(cache.patterns, cases[0].markers, () => lintChecks(cases)) : lintChecks(cases);
    for (const diagnostic of await found) patterns.push(diagnostic);
  }
  const owners = suite.cases.map((one) => ({ file: one.file, expects: expectsOf(one, one.allSteps) }));
  patterns.push(...unportableNames(project.root, owners));
  // Planning holds up the event loop, which takes up to two turns to deliver a Ctrl-C that came meanwhile.
  await nextTurn().then(() => nextTurn());
  const found = withoutSilenced([...project.diagnostics, ...suite.diagnostics, ...patterns], project, suite.cases);
  return {
    suite,
    diagnostics: project.config.strict ? found.map(asError) : found,
    incomplete: facts.hasQuestions,
    globs: [...facts.globs],
  };
}

/** Plans, finds the facts that planning asked for, and plans again. Nothing is executed for a suite with an error. */
export async function checkFully(
  project: Project,
  facts: MachineFacts,
  flags: DefaultFlags,
  interrupt: AbortSignal,
): Promise<Checked> {
  for (;;) {
    const checked = await check(project, facts, flags);
    if (!checked.incomplete || hasErrors(checked.diagnostics)) return checked;
    const failures = await facts.findOut(interrupt);
    if (interrupt.aborted) return checked;
    if (failures.length > 0) return { ...checked, diagnostics: [...checked.diagnostics, ...failures] };
  }
}

async function lintChecks(cases: readonly Case[]): Promise<Diagnostic[]> {
  const checks = cases.map((one) => ({
    expects: expectsOf(one, one.allSteps).map(withFolderNames),
    scrub: one.markers.scrub && withFolderNames(one.markers.scrub.value),
  }));
  const early = new Map(cases.flatMap(earlyCaptures).map((one) => [JSON.stringify([one.at, one.message]), one]));
  return [...early.values(), ...(await lintExpectations(checks))];
}

function asError(diagnostic: Diagnostic): Diagnostic {
  if (diagnostic.severity === 'error') return diagnostic;
  const notes = [...diagnostic.notes, { message: '`strict` makes this warning an error' }];
  return { ...diagnostic, severity: 'error', notes };
}

/** Writes `${{ srcdir }}` and the like as a check will see them, so that a pattern that holds one can be parsed now. */
function withFolderNames(tree: Tree): Tree {
  return substitute(tree, (reference, at) => (FOLDERS.includes(reference) ? scalar(`<${reference}>`, at) : undefined));
}
