import path from 'node:path';
import { fromRoot } from '../../spec/root.js';
import type { Normalise } from '../normalise.js';
import type { Member, Row, Selection, Subject } from '../subject.js';
import { fileSubject } from './decode.js';
import { listFiles, readBytes, statIfThere } from './disk.js';
import { cachedFile } from './file-cache.js';
import { isGlob, matchGlob, namesInstead } from './glob.js';

/** The folder that paths are from, and how to read what is in it. */
export interface Folder {
  readonly base: string;
  readonly normalise: Normalise;
  /** Set if the files in `base` cannot change. */
  readonly cacheKey?: string;
}

const DEEPEST_SUGGESTION = 3;

/** The file or folder at a path, or the files that a glob matches. */
export function selectFiles(written: string, folder: Folder): Selection {
  if (written === '') throw new Error('the path is empty; write `.` for the folder itself');
  const name = fromRoot(folder.base, path.resolve(folder.base, written));
  const members = isGlob(name) ? globbed(name, folder) : named(name, folder);
  return { noun: 'file', members, alternatives: () => filesInstead(name, folder) };
}

function named(name: string, folder: Folder): Member[] {
  const file = path.join(folder.base, name);
  const stats = statIfThere(file);
  if (!stats) return [];
  return [{ load: () => (stats.isDirectory() ? readFolder(name, folder) : readFile(name, folder)) }];
}

function globbed(pattern: string, folder: Folder): Member[] {
  const fixed = pattern.slice(0, pattern.lastIndexOf('/', pattern.indexOf('*')) + 1);
  const rest = pattern.slice(fixed.length);
  const depth = rest.includes('**') ? Infinity : rest.split('/').length;
  return matchGlob(rest, listFiles(path.join(folder.base, fixed), depth)).map((match) => ({
    // The way to a folder outside the base differs from run to run.
    name: fixed.startsWith('../') ? match : fixed + match,
    load: () => readFile(fixed + match, folder),
  }));
}

function readFile(name: string, { base, normalise, cacheKey }: Folder): Subject {
  const file = path.join(base, name);
  const read = (): Subject => fileSubject(file, readBytes(file), normalise);
  return cacheKey === undefined || name.startsWith('../') ? read() : cachedFile(`${cacheKey}\0${file}`, read);
}

function readFolder(name: string, folder: Folder): Subject {
  const names = listFiles(path.join(folder.base, name));
  return {
    text: names.map((one) => `${one}\n`).join(''),
    files: names.map((one) => ({ name: one, load: () => readFile(path.posix.join(name, one), folder) })),
  };
}

/** The files near one that is missing: those of the deepest folder on its way that does exist. */
function filesInstead(name: string, { base, normalise }: Folder): Row[] {
  let parent = path.posix.dirname(name);
  while (isGlob(parent) || (parent !== '.' && !statIfThere(path.join(base, parent))?.isDirectory())) {
    parent = path.posix.dirname(parent);
  }
  const folder = path.join(base, parent);
  const names = listFiles(folder, name.startsWith('../') ? 1 : DEEPEST_SUGGESTION);
  return namesInstead(path.posix.relative(parent, name), names, `files in ${normalise(folder)}`);
}
