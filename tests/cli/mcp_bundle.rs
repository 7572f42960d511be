//! MCP bundles.

use crate::rules::assert_examples;
use crate::support::{SECRET, Sandbox};

#[test]
fn recognises_bundles_by_content() {
    for (content, is_ours) in [
        (r#"{"dxt_version": "0.1"}"#, true),
        (r#"{"server": {"mcp_config": {}}}"#, true),
        (r#"{"manifest_version": 1, "server": {"entry_point": "a.js"}}"#, true),
        (r#"{"manifest_version": "0.3", "tools": []}"#, true),
        (r#"{"manifest_version": "0.3",}"#, true),
        (r#"{"manifest_version": "0.3", "name": "a"}"#, false),
        (r#"{"manifest_version": 3, "name": "mcpb helper", "version": "0.1"}"#, false),
        (r#"{"manifest_version": 3, "version": "0.1",}"#, false),
        (r#"{"id": "chat", "version": "0.4.0", "server": {"executable": "a"}}"#, false),
        ("", false),
    ] {
        let run = Sandbox::new().write("a/manifest.json", content).run(&["--format", "json"]);
        assert_eq!(run.stdout.contains("mcp-bundle"), is_ours, "{content}");
        assert!(!run.stderr.contains("a/manifest.json"), "{}", run.stderr);
    }
}

#[test]
fn the_format_decides_what_is_allowed() {
    let uv = r#""server": {"type": "uv", "entry_point": "server.js", "mcp_config": {"command": "uv"}}"#;
    assert_examples(
        "mcp-bundle",
        &[
            (format!("{{{uv}}}"), "error mcpb/mismatched-format"),
            (format!(r#"{{"manifest_version": "0.4", {uv}}}"#), ""),
            (format!(r#"{{"manifest_version": "0.9", {uv}}}"#), "error mcpb/unknown-format"),
            (r#"{"manifest_version": 0.3}"#.into(), "error shape/wrong-type"),
            (r#"{"dxt_version": "0.3"}"#.into(), ""),
            (r#"{"dxt_version": "0.1"}"#.into(), "error mcpb/mismatched-format"),
            (r#"{"manifest_version": "0.2", "_meta": {}}"#.into(), "error mcpb/mismatched-format"),
            (r#"{"license": null}"#.into(), "error shape/wrong-type"),
            (r#"{"author": {"name": "", "email": "o'hara.x+y@example.co.uk"}}"#.into(), ""),
            (r#"{"author": {"name": "", "email": "a..b@example.com"}}"#.into(), "error shape/unknown-value"),
        ],
    );
}

#[test]
fn the_icon_is_judged_by_its_first_bytes() {
    for (content, expected) in [
        (&b"\x89PNG\r\n\x1a\n"[..], vec![]),
        (b"version https://git-lfs.github.com/spec/v1\n", vec![]),
        (b"\xFF\xD8\xFF\xE0", vec!["error mcpb/invalid-icon manifest.json:2"]),
    ] {
        let sandbox = Sandbox::fixture("mcp-bundle/minimal");
        let manifest = sandbox.read("manifest.json").replacen('{', "{\n\"icon\": \"icon.png\",", 1);
        assert_eq!(sandbox.write("manifest.json", manifest).write("icon.png", content).findings(&[]), expected);
    }
    assert_examples(
        "mcp-bundle",
        &[
            (r#"{"icon": ""}"#, ""),
            (r#"{"icon": "logo.png"}"#, "warning path/not-found"),
            (r#"{"icon": "/icon.png"}"#, "error path/escapes-package"),
            (r#"{"icon": "https://example.com/icon.png"}"#, "warning mcpb/invalid-icon"),
        ],
    );
}

#[test]
fn what_is_not_packed_is_not_scanned() {
    let token = format!("-- notes/todo.txt --\nghp_{SECRET}");
    assert_examples(
        "mcp-bundle",
        &[
            (token.clone(), "warning safety/hardcoded-secret"),
            (format!("{token}\n-- .mcpbignore --\nnotes/"), ""),
            ("-- .env --\nREGION=eu".into(), ""),
        ],
    );
}

#[test]
fn an_entry_point_may_be_built_later() {
    let built = r#"{"server": {"type": "node", "entry_point": "dist/a.js", "mcp_config": {"command": "node"}}}"#;
    assert_examples(
        "mcp-bundle",
        &[(built.into(), "note path/not-found"), (format!("{built}\n-- .gitignore --\ndist"), "")],
    );
}
