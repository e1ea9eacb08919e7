import fs from 'node:fs';
import { orUndefined } from './errors.js';

// What cannot be looked at, or cannot be a path at all, counts as missing.

/** Follows links. */
export function isFolder(file: string): boolean {
  return orUndefined(() => fs.statSync(file, { throwIfNoEntry: false }))?.isDirectory() === true;
}

/** Whether anything has this name, even a broken link. */
export function isTaken(file: string): boolean {
  return orUndefined(() => fs.lstatSync(file, { throwIfNoEntry: false })) !== undefined;
}
