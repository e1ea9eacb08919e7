# yaml-language-server: $schema=../schema/spec.schema.json
# A `plan` fixture runs while planning, so it can decide which cases exist.
fixtures:
  themes:
    scope: plan
    setup: ['${{ python.executable }}', specs/support/list_themes.py]
    format: json
cases:
  - name: the note is shown
    matrix:
      theme: ${{ fixtures.themes }}
    confoverrides:
      html_theme: ${{ matrix.theme }}
    expect:
      outputs:
        maps.html:
          css:
            .admonition.note p: North is up.
