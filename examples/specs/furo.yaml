# yaml-language-server: $schema=../../schema/spec.schema.json
defaults:
  testroot: handbook
cases:
  # These five have equal inputs, so one build serves them all.
  - name: every page loads the theme
    expect:
      outputs:
        '*.html':
          count: { min: 3 }
          css:
            link[href*="furo.css"]: { count: 1 }
            .copyright: { contains: The handbook team }

  - name: the sidebar marks the current page
    matrix:
      - { id: install, title: Installing }
      - { id: usage, title: Using it }
    expect:
      outputs:
        ${{ matrix.id }}.html:
          css:
            .sidebar-tree .current-page: { count: 1, equals: '${{ matrix.title }}' }

  - name: only a page with sections has a table of contents
    expect:
      outputs:
        install.html: { css: { .toc-tree li li a: { count: 2, each: { matches: '^On ' } } } }
        usage.html: { css: { .toc-tree: { exists: false } } }

  - name: code has a dark style
    expect:
      outputs:
        _static/pygments.css: { contains: 'body[data-theme="dark"] .highlight' }

  - name: options reach the page
    confoverrides:
      html_theme_options:
        announcement: <em>New</em> release
        sidebar_hide_name: true
        light_css_variables: { color-brand-primary: teal }
    expect:
      outputs:
        index.html:
          css:
            .announcement em: New
            .sidebar-brand-text: { exists: false }
            style: { contains: '--color-brand-primary: teal' }

  - name: an unknown option warns
    confoverrides: { html_theme_options.colour: red }
    expect:
      warnings: { contains: "unsupported theme option 'colour'" }

  - name: a template can extend the theme
    confoverrides: { templates_path: [_templates] }
    files:
      _templates/page.html: |
        {% extends "!page.html" %}
        {% block footer %}<p id="mine">{{ project }}</p>{% endblock %}
    expect:
      outputs:
        usage.html: { css: { 'footer #mine': Handbook } }

  - name: the page is translated
    confoverrides: { language: de }
    expect:
      outputs:
        install.html:
          css:
            html: { attrs: { lang: de } }
            .sidebar-search: { attrs: { placeholder: Suche } }

  - name: the theme refuses to be listed as an extension
    confoverrides: { extensions: [furo] }
    expect:
      error: { contains: [ConfigError, extensions] }
