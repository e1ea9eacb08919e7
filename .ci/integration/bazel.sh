#!/usr/bin/env bash
# Runs the Bazel recipe of docs/ci.md as a sharded test, offline, under Debian's Bazel.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/lib.sh
source .ci/recipes.sh

need_packages bazel-bootstrap bazel-rules-cc bazel-rules-java bazel-skylib
node scripts/setup.mjs

enter_sample_project
write_recipe run_specs.bzl
write_recipe BUILD
touch WORKSPACE
# Bazel wants these tools for every test, and would download them.
mkdir coverage
touch coverage/unused
chmod +x coverage/unused
echo 'exports_files(["unused"])' >coverage/BUILD
mkdir "$scratch/bin"
printf '#!/bin/sh\nexec node "%s" "$@"\n' "$checkout/dist/cli.cjs" >"$scratch/bin/run-specs"
chmod +x "$scratch/bin/run-specs"

bazel_test() {
  PATH="$scratch/bin:$PATH" bazel --batch --output_user_root="$scratch/bazel" --nohome_rc \
    test //:spec_test --test_env=PATH --test_env=RUN_SPECS_PYTHON \
    --experimental_repository_disable_download \
    --override_repository=rules_cc=/usr/share/bazel/rules/cc \
    --override_repository=rules_java=/usr/share/bazel/rules/java \
    --override_repository=bazel_skylib=/usr/share/bazel/tools/skylib \
    --coverage_report_generator=//coverage:unused --coverage_support=//coverage:unused \
    --noshow_progress --test_output=errors "$@" 2>&1 |
    grep -v 'src/main/tools/' # Debian's build traces its sandbox.
}
reports=(bazel-testlogs/spec_test/shard_{1,2,3}_of_3/test.xml)
sources() { find run-specs.yaml specs test-roots -type f -exec cksum {} + | sort; }

before=$(sources)
bazel_test
expect_junit 7 0 "${reports[@]}"
[ "$(grep -l '<testcase' "${reports[@]}" | wc -l)" -eq 3 ] || fail 'a shard had no cases'
[ "$(sources)" = "$before" ] || fail 'the run changed the sources behind the links'

echo 'A filter selects across the shards, and those that it leaves empty pass.'
bazel_test --test_filter='shares a build'
expect_junit 2 0 "${reports[@]}"

echo 'A broken case must fail the test.'
if bazel_test --test_env=BREAK=1; then fail 'the test passed'; fi
expect_junit 7 1 "${reports[@]}"
echo 'The Bazel recipe works.'
