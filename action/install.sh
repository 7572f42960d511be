#!/usr/bin/env bash
# Gets the release that the input `version` names. Without that input, gets the binary that belongs
# to this copy of the action: its release, or else its source.

DOWNLOAD_ATTEMPTS=3

# install_binary SOURCE TEMP. Sets `binary`. Later steps of the job find it there again.
install_binary() {
  local source=$1 name=manifest-lint folder
  [[ $INPUT_VERSION =~ ^(v?[0-9]+\.[0-9]+\.[0-9]+|latest)?$ ]] ||
    fail "The input 'version' must be a full version such as 1.1.0, or latest, not '$INPUT_VERSION'."
  if is_windows; then name=manifest-lint.exe; fi
  folder=$2/manifest-lint-$(printf '%s %s' "$source" "$INPUT_VERSION" | sha256 | cut -c 1-16)
  binary=$folder/$name
  [[ ! -x $binary ]] || return 0

  mkdir -p "$folder"
  download_release "$source" "$folder"
  [[ ! -x $binary ]] || return 0
  [[ -z $INPUT_VERSION ]] || fail "The input 'version' asks for $INPUT_VERSION, and there is no such release to download."
  build_source "$source" "$folder" "$name"
}

# warn_of_build CAUSE. The action's source cannot replace a release that the user asked for.
warn_of_build() {
  [[ -z $INPUT_VERSION ]] || fail "$1."
  annotate warning "$1, so the binary is built from source."
}

# Leaves the folder without a binary if there is no release to be had.
download_release() {
  local source=$1 folder=$2 repository=$ACTION_REPOSITORY version target archive server url status expected
  version=$(sed -n 's/^version = "\([^"]*\)".*/\1/p' "$source/Cargo.toml" | head -n 1)
  [[ -z $INPUT_VERSION ]] || version=${INPUT_VERSION#v}
  target=$(release_target)
  # Inside another composite action, the runner can name that one's repository. The path is right.
  if [[ $source =~ /_actions/([^/]+/[^/]+)/ ]]; then repository=${BASH_REMATCH[1]}; fi
  # With `uses: ./`, the action has no repository.
  [[ -n $repository && -n $target ]] || return 0
  archive=manifest-lint-$target.tar.gz
  # Never github.com unasked: there, a stranger may own the name of an Enterprise Server's repository.
  server=${INPUT_DOWNLOAD_SERVER:-$GITHUB_SERVER_URL}
  url=${server%/}/$repository/releases/download/v$version/$archive
  [[ $version != latest ]] || url=${server%/}/$repository/releases/latest/download/$archive
  if ! has_program curl && ! has_program wget; then
    has_program cargo || fail "Cannot download the release without curl or wget. Install one, or set the input 'binary'."
    warn_of_build "Cannot download the release without curl or wget"
    return
  fi

  status=$(download "$url" "$folder/$archive")
  case $status in
    200) ;;
    404) echo "$repository has no release $version for $target." && return ;;
    *) warn_of_build "Cannot download $url ($status)" && return ;;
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
  has_program cargo ||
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
# The loop is here because curl's --retry does not cover a dropped connection.
download() {
  local attempt status
  for ((attempt = 1; attempt <= DOWNLOAD_ATTEMPTS; attempt++)); do
    sleep $((attempt - 1))
    if has_program curl; then status=$(with_curl "$1" "$2"); else status=$(with_wget "$1" "$2"); fi
    case $status in
      "" | 408 | 429 | 5??) ;;
      *) break ;;
    esac
  done
  echo "${status:-no answer}"
}

# with_curl URL FILE. Prints the HTTP status, or nothing if no whole answer came.
with_curl() {
  local status
  status=$(curl --silent --show-error --location --proto-redir '=https' --connect-timeout 20 \
    --max-time 300 --write-out '%{http_code}' --output "$2" --url "$1") || return 0
  echo "$status"
}

# The same, with only the options that BusyBox's wget has too.
with_wget() {
  local log
  if log=$(wget -S -t 1 -T 60 -O "$2" -- "$1" 2>&1); then
    echo 200
  else
    printf '%s\n' "$log" | sed -n 's|^ *HTTP/[0-9.]* \([45][0-9][0-9]\).*|\1|p' | tail -n 1
  fi
}

has_program() {
  command -v "$1" >/dev/null
}

# Of standard input. macOS has only shasum.
sha256() {
  if has_program sha256sum; then sha256sum; else shasum -a 256; fi | cut -c 1-64
}
