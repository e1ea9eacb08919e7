import type { Tree } from '../../spec/tree.js';
import { entriesUnder } from '../walk.js';

/** The parsers and query engines are slow to load, so each is imported only when a spec uses it. */
export const LOADERS = {
  css: () => import('./css.js'),
  xpath: () => import('./xpath.js'),
  json: () => import('./jsonpath.js'),
  markup: () => import('./markup.js'),
};

export type Language = 'css' | 'xpath' | 'json';
type Modules = { [Name in keyof typeof LOADERS]: Awaited<ReturnType<(typeof LOADERS)[Name]>> };
/** Gives a library that the expectations were seen to need. */
export type Libraries = <Name extends keyof Modules>(name: Name) => Modules[Name];

export function isLanguage(key: string): key is Language {
  return key === 'css' || key === 'xpath' || key === 'json';
}

/** Loads what these expectations need, so that checking can be synchronous and so be interrupted. */
export async function loadLibraries(expects: readonly Tree[]): Promise<Libraries> {
  const keys = expects.flatMap(entriesUnder).map(({ key }) => key.text);
  const names = new Set<keyof Modules>(keys.filter(isLanguage));
  if (names.has('css') || names.has('xpath')) names.add('markup');
  const loaded = await Promise.all([...names].map(async (name) => [name, await LOADERS[name]()] as const));
  const modules = Object.fromEntries(loaded) as Modules;
  return (name) => modules[name];
}
