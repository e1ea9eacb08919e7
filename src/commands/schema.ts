import fs from 'node:fs';
import { UsageError } from '../common/errors.js';
import { packageFile } from '../package-files.js';
import { EXIT, type Io } from './io.js';

export function schemaCommand(kind: string, io: Io): number {
  if (kind !== 'spec' && kind !== 'config') {
    throw new UsageError(`There is no schema "${kind}". Use \`run-specs schema spec\` or \`run-specs schema config\`.`);
  }
  io.stdout.write(fs.readFileSync(packageFile(`schema/${kind}.schema.json`), 'utf8'));
  return EXIT.passed;
}
