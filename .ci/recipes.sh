# Helpers for the checks that run the recipes of docs/ci.md, each in a throwaway project.

checkout=$PWD
export RUN_SPECS_PYTHON="$checkout/.venv/bin/python"

# Makes a copy of the sample project the working folder, until the script ends.
enter_sample_project() {
  scratch=$(mktemp -d)
  trap 'chmod -R u+w "$scratch"; rm -rf "$scratch"' EXIT
  cp -R "$checkout/test/report/sharded-project" "$scratch/project"
  cd "$scratch/project"
}

# Writes the file whose code block in docs/ci.md starts with a comment that names it.
write_recipe() {
  awk -v first="# $1" '$0 == first { inside = 1 } /^```/ { inside = 0 } inside' "$checkout/docs/ci.md" >"$1"
  [ -s "$1" ] || fail "docs/ci.md has no recipe for $1"
}

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# expect_junit TESTS FAILURES FILE...: together the files hold that many tests, each once, and that many did not pass.
expect_junit() {
  local found
  found=$(python3 "$checkout/test/report/count_junit.py" "${@:3}")
  [ "$found" = "$1 $1 $2" ] || fail "expected $1 tests, all different, $2 not passing; found $found in ${*:3}"
}
