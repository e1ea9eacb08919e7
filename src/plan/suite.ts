import type { Project } from '../spec/project.js';
import type { Diagnostic } from '../syntax/diagnostic.js';
import { fromJson, type Mapping } from '../syntax/tree.js';
import { expandCases, type ExpansionCache } from './cases/expand.js';
import { Problems, type Facts } from './context.js';
import type { PlacedCase } from './model.js';
import { idsAreUnique, namesAreUnique, needsHaveNoCycle, sharedResultsAgree } from './rules/between.js';
import { nolintNamesWarnings, silences } from './rules/nolint.js';
import {
  copiedFilesExist,
  fileFormsFit,
  leftOutFilesAreNames,
  pathFoldersExist,
  pathsStayInside,
  srcdirIsAName,
  valuesStayData,
} from './rules/paths.js';
import type { CaseRule, SuiteRule } from './rules/rule.js';
import {
  caseFixtureShared,
  editShared,
  forceAllShared,
  freshenvShared,
  isolationShared,
  srcdirShared,
} from './rules/shared.js';
import { srcdirsAreOrdered, srcdirsHaveOneTestroot } from './rules/srcdirs.js';
import { outputIsNotFiles, streamsAreApart } from './rules/streams.js';
import { reasonsAreNoConditions, scriptsHaveNoTraps } from './rules/traps.js';
import { filenamesAreUsed, markersAreUsed, targetsHaveASource } from './rules/unused.js';
import { checksCanFail } from './rules/vacuous.js';
import { placeCases } from './sharing/place.js';

const CASE_RULES: readonly CaseRule[] = [
  freshenvShared,
  forceAllShared,
  srcdirShared,
  isolationShared,
  editShared,
  caseFixtureShared,
  srcdirIsAName,
  pathsStayInside,
  copiedFilesExist,
  fileFormsFit,
  pathFoldersExist,
  leftOutFilesAreNames,
  valuesStayData,
  targetsHaveASource,
  streamsAreApart,
  outputIsNotFiles,
  checksCanFail,
  markersAreUsed,
  filenamesAreUsed,
  reasonsAreNoConditions,
  scriptsHaveNoTraps,
  nolintNamesWarnings,
];

const SUITE_RULES: readonly SuiteRule[] = [
  idsAreUnique,
  namesAreUnique,
  needsHaveNoCycle,
  sharedResultsAgree,
  srcdirsAreOrdered,
  srcdirsHaveOneTestroot,
];

/** All cases, with their sandboxes assigned and the conflict rules applied. */
export interface Suite {
  readonly root: string;
  /** In written order. */
  readonly cases: readonly PlacedCase[];
  readonly byId: ReadonlyMap<string, PlacedCase>;
  readonly diagnostics: readonly Diagnostic[];
}

/** From the command line. They lie over the config's defaults, and under a file's and a case's own markers. */
export interface DefaultFlags {
  readonly timeout?: string;
  readonly retries?: number;
}

export function planSuite(project: Project, facts: Facts, flags: DefaultFlags = {}, cache?: ExpansionCache): Suite {
  const problems = new Problems();
  const context = { root: project.root, facts, problems };
  const placement = placeCases(expandCases(project, asDefaults(flags), context, cache), project.config, context);
  for (const testCase of placement.cases) {
    for (const rule of CASE_RULES) {
      for (const found of rule(testCase, facts)) if (!silences(testCase.markers, found)) problems.add([found]);
    }
  }
  for (const rule of SUITE_RULES) problems.add(rule(placement));
  return { root: project.root, cases: placement.cases, byId: placement.byId, diagnostics: problems.all };
}

function asDefaults({ timeout, retries }: DefaultFlags): Mapping {
  const given = { ...(timeout === undefined ? {} : { timeout }), ...(retries === undefined ? {} : { retries }) };
  return fromJson(given, { file: 'the command line', line: 1, column: 1, length: 0 }) as Mapping;
}
