//! Claude Code's marketplaces. The minimal fixture lists the plugin `notes`, version 1.2.0.

use crate::rules::assert_examples;
use crate::support::Sandbox;

const KIND: &str = "claude-marketplace";
const RECAP: &str = "\n-- recap/commands/recap.md --\n---\ndescription: Sums up.\n---";

fn entry(keys: &str) -> String {
    format!(r#"{{ "plugins": [{{ "name": "notes", {keys} }}] }}"#)
}

#[test]
fn names() {
    assert_examples(
        KIND,
        &[
            (r#"{ "name": "Acme.Tools" }"#, ""),
            (r#"{ "name": "acme/tools" }"#, "error claude/invalid-name"),
            (r#"{ "name": "Official_Claude" }"#, "error claude/reserved-name"),
            (r#"{ "name": "acme-claude-plugins" }"#, ""),
            (r#"{ "name": "agent.skills" }"#, "error claude/reserved-name"),
            (r#"{ "name": "org" }"#, "warning claude/reserved-name"),
        ],
    );
}

#[test]
fn the_vendors_marketplace_may_list_reserved_names() {
    let example = r#"{ "name": "agent-skills", "owner": { "name": "Anthropic" },
                       "plugins": [{ "name": "claude-notes", "source": "./notes" }] }
-- notes/.claude-plugin/plugin.json (excerpt) --
{ "name": "claude-notes" }"#;
    assert_examples(KIND, &[(example, "")]);
}

#[test]
fn sources() {
    assert_examples(
        KIND,
        &[
            (entry(r#""source": "notes""#), "error plugin/path-without-dot-slash"),
            (entry(r#""source": "./notes/.""#), "error claude/invalid-source"),
            (entry(r#""source": "./gone""#), "error path/not-found"),
            (entry(r#""source": "./gone""#) + "\n-- .gitignore --\ngone", ""),
            (entry(r#""source": "./a/../notes""#), "error path/escapes-package"),
            (entry(r#""source": { "source": "git", "url": "x" }"#), "error claude/unknown-type"),
            (
                entry(r#""source": { "source": "npm", "package": "a", "version": "1.0.0", "registry": "a" }"#),
                "error shape/unknown-value",
            ),
            (
                entry(r#""source": { "source": "archive", "url": "https://localhost/a.zip" }"#),
                "error claude/invalid-source",
            ),
            (entry(r#""source": { "source": "github", "repo": "acme/notes" }"#), "note safety/moving-ref"),
        ],
    );
}

#[test]
fn an_entry_against_its_folder() {
    assert_examples(
        KIND,
        &[
            (entry(r#""source": "./notes", "strict": false"#), ""),
            (entry(r#""source": "./notes", "skills": ["./notes/skills"]"#), "error path/not-found"),
            (entry(r#""source": "./notes", "hooks": { "Later": [] }"#), "error claude/unknown-type"),
            (entry(r#""source": "./notes", "mcpServers": { "a": { "command": "a" } }"#), "warning shape/unknown-key"),
            (entry(r#""source": "./notes", "dependencies": ["notes@acme"]"#), "error claude/unresolved-dependency"),
            (entry(r#""source": "./recap""#) + RECAP, ""),
            (entry(r#""source": "./recap""#) + RECAP + "\n-- recap/hooks/hooks.json --\n[]", "error shape/wrong-type"),
            (entry(r#""source": "./recap""#) + RECAP + "\n-- recap/.mcp.json --\n{", "warning file/invalid-syntax"),
            (entry(r#""source": "./recap""#) + RECAP + "\n-- recap/plugin.json --\n{}", "error claude/loose-manifest"),
            (
                entry(r#""source": "./recap""#)
                    + RECAP
                    + "\n-- recap/plugin.json --\n{ \"name\": \"@a/b\", \"author\": \"A\" }",
                "warning claude/loose-manifest",
            ),
        ],
    );
}

#[test]
fn renames() {
    assert_examples(
        KIND,
        &[
            (r#"{ "renames": { "a": "b", "b": "notes", "c": null } }"#, ""),
            (r#"{ "renames": { "a": "b", "b": "c", "c": "b" } }"#, "error claude/invalid-rename"),
            (r#"{ "renames": { "a": "b", "b": "gone" } }"#, "error claude/invalid-rename"),
        ],
    );
}

#[test]
fn a_plugins_fault_is_not_also_its_marketplaces() {
    let sandbox = Sandbox::fixture("claude-marketplace/minimal");
    let report = sandbox.write("notes/hooks/hooks.json", "[]").json(&[]);
    let [finding] = report["findings"].as_array().unwrap().as_slice() else { panic!("{report}") };
    assert_eq!(finding["manifest"], "notes/.claude-plugin/plugin.json");
}
