# pre-commit never passes a deleted file, and has no type for .mod or .ent. So the hooks always
# run, and find the policies themselves. It leaves untracked files in place, which --tracked hides.
- id: xaclint
  name: xaclint
  description: Finds leaks in write-access policies for XML schemas.
  entry: xaclint check --tracked
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0
  language: python
  always_run: true
  pass_filenames: false
- id: xaclint-fix
  name: xaclint-fix
  description: Repairs leaking policies in place, by adding guards or withdrawing grants.
  entry: xaclint repair --write --tracked
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: 3.2.0
  language: python
  always_run: true
  pass_filenames: false
- id: xaclint-enforce
  name: xaclint-enforce
  description: Refuses a commit that the committer's roles do not permit.
  entry: xaclint enforce --staged
  stages: [pre-commit, manual]
  minimum_pre_commit_version: 3.2.0
  language: python
  always_run: true
  pass_filenames: false
