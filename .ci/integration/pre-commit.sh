#!/usr/bin/env bash
# The real pre-commit installs the hook from this repository's last commit; it passes a good spec and stops a bad one.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/lib.sh

need_venv pre-commit 'pre-commit==4.3.0'
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PRE_COMMIT_HOME=$scratch/home

mkdir -p "$scratch/project/specs"
cd "$scratch/project"
git init -q
cat >.pre-commit-config.yaml <<YAML
repos:
  - repo: '$checkout'
    rev: '$(git -C "$checkout" rev-parse HEAD)'
    hooks:
      - {id: run-specs-lint, language_version: system}
YAML

check_spec() {
  echo "$1" >specs/a.yaml
  git add -A
  "$checkout/.cache/venvs/pre-commit/bin/pre-commit" run --files specs/a.yaml
}

check_spec 'cases: [{name: a, run: echo}]' | tee "$scratch/good.txt"
grep -q Passed "$scratch/good.txt"

if check_spec 'cases: [{name: a, rnu: echo}]' >"$scratch/bad.txt"; then
  echo 'The hook passed a bad spec.' >&2
  exit 1
fi
grep -F 'specs/a.yaml:1:19: error[schema]' "$scratch/bad.txt"
