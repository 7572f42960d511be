#!/usr/bin/env bash
# Keeps one issue in step with a report of .ci/checks/real-tools. An empty report closes it.
set -euo pipefail

report=$1
title="The newest tools disagree with some verdicts"

body() {
  echo "The weekly comparison found these disagreements. docs/real-tools.md says how to follow a new release."
  echo
  # An issue holds 65,536 characters.
  head --bytes 60000 "$report"
}

issue=$(gh issue list --state open --author app/github-actions --search "\"$title\" in:title" --json number --jq '.[0].number // empty')
if [ ! -s "$report" ]; then
  [ -z "$issue" ] || gh issue close "$issue" --comment "The newest tools agree with every verdict again."
elif [ -n "$issue" ]; then
  body | gh issue edit "$issue" --body-file -
else
  body | gh issue create --title "$title" --body-file -
fi
