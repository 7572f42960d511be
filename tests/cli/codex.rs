//! Codex's plugins and marketplaces.

use crate::rules::assert_examples;

const NEUTRAL: &str = r#"{"$schema": "https://agent-plugins.org/schemas/1.0.0/plugin.schema.json", "name": "notes"}"#;

/// A marketplace with one entry named `notes`, then other files.
fn entry(keys: &str, files: &str) -> String {
    format!("{{\"plugins\": [{{\"name\": \"notes\", {keys}}}]}}\n{files}")
}

#[test]
fn some_faults_refuse_a_plugin_and_others_only_lose_a_part() {
    let whole = |keys: &str| format!("-- .codex-plugin/plugin.json --\n{{\"name\": \"notes\", {keys}}}");
    assert_examples(
        "codex-plugin",
        &[
            (r#"{"name": "Acme_Notes.v2", "description": null, "author": 1}"#.into(), ""),
            (r#"{"name": "notes."}"#.into(), "error codex/invalid-name"),
            (r#"{"name": " "}"#.into(), "warning shape/missing-key"),
            (r#"{"version": ".."}"#.into(), "error codex/invalid-version"),
            (r#"{"keywords": null}"#.into(), "error shape/wrong-type"),
            (r#"{"interface": "Notes"}"#.into(), "error shape/wrong-type"),
            (r#"{"interface": []}"#.into(), "warning shape/wrong-type"),
            (r#"{"interface": [null]}"#.into(), "warning shape/wrong-type"),
            (r#"{"interface": {"websiteURL": "a", "websiteUrl": "a"}}"#.into(), "error shape/duplicate-key"),
            (whole(r#""hooks": {}, "hooks": {}"#), "error shape/duplicate-key"),
            (whole(r#""license": "MIT", "license": "MIT""#), "warning shape/duplicate-key"),
            (r#"{"skills": {}}"#.into(), "warning shape/wrong-type"),
            (r#"{"skills": "./a/../b"}"#.into(), "warning path/escapes-package"),
            ("{\"skills\": \"./a.md\"}\n-- a.md --\nHello.".into(), "warning path/not-found"),
            (r#"{"mcpServers": ["./a.json"]}"#.into(), "warning shape/wrong-type"),
            (r#"{"hooks": {"Stop": []}}"#.into(), "warning shape/missing-key"),
            ("-- .mcp.json --\n{".into(), "warning file/invalid-syntax"),
            ("{\"hooks\": {}}\n-- hooks/hooks.json --\n{".into(), ""),
            (format!(r#"{{"interface": {{"defaultPrompt": "{}"}}}}"#, "a".repeat(129)), "note codex/dropped-prompt"),
            (format!(r#"{{"interface": {{"defaultPrompt": "{}"}}}}"#, "a".repeat(513)), "warning codex/dropped-prompt"),
        ],
    );
}

#[test]
fn a_neutral_manifest_supplies_the_name_but_hides_no_wrong_type() {
    let beside = |keys: &str| format!("{keys}\n-- plugin.json --\n{NEUTRAL}");
    assert_examples(
        "codex-plugin",
        &[(beside(r#"{"name": "Acme Notes"}"#), ""), (beside(r#"{"keywords": "notes"}"#), "error shape/wrong-type")],
    );
}

#[test]
fn a_source_that_codex_drops_is_an_error() {
    let source = |source: &str| {
        entry(&format!(r#""source": {source}"#), "-- notes/.codex-plugin/plugin.json --\n{\"name\": \"notes\"}")
    };
    let git = |keys: &str| source(&format!(r#"{{"source": "url", "ref": "v1.0.0", {keys}}}"#));
    let npm = |keys: &str| source(&format!(r#"{{"source": "npm", {keys}}}"#));
    let invalid = "error codex/invalid-source";
    assert_examples(
        "codex-marketplace",
        &[
            (source(r#""./notes/./""#), ""),
            (source(r#""././notes""#), invalid),
            (source(r#""../notes""#), "error path/escapes-package"),
            (source(r#"{"type": "local", "path": "./notes"}"#), "error shape/unknown-key"),
            (git(r#""url": "git@example.com:acme/notes.git", "path": "./a/b/", "sha": null"#), ""),
            (git(r#""url": "git://example.com/notes""#), invalid),
            (git(r#""url": "../notes""#), invalid),
            (git(r#""url": "acme/notes", "path": "./""#), invalid),
            (npm(r#""package": "@acme/_notes", "version": "^1""#), ""),
            (npm(r#""package": "_notes""#), invalid),
            (npm(r#""package": "notes", "version": "file:notes""#), invalid),
        ],
    );
}

#[test]
fn a_local_entry_must_install() {
    let local = |files: &str| entry(r#""source": "./a""#, files);
    assert_examples(
        "codex-marketplace",
        &[
            (local(""), "error path/not-found"),
            (local("-- .gitignore --\n/a"), ""),
            (entry(r#""source": "./a", "policy": {"installation": "NOT_AVAILABLE"}"#, ""), ""),
            (
                local("-- a/.codex-plugin/plugin.json --\n{}"),
                "error marketplace/mismatched-name, warning shape/missing-key",
            ),
            (
                local(&format!(
                    "-- a/plugin.json --\n{NEUTRAL}\n-- a/.codex-plugin/plugin.json --\n{{\"name\": \"b\"}}"
                )),
                "",
            ),
            (
                local(&format!("-- a/plugin.json --\n{}", NEUTRAL.replace("1.0.0", "1.1.0"))),
                "error codex/unusable-manifest, warning agentplugin/unknown-schema",
            ),
            (
                local("-- a/.codex-plugin/plugin.json --\n{\"name\": \"notes\", \"version\": 1}"),
                "error shape/wrong-type",
            ),
            (
                entry(r#""source": "./a", "category": "Notes""#, "-- a/.mcp.json --\n{\"notes\": {}}"),
                "note codex/missing-manifest, warning codex/dropped-server",
            ),
        ],
    );
}
