version: 1
exclude:
  # Faulty on purpose.
  - /fixtures/
  - /tests/
