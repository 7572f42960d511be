//! Seraph packs with `schema_version: 2`.

use serde_json::{Value, json};

use crate::rules::{assert_examples, wording};
use crate::support::Sandbox;

/// SHA-256 of `test`.
const DIGEST: &str = "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08";

const PACK: &str = "\
schema_version: 2
id: acme.count
version: 1.0.0
publisher: { name: Acme }
compatibility: { seraph: '>=1' }
contributes: { skills: [skills/summarise.md] }
authority: { tools: [read_file] }
resources: { inference_priority: chat, max_inference_cost_microusd: 0 }
data_policy: {}
";

/// A valid pack in which `changes` replaces top-level keys. More files may follow the keys.
fn pack(changes: &str) -> String {
    format!("-- manifest.yaml --\n{PACK}-- manifest.yaml (excerpt) --\n{changes}")
}

fn without(key: &str) -> String {
    PACK.lines().filter(|line| !line.starts_with(key)).map(|line| format!("{line}\n")).collect()
}

#[test]
fn a_missing_key_is_one_error() {
    for line in PACK.lines() {
        let key = line.split(':').next().unwrap();
        let said = wording("seraph", &format!("-- manifest.yaml --\n{}", without(key)));
        assert!(said.starts_with(&format!("the required key `{key}` is missing")), "{said}");
    }
}

#[test]
fn a_mix_of_both_schemas_is_one_error() {
    assert_examples(
        "seraph",
        &[
            ("schema_version: 1".to_owned(), "error shape/unknown-key"),
            (pack("schema_version: 3"), "error shape/unknown-value"),
            (pack("trust: local"), "error shape/unknown-key"),
        ],
    );
}

#[test]
fn authority_must_be_consistent() {
    let invalid = "error seraph/invalid-authority";
    let online = "authority: { network: true }";
    let paid = "resources: { inference_priority: chat, max_inference_cost_microusd: 1 }";
    let egress = "data_policy: { egress: [api.example.com] }";
    assert_examples(
        "seraph",
        &[
            (pack(&[online, paid, egress].join("\n")), ""),
            (pack(&[online, paid].join("\n")), invalid),
            (pack(&[online, egress].join("\n")), invalid),
            (pack(egress), invalid),
            (pack("authority: { secrets: [a], approval: never }"), invalid),
            (pack("authority: { tools: [native.Run-Command] }"), invalid),
        ],
    );
}

#[test]
fn names_are_plain() {
    let invalid = "error seraph/invalid-reference";
    let priority = |name| pack(&format!("resources: {{ inference_priority: {name}, max_inference_cost_microusd: 0 }}"));
    let egress = |name| {
        pack(&format!(
            "authority: {{ network: true }}\ndata_policy: {{ egress: ['{name}'] }}\n\
             resources: {{ inference_priority: chat, max_inference_cost_microusd: 1 }}"
        ))
    };
    assert_examples(
        "seraph",
        &[
            (pack("authority: { filesystem: [' artifact_write ', notes/daily], secrets: ['vault:task_key'] }"), ""),
            (pack("authority: { filesystem: ['notes/*'] }"), invalid),
            (pack("authority: { filesystem: [notes] }"), invalid),
            (pack("authority: { filesystem: [notes/../keys] }"), invalid),
            (pack("authority: { secrets: [TASK-key] }"), invalid),
            (pack("policy_overlays: [_strict]"), invalid),
            (pack(&format!("policy_overlays: [{}]", "a".repeat(256))), ""),
            (pack(&format!("policy_overlays: [{}]", "a".repeat(257))), invalid),
            (egress("10.0.0.1:443"), ""),
            (egress("example.com:443"), invalid),
            (egress("https://example.com"), invalid),
            (priority("Scheduled-Goal"), ""),
            (priority("urgent"), "error shape/unknown-value"),
            (pack(&format!("id: {}", "a".repeat(128))), ""),
            (pack(&format!("id: {}", "a".repeat(129))), "error seraph/invalid-id"),
        ],
    );
}

#[test]
fn dependencies_and_signatures_need_digests() {
    let needs = |entries: &[&str]| {
        let entries: Vec<_> = entries.iter().map(|entry| format!("{{ {entry}, digest: {DIGEST} }}")).collect();
        pack(&format!("dependencies: [{}]", entries.join(", ")))
    };
    let checked = "state: integrity-checked, algorithm: seraph-sha256-v1";
    assert_examples(
        "seraph",
        &[
            (needs(&["id: a, version: '*'", "id: b, version: '>=1, <2'", "id: c, version: ''"]), ""),
            (needs(&["id: a, version: 1.0.0"]), "error seraph/invalid-range"),
            (needs(&["id: a", "id: a"]), "error seraph/invalid-dependency"),
            (needs(&["id: acme.count"]), "error seraph/invalid-dependency"),
            (pack(&format!("dependencies: [{{ id: a, digest: ' {DIGEST}' }}]")), "error seraph/invalid-digest"),
            (pack(&format!("signature: {{ {checked}, digest: {DIGEST} }}")), ""),
            (pack(&format!("signature: {{ {checked}, digest: ' ' }}")), "error shape/missing-key"),
            (pack("signature: { digest: abc }"), "error seraph/invalid-digest"),
        ],
    );
}

