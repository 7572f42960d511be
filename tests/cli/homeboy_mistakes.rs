//! What Homeboy loads and then gets wrong, and where its versions disagree.

use serde_json::{Value, json};

use crate::rules::{assert_examples, wording};

const MISSING_FILE: &str = "warning path/not-found";

fn assert_keys(cases: &[(Value, &str)]) {
    let examples: Vec<_> = cases.iter().map(|(keys, expected)| (keys.to_string(), *expected)).collect();
    assert_examples("homeboy", &examples);
}

fn said_of(keys: &Value) -> String {
    wording("homeboy", &keys.to_string())
}

#[test]
fn the_programs_of_the_runtime_must_exist() {
    let runtime = |keys: Value| json!({ "executable": { "runtime": keys } });
    let run_entrypoint = "python3 {{extension_path}}/{{entrypoint}}";
    assert_keys(&[
        (runtime(json!({ "setup_command": "bash scripts/setup.sh" })), MISSING_FILE),
        (runtime(json!({ "setup_command": "{{extension_path}}/setup" })), MISSING_FILE),
        (runtime(json!({ "setup_command": "cd tool && ./configure" })), ""),
        (runtime(json!({ "setup_command": "python3 -m venv .venv" })), ""),
        (runtime(json!({ "setup_command": "make", "ready_check": "./tool --version" })), ""),
        (runtime(json!({ "ready_check": "./tool --version" })), MISSING_FILE),
        (runtime(json!({ "run_command": run_entrypoint, "entrypoint": "main.py" })), MISSING_FILE),
        (runtime(json!({ "run_command": run_entrypoint, "entrypoint": "zig.json" })), ""),
        (runtime(json!({ "run_command": "python3 -m {{entrypoint}}", "entrypoint": "tool" })), ""),
        (runtime(json!({ "run_command": run_entrypoint })), "warning shape/missing-key"),
    ]);
}

#[test]
fn actions_name_scripts_and_release_steps() {
    let action = |id: &str, command: &str| json!({ "actions": [{ "id": id, "label": "A", "type": "command", "command": command }] });
    assert_keys(&[
        (action("sync", "scripts/sync.sh"), MISSING_FILE),
        (action("sync", "rsync -a src/ out/"), ""),
        (action("release.publsh", "gh release create"), "warning homeboy/ineffective-action"),
        (action("release.announce", "gh release create"), "note homeboy/ineffective-action"),
    ]);
}

#[test]
fn patterns_that_cannot_match() {
    let unmatchable = "warning homeboy/unmatchable-pattern";
    let header = |key: &str, value: &str| {
        let header = json!({ key: value, "contains": "Name:" });
        json!({ "deploy": { "archive_install": [{ "path_pattern": "/a/", "required_header": header }] } })
    };
    let test_file = |pattern: &str| json!({ "audit": { "test_mapping": { "source_dirs": [], "test_dirs": [], "test_file_pattern": pattern } } });
    assert_keys(&[
        (header("file", "src/main.php"), ""),
        (header("file", "/main.php"), unmatchable),
        (header("file_glob", "*.php"), ""),
        (header("file_glob", "src/*.php"), unmatchable),
        (json!({ "deploy": { "verifications": [{ "path_pattern": "*/a" }] } }), unmatchable),
        (json!({ "provides": { "discovery_markers": [{ "any": ["*.{c,h}"] }] } }), "warning homeboy/invalid-marker"),
        (test_file("spec/{name}.{ext}"), ""),
        (test_file("spec/{{name}}.zig"), "warning homeboy/unknown-placeholder"),
        (json!({ "structured_sidecars": { "test.result": true } }), "warning shape/unknown-key"),
        (json!({ "structured_sidecars": { "rust.results": true } }), ""),
    ]);
}

#[test]
fn detectors_are_typed() {
    let missing = "error shape/missing-key";
    let rules = |keys: Value| json!({ "audit": { "detector_rules": keys } });
    let detector = |detector_type: &str| {
        rules(json!({ "requested_detectors": [{
            "id": "a", "kind": "b", "type": detector_type, "pattern": "c", "description": "D", "suggestion": "E",
        }] }))
    };
    assert_keys(&[
        (detector("regex"), ""),
        (detector("required_regex"), missing),
        (detector("glob"), "error homeboy/unknown-detector-type"),
        (rules(json!({ "convention_tag_globs": [{ "globs": [] }] })), missing),
        (rules(json!({ "duplication_detector": { "trivial_calls": "len" } })), "error shape/wrong-type"),
    ]);
}

#[test]
fn a_list_that_loads_by_position_is_a_warning() {
    let loads = "warning shape/wrong-type";
    let refused = "error shape/wrong-type";
    assert_keys(&[
        (json!({ "lint": ["lint.sh"] }), loads),
        (json!({ "lint": [null, []] }), loads),
        (json!({ "lint": ["a.sh", "b.sh"] }), refused),
        (json!({ "lint": [] }), refused),
        (json!({ "runtime": { "runtimes": { "node": ["20"] } } }), loads),
        (json!({ "executable": ["run.sh"] }), refused),
    ]);
}

#[test]
fn keys_of_later_versions_are_known_and_their_faults_are_warnings() {
    let command = json!(["tool", "list"]);
    let timeout = |seconds: Value| json!({ "executable": { "runtime": { "setup_timeout_seconds": seconds } } });
    assert_keys(&[
        (timeout(json!(600)), ""),
        (timeout(json!("600")), "warning shape/wrong-type"),
        (json!({ "external_storage_retention": { "providers": [{ "id": "a", "command": command }] } }), ""),
        (json!({ "external_check_detail_resolvers": [{ "provider": "a", "command": command }] }), ""),
        (json!({ "recipe_run_providers": [{ "id": "a", "version": "1", "executable": "b", "command": command }] }), ""),
        (json!({ "deployment_providers": [{ "id": "a", "command": "deploy" }] }), ""),
        (json!({ "deployment_providers": [{ "id": "a" }] }), "warning shape/missing-key"),
        (json!({ "hooks": { "post:deploy:project": ["true"] } }), "warning homeboy/unknown-hook-event"),
    ]);
    for keys in [timeout(json!("600")), json!({ "deployment_providers": {} }), json!({ "hooks": { "pre:deploy": [] } })]
    {
        assert!(said_of(&keys).contains("later versions refuse the manifest"), "{keys}");
    }
}

#[test]
fn help_leads_to_a_manifest_that_works() {
    assert_eq!(
        said_of(&json!({ "runtimes": { "node": { "version": "20" } } })),
        "Homeboy ignores the key `runtimes` | `runtimes` belongs under `runtime`"
    );
    assert_eq!(
        said_of(&json!({ "lint": { "findings_schema_version": "1" } })),
        "Homeboy ignores `findings_schema_version`, which declares no sidecar | \
         declare it as `schema_version` under `structured_sidecars`"
    );
    assert_eq!(
        said_of(&json!({ "platform": { "database": { "engine": "mysql" } } })),
        "Homeboy ignores the key `engine` | the only key that Homeboy reads here is `cli`"
    );
}
