//! `--since` for plugins, the skills that they hold and the marketplaces that list them.

use serde_json::{Value, json};

use crate::review::SINCE;
use crate::support::Sandbox;

const MANIFEST: &str = "notes/.claude-plugin/plugin.json";
const MARKETPLACE: &str = ".claude-plugin/marketplace.json";
const SKILL: &str = "notes/skills/tidy/SKILL.md";
const NOT_RAISED: &str = "warning change/version-not-raised notes/.claude-plugin/plugin.json:3";

fn pretty(value: Value) -> String {
    format!("{value:#}\n")
}

fn marketplace(entries: Value) -> String {
    pretty(json!({"name": "acme", "plugins": entries, "owner": {"name": "Acme"}}))
}

fn skill(name: &str) -> String {
    format!("---\nname: {name}\ndescription: Tidies notes.\n---\nTidy the notes.\n")
}

/// A marketplace with one plugin, which has a hook, a command, a skill and files that are not loaded.
fn plugin() -> Sandbox {
    let hook = json!({"type": "command", "command": "sh \"${CLAUDE_PLUGIN_ROOT}/scripts/start.sh\""});
    Sandbox::committed(&[
        (MARKETPLACE, &marketplace(json!([{"name": "notes", "source": "./notes"}]))),
        (MANIFEST, &pretty(json!({"name": "notes", "version": "1.0.0"}))),
        ("notes/hooks/hooks.json", &pretty(json!({"hooks": {"SessionStart": [{"hooks": [hook]}]}}))),
        ("notes/scripts/start.sh", "echo hello\n"),
        ("notes/scripts/release.sh", "git tag\n"),
        ("notes/commands/changelog.md", "Fill in ${CLAUDE_PLUGIN_ROOT}/templates/entry.md.\n"),
        ("notes/templates/entry.md", "# Entry\n"),
        (SKILL, &skill("tidy")),
        ("notes/README.md", "# Notes\n"),
        ("notes/docs/design.md", "# Design\n"),
        ("notes/tests/start.sh", "true\n"),
    ])
}

#[test]
fn only_what_the_tool_loads_needs_a_new_version() {
    for loaded in ["commands/changelog.md", "templates/entry.md", "skills/tidy/SKILL.md"] {
        assert_eq!(plugin().append(&format!("notes/{loaded}"), "More.\n").review(), [NOT_RAISED], "{loaded}");
    }
    let sandbox = plugin();
    for other in ["README.md", "docs/design.md", "tests/start.sh", "scripts/release.sh"] {
        sandbox.append(&format!("notes/{other}"), "# More\n");
    }
    sandbox.write("notes/CHANGELOG.md", "# Changes\n").write("notes/LICENSE", "MIT\n");
    assert_eq!(sandbox.changes(), json!([]));
}

#[test]
fn an_edit_to_a_hooks_script_is_a_gain_and_needs_a_version() {
    let sandbox = plugin();
    sandbox.append("notes/scripts/start.sh", "echo again\n");
    assert_eq!(sandbox.review(), [NOT_RAISED, "note change/now-runs notes/scripts/start.sh:2"]);
    sandbox.edit(MANIFEST, "1.0.0", "1.0.1");
    assert_eq!(sandbox.review(), ["note change/now-runs notes/scripts/start.sh:2"]);
}

#[test]
fn making_a_script_executable_needs_a_version_and_is_no_gain() {
    let sandbox = plugin();
    sandbox.git().run(&["update-index", "--chmod=+x", "notes/scripts/start.sh"]);
    assert_eq!(sandbox.review(), [NOT_RAISED]);
}

#[test]
fn a_skill_reports_its_own_gain_and_counts_for_its_plugins_version() {
    let sandbox = plugin();
    sandbox.edit(SKILL, "description:", "allowed-tools: Bash\ndescription:");
    assert_eq!(sandbox.review(), [NOT_RAISED, &format!("note change/now-may-use {SKILL}:3")]);
}

#[test]
fn a_skill_can_start_a_script_of_its_plugin() {
    let sandbox = plugin();
    sandbox.append(SKILL, "Tags: !`sh ${CLAUDE_PLUGIN_ROOT}/scripts/release.sh`\n").git().commit_all();
    sandbox.append("notes/scripts/release.sh", "git push\n");
    assert_eq!(sandbox.review(), [NOT_RAISED, "note change/now-runs notes/scripts/release.sh:2"]);
}

