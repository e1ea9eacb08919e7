import { suggest } from '../common/suggest.js';
import type { Declarations, Definition } from '../spec/project.js';
import { substitute, type Lookup } from '../spec/references.js';
import { shellProblems } from '../spec/shell.js';
import { textOf, valueOf, type Mapping, type Tree } from '../spec/tree.js';
import { validateAs } from '../spec/validate.js';
import type { Resolver } from './resolver.js';
import { regexProblems } from './rules/patterns.js';

const BUILT_IN = 'sphinx';

/** The tools that one file can see. */
export class ToolTable {
  private readonly byName: ReadonlyMap<string, Definition>;
  private readonly checked = new WeakSet<Mapping>();

  constructor(private readonly layers: readonly Declarations[]) {
    this.byName = new Map(layers.flatMap(({ tools }) => tools.map((tool) => [tool.name.text, tool])));
  }

  /** The definition that `name` means, or `undefined` for Sphinx. */
  find(name: Tree | undefined, resolver: Resolver): Mapping | undefined {
    if (!name || textOf(name) === BUILT_IN) return undefined;
    const found = this.byName.get(textOf(name));
    if (found?.body) return found.body;
    if (!found && !this.layers.some(({ broken }) => broken)) {
      const help = suggest(textOf(name), [BUILT_IN, ...this.byName.keys()], 'define it under `tools`');
      resolver.context.problems.report('unknown-tool', name.at, `there is no tool "${textOf(name)}"`, help);
    }
    resolver.leave();
    return { kind: 'mapping', entries: [], at: name.at };
  }

  /** A definition with what one case knows put in. */
  resolve(definition: Mapping, resolver: Resolver): Mapping {
    const forOverride: Lookup = (reference, at) =>
      reference === 'key' || reference === 'value' ? undefined : resolver.lenient(reference, at);
    const entries = definition.entries.map(({ key, value }) => ({
      key,
      value: substitute(value, key.text === 'confoverride' ? forOverride : resolver.lenient),
    }));
    const unchanged = entries.every(({ value }, index) => value === definition.entries[index]?.value);
    const tool = unchanged ? definition : { ...definition, entries };
    if (!this.checked.has(tool)) this.check(tool, !unchanged, resolver);
    return tool;
  }

  private check(tool: Mapping, substituted: boolean, { context: { problems } }: Resolver): void {
    this.checked.add(tool);
    if (substituted) problems.add(validateAs('tool', tool));
    problems.add(regexProblems(valueOf(tool, 'warnings')));
    const command = valueOf(tool, 'command');
    if (command) problems.add(shellProblems(command));
  }
}
