import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { preloadAdvice } from '../../src/run/preload-advice.js';
import { writeFiles, yaml as block } from '../support/folder.js';
import { Suite } from '../support/suite.js';
import { compare, ENV } from './sphinx-comparing.js';
import { Workbench } from './workbench.js';

/** Each would show in a build if it were imported ahead of it. */
const SHOWING = {
  prints: 'print("imported")',
  logs: 'from sphinx.util import logging; logging.getLogger(__name__).info("imported")',
  registers: 'from docutils.parsers.rst import directives; directives.register_directive("mine", object)',
  patches: 'import sphinx.util.osutil; sphinx.util.osutil.ensuredir = print',
  patches_python: 'import textwrap; textwrap.shorten = print',
  fills: 'import ext; ext.plugins.append(1)',
  filters: 'import warnings; warnings.simplefilter("ignore")',
  warns: 'import warnings; warnings.warn("old", DeprecationWarning)',
  has_codec: 'import codecs; codecs.register(lambda name: None)',
  has_thread: 'import threading, time; threading.Thread(target=time.sleep, args=[60], daemon=True).start()',
  has_handler: 'import atexit; atexit.register(print, "leaving")',
  translates: 'from sphinx.locale import _; label = _("Note") + ":"',
  writes: 'open("made", "w").close()',
  reads_tmpdir: 'import tempfile; folders = [tempfile.gettempdir()]',
  reads_state: 'from ext import is_set_up',
  is_patched: 'from docutils.languages import get_language',
  indirect: 'from . import prints',
};

test('a preloaded extension has the imports of its setup and handlers warmed, except those that would show', async () => {
  const names = ['plain', 'message', ...Object.keys(SHOWING)];
  const files = {
    ...Object.fromEntries(Object.entries(SHOWING).map(([name, text]) => [`ext/${name}.py`, text])),
    'ext/plain.py': 'import colorsys',
    'ext/message.py': 'from sphinx.locale import _; label = _("Note")',
    'ext/late.py': '',
    'ext/__init__.py': block`
      import importlib
      plugins, is_set_up = [], False
      def setup(app):
          global is_set_up
          is_set_up = True
          for name in ${JSON.stringify(names)}: importlib.import_module('ext.' + name)
          app.connect('builder-inited', lambda app: 1 / 0)
          app.connect('build-finished', lambda *_: importlib.import_module('ext.late'))
    `,
    'failing.py': 'def setup(app): raise SystemExit(3)',
  };
  const bench = new Workbench({ fork: true, preload: ['failing', 'ext'], files });
  const conf = block`
    import ext, sys
    print(ext.is_set_up, *sorted(name for name in sys.modules if name.startswith('ext.')))
    language = 'de'
    setup = lambda app: print(repr(ext.message.label))
  `;
  expect((await bench.configure(conf)).stdout).toBe("False ext.late ext.message ext.plain\n'Bemerkung'\n");
  expect(bench.notices).toEqual([]);

  const shadowing = {
    'conf.py': 'import sys; sys.path.insert(0, "lib"); import colorsys',
    'lib/colorsys.py': 'print(1)',
  };
  expect((await bench.build({ ...shadowing, 'index.rst': '' })).stdout).toBe('1\n');
  expect(bench.notices).toEqual([expect.stringContaining('a module `colorsys` of its own')]);
}, 120_000);

test.each([true, false])(
  "a case's own module is not hidden by one that is preloaded, or that a preloaded one imports (fork: %s)",
  async (fork) => {
    const files = {
      'first.py': 'from helper import origin',
      'second.py': 'from helper import origin',
      'helper.py': 'origin = "project"',
      'unrelated.py': '',
    };
    const bench = new Workbench({ fork, preload: ['first', 'second', 'unrelated'], files });
    const conf = block`
      import sys
      sys.path.insert(0, "lib")
      import first, second
      print(first.origin, second.origin, "unrelated" in sys.modules)
    `;
    const origins = async (own: string) =>
      (await bench.build({ 'conf.py': conf, 'index.rst': '', [`lib/${own}.py`]: 'origin = "case"' })).stdout;
    expect([await origins('other'), bench.notices]).toEqual(['project project True\n', []]);
    expect(await origins('first')).toBe('case project True\n');
    expect(await origins('helper')).toBe('case case True\n');
  },
  120_000,
);

