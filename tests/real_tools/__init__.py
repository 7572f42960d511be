"""The comparison with the real tools. docs/real-tools.md describes it."""
