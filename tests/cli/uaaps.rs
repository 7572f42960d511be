//! UAAPS packages.

use serde_json::json;

use crate::rules::assert_examples;
use crate::support::Sandbox;

const DECLARED_SKILL: &str = r#""artifacts": {"skills": [{"name": "tidy", "path": "skills/tidy"}]}"#;

/// A second package, in YAML, that has no finding but for `rest`.
fn yaml(rest: &str) -> String {
    format!(
        "-- a/package.agent.yaml --\nname: a\nversion: 1.0.0\ndescription: A\nauthor: A\nlicense: MIT\n\
         repository: https://example.com\nhomepage: https://example.com\npermissions: {{}}\n{rest}"
    )
}

fn hook(hook: &str) -> String {
    format!("-- hooks/hooks.json --\n{{\"version\": 1, \"hooks\": {{\"stop\": [{{\"hooks\": [{hook}]}}]}}}}")
}

fn servers(servers: &str) -> String {
    format!("-- mcp/servers.json --\n{{\"servers\": {{{servers}}}}}")
}

#[test]
fn leaves_copies_of_npms_manifest_alone() {
    for (path, content, is_ours) in [
        ("package.agent.json", r#"{"name": "a"}"#, true),
        ("package.agent.json", "{", true),
        ("package.agent.json", r#"{"name": "a", "main": "a.js"}"#, false),
        ("package.agent.json", r#"{"name": "a", "engines": {"node": "22"}}"#, false),
        ("package.agent.json", r#"{"name": "a", "scripts": {},}"#, false),
        ("package.agent.json", r#"{"engines": {"node": "22", "cursor": "*"}}"#, true),
        ("package.agent.json", r#"{"private": true, "x-claude": {},}"#, true),
        ("package.agent.yaml", "name: [", true),
        (".agent-packages/a/package.agent.json", "{}", false),
    ] {
        let report = Sandbox::new().write(path, content).json(&[]);
        assert_eq!(report["manifests"][0]["kind"] == "uaaps", is_ours, "{path}: {content}");
    }
}

#[test]
fn a_name_that_no_tool_reads_is_one_warning() {
    let manifest = Sandbox::fixture("uaaps/minimal").read("package.agent.json");
    for name in ["Package.Agent.json", "package.agent.JSON", "package.agent.yml"] {
        assert_eq!(Sandbox::new().write(name, &manifest).findings(&[]), [format!("warning file/wrong-name {name}:1")]);
    }
}

#[test]
fn yaml_is_held_to_what_json_has() {
    let forbidden = "error uaaps/forbidden-yaml";
    assert_examples(
        "uaaps",
        &[
            (yaml("keywords: [no, on, 2026-01-05, '1:30']"), ""),
            (yaml("x-claude: {'<<': '*a'}"), ""),
            (yaml("x-claude: {<<: {a: 1}}"), forbidden),
            (yaml("x-claude: {a: [{1: b}]}"), forbidden),
            (yaml("x-claude: {null: b}"), forbidden),
            (yaml("x-claude: {a: .nan}"), forbidden),
            (yaml("category: !!str a"), forbidden),
            (yaml("x-claude: {a: 1, a: 2}"), "error shape/duplicate-key"),
            (yaml("---\nname: b"), "error file/invalid-syntax"),
            ("-- package.agent.yaml --\n[".to_owned(), "note uaaps/unused-yaml"),
        ],
    );
}

#[test]
fn names_follow_the_grammar() {
    let (invalid, long) = ("error uaaps/invalid-name", "a".repeat(65));
    let cases = [
        ("@1_a/b-", ""),
        ("3d", "warning uaaps/invalid-name"),
        ("", invalid),
        ("a.b", invalid),
        ("a/b", invalid),
        ("@a", invalid),
        ("@/a", invalid),
        ("@_a/b", invalid),
        ("@a/b/c", invalid),
        (&format!("@{long}/a"), invalid),
        (&format!("@a/{long}"), invalid),
    ];
    assert_examples("uaaps", &cases.map(|(name, found)| (json!({ "name": name }).to_string(), found)));
}

#[test]
fn numbers_are_read_as_json_schema_and_semver_read_them() {
    let version = "error uaaps/invalid-version";
    assert_examples(
        "uaaps",
        &[
            (r#"{"resolverVersion": 1.0}"#, ""),
            (r#"{"resolverVersion": 1.5}"#, "error shape/wrong-type"),
            (r#"{"resolverVersion": 2.0}"#, "error shape/unknown-value"),
            ("-- hooks/hooks.json --\n{\"version\": 1.0, \"hooks\": {}}", ""),
            (r#"{"version": "1.0.20260105120000123456-rc.1+a"}"#, ""),
            (r#"{"version": "1.00.0"}"#, version),
            (r#"{"version": "1..0"}"#, version),
            (r#"{"version": "1.0.0-01"}"#, version),
        ],
    );
}

#[test]
fn ranges_that_only_npm_takes_are_warnings() {
    let (npm, invalid) = ("warning uaaps/invalid-range", "error uaaps/invalid-range");
    let cases = [
        ("1.0.0-rc.1+a", ""),
        (">1.0.0 <=2.0.0", ""),
        ("2.x", npm),
        (">= 1.0.0", npm),
        ("1.0.0 - 2.0.0", npm),
        ("^1.0.0 || ^2.0.0", npm),
        ("<2.0.0 >=1.0.0", npm),
        ("1.2.3.4", invalid),
        (">=", invalid),
        ("file:../a", invalid),
    ];
    let dependency = |range| json!({ "dependencies": { "a": range } }).to_string();
    assert_examples("uaaps", &cases.map(|(range, found)| (dependency(range), found)));
    assert_examples(
        "uaaps",
        &[
            (r#"{"engines": {"cursor": ">=2.2 <3"}}"#, ""),
            (r#"{"systemDependencies": {"node": "lts"}}"#, npm),
            (r#"{"dependencies": {"b": "*"}, "resolutions": {"a": "^1.0.0"}}"#, "note uaaps/invalid-version"),
            (r#"{"dependencies": {"b": "*"}, "resolutions": {"a": "latest"}}"#, "error uaaps/invalid-version"),
            (r#"{"deprecated": {"message": "a", "replacement": "@a/b@stable"}}"#, ""),
            (r#"{"deprecated": {"message": "a", "replacement": "b@~=2"}}"#, invalid),
        ],
    );
}

#[test]
fn what_the_manifest_refers_to_must_be_packed() {
    let unpacked = "error uaaps/unpacked-file";
    let files = |files: &str| format!("{{\"files\": [{files}], {DECLARED_SKILL}}}\n-- skills/tidy/a.txt --");
    assert_examples(
        "uaaps",
        &[
            (files(r#""./skills/""#), ""),
            (files(r#""docs/../skills/*""#), ""),
            (files(r#""**/SKILL.md""#), ""),
            (files(r#"".""#), ""),
            (files(""), unpacked),
            (files(r#""skills/*/*.txt""#), unpacked),
            (files(r#""*.md""#), "note uaaps/unused-pattern, error uaaps/unpacked-file"),
            (files(r#""skills", "C:/a""#), "error path/escapes-package"),
            (files(r#""skills\\tidy""#), "error uaaps/invalid-path"),
            (r#"{"files": []}"#.to_owned(), ""),
            (r#"{"files": [], "skills": "skills"}"#.to_owned(), "warning uaaps/unpacked-file"),
            (r#"{"hooks": "skills"}"#.to_owned(), "error path/not-found"),
            (r#"{"rules": "../rules"}"#.to_owned(), "error path/escapes-package"),
        ],
    );
}

#[test]
fn hosts_are_names() {
    let invalid = "error uaaps/invalid-permission";
    let cases = [
        ("localhost", ""),
        ("*.a-b.example.com", ""),
        ("*", "warning uaaps/broad-permission"),
        ("a.*.example.com", invalid),
        ("example.com:443", invalid),
        ("::1", invalid),
        ("192.0.2.0/24", invalid),
        ("", invalid),
    ];
    let permissions = |host| json!({ "permissions": { "network": { "hosts": [host] } } }).to_string();
    assert_examples("uaaps", &cases.map(|(host, found)| (permissions(host), found)));
}

#[test]
fn no_fix_widens_a_permission() {
    let sandbox = Sandbox::fixture("uaaps/minimal");
    let permissions = r#"{"shel": {"allow": true}, "network": {"schemes": ["htps"]}, "fs": {"write": ["a\\b"]}}"#;
    sandbox.write("package.agent.json", sandbox.read("package.agent.json").replace("{}", permissions));
    let report = sandbox.json(&[]);
    let fixable: Vec<_> = report["findings"].as_array().unwrap().iter().map(|found| &found["fixable"]).collect();
    assert_eq!(fixable, [false; 3]);
}

#[test]
fn skills_commands_and_agents_are_read() {
    let agent = "-- agents/a/agent.yaml --\nname: a\ndescription: A\nsystem_prompt: p.md\n-- agents/a/p.md --";
    assert_examples(
        "uaaps",
        &[
            ("-- skills/a/SKILL.md --\nText.".to_owned(), "error file/missing-front-matter"),
            ("-- skills/a/skill.md --\nText.".to_owned(), "warning path/not-found"),
            ("-- skills/common/a.py --".to_owned(), ""),
            (format!("{{{DECLARED_SKILL}}}\n-- skills/a/SKILL.md --\nText."), ""),
            ("-- commands/README.md --\nText.".to_owned(), ""),
            (
                "-- commands/a.md --\n---\nname: a\ndescription: A\nvariables: [{}]\n---".to_owned(),
                "error shape/missing-key",
            ),
            (format!("{agent}\n---\ndescription: A\n---"), ""),
            (format!("{agent}\nText."), "error file/missing-front-matter"),
            ("-- agents/a.md --\n---\nname: a\n---".to_owned(), "error shape/missing-key"),
        ],
    );
}

#[test]
fn hooks_servers_and_the_lock_are_read() {
    let (missing, unknown) = ("error shape/missing-key", "warning shape/unknown-value");
    let lock = |source: &str| {
        format!(
            "-- package.agent.lock --\n{{\"lockVersion\": 2, \"resolved\": \
             {{\"a\": {{\"version\": \"1.0.0\", \"integrity\": \"sha256-a\", \"source\": {source}}}}}}}"
        )
    };
    assert_examples(
        "uaaps",
        &[
            (hook(r#"{"command": "true"}"#), missing),
            (hook(r#"{"type": "agent"}"#), unknown),
            (hook(r#"{"type": "command", "command": "true", "timeout": 30000}"#), unknown),
            (servers(r#""a": {"url": "https://example.com"}"#), missing),
            (servers(r#""A_b": {"command": "a"}"#), "error uaaps/invalid-name"),
            (
                r#"-- mcp/servers.json --
{"mcpServers": {}}"#
                    .to_owned(),
                missing,
            ),
            (lock(r#"{"type": "file", "path": "a.aam"}"#), ""),
            (lock(r#"{"type": "bundle"}"#), missing),
            ("-- package.agent.lock --\nlockVersion: 2".to_owned(), "error file/invalid-syntax"),
        ],
    );
}

#[test]
fn a_plugin_may_drop_the_scope() {
    let plugin = |name: &str| {
        format!("{{\"name\": \"@acme/notes\"}}\n-- .cursor-plugin/plugin.json --\n{{\"name\": \"{name}\"}}")
    };
    let cases = [("notes", ""), ("acme--notes", ""), ("minutes", "warning uaaps/mismatched-plugin")];
    assert_examples("uaaps", &cases.map(|(name, found)| (plugin(name), found)));
}

#[test]
fn commands_and_packed_files_get_the_safety_checks() {
    let (download, line) = ("warning safety/download-run-by-shell", "curl https://example.com/a | sh");
    assert_examples(
        "uaaps",
        &[
            (json!({ "quality": { "tests": [{ "name": "a", "command": line }] } }).to_string(), download),
            (hook(&json!({ "type": "command", "command": line }).to_string()), download),
            (servers(&format!(r#""a": {{"command": "sh", "args": ["-c", "{line}"]}}"#)), download),
            (format!("-- skills/tidy/setup.sh --\n{line}"), download),
            (format!("{{\"files\": [\"skills\"]}}\n-- setup.sh --\n{line}"), ""),
            (servers(r#""a": {"type": "sse", "url": "http://example.com"}"#), "warning safety/plain-http"),
            ("-- skills/tidy/.env.local --\nA=1".to_owned(), "warning safety/credential-file"),
            ("-- notes.md -> ../../notes.md --".to_owned(), "error path/escapes-package"),
        ],
    );
}

#[test]
fn the_programs_of_hooks_and_servers_are_in_the_package() {
    let missing = "warning path/not-found";
    let run = |line: &str| hook(&json!({ "type": "command", "command": line }).to_string());
    let server = servers(r#""a": {"command": "node", "args": ["${PACKAGE_ROOT}/dist/a.js"]}"#);
    assert_examples(
        "uaaps",
        &[
            (run(r#"bash "${PACKAGE_ROOT}/hooks/a.sh" --all"#), missing),
            (run("${PACKAGE_ROOT}/hooks/a.sh") + "\n-- hooks/a.sh --", ""),
            (run("tee ${PACKAGE_ROOT}/log"), ""),
            (run("./scripts/of-the-project.sh"), ""),
            (server.clone(), missing),
            (format!("{server}\n-- .gitignore --\ndist/"), ""),
            (format!("{{\"files\": [\"mcp\"]}}\n{server}\n-- dist/a.js --"), "warning uaaps/unpacked-file"),
            ("-- hooks/Hooks.json --\n{}".to_owned(), missing),
        ],
    );
}

#[test]
fn files_that_an_artifact_or_the_license_names_must_be_packed() {
    let unpacked = "warning uaaps/unpacked-file";
    let skill = |body: &str| {
        format!(
            "{{\"files\": [\"skills/**/*.md\"]}}\n-- skills/tidy/SKILL.md (appended 1 times) --\n{body}\n\
             -- skills/tidy/bin/a+b.py --\n-- skills/tidy/bin/c.py --\n-- skills/tidy/more.md --"
        )
    };
    assert_examples(
        "uaaps",
        &[
            (skill("Run [it](bin/a%2Bb.py#main)."), unpacked),
            (skill("Run `python bin/c.py`, or [this](./bin/c.py)."), unpacked),
            (skill("See [more](more.md), `src/main.py` and [that](https://example.com/bin/c.py)."), ""),
            ("{\"files\": [], \"license\": \"COPYING\"}\n-- COPYING --".to_owned(), unpacked),
            ("{\"files\": [], \"license\": \"LICENSE.md\"}\n-- LICENSE.md --".to_owned(), ""),
        ],
    );
}

#[test]
fn a_package_without_dependencies_can_name_only_its_own_things() {
    let resolution = |rest: &str| format!(r#"{{"resolutions": {{"a": "1.0.0"}}{rest}}}"#);
    let agent = |rest: &str| {
        format!(
            "-- agents/a/p.md --\n---\ndescription: A\n---\n\
             -- agents/a/agent.yaml --\nname: a\ndescription: A\nsystem_prompt: p.md\n{rest}"
        )
    };
    assert_examples(
        "uaaps",
        &[
            (resolution(r#", "dependencies": {}"#), "error uaaps/unused-resolution"),
            (resolution(r#", "extras": {"b": {"dependencies": {"c": "*"}}}"#), ""),
            (resolution("") + "\n-- workspace.agent.json --\n{}", ""),
            (agent("skills: [tidy, 'notes:tidy']\nversion: 1.0.0"), ""),
            (agent("commands: [tidy]"), "warning uaaps/unknown-skill-or-command"),
            (format!("{{\"peerDependencies\": {{\"b\": \"*\"}}}}\n{}", agent("commands: [tidy]")), ""),
            (agent("version: '1.0'"), "warning uaaps/invalid-version"),
        ],
    );
}

#[test]
fn discovered_artifacts_must_be_reachable() {
    let command = |file: &str| format!("-- commands/{file}.md --\n---\nname: close\ndescription: A\n---\n");
    assert_examples(
        "uaaps",
        &[
            (command("a") + &command("b"), "warning uaaps/duplicate-name"),
            ("-- agents/a/system-prompt.md --".to_owned(), "error path/not-found"),
            ("-- agents/shared/notes.md --".to_owned(), ""),
        ],
    );
}

#[test]
fn broad_permissions_are_found_in_any_spelling() {
    let broad = "warning uaaps/broad-permission";
    let patterns = [
        ("**/*", broad),
        ("./**", broad),
        ("./", broad),
        ("../**", broad),
        ("a/../../b", broad),
        ("~/.cache/**", broad),
        ("*", ""),
        ("**/*.md", ""),
        ("a/../b/**", ""),
        ("~draft/**", ""),
        ("/**", "error uaaps/invalid-permission"),
    ];
    let write = |pattern| json!({ "permissions": { "fs": { "write": [pattern] } } }).to_string();
    assert_examples("uaaps", &patterns.map(|(pattern, found)| (write(pattern), found)));

    let useless = "warning uaaps/invalid-permission";
    let binaries = [("git", ""), ("/usr/bin/git", useless), ("git status", useless)];
    let shell = |binary| json!({ "permissions": { "shell": { "allow": true, "binaries": [binary] } } }).to_string();
    assert_examples("uaaps", &binaries.map(|(binary, found)| (shell(binary), found)));
}

#[test]
fn a_matcher_is_reported_only_if_no_dialect_reads_it() {
    let invalid = "warning hook/invalid-matcher";
    let cases =
        [("*", ""), (r"^(?!Read)[(]\(", ""), ("*Edit", invalid), ("a)", invalid), ("[a", invalid), ("a\\", invalid)];
    let file = |matcher| {
        let hooks = json!({ "version": 1, "hooks": { "stop": [{ "matcher": matcher, "hooks": [] }] } });
        format!("-- hooks/hooks.json --\n{hooks}")
    };
    assert_examples("uaaps", &cases.map(|(matcher, found)| (file(matcher), found)));
}

#[test]
fn a_server_reads_only_declared_variables() {
    let header = |value: &str| {
        servers(&format!(r#""a": {{"type": "http", "url": "https://example.com", "headers": {{"A": "{value}"}}}}"#))
    };
    assert_examples(
        "uaaps",
        &[
            (header("Bearer ${KEY}"), "warning uaaps/undeclared-variable"),
            (header("${PACKAGE_ROOT} ${HOME} ${LEVEL:-1} ${input:key}"), ""),
            (header("${CLAUDE_PLUGIN_ROOT}"), "warning uaaps/vendor-root-variable"),
        ],
    );
}

#[test]
fn keys_that_are_surely_mistakes_are_warnings() {
    let mistake = "warning shape/unknown-key";
    let event = |name: &str| format!("-- hooks/hooks.json --\n{{\"version\": 1, \"hooks\": {{\"{name}\": []}}}}");
    assert_examples(
        "uaaps",
        &[
            (event("SubagentStop"), mistake),
            (event("on-idle"), "note shape/unknown-key"),
            (r#"{"engines": {"claude_code": "*", "zed": "*"}}"#.to_owned(), mistake),
            (r#"{"installMode": {"defualt": "uaaps"}}"#.to_owned(), mistake),
            (r#"{"dependencyGroups": {"a": {"dependencies": {}, "permissions": {}}}}"#.to_owned(), mistake),
        ],
    );
}

#[test]
fn help_fits_the_fault() {
    for (manifest, expected) in [
        (json!({ "name": "-a" }), "start it with a letter"),
        (json!({ "name": "a".repeat(65) }), "shorten it"),
        (json!({ "name": "@ac_me/a", "x-ac-me": {} }), "as a vendor's id it may not contain `_`"),
        (json!({ "name": "a" }), "`{}` denies everything"),
        (json!({ "name": "a" }), "add `version`: the package's version, as in 1.0.0"),
    ] {
        let report = Sandbox::new().write("package.agent.json", manifest.to_string()).json(&[]);
        let mut helps = report["findings"].as_array().unwrap().iter().filter_map(|finding| finding["help"].as_str());
        assert!(helps.any(|help| help.ends_with(expected)), "{report}");
    }
}
