import { idsAreUnique, namesAreUnique, needsHaveNoCycle, sharedResultsAgree } from './between.js';
import { copiedFilesExist, pathsStayInside, srcdirIsAName } from './paths.js';
import { valuesStayData } from './patterns.js';
import type { CaseRule, SuiteRule } from './rule.js';
import {
  caseFixtureShared,
  editShared,
  forceAllShared,
  freshenvShared,
  isolationShared,
  srcdirShared,
} from './shared.js';
import { srcdirsAreOrdered, srcdirsHaveOneTestroot } from './srcdirs.js';
import { targetsHaveASource } from './targets.js';
import { markersAreUsed } from './unused.js';

export const CASE_RULES: readonly CaseRule[] = [
  freshenvShared,
  forceAllShared,
  srcdirShared,
  isolationShared,
  editShared,
  caseFixtureShared,
  srcdirIsAName,
  pathsStayInside,
  copiedFilesExist,
  valuesStayData,
  targetsHaveASource,
  markersAreUsed,
];

export const SUITE_RULES: readonly SuiteRule[] = [
  idsAreUnique,
  namesAreUnique,
  needsHaveNoCycle,
  sharedResultsAgree,
  srcdirsAreOrdered,
  srcdirsHaveOneTestroot,
];
