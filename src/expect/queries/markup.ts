import { parse, serialize, serializeOuter, type DefaultTreeAdapterTypes as Html } from 'parse5';
import { SaxesParser } from 'saxes';
import type { Normalise } from '../normalise.js';
import { ATTRIBUTE, COMMENT, DomDocument, DomNode, ELEMENT, INSTRUCTION, TEXT } from './dom.js';

// With no scripts running, what is inside <noscript> is elements.
const HTML_OPTIONS = { scriptingEnabled: false };
const ENTITY_DECLARATION = /<!ENTITY\s+([^\s%]+)\s+(?:"([^"<&]*)"|'([^'<&]*)')\s*>/g;

type Attribute = readonly [name: string, value: string];
/** The namespaces in force, by prefix. The default one has the empty prefix. */
type Namespaces = ReadonlyMap<string, string>;

export function parseHtml(source: string, normalise: Normalise): DomNode {
  const document = new DomDocument(true);
  const add = (node: Html.ChildNode, parent: DomNode): void => {
    if ('value' in node) new DomNode(TEXT, '', normalise(node.value), parent);
    if ('data' in node) addComment(normalise(node.data), parent);
    if (!('tagName' in node)) return;
    const attributes = node.attrs.map(({ prefix, name, value }): Attribute => {
      return [prefix ? `${prefix}:${name}` : name, normalise(value)];
    });
    const element = addElement(node.tagName, attributes, parent, document.namespaces);
    element.markup = () => serializeOuter(node, HTML_OPTIONS);
    for (const child of node.childNodes) add(child, element);
  };
  const tree = parse(source, HTML_OPTIONS);
  document.markup = () => serialize(tree, HTML_OPTIONS);
  for (const child of tree.childNodes) add(child, document);
  return document;
}

/** Throws unless the source is well-formed. It never fetches a DTD. */
export function parseXml(source: string, normalise: Normalise): DomNode {
  const document = new DomDocument(false);
  document.markup = () => source;
  const top = { node: document as DomNode, namespaces: new Map(document.namespaces) as Namespaces, start: 0 };
  const open: (typeof top)[] = [];
  const current = (): typeof top => open.at(-1) ?? top;
  const parser = new SaxesParser();
  parser.on('doctype', (doctype) => {
    for (const [, name = '', double, single] of doctype.matchAll(ENTITY_DECLARATION)) {
      parser.ENTITIES[name] = double ?? single ?? '';
    }
  });
  parser.on('opentag', (tag) => {
    const written = Object.entries(tag.attributes);
    const namespaces = withDeclarations(current().namespaces, written);
    const attributes = written.filter(([name]) => !isDeclaration(name));
    const values = attributes.map(([name, value]): Attribute => [name, normalise(value)]);
    const node = addElement(tag.name, values, current().node, namespaces);
    for (const [prefix, uri] of namespaces) if (!document.namespaces.has(prefix)) document.namespaces.set(prefix, uri);
    open.push({ node, namespaces, start: source.lastIndexOf('<', parser.position - 1) });
  });
  parser.on('closetag', () => {
    const [{ node, start }, end] = [open.pop() ?? top, parser.position];
    node.markup = () => source.slice(start, end);
  });
  parser.on('text', (text) => addText(normalise(text), current().node));
  parser.on('cdata', (text) => addText(normalise(text), current().node));
  parser.on('comment', (text) => addComment(normalise(text), current().node));
  parser.on('processinginstruction', ({ target, body }) => {
    new DomNode(INSTRUCTION, target, normalise(body), current().node);
  });
  parser.write(source).close();
  return document;
}

function isDeclaration(name: string): boolean {
  return name === 'xmlns' || name.startsWith('xmlns:');
}

function withDeclarations(outer: Namespaces, attributes: readonly Attribute[]): Namespaces {
  const declared = attributes.filter(([name]) => isDeclaration(name));
  if (declared.length === 0) return outer;
  return new Map([...outer, ...declared.map(([name, uri]): Attribute => [name.slice('xmlns:'.length), uri])]);
}

function addElement(name: string, attributes: readonly Attribute[], parent: DomNode, namespaces: Namespaces): DomNode {
  const element = new DomNode(ELEMENT, name, '', parent);
  element.namespaceURI = namespaceOf(element, namespaces);
  for (const [attributeName, value] of attributes) {
    const attribute = new DomNode(ATTRIBUTE, attributeName, value, element);
    if (attribute.prefix !== '') attribute.namespaceURI = namespaceOf(attribute, namespaces);
  }
  return element;
}

/** HTML and doctrees use prefixes that they never declare, as in `py:module`. Such a prefix is its own namespace. */
function namespaceOf({ prefix, ownerDocument }: DomNode, namespaces: Namespaces): string | null {
  if (prefix !== '' && !ownerDocument.namespaces.has(prefix)) {
    ownerDocument.namespaces.set(prefix, namespaces.get(prefix) ?? prefix);
  }
  return namespaces.get(prefix) ?? (prefix || null);
}

/** To XPath, text and the CDATA sections beside it are one node. */
function addText(text: string, parent: DomNode): void {
  const last = parent.childNodes.at(-1);
  if (last?.nodeType === TEXT) last.nodeValue += text;
  else if (parent.isElement && text !== '') new DomNode(TEXT, '', text, parent);
}

function addComment(text: string, parent: DomNode): void {
  new DomNode(COMMENT, '', text, parent).markup = () => `<!--${text}-->`;
}
