import fs from 'node:fs';
import path from 'node:path';
import { attempt, bytesOf, namesIn, toRaw, type RawPath } from './raw-path.js';

const OWNER_ALL = 0o700;

/** Removes all that it can, whatever the modes say. It follows no link and never throws. */
export function removeTree(folder: string): void {
  removeEntry(toRaw(path.resolve(folder)));
}

export function removeEntry(entry: RawPath): void {
  const file = bytesOf(entry);
  attempt(() => {
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (!stats) return;
    if (!stats.isDirectory()) return fs.unlinkSync(file);
    if ((stats.mode & OWNER_ALL) !== OWNER_ALL) fs.chmodSync(file, OWNER_ALL);
    for (const name of namesIn(entry)) removeEntry(entry + path.sep + name);
    fs.rmdirSync(file);
  });
}
