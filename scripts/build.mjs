// Builds a flat dist/. A bundle loads far faster than the hundreds of files that it is made from.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { compileValidators } from './compile-validators.mjs';
import { licenceNotices } from './licences.mjs';
import { sharedBuiltins } from './shared-builtins.mjs';

process.chdir(path.join(import.meta.dirname, '..'));

const COMMON = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  // The same parser as ES modules, less a debugging switch that reads the environment for every token.
  alias: { yaml: './node_modules/yaml/browser/index.js' },
  logLevel: 'warning',
};
// CommonJS, because Node starts it sooner than an ES module.
const SCRIPT = { ...COMMON, format: 'cjs', define: { 'import.meta.url': 'importMetaUrl' }, plugins: [sharedBuiltins] };

/** The program and its worker, in the form that src/system/code-cache.ts loads. Returns the files that they hold. */
async function buildBundles() {
  const { outputFiles, metafile } = await build({
    ...SCRIPT,
    entryPoints: { 'main.bundle': 'src/commands/process.ts', 'worker.bundle': 'src/run/worker/serve.ts' },
    // A cached script cannot call `import()`. What is imported that way is bundled, and still evaluated on first use.
    supported: { 'dynamic-import': false },
    // Names are kept, for the stack trace of a bug.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: 'none',
    banner: { js: '(function (module, require, importMetaUrl) {' },
    footer: { js: '})' },
    metafile: true,
    write: false,
  });
  for (const { path: file, text } of outputFiles) {
    fs.writeFileSync(file, `${text}// ${createHash('sha256').update(text).digest('hex')}`);
  }
  return Object.keys(metafile.inputs);
}

function buildLoaders() {
  return build({
    ...SCRIPT,
    entryPoints: { cli: 'cli.ts', worker: 'src/run/worker/entry.ts' },
    outExtension: { '.js': '.cjs' },
    banner: { js: "'use strict';\nconst importMetaUrl = require('node:url').pathToFileURL(__filename).href;" },
  });
}

/** The library, and the thread that imports a user's module. They take their dependencies from node_modules. */
function buildModules() {
  return build({
    ...COMMON,
    entryPoints: { index: 'src/index.ts', testing: 'src/testing.ts', 'module-thread': 'src/tools/module-thread.ts' },
    format: 'esm',
    splitting: true,
    packages: 'external',
    alias: {},
  });
}

compileValidators();
fs.rmSync('dist', { recursive: true, force: true });
fs.mkdirSync('dist');
const [bundled] = await Promise.all([buildBundles(), buildLoaders(), buildModules()]);
fs.writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licenceNotices(bundled));
fs.cpSync('src/tools/sphinx/host', 'dist/sphinx-host', {
  recursive: true,
  filter: (file) => !file.includes('__pycache__'),
});
fs.copyFileSync('src/system/launcher.pl', 'dist/launcher.pl');
fs.cpSync('src/report/html/page', 'dist/report-page', { recursive: true });
