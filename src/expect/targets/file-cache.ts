import type { Subject } from '../subject.js';

const MOST_FILES = 64;
// A parsed page takes some thirty times the memory of its text.
const MOST_CHARACTERS = 2_000_000;

/** In order of last use. Parsed documents are kept for as long as their subject is. */
const subjects = new Map<string, Subject>();

/** Reads a file that cannot change once for all the cases of this thread that check it. */
export function cachedFile(key: string, read: () => Subject): Subject {
  const subject = subjects.get(key) ?? read();
  subjects.delete(key);
  subjects.set(key, subject);
  let characters = [...subjects.values()].reduce((sum, { text }) => sum + text.length, 0);
  for (const [oldest, { text }] of subjects) {
    if (oldest === key || (subjects.size <= MOST_FILES && characters <= MOST_CHARACTERS)) break;
    subjects.delete(oldest);
    characters -= text.length;
  }
  return subject;
}
