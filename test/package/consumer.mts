// Compiled and run against the installed package, in a project that `run-specs init` has set up.
import assert from 'node:assert/strict';
import { hasPassed, load, plan, run, type Outcome, type RunEvent } from 'run-specs';
import { runInline } from 'run-specs/testing';

const outcomes: Outcome[] = [];
function onEvent(event: RunEvent): void {
  if (event.type === 'case-finished') outcomes.push(event.result.outcome);
}
const report = await run(await plan(await load(), { targets: ['specs/sphinx.yaml'] }), { onEvent });
assert.deepEqual(outcomes, ['passed', 'passed']);
assert.ok(hasPassed(report));

// Each of these loads a part of the package, or a dependency, that start-up does not.
const result = await runInline({
  args: ['--reporter', 'html=report.html'],
  files: {
    'tool.mjs': `export default () => console.log('{"a": 1}');`,
    'specs/a.yaml': `
      tools: {own: {module: tool.mjs}}
      cases:
        - {name: module, tool: own, testroot: false, expect: {stdout: {json: {$.a: 1}}}}
        - {name: xml, run: "echo '<a>b</a>'", expect: {stdout: {xpath: {/a: b}}}}
        - {name: diff, run: printf 'a\\nb', expect: {stdout: "a\\nc"}}
        - {name: gate, run: exit 1, skip: {if: "satisfies('2.0', '>=1')", reason: new}}
    `,
  },
});
result.assertOutcomes({ passed: 2, failed: 1, skipped: 1 });
// @ts-expect-error -- the declarations know the outcomes
assert.throws(() => result.assertOutcomes({ pased: 2 }));
