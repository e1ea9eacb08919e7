import fs from 'node:fs';
import path from 'node:path';
import { errorCode, messageOf, UsageError } from '../common/errors.js';
import { suggest } from '../common/suggest.js';

export interface Destination<Name> {
  readonly name: Name;
  /** Absolute. Absent for stdout. */
  readonly file?: string;
}

/** Reads `NAME[=FILE]` values, and refuses now what would otherwise lose a report after a long run. */
export function parseDestinations<Name extends string>(
  values: readonly string[],
  names: readonly Name[],
  cwd: string,
): Destination<Name>[] {
  const taken = new Map<string | undefined, string>();
  const destinations = values.map((value) => {
    const destination = parseDestination(value, names, cwd);
    const rival = taken.get(destination.file);
    if (rival !== undefined) {
      const remedy = `give one a file of its own, as in --reporter ${destination.name}=FILE`;
      throw new UsageError(
        `the reporters ${rival} and ${value} both write to ${destination.file ?? 'stdout'}; ${remedy}`,
      );
    }
    taken.set(destination.file, value);
    return destination;
  });
  for (const { file } of destinations) if (file !== undefined) checkWritable(file);
  return destinations;
}

function parseDestination<Name extends string>(value: string, names: readonly Name[], cwd: string): Destination<Name> {
  const [written = '', ...rest] = value.split('=');
  const name = names.find((known) => known === written);
  if (name === undefined) {
    throw new UsageError(`unknown reporter "${written}"; ${suggest(written, names, 'leave --reporter out')}`);
  }
  const file = rest.join('=');
  if (rest.length === 0 || file === '-' || file === '/dev/stdout') return { name };
  if (file === '' || file.endsWith('/') || file.endsWith(path.sep)) {
    throw new UsageError(`--reporter ${value} names no file; write --reporter ${name}=FILE`);
  }
  return { name, file: path.resolve(cwd, file) };
}

/** Throws a `UsageError` if `file` plainly cannot be written. It creates nothing. */
export function checkWritable(file: string): void {
  const obstacle = obstacleTo(file);
  if (obstacle !== undefined) throw new UsageError(`cannot write ${file}: ${obstacle}; choose another path`);
}

function obstacleTo(file: string): string | undefined {
  try {
    const existing = fs.statSync(file, { throwIfNoEntry: false });
    if (existing?.isDirectory()) return 'it is a folder';
    // A device or a pipe is written in place; a file is replaced from within its folder.
    let target = existing && !existing.isFile() ? file : path.dirname(existing ? fs.realpathSync(file) : file);
    while (!fs.existsSync(target)) target = path.dirname(target);
    if (!existing && !fs.statSync(target).isDirectory()) return `${target} is not a folder`;
    fs.accessSync(target, fs.constants.W_OK);
    return undefined;
  } catch (error) {
    return errorCode(error) === 'ENOTDIR' ? 'a part of the path is not a folder' : messageOf(error);
  }
}
