# yaml-language-server: $schema=../schema/spec.schema.json
# In one Python process these builds would spoil each other. Here each has its own, so any order passes.
defaults:
  testroot: autodoc
  builder: text
cases:
  # Up to Sphinx 8.2, this copies the annotation into the subclass for good…
  - name: an inherited attribute
    files:
      index.rst: '.. autoattribute:: vehicles.Bicycle.wheels'
    expect:
      outputs:
        index.txt: { contains: 'Bicycle.wheels: int' }

  # …where this would then find it.
  - name: a class lists only its own members
    files:
      index.rst: |
        .. autoclass:: vehicles.Bicycle
           :members:
           :undoc-members:
    expect:
      outputs:
        index.txt: { contains: gears, not_contains: wheels }

  # A module is imported once in a process, so the first of these would decide for both.
  - name: a default that is read at import
    matrix: { unit: [mph, knots] }
    env:
      VEHICLES_UNIT: ${{ matrix.unit }}
    files:
      index.rst: '.. autofunction:: vehicles.speed'
    expect:
      outputs:
        index.txt:
          contains: "unit: str = '${{ matrix.unit }}'"
