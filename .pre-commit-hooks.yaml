# pre-commit never passes a deleted file, and has no type for .mod or .ent. So both hooks always
# run, and find the policies themselves.
- id: xaclint
  name: xaclint
  description: Finds leaks in write-access policies for XML schemas.
  entry: xaclint check
  language: python
  always_run: true
  pass_filenames: false
- id: xaclint-fix
  name: xaclint-fix
  description: Repairs leaking policies in place, by withdrawing grants.
  entry: xaclint repair --write
  language: python
  always_run: true
  pass_filenames: false
