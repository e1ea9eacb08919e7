import fs from 'node:fs';
import path from 'node:path';
import { errorCode } from '../../common/errors.js';
import type { Json } from '../../spec/tree.js';
import { Capture } from '../../system/capture.js';
import type { Captured, Ending, Environment } from '../../system/process-types.js';
import type { BuildRequest, Doctree, StepResult } from '../tool.js';
import { dict, native, pythonValue } from './python-value.js';

interface Outcome {
  readonly code: number;
  readonly error: StepResult['error'] | null;
}

interface Doctrees {
  readonly docnames: string[];
  readonly doctrees: [string, Doctree][];
  readonly resolved: [string, Doctree][];
}

/** The folder through which one build gets its request and gives its answer. Its other side is `host/job.py`. */
export class Job {
  readonly #folder: string;
  readonly #request: BuildRequest;

  constructor(scratch: string, request: BuildRequest, hostEnv: Environment) {
    this.#folder = fs.mkdtempSync(path.join(scratch, 'job-'));
    this.#request = request;
    fs.writeFileSync(path.join(this.#folder, 'request'), JSON.stringify(encode(request, hostEnv)));
  }

  get name(): string {
    return path.basename(this.#folder);
  }

  /** Why a new interpreter never reached the build. It is empty if the interpreter did not say. */
  problem(): string | undefined {
    return this.#answer<string | null>('problem') ?? undefined;
  }

  result(ending: Ending): StepResult {
    const outcome = this.#answer<Outcome>('outcome');
    return {
      // Once the build has its outcome, a death while reading doctrees concerns those alone.
      ending: outcome && ending.kind !== 'stopped' ? { kind: 'exit', code: outcome.code } : ending,
      stdout: this.#log('stdout'),
      stderr: this.#log('stderr'),
      status: this.#log('status'),
      warnings: this.#log('warnings'),
      error: outcome?.error ?? undefined,
      ...this.#doctrees(),
    };
  }

  remove(): void {
    fs.rmSync(this.#folder, { recursive: true, force: true, maxRetries: 3 });
  }

  #doctrees(): Pick<StepResult, 'doctrees' | 'resolvedDoctrees' | 'docnames'> {
    const found = this.#answer<Doctrees>('doctrees');
    const missing = (names: readonly string[]): [string, Doctree][] =>
      names.map((name) => [name, { error: 'the build ended before its doctrees could be read' }]);
    return {
      doctrees: new Map(found?.doctrees ?? missing(this.#request.doctrees)),
      resolvedDoctrees: new Map(found?.resolved ?? missing(this.#request.resolvedDoctrees)),
      docnames: found?.docnames,
    };
  }

  #log(stream: string): Captured {
    const capture = new Capture();
    capture.add(this.#read(stream) ?? new Uint8Array());
    return capture.result();
  }

  #answer<T>(part: string): T | undefined {
    const bytes = this.#read(part);
    return bytes && (JSON.parse(bytes.toString()) as T);
  }

  #read(part: string): Buffer | undefined {
    try {
      return fs.readFileSync(path.join(this.#folder, part));
    } catch (error) {
      if (errorCode(error) === 'ENOENT') return undefined;
      throw error;
    }
  }
}

function encode(request: BuildRequest, hostEnv: Environment): Record<string, Json | readonly string[]> {
  const { srcdir, outdir, cachedir } = request.dirs;
  return {
    srcdir: native(srcdir),
    outdir: native(outdir),
    cachedir: native(cachedir),
    env: changes(hostEnv, withHashSeed(request.env)),
    builder: request.builder,
    confoverrides: dict(request.confoverrides.entries.map(({ key, value }) => [key.text, pythonValue(value)])),
    freshenv: request.freshenv,
    force_all: request.forceAll,
    tags: request.tags,
    filenames: request.filenames.map((name) => native(path.resolve(srcdir, name))),
    warningiserror: request.warningiserror,
    parallel: request.parallel,
    verbosity: request.verbosity,
    doctrees: request.doctrees.map(native),
    resolved_doctrees: request.resolvedDoctrees.map(native),
  };
}

export function withHashSeed(env: Environment): Environment {
  return { PYTHONHASHSEED: '0', ...env };
}

function changes(from: Environment, to: Environment): Json {
  const [before, after] = [new Map(Object.entries(from)), new Map(Object.entries(to))];
  const changed = [...new Set([...before.keys(), ...after.keys()])].filter(
    (name) => before.get(name) !== after.get(name),
  );
  // In the C locale Python sets LC_CTYPE for itself, and that would hide the locale of the case.
  if (changed.some((name) => /^(?:LANG$|LC_|PYTHON)/.test(name))) changed.push('LC_CTYPE');
  return dict(
    changed.map((name) => {
      const value = after.get(name);
      return [native(name), value === undefined ? null : native(value)];
    }),
  );
}
