import { CST, Lexer, type ErrorCode, type YAMLError } from 'yaml';
import { tooDeep } from './limits.js';
import type { SourceText, Unreadable } from './source-text.js';

const QUOTE_IT = 'put quotes around the whole value';
const CHECK_LAYOUT = 'check the indentation here, and the quotes and brackets before it';
const REMEDIES: Partial<Record<ErrorCode, string>> = {
  BAD_DQ_ESCAPE: 'use single quotes, in which a backslash is plain text, or double the backslash',
  BAD_SCALAR_START: QUOTE_IT,
  BAD_ALIAS: QUOTE_IT,
  TAG_RESOLVE_FAILED: QUOTE_IT,
  MULTILINE_IMPLICIT_KEY: 'a key needs a colon and a space after it, and text with `: ` in it needs quotes',
};

const ODD = '[\\u00a0\\u2000-\\u200b\\u202f\\u2060\\u3000\\ufeff]';
const ODD_SPACE = new RegExp(ODD);
// At either end of a line of unquoted text, or where the space after a dash or a key's colon belongs.
const MISPLACED_ODD_SPACE = new RegExp(`(?<=^ *(?:-|[\\w.-]+:)?)${ODD}|${ODD}$`, 'm');

/** YAML takes these for letters, so they would silently become part of a key or a value. */
export function refuseOddSpaces(source: SourceText): void {
  if (!ODD_SPACE.test(source.text)) return;
  for (const { text, start } of plainScalars(source.text)) {
    const found = MISPLACED_ODD_SPACE.exec(text);
    if (!found) continue;
    const code = found[0].charCodeAt(0).toString(16).toUpperCase().padStart(4, '0');
    const message = `a no-break or other special space (U+${code}) is not a space to YAML`;
    const help = 'replace each with an ordinary space; if it is meant as text, put quotes around the value';
    throw source.fault(start + found.index, start + found.index + 1, message, help);
  }
}

/** The parser's error, in terms of the habit that most likely caused it. */
export function syntaxFault(source: SourceText, error: YAMLError): Unreadable {
  const start = Math.min(error.pos[0], source.text.trimEnd().length);
  if (error.code === 'RESOURCE_EXHAUSTION') return tooDeep(source.place(start));
  const habit =
    codeFence(source) ?? unquotedReference(source, start) ?? tab(source, error) ?? unquotedColon(source, error);
  const message = error.message.replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
  return habit ?? source.fault(start, error.pos[1], message, REMEDIES[error.code] ?? CHECK_LAYOUT);
}

function codeFence(source: SourceText): Unreadable | undefined {
  const fence = /^(```|~~~).*/m.exec(source.text);
  if (!fence) return undefined;
  const help = 'remove the fence lines that were pasted around the YAML';
  return source.fault(fence.index, fence.index + fence[0].length, 'a Markdown code fence is not YAML', help);
}

function unquotedReference(source: SourceText, errorOffset: number): Unreadable | undefined {
  const line = source.lineAround(errorOffset);
  for (const { text, start } of plainScalars(source.text)) {
    if (start > line.start + line.text.length) break;
    // Only inside brackets does unquoted text stop at a brace.
    const dollar = start + text.length - 1;
    if (!source.text.startsWith('${{', dollar)) continue;
    const [reference = '${{ … }}'] = /^\$\{\{.*?\}\}/.exec(source.text.slice(dollar)) ?? [];
    const help = `${QUOTE_IT}, as in "${reference}"`;
    return source.fault(dollar, dollar + reference.length, 'a reference inside […] or {…} needs quotes', help);
  }
  return undefined;
}

function tab(source: SourceText, { code, pos }: YAMLError): Unreadable | undefined {
  const line = source.lineAround(pos[0]);
  if (code !== 'TAB_AS_INDENT' && !/^ *\t/.test(line.text)) return undefined;
  const start = line.start + Math.max(0, line.text.indexOf('\t'));
  return source.fault(start, start + 1, 'YAML cannot be indented with tabs', 'replace the tabs with spaces');
}

function unquotedColon(source: SourceText, { code, pos }: YAMLError): Unreadable | undefined {
  if (code !== 'BLOCK_AS_IMPLICIT_KEY' && code !== 'BLOCK_IN_FLOW') return undefined;
  const line = source.lineAround(pos[0]);
  const colon = line.text.slice(pos[0] - line.start).search(/:( |$)/);
  if (colon < 0) return undefined;
  const help = `${QUOTE_IT}; if a key is meant, start it on a new line`;
  return source.fault(pos[0] + colon, pos[0] + colon + 1, 'a `: ` in unquoted text is read as the end of a key', help);
}

/** The unquoted texts of a file, leaving out the bodies of `|` and `>` blocks. */
function* plainScalars(source: string): Generator<{ text: string; start: number }> {
  let [start, isScalarNext, isInBlock] = [0, false, false];
  for (const text of new Lexer().lex(source)) {
    if (isScalarNext) {
      if (!isInBlock) yield { text, start };
      [isScalarNext, isInBlock] = [false, false];
      start += text.length;
    } else if (text === CST.SCALAR) {
      isScalarNext = true;
    } else if (text !== CST.DOCUMENT && text !== CST.FLOW_END) {
      isInBlock ||= CST.tokenType(text) === 'block-scalar-header';
      start += text.length;
    }
  }
}
