import type { Captured } from '../../system/process-types.js';
import type { Doctree, StepResult } from '../../tools/tool.js';
import { lastWords } from '../implicit.js';
import type { Normalise } from '../normalise.js';
import { selectionOf, type Selection, type Subject } from '../subject.js';
import { streamSubject } from './decode.js';
import { isGlob, matchGlob, namesInstead } from './glob.js';

export function selectStream(stream: Captured | undefined, normalise: Normalise): Selection {
  if (stream?.truncated) {
    throw new Error('the output passed the limit of 16 MB and was cut; write it to a file and check that');
  }
  return selectionOf('stream', [stream ? streamSubject(stream.bytes, normalise) : { text: '' }]);
}

export function selectError(build: StepResult, normalise: Normalise): Selection {
  const { error, ending } = build;
  const subjects = error ? [{ text: normalise(error.summary), source: error.summary }] : [];
  const code = ending.kind === 'exit' ? ending.code : undefined;
  return {
    ...selectionOf('exception', subjects),
    alternatives: () => (code ? [['exit code', String(code)], ...lastWords(build, normalise)] : []),
  };
}

export function selectDoctrees(
  docname: string,
  build: StepResult,
  kind: 'doctrees' | 'resolvedDoctrees',
  normalise: Normalise,
): Selection {
  const { docnames, [kind]: doctrees } = build;
  if (!docnames) throw new Error('the build left no doctrees: only a Sphinx build that runs to its end does');
  const members = matchGlob(docname, docnames).map((name) => ({
    name: isGlob(docname) ? name : undefined,
    load: () => doctreeSubject(doctrees?.get(name), normalise),
  }));
  return { noun: 'document', members, alternatives: () => namesInstead(docname, docnames, 'documents') };
}

function doctreeSubject(doctree: Doctree | undefined, normalise: Normalise): Subject {
  if (!doctree) throw new Error('the build did not keep this doctree');
  if ('error' in doctree) throw new Error(doctree.error);
  return { text: normalise(doctree.text), source: doctree.xml, syntax: 'doctree' };
}
