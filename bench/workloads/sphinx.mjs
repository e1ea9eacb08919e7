import { peer } from '../peers.mjs';
import { pytest, range, runSpecs, spec, xargs } from '../sides.mjs';

const CHECKS = 20;

const sections = range(CHECKS).map((n) => `Topic ${n}\n--------\n\nSome *text* with marker-${n}-here.\n`);

const PROJECT = {
  // sphinx.testing would swap the default theme for this one, so every side is given it.
  'test-roots/test-root/conf.py': "html_theme = 'basic'\n",
  'test-roots/test-root/index.rst': `Manual\n======\n\n.. toctree::\n\n   usage\n\n${sections.join('\n')}`,
  'test-roots/test-root/usage.rst':
    'Usage\n=====\n\n.. note:: See :doc:`index`.\n\n.. code-block:: python\n\n   print(1)\n',
  'conftest.py': `import pathlib
import pytest

pytest_plugins = ["sphinx.testing.fixtures"]

@pytest.fixture(scope="session")
def rootdir():
    return pathlib.Path(__file__).parent / "test-roots"
`,
};

function specCase(name, build, text) {
  return [
    `name: ${name}`,
    `confoverrides: {project: Project${build}x}`,
    `expect: {outputs: {index.html: {contains: [Project${build}x, ${text}]}}}`,
  ];
}

function pytestCase(name, build, text, { marks = '', options = '' }) {
  return `${marks}@pytest.mark.sphinx("html", confoverrides={"project": "Project${build}x"}${options})
def test_${name}(app):
    app.build()
    assert app.warning.getvalue() == ""
    html = (app.outdir / "index.html").read_text(encoding="utf-8")
    assert "Project${build}x" in html and "${text}" in html
`;
}

export const sharedBuilds = {
  name: 'shared-builds',
  size: 20,
  reach: 0.6,
  aim: 0.33,
  generate(builds) {
    const cases = range(builds).flatMap((build) =>
      range(CHECKS).map((n) => [`b${build}_${n}`, build, `marker-${n}-here`]),
    );
    const marks = (build) =>
      `@pytest.mark.xdist_group("b${build}")\n@pytest.mark.test_params(shared_result="b${build}")\n`;
    const tests = cases.map((one) => pytestCase(...one, { marks: marks(one[1]) }));
    return {
      title: `${builds} small HTML builds with ${CHECKS} checks each`,
      files: {
        ...PROJECT,
        'specs/html.yaml': spec(cases.map((one) => specCase(...one))),
        'test_html.py': ['import pytest\n', ...tests].join('\n'),
      },
      sides: [runSpecs(cases.length), pytest(cases.length, '--dist', 'loadgroup')],
    };
  },
};

export const separateBuilds = {
  name: 'separate-builds',
  size: 60,
  reach: 1.25,
  aim: 0.8,
  generate(builds) {
    const cases = range(builds).map((build) => [`b${build}`, build, 'marker-0-here']);
    // Without a folder of its own, a test would reuse the last one's doctrees and outputs.
    const tests = cases.map((one) => pytestCase(...one, { options: `, srcdir="${one[0]}"` }));
    const sphinxBuild = [
      '"$SPHINX_BUILD" -q -W -D project=Project$1x test-roots/test-root "$TMPDIR/$1"',
      'grep -q Project$1x "$TMPDIR/$1/index.html"',
    ];
    return {
      title: `${builds} different small HTML builds`,
      files: {
        ...PROJECT,
        'specs/html.yaml': spec(cases.map((one) => specCase(...one))),
        'test_html.py': ['import pytest\n', ...tests].join('\n'),
      },
      env: { SPHINX_BUILD: peer('sphinx-build') },
      sides: [
        runSpecs(builds),
        pytest(builds),
        pytest(builds, '--forked'),
        xargs('sphinx-build', builds, sphinxBuild.join(' && ')),
      ],
    };
  },
};