test("a case's own module is found through links to folders, and links that loop are harmless", async () => {
  const bench = new Workbench({ fork: true, preload: ['helper'], files: { 'helper.py': 'origin = "project"' } });
  const outside = bench.sandbox({ 'deep/lib/helper.py': 'origin = "outside"' }).srcdir;
  const conf = 'import sys; sys.path[:0] = ["lib", "far/deep/lib"]; import helper; print(helper.origin)';
  const origin = async (links: Record<string, string>) => {
    const dirs = bench.sandbox({ 'conf.py': conf, 'index.rst': '', 'lib/v2/__init__.py': 'origin = "inside"' });
    for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, path.join(dirs.srcdir, name));
    return (await bench.build({}, { dirs, overrides: { exclude_patterns: ['lib', 'far'] } })).stdout;
  };
  const loops = { 'lib/self': '.', 'lib/again': '.', 'lib/up': bench.home, 'lib/gone': 'nowhere' };
  expect([await origin(loops), bench.notices]).toEqual(['project\n', []]);
  expect(await origin({ 'lib/helper': 'v2' })).toBe('inside\n');
  expect(await origin({ far: outside })).toBe('outside\n');
}, 120_000);

test("a preloaded theme is compiled ahead, and gives what sphinx-build does with the user's own filters", async () => {
  const files = {
    'mine-1.dist-info/METADATA': 'Name: mine\nVersion: 1\n',
    'mine-1.dist-info/entry_points.txt': '[sphinx.html_themes]\nfancy = mine\n',
    'mine/__init__.py': 'setup = lambda app: app.add_html_theme("fancy", __path__[0])',
    'mine/theme.conf': '[theme]\ninherit = basic\n',
    'mine/relations.html': '{% if project %}\n{{ project | upper }}{% endif %}',
    'mine/sourcelink.html': '{% if project %}{{ "page " | named }}{% endif %}',
  };
  const bench = new Workbench({ fork: true, env: ENV, preload: ['mine'], files });
  Object.assign(bench.settings.env, { PYTHONPATH: bench.root });
  const conf = (trim: string) => block`
    import jinja2
    html_theme = 'fancy'
    def setup(app): app.connect('builder-inited', change_jinja)
    def change_jinja(app):
        env = app.builder.templates.environment
        env.filters['named'] = jinja2.pass_context(lambda context, text: text + context['pagename'])
        env.trim_blocks = ${trim}
    parse = jinja2.Environment._parse
  `;
  const shows = 'jinja2.Environment._parse = lambda env, *args: print(args[1]) or parse(env, *args)';
  expect((await bench.configure(conf('False') + shows, { builder: 'html' })).stdout).toBe('sourcelink.html\n');
  for (const trim of ['False', 'True']) {
    await compare([bench], { 'conf.py': conf(trim), 'index.rst': 'Title\n=====\n' }, 'html');
  }
}, 120_000);

const casesWith = (conf: string, count = 2) => block`
  cases:
    - name: builds
      matrix: {n: ${JSON.stringify([...Array(count).keys()])}}
      builder: dummy
      files: {index.rst: '\${{ matrix.n }}', conf.py: ${JSON.stringify(conf)}}
`;

test('the advice names what to preload, which is then learnt once for all workers and runs, until it changes', () => {
  const suite = new Suite({
    'run-specs.yaml': 'sphinx: {path: [.], preload: [colorsys], fork: true}',
    'ext.py':
      'import os\ndef setup(app):\n    import slow\n    print(app.config.project, file=open(os.environ["TRACE"], "a"))',
    'slow.py': 'import time; time.sleep(2)',
    'specs/a.yaml': casesWith("project, extensions = 'real', ['ext']"),
  });
  const run = () => {
    const { status, stdout } = suite.cli(['-j2'], { env: { XDG_CACHE_HOME: suite.home } });
    const trials = suite.takeTrace().filter((project) => project !== 'real').length;
    return [status, stdout.match(/preload: .*/g), trials];
  };
  expect(run()).toEqual([0, ['preload: [colorsys, ext]'], 0]);
  suite.write({ 'run-specs.yaml': 'sphinx: {path: [.], preload: [colorsys, ext], fork: true}', 'slow.py': '' });
  expect([run(), run()]).toEqual([
    [0, null, 1],
    [0, null, 0],
  ]);
  suite.write({ 'slow.py': 'print("now it shows")' });
  expect(run()).toEqual([0, null, 1]);
}, 120_000);

test('the advice does not name an extension whose import warns, since its cases would then pass', () => {
  const suite = new Suite({
    'run-specs.yaml': 'sphinx: {path: [.], fork: true}',
    'ext.py': block`
      import time
      from sphinx.util import logging
      time.sleep(2)
      logging.getLogger(__name__).warning("imported")
      def setup(app): pass
    `,
    'specs/a.yaml': casesWith("extensions = ['ext']"),
  });
  const { status, stdout } = suite.cli(['-j2']);
  expect([status, stdout.match(/preload: .*/g)]).toEqual([1, null]);
  expect(stdout).toContain('WARNING: while setting up extension ext: imported');
}, 120_000);

