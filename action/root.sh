#!/usr/bin/env bash
# shellcheck disable=SC2034 # scan.sh reads root_source.
# Finds the repository's root. GitHub matches annotations and alerts to files by their path from
# there, and the workspace is not always that folder. Runs in the workspace.

# choose_root PATH... Sets `root`, from the workspace unless the input is absolute, and
# `root_source`: `input`, `guess`, or `binary` if the binary finds the same root without being told.
choose_root() {
  local path checkout checkouts=()
  root=. root_source=binary
  if [[ -n $INPUT_ROOT ]]; then
    root=$(forward_slashes "$INPUT_ROOT") root_source=input
    [[ $root != *[$'\r\n']* ]] || fail "The input 'root' must be one line."
    [[ -d $root ]] || fail "The input 'root' names no folder: $root."
    return
  fi

  for path in "$@"; do
    # The binary reports a missing path, and finds the root of one outside the workspace.
    path=$(workspace_folder "$path") || return 0
    if checkout=$(checkout_above "$path"); then checkouts+=("$checkout"); fi
  done
  if [[ ${#checkouts[@]} -eq 0 ]]; then
    guess_root "$@"
  elif [[ ${#checkouts[@]} -eq $# ]] && all_equal "${checkouts[@]}"; then
    root=${checkouts[0]}
  fi
}

# For paths that are in no checkout: it is below them, or has no .git.
guess_root() {
  local path folder marker checkouts=()
  for path in "$@"; do
    [[ -d $path ]] || continue
    folder=$(workspace_folder "$path")
    while IFS= read -r -d '' marker; do
      checkouts+=("${marker%/.git}")
    done < <(find "$folder" -maxdepth 4 -name .git -prune -print0 2>/dev/null)
  done

  if [[ ${#checkouts[@]} -eq 0 ]]; then
    # Without git, actions/checkout unpacks an archive. A folder with the only config stays the root.
    if [[ $# -eq 1 && -f $1/.manifest-lint.yaml && ! -f .manifest-lint.yaml ]]; then
      root=$(workspace_folder "$1")
    else
      root_source=guess
    fi
    return
  fi

  # A submodule sorts after the checkout that holds it.
  local outermost
  outermost=$(printf '%s\n' "${checkouts[@]}" | LC_ALL=C sort | sed -n 1p)
  if [[ $# -eq 1 ]] && holds_everything "$outermost" "$folder"; then
    root=$outermost root_source=guess
  else
    annotate warning "The scanned folder holds a checkout and other files, so paths in the reports may not match \
the repository's. Set the input 'root' to the checkout's folder."
  fi
}

# holds_everything CHECKOUT FOLDER. True if FOLDER has no other checkout, and no file outside
# CHECKOUT that could be a manifest or a config: a scan of CHECKOUT alone would skip those.
holds_everything() {
  local file
  [[ -e $1/.git && $1 != *$'\r'* ]] || return 1
  while IFS= read -r -d '' file; do
    [[ $file == "$1"/* ]] || return 1
  done < <(find "$2" \( -name .git -o -name '*.y*ml' -o -name '*.json' -o -name '*.md' \) -prune -print0 2>/dev/null)
}

# Prints a path's real folder, as . or ./a/b. Fails if it is missing or outside the workspace.
workspace_folder() {
  local folder workspace
  folder=$(forward_slashes "$1")
  [[ $folder == /* || $folder == ?:/* ]] || folder=./$folder
  [[ -e $folder ]] || return 1
  [[ -d $folder ]] || folder=$(dirname "$folder")
  workspace=$(pwd -P)
  folder=$(cd -P "$folder" && pwd -P) || return 1
  [[ $folder/ == "$workspace"/* && $folder != *[$'\r\n']* ]] || return 1
  printf '.%s' "${folder#"$workspace"}"
}

# Prints the nearest folder with .git, from a folder up to the workspace.
checkout_above() {
  local folder=$1
  until [[ -e $folder/.git ]]; do
    [[ $folder != . ]] || return 1
    folder=${folder%/*}
  done
  printf '%s' "$folder"
}

all_equal() {
  local each
  for each in "$@"; do [[ $each == "$1" ]] || return 1; done
}

absolute_root() {
  case $root in
    /* | ?:/*) printf '%s' "$root" ;;
    .) forward_slashes "$GITHUB_WORKSPACE" ;;
    *) forward_slashes "$GITHUB_WORKSPACE/${root#./}" ;;
  esac
}
