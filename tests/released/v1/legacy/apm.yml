name: legacy
version: 1.0
