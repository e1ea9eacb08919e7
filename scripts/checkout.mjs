import fs from 'node:fs';
import path from 'node:path';

export const CHECKOUT = path.join(import.meta.dirname, '..');

const { bin } = JSON.parse(fs.readFileSync(path.join(CHECKOUT, 'package.json'), 'utf8'));

/** The built command line. */
export const CLI = path.join(CHECKOUT, bin['run-specs']);
