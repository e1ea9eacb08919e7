import { isUtf8 } from 'node:buffer';
import { withoutTerminalCodes } from '../../common/text.js';
import type { Normalise } from '../normalise.js';
import type { Subject } from '../subject.js';

const DECLARED_ENCODING = /(?:^<\?xml[^>]*encoding|<meta[^>]*charset)\s*=\s*["']?([\w:-]+)/i;

export function streamSubject(bytes: Uint8Array, normalise: Normalise): Subject {
  const { decoded, lossy } = decode(bytes);
  const source = withoutTerminalCodes(decoded);
  return { text: normalise(source), source, lossy, bytes: isUtf8(bytes) ? undefined : bytes };
}

export function fileSubject(file: string, bytes: Uint8Array, normalise: Normalise): Subject {
  const syntax = /\.html?$/i.test(file) ? 'html' : undefined;
  // Browsers read a page that names no encoding, and is not UTF-8, in this one.
  const { decoded: source, lossy } = decode(bytes, syntax && 'windows-1252');
  const isText = isUtf8(bytes) && !bytes.includes(0);
  return { text: normalise(source), source, syntax, lossy, bytes: isText ? undefined : bytes };
}

/** UTF-8, or else the encoding that a byte-order mark or the document itself names. */
function decode(bytes: Uint8Array, fallback?: string): { decoded: string; lossy: boolean } {
  const encoding = isUtf8(bytes) ? 'utf-8' : (namedEncoding(bytes) ?? fallback);
  try {
    return { decoded: new TextDecoder(encoding, { fatal: true }).decode(bytes), lossy: false };
  } catch {
    return { decoded: new TextDecoder().decode(bytes), lossy: true };
  }
}

function namedEncoding(bytes: Uint8Array): string | undefined {
  const start = Buffer.from(bytes.subarray(0, 1024)).toString('latin1');
  if (start.startsWith('\xff\xfe')) return 'utf-16le';
  if (start.startsWith('\xfe\xff')) return 'utf-16be';
  return DECLARED_ENCODING.exec(start)?.[1];
}