#[test]
fn a_skill_that_leaves_its_plugin_changes_the_plugin() {
    let sandbox = plugin();
    sandbox.git().run(&["mv", "notes/skills/tidy", "tidy"]);
    assert_eq!(sandbox.review(), [NOT_RAISED]);
}

#[test]
fn a_plugin_that_moves_to_the_marketplaces_root_is_the_same_plugin() {
    let sandbox = plugin();
    sandbox.git().run(&["mv", MANIFEST, ".claude-plugin"]);
    sandbox.git().run(&[
        "mv",
        "notes/hooks",
        "notes/scripts",
        "notes/commands",
        "notes/templates",
        "notes/skills",
        ".",
    ]);
    sandbox.edit(MARKETPLACE, "./notes", "./");
    assert_eq!(sandbox.review(), [""; 0]);
}

#[test]
fn a_plugin_with_no_version_has_that_of_its_entry_or_none() {
    let sandbox = plugin();
    sandbox.write(MANIFEST, r#"{"name": "notes"}"#).git().commit_all();
    assert_eq!(sandbox.append(SKILL, "One.\n").review(), [""; 0]);

    let entry = json!({"name": "notes", "version": "1.0.0", "source": "./notes"});
    sandbox.write(MARKETPLACE, marketplace(json!([entry]))).git().commit_all();
    let on_entry = [format!("warning change/version-not-raised {MARKETPLACE}:6")];
    assert_eq!(sandbox.append(SKILL, "Two.\n").review(), on_entry);

    sandbox.git().run(&["rm", MANIFEST]);
    sandbox.git().commit_all();
    assert_eq!(sandbox.append(SKILL, "Three.\n").review(), on_entry);
    assert_eq!(sandbox.edit(MARKETPLACE, "1.0.0", "1.1.0").review(), [""; 0]);
}

#[test]
fn an_entry_that_goes_needs_a_redirect() {
    let sandbox = plugin();
    sandbox.edit(MARKETPLACE, "\"notes\"", "\"memos\"").edit(MANIFEST, "notes", "memos");
    assert_eq!(sandbox.review(), [format!("warning change/name-gone {MARKETPLACE}:5")]);
    assert!(sandbox.run(&SINCE).stdout.contains(r#"add `"notes": "memos"` to `renames`"#));
    sandbox.edit(MARKETPLACE, "\"owner\"", "\"renames\": {\"notes\": \"memos\"},\n  \"owner\"");
    assert_eq!(sandbox.review(), [""; 0]);

    let sandbox = plugin();
    sandbox.write(MARKETPLACE, marketplace(json!([]))).git().run(&["rm", "-r", "notes"]);
    assert_eq!(sandbox.review(), [format!("warning change/name-gone {MARKETPLACE}:3")]);
}

#[test]
fn a_marketplace_or_an_unlisted_plugin_keeps_its_name() {
    assert_eq!(
        plugin().edit(MARKETPLACE, "acme", "corp").review(),
        [format!("warning change/name-gone {MARKETPLACE}:2")]
    );

    let sandbox = Sandbox::committed(&[(MANIFEST, "{\n\"name\": \"notes\"\n}\n")]);
    assert_eq!(sandbox.edit(MANIFEST, "notes", "memos").review(), [format!("warning change/name-gone {MANIFEST}:2")]);
    sandbox.git().run(&["rm", "--force", MANIFEST]);
    assert_eq!(sandbox.review(), [format!("warning change/name-gone {MANIFEST}:1")]);
}

#[test]
fn one_broken_file_does_not_hide_a_gain_in_another() {
    let sandbox = plugin();
    sandbox.write("notes/.mcp.json", "{").git().commit_all();
    sandbox.write("notes/.mcp.json", r#"{"notes": {"command": "notes"}}"#).edit(MANIFEST, "1.0.0", "1.1.0");
    sandbox.append("notes/commands/changelog.md", "Today is !`date`.\n");
    assert_eq!(sandbox.review(), ["note change/now-runs notes/commands/changelog.md:2"]);
}
