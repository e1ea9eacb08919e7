import { fileURLToPath } from 'node:url';

/** A file shipped in the package. This module sits one folder deep both in `src/` and in the flat `dist/`. */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}
