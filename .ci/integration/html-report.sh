#!/usr/bin/env bash
# Uses the HTML report in Chromium, and leaves screenshots in .cache/screenshots.
set -euo pipefail
cd "$(dirname "$0")/../.."
source .ci/lib.sh

need_packages chromium fonts-dejavu-core
node scripts/setup.mjs
CHROMIUM=$(command -v chromium) npx vitest run --config test/report/browser/vitest.config.js
