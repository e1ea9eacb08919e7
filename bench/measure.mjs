import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { processTree } from '../scripts/support.mjs';
import { peer } from './peers.mjs';

/**
 * Each side's times in seconds, and its peak memory in MB. Watching memory slows a run, so that is done in a first,
 * untimed round, which also warms the caches. The sides then take turns, in an order that flips each round.
 */
export async function measure({ sides, env }, folder, rounds) {
  const results = [];
  for (const side of sides) {
    const { watched } = await runOnce(side, folder, env, peakMegabytes);
    results.push({ side, megabytes: watched, seconds: [] });
  }
  for (let round = 0; round < rounds; round++) {
    for (const { side, seconds } of round % 2 === 0 ? results : results.toReversed()) {
      seconds.push((await runOnce(side, folder, env)).seconds);
    }
  }
  return results;
}

async function runOnce({ name, argv, passed, ownTime }, folder, env, watch) {
  const TMPDIR = fs.mkdtempSync(path.join(folder, '../tmp-'));
  const { PATH, HOME, LANG } = process.env;
  const options = { cwd: folder, env: { PATH, HOME, LANG, TMPDIR, RUN_SPECS_PYTHON: peer('python'), ...env } };
  const started = performance.now();
  const child = spawn(argv[0], argv.slice(1), { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  const exit = once(child, 'exit').then(([code]) => ({ code, seconds: (performance.now() - started) / 1000 }));
  const [{ code, seconds }, stdout, stderr, watched] = await Promise.all([
    exit,
    text(child.stdout),
    text(child.stderr),
    watch?.(child),
  ]);
  if (code !== 0 || !passed(stdout)) {
    throw new Error(`${name} did not pass (exit ${code}):\n${stdout.slice(-2000)}${stderr.slice(-2000)}`);
  }
  fs.rmSync(TMPDIR, { recursive: true, force: true });
  return { seconds: ownTime?.(stdout) ?? seconds, watched };
}

/** Of all the child's processes together, sampled as fast as `ps` allows. */
async function peakMegabytes(child) {
  let peak = 0;
  while (child.exitCode === null && child.signalCode === null) {
    const tree = await processTree(child.pid);
    const together = tree.reduce((sum, one) => sum + shareOf(one), 0);
    peak = Math.max(peak, together, procBytes(child.pid, 'status', 'VmHWM') ?? 0);
  }
  return peak / 1e6;
}

/** A fork that has ended since `ps` saw it holds nothing. Its last size would count the pages of its parent twice. */
function shareOf({ pid, rssBytes }) {
  return process.platform === 'linux' ? (procBytes(pid, 'smaps_rollup', 'Pss') ?? 0) : rssBytes;
}

/** On Linux, `Pss` counts a page that forked processes share once, and `VmHWM` is a peak that no sample can miss. */
function procBytes(pid, file, field) {
  try {
    const fields = fs.readFileSync(`/proc/${pid}/${file}`, 'utf8');
    return new RegExp(`^${field}:\\s+(\\d+) kB`, 'm').exec(fields)[1] * 1024;
  } catch {
    return undefined;
  }
}
