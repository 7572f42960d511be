# A manifest breaks when a file that it names changes or goes, and pre-commit never passes deleted
# files. So every hook scans the repository on every commit.
- id: manifest-lint-prebuilt
  name: manifest-lint
  description: Check the manifests of agent extensions, with the released binary from PyPI.
  entry: manifest-lint
  language: python
  # An option for pip; python/backend.py explains it.
  additional_dependencies: [--config-settings=prebuilt=true]
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0

- id: manifest-lint
  name: manifest-lint
  description: Check the manifests of agent extensions, with a binary that pre-commit builds.
  entry: manifest-lint
  language: rust
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0

- id: manifest-lint-system
  name: manifest-lint
  description: Check the manifests of agent extensions, with the manifest-lint on PATH.
  entry: manifest-lint
  language: system
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: 3.2.0
