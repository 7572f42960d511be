//! Claude Code's plugins. Each verdict is that of the real tool, or a mistake that it lets pass.

use crate::rules::{assert_examples, wording};
use crate::support::Sandbox;

const KIND: &str = "claude-plugin";
const GROUP: &str = r#"{ "hooks": [{ "type": "command", "command": "audit" }] }"#;

fn hooks_file(content: &str) -> String {
    format!("-- hooks/hooks.json --\n{}", content.replace("GROUP", GROUP))
}

/// A hook that runs `command`, beside a script `run.sh` that is not executable.
fn running(command: &str) -> String {
    let command = serde_json::Value::from(command.replace("ROOT", "CLAUDE_PLUGIN_ROOT"));
    let file =
        format!(r#"{{ "hooks": {{ "Stop": [{{ "hooks": [{{ "type": "command", "command": {command} }}] }}] }} }}"#);
    hooks_file(&file) + "\n-- run.sh --\ntrue"
}

#[test]
fn names() {
    assert_examples(
        KIND,
        &[
            (r#"{ "name": "@acme/notes" }"#, "error claude/invalid-name"),
            (r#"{ "name": "no\u00a0tes" }"#, "error claude/invalid-name"),
            (r#"{ "name": "team_notes" }"#, "warning claude/invalid-name"),
            (r#"{ "name": "notes-for-claude" }"#, "warning claude/reserved-name"),
            (r#"{ "name": "oh-my-claudecode" }"#, ""),
        ],
    );
}

#[test]
fn paths() {
    assert_examples(
        KIND,
        &[
            (r#"{ "skills": "." }"#, ""),
            (r#"{ "commands": "." }"#, "error plugin/path-without-dot-slash"),
            (r#"{ "commands": "./../commands" }"#, "error path/escapes-package"),
            (r#"{ "commands": { "recap": { "source": "./recap.md" } } }"#, "error path/not-found"),
            (r#"{ "commands": { "recap": {} } }"#, "error shape/missing-key"),
            (r#"{ "hooks": "./hooks" }"#, "error claude/wrong-extension"),
            (r#"{ "mcpServers": "https://example.com/notes.mcpb" }"#, ""),
            ("{ \"commands\": \"./recap.txt\" }\n-- recap.txt --\nRecap.", "warning claude/wrong-extension"),
            ("-- mcp.json --\n{}", "warning claude/unloaded-file"),
            ("{ \"mcpServers\": \"./.claude-plugin/.mcp.json\" }\n-- .claude-plugin/.mcp.json --\n{}", ""),
        ],
    );
}

#[test]
fn a_fault_under_a_guard_is_an_error_and_under_another_event_a_warning() {
    assert_examples(
        KIND,
        &[
            (
                hooks_file(r#"{ "hooks": { "PreToolUse": [{ "hooks": [{ "type": "script" }] }] } }"#),
                "error claude/unknown-type",
            ),
            (
                hooks_file(r#"{ "hooks": { "Stop": [{ "hooks": [{ "type": "script" }] }] } }"#),
                "warning claude/unknown-type",
            ),
            (hooks_file(r#"{ "hooks": { "PreToolUse": GROUP } }"#), "error shape/wrong-type"),
            (hooks_file(r#"{ "hooks": { "PreToolUse": null } }"#), "warning shape/wrong-type"),
            (hooks_file(r#"{ "hooks": { "Stop": GROUP } }"#), "warning shape/wrong-type"),
        ],
    );
}

#[test]
fn a_stray_guard_is_one_error() {
    assert_examples(
        KIND,
        &[
            (hooks_file(r#"{ "PreToolUse": [GROUP], "Stop": [GROUP] }"#), "error shape/missing-key"),
            (hooks_file(r#"{ "hooks": {}, "PreToolUse": [GROUP] }"#), "error claude/stray-guard"),
            (hooks_file(r#"{ "hooks": {}, "Stop": [GROUP] }"#), "warning shape/unknown-key"),
            (hooks_file(r#"{ "hooks": { "Later": GROUP } }"#), "error claude/stray-guard"),
            (hooks_file(r#"{ "hooks": { "Later": [GROUP] } }"#), "warning shape/unknown-key"),
            (hooks_file(r#"{ "hooks": { "hooks": { "type": "command" } } }"#), "error claude/stray-guard"),
            (
                hooks_file(
                    r#"{ "hooks": { "Stop": [{ "hooks": [{ "type": "agent", "prompt": "", "data": { "PreToolUse": 1 } }] }] } }"#,
                ),
                "",
            ),
            (format!(r#"{{ "hooks": [{GROUP}] }}"#), "error claude/stray-guard"),
            (format!(r#"{{ "settings": {{ "PreToolUse": [{GROUP}] }} }}"#), "error claude/stray-guard"),
            (format!(r#"{{ "settings": {{ "mcpServers": {{ "PreToolUse": [{GROUP}] }} }} }}"#), ""),
            (format!(r#"{{ "metadata": {{ "PreToolUse": [{GROUP}] }} }}"#), ""),
        ],
    );
}

#[test]
fn the_scripts_that_hooks_start() {
    assert_examples(
        KIND,
        &[
            (running(r#"bash -eu "${ROOT}/run.sh""#), ""),
            (running(r#"FAST=1 uv run --quiet "$ROOT"/gone.py"#), "warning path/not-found"),
            (running(r#"sh "${ROOT}/run.sh" && sh "${ROOT}/gone.sh""#), "warning path/not-found"),
            (running(r#"[ -f "${ROOT}/gone.sh" ] && sh "${ROOT}/gone.sh""#), ""),
            (running(r#"sh "${ROOT}/../run.sh""#), "warning path/escapes-package"),
            (running(r#"node "${ROOT}/dist/hook.js""#) + "\n-- .gitignore --\ndist", "note path/not-found"),
            (running("sh run.sh"), "warning run/relative-path"),
            (running(r#"cd "${ROOT}" && sh run.sh"#), ""),
            (running("./scripts/of-the-project.sh"), ""),
            (running(r#"sh "${CLAUDE_PLUGIN_DIR}/run.sh""#), "warning run/wrong-root-variable"),
            (running(r#"sh "${ROOT:-$CLAUDE_PLUGIN_DIR}/run.sh""#), ""),
        ],
    );
}

#[test]
fn servers() {
    let file = |content: &str| format!("-- .mcp.json --\n{content}");
    assert_examples(
        KIND,
        &[
            (file(r#"{ "$schema": "x", "notes": { "command": "notes" } }"#), "error shape/wrong-type"),
            (file(r#"{ "$schema": "x", "mcpServers": { "notes": { "command": "notes" } } }"#), ""),
            (file(r#"{ "mcpServers": [{ "command": "notes" }] }"#), "warning shape/wrong-type"),
            (file(r#"{ "notes": { "type": "http", "url": "/mcp" } }"#), "error claude/invalid-url"),
            (file(r#"{ "notes": { "type": "http", "url": "${NOTES_URL}/mcp" } }"#), ""),
            (file(r#"{ "notes": { "type": "http", "url": "http://example.com" } }"#), "warning safety/plain-http"),
            (file(r#"{ "notes": { "type": "http", "url": " " } }"#), ""),
            (file("\u{feff}{}"), "error file/wrong-encoding"),
            ("-- .lsp.json --\n{ \"go\": { \"command\": \"gopls\" } }".to_owned(), "warning shape/missing-key"),
            (r#"{ "lspServers": { "go": { "command": "gopls" } } }"#.to_owned(), "error shape/missing-key"),
        ],
    );
    let help = wording(KIND, &file(r#"{ "notes": { "url": "https://example.com/mcp" } }"#));
    assert!(help.contains("Claude Code drops this server") && help.contains(r#"add `"type": "http"`"#), "{help}");
}

#[test]
fn front_matter() {
    assert_examples(
        KIND,
        &[
            ("-- agents/clerk.md --\n---\ndescription: Use when: a note is new\n---", ""),
            ("-- agents/team/clerk.md --\n---\ndescription: [a, b]\n---", "error shape/wrong-type"),
            ("-- agents/clerk.md --\n---\ndescription: Files --- fast\n---", "warning file/invalid-front-matter"),
            ("-- agents/README.md --\n# Agents", "warning file/missing-front-matter"),
            ("-- commands/recap.md --\nRecap.", "note file/missing-front-matter"),
            ("-- agents/clerk.md --\n---\ndescription: Files.\npermissionMode: plan\n---", "warning shape/unknown-key"),
            ("{ \"agents\": \"./clerk.md\" }\n-- clerk.md --\n---\ndescription: [a]\n---", "warning shape/wrong-type"),
        ],
    );
}

#[test]
fn fix_repairs_an_author_a_path_and_a_hooks_quotes() {
    let sandbox = Sandbox::fixture("claude-plugin/faulty");
    sandbox.run(&["--fix"]);
    let manifest = sandbox.read(".claude-plugin/plugin.json");
    assert!(manifest.contains(r#""author": { "name": "Acme" },"#), "{manifest}");
    assert!(manifest.contains(r#""commands": "./commands","#), "{manifest}");
    let hooks = sandbox.read("hooks/hooks.json");
    assert!(hooks.contains(r#""sh \"${CLAUDE_PLUGIN_ROOT}/scripts/stage.sh\"""#), "{hooks}");
}

#[test]
fn fix_leaves_another_tools_event_names_alone() {
    let sandbox = Sandbox::fixture("claude-plugin/minimal");
    let hooks = r#"{ "hooks": { "postToolUse": [] } }"#;
    let findings = sandbox.write("hooks/hooks.json", hooks).findings(&["--fix"]);
    assert_eq!(findings, ["warning shape/unknown-key hooks/hooks.json:1"]);
    assert_eq!(sandbox.read("hooks/hooks.json"), hooks);
}

#[test]
fn fix_leaves_claudes_event_names_alone_in_a_file_that_uaaps_shares() {
    let sandbox = Sandbox::fixture("uaaps/faulty");
    let hooks = r#"{ "version": 1, "hooks": { "PostToolUse": [] } }"#;
    sandbox.write("hooks/hooks.json", hooks).run(&["--fix"]);
    assert_eq!(sandbox.read("hooks/hooks.json"), hooks);
}

#[test]
fn a_path_from_the_manifests_folder_is_given_from_the_root() {
    let advice = wording(KIND, r#"{ "commands": "../commands" }"#);
    assert!(advice.contains("| write `./commands`"), "{advice}");
}

#[test]
fn matchers() {
    let matching =
        |matcher: &str| format!(r#"{{ "hooks": {{ "PreToolUse": [{{ "matcher": "{matcher}", "hooks": [] }}] }} }}"#);
    assert_examples(
        KIND,
        &[
            (matching("Bash(git commit:*)"), "warning claude/unmatched-tool"),
            (matching("Edit(docs/**)"), "warning hook/invalid-matcher"),
            (matching("Bash|bash"), ""),
            (matching("Web(Fetch|Search)"), ""),
        ],
    );
}

#[cfg(unix)]
#[test]
fn a_script_that_is_the_program_needs_its_executable_bit() {
    use std::os::unix::fs::PermissionsExt;

    let sandbox = Sandbox::fixture("claude-plugin/minimal");
    sandbox.write(".mcp.json", r#"{ "notes": { "command": "${CLAUDE_PLUGIN_ROOT}/serve" } }"#).write("serve", "true");
    assert_eq!(sandbox.json(&[])["findings"][0]["rule"], "run/not-executable");
    std::fs::set_permissions(sandbox.path("serve"), std::fs::Permissions::from_mode(0o755)).unwrap();
    assert_eq!(sandbox.json(&[])["findings"], serde_json::json!([]));
}
