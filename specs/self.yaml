# yaml-language-server: $schema=../schema/spec.schema.json

# run-specs tests itself: each case writes a small project and runs the built command line on it.
# `$${{` keeps a reference for that inner run.
defaults:
  testroot: false
  marks: [self]
  env:
    CLI: ${{ root }}/dist/cli.cjs
  files:
    run-specs.yaml: ''

cases:
  - name: a failed check fails the run and shows both sides
    files:
      specs/a.yaml: |
        cases:
          - {name: greeting, run: echo hullo, expect: {stdout: {contains: hello}}}
    run: node "$CLI"
    expect:
      exit_code: 1
      stdout:
        lines:
          - FAILED specs/a.yaml::greeting
          - '*expected to contain*"hello"'
          - '*"hullo*'

  - name: equal builds run once
    files:
      specs/a.yaml: |
        tools:
          counter:
            command: echo built >> $${{ root }}/builds.log
        cases:
          - {name: shared, tool: counter, testroot: false, matrix: {n: [1, 2, 3]}}
    run: node "$CLI" --reporter json
    expect:
      stdout:
        json:
          $.summary.passed: 3
          $.cases[*].isolation: { each: minimal }
      files:
        builds.log: built

  - name: a conflict is rejected before anything runs
    matrix:
      - { id: freshenv-shared, markers: 'freshenv: true, shared_result: one' }
      - { id: srcdir-shared, markers: 'srcdir: one, isolation: minimal' }
      - { id: unknown-case, markers: 'needs: absent' }
    files:
      specs/a.yaml: |
        cases:
          - {name: innocent, run: "touch $${{ root }}/ran"}
          - {name: conflict, files: {index.rst: Text}, ${{ matrix.markers }}}
    run: node "$CLI" --reporter json
    expect:
      exit_code: 2
      stdout:
        json:
          $.diagnostics[*].code: { count: 1, equals: '${{ matrix.id }}' }
      files:
        ran: { exists: false }

  - name: a snapshot is missing, then written, then held to
    files:
      word.txt: one
      specs/a.yaml: |
        cases:
          - {name: word, run: "cat $${{ root }}/word.txt", expect: {stdout: {snapshot: word.txt}}}
    steps:
      - run: node "$CLI"
        expect: { exit_code: 1 }
      - run: node "$CLI" -u
        expect:
          files:
            specs/__snapshots__/a/word.txt: one
      - run: node "$CLI"
      - write: { word.txt: two }
      - run: node "$CLI"
        expect: { exit_code: 1 }

  - name: merge notices a missing shard
    files:
      specs/a.yaml: |
        cases:
          - {name: quick, matrix: {n: [1, 2, 3, 4]}, run: echo}
    steps:
      - run: |
          node "$CLI" --shard 1/2 --reporter json=1.json
          node "$CLI" --shard 2/2 --reporter json=2.json
      - run: node "$CLI" merge 1.json 2.json
        expect:
          stdout: { contains: 4 passed }
      - run: node "$CLI" merge 1.json
        expect:
          exit_code: 1
          stdout: { contains: 2/2 }
