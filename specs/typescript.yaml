# yaml-language-server: $schema=../schema/spec.schema.json
# Any command can be the tool that builds. node_modules/.bin is on its PATH.
tools:
  tsc:
    command: [tsc, --project, '${{ srcdir }}', --outDir, '${{ outdir }}']
    confoverride: ['--${{ key }}', '${{ value }}']
defaults:
  tool: tsc
  testroot: typescript
cases:
  - name: types are erased
    expect:
      outputs:
        greet.js: { contains: [function greet(name), Says hello], not_contains: string }
        greet.d.ts: { exists: false }

  - name: overrides become flags
    confoverrides: { declaration: true, removeComments: true }
    expect:
      outputs:
        greet.js: { not_contains: Says hello }
        greet.d.ts: 'export declare function greet(name: string): string;'

  - name: a type error fails the build
    files:
      greet.ts: 'export const count: number = "three";'
    expect:
      exit_code: nonzero
      stdout:
        lines: ['greet.ts(1,14): error TS2322: *']
