# Compares our verdicts with the newest release of each tool. See docs/real-tools.md.
name: Newest tools

on:
  schedule:
    - cron: "17 5 * * 1"
  workflow_dispatch:

permissions: {}

concurrency:
  group: real-tools
  cancel-in-progress: false

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  # This runs code that nobody here has reviewed, so it can write nothing and saves no cache.
  compare:
    name: Run the examples through the newest tools
    runs-on: ubuntu-latest
    timeout-minutes: 45
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - name: Allow the namespaces that cut the tools off from the network
        run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0
      - name: Compare
        # A disagreement is for the issue. Only a run that wrote no report fails here.
        run: .ci/checks/real-tools --newest --report "$RUNNER_TEMP/report.md" || test -s "$RUNNER_TEMP/report.md"
      - uses: actions/upload-artifact@043fb46d1a93c77aae656e7c1c64a875d1fc6a0a # v7.0.1
        with:
          name: report
          path: ${{ runner.temp }}/report.md
          if-no-files-found: error

  report:
    name: Open, update or close the issue
    needs: compare
    runs-on: ubuntu-latest
    timeout-minutes: 5
    permissions:
      contents: read # For the script.
      issues: write # For the one issue.
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - uses: actions/download-artifact@3e5f45b2cfb9172054b4087a40e8e0b5a5461e7c # v8.0.1
        with:
          name: report
          path: ${{ runner.temp }}/report
      - run: .github/file-disagreements.sh "$RUNNER_TEMP/report/report.md"
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
