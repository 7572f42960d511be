#!/bin/sh
# Writes LICENSE-THIRD-PARTY, the licence notices of the crates in the binary. Every archive, wheel,
# package and image includes it. Fails if a crate has a licence that about.toml does not accept.
set -eu
cd "$(dirname "$0")/.."

cargo install --locked --features cli --root target/cargo-about cargo-about@0.9.3
target/cargo-about/bin/cargo-about generate --locked --fail \
  --config notices/about.toml --output-file LICENSE-THIRD-PARTY notices/template.hbs

# Appends a file from the source of the crate NAME VERSION.
append() {
  printf '\n%080d\n%s %s, %s:\n\n' 0 "$1" "$2" "$3" | sed '2y/0/=/' >> LICENSE-THIRD-PARTY
  cat "${CARGO_HOME:-$HOME/.cargo}"/registry/src/*/"$1-$2/$3" >> LICENSE-THIRD-PARTY
}

# cargo-about does not see the licences of the C code in a crate, and misses some optional crates.
crates=$(cargo tree --locked --edges normal,no-proc-macro --prefix none --format '{p}' | sed 's/ v/ /' | sort -u)
echo "$crates" | while read -r name version _; do
  case $name in
    manifest-lint) ;;
    tree-sitter) append "$name" "$version" src/unicode/LICENSE ;;
    libmimalloc-sys) append "$name" "$version" c_src/mimalloc/v3/LICENSE ;;
    *) grep -qF -- "- $name $version:" LICENSE-THIRD-PARTY || append "$name" "$version" LICENSE-MIT ;;
  esac
done
