// Fills in the tables of the reference page from the schemas.
import fs from 'node:fs';
import { stringify } from 'yaml';

const NOTICE = '<!-- Generated from scripts/schema/ by `npm run schemas`. -->';
const HEADINGS = ['key', 'value', 'meaning', 'example'];
const ONE_LINE = {
  collectionStyle: 'flow',
  flowCollectionPadding: false,
  lineWidth: 0,
  blockQuote: false,
  doubleQuotedAsJSON: true,
};

export function referencePage(schemas) {
  const named = { ...schemas.spec.definitions, ...schemas };
  const resolve = (schema) => (schema.$ref ? { ...resolve(named[schema.$ref.split('/').at(-1)]), ...schema } : schema);
  const page = fs
    .readFileSync(new URL('reference.md', import.meta.url), 'utf8')
    .replace(/<!-- keys: (\S+) -->/g, (_, path) => {
      const [name, property] = path.split('/');
      const { properties, patternProperties } = property ? named[name].properties[property] : named[name];
      const anchors = patternProperties?.['^x-'];
      const keys = Object.entries({ ...properties, ...(anchors && { 'x-*': anchors }) });
      return table(keys.map(([key, schema]) => row(key, resolve(schema))));
    });
  return `${NOTICE}\n\n${page}`;
}

function row(key, { title = 'anything', description, examples: [example], default: fallback }) {
  const meaning = fallback === undefined ? description : `${description} Default: ${code(fallback)}.`;
  return [`\`${key}\``, title, meaning, code(example)];
}

function code(value) {
  const quoting = typeof value === 'string' && value.includes('\n') ? { defaultStringType: 'QUOTE_DOUBLE' } : {};
  return `\`${stringify(value, { ...ONE_LINE, ...quoting }).trim()}\``;
}

function table(rows) {
  const line = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [HEADINGS, HEADINGS.map(() => '---'), ...rows].map(line).join('\n');
}
