#!/usr/bin/env bash
# package.sh BINARY TARGET FOLDER: writes the release archive and checksum that install.sh downloads.
# Run notices/generate.sh first.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
# shellcheck source=action/install.sh
source "$root/action/install.sh"

archive=manifest-lint-$2.tar.gz
mkdir -p "$3"
tar -czf - -C "$(dirname "$1")" "$(basename "$1")" -C "$root" LICENSE LICENSE-THIRD-PARTY >"$3/$archive"
checksum=$(sha256 <"$3/$archive")
echo "$checksum  $archive" >"$3/$archive.sha256"
