# yaml-language-server: $schema=../schema/spec.schema.json
# A JavaScript module can be the tool too. Each build runs it in a new thread.
tools:
  pages:
    module: specs/support/pages.mjs
    warnings: '^warning:'
defaults:
  tool: pages
  testroot: pages
cases:
  - name: every page names the site
    confoverrides: { site: Harbour Café }
    expect:
      outputs:
        '*.html':
          count: 2
          css:
            title: { contains: Harbour Café }
        site.json:
          json: { $.pages: 2 }

  - name: a page with no text warns
    files: { menu.txt: Menu }
    expect:
      warnings: 'warning: menu.txt has only a title'

  - name: the index is required
    files: { index.txt: null } # leaves the file out of the copy
    expect:
      error: 'Error: index.txt is missing'
