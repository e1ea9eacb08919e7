# yaml-language-server: $schema=../schema/spec.schema.json
# Sphinx's link checker, against a web server that is started once and stopped after its last user.
fixtures:
  site:
    scope: suite
    service: [node, specs/support/site-server.mjs]
    ready: 'listening on port (?<port>\d+)\n'
defaults:
  testroot: links
  builder: linkcheck
  env: { no_proxy: 127.0.0.1 }
  confoverrides:
    extlinks:
      site: ['http://127.0.0.1:${{ fixtures.site.port }}/%s', '%s']
cases:
  - name: good links pass
    expect:
      outputs:
        output.json: { occurs: { '"status": "working"': 2 } }

  - name: a bad link is reported
    matrix:
      - { id: page, link: missing, reason: 404 Client Error }
      - { id: anchor, link: 'guide#upgrade', reason: Anchor 'upgrade' not found }
    files:
      index.rst: ':site:`${{ matrix.link }}`'
    allow_warnings: true # some versions of Sphinx warn too
    expect:
      exit_code: 1
      outputs:
        output.txt:
          lines: ['index.rst:1: [broken] *${{ matrix.reason }}*']

  - name: a redirect is followed
    files:
      index.rst: ':site:`old`'
    expect:
      outputs:
        output.txt:
          lines: ['*[redirected permanently] */old to */guide']