test.each([
  ['imports are a small part of the builds', { ms: 900, buildMs: 9000 }, 2, 18_000],
  ['they are brief', { ms: 100, buildMs: 150 }, 2, 300],
  ['they are done once', { ms: 5000, buildMs: 6000 }, 1, 6000],
  ['the builds are a small part of the run', { ms: 900, buildMs: 1000 }, 2, 60_000],
])('there is no advice if %s', (_, times, count, workerMs) => {
  const builds = Array.from({ length: count }, () => ({ modules: ['ext'], ...times }));
  expect(preloadAdvice(builds, [], workerMs)).toBeUndefined();
});

test('init preloads the extensions that conf.py files name, if they import and do not show', () => {
  const suite = new Suite({
    'tests/roots/test-a/conf.py': "extensions = ['mine', 'missing', 'loud']\nextensions.append('sphinx.ext.todo')",
    'tests/roots/test-b/conf.py': 'extensions = [',
    'docs/conf.py': "extensions = ['sphinx.ext.duration']\nhtml_theme, project = 'alabaster', 'colorsys'",
    'mine.py': 'def setup(app): pass',
    'loud.py': 'print("imported")',
  });
  fs.rmSync(suite.path('run-specs.yaml'));
  expect([suite.cli(['init']).status, suite.cli(['init']).status, suite.cli(['lint']).status]).toEqual([0, 0, 0]);
  expect(suite.read('run-specs.yaml').match(/preload.*/g)).toEqual([
    'preload: [mine, sphinx.ext.duration, sphinx.ext.todo]',
  ]);
}, 120_000);

test('bytecode is cached for modules outside the sandbox, and never hides an edit or a warning', () => {
  const suite = new Suite({
    'run-specs.yaml': 'sphinx: {path: [.]}',
    'outside.py': 'print("marker-one")',
    'warns.py': 'x = 1 is 1',
    'specs/a.yaml': block`
      cases:
        - name: builds
          builder: dummy
          files:
            index.rst: ''
            inside.py: 'x = "marker-inside"'
            conf.py: |
              import sys
              sys.path.insert(0, '.')
              sys.addaudithook(lambda event, args: event == 'compile' and 'outside' in str(args[1]) and print('compiled'))
              import inside, outside, warns
              print(sys.pycache_prefix)
          expect: {stderr: {contains: SyntaxWarning}, stdout: {contains: never}}
    `,
  });
  const printed = () => {
    const [{ stdout, failures }] = suite.report([], { env: { XDG_CACHE_HOME: suite.home } }).cases;
    expect(failures).toHaveLength(1);
    return stdout.split('\n').slice(0, 3).join(' ');
  };
  expect([printed(), printed()]).toEqual(['compiled marker-one None', expect.stringMatching(/^marker-one None/)]);
  const folder = path.join(suite.home, 'run-specs/python');
  const cached = fs.readdirSync(folder).map((name) => fs.readFileSync(path.join(folder, name), 'latin1'));
  const has = (text: string) => cached.some((bytes) => bytes.includes(text));
  expect([has('marker-one'), has('server.py'), has('marker-inside')]).toEqual([true, true, false]);
  expect(fs.existsSync(suite.path('__pycache__'))).toBe(false);

  const { mtime } = fs.statSync(suite.path('outside.py'));
  writeFiles(suite.root, { 'outside.py': 'print("marker-two")' });
  fs.utimesSync(suite.path('outside.py'), mtime, mtime);
  for (const [index, name] of fs.readdirSync(folder).entries()) {
    if (!cached[index].includes('marker-one')) fs.truncateSync(path.join(folder, name), 40);
  }
  expect(printed()).toBe('compiled marker-two None');
}, 120_000);

test('the cache loses its oldest files when it has too many', () => {
  const suite = new Suite({
    'run-specs.yaml': 'sphinx: {path: [.]}',
    // Writing this much always leads to a look at the folder's size.
    'large.py': `text = '${'x'.repeat(5 << 20)}'`,
    'specs/a.yaml': casesWith('import large', 1),
  });
  const folder = path.join(suite.home, 'run-specs/python');
  fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
  for (let n = 1; n <= 8100; n++) {
    fs.writeFileSync(path.join(folder, `old-${n}`), '');
    fs.utimesSync(path.join(folder, `old-${n}`), n, n);
  }
  expect(suite.cli([], { env: { XDG_CACHE_HOME: suite.home } }).status).toBe(0);
  expect(['old-100', 'old-8100'].map((name) => fs.existsSync(path.join(folder, name)))).toEqual([false, true]);
}, 120_000);
