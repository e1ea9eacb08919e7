import { eastAsianWidth } from 'get-east-asian-width';

function cellsOf(character: string): number {
  return /[\p{Mn}\p{Me}\p{Cf}]/u.test(character) ? 0 : eastAsianWidth(character.codePointAt(0) ?? 0);
}

/** How many terminal cells a printable line takes. */
export function displayWidth(line: string): number {
  let width = 0;
  for (const character of line) width += cellsOf(character);
  return width;
}

/** Fits a printable line into `width` cells by cutting its start: the end of an id is what tells cases apart. */
export function keepEnd(line: string, width: number): string {
  let excess = displayWidth(line) - width;
  if (excess <= 0) return line;
  let start = 0;
  for (const character of line) {
    if (excess < 0) break;
    excess -= cellsOf(character);
    start += character.length;
  }
  return `…${line.slice(start)}`;
}
