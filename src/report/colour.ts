import type { Environment } from '../system/process-types.js';
import type { Output } from './reporter.js';

const CODES = { bold: [1, 22], dim: [2, 22], red: [31, 39], green: [32, 39], yellow: [33, 39], cyan: [36, 39] };

export type Style = keyof typeof CODES;
export type Paint = (style: Style, text: string) => string;

export function isTerminal(env: Environment, output: Output): boolean {
  return output.isTTY === true && env.TERM !== 'dumb';
}

/** As in Node itself, `FORCE_COLOR` wins over `NO_COLOR`. */
export function useColour(env: Environment, output: Output): boolean {
  if (env.FORCE_COLOR) return env.FORCE_COLOR !== '0' && env.FORCE_COLOR !== 'false';
  return !env.NO_COLOR && isTerminal(env, output);
}

export function painter(colour: boolean): Paint {
  return (style, text) => (colour ? `\x1b[${CODES[style][0]}m${text}\x1b[${CODES[style][1]}m` : text);
}
