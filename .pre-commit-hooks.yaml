- id: filtergen-verify
  name: filtergen verify
  entry: filtergen verify
  language: system
  pass_filenames: false
  always_run: true
