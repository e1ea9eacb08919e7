# yaml-language-server: $schema=../schema/spec.schema.json
# With no `testroot` and no steps, a case is one HTML build of test-roots/test-root.
cases:
  - name: the title follows the project
    confoverrides: { project: Globe }
    expect:
      outputs:
        index.html:
          css:
            title: { contains: Globe }

  # The variants differ only in what they check, so they share one build.
  - name: every page links to the index
    matrix: { page: [index, maps, search] }
    expect:
      outputs:
        ${{ matrix.page }}.html:
          xpath: { "//link[@rel='index']/@href": genindex.html }

  - name: a tag turns text on
    builder: text
    tags: [draft]
    expect:
      outputs:
        index.txt: { contains: This page is a draft. }

  - name: a reference becomes a link
    expect:
      doctrees:
        index: { xpath: { //pending_xref/@reftarget: maps } }
      resolved_doctrees:
        index: { xpath: { "//reference[@refuri='maps.html#maps']": Reading maps } }

  - name: a missing extension ends the build
    confoverrides: { extensions: [no_such_extension] }
    expect:
      error: { contains: [ExtensionError, no_such_extension] }
