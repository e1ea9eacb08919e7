import { shellWord } from '../common/text.js';
import { oneLine } from './text.js';

/** The command that runs one case again, ready to paste into a shell. */
export function rerunCommand(id: string, flags: readonly string[] = []): string {
  return ['run-specs', ...flags, ...(id.startsWith('-') ? ['--'] : []), id].map(printableWord).join(' ');
}

/** A word with control characters cannot be shown as it is, so it is spelt byte by byte, as `$'…'`. */
function printableWord(word: string): string {
  if (oneLine(word) === word) return shellWord(word);
  const spell = (character: string): string => Buffer.from(character).toString('hex').replace(/../g, '\\x$&');
  return `$'${word.replace(/[^ -~]|['\\]/gu, spell)}'`;
}
