import { createRequire, isBuiltin } from 'node:module';

const require = createRequire(import.meta.url);

/**
 * An esbuild plugin for CommonJS bundles. By itself esbuild copies every property of `node:fs` for each file that
 * imports it, which adds up to a twentieth of a short run. With this, they all import one small module.
 */
export const sharedBuiltins = {
  name: 'shared-builtins',
  setup(build) {
    build.onResolve({ filter: /^node:/ }, ({ path, kind }) =>
      kind === 'import-statement' && isBuiltin(path) ? { path, namespace: 'builtin' } : undefined,
    );
    build.onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => {
      const names = Object.keys(require(path)).filter((name) => /^[a-z]\w*$/i.test(name));
      // Marked pure, so that only those that are imported are read.
      const named = names.map(
        (name) => `const _${name} = /* @__PURE__ */ (() => all.${name})(); export { _${name} as ${name} };`,
      );
      return { contents: [`const all = require('${path}');`, 'export default all;', ...named].join('\n') };
    });
  },
};
