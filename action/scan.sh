#!/usr/bin/env bash
# The action's main step: one scan that gives the log, the annotations, the summary, the SARIF file
# and the outputs. Findings do not fail this step, so that the upload can follow it.
set -euo pipefail

# shellcheck source=action/runner.sh
source "$GITHUB_ACTION_PATH/action/runner.sh"
# shellcheck source=action/install.sh
source "$GITHUB_ACTION_PATH/action/install.sh"
# shellcheck source=action/root.sh
source "$GITHUB_ACTION_PATH/action/root.sh"
# shellcheck source=action/since.sh
source "$GITHUB_ACTION_PATH/action/since.sh"

MOST_LOG_LINES=5000

main() {
  local temp status=0 upload=false
  temp=$(forward_slashes "$RUNNER_TEMP")
  scratch=$(mktemp -d "$temp/manifest-lint.XXXXXX")

  if is_true upload-sarif "$INPUT_UPLOAD_SARIF"; then upload=true; fi
  collect_arguments
  collect_paths
  choose_root "${paths[@]}"
  prepare_sarif_file
  if [[ -n $INPUT_BINARY ]]; then
    [[ -z $INPUT_VERSION ]] || fail "Set the input 'version' or the input 'binary', not both."
    use_binary "$(forward_slashes "$INPUT_BINARY")"
  else
    install_binary "$(forward_slashes "$GITHUB_ACTION_PATH")" "$temp"
  fi
  pass_root
  pass_since
  arguments+=(-- "${paths[@]}")

  # Git Bash would rewrite a pattern such as /vendor into a Windows path.
  MSYS2_ARG_CONV_EXCL='*' "$binary" "${arguments[@]}" >"$scratch/stdout" 2>"$scratch/stderr" || status=$?
  if [[ $status -gt 1 || ! -s $scratch/json ]]; then
    fail "The scan did not finish (exit code $status)."$'\n'"$(tail -n 20 "$scratch/stderr")"
  fi

  write_log
  cat "$scratch/markdown" >>"$GITHUB_STEP_SUMMARY"
  cat "$scratch/sarif" >"$sarif_file" || fail "Cannot write $sarif_file."
  set_counts
  set_output sarif-file "$sarif_file"
  mv "$scratch/json" "$scratch/manifest-lint.json"
  set_output json-file "$scratch/manifest-lint.json"
  set_output root "$(absolute_root)"
  set_output upload "$upload"
  set_output exit-code "$status"
}

# is_true NAME VALUE. A misspelt value must not quietly mean false.
is_true() {
  case $2 in
    true | True | TRUE) return 0 ;;
    false | False | FALSE | "") return 1 ;;
    *) fail "The input '$1' must be true or false, not '$2'." ;;
  esac
}

# Sets `arguments`.
collect_arguments() {
  local format word
  arguments=(--format github --no-cache)
  for format in text json markdown sarif; do arguments+=(--output "$format=$scratch/$format"); done
  if is_true strict "$INPUT_STRICT"; then arguments+=(--strict); fi
  [[ -z $INPUT_FAIL_ON ]] || arguments+=("--fail-on=$INPUT_FAIL_ON")
  [[ -z $INPUT_CONFIG ]] || arguments+=("--config=$INPUT_CONFIG")
  [[ -z $INPUT_BASELINE ]] || arguments+=("--baseline=$INPUT_BASELINE")
  add_for_each --host "$INPUT_HOSTS"
  add_for_each --skip-kind "$INPUT_SKIP_KINDS"

  # xargs reads quotes as a shell does, and expands nothing.
  if [[ $INPUT_ARGS == *[![:space:]]* ]]; then
    printf '%s\n' "$INPUT_ARGS" | tr -d '\r' | xargs printf '%s\0' >"$scratch/args" ||
      fail "The input 'args' has a quote that is not closed."
    while IFS= read -r -d '' word; do
      [[ ${word%%=*} != --root ]] || fail "Use the input 'root' in place of --root, so that the upload gets it too."
      arguments+=("$word")
    done <"$scratch/args"
  fi
}

# add_for_each FLAG LIST. Adds the flag to `arguments` for each word of the list.
add_for_each() {
  local word
  while read -r word; do
    [[ -z $word ]] || arguments+=("$1=$word")
  done < <(printf '%s\n' "$2" | tr -s ', \t\r' '\n')
}

# Sets `paths`, to one at least.
collect_paths() {
  local path
  paths=()
  while IFS=$' \t\r' read -r path; do
    [[ -z $path ]] || paths+=("$path")
  done <<<"$INPUT_PATH"
  [[ ${#paths[@]} -gt 0 ]] || paths=(.)
}

pass_root() {
  if [[ $root_source == input ]]; then
    arguments+=("--root=$root")
  elif [[ $root_source == guess ]]; then
    # The input `binary` or `version` may name a release from before the flag.
    if [[ $("$binary" --help 2>/dev/null) == *--root* ]]; then
      arguments+=("--root=$root")
      echo "The repository root is $(absolute_root). The input 'root' sets another."
    else
      root=.
    fi
  fi
}

# Sets `sarif_file`, and clears its place. The checkout may be a stranger's pull request, with a
# link at that path or above it that leads to any file of the runner.
prepare_sarif_file() {
  local place
  sarif_file=$(forward_slashes "${INPUT_SARIF_FILE:-$scratch/manifest-lint.sarif}")
  [[ $sarif_file != *[$'\r\n']* ]] || fail "The input 'sarif-file' must be one line."

  place=${sarif_file#"$(forward_slashes "$GITHUB_WORKSPACE")"/}
  if [[ $place != /* && $place != ?:/* ]]; then
    while [[ $place == */* ]]; do
      place=${place%/*}
      [[ ! -L $place ]] || fail "Will not write $sarif_file, because $place is a link."
    done
    rm -f -- "$sarif_file" || fail "Cannot write $sarif_file."
  fi
  mkdir -p -- "$(dirname -- "$sarif_file")" || fail "Cannot write $sarif_file."
}

# Sets `binary` to a path, or to the name of a program on PATH.
use_binary() {
  binary=$1
  command -v -- "$binary" >/dev/null && return
  fail "The input 'binary' names no program: $binary. A file in the workspace needs ./ before its name."
}

# The binary escapes what it quotes, so its output is safe to print.
write_log() {
  local line
  head -n "$MOST_LOG_LINES" "$scratch/text"
  if [[ $(wc -l <"$scratch/text") -gt $MOST_LOG_LINES ]]; then
    echo "This log was cut. The job summary and the SARIF file hold more."
    tail -n 1 "$scratch/text"
  fi
  if [[ -s $scratch/stdout ]]; then
    echo "::group::Annotations"
    cat "$scratch/stdout"
    echo "::endgroup::"
  fi
  while IFS= read -r line; do
    if [[ $line == "warning: "* ]]; then annotate warning "${line#warning: }"; else printf '%s\n' "$line"; fi
  done <"$scratch/stderr"
}

# The JSON report is indented, and no string in it spans lines, so a line's start tells what it is.
set_counts() {
  local count
  for count in errors warnings notes; do
    # Those under `summary.distinct`, where a finding that several packages share counts once.
    set_output "$count" "$(sed -n "s/^      \"$count\": \([0-9]*\).*/\1/p" "$scratch/json")"
  done
  set_output manifests "$(sed -n '/^  "manifests"/,/^  "findings"/p' "$scratch/json" | grep -c '^      "path": ' || true)"
}

main
