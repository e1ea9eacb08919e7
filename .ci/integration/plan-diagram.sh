#!/usr/bin/env bash
# Graphviz draws the plan of the shipped specs, with a node for every case.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/lib.sh

need_packages graphviz
node scripts/setup.mjs

cases=$(node dist/cli.cjs list | wc -l)
drawn=$(node dist/cli.cjs plan --format dot | dot -Tplain | grep -c '^node .*yaml::')
echo "$drawn of $cases cases drawn"
[ "$cases" -gt 0 ] && [ "$drawn" -eq "$cases" ]
