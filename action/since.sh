#!/usr/bin/env bash
# shellcheck disable=SC2154 # root.sh sets root.
# Finds the base of the change that started the workflow, and fetches it into a shallow checkout.

# How much history is fetched at each try, before all of it is.
DEPTHS=(10 100 1000)

# Adds --since to `arguments`, if the input asks for it and there is a base.
pass_since() {
  local base
  case $INPUT_SINCE in
    "") ;;
    auto)
      choose_base
      [[ -z $base ]] || arguments+=("--since=$base")
      ;;
    *) arguments+=("--since=$INPUT_SINCE") ;;
  esac
}

# Sets `base`, to nothing if there is none.
choose_base() {
  base=$EVENT_BASE
  # A push that creates a branch or a tag has zeros for `before`.
  if [[ ! $base =~ ^[0-9a-f]{40,64}$ || $base =~ ^0+$ ]]; then
    base=
    annotate notice "This ${GITHUB_EVENT_NAME:-} event has no base to compare with, so everything is checked."
    return
  fi
  # The binary says what is missing, if anything is.
  command -v git >/dev/null || return 0

  # GitHub merges a pull request into the newest commit of its base branch, which the event may not know of yet.
  if [[ -n $EVENT_HEAD && $(parent_of_head 2) == "$EVENT_HEAD" ]]; then base=$(parent_of_head 1); fi
  fetch_base && return

  # A pull request must not pass its gates because a fetch failed. A forced push may have no base left.
  if [[ ${GITHUB_EVENT_NAME:-} != push ]]; then
    fail "Cannot fetch the base, $base, and the history that joins it to this commit. \
Check out with 'fetch-depth: 0'."$'\n'"$(tail -n 5 "$scratch/fetch" 2>/dev/null)"
  fi
  annotate warning "The commit before this push, $base, is gone or unrelated, so everything is checked."
  base=
}

fetch_base() {
  local depth head
  is_joined && return
  if [[ $(in_checkout rev-parse --is-shallow-repository 2>"$scratch/fetch") != true ]]; then
    fetch origin "$base" && is_joined
    return
  fi
  if [[ $base == "$(parent_of_head 1)" ]]; then
    fetch --depth=1 origin "$base" && is_joined
    return
  fi
  head=$(in_checkout rev-parse HEAD)
  for depth in "${DEPTHS[@]}"; do
    fetch "--depth=$depth" origin "$base" "$head" || return 1
    is_joined && return
  done
  fetch --unshallow origin "$base" "$head" && is_joined
}

# Whether the base is here, with a commit that it has in common with HEAD.
is_joined() {
  in_checkout cat-file -e "$base^{commit}" 2>/dev/null || return 1
  # Git does not look at the parents of a shallow commit, but the binary does.
  [[ $base == "$(parent_of_head 1)" ]] || in_checkout merge-base "$base" HEAD >/dev/null 2>&1
}

# parent_of_head N. It reads the commit itself, since a shallow one has no HEAD^.
parent_of_head() {
  in_checkout cat-file commit HEAD 2>/dev/null | sed -n '1,/^$/s/^parent //p' | sed -n "$1p"
}

# The base's files are needed too, also in a checkout that was made with a filter.
fetch() {
  in_checkout fetch --quiet --no-tags --no-recurse-submodules --no-filter "$@" 2>"$scratch/fetch"
}

# In a container, the checkout belongs to another user than the one who runs the step.
in_checkout() {
  GIT_TERMINAL_PROMPT=0 GIT_NO_LAZY_FETCH=1 git -C "$root" -c "safe.directory=$(absolute_root)" "$@"
}
