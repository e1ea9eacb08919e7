# yaml-language-server: $schema=../../schema/spec.schema.json
x-tabs: &tabs
  index.rst: |
    .. tab-set::

       .. tab-item:: Linux

          Use apt.

       .. tab-item:: macOS
          :selected:

          Use brew.
defaults:
  testroot: design
cases:
  - name: a badge has its colour
    matrix:
      colour: [primary, success, danger]
    # One page for all the variants, so they share one build.
    files:
      index.rst: ':bdg-primary:`primary` :bdg-success:`success` :bdg-danger:`danger`'
    expect:
      outputs:
        index.html:
          css:
            .sd-badge.sd-bg-${{ matrix.colour }}: ${{ matrix.colour }}

  - name: a card has a header, a body and a footer
    files:
      index.rst: |
        .. card:: Title

           .. card-header:: Above

           Middle

           .. card-footer:: Below
    expect:
      outputs:
        index.html:
          css:
            .sd-card-header: Above
            .sd-card-body .sd-card-title: Title
            .sd-card-footer: Below
            .sd-card: { snapshot: true }

  - name: a grid sets its columns
    files:
      index.rst: |
        .. grid:: 1 2 3 4

           .. grid-item:: A
           .. grid-item:: B
    expect:
      outputs:
        index.html:
          css:
            .sd-row: { attrs: { class: { contains: [sd-row-cols-sm-2, sd-row-cols-lg-4] } } }
            .sd-row > div:
              count: 2
              each: { attrs: { class: { contains: sd-col } } }

  - name: the selected tab is checked
    files: *tabs
    expect:
      outputs:
        index.html:
          xpath:
            //label[@for = //input[@checked]/@id]: { count: 1, equals: macOS }

  - name: tabs have a tree that any builder can write
    files: *tabs
    expect:
      doctrees:
        index: { snapshot: true }

  - name: other builders show every tab
    matrix:
      - { id: text, builder: text, output: index.txt }
      - { id: latex, builder: latex, output: '*.tex' }
    builder: ${{ matrix.builder }}
    files: *tabs
    expect:
      outputs:
        ${{ matrix.output }}: { contains: [Use apt., Use brew.] }

  - name: a dropdown starts
    matrix:
      - { id: closed, option: '', open: 0 }
      - { id: open, option: ':open:', open: 1 }
    files:
      index.rst: |
        .. dropdown:: More
           ${{ matrix.option }}

           Hidden.
    expect:
      outputs:
        index.html:
          css:
            details.sd-dropdown > summary: { contains: More }
            details[open]: { count: '${{ matrix.open }}' }

  - name: a grid item outside a grid warns
    files:
      index.rst: '.. grid-item:: Lost'
    expect:
      warnings: { contains: "The parent of a 'grid-item' should be a 'grid-row'" }

  - name: directives work in Markdown too
    confoverrides:
      extensions: [myst_parser, sphinx_design]
      myst_enable_extensions: [colon_fence]
    files:
      index.md: ":::{card} From Markdown\nText.\n:::\n"
    expect:
      outputs:
        index.html: { css: { .sd-card-title: From Markdown } }
        _static/sphinx-design*.css: { contains: .sd-card }
