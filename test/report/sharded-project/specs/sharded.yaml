cases:
  - name: shares a build
    matrix: { word: [Atlas, page] }
    builder: text
    expect:
      outputs:
        index.txt: { contains: '${{ matrix.word }}' }

  - name: edits its own copy
    testroot: root
    steps:
      - append: { index.rst: More. }
      - run: tail -n 1 index.rst
    expect: { stdout: More. }

  - name: sees no shard variables
    matrix: { variable: [CI_NODE_INDEX, TEST_SHARD_INDEX, XML_OUTPUT_FILE] }
    run: [printenv, '${{ matrix.variable }}']
    expect: { exit_code: 1 }

  - name: breaks on request
    needs: [edits its own copy]
    run: test -z "$BREAK"
