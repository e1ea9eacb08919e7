import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { UsageError } from '../../src/common/errors.js';
import { openWorkspace, type Workspace } from '../../src/run/sandbox/workspace.js';
import { tempFolder, writeFiles } from '../support/folder.js';
import { contents, describeForEachUser, isRoot, link, modeOf, NOBODY } from './support.js';

const open = (basetemp: string) => openWorkspace({ basetemp, env: {} });
const homeIn = (basetemp: string) => path.join(basetemp, `run-specs-${process.geteuid!()}`);

function closeKeeping(workspace: Workspace) {
  workspace.close(true);
  return workspace.base;
}

function passRuns(basetemp: string, count: number) {
  for (let run = 0; run < count; run++) open(basetemp).close(false);
}

describeForEachUser(() => {
  test('the folder is private, numbered, free of links, and under TMPDIR by default', () => {
    const top = tempFolder({ 'real/.keep': '' });
    link(top, { alias: 'real' });
    const { base } = openWorkspace({ env: { TMPDIR: `${top}/alias` } });
    expect([base, modeOf(base), modeOf(base, '..')]).toEqual([`${homeIn(`${top}/real`)}/1`, 0o700, 0o700]);
  });

  test('a run that keeps nothing leaves no file', () => {
    const basetemp = path.join(tempFolder(), 'new/folder');
    const workspace = open(basetemp);
    writeFiles(workspace.base, { 'spec/0/root/src/a': '' });
    workspace.close(false);
    expect(contents(homeIn(basetemp))).toEqual({});
  });

  test('kept sandboxes stay for three runs, whether those keep any or not', () => {
    const basetemp = tempFolder();
    const bases = Array.from({ length: 5 }, () => closeKeeping(open(basetemp)));
    expect(bases.map(fs.existsSync)).toEqual([false, false, true, true, true]);
    passRuns(basetemp, 2);
    expect(bases.map(fs.existsSync)).toEqual([false, false, false, false, true]);
    passRuns(basetemp, 1);
    expect(contents(homeIn(basetemp))).toEqual({});
  });

  test('a live run is never pruned, and its three runs count from its end', () => {
    const basetemp = tempFolder();
    const slow = open(basetemp);
    for (let run = 0; run < 6; run++) closeKeeping(open(basetemp));
    expect(fs.existsSync(slow.base)).toBe(true);
    closeKeeping(slow);
    passRuns(basetemp, 2);
    expect(fs.existsSync(slow.base)).toBe(true);
    passRuns(basetemp, 1);
    expect(fs.existsSync(slow.base)).toBe(false);
  });

  test('runs that overlap do not prune each other', () => {
    const basetemp = tempFolder();
    const bases = Array.from({ length: 8 }, () => open(basetemp)).map(closeKeeping);
    expect(new Set(bases.filter(fs.existsSync)).size).toBe(8);
  });

  test.each([
    ['here', {}, false],
    ['elsewhere, lately', { machine: 'other' }, true],
    ['elsewhere, long ago', { machine: 'other', started: 0 }, false],
  ])('a run that started %s and has no process here', (_, more, stays) => {
    const basetemp = tempFolder();
    const { base } = open(basetemp);
    const record = JSON.parse(fs.readFileSync(`${base}.json`, 'utf8'));
    fs.writeFileSync(`${base}.json`, JSON.stringify({ ...record, pid: spawnSync('true').pid, ...more }));
    passRuns(basetemp, 3);
    expect(fs.existsSync(base)).toBe(stays);
  });

  test('what was there already is left alone, even under names like ours', () => {
    const basetemp = tempFolder({ '1/a': 'a' });
    fs.mkdirSync(homeIn(basetemp), 0o755);
    writeFiles(homeIn(basetemp), { '1/a': 'a', '1.json': '{}', '2.json': 'text', '3/a': 'a', '5/a': 'a' });
    const before = contents(basetemp);
    passRuns(basetemp, 8);
    expect(contents(basetemp)).toMatchObject(before);
  });

  test.each<[string, (home: string) => void]>([
    ['it is a link', (home) => fs.symlinkSync(tempFolder(), home)],
    ['it is not a folder', (home) => fs.writeFileSync(home, '')],
    ['other users can write to it', (home) => fs.chmodSync(fs.mkdirSync(home, { recursive: true })!, 0o777)],
  ])('a home is refused when %s', (flaw, prepare) => {
    const basetemp = tempFolder();
    prepare(homeIn(basetemp));
    expect(() => open(basetemp)).toThrow(UsageError);
    expect(() => open(basetemp)).toThrow(`${flaw}; remove it, or choose another folder with --basetemp`);
  });

  test('a folder that cannot be made is a usage error', () => {
    const file = path.join(tempFolder({ file: '' }), 'file');
    expect(() => open(file)).toThrow(UsageError);
    expect(() => open(file)).toThrow(/cannot create .*file.*--basetemp/);
  });
});

test.runIf(isRoot)('a home that another user owns is refused', () => {
  const basetemp = tempFolder();
  fs.mkdirSync(homeIn(basetemp), 0o700);
  fs.chownSync(homeIn(basetemp), NOBODY, NOBODY);
  expect(() => open(basetemp)).toThrow('another user owns it');
});
