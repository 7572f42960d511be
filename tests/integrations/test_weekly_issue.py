"""The script that files the weekly comparison's report, with a stand-in for `gh`."""

import pytest
from support import PROJECT, environment, run

GH = """#!/bin/sh
if [ "$2" = list ]; then printf %s "$OPEN_ISSUE"; exit; fi
echo "gh $*"
cat
"""
REPORT = "- Codex 9.0.0 accepts the bad example of `a/b`\n"


@pytest.mark.parametrize(
    ("report", "open_issue", "expected"),
    [
        (REPORT, "", "gh issue create --title"),
        (REPORT, "7", "gh issue edit 7 --body-file -"),
        ("", "7", "gh issue close 7"),
        ("", "", None),
    ],
)
def test_there_is_at_most_one_issue(tmp_path, report, open_issue, expected):
    (tmp_path / "gh").write_text(GH)
    (tmp_path / "gh").chmod(0o755)
    (tmp_path / "report.md").write_text(report)
    env = environment(tmp_path, OPEN_ISSUE=open_issue, PATH=f"{tmp_path}:/usr/bin:/bin")
    script = PROJECT / ".github/file-disagreements.sh"
    output = run(script, "report.md", cwd=tmp_path, env=env, check=True).stdout
    assert output.startswith(expected) if expected else output == ""
    assert output.endswith(report)
