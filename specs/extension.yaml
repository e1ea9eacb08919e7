# yaml-language-server: $schema=../schema/spec.schema.json
# Tests specs/support/badge.py, a small Sphinx extension.
defaults:
  testroot: badge # test-roots/test-badge
cases:
  - name: html
    expect:
      outputs:
        index.html:
          css:
            span.badge: { count: 2 }
            '#export .badge-beta': Beta

  - name: text
    builder: text
    expect:
      outputs:
        index.txt: { snapshot: true } # `run-specs -u` writes it

  - name: the doctree keeps the stage
    expect:
      doctrees:
        index:
          xpath:
            //section[title='Export']//badge/@stage: beta

  - name: labels are escaped
    confoverrides:
      badge_labels: { beta: <soon>, stable: Done }
    expect:
      outputs:
        index.html: { contains: '&lt;soon&gt;' }

  # Any warning fails a case that does not expect one.
  - name: an unknown stage warns
    files:
      index.rst: '.. badge:: finished'
    expect:
      warnings:
        lines: ["<srcdir>/index.rst:1: WARNING: unknown stage 'finished'*"]

  - name: a rebuild follows an edit
    builder: text
    steps:
      - build:
      - replace: { path: index.rst, old: beta, new: stable }
      - build:
        expect:
          status: { contains: 1 changed }
          outputs:
            index.txt: { occurs: { '[STABLE]': 2 } }
      - build:
        expect:
          status: { contains: 0 changed }
