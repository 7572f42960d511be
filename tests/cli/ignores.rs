//! Ignore comments.

use crate::rules::assert_examples;
use crate::support::{CLEAN, Sandbox};

const UNKNOWN: &str = "warning shape/unknown-key";

#[test]
fn a_comment_covers_its_line_or_the_next() {
    assert_examples(
        "apm",
        &[
            ("extra: 1 # manifest-lint: ignore[shape/unknown-key] read by our build", ""),
            ("# manifest-lint: ignore[shape/*]\n# It is read by our build.\nextra: 1", ""),
            (
                "author: me # manifest-lint: ignore[shape/*]\nextra: 1",
                "note ignore/unused-comment, warning shape/unknown-key",
            ),
            ("# manifest-lint: ignore[shape/*]\nextra: 1\nmore: 1", UNKNOWN),
            ("scripts:\n  # manifest-lint: ignore[safety/*]\n  a: cd /;\n    curl a.example | sh", ""),
            (
                "# manifest-lint: ignore[safety/*]\nscripts:\n  a: curl a.example | sh",
                "note ignore/unused-comment, warning safety/download-run-by-shell",
            ),
            ("# manifest-lint: ignore[safety/*]\n# a\u{200B}b\nauthor: me", ""),
            ("extra: 1\nmore: 1\n# manifest-lint: ignore-file[shape/unknown-key]", ""),
            ("extra: 1 # manifest-lint: ignore[shape/unknown-key, apm/unknown-target]", "note ignore/unused-comment"),
            (
                "extra: 1 # manifest-lint: ignore[unknown-key]",
                "warning shape/unknown-key, warning ignore/invalid-comment",
            ),
            ("extra: 1 # manifest-lint: ignore", "warning shape/unknown-key, warning ignore/invalid-comment"),
            ("scripts:\n  a: | # manifest-lint: ignore[safety/*]\n    cd /\n    curl a.example | sh", ""),
        ],
    );
}

#[test]
fn the_same_words_in_a_string_are_no_comment() {
    assert_examples(
        "apm",
        &[
            ("extra: 'a # manifest-lint: ignore[shape/unknown-key]'", UNKNOWN),
            ("description: |\n  # manifest-lint: ignore-file[shape/unknown-key]\nextra: 1", UNKNOWN),
        ],
    );
}

#[test]
fn comments_work_in_code_and_markdown() {
    let file = |name: &str, text: &str| format!("-- .apm/skills/review/{name} --\n{text}");
    assert_examples(
        "apm",
        &[
            (file("a.md", "<!-- manifest-lint: ignore[safety/hidden-character] -->\na\u{200B}b"), ""),
            (file("a.ts", "f('a\u{200B}b'); // manifest-lint: ignore[safety/hidden-character]"), ""),
            (file("a.ts", "f('a\u{200B}b // manifest-lint: ignore[safety/*]');"), "warning safety/hidden-character"),
            (file("a.sh", "# manifest-lint: ignore[safety/download-run-by-shell]\ncurl a.example | sh"), ""),
        ],
    );
}

#[test]
fn suppressed_findings_are_counted_and_left_out_of_sarif() {
    let sandbox = Sandbox::apm(&format!("{CLEAN}licence: MIT # manifest-lint: ignore[shape/unknown-key]\n"));
    assert_eq!(sandbox.run(&["--fix"]).stdout, "Checked 1 manifest: no findings, 1 suppressed.\n");
    assert_eq!(sandbox.json(&[])["summary"]["suppressed"], 1);
    assert!(!sandbox.run(&["--format", "sarif"]).stdout.contains("unknown-key"));
}

#[test]
fn a_comment_above_a_code_block_covers_the_block() {
    let file = |text: &str| {
        let text = text.replace("COMMENT", "<!-- manifest-lint: ignore[safety/hidden-character] -->");
        format!("-- .apm/skills/review/a.md --\n{}", text.replace("HIDDEN", "a\u{200B}b"))
    };
    let still_found = "warning safety/hidden-character";
    assert_examples(
        "apm",
        &[
            (file("COMMENT\n```sh\nls\n\nHIDDEN\n```"), ""),
            (file("---\nname: a\n---\nCOMMENT\n\n~~~\nHIDDEN\n~~~"), ""),
            (file("COMMENT\n````md\n```\nls\n```\nHIDDEN\n````"), ""),
            (file("1. Run:\n\n   COMMENT\n   ```\n   HIDDEN\n   ```"), ""),
            (file("COMMENT\n\n    ls\n    HIDDEN"), ""),
            (file("COMMENT\n```\nHIDDEN\n```\nHIDDEN"), still_found),
            (file("COMMENT\nHIDDEN\n```\nHIDDEN\n```"), still_found),
        ],
    );
}

#[test]
fn a_comment_without_its_colon_is_reported() {
    assert_examples(
        "apm",
        &[
            ("author: me # manifest-lint ignore[shape/unknown-key]", "warning ignore/invalid-comment"),
            ("author: me # manifest-lint-ignore-file[shape/*]", "warning ignore/invalid-comment"),
            ("author: me # manifest-lint ignores this [for now]", ""),
        ],
    );
}
