name: A false finding
description: manifest-lint reports something that is correct, or an error that the format's own tool accepts.
labels: [false finding]
body:
  - type: markdown
    attributes:
      value: >-
        Until it is fixed, you can silence the finding with a `manifest-lint: ignore[RULE]` comment,
        or turn its rule off under `rules` in `.manifest-lint.yaml`.
  - type: input
    id: version
    attributes:
      label: Version
      description: The output of `manifest-lint --version`.
    validations:
      required: true
  - type: textarea
    id: finding
    attributes:
      label: The finding
      description: Paste it as it was printed, with its rule id.
      render: text
    validations:
      required: true
  - type: textarea
    id: files
    attributes:
      label: The files
      description: The smallest files that show it, with their paths, or a link to a public repository. Remove any secrets.
    validations:
      required: true
  - type: textarea
    id: evidence
    attributes:
      label: Why it is false
      description: If the format's own tool accepts the files, give the tool's version, your command and its output.
    validations:
      required: true
