#!/usr/bin/env bash
# The shipped specs and the Sphinx tests on each supported Sphinx, or on those named: sphinx-versions.sh 5.3.0
# The oldest and the newest also compare every builder with sphinx-build, and the newest compares some builders with the
# benchmark's extensions preloaded. To compare every builder with others preloaded:
#   COMPARE_PACKAGES=myst-parser COMPARE_EXTENSIONS=myst_parser [COMPARE_CONF='lines of conf.py'] sphinx-versions.sh 9.1.0
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/lib.sh

OLDEST=5.3.0
NEWEST=9.1.0
# The tests whose results depend on Sphinx's own code, rather than on the host's handling of processes.
BY_VERSION='warm-up|at import|tuple|before and after|well-formed|an open file|marker|incremental|warningiserror|exits 2'
# `npm test` has covered the version in requirements.txt.
[ $# -gt 0 ] || set -- "$OLDEST" "$NEWEST" 7.4.7 8.2.3
read -ra packages <<<"${COMPARE_PACKAGES:-}"
mapfile -t extensions < <(grep -E '^(myst|sphinx)' bench/requirements.txt)

# Prints the first interpreter, on PATH or in pyenv, that is Python 3.$1 to 3.$2.
find_python() {
  local python
  while read -r python; do
    if "$python" -c "import sys; sys.exit(not (3, $1) <= sys.version_info[:2] <= (3, $2))" 2>/dev/null; then
      echo "$python"
      return
    fi
  done < <(echo python3; compgen -c python3. | grep -E '^python3\.[0-9]+$'; compgen -G "$(pyenv root 2>/dev/null)/versions/*/bin/python3")
  echo "Sphinx $3 needs Python 3.$1 to 3.$2. Put one on PATH, or install one with pyenv." >&2
  return 1
}

python_for() {
  case $1 in
    5.* | 6.0.* | 6.1.*) find_python 8 12 "$1" ;; # These import imghdr, which Python 3.13 dropped.
    6.* | 7.*) find_python 9 99 "$1" ;;
    8.* | 9.0.*) find_python 11 99 "$1" ;;
    *) find_python 12 99 "$1" ;;
  esac
}

venv_for() {
  echo "sphinx-${1%.*}${COMPARE_PACKAGES:+-extended}"
}

check() {
  export RUN_SPECS_PYTHON="$PWD/.cache/venvs/$(venv_for "$1")/bin/python"
  step "$RUN_SPECS_PYTHON" -m sphinx --version
  step node dist/cli.cjs -j 1 specs/{sphinx,extension,autodoc,linkcheck,themes}.yaml
  step npx vitest run --maxWorkers=1 test/tools/sphinx-targets.test.ts -t 'incremental|values|conf_append'
  if [ "$1" = "$OLDEST" ] || [ "$1" = "$NEWEST" ]; then
    step npx vitest run --maxWorkers=1 test/tools/sphinx-{build,doctrees,fidelity,warm-host}.test.ts -t "$BY_VERSION"
    step npx vitest run -c test/tools/sphinx-builders/vitest.config.js -t 'every builder'
  fi
  if [ "$1" = "$NEWEST" ]; then
    RUN_SPECS_PYTHON="$PWD/.cache/venvs/sphinx-extensions/bin/python"
    step npx vitest run --maxWorkers=1 test/tools/sphinx-entry-points.test.ts
    step npx vitest run -c test/tools/sphinx-builders/vitest.config.js -t 'real extensions'
  fi
}

node scripts/setup.mjs
for version in "$@"; do
  python=$(python_for "$version")
  VENV_PYTHON=$python need_venv "$(venv_for "$version")" "sphinx==$version" "${packages[@]}"
  [ "$version" != "$NEWEST" ] || VENV_PYTHON=$python need_venv sphinx-extensions "sphinx==$version" "${extensions[@]}"
done

# Each version keeps about one core busy, so two run at a time. Their output is shown whole, one after the other.
logs=$(mktemp -d)
trap 'rm -rf "$logs"' EXIT
failed=0
while [ $# -gt 0 ]; do
  pids=()
  for version in "${@:1:2}"; do
    check "$version" >"$logs/$version" 2>&1 &
    pids+=($!)
  done
  for pid in "${pids[@]}"; do
    wait "$pid" || { failed=1 && echo "FAILED on Sphinx $1" >>"$logs/$1"; }
    cat "$logs/$1"
    shift
  done
done
exit "$failed"
