import { problem } from '../diagnostic.js';
import type { Place } from '../tree.js';
import { Unreadable } from './source-text.js';

export const MOST_NESTING = 64;
export const MOST_VALUES = 5_000_000;

export function tooDeep(at: Place): Unreadable {
  const message = `values are nested more than ${MOST_NESTING} deep`;
  return new Unreadable(problem('limit', at, message, 'flatten them, or look for brackets that are never closed'));
}

export function tooManyValues(at: Place): Unreadable {
  const message = `this file holds more than ${MOST_VALUES / 1e6} million values once its aliases are expanded`;
  return new Unreadable(problem('limit', at, message, 'split the file, and avoid anchors that repeat other anchors'));
}
