import { createHash } from 'node:crypto';
import { plural } from '../../common/text.js';

/** One stream, file or node of a snapshot. */
export interface Piece {
  /** The file or document that it is from, where a snapshot covers several. */
  readonly name?: string;
  readonly content: string | Uint8Array;
}

const LIKE_A_HEADING = /^\\*-- .* --$/gm;

/** What a snapshot file holds. Users commit these files, so the layout must not change. */
export function joinPieces(pieces: readonly Piece[]): string | Uint8Array {
  const [first] = pieces;
  if (first && pieces.length === 1 && first.name === undefined) return first.content;
  const sections = pieces.map(({ name, content }, index) => {
    const text = typeof content === 'string' ? content : describeBytes(content);
    const body = text === '' || text.endsWith('\n') ? text : `${text}\n`;
    if (name === undefined) return body || '\n';
    const heading = name === pieces[index - 1]?.name ? '' : `-- ${name} --\n`;
    return heading + body.replace(LIKE_A_HEADING, '\\$&');
  });
  return sections.join('');
}

export function describeBytes(bytes: Uint8Array): string {
  return `binary, ${plural(bytes.length, 'byte')}, sha256 ${createHash('sha256').update(bytes).digest('hex')}`;
}
