#!/usr/bin/env bash
# Runs the GitLab recipe of docs/ci.md under gitlab-ci-local: three parallel jobs, then their merge.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/lib.sh
source .ci/recipes.sh

need_packages rsync git
node scripts/setup.mjs
runner="$checkout/.cache/gitlab-ci-local"
mkdir -p "$runner"
# Its native regex engine takes minutes to compile, and only `rules` and `include` call it; the recipe has neither.
echo '{"dependencies": {"gitlab-ci-local": "4.60.1"}, "overrides": {"re2": "npm:re2-wasm@1.0.2"}}' >"$runner/package.json"
npm install --silent --ignore-scripts --no-audit --prefix "$runner"

enter_sample_project
write_recipe .gitlab-ci.yml
# The jobs install the packed product. Sphinx comes from RUN_SPECS_PYTHON, which spares each job its download.
package=$(npm pack --silent --ignore-scripts "$checkout")
echo '{"private": true}' >package.json
npm install --silent --package-lock-only "./$package"
touch requirements.txt
git init -q
git add .
git -c user.name=ci -c user.email=ci@example.com commit -qm 'Add the project'

pipeline() {
  rm -rf .gitlab-ci-local reports junit.xml report.html
  npm_config_prefer_offline=true npm_config_audit=false \
    "$runner/node_modules/.bin/gitlab-ci-local" --shell-isolation --home "$scratch" "$@"
}

pipeline
expect_junit 7 0 junit.xml
[ "$(grep -l '"outcome"' reports/{1,2,3}.json | wc -l)" -eq 3 ] || fail 'a shard had no cases'
grep -q '<title>Passed: 7 passed' report.html || fail 'the HTML report is not of the whole run'

echo 'A broken case must fail the pipeline, and still reach the merged report.'
if pipeline --variable BREAK=1; then fail 'the pipeline passed'; fi
expect_junit 7 1 junit.xml
echo 'The GitLab recipe works.'
