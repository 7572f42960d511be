version: 1
exclude: [vendor]
strict: true
fail-on: note
baseline: baseline.json
rules:
  shape/duplicate-key: error
  safety/*: note
overrides:
  - paths: [legacy/**]
    rules:
      shape/*: "off"
kinds:
  templates/*.yml: apm
