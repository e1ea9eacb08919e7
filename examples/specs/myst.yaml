# yaml-language-server: $schema=../../schema/spec.schema.json
defaults:
  testroot: myst
cases:
  - name: a sample parses
    matrix:
      sample: { glob: samples/*.md }
    builder: dummy
    files:
      index.md: { from: '${{ matrix.sample }}' }
    expect:
      doctrees:
        index: { snapshot: true }

  - name: an extension adds its syntax
    matrix:
      - { id: deflist, source: "Term\n: Meaning", selector: dl > dd }
      - { id: tasklist, source: '- [x] Done', selector: 'input[type=checkbox][checked]' }
      - { id: colon_fence, source: ":::{tip}\nRest.\n:::", selector: div.admonition.tip }
      - { id: dollarmath, source: $x^2$, selector: span.math }
    files:
      index.md: "# Home\n\n${{ matrix.source }}\n"
    steps:
      - build:
        expect:
          outputs:
            index.html: { css: { '${{ matrix.selector }}': { count: 0 } } }
      - build:
          confoverrides: { myst_enable_extensions: ['${{ matrix.id }}'] }
        expect:
          outputs:
            index.html: { css: { '${{ matrix.selector }}': { count: 1 } } }

  - name: links take the title of their target
    files:
      index.md: |
        # Home

        See [](guide.md) and [](#setup).
    expect:
      outputs:
        index.html:
          css:
            p > a[href="guide.html"]: The guide
            p > a[href="guide.html#setup"]: Setting up
      resolved_doctrees:
        index: { snapshot: true }

  - name: substitutions are Jinja
    builder: text
    confoverrides:
      myst_enable_extensions: [substitution]
      myst_substitutions: { product: atlas, version: '3.10' }
    files:
      index.md: "# Home\n\n{{ product | upper }} {{ version }}\n"
    expect:
      outputs:
        index.txt: { lines: [ATLAS 3.10] }

  - name: front matter reaches the page
    files:
      index.md: |
        ---
        myst:
          html_meta:
            description: Maps & more
        ---
        # Home
    expect:
      outputs:
        index.html:
          css:
            meta[name=description]: { attrs: { content: Maps & more } }

  - name: a skipped heading level warns
    builder: dummy
    files: &skipped-level
      index.md: "# Home\n\n### Too deep\n"
    expect:
      warnings:
        lines: ['<srcdir>/index.md:3: WARNING: Non-consecutive header level increase; H1 to H3*']

  - name: that warning can be suppressed
    builder: dummy
    files: *skipped-level
    warningiserror: true
    confoverrides: { suppress_warnings: [myst.header] }

  - name: a warning of Sphinx's own ends in its type
    skip:
      if: "!satisfies(sphinx.version, '>=8')"
      reason: older versions show no type by default
    builder: dummy
    files:
      index.md: "# Home\n\n{ref}`nowhere`\n"
    expect:
      warnings: { matches: '\[ref\.ref\]$' }

  - name: bare addresses become links
    skip:
      if: "!has_module('linkify_it')"
      reason: needs linkify-it-py
    confoverrides: { myst_enable_extensions: [linkify] }
    files:
      index.md: "# Home\n\nwww.example.org\n"
    expect:
      outputs:
        index.html: { css: { p > a.external: www.example.org } }

  - name: a change to an included file rebuilds the page
    builder: text
    files:
      index.md: "# Home\n\n```{include} part.txt\n```\n"
      part.txt: Before.
    steps:
      - build:
      - write: { part.txt: After. }
      - build:
    expect:
      status: { contains: 1 changed }
      outputs:
        index.txt: { contains: After., not_contains: Before. }
