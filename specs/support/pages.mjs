// A module tool: turns each text file into a page whose title is its first line.
import fs from 'node:fs/promises';
import path from 'node:path';

const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

export default async function build({ srcdir, outdir, confoverrides: { site = 'Pages' } }) {
  const sources = (await fs.readdir(srcdir)).filter((name) => name.endsWith('.txt'));
  if (!sources.includes('index.txt')) throw new Error('index.txt is missing');
  for (const name of sources) {
    const [title, ...paragraphs] = escape(await fs.readFile(path.join(srcdir, name), 'utf8')).split('\n\n');
    if (paragraphs.length === 0) console.warn(`warning: ${name} has only a title`);
    const body = paragraphs.map((text) => `<p>${text.trim()}</p>\n`).join('');
    const page = `<!doctype html>\n<title>${title} | ${escape(site)}</title>\n${body}`;
    await fs.writeFile(path.join(outdir, name.replace(/txt$/, 'html')), page);
  }
  await fs.writeFile(path.join(outdir, 'site.json'), JSON.stringify({ site, pages: sources.length }));
}
