#!/bin/sh
# Writes LICENSE-THIRD-PARTY, the licence notices of the crates in the binary. Every archive, wheel,
# package and image includes it. Fails if a crate has a licence that about.toml does not accept.
set -eu
cd "$(dirname "$0")/.."

cargo install --locked --features cli --root target/cargo-about cargo-about@0.9.3
target/cargo-about/bin/cargo-about generate --locked --fail \
  --config notices/about.toml --output-file LICENSE-THIRD-PARTY notices/template.hbs
