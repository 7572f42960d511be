version: 1
exclude: [vendor]
strict: true
fail-on: note
baseline: baseline.json
rules:
  shape/repeated-key: error
  safety/*: note
overrides:
  - paths: [legacy/**]
    rules:
      shape/*: "off"
kinds:
  templates/*.yml: apm
