import fs from 'node:fs';
import path from 'node:path';
import { errorCode } from '../common/errors.js';

const MOST_LINKS = 40;

/** Where writing to `file` would land: its real path, though it, its folders or a link's target may not exist yet. */
export function realTarget(file: string, linksFollowed = 0): string {
  try {
    return fs.realpathSync.native(file);
  } catch (error) {
    if (errorCode(error) !== 'ENOENT' || linksFollowed > MOST_LINKS || file === path.dirname(file)) throw error;
  }
  const folder = realTarget(path.dirname(file), linksFollowed);
  const entry = path.join(folder, path.basename(file));
  if (!fs.lstatSync(entry, { throwIfNoEntry: false })?.isSymbolicLink()) return entry;
  const text = fs.readlinkSync(entry);
  // Not `path.join`: it would drop `link/..`, which the kernel follows.
  return realTarget(path.isAbsolute(text) ? text : folder + path.sep + text, linksFollowed + 1);
}

/** Whether `file` is `folder` or lies below it. Both are absolute and normalised. */
export function isWithin(folder: string, file: string): boolean {
  return file === folder || file.startsWith(folder.endsWith(path.sep) ? folder : folder + path.sep);
}
