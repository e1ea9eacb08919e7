#!/usr/bin/env bash
# The Sphinx tests and the shipped specs on each supported Sphinx, or on those named: sphinx-versions.sh 5.3.0
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/lib.sh

[ $# -gt 0 ] || set -- 5.3.0 7.4.7 8.2.3 9.0.4
node scripts/setup.mjs

for version in "$@"; do
  venv="sphinx-${version%.*}"
  need_venv "$venv" "sphinx==$version"
  export RUN_SPECS_PYTHON="$PWD/.cache/venvs/$venv/bin/python"
  step "$RUN_SPECS_PYTHON" -m sphinx --version
  step npx vitest run test/tools/sphinx test/tools/python
  step node dist/cli.cjs specs/{sphinx,extension,autodoc,linkcheck,themes}.yaml
done
