// Builds a flat dist/. A bundle loads far faster than the hundreds of files that it is made from.
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { compileValidators } from './compile-validators.mjs';
import { licenceNotices } from './licences.mjs';
import { CHECKOUT } from './support.mjs';

process.chdir(CHECKOUT);

// Node takes milliseconds to load each of these, and most files that import one call it seldom.
const SLOW_BUILTINS = /^node:(child_process|crypto|fs\/promises|stream\/promises|timers\/promises|v8|zlib)$/;

/**
 * An esbuild plugin for CommonJS bundles. By itself esbuild copies every property of `node:fs` for each file that
 * imports it, which adds up to a twentieth of a short run. With this, they all import one small module, which loads
 * a slow builtin only when it is used.
 */
const sharedBuiltins = {
  name: 'shared-builtins',
  setup(build) {
    build.onResolve({ filter: /^node:/ }, ({ path, kind, namespace }) => {
      if (kind === 'import-statement') return { path, namespace: 'builtin' };
      const isPutOff = kind === 'require-call' && namespace === 'file' && SLOW_BUILTINS.test(path);
      return isPutOff ? { path, namespace: 'required-builtin' } : undefined;
    });
    const onFirstUse = (path) => `new Proxy({}, { get: (_, name) => require('${path}')[name] })`;
    build.onLoad({ filter: /./, namespace: 'required-builtin' }, ({ path }) => ({
      contents: `module.exports = ${onFirstUse(path)};`,
    }));
    build.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => {
      const [builtin, isSlow] = [process.getBuiltinModule(path), SLOW_BUILTINS.test(path)];
      const names = Object.keys(builtin).filter((name) => /^[a-z]\w*$/i.test(name));
      const named = names.map((name) => {
        const isCall = isSlow && /^[a-z]/.test(name) && typeof builtin[name] === 'function';
        // Marked pure, so that only those that are imported are read.
        const value = isCall ? `(...args) => all.${name}(...args)` : `/* @__PURE__ */ (() => all.${name})()`;
        return `const _${name} = ${value}; export { _${name} as ${name} };`;
      });
      const all = isSlow ? onFirstUse(path) : `require('${path}')`;
      return { contents: [`const all = ${all};`, 'export default all;', ...named].join('\n') };
    });
  },
};

const COMMON = {
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  // The same parser as ES modules, less a debugging switch that reads the environment for every token.
  alias: { yaml: './node_modules/yaml/browser/index.js' },
  logLevel: 'warning',
  metafile: true,
};
// CommonJS, because Node starts it sooner than an ES module.
const SCRIPT = { ...COMMON, format: 'cjs', define: { 'import.meta.url': 'importMetaUrl' }, plugins: [sharedBuiltins] };

// Most runs need none of these, so each has a file of its own and stays off the start-up path.
const SELDOM_USED = [
  'ajv',
  'chokidar',
  'css-select',
  'fflate',
  'json-p3',
  'listr2',
  'parse5',
  'saxes',
  'semver',
  'smol-toml',
  'tar',
  'xpath',
];

// Planning needs these too, but a worker only for a `yaml` check, or for one that has a fixture's value in it.
const SELDOM_IN_WORKERS = ['yaml', './validators.js'];

const nameOf = (specifier) => path.parse(specifier).name;

/** An esbuild plugin that takes these imports from the files that `buildSeldomUsed` writes. */
function apart(specifiers) {
  const filter = new RegExp(`^(${specifiers.join('|').replaceAll('.', '\\.')})$`);
  const setup = (build) =>
    build.onResolve({ filter }, (found) => ({ path: `./${nameOf(found.path)}.cjs`, external: true }));
  return { name: 'apart', setup };
}

function buildSeldomUsed() {
  const entryPoints = {
    ...Object.fromEntries(SELDOM_USED.map((name) => [name, name])),
    yaml: COMMON.alias.yaml,
    validators: './src/spec/validators.js',
  };
  return build({ ...COMMON, format: 'cjs', entryPoints, outExtension: { '.js': '.cjs' } });
}

/** In the form that src/system/code-cache.ts loads. */
async function buildBundle(name, entryPoint, ...plugins) {
  const result = await build({
    ...SCRIPT,
    plugins: [...SCRIPT.plugins, ...plugins],
    entryPoints: { [`${name}.bundle`]: entryPoint },
    // A cached script cannot call `import()`. What is imported that way is bundled, and still evaluated on first use.
    supported: { 'dynamic-import': false },
    // Reading the global `performance` has Node load nine modules, in every thread.
    define: { ...SCRIPT.define, 'performance.now': 'millisecondsUp' },
    // Names are kept, for the stack trace of a bug.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    legalComments: 'none',
    banner: {
      js: '(function (module, require, importMetaUrl) { const millisecondsUp = () => process.uptime() * 1000;',
    },
    footer: { js: '})' },
    write: false,
  });
  const [{ path: file, text }] = result.outputFiles;
  fs.writeFileSync(file, `${text}// ${createHash('sha256').update(text).digest('hex')}`);
  return result;
}

function buildLoaders() {
  return build({
    ...SCRIPT,
    entryPoints: { cli: 'cli.ts', worker: 'src/run/worker/entry.ts' },
    outExtension: { '.js': '.cjs' },
    banner: { js: "'use strict';\nconst importMetaUrl = require('node:url').pathToFileURL(__filename).href;" },
  });
}

/** The library's two entry points. Unlike the command line, they take their dependencies from node_modules. */
function buildLibrary() {
  return build({
    ...COMMON,
    entryPoints: { index: 'src/index.ts', testing: 'src/testing.ts' },
    format: 'esm',
    splitting: true,
    packages: 'external',
    alias: {},
  });
}

compileValidators();
fs.rmSync('dist', { recursive: true, force: true });
fs.mkdirSync('dist');
const results = await Promise.all([
  buildBundle('main', 'src/cli/process.ts', apart(SELDOM_USED)),
  buildBundle('lsp', 'src/lsp/server.ts', apart(SELDOM_USED)),
  buildBundle('worker', 'src/run/worker/serve.ts', apart([...SELDOM_USED, ...SELDOM_IN_WORKERS])),
  buildSeldomUsed(),
  buildLoaders(),
  build({ ...COMMON, format: 'esm', entryPoints: { 'module-process': 'src/tools/module-process.ts' } }),
  buildLibrary(),
]);
const bundled = results.flatMap(({ metafile }) => Object.keys(metafile.inputs));
fs.writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licenceNotices(bundled));
const pythonFiles = { recursive: true, filter: (file) => !file.includes('__pycache__') };
fs.cpSync('src/tools/sphinx/host', 'dist/sphinx-host', pythonFiles);
fs.cpSync('src/tools/python-hooks', 'dist/python-hooks', pythonFiles);
for (const name of ['launcher.pl', 'terminal.pl', 'spawner.mjs']) fs.copyFileSync(`src/system/${name}`, `dist/${name}`);
fs.cpSync('src/report/html/page', 'dist/report-page', { recursive: true });
