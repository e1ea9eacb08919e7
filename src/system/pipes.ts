import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { Socket } from 'node:net';
import os from 'node:os';
import path from 'node:path';

export interface Pipes {
  /** The child's three descriptors, for the caller to close once it has started. */
  readonly stdio: readonly number[];
  readonly stdout: Socket;
  readonly stderr: Socket;
}

/** Node's own pipes are socket pairs, which a child on Linux cannot open as `/dev/stdin` or `/dev/stderr`. */
export function openPipes(input: string): Pipes {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'run-specs-pipes-'));
  try {
    const [stdin, stdout, stderr] = [path.join(folder, '0'), path.join(folder, '1'), path.join(folder, '2')];
    fs.writeFileSync(stdin, input);
    execFileSync('/bin/sh', ['-c', 'command -p mkfifo 1 2 || mkfifo 1 2'], { cwd: folder, stdio: 'ignore' });
    // Opening the end that writes would block without a reader.
    const readers = { stdout: openReader(stdout), stderr: openReader(stderr) };
    const stdio = [fs.openSync(input ? stdin : os.devNull, 'r'), fs.openSync(stdout, 'w'), fs.openSync(stderr, 'w')];
    return { stdio, ...readers };
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

function openReader(fifo: string): Socket {
  const fd = fs.openSync(fifo, fs.constants.O_RDONLY | fs.constants.O_NONBLOCK);
  return new Socket({ fd, readable: true, writable: false }).unref();
}
