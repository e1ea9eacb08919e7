import type { Captured } from '../../system/process-types.js';

// A report holds the output of every case that failed, so each keeps only this much of its start and of its end.
const KEPT_BYTES = 512 * 1024;

/** What one stream of a case's steps held, for the report. */
export function outputText(streams: readonly Captured[]): string {
  const bytes = Buffer.concat(streams.map((stream) => stream.bytes));
  const notice = streams.some(({ truncated }) => truncated) ? '\n[output cut: it passed the limit of 16 MB]\n' : '';
  const left = bytes.length - 2 * KEPT_BYTES;
  if (left <= 0) return bytes.toString() + notice;
  const [head, tail] = [bytes.subarray(0, KEPT_BYTES), bytes.subarray(-KEPT_BYTES)];
  return `${head.toString()}\n[output cut: ${left} bytes left out of the report]\n${tail.toString()}${notice}`;
}
