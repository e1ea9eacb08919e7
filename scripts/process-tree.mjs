import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Every live process, as `{ pid, parent, rssBytes, command }`. */
export async function allProcesses() {
  const columns = ['pid', 'ppid', 'rss', 'state', 'args'].flatMap((name) => ['-o', `${name}=`]);
  const { stdout } = await promisify(execFile)('ps', ['-A', '-ww', ...columns], { maxBuffer: 2 ** 28 });
  return [...stdout.matchAll(/^ *(\d+) +(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm)].map(([, pid, parent, rss, command]) => ({
    pid: Number(pid),
    parent: Number(parent),
    rssBytes: rss * 1024,
    command,
  }));
}

/** The process `top`, then its descendants. */
export async function processTree(top) {
  const all = await allProcesses();
  const tree = all.filter(({ pid }) => pid === top);
  for (const { pid } of tree) tree.push(...all.filter(({ parent }) => parent === pid));
  return tree;
}
