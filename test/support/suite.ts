import { spawn, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect } from 'vitest';
import { packageFile } from '../../src/package-files.js';
import type { Report } from '../../src/run/events.js';
import { tempFolder, writeFiles, type Files } from './folder.js';

export const CLI = packageFile('dist/cli.cjs');
export const PYTHON = process.env.RUN_SPECS_PYTHON ?? packageFile('.venv/bin/python');

interface Options {
  env?: Record<string, string | undefined>;
  cwd?: string;
}

/** A throwaway project for the built CLI. Its specs can append to `$TRACE` to show what really ran. */
export class Suite {
  readonly home = tempFolder({ trace: '', 'tmp/.keep': '' });
  readonly root = path.join(this.home, 'a [project] ü');

  constructor(files: Files) {
    this.write({ 'run-specs.yaml': '', ...files });
  }

  path(name: string) {
    return path.join(this.root, name);
  }

  write(files: Files) {
    writeFiles(this.root, files);
  }

  read(name: string) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  spawnOptions({ env, cwd = '.' }: Options = {}) {
    const { PATH, HOME } = process.env;
    const own = { TMPDIR: path.join(this.home, 'tmp'), TRACE: path.join(this.home, 'trace'), RUN_SPECS_PYTHON: PYTHON };
    return { cwd: this.path(cwd), env: { PATH, HOME, ...own, ...env } };
  }

  cli(args: string[] = [], options?: Options) {
    const limits = { timeout: 100_000, killSignal: 'SIGKILL', maxBuffer: 2 ** 28, encoding: 'utf8' } as const;
    return spawnSync(process.execPath, [CLI, ...args], { ...this.spawnOptions(options), ...limits });
  }

  start(args: string[] = [], options?: Options) {
    return spawn(process.execPath, [CLI, ...args], this.spawnOptions(options));
  }

  /** Runs with the JSON reporter. `outcomes` and `results` are by case name. */
  report(args: string[] = [], options?: Options) {
    const { status, stdout, stderr } = this.cli([...args, '--reporter', 'json'], options);
    expect(stdout, stderr).toMatch(/^\{/);
    const report = JSON.parse(stdout) as Report;
    const named = report.cases.map((result) => [result.id.slice(result.file.length + 2), result] as const);
    const outcomes = Object.fromEntries(named.map(([name, { outcome }]) => [name, outcome]));
    return { ...report, status, outcomes, results: Object.fromEntries(named) };
  }

  trace() {
    return fs.readFileSync(path.join(this.home, 'trace'), 'utf8').split('\n').slice(0, -1);
  }

  /** The trace so far, which then starts again. */
  takeTrace() {
    const lines = this.trace();
    fs.writeFileSync(path.join(this.home, 'trace'), '');
    return lines;
  }
}

export function isAlive(pid: string | number) {
  const { stdout } = spawnSync('ps', ['-p', String(pid), '-o', 'state='], { encoding: 'utf8' });
  return /^\s*[^Z\s]/.test(stdout);
}

export async function eventually(holds: () => boolean) {
  for (let tries = 0; !holds(); tries++) {
    if (tries > 2000) throw new Error(`never became true: ${holds.toString()}`);
    await sleep(25);
  }
}

/** Each of the `count` cases has a name that starts with the outcome that it should have. */
export function expectOutcomesAsNamed(report: ReturnType<Suite['report']>, count: number) {
  expect(report.diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  const surprises = report.cases.filter(({ id, file, outcome }) => !id.startsWith(`${file}::${outcome}`));
  expect(surprises.map(({ id, outcome, message }) => `${id} was ${outcome}: ${message}`)).toEqual([]);
  expect(report.cases).toHaveLength(count);
  expect(report.status).toBe(report.summary.failed + report.summary.error + report.errors.length > 0 ? 1 : 0);
  return report;
}
