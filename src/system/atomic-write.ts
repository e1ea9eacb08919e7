import fs from 'node:fs';
import path from 'node:path';
import { threadId } from 'node:worker_threads';

/** Writes the whole of `data`, or throws and leaves the old file as it was. */
export function writeFileAtomically(file: string, data: string | Uint8Array): void {
  const old = fs.statSync(file, { throwIfNoEntry: false });
  if (old && !old.isFile()) return fs.writeFileSync(file, data);
  const target = old ? fs.realpathSync(file) : file;
  fs.mkdirSync(path.dirname(target), { recursive: true });
  const draft = path.join(path.dirname(target), `.run-specs-${process.pid}-${threadId}.tmp`);
  try {
    fs.writeFileSync(draft, data);
    if (old) fs.chmodSync(draft, old.mode);
    fs.renameSync(draft, target);
  } catch (error) {
    fs.rmSync(draft, { force: true });
    throw error;
  }
}
