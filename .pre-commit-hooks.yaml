- id: run-specs-lint
  name: run-specs lint
  description: Checks spec files and run-specs.yaml, and executes nothing.
  entry: run-specs lint
  language: node
  # A change to one file can break another, so the whole suite is checked.
  pass_filenames: false
  files: '(?i)\.ya?ml$'
