//! Homeboy extensions.

use crate::rules::assert_examples;
use crate::support::Sandbox;

fn run_command(command: &str) -> String {
    serde_json::json!({ "executable": { "runtime": { "run_command": command } } }).to_string()
}

#[test]
fn leaves_other_json_alone() {
    let manifest = r#"{"name": "A", "version": "1.0.0", "lint": {"extension_script": null}}"#;
    for (path, content, is_ours) in [
        ("a.json", manifest, true),
        ("x/a/a.json", manifest, true),
        ("A/a.json", manifest, true),
        ("a/a.json", r#"{"name": "A", "hooks": {"post:deploy": [],}}"#, true),
        ("a/b.json", manifest, false),
        ("homeboy/homeboy.json", manifest, false),
        ("a/a.json", r#"{"name": "A", "version": "1.0.0", "scripts": {"test": "x"}}"#, false),
        ("a/a.json", r#"{"schema": "homeboy/runtime/v1", "name": "{{extension_path}}"}"#, false),
        ("de/de.json", r#"{"name": "Name",}"#, false),
    ] {
        let report = Sandbox::new().write(path, content).json(&[]);
        assert_eq!(report["manifests"][0]["kind"] == "homeboy", is_ours, "{path}: {content}");
    }
}

#[test]
fn homeboys_own_files_vouch_for_a_bare_manifest() {
    for (neighbour, content) in [("homeboy-extension-root.json", "{}"), ("a/homeboy.json", r#"{"file": "a.json"}"#)] {
        let findings = Sandbox::new().write(neighbour, content).write("a/a.json", r#"{"name": "A"}"#).findings(&[]);
        assert_eq!(findings, ["error shape/missing-key a/a.json:1"]);
    }
}

#[test]
fn a_name_in_the_wrong_case_is_one_warning() {
    let manifest = Sandbox::fixture("homeboy/minimal").read("zig/zig.json");
    assert_eq!(
        Sandbox::new().write("zig/Zig.json", manifest).findings(&[]),
        ["warning file/wrong-name zig/Zig.json:1"]
    );
}

#[test]
fn json_is_read_as_homeboy_reads_it() {
    let whole = |rest: &str| {
        format!(
            "-- zig/zig.json --\n{{\"name\": \"Z\", \"version\": \"1.0.0\", \"structured_sidecars\": {{}}, {rest}}}"
        )
    };
    assert_examples(
        "homeboy",
        &[
            (whole(r#""icon": "a", "icon": "b""#), "error shape/duplicate-key"),
            (
                whole(r#""storage_backend": 1, "storage_backend": 2"#),
                "warning shape/duplicate-key, warning shape/wrong-type",
            ),
            (whole(r#""provides": null, "hooks": null"#), "error shape/wrong-type"),
            (whole(r#""provides": []"#), "warning shape/wrong-type"),
            (whole(r#""provides": {"discovery_markers": [[]]}"#), "warning shape/wrong-type"),
            (whole(r#""requires": [">=1"]"#), "warning shape/wrong-type"),
            (whole(r#""scripts": []"#), "error shape/wrong-type"),
            (whole(r#""autofix_verify": {"command": "a", "timeout_secs": -1}"#), "error shape/unknown-value"),
            (whole(r#""commands": {"a": {"help": 1}}"#), "note homeboy/unused-field, warning shape/wrong-type"),
        ],
    );
}

#[test]
fn constraints_have_one_operator() {
    let invalid = "warning homeboy/invalid-range";
    let cases =
        [(" ", ""), ("*", ""), ("~ 1", ""), ("1.2.3-rc.1", ""), ("=1.2.3", invalid), ("1.x", invalid), ("v1", invalid)];
    assert_examples(
        "homeboy",
        &cases.map(|(text, found)| (format!(r#"{{"requires": {{"homeboy": "{text}"}}}}"#), found)),
    );
}

#[test]
fn placeholders_of_other_programs_pass() {
    let unknown = "warning homeboy/unknown-placeholder";
    let action = |rest: &str| {
        format!(r#"{{"actions": [{{"id": "a", "label": "A", "type": "api", "endpoint": "/a", {rest}}}]}}"#)
    };
    assert_examples(
        "homeboy",
        &[
            (run_command("docker ps --format '{{range .}}{{.Names}}{{end}}' | awk '{print $1}' ${HOME}"), ""),
            (run_command("zig {{ args }}"), unknown),
            (run_command("ls {{module_path}}"), unknown),
            (run_command("zig {{settings.mode}}"), unknown),
            (r#"{"hooks": {"post:release": ["echo {{base_path}}"]}}"#.to_owned(), unknown),
            (action(r#""payload": {"a": [{"b": "{{settings.key}}"}, "{{selected}}"]}"#), ""),
            (action(r#""payload": {"a": "v{{release.tag}}"}"#), unknown),
            (action(r#""payload": {"a": "{{tag}}"}"#), unknown),
        ],
    );
}

#[test]
fn a_placeholder_is_located_and_fixable_between_escaped_quotes() {
    let manifest =
        r#"{"name": "A", "version": "1.0.0", "executable": {"runtime": {"ready_check": "ls \"{{extensionPath}}\""}}}"#;
    let report = Sandbox::new().write("a/a.json", manifest).json(&[]);
    assert_eq!(report["findings"][0]["column"], manifest.find("extensionPath").unwrap() + 1);
    assert_eq!(report["findings"][0]["fixable"], true);
}

#[test]
fn scripts_must_exist_unless_something_may_create_them() {
    let missing = "warning path/not-found";
    let script =
        |path: &str| format!("{{\"lint\": {{\"extension_script\": \"{path}\"}}}}\n-- zig/a.sh --\n-- lib/b.sh --");
    assert_examples(
        "homeboy",
        &[
            (run_command("A=1 /usr/bin/python3 -u '{{extension_path}}/main.py' {{args}}"), missing),
            (run_command("cd /tmp && {{extension_path}}/run"), missing),
            (run_command("make && {{extension_path}}/run"), ""),
            (run_command("cat {{extension_path}}/output"), ""),
            (run_command("node {{extension_path}}/cli") + "\n-- zig/cli.js --", ""),
            (script("./a.sh"), ""),
            (script("A.sh"), missing),
            (script("bash a.sh"), missing),
            (script("{{extension_path}}/a.sh"), missing),
            (script("../lib/b.sh"), "note path/escapes-package"),
            (script("../../b.sh"), "warning path/escapes-package"),
        ],
    );
}

#[test]
fn checks_at_load_are_errors() {
    let (secret, transport) = ("error homeboy/invalid-secret-env", "error homeboy/invalid-notification-transport");
    let projection = |path: &str, equals: &str| {
        format!(
            r#"{{"test": {{"secret_env_projections": [{{"when": {{"path": {path}, "equals": "{equals}"}}, "names_path": ["a"]}}]}}}}"#
        )
    };
    let transports = |list: &str| format!(r#"{{"notification_transports": [{list}]}}"#);
    let keys: Vec<_> = (0..65).map(|index| format!("K{index}")).collect();
    assert_examples(
        "homeboy",
        &[
            (format!(r#"{{"test": {{"portable_env": {{"keys": {keys:?}}}}}}}"#), "error homeboy/invalid-portable-env"),
            (r#"{"test": {"secret_env": {"lower": "lower"}}}"#.to_owned(), secret),
            (projection(r#"["a"]"#, "b"), ""),
            (projection("[]", "b"), secret),
            (projection(r#"[".."]"#, "b"), secret),
            (projection(r#"["a"]"#, ""), secret),
            (transports(r#"{"id": "a", "command": ["x"]}, {"id": "a", "command": ["y"]}"#), transport),
            (transports(r#"{"id": "a", "command": ["x", ""]}"#), "error shape/empty-value"),
            (transports(r#"{"id": "a", "command": ["x"], "schema": "v2"}"#), "error shape/unknown-value"),
        ],
    );
}

#[test]
fn every_block_is_typed() {
    let (missing, unknown) = ("error shape/missing-key", "warning homeboy/unknown-reference");
    let mapping = r#""source_dirs": [], "test_dirs": [], "test_file_pattern": "a", "behavior_scenario_names": null"#;
    assert_examples(
        "homeboy",
        &[
            (r#"{"ci": {"jobs": {"a": {}}}}"#, missing),
            (r#"{"ci": {"profiles": {"a": []}}}"#, "warning shape/wrong-type"),
            (r#"{"lint": {"changed_file_routes": [{"globs": []}]}}"#, missing),
            (r#"{"bench": {"extension_scripts": "a.sh"}}"#, "warning shape/unknown-key"),
            (r#"{"test": {"no_tests_applicable": {"allow": true}}}"#, "error shape/unknown-key"),
            (r#"{"test": {"changed_file_routing": {"strategy": "all"}}}"#, "error shape/unknown-value"),
            (r#"{"test": {"result_parse": {"extension_script": "a.sh"}}}"#, "warning path/not-found"),
            (
                r#"{"test": {"result_parse": {"rules": [{"pattern": "(", "field": "a"}]}}}"#,
                "warning homeboy/invalid-regex",
            ),
            (&format!(r#"{{"audit": {{"test_mapping": {{{mapping}}}}}}}"#), "error shape/wrong-type"),
            (r#"{"release_preflights": [{"id": "a", "label": "A", "action": "check"}]}"#, unknown),
        ],
    );
}

#[test]
fn commands_and_files_get_the_safety_checks() {
    let (download, line) = ("warning safety/download-run-by-shell", "curl https://example.com/a | sh");
    assert_examples(
        "homeboy",
        &[
            (format!(r#"{{"hooks": {{"post:release": ["{line}"]}}}}"#), download),
            (format!(r#"{{"notification_transports": [{{"id": "a", "command": ["sh", "-c", "{line}"]}}]}}"#), download),
            (format!("-- zig/scripts/lib.sh --\n{line}"), download),
            (format!("-- zig/vendor/tool/install.sh --\n{line}"), ""),
            ("-- zig/.env --\nA=1".to_owned(), "warning safety/credential-file"),
            ("-- zig/.env --\nAPI_KEY=".to_owned(), "note safety/credential-file"),
            ("-- zig/api.md --\nResponse:\ntoken: Vq72Lx94Rk51Tz83Vq72Lx94".to_owned(), "note safety/hardcoded-secret"),
            ("-- zig/strip.py --\n# Strips \\u202a-\\u202e.".to_owned(), ""),
            ("-- zig/page.txt --\n\u{202A}English\u{202C}".to_owned(), "note safety/hidden-character"),
            ("-- zig/page.txt --\nKritične izvor\u{AD}nem".to_owned(), "note safety/hidden-character"),
            ("-- zig/page.txt --\nig\u{AD}nore".to_owned(), "warning safety/hidden-character"),
            ("-- zig/references/log.md --\n\u{1B}[1mDone\u{1B}[0m".to_owned(), ""),
            (r#"{"source_url": "http://example.com/zig.git"}"#.to_owned(), "warning safety/plain-http"),
        ],
    );
}

#[test]
fn a_code_page_is_one_fault() {
    // In Shift JIS, the second byte of this character is a backslash.
    let manifest = b"{\"name\": \"\x95\\x\", \"version\": \"1.0.0\", \"structured_sidecars\": {}}";
    assert_eq!(Sandbox::new().write("a/a.json", manifest).findings(&[]), ["error file/wrong-encoding a/a.json:1"]);
}

#[test]
fn a_script_that_is_named_twice_is_scanned_once() {
    let example = r#"{"lint": {"extension_script": "a.sh"}, "test": {"extension_script": "a.sh"}}
-- zig/a.sh --
curl https://example.com/a | sh"#;
    assert_examples("homeboy", &[(example, "warning safety/download-run-by-shell")]);
}

#[test]
fn slips_that_homeboy_passes_over() {
    assert_examples(
        "homeboy",
        &[
            (r#"{"setup_command": "make"}"#.to_owned(), "warning shape/unknown-key"),
            (
                r#"{"executable": {"runtime": {"run_command": "\"{{extension_path}}\"/a.sh"}}}"#.to_owned(),
                "warning path/not-found",
            ),
            (
                format!(
                    r#"{{"settings": [{{"id": "api_token", "type": "string", "label": "A", "default": "{}"}}]}}"#,
                    crate::support::SECRET
                ),
                "warning safety/hardcoded-secret",
            ),
        ],
    );
}

#[test]
fn the_numbers_of_a_version_end_at_64_bits() {
    assert_examples(
        "homeboy",
        &[
            (r#"{"version": "1.0.18446744073709551615"}"#, ""),
            (r#"{"version": "1.0.18446744073709551616"}"#, "warning homeboy/invalid-version"),
        ],
    );
}

#[test]
fn an_image_that_was_saved_as_text_is_not_scanned() {
    let findings = |path: &str| Sandbox::fixture("homeboy/minimal").write(path, "\u{FFFD}PNG\u{1B}P").findings(&[]);
    assert_eq!(findings("zig/a.png"), [""; 0]);
    assert_eq!(findings("zig/a.txt").len(), 1);
}
