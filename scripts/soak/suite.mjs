const CASES_PER_FILE = 200;

/** No other process has this in its command line, so a stray can be found after its parent is gone. */
export const STRAY = `sleep 600.${process.pid}`;

// Every case logs its name as its last act, so the log shows which of them really ran to the end.
const LOG = 'echo NAME >> "$SOAK_LOG"';

/** The first whose `every` divides a case's number. */
const KINDS = [
  {
    every: 100,
    keys: {
      files: { 'index.rst': 'NAME\n==========\n' },
      builder: 'text',
      steps: [{ build: null, expect: { outputs: { 'index.txt': { contains: 'NAME' } } } }, { run: LOG }],
    },
  },
  { every: 23, keys: { run: `${STRAY} & ${LOG}` } },
  { every: 19, keys: { run: `sleep 0.05; ${LOG}` } },
  { every: 17, keys: { run: `cat; ${LOG}`, stdin: 'NAME', expect: { stdout: 'NAME' } } },
  { every: 13, keys: { steps: [{ write: { a: 'NAME' } }, { run: `grep -q NAME a; ${LOG}` }] } },
  { every: 1, keys: { run: `echo NAME; ${LOG}`, expect: { stdout: 'NAME' } } },
];

/** The files of a project whose cases, `c0` and on, all pass unless something is killed. */
export function soakSuite(count) {
  const files = { 'run-specs.yaml': '{}\n' };
  for (let n = 0; n < count; n++) {
    const { keys } = KINDS.find(({ every }) => n % every === 0);
    const file = `specs/${Math.floor(n / CASES_PER_FILE)}.yaml`;
    files[file] ??= 'cases:\n';
    files[file] += `  - ${JSON.stringify({ name: 'NAME', ...keys }).replaceAll('NAME', `c${n}`)}\n`;
  }
  return files;
}
