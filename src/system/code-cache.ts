import { isAscii } from 'node:buffer';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import vm from 'node:vm';
import { orUndefined } from '../common/errors.js';
import { packageFile } from '../package-files.js';
import { writeFileAtomically } from './atomic-write.js';

/** The function that scripts/build.mjs wraps around a bundle. */
type Wrapper<T> = (module: { exports?: T }, require: NodeJS.Require, url: string) => void;

export interface Bundle<T> {
  readonly exports: T;
  /** Saves what has been compiled so far, if there was no cache. Call it after typical work. It never throws. */
  readonly saveCache: () => void;
}

/**
 * Loads one of the bundles in dist/ through V8's code cache. Compiling them again would be most of a short run, and
 * Node's own compile cache needs Node 22.
 */
export function loadBundle<T>(name: string): Bundle<T> {
  const filename = packageFile(`dist/${name}.bundle.js`);
  const bytes = fs.readFileSync(filename);
  const source = bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8');
  // V8 checks only the source's length, so the name has the digest that ends the bundle.
  const cacheFile = `${filename}.${source.slice(-12)}-${process.version}-${process.arch}.cache`;
  // A cache that cannot be read or written, as in a read-only install, only costs time.
  const cachedData = orUndefined(() => fs.readFileSync(cacheFile));
  const script = new vm.Script(source, { filename, cachedData });
  const module: { exports?: T } = {};
  (script.runInThisContext() as Wrapper<T>)(module, createRequire(filename), import.meta.url);
  const save = (): void => {
    fs.accessSync(packageFile('dist'), fs.constants.W_OK);
    writeFileAtomically(cacheFile, script.createCachedData());
  };
  const isCached = cachedData !== undefined && !script.cachedDataRejected;
  return { exports: module.exports as T, saveCache: () => (isCached ? undefined : orUndefined(save)) };
}
