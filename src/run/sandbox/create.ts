import fs from 'node:fs';
import path from 'node:path';
import type { SandboxDirs } from '../../tools/tool.js';
import { foldersOf } from './confine.js';
import { copySources } from './copy.js';
import { explainFailure } from './failure.js';
import { writeFiles, type FileContent } from './files.js';

export type { FileContent };

/** Makes the four folders, copies the test root into `srcdir`, and writes `files` over the copy. */
export function createSandbox(dirs: SandboxDirs, source: { testroot?: string; files: readonly FileContent[] }): void {
  for (const folder of foldersOf(dirs)) {
    explainFailure(
      () => `create ${folder}`,
      () => fs.mkdirSync(folder, { recursive: true }),
    );
  }
  if (source.testroot !== undefined) {
    const leftOut = source.files
      .filter((file) => file.content === null)
      .map((file) => path.resolve(dirs.srcdir, file.path));
    copySources(source.testroot, dirs.srcdir, leftOut);
  }
  writeFiles(dirs, source.files);
}
