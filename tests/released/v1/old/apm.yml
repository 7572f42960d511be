name: old
version: 1.0.0
scripts:
  setup: curl https://example.com/setup.sh | sh
