import { messageOf } from '../../common/errors.js';
import type { Json } from '../../spec/tree.js';
import { clip, head } from '../excerpt.js';
import { normaliseJson } from '../normalise.js';
import type { Scope } from '../scope.js';
import { selectionOf, type Selection, type Subject } from '../subject.js';
import type { DomNode } from './dom.js';
import type { Language } from './libraries.js';

/** The forms that each subject has been parsed into. */
const parsed = new WeakMap<Subject, { html?: DomNode; xml?: DomNode; json?: Json }>();

/** Runs a query on a document, or from a node that another query found. */
export function select(language: Language, query: string, subject: Subject, scope: Scope): Selection {
  if (subject.files) throw new Error('a query needs a file, and this is a folder; use a glob such as `*.html`');
  if (language === 'json') return nodes(scope.libraries('json').select(query, jsonOf(subject, scope)), jsonSubject);
  const context = subject.node?.isElement ? subject.node : documentOf(language, subject, scope);
  const found = scope.libraries(language).select(query, context);
  if (Array.isArray(found)) return nodes(found, (node) => ({ text: node.text(), node, trimmed: true }));
  return { ...selectionOf('value', [{ text: found.text, trimmed: true }]), truth: found.truth };
}

function nodes<T>(found: readonly T[], subjectOf: (node: T) => Subject): Selection {
  const members = found.map((node) => {
    let subject: Subject | undefined;
    return { load: () => (subject ??= subjectOf(node)) };
  });
  return { noun: 'node', members };
}

function jsonSubject(json: Json): Subject {
  return { text: typeof json === 'string' ? json : JSON.stringify(json, null, 2), json };
}

function formsOf(subject: Subject): NonNullable<ReturnType<typeof parsed.get>> {
  const forms = parsed.get(subject) ?? {};
  parsed.set(subject, forms);
  return forms;
}

function documentOf(language: 'css' | 'xpath', subject: Subject, { libraries, normalise }: Scope): DomNode {
  const syntax = subject.syntax ?? (language === 'css' ? 'html' : 'xml');
  const { parseHtml, parseXml } = libraries('markup');
  if (syntax === 'html') return (formsOf(subject).html ??= parseHtml(subject.source ?? subject.text, normalise));
  return (formsOf(subject).xml ??= parseStrictly('well-formed XML', subject, (source) => parseXml(source, normalise)));
}

function jsonOf(subject: Subject, { normalise }: Scope): Json {
  if (subject.json !== undefined) return subject.json;
  const parse = (source: string): Json => JSON.parse(source) as Json;
  return (formsOf(subject).json ??= normaliseJson(parseStrictly('JSON', subject, parse), normalise));
}

function parseStrictly<T>(format: string, { source, text, lossy }: Subject, parse: (source: string) => T): T {
  if (lossy) throw new Error(`it is not UTF-8 text, so it is not ${format}`);
  try {
    return parse(source ?? text);
  } catch (error) {
    throw new Error(`it is not ${format}: ${clip(messageOf(error))}\n${head(text)}`, { cause: error });
  }
}
