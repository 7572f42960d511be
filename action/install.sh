#!/usr/bin/env bash
# Gets the binary that belongs to this copy of the action: its release, or else its source.

# install_binary SOURCE TEMP. Sets `binary`. Later steps of the job find it there again.
install_binary() {
  local source=$1 name=manifest-lint folder
  if is_windows; then name=manifest-lint.exe; fi
  folder=$2/manifest-lint-$(printf '%s' "$source" | sha256 | cut -c 1-16)
  binary=$folder/$name
  [[ ! -x $binary ]] || return 0

  mkdir -p "$folder"
  download_release "$source" "$folder"
  [[ -x $binary ]] || build_source "$source" "$folder" "$name"
}

# Leaves the folder without a binary if there is no release to be had.
download_release() {
  local source=$1 folder=$2 repository=$ACTION_REPOSITORY version target archive url status expected
  version=$(sed -n 's/^version = "\([^"]*\)".*/\1/p' "$source/Cargo.toml" | head -n 1)
  target=$(release_target)
  # Inside another composite action, the runner can name that one's repository. The path is right.
  if [[ $source =~ /_actions/([^/]+/[^/]+)/ ]]; then repository=${BASH_REMATCH[1]}; fi
  # With `uses: ./`, the action has no repository.
  [[ -n $repository && -n $target ]] || return 0
  archive=manifest-lint-$target.tar.gz
  url=$GITHUB_SERVER_URL/$repository/releases/download/v$version/$archive

  status=$(download "$url" "$folder/$archive")
  case $status in
    200) ;;
    404) echo "$repository has no release v$version for $target." && return ;;
    *) annotate warning "Cannot download $url ($status), so the binary is built from source." && return ;;
  esac

  status=$(download "$url.sha256" "$folder/$archive.sha256")
  [[ $status == 200 ]] || fail "Cannot download $url.sha256 ($status), so the release cannot be verified."
  expected=$(head -c 64 "$folder/$archive.sha256")
  [[ $(sha256 <"$folder/$archive") == "$expected" ]] || fail "$url does not match its SHA-256 checksum."

  # GNU tar would take the D: of a Windows path for a host.
  (cd "$folder" && tar -xzf "$archive") || fail "Cannot unpack $url."
  [[ -x $binary ]] || fail "$url holds no manifest-lint binary."
  echo "Downloaded manifest-lint $version for $target."
}

build_source() {
  local source=$1 folder=$2 name=$3
  command -v cargo >/dev/null ||
    fail "There is no release to download and no cargo to build one. Install Rust first, or set the input 'binary'."
  echo "::group::Building manifest-lint from source, which takes some minutes"
  (
    # In the checkout, a pull request's .cargo/config.toml or rust-toolchain.toml would choose what runs.
    cd "$source" || exit
    unset CARGO_BUILD_TARGET
    export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$folder/target}
    cargo build --release --locked && cp "$CARGO_TARGET_DIR/release/$name" "$folder/"
  ) || {
    echo "::endgroup::"
    fail "Cannot build manifest-lint from source. The log above has cargo's reason."
  }
  echo "::endgroup::"
}

# The targets of .github/workflows/release.yml. Nothing for any other system.
release_target() {
  case $(uname -s)/$(uname -m) in
    Linux/x86_64) echo x86_64-unknown-linux-musl ;;
    Linux/aarch64 | Linux/arm64) echo aarch64-unknown-linux-musl ;;
    Darwin/x86_64) echo x86_64-apple-darwin ;;
    Darwin/arm64) echo aarch64-apple-darwin ;;
    MINGW*/* | MSYS*/*) echo x86_64-pc-windows-msvc ;;
  esac
}

# download URL FILE. Prints the HTTP status, or that no whole answer came.
download() {
  local status
  status=$(curl --silent --show-error --location --proto-redir '=https' --retry 2 --connect-timeout 20 \
    --max-time 300 --write-out '%{http_code}' --output "$2" --url "$1") || status="no answer"
  echo "$status"
}

# Of standard input. macOS has only shasum.
sha256() {
  if command -v sha256sum >/dev/null; then sha256sum; else shasum -a 256; fi | cut -c 1-64
}
