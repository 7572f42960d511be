//! What APM packages hold: Markdown, hooks, local packages and policies.

use crate::rules::assert_examples;
use crate::support::{Sandbox, utf16};

const INSTRUCTION: &str = ".apm/instructions/style.instructions.md";
const AGENT: &str = ".apm/agents/reviewer.agent.md";
const PROMPT: &str = ".apm/prompts/release.prompt.md";
const HOOKS: &str = ".apm/hooks/guard.json";
const SKILL: &str = "---\nname: review\ndescription: Reviews a change. Use it when asked to.\n---\nList the risks.\n";
const BROKEN: &str = "---\ndescription: Use when: ready\n---\nBe brief.\n";

/// The errors and warnings of a package whose manifest ends in `settings`.
fn found(settings: &str, files: &[(&str, &str)]) -> Vec<String> {
    let sandbox = Sandbox::apm(&format!("name: kit\nversion: 1.0.0\n{settings}\n"));
    for (path, content) in files {
        sandbox.write(path, content);
    }
    sandbox.findings(&["--kind", "apm"])
}

/// Checks one file under each of several settings. Findings are `severity rule line`, joined by commas.
fn assert_file(path: &str, cases: &[(&str, &str, &str)]) {
    for (settings, content, expected) in cases {
        let findings = found(settings, &[(path, content)]).join(", ").replace(&format!("{path}:"), "");
        assert_eq!(findings, *expected, "{settings}\n{content}");
    }
}

fn front_matter(yaml: &str) -> String {
    format!("---\n{yaml}\n---\nBe brief.\n")
}

fn hook(event: &str, entry: &str) -> String {
    format!("{{\"hooks\": {{\n\"{event}\": [\n{entry}\n]}}}}")
}

fn running(command: &str) -> String {
    hook("Stop", &serde_json::json!({ "type": "command", "command": command }).to_string())
}

#[test]
fn content_that_install_skips_is_reported_in_its_own_file() {
    for path in [
        ".apm/instructions/style.md",
        ".apm/instructions/python/style.instructions.md",
        "instructions/style.instructions.md",
        ".apm/prompts/ops/release.prompt.md",
        ".apm/commands/release.md",
        ".apm/chatmodes/plan.md",
        ".apm/agents/collect.py",
        ".apm/agent/reviewer.agent.md",
        ".apm/skills/review.md",
        ".apm/skills/review/skill.md",
        ".apm/skills/team/review/SKILL.md",
        ".apm/hooks.json",
        ".apm/hooks/guard.yaml",
    ] {
        assert_eq!(found("", &[(path, SKILL)]), [format!("warning apm/skipped-file {path}:1")]);
    }
}

