#!/usr/bin/env bash
# The specs in examples/, against the extensions and the theme that they test.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/lib.sh

node scripts/setup.mjs
mapfile -t requirements < <(grep -v '^#' examples/requirements.txt)
need_venv examples "${requirements[@]}"
step node dist/cli.cjs --config examples/run-specs.yaml --python .cache/venvs/examples/bin/python
