import fs from 'node:fs';
import path from 'node:path';
import type { Environment } from './process-types.js';

export const DEFAULT_PATH = '/usr/bin:/bin';

/** The absolute path of what a shell in `cwd` would run for `name`. Links are kept: a venv's Python is one. */
export function findProgram(name: string, env: Environment, cwd: string): string | undefined {
  const folders = name.includes(path.sep) ? [''] : (env.PATH ?? DEFAULT_PATH).split(path.delimiter);
  return folders.map((folder) => path.resolve(cwd, folder, name)).find(isProgram);
}

function isProgram(file: string): boolean {
  try {
    if (!fs.statSync(file, { throwIfNoEntry: false })?.isFile()) return false;
    fs.accessSync(file, fs.constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
