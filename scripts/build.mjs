// Bundles the package into a flat dist/. One file loads far faster than the hundreds that it is made from.
import fs from 'node:fs';
import path from 'node:path';
import { build } from 'esbuild';
import { compileValidators } from './compile-validators.mjs';
import { licenceNotices } from './licences.mjs';

process.chdir(path.join(import.meta.dirname, '..'));

const ENTRY_POINTS = {
  cli: 'cli.ts',
  index: 'src/index.ts',
  testing: 'src/testing.ts',
  worker: 'src/run/worker/main.ts',
  'module-thread': 'src/tools/module-thread.ts',
};
// Most runs load these, so they are bundled. The other dependencies are imported from node_modules on first use.
const BUNDLED = [
  'ajv',
  'commander',
  'css-select',
  'fastest-levenshtein',
  'get-east-asian-width',
  'globby',
  'tinyqueue',
  'jsep',
  'parse5',
  'worker-threads-pool',
  'yaml',
];

const { dependencies } = JSON.parse(fs.readFileSync('package.json', 'utf8'));
compileValidators();
fs.rmSync('dist', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: Object.fromEntries(Object.entries(ENTRY_POINTS).filter(([, file]) => fs.existsSync(file))),
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
  // The same parser as ES modules, less a debugging switch that reads the environment for every token.
  alias: { yaml: './node_modules/yaml/browser/index.js' },
  // The bundled CommonJS libraries require Node's own modules.
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  logLevel: 'warning',
  metafile: true,
});
fs.writeFileSync('dist/THIRD-PARTY-LICENSES.txt', licenceNotices(Object.keys(metafile.inputs)));
fs.cpSync('src/tools/sphinx/host', 'dist/sphinx-host', {
  recursive: true,
  filter: (file) => !file.includes('__pycache__'),
});
fs.copyFileSync('src/system/launcher.pl', 'dist/launcher.pl');
fs.cpSync('src/report/html/page', 'dist/report-page', { recursive: true });