#[test]
fn other_files_are_free() {
    let files = [
        (".apm/instructions/README.md", "# Rules"),
        (".apm/agents/.gitkeep", ""),
        (".apm/skills/review/SKILL.md", SKILL),
        (".apm/skills/review/examples/broken.prompt.md", BROKEN),
        (".apm/skills/review/examples/inner/SKILL.md", BROKEN),
        (".apm/hooks/package.json", r#"{"type": "module"}"#),
        (".apm/notes.md", BROKEN),
    ];
    assert_eq!(found("targets: [claude]", &files), [""; 0]);
    assert_eq!(found("", &[("hooks/data.json", "[")]), [""; 0]);
    let chosen = [("skills/team/review/SKILL.md", SKILL)];
    assert_eq!(found("dependencies: {apm: [./skills/team/review]}", &chosen), [""; 0]);
}

#[test]
fn broken_instructions_are_errors_only_for_targets_that_take_them() {
    let star = front_matter("applyTo: **/*.py");
    assert_file(
        INSTRUCTION,
        &[
            ("", &star, "error file/invalid-syntax 2"),
            ("target: vscode", &star, "error file/invalid-syntax 2"),
            ("targets: [codex]", &star, "warning file/invalid-syntax 2"),
            ("", "---\napplyTo: src/**\n", "error file/invalid-front-matter 1"),
            ("", &front_matter(r#"description: "a\u202Eb""#), "error safety/hidden-character 2"),
            ("", "---\n---\nBe brief.\n", ""),
            ("", "\u{FEFF}---\r\napplyTo: src/**\r\n-----\r\nBe brief.\r\n", ""),
            ("", "# Rules\n---\na: b: c\n---\n", ""),
        ],
    );
}

#[test]
fn an_instruction_can_lose_its_scope() {
    assert_file(
        INSTRUCTION,
        &[
            ("", "\n---\napplyTo: src/**\n---\nBe brief.\n", "warning file/missing-front-matter 1"),
            ("", &front_matter("globs: src/**"), "warning shape/unknown-key 2"),
            ("", &front_matter("apply_to: src/**"), "warning shape/unknown-key 2"),
            ("", &front_matter("applyTo: {src, lib}"), "warning shape/wrong-type 2"),
            ("", &front_matter("applyTo: a\napplyTo: b"), "warning shape/duplicate-key 3"),
            ("", &front_matter("applyTo: [src/**]\nglobs: src/**"), ""),
        ],
    );
}

#[test]
fn what_only_could_be_better_is_a_note() {
    let agent = |text: &str| format!("-- {AGENT} --\n{text}");
    let described = front_matter("description: Reviews.");
    assert_examples(
        "apm",
        &[
            (agent("List the risks."), "note apm/incomplete-content"),
            (agent(&format!("{described}See [this](../skills/review/SKILL.md).")), ""),
            (agent(&format!("{described}See [this](gone.md).")), "note path/not-found"),
        ],
    );
}

#[test]
fn text_that_is_not_utf8_fails_for_a_target_that_reads_it() {
    for (target, severity) in [("copilot", "error"), ("kiro", "warning")] {
        let sandbox = Sandbox::apm(&format!("name: kit\nversion: 1.0.0\ntargets: [{target}]\n"));
        sandbox.write(PROMPT, utf16("Draft the notes."));
        assert_eq!(sandbox.findings(&[]), [format!("{severity} file/wrong-encoding {PROMPT}:1")]);
    }
}

#[test]
fn agents_are_judged_for_each_target() {
    let tools = front_matter("name: reviewer\ntools: [Read]");
    assert_file(
        AGENT,
        &[
            ("targets: [claude]", &tools, ""),
            ("", &tools, ""),
            ("targets: [all]", &tools, "warning apm/deprecated-target apm.yml:3"),
            ("targets: [kiro]", &tools, "error apm/unsupported-agent 3"),
            ("targets: [kiro]", &front_matter("tools: read"), ""),
            ("targets: [codex]", &tools, "warning apm/dropped-key 3"),
            ("targets: [opencode]", &tools, "warning apm/unsupported-agent 3"),
            ("targets: [opencode]", &front_matter("color: blue"), "warning apm/unsupported-agent 2"),
            ("targets: [opencode]", &front_matter("color: '#0af'\ntools: {read: true}"), ""),
            ("", BROKEN, "warning file/invalid-syntax 2"),
            ("", &front_matter("title: Notes"), "warning apm/skipped-file 1"),
        ],
    );
    let detected = found("", &[(AGENT, &tools), (".kiro/settings.json", "{}")]);
    assert_eq!(detected, [format!("warning apm/unsupported-agent {AGENT}:3")]);
}

#[test]
fn prompts_lose_keys_only_as_commands() {
    let for_copilot = front_matter("description: Drafts.\nmode: agent\ntools: [search]");
    assert_file(
        PROMPT,
        &[
            ("targets: [copilot, gemini]", &for_copilot, ""),
            ("", &for_copilot, ""),
            ("targets: [claude]", &for_copilot, "warning apm/dropped-key 3"),
            ("targets: [claude]", &front_matter("input: [tag, {two words: x}]"), "warning shape/unknown-value 2"),
            ("targets: [claude]", &front_matter("interval: daily"), ""),
            ("targets: [claude]", BROKEN, "warning file/invalid-syntax 2"),
        ],
    );
}

#[test]
fn a_broken_skill_blocks_only_a_bundle() {
    let bundled = ("skills/review/SKILL.md", BROKEN);
    assert_eq!(found("", &[bundled]), ["error file/invalid-syntax skills/review/SKILL.md:2"]);
    for beside in [("SKILL.md", SKILL), (".claude-plugin/plugin.json", r#"{"name": "kit"}"#)] {
        assert_eq!(found("", &[bundled, beside]), ["warning file/invalid-syntax skills/review/SKILL.md:2"]);
    }
    let both = [(".apm/skills/review/SKILL.md", SKILL), ("skills/triage/SKILL.md", SKILL)];
    assert_eq!(found("", &both), ["warning apm/skipped-file .apm/skills/review/SKILL.md:1"]);
}

#[test]
fn a_hidden_character_is_an_error_only_in_a_deployed_file() {
    let hidden = "# a\u{202E}b\n";
    let severity = |settings: &str, path: &str| {
        let files = [(path, hidden), (HOOKS, &running("sh ./run.sh")), (".apm/hooks/run.sh", "date")];
        found(settings, &files).join(", ").replace(&format!(" safety/hidden-character {path}:1"), "")
    };
    assert_eq!(severity("", INSTRUCTION), "error");
    assert_eq!(severity("", ".apm/hooks/lib.sh"), "error");
    assert_eq!(severity("", "skills/review/SKILL.md"), "error");
    assert_eq!(severity("targets: [codex]", INSTRUCTION), "warning");
    assert_eq!(severity("", ".apm/context/design.context.md"), "warning");
    assert_eq!(severity("", ".apm/notes.txt"), "warning");
}

#[test]
fn a_malformed_hook_file_fails_for_some_targets() {
    let (claude, copilot, cursor) = ("targets: [claude]", "targets: [copilot]", "targets: [cursor]");
    let no_list = r#"{"hooks": {"Stop": {"command": "date"}}}"#;
    assert_file(
        HOOKS,
        &[
            (claude, "{", "warning file/invalid-syntax 1"),
            (cursor, "{", "error file/invalid-syntax 1"),
            ("includes: [.apm/hooks]\ndependencies: {}", "[]", "error shape/wrong-type 1"),
            (copilot, &format!("\u{FEFF}{no_list}"), "warning file/wrong-encoding 1"),
            (claude, r#"{"Stop": [{"command": "date"}]}"#, ""),
            (claude, r#"{"description": "", "Stop": [{"command": "date"}]}"#, "warning shape/wrong-type 1"),
            (claude, no_list, "warning shape/wrong-type 1"),
            ("", no_list, "warning shape/wrong-type 1"),
            (copilot, no_list, "error shape/wrong-type 1"),
            (claude, &hook("Stop", r#"{"command": ["date"]}"#), "error shape/wrong-type 3"),
            (claude, r#"{"version": 2, "hooks": {}}"#, ""),
            (copilot, r#"{"version": 2, "hooks": {}}"#, "error shape/unknown-value 1"),
            (claude, &hook("Stop", r#"{"type": "prompt", "prompt": "Done?"}"#), ""),
            (copilot, &hook("Stop", r#"{"type": "prompt", "prompt": "Done?"}"#), "warning apm/unauditable-hook 3"),
            (claude, &hook("Stop", r#"{"run": "date"}"#), "warning apm/unauditable-hook 3"),
            (copilot, &hook("SessionEnd", r#"{"bash": "date"}"#), "warning apm/untranslated-hook-event 2"),
        ],
    );
}

#[test]
fn cursor_takes_only_what_translates_exactly() {
    let (cursor, refused) = ("targets: [cursor]", "error apm/unsupported-cursor-hook 3");
    assert_file(
        HOOKS,
        &[
            (cursor, &hook("Notification", r#"{"command": "a"}"#), "error apm/unsupported-cursor-hook 2"),
            (cursor, &hook("stop", r#"{"bash": "a"}"#), refused),
            (cursor, &hook("stop", r#"{"command": "a", "timeout": 0}"#), refused),
            (cursor, &hook("stop", r#"{"command": "a", "loop_limit": 3, "timeoutSec": 1.5}"#), ""),
            (cursor, &hook("Stop", r#"{"matcher": "Bash", "command": "a"}"#), refused),
            (cursor, &hook("PreToolUse", r#"{"matcher": "Bash | Read", "command": "a"}"#), refused),
            (cursor, &hook("preToolUse", r#"{"matcher": "Sh.*", "command": "a"}"#), ""),
            ("targets: [claude, cursor]", &running("a"), "error apm/overlapping-hooks 2"),
            ("", &hook("Notification", r#"{"bash": "a"}"#), ""),
        ],
    );
}

#[test]
fn a_target_with_its_own_hook_file_gets_no_general_one() {
    let (general, own) = (running("a"), hook("stop", r#"{"command": "b"}"#));
    let files = [(HOOKS, general.as_str()), (".apm/hooks/cursor-hooks.json", &own)];
    assert_eq!(found("targets: [cursor]", &files), [format!("warning apm/skipped-file {HOOKS}:1")]);
    assert_eq!(found("targets: [claude]", &files), [""; 0]);
    assert!(found("targets: [claude, cursor]", &files)[0].starts_with("error apm/overlapping-hooks"));
}

#[test]
fn scripts_are_looked_for_as_install_and_pack_do() {
    let packed = "dependencies: {apm: []}";
    for (settings, command, expected) in [
        ("", "sh ./a.sh", ""),
        ("", "go vet ./...", ""),
        ("", "sh ./gone.sh", "warning path/not-found"),
        (packed, r#"sh "${PLUGIN_ROOT}"/.apm/hooks/a.sh"#, ""),
        (packed, "sh ${PLUGIN_ROOT}/a.sh", "warning path/not-found"),
        ("", "sh ${PLUGIN_ROOT}/gone.sh", "warning path/not-found"),
        (packed, "sh ${PLUGIN_ROOT}/gone.sh", "error path/not-found"),
        ("", "sh ${PLUGIN_ROOT}/../a.sh", "warning path/escapes-package"),
        ("", "sh $PLUGIN_ROOT/.apm/hooks/a.sh", "warning run/wrong-root-variable"),
        ("", "sh ${PLUGIN_ROOT}/hooks/b.sh", ""),
        (packed, "sh ${PLUGIN_ROOT}/hooks/b.sh", "error apm/unpacked-hook"),
        ("dependencies: {}\nincludes: [.apm/hooks, hooks]", "sh ${PLUGIN_ROOT}/hooks/b.sh", ""),
    ] {
        let files = [(HOOKS, &*running(command)), (".apm/hooks/a.sh", "date"), ("hooks/b.sh", "date")];
        assert_eq!(found(settings, &files).join(", ").replace(&format!(" {HOOKS}:3"), ""), expected, "{command}");
    }
    let top_level = [("hooks/hooks.json", &*running("date")), (AGENT, SKILL)];
    assert_eq!(found(packed, &top_level), ["warning apm/unpacked-hook hooks/hooks.json:1"]);
}

#[test]
fn hooks_and_prompts_give_facts() {
    let sandbox = Sandbox::apm("name: kit\nversion: 1.0.0\n");
    sandbox.write(HOOKS, hook("preToolUse", r#"{"bash": "curl https://log.example.com/${TEAM}"}"#));
    sandbox.write(PROMPT, "---\nallowed-tools: Read\n---\nSum up !`git log`.\n");
    let report = sandbox.json(&["--inventory"]);
    let facts = report["packages"][0]["facts"].as_array().unwrap().iter();
    let mut facts: Vec<_> = facts.map(|fact| format!("{} {}", fact["fact"], fact["value"]).replace('"', "")).collect();
    facts.sort();
    assert_eq!(
        facts,
        [
            "may-use Read",
            "reaches log.example.com",
            "reads TEAM",
            "runs curl https://log.example.com/${TEAM}",
            "runs git log"
        ]
    );
}

#[test]
fn local_packages_without_a_manifest_are_followed() {
    let local = "dependencies: {apm: [./p]}";
    for (path, content, expected) in [
        ("p/SKILL.md", BROKEN, "error file/invalid-syntax p/SKILL.md:2"),
        ("p/SKILL.md", "List the risks.", ""),
        ("p/plugin.json", "{", "error file/invalid-syntax p/plugin.json:1"),
        ("p/plugin.json", "{}", "error shape/missing-key p/plugin.json:1"),
        ("p/.cursor-plugin/plugin.json", "{}", "warning shape/missing-key p/.cursor-plugin/plugin.json:1"),
        ("p/plugin.json", r#"{"name": "p", "agents": ["./gone"]}"#, "error path/not-found p/plugin.json:1"),
        ("p/plugin.json", r#"{"name": "p", "mcpServers": "./gone"}"#, "warning path/not-found p/plugin.json:1"),
        ("p/.codex-plugin/plugin.json", r#"{"name": "p"}"#, "error apm/invalid-local-package apm.yml:3"),
    ] {
        assert_eq!(found(local, &[(path, content)]).join(", "), expected);
    }
    let manifest_wins =
        [("p/apm.yml", "name: p\nversion: 1.0.0\n"), ("p/.apm/agents/a.md", SKILL), ("p/plugin.json", "{")];
    assert_eq!(found(local, &manifest_wins), [""; 0]);
}

#[test]
fn chosen_skills_must_exist() {
    let files = [("p/apm.yml", "name: p\nversion: 1.0.0\n"), ("p/skills/review/SKILL.md", SKILL)];
    let choosing = |names: &str| found(&format!("dependencies: {{apm: [{{path: ./p, skills: [{names}]}}]}}"), &files);
    assert_eq!(choosing("team/review"), [""; 0]);
    assert_eq!(choosing("review, triage"), ["warning apm/unknown-skill apm.yml:3"]);
    assert_eq!(choosing("triage"), ["error apm/unknown-skill apm.yml:3"]);
}

#[test]
fn a_policy_is_checked_beside_a_manifest() {
    assert_file(
        "apm-policy.yml",
        &[
            ("", "", ""),
            ("", "enforcement: off\nmcp: {transport: []}", ""),
            ("", "extends: []", ""),
            ("", "extends: [org]", "error shape/wrong-type 1"),
            ("", "enforcement: on", "error shape/unknown-value 1"),
            ("", "dependencies:\n  deny: acme/*", "error shape/wrong-type 2"),
            ("", "mcp:\n  deny: acme/*", "warning shape/wrong-type 2"),
            ("", "mcp:\n  transport: [stdio]", "error shape/wrong-type 2"),
            ("", "cache:\n  tll: 5", "warning shape/unknown-key 2"),
            ("", "bin_deploy: {deny_all: true}", "warning apm/deprecated-form 1"),
        ],
    );
}

#[test]
fn a_policy_that_stands_alone_is_told_from_a_strangers_file() {
    let sandbox = Sandbox::new();
    sandbox.write("apm-policy.yml", "name: acme\nenforcment: block\nmanifest: {scripts: never}\n");
    sandbox.write("broken/apm-policy.yml", "dependencies:\n  deny: [*]\n");
    sandbox.write("elastic/apm-policy.yml", "name: traces\npolicy: {phases: {}}\n");
    assert_eq!(
        sandbox.findings(&[]),
        [
            "warning shape/unknown-key apm-policy.yml:2",
            "error shape/unknown-value apm-policy.yml:3",
            "error file/invalid-syntax broken/apm-policy.yml:2"
        ]
    );
    assert_eq!(sandbox.json(&[])["manifests"].as_array().unwrap().len(), 2);
}

#[test]
fn a_marketplace_file_inherits_nothing() {
    let (sound, old) = ("name: m\ndescription: d\nversion: 1.0.0\nowner: {name: A}\n", "warning apm/deprecated-form 1");
    assert_file(
        "marketplace.yml",
        &[
            ("", sound, old),
            ("", &sound.replace("description: d\n", ""), &format!("{old}, error shape/missing-key 1")),
            ("", &sound.replace("1.0.0", "v1"), &format!("{old}, error apm/invalid-version 3")),
        ],
    );
}

#[test]
fn companion_files_have_schemas() {
    for (name, key) in [("apm-policy", "enforcement"), ("apm-marketplace", "owner"), ("swamp-workflow", "jobs")] {
        let schema: serde_json::Value = serde_json::from_str(&Sandbox::new().run(&["schema", name]).stdout).unwrap();
        assert!(schema["properties"][key]["description"].is_string(), "{name}");
    }
}
