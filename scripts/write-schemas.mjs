// Writes the two schemas, and the reference page that is made from them. Run it after a change to scripts/schema/.
import fs from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { SCHEMAS } from './schema/documents.mjs';

process.chdir(path.join(import.meta.dirname, '..'));

async function write(file, text) {
  fs.writeFileSync(file, await format(text, { ...(await resolveConfig(file)), filepath: file }));
}

for (const [name, schema] of Object.entries(SCHEMAS)) await write(`schema/${name}.schema.json`, JSON.stringify(schema));
