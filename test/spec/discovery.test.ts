import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { globFromRoot } from '../../src/spec/glob.js';
import type { Project } from '../../src/spec/project.js';
import { findRoot } from '../../src/spec/root.js';
import { tempFolder } from '../support/folder.js';
import { load, loadFolder, projectFolder } from './loading.js';

const SPEC = 'cases: [{name: a}]';
const specsAt = (...names: string[]) => Object.fromEntries(names.map((name) => [name, SPEC]));
const namesIn = ({ files }: Project) => files.map(({ file }) => file);

describe('the root', () => {
  test('is the nearest folder with a config, even above a nearer package', () => {
    const root = tempFolder({ 'run-specs.yaml': '', 'a/package.json': '', 'a/b/c': '' });
    expect(findRoot(path.join(root, 'a/b'))).toEqual({ root, configFile: path.join(root, 'run-specs.yaml') });
  });

  test.each(['package.json', 'pyproject.toml', '.git/HEAD'])('is otherwise the nearest with %s', (marker) => {
    const outer = tempFolder({ 'package.json': '', [`a/${marker}`]: '', 'a/b/c': '' });
    expect(findRoot(path.join(outer, 'a/b'))).toEqual({ root: path.join(outer, 'a') });
  });

  test('is the folder of --config, which must be a file', () => {
    const cwd = tempFolder({ 'run-specs.yaml': '', 'a/other.yaml': '' });
    expect(findRoot(cwd, 'a/other.yaml')).toEqual({
      root: path.join(cwd, 'a'),
      configFile: path.join(cwd, 'a/other.yaml'),
    });
    expect(() => findRoot(cwd, 'gone.yaml')).toThrow(UsageError);
    expect(() => findRoot(cwd, 'a')).toThrow(/is a folder/);
  });
});

describe('settings', () => {
  test('have defaults', async () => {
    expect((await loadFolder(tempFolder({ 'package.json': '' }))).config).toMatchObject({
      specs: ['specs/**/*.{yaml,yml}'],
      testroots: { dir: 'test-roots', prefix: 'test-', default: 'root' },
      sphinx: { path: [], preload: [] },
    });
  });

  test('are not passed over silently in a run-specs.yml', async () => {
    const { diagnostics } = await loadFolder(tempFolder({ 'package.json': '', 'run-specs.yml': 'specs: [a]' }));
    expect(diagnostics).toMatchObject([{ severity: 'warning', help: 'rename it to run-specs.yaml' }]);
  });

  test('are as typed, with paths from the root', async () => {
    const text = 'testroots: {prefix: "", default: 1.10}\nsphinx: {python: env/python, path: src, fork: false}';
    const { root, config } = await load({ 'run-specs.yaml': text });
    expect(config.testroots).toEqual({ dir: 'test-roots', prefix: '', default: '1.10' });
    expect(config.sphinx).toEqual({ python: `${root}/env/python`, path: [`${root}/src`], preload: [], fork: false });
  });
});

describe('spec files', () => {
  test('are found under any folder name, and sorted by code unit', async () => {
    const wanted = ['specs/B.YML', 'specs/[x] (y)/a.Yaml', 'specs/a.yaml', 'specs/dir.yaml/b.yaml', 'specs/é 文.yaml'];
    const others = [
      'specs/__snapshots__/a/b.yaml',
      'specs/node_modules/a.yaml',
      'specs/.#a.yaml',
      'specs/a.yaml~',
      'a.yaml',
    ];
    const root = 'my [project] {a,b} (1)';
    const folder = tempFolder({
      ...specsAt(...[...wanted, ...others].map((name) => `${root}/${name}`)),
      [`${root}/run-specs.yaml`]: '',
    });
    expect(namesIn(await loadFolder(path.join(folder, root)))).toEqual(wanted);
  });

  test.each([
    ['t/*.spec.yaml', ['t/a.spec.YAML']],
    ['./t/b.yml', ['t/b.YML']],
    ['t/{a.spec.yaml,b.yml}', ['t/a.spec.YAML', 't/b.YML']],
    ['t/b.@(yaml|yml)', ['t/b.YML']],
    ['t', ['t/a.spec.YAML', 't/b.YML', 't/c.SPEC.yaml']],
    ['v1.x', ['v1.x/d.yaml']],
    ['**/*.yaml", "!t/*.yaml', ['v1.x/d.yaml']],
  ])('match %s, whatever the case of their extension', async (pattern, wanted) => {
    const files = specsAt('t/a.spec.YAML', 't/b.YML', 't/c.SPEC.yaml', 't/notes.txt', 'v1.x/d.yaml');
    expect(namesIn(await load({ ...files, 'run-specs.yaml': `specs: ["${pattern}"]` }))).toEqual(wanted);
  });

  test('include those that are named, once', async () => {
    const root = projectFolder(specsAt('specs/a.yaml', 'more/b.yaml'));
    const named = ['specs/a.yaml', 'more/b.yaml'].map((name) => path.join(root, name));
    expect(namesIn(await loadFolder(root, named))).toEqual(['more/b.yaml', 'specs/a.yaml']);
  });

  test('may be links, and are found once despite links that lead back', async () => {
    const root = projectFolder(specsAt('specs/a.yaml', 'elsewhere/b.yaml'));
    const links = {
      'link.yaml': '../elsewhere/b.yaml',
      linked: '../elsewhere',
      here: '.',
      up: '..',
      'linked/back': '../specs',
      self: 'self',
    };
    for (const [name, target] of Object.entries(links)) fs.symlinkSync(target, path.join(root, 'specs', name));
    const project = await loadFolder(root);
    expect(namesIn(project)).toEqual(['specs/a.yaml', 'specs/link.yaml', 'specs/linked/b.yaml']);
    expect(project.diagnostics).toEqual([]);
  });

  test('are reported when they cannot be read', async () => {
    const root = projectFolder(specsAt('specs/good.yaml'));
    fs.symlinkSync('gone', path.join(root, 'specs/dangling.yaml'));
    fs.symlinkSync('loop.yaml', path.join(root, 'specs/loop.yaml'));
    execFileSync('mkfifo', [path.join(root, 'specs/pipe.yaml')]);
    expect((await loadFolder(root)).diagnostics.map(({ message }) => message)).toEqual([
      expect.stringMatching(/dangling.yaml.*missing/),
      expect.stringMatching(/loop.yaml.*leads back/),
      expect.stringMatching(/pipe.yaml.*not a regular file/),
    ]);
  });
});

test('a matrix glob gives files and folders, sorted by code unit', () => {
  const root = tempFolder({ 'd/b.md': '', 'd/B.txt': '', 'd/sub/c.md': '', 'd/.hidden': '' });
  expect(globFromRoot(root, 'd/*')).toEqual(['d/B.txt', 'd/b.md', 'd/sub']);
  expect(globFromRoot(root, './d/**/*.md')).toEqual(['d/b.md', 'd/sub/c.md']);
  expect(globFromRoot(root, 'd/*/')).toEqual(['d/sub']);
  expect(globFromRoot(root, 'd/b.md/*')).toEqual([]);
});
