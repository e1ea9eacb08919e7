import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { yaml } from '../support/folder.js';
import { CLI, eventually, expectOutcomesAsNamed, isAlive, PYTHON, Suite } from '../support/suite.js';

const onTerminal = (cases: string) => new Suite({ 'specs/a.yaml': `defaults: {tty: true, timeout: 40}\n${cases}` });

test('a command gets a real terminal', () => {
  const suite = onTerminal(yaml`
    cases:
      - {name: passed default, run: 'test -t 0; test -t 1; test -t 2; stty size; echo $TERM', expect: {output: "24 80\nxterm-256color"}}
      - {name: passed size, tty: {columns: 33}, env: {TERM: vt100}, hermetic: true, run: 'stty size; echo $TERM', expect: {output: "24 33\nvt100"}}
      - name: passed by step
        steps:
          - {run: test -t 1}
          - {run: 'test ! -t 1; ! (: > /dev/tty)', tty: false}
          - {run: [stty, size], tty: {rows: 5, columns: 6}, expect: {output: {raw: true, equals: "5 6\r\n"}}}
      - {name: passed dev tty, run: 'exec < /dev/null > /dev/null; read a < /dev/tty; echo "<$a>" > /dev/tty', stdin: "a\n", expect: {output: "a\n<a>"}}
      - {name: passed code, run: exit 7, expect: {exit_code: 7}}
      - {name: failed code, run: echo why; exit 7}
      - {name: failed signal, run: [sh, -c, 'kill -SEGV $$'], expect: {exit_code: nonzero}}
      - {name: failed syntax, run: 'echo \${a b}', expect: {exit_code: nonzero}}
      - {name: error program, run: [no-such-program]}
      - {name: failed timeout, timeout: 1, run: 'sleep 100 & echo $! >> "$TRACE"; echo so far; wait'}
      - {name: passed last words, run: seq 50000, expect: {output: {contains: "49999\n50000\n"}}}
      - {name: failed too much, run: 'head -c 17000000 /dev/zero', expect: {output: {not_contains: x}}}
      - name: passed background
        steps:
          - run: '(until test -e go; do echo waiting; sleep 0.05; done; : > done; sleep 100) & echo $! >> "$TRACE"'
          - run: ': > go; until test -e done; do sleep 0.05; done'
  `);
  const { results } = expectOutcomesAsNamed(
    suite.report([], { env: { TERM: 'dumb', RUN_SPECS_NO_LAUNCHER: '1' } }),
    13,
  );
  expect(results['failed timeout'].steps?.[0].output).toBe('so far\r\n');
  expect(results['failed too much'].message).toContain('16 MB');
  expect(suite.trace().map(isAlive)).toEqual([false, false]);
});

test('stdin is typed when the program waits for it, and then ends', () => {
  const ask = `const rl = require('readline').createInterface(process.stdin, process.stdout);
    rl.question('Name? ', (name) => console.log('Hi', name)); rl.on('close', () => console.log('closed'));`;
  const suite = onTerminal(yaml`
    cases:
      - name: passed prompts
        run: sleep 0.3; printf 'A? '; read a; printf 'B? '; read b; echo $b$a
        stdin: "ü\n2\n"
        expect: {output: "A? ü\nB? 2\n2ü"}
      - name: passed password
        run: [${JSON.stringify(PYTHON)}, -c, 'import getpass; print(len(getpass.getpass()))']
        stdin: "secret\n"
        expect: {output: "Password: \n6"}
      - name: passed raw mode
        run: [${JSON.stringify(process.execPath)}, -e, ${JSON.stringify(ask)}]
        stdin: "Ada\r"
        expect: {output: {contains: ["Hi Ada\nclosed"]}}
      - {name: passed no input, run: 'cat; cat; echo end', expect: {output: end}}
      - {name: passed unterminated, run: 'cat > a', stdin: "a\nb", expect: {output: "a\nb", files: {a: {raw: true, matches: 'b\Z'}}}}
      - {name: passed unread, run: 'true', stdin: "a\nb\n"}
      - {name: passed long line, run: wc -c > n, stdin: "${'é'.repeat(20_000)}\n", expect: {files: {n: {contains: 40001}}}}
      - {name: passed many lines, run: wc -l > n, stdin: "${'some text\\n'.repeat(20_000)}", expect: {files: {n: {contains: 20000}}}}
      - name: passed Ctrl-C
        run: trap 'echo caught; exit 3' INT; sleep 100
        stdin: "\x03"
        expect: {exit_code: 3, output: {contains: caught}}
      - {name: passed never idle, run: 'while :; do :; done & read a; echo "<$a>"', stdin: "a\n", expect: {output: "a\n<a>"}}
  `);
  expectOutcomesAsNamed(suite.report(), 10);
});

test('no line is typed ahead of its prompt while other cases compete for the processors', () => {
  const lines = Array.from({ length: 40 }, (_, index) => `${index}\n`);
  const cases = Array.from({ length: 8 }, (_, index) => ({
    name: `passed ${index}`,
    run: `for i in $(seq 40); do for j in 1 2 3 4; do sleep 0.01; done; printf '${index}? '; read a; done`,
    stdin: lines.join(''),
    expect: { output: lines.map((line) => `${index}? ${line}`).join('') },
  }));
  expectOutcomesAsNamed(onTerminal(`cases: ${JSON.stringify(cases)}`).report(['-j', '8']), 8);
});

test('a command on a terminal ends when the runner is killed', async () => {
  const suite = onTerminal(`cases: [{name: a, run: 'trap "" HUP; echo $$ >> "$TRACE"; exec sleep 100'}]`);
  const child = suite.start();
  await eventually(() => suite.trace().length > 0);
  expect(isAlive(suite.trace()[0])).toBe(true);
  child.kill('SIGKILL');
  await once(child, 'exit');
  await eventually(() => !isAlive(suite.trace()[0]));
});

test('it needs no node_modules and no Python, and where no terminal can be made the case is an error', () => {
  const suite = onTerminal('cases: [{name: a, run: test -t 1}]');
  const copy = path.join(suite.home, 'copy');
  for (const name of ['dist', 'package.json']) {
    fs.cpSync(path.join(CLI, '../..', name), path.join(copy, name), { recursive: true });
  }
  const options = suite.spawnOptions({ env: { PATH: '/nowhere', RUN_SPECS_PYTHON: undefined } });
  const run = () => spawnSync(process.execPath, [path.join(copy, 'dist/cli.cjs')], { ...options, encoding: 'utf8' });
  expect(run().stdout).toContain('1 passed');
  const script = path.join(copy, 'dist/terminal.pl');
  fs.writeFileSync(script, fs.readFileSync(script, 'utf8').replaceAll('/dev/ptmx', suite.path('no-ptmx')));
  expect(run().stdout).toMatch(/cannot make a terminal[^]*No such file[^]*1 error/);
});
