name: CI

on:
  push:
    branches: [main]
  pull_request:
  # Advisories appear without any change here.
  schedule:
    - cron: "17 5 * * 1"

permissions: {}

concurrency:
  group: ci-${{ github.ref }}
  cancel-in-progress: ${{ github.event_name == 'pull_request' }}

defaults:
  run:
    shell: bash

env:
  # The rust-version of Cargo.toml. A newer Clippy would fail changes for lints they did not cause.
  RUSTUP_TOOLCHAIN: "1.95"

jobs:
  test:
    name: Test on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    permissions:
      contents: read
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component clippy,rustfmt --no-self-update
      - uses: Swatinem/rust-cache@6323deb102c322ba6fcbdcafc7e3dddab59af2b6 # v2.9.2

      - if: runner.os == 'Linux'
        # The setting lets the checks cut other people's tools off from the network.
        run: sudo sysctl kernel.apparmor_restrict_unprivileged_userns=0 && .ci/run
      - if: runner.os != 'Linux'
        run: cargo test --locked && cargo build --locked

      - name: Run the action on this repository
        id: action
        uses: ./ # zizmor: ignore[self-repository] the checkout is the action under test
        with:
          binary: target/debug/manifest-lint
          # The configuration excludes the fixtures, so one is named.
          path: |
            .
            fixtures/apm/minimal
      - name: Check the action's outputs
        run: test "$MANIFESTS" -ge 1 && test "$ERRORS" = 0 && test -s "$SARIF_FILE"
        env:
          MANIFESTS: ${{ steps.action.outputs.manifests }}
          ERRORS: ${{ steps.action.outputs.errors }}
          SARIF_FILE: ${{ steps.action.outputs.sarif-file }}

  audit:
    name: Audit the locked crates
    runs-on: ubuntu-latest
    timeout-minutes: 20
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - uses: Swatinem/rust-cache@6323deb102c322ba6fcbdcafc7e3dddab59af2b6 # v2.9.2
      - run: cargo install --locked cargo-audit@0.23.0
      - run: cargo audit

  # This also makes the licence notices, so it fails for a crate whose licence is not accepted.
  image:
    name: Build the image
    runs-on: ubuntu-latest
    timeout-minutes: 60
    permissions:
      contents: read
    steps:
      - uses: actions/checkout@3d3c42e5aac5ba805825da76410c181273ba90b1 # v7.0.1
        with:
          persist-credentials: false
      - run: docker build --tag manifest-lint .
      - name: Run it as a command, and through its shell as GitLab does
        working-directory: fixtures/apm/minimal
        run: |
          docker run --rm --volume "$PWD:/repo:ro" manifest-lint | grep 'Checked 1 manifest'
          docker run --rm --volume "$PWD:/repo:ro" --entrypoint '' manifest-lint sh -c manifest-lint | grep 'Checked 1 manifest'
