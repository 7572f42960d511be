#!/usr/bin/env bash
# Speaking to the runner. Like the scripts beside it, this keeps to what bash 3.2 on macOS and
# Git Bash on Windows have.

# annotate LEVEL TEXT. The text stays on one line, so it cannot start a command of its own.
annotate() {
  local text=${2//\%/%25}
  text=${text//$'\r'/%0D}
  printf '::%s title=manifest-lint::%s\n' "$1" "${text//$'\n'/%0A}"
}

fail() {
  annotate error "$1"
  set_output exit-code 2
  exit 2
}

set_output() {
  printf '%s=%s\n' "$1" "$2" >>"$GITHUB_OUTPUT"
}

is_windows() {
  [[ ${RUNNER_OS:-} == Windows ]]
}

# Both Git Bash and native programs understand D:/a/b.
forward_slashes() {
  if is_windows; then printf '%s' "$1" | tr '\134' /; else printf '%s' "$1"; fi
}
