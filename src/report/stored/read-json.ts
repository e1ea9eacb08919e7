import fs from 'node:fs';
import { errorCode, messageOf, UsageError } from '../../common/errors.js';
import { oneLine } from '../text.js';

/** A kind of file that users keep between runs. */
export interface StoredKind {
  readonly noun: string;
  /** How to get a good one. */
  readonly remedy: string;
}

export function damaged(file: string, { noun, remedy }: StoredKind, reason: string): UsageError {
  return new UsageError(`${file} is damaged, or is not a ${noun}: ${oneLine(reason)}; ${remedy}`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The object in a JSON file of version 1. */
export function readStored(file: string, kind: StoredKind): Record<string, unknown> {
  const text = readText(file, kind);
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw damaged(file, kind, text.trim() === '' ? 'it is empty' : messageOf(error));
  }
  if (!isRecord(value) || typeof value.version !== 'number') throw damaged(file, kind, 'it has no version number');
  if (value.version === 1) return value;
  const remedy = `upgrade run-specs, or ${kind.remedy}`;
  throw new UsageError(`${file} is a ${kind.noun} of version ${value.version}, and only version 1 is known; ${remedy}`);
}

function readText(file: string, { noun, remedy }: StoredKind): string {
  try {
    const bytes = fs.readFileSync(file);
    // PowerShell's `>` writes UTF-16. The decoder drops a byte-order mark.
    return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
  } catch (error) {
    const code = errorCode(error);
    const reason = code === 'ENOENT' ? 'it does not exist' : code === 'EISDIR' ? 'it is a folder' : messageOf(error);
    throw new UsageError(`cannot read the ${noun} ${file}: ${reason}; check the path, or ${remedy}`);
  }
}
