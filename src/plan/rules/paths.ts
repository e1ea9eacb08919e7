import path from 'node:path';
import { MARKERS } from '../../format/case.js';
import { FILE_KEYS, parseMode } from '../../format/contents.js';
import type { Marker } from '../../format/marker.js';
import { declarationOf, type Keys } from '../../format/shapes.js';
import { STEP_KEYS } from '../../format/steps.js';
import { entriesIn, fieldsOf } from '../../spec/fields.js';
import { problem } from '../../syntax/diagnostic.js';
import { isResolved } from '../../syntax/references.js';
import { entriesOf, isNull, itemsOf, textOf, type Entry, type Tree } from '../../syntax/tree.js';
import { patternProblems } from '../cases/definitions.js';
import { FOLDERS } from '../cases/resolver.js';
import { copiedFiles } from '../model.js';
import type { CaseRule } from './rule.js';

const GLOB = /\*|\{.*,.*\}/;

export const srcdirIsAName: CaseRule = function* ({ markers }) {
  if (markers.srcdir?.known === undefined) return;
  const { known: name, value: written } = markers.srcdir;
  const escapes = name === '.' || leavesFolder(name);
  if (!escapes && /^[\w.-]+$/.test(name)) return;
  const message = `\`srcdir\` names a sandbox, and "${name}" is not a name`;
  const help = 'to start from a folder, use `testroot`; a name has only letters, digits, `_`, `.` and `-`';
  yield problem(escapes ? 'path-escape' : 'schema', written.at, message, help);
};

export const pathsStayInside: CaseRule = function* ({ markers, allSteps }) {
  // The markers that go with `run` are among the fields of its step.
  const ofCase = entriesIn(markers).filter(({ key }) => declarationOf<Marker>(MARKERS, key.text)?.usedBy !== 'run');
  const paths: Tree[] = [];
  addPaths(paths, MARKERS, ofCase);
  for (const { fields } of allSteps) addPaths(paths, STEP_KEYS, entriesIn(fields));
  for (const tree of paths) {
    if (!leavesFolder(withoutFolder(tree))) continue;
    const help = 'write a path from `srcdir` with no `..`, or start it with `${{ outdir }}` or `${{ tmpdir }}`';
    yield problem('path-escape', tree.at, `the path "${textOf(tree)}" leaves the sandbox`, help);
  }
};

/** A case is left alone if a fixture or a need could make the file, or if its `skip` may be about the file's absence. */
export const copiedFilesExist: CaseRule = function* (testCase, facts) {
  if (testCase.markers.skip || testCase.fixtures.length > 0 || testCase.needs.length > 0) return;
  for (const { known, value } of copiedFiles(testCase)) {
    if (known === undefined || facts.exists(known)) continue;
    yield problem('unknown-file', value.at, `there is no file "${known}"`, "write its path from the project's root");
  }
};

/** What the schema cannot see: how a number was typed, and whether a path and its content go together. */
export const fileFormsFit: CaseRule = function* ({ markers }) {
  for (const { key, value } of entriesOf(markers.files?.value)) {
    const { mode, text, link } = fieldsOf(FILE_KEYS, value);
    const namesFolder = key.text.endsWith('/');
    if (mode?.known !== undefined && parseMode(mode.known) === undefined)
      yield problem('schema', mode.value.at, `${mode.known} is not a mode`, 'write it in octal, such as 755');
    if (value.kind === 'mapping' && value.entries.length === 0 && !namesFolder) {
      const help = `write \`${key.text}/\` for a folder, or "" for an empty file`;
      yield problem('schema', value.at, '`{}` makes a folder, but this path does not end in `/`', help);
    }
    if (namesFolder && (text ?? link))
      yield problem('schema', key.at, `"${key.text}" names a folder`, 'remove the `/`, or write `{}` for a folder');
  }
};

/** A misspelt folder would let an installed program stand in for the one under test. A step may still make it. */
export const pathFoldersExist: CaseRule = function* ({ markers, fixtures, needs }, facts) {
  if (markers.skip || fixtures.length > 0 || needs.length > 0) return;
  for (const folder of itemsOf(markers.path?.value)) {
    if (!isResolved(folder) || facts.exists(textOf(folder))) continue;
    const message = `there is no folder "${textOf(folder)}", so programs are found elsewhere on PATH`;
    yield problem('missing-path', folder.at, message, "write its path from the project's root, or build it first");
  }
};

/** A pattern leaves nothing out, so a case that is about doing without those files would pass with them. */
export const leftOutFilesAreNames: CaseRule = function* ({ markers, testroot }, facts) {
  for (const { key, value } of entriesOf(markers.files?.value)) {
    if (testroot === undefined || !isNull(value) || !isResolved(key) || !GLOB.test(key.text)) continue;
    if (facts.exists(path.join(testroot, key.text))) continue;
    const message = `a key of \`files\` is a name and not a glob, so "${key.text}" leaves nothing out`;
    yield problem('missing-path', key.at, message, 'name each file, or the folder that holds them');
  }
};

export const valuesStayData: CaseRule = ({ allSteps }) =>
  allSteps.flatMap(({ fields }) => patternProblems(STEP_KEYS, entriesIn(fields)));

/** Adds the texts among these entries that are declared to be paths in the sandbox. */
function addPaths(paths: Tree[], keys: Keys, entries: readonly Entry[]): void {
  for (const { key, value } of entries) {
    const shape = declarationOf(keys, key.text)?.shape;
    if (shape?.paths === 'items') for (const item of itemsOf(value)) paths.push(item);
    else if (shape?.paths) for (const entry of entriesOf(value)) paths.push(entry.key);
    else if (shape?.keys) addPaths(paths, shape.keys, entriesOf(value));
  }
}

/** A path that starts with one of the sandbox's folders, as a path from that folder. */
function withoutFolder(tree: Tree): string {
  const text = textOf(tree);
  const folder = isResolved(tree) ? undefined : FOLDERS.find((name) => text.startsWith(`\${{ ${name} }}`));
  return folder === undefined ? text : `.${text.slice(`\${{ ${folder} }}`.length)}`;
}

function leavesFolder(written: string): boolean {
  return path.isAbsolute(written) || path.normalize(written).split(path.sep)[0] === '..';
}