#[test]
fn paths_are_looked_up_as_written() {
    let invalid = "error seraph/invalid-contribution-path";
    let lists = |entries: &str| pack(&format!("contributes: {{ {entries} }}"));
    assert_examples(
        "seraph",
        &[
            (lists("skills: []"), "error seraph/missing-contribution"),
            (lists("skills: [skills/summarise.md, skills/summarise.md]"), ""),
            (lists("evals: [evals/a.json]"), "error path/not-found"),
            (lists("evals: [skills/summarise.md]"), invalid),
            (lists("skills: [skills//summarise.md]"), invalid),
            (lists("skills: [skills/brief]") + "\n-- skills/brief --", invalid),
            (
                lists("capabilities: [skills/summarise.md], skills: [skills/summarise.md]"),
                "error seraph/duplicate-contribution",
            ),
        ],
    );
    assert_eq!(
        wording("seraph", &lists("skills: [./skills/summarise.md]")),
        "`./skills/summarise.md` does not start with `skills/` | write `skills/summarise.md`, without the `./`"
    );
}

#[test]
fn unlisted_files_can_get_a_pack_refused() {
    let forbidden = "error seraph/forbidden-file";
    assert_examples(
        "seraph",
        &[
            (pack("-- docs/hooks.md --"), ""),
            (pack("-- docs/Hooks/a.md --\n-- docs/Hooks/b.md --"), forbidden),
            (pack("-- .gitignore --\nbuild/\n-- build/hooks/a.md --"), ""),
            (pack("-- README.md -> skills/summarise.md --"), forbidden),
            (pack("-- manifest.yml --\na: 1"), forbidden),
        ],
    );
}

#[test]
#[cfg(unix)]
fn executable_files_are_errors_unless_all_files_are() {
    use std::os::unix::fs::PermissionsExt;

    let sandbox = Sandbox::fixture("seraph/minimal");
    sandbox.write("manifest.yaml", PACK);
    let make_executable =
        |path| std::fs::set_permissions(sandbox.path(path), PermissionsExt::from_mode(0o755)).unwrap();
    make_executable("skills/summarise.md");
    assert_eq!(sandbox.findings(&[]), ["error seraph/forbidden-file manifest.yaml:1"]);
    make_executable("manifest.yaml");
    assert_eq!(sandbox.findings(&[]), ["warning seraph/forbidden-file manifest.yaml:1"]);
}

/// The fixture with an adapter, with `changes` in its descriptor.
fn adapter(changes: &Value) -> Sandbox {
    let sandbox = Sandbox::fixture("seraph/adapter");
    let mut descriptor: serde_json::Map<_, _> = serde_json::from_str(&sandbox.read("adapters/adapter.json")).unwrap();
    descriptor.extend(changes.as_object().unwrap().clone());
    sandbox.write("adapters/adapter.json", Value::Object(descriptor).to_string());
    sandbox
}

fn messages(sandbox: &Sandbox) -> Vec<String> {
    let report = sandbox.json(&[]);
    report["findings"].as_array().unwrap().iter().map(|found| found["message"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn an_adapter_must_match_its_descriptor() {
    let short = json!({ "type": "string", "minLength": 0, "maxLength": 1 });
    for (changes, expected) in [
        (json!({ "code_sha256": DIGEST }), "`code_sha256` is not the digest of `adapter.py`"),
        (json!({ "input_schema_sha256": DIGEST }), "`input_schema_sha256` is not the digest of `input_schema`"),
        (json!({ "capability_id": "rows" }), "`capability_id` must be `pack.acme.count.rows.v1`"),
        (json!({ "no_learning": false }), "`no_learning` must be `true`"),
        (
            json!({ "input_schema": { "type": "integer" } }),
            "this schema needs the whole numbers `minimum` and `maximum`",
        ),
        (
            json!({ "input_schema": { "type": "null", "title": "A" } }),
            "Seraph refuses `title` in a schema of type `null`",
        ),
        (
            json!({ "input_schema": { "type": "array", "minItems": 0, "maxItems": 1, "items": short, "const": ["é"] } }),
            "this value is above its schema's `maxLength` of 1",
        ),
    ] {
        assert_eq!(messages(&adapter(&changes)), [expected]);
    }
}

#[test]
fn an_adapter_fixes_the_evals_and_the_authority() {
    let sandbox = adapter(&json!({}));
    sandbox.write("evals/two.json", r#"{ "input": { "rows": [] }, "output": "none" }"#);
    assert_eq!(messages(&sandbox), ["this is a string, and its schema has the type `integer`"]);

    let sandbox = adapter(&json!({}));
    sandbox.write("manifest.yaml", sandbox.read("manifest.yaml").replace("approval: always", "approval: never"));
    assert_eq!(messages(&sandbox), ["in a pack with an adapter, `authority.approval` must be `always`"]);

    let sandbox = adapter(&json!({}));
    for number in 0..29 {
        sandbox.write(&format!("docs/{number}.md"), "");
    }
    assert_eq!(messages(&sandbox), ["this pack has 33 files; a pack with an adapter may have 32"]);
}
