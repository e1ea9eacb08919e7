import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { SCHEMAS } from './documents.mjs';
import { referencePage } from './reference.mjs';

/** What the schemas and their reference page should hold, by absolute path. */
export async function generatedFiles() {
  const unformatted = {
    'schema/spec.schema.json': JSON.stringify(SCHEMAS.spec),
    'schema/config.schema.json': JSON.stringify(SCHEMAS.config),
    'docs/reference.md': referencePage(SCHEMAS),
  };
  const files = new Map();
  for (const [name, text] of Object.entries(unformatted)) {
    const filepath = fileURLToPath(new URL(`../../${name}`, import.meta.url));
    files.set(filepath, await format(text, { ...(await resolveConfig(filepath)), filepath }));
  }
  return files;
}
