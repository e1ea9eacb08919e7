// A spec file's bytes. Edits are made against its text as the loader reads it, with LF line ends and no byte-order
// mark, and keep its encoding and line ends.
import fs from 'node:fs';
import { spliced, type Splice } from '../common/text.js';
import { writeFileAtomically } from '../system/atomic-write.js';
import { readIfFile } from '../system/paths.js';

export const CHANGED = 'the file changed during the run';

/** A file as it was when this was made. It need not exist. */
export class EditableFile {
  private readonly bytes?: Buffer;

  constructor(readonly location: string) {
    this.bytes = readIfFile(this.location);
  }

  get text(): string {
    return this.decoded()
      .replace(/^\ufeff+/, '')
      .replace(/\r\n?/g, '\n');
  }

  get hasChanged(): boolean {
    const now = readIfFile(this.location);
    return now && this.bytes ? !now.equals(this.bytes) : now !== this.bytes;
  }

  /** Throws, and leaves the file alone, if it has changed or may not be written. */
  write(splices: readonly Splice[]): void {
    const written = this.decoded();
    const locate = locator(written);
    const inFile = splices.map(({ start, end, text }) => {
      const from = locate(start);
      return { start: from, end: locate(end), text: text.replaceAll('\n', lineEndNear(written, from)) };
    });
    const bytes = this.encoded(spliced(written, inFile));
    if (this.hasChanged) throw new Error(CHANGED);
    // Renaming over a read-only file would succeed.
    if (this.bytes) fs.accessSync(this.location, fs.constants.W_OK);
    writeFileAtomically(this.location, bytes);
  }

  private get encoding(): 'utf-8' | 'utf-16le' | 'utf-16be' {
    const mark = this.bytes?.toString('hex', 0, 2);
    return mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8';
  }

  private decoded(): string {
    return new TextDecoder(this.encoding, { ignoreBOM: true }).decode(this.bytes);
  }

  private encoded(text: string): Buffer {
    const bytes = Buffer.from(text, this.encoding === 'utf-8' ? 'utf8' : 'utf16le');
    return this.encoding === 'utf-16be' ? bytes.swap16() : bytes;
  }
}

/** Turns an offset in the loader's text into one in the text as written. */
function locator(written: string): (offset: number) => number {
  const marks = /^\ufeff*/.exec(written)?.[0].length ?? 0;
  const crlfs = [...written.matchAll(/\r\n/g)].map(({ index }, before) => index - marks - before);
  return (offset) => offset + marks + crlfs.findLastIndex((at) => at < offset) + 1;
}

/** That of the line at `offset`, or for a last line with none, of the line before. */
function lineEndNear(written: string, offset: number): string {
  const next = /\r\n?|\n/g;
  next.lastIndex = offset;
  return next.exec(written)?.[0] ?? written.match(next)?.at(-1) ?? '\n';
}
