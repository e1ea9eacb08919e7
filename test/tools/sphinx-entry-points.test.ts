import path from 'node:path';
import { expect, test } from 'vitest';
import { writeFiles, yaml as block } from '../support/folder.js';
import { Workbench } from './workbench.js';

const LIST = block`
  from importlib.metadata import entry_points
  print([point.name for point in entry_points(group='plugins')])
`;

function distribution(name: string, plugin: string) {
  return {
    [`${name}-1.dist-info/METADATA`]: `Name: ${name}\nVersion: 1\n`,
    [`${name}-1.dist-info/entry_points.txt`]: `[plugins]\n${plugin} = os:getcwd\n`,
  };
}

async function withPlugin() {
  const bench = new Workbench({ fork: true });
  const site = path.join(bench.root, 'site');
  writeFiles(site, distribution('first', 'one'));
  Object.assign(bench.settings.sphinx, { path: [site] });
  const printed = async (conf: string) => (await bench.configure(conf)).stdout;
  expect(await printed(LIST)).toBe("['one']\n");
  return { site, printed };
}

test('a build gets the entry points that Python would read, without reading them', async () => {
  const { printed } = await withPlugin();
  const conf = block`
    import sys
    from importlib.metadata import entry_points
    read_anew = entry_points.__wrapped__
    questions = [{'group': group} for group in (*read_anew().groups, 'none')]
    questions += [{'group': 'plugins', 'name': name} for name in ('one', 'none')]
    describe = lambda found: [type(found), *((one.name, one.value, one.group, one.dist.name) for one in found)]
    expected = [describe(read_anew(**question)) for question in questions]
    opened = []
    sys.addaudithook(lambda event, args: event == 'open' and 'entry_points' in str(args[0]) and opened.append(args[0]))
    answers = [entry_points(**question) for question in questions]
    print(opened, len(questions) > 5, list(map(describe, answers)) == expected)
  `;
  expect(await printed(conf)).toBe('[] True True\n');
});

test('a package that is changed or installed after the host has started is seen', async () => {
  const { site, printed } = await withPlugin();
  writeFiles(site, distribution('first', 'two'));
  expect(await printed(LIST)).toBe("['two']\n");
  writeFiles(site, distribution('second', 'two'));
  expect(await printed(LIST)).toBe("['two', 'two']\n");
});

test.each([
  [
    'adds a folder to sys.path',
    block`
      import os, sys
      os.makedirs('own/own-1.dist-info')
      with open('own/own-1.dist-info/entry_points.txt', 'w') as file: file.write('[plugins]\nown = os')
      sys.path.insert(0, os.path.abspath('own'))
    `,
    "['own', 'one']\n",
  ],
  ['takes one out', 'import sys; sys.path[:] = [one for one in sys.path if not one.endswith("/site")]', '[]\n'],
  [
    'fakes what packages declare',
    block`
      from importlib import metadata
      real = metadata.Distribution.entry_points
      fake = metadata.EntryPoint('fake', 'os', 'plugins')
      metadata.Distribution.entry_points = property(lambda one: [fake] if one.name == 'first' else real.fget(one))
    `,
    "['fake']\n",
  ],
])('a conf.py that %s sees that, and the next build does not', async (_, conf, expected) => {
  const { printed } = await withPlugin();
  expect(await printed(`${conf}\n${LIST}`)).toBe(expected);
  expect(await printed(LIST)).toBe("['one']\n");
});
