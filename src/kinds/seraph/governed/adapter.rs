//! A pack that brings Python code. Seraph fixes nearly all of its descriptor and its authority.

use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::adapter_schema::{self, Fault};
use super::authority;
use crate::check::Context;
use crate::files::{MANIFEST_LIMIT, Source, Span};
use crate::finding::{Basis, rule};
use crate::shape::*;
use crate::text::to_hex;
use crate::tree::{Node, Str, Syntax};

rule! {
    /// A pack of schema 2 may bring one Python program, `adapter.py`, described by
    /// `adapters/adapter.json`. Seraph refuses it at review unless the descriptor has the current
    /// SHA-256 digests of the code and of both schemas, the schemas bound every value, the evals fit
    /// the schemas, and the manifest asks for exactly the authority of the sandbox.
    INVALID_ADAPTER = "seraph/invalid-adapter", Refused, "An adapter does not match its descriptor or its sandbox",
    bad: r#"
        -- count/manifest.yaml --
        schema_version: 2
        id: acme.count
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [pack.acme.count.rows.v1], adapters: [adapters/adapter.json] }
        authority: { tools: [isolated_json_adapter], filesystem: [workspace_read, workspace_write], approval: always }
        resources:
          { inference_priority: chat, max_inference_cost_microusd: 0, max_runtime_seconds: 10, max_artifact_bytes: 65536 }
        data_policy: { classes: [internal] }
        -- count/adapters/adapter.json --
        { "schema_version": 1, "adapter_id": "rows", "capability_id": "pack.acme.count.rows.v1",
          "display_name": "Count", "summary": "Counts rows.", "capability_version": "1",
          "executor": "isolated-json-v1", "profile": "json-python-bwrap-v1", "profile_contract_version": 1,
          "code_entry": "adapter.py",
          "code_sha256": "01d950c0307947fb2f7f7b96593a5dae7ba75fab15e3e1b4e314d181afc68e6b",
          "input_schema": { "type": "null" }, "output_schema": { "type": "null" },
          "input_schema_sha256": "bcde375ebd4cbacf651311181173836b169d5a360c6ac158c6a2cdaf49be3f61",
          "output_schema_sha256": "bcde375ebd4cbacf651311181173836b169d5a360c6ac158c6a2cdaf49be3f61",
          "resources": { "cpu_seconds": 2, "address_space_bytes": 134217728, "wall_seconds": 10, "processes": 1,
            "stdout_bytes": 8192, "stderr_bytes": 8192, "file_descriptors": 64, "input_bytes": 32768, "output_bytes": 65536 },
          "output_content_type": "application/json", "data_class": "internal", "no_learning": true }
        -- count/adapter.py --
        rows = 2"#,
    good: r#"
        -- count/manifest.yaml --
        schema_version: 2
        id: acme.count
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [pack.acme.count.rows.v1], adapters: [adapters/adapter.json] }
        authority: { tools: [isolated_json_adapter], filesystem: [workspace_read, workspace_write], approval: always }
        resources:
          { inference_priority: chat, max_inference_cost_microusd: 0, max_runtime_seconds: 10, max_artifact_bytes: 65536 }
        data_policy: { classes: [internal] }
        -- count/adapters/adapter.json --
        { "schema_version": 1, "adapter_id": "rows", "capability_id": "pack.acme.count.rows.v1",
          "display_name": "Count", "summary": "Counts rows.", "capability_version": "1",
          "executor": "isolated-json-v1", "profile": "json-python-bwrap-v1", "profile_contract_version": 1,
          "code_entry": "adapter.py",
          "code_sha256": "01d950c0307947fb2f7f7b96593a5dae7ba75fab15e3e1b4e314d181afc68e6b",
          "input_schema": { "type": "null" }, "output_schema": { "type": "null" },
          "input_schema_sha256": "bcde375ebd4cbacf651311181173836b169d5a360c6ac158c6a2cdaf49be3f61",
          "output_schema_sha256": "bcde375ebd4cbacf651311181173836b169d5a360c6ac158c6a2cdaf49be3f61",
          "resources": { "cpu_seconds": 2, "address_space_bytes": 134217728, "wall_seconds": 10, "processes": 1,
            "stdout_bytes": 8192, "stderr_bytes": 8192, "file_descriptors": 64, "input_bytes": 32768, "output_bytes": 65536 },
          "output_content_type": "application/json", "data_class": "internal", "no_learning": true }
        -- count/adapter.py --
        rows = 1"#;
}

const DESCRIPTOR_PATH: &str = "adapters/adapter.json";
const CODE_PATH: &str = "adapter.py";
const LARGEST_DESCRIPTOR: u64 = 32_768;
const LARGEST_CODE: u64 = 32_768;
const LARGEST_EVAL: u64 = 98_304;
const MOST_EVALS: usize = 3;

const fn strict_json(root: Shape) -> Table {
    Table {
        tool: "Seraph",
        root,
        basis: Basis::Refused,
        null: Null::Value,
        repeated_field: Basis::Refused,
        repeated_key: Basis::Refused,
    }
}

const fn exactly(number: i128) -> Shape {
    integer(number, number)
}

static DESCRIPTOR: Table = strict_json(closed(&[
    required("schema_version", exactly(1), "Always 1."),
    required("adapter_id", STRING.with_string_rule(adapter_id), "The adapter's name within the pack."),
    required("capability_id", STRING, "Always pack.PACK_ID.ADAPTER_ID.v1."),
    required(
        "display_name",
        STRING.non_empty().with_string_rule(|text, cx| limit_length(text, 128, cx)),
        "The display name.",
    ),
    required(
        "summary",
        STRING.non_empty().with_string_rule(|text, cx| limit_length(text, 512, cx)),
        "What the adapter does.",
    ),
    required("capability_version", one_of(&["1"]), "Always the string 1."),
    required("executor", one_of(&["isolated-json-v1"]), "Always isolated-json-v1."),
    required("profile", one_of(&["json-python-bwrap-v1"]), "Always json-python-bwrap-v1."),
    required("profile_contract_version", exactly(1), "Always 1."),
    required("code_entry", one_of(&[CODE_PATH]), "Always adapter.py."),
    required("code_sha256", STRING, "The SHA-256 digest of adapter.py."),
    required("input_schema", map(&ANY), "The schema of the input."),
    required("output_schema", map(&ANY), "The schema of the output."),
    required("input_schema_sha256", STRING, "The SHA-256 digest of the input's schema."),
    required("output_schema_sha256", STRING, "The SHA-256 digest of the output's schema."),
    required("resources", RESOURCES, "The limits of the sandbox, which are fixed."),
    required("output_content_type", one_of(&["application/json"]), "Always application/json."),
    required("data_class", one_of(&["internal"]), "Always internal."),
    required("no_learning", BOOL.with_rule(no_learning), "Always true."),
]));

const RESOURCES: Shape = closed(&[
    required("cpu_seconds", exactly(2), "Always 2."),
    required("address_space_bytes", exactly(134_217_728), "Always 134217728."),
    required("wall_seconds", exactly(10), "Always 10."),
    required("processes", exactly(1), "Always 1."),
    required("stdout_bytes", exactly(8192), "Always 8192."),
    required("stderr_bytes", exactly(8192), "Always 8192."),
    required("file_descriptors", exactly(64), "Always 64."),
    required("input_bytes", exactly(32_768), "Always 32768."),
    required("output_bytes", exactly(65_536), "Always 65536."),
]);

static EVAL: Table = strict_json(closed(&[
    required("input", ANY, "An input for the adapter."),
    required("output", ANY, "The output that it should give."),
]));

pub fn check(manifest: &Node, cx: &mut Context<'_>) {
    let contributes = &manifest["contributes"];
    let adapters = texts(&contributes["adapters"]);
    let Some(&first) = adapters.first() else { return };
    if let Some(&other) = adapters.iter().find(|path| path.trim_start_matches("./") != DESCRIPTOR_PATH) {
        cx.report(&INVALID_ADAPTER, other, format!("a pack can have only one adapter, at `{DESCRIPTOR_PATH}`"));
        return;
    }
    check_sandbox(manifest, first.span, cx);

    let Some((source, descriptor)) = read_json(first, LARGEST_DESCRIPTOR, &DESCRIPTOR, cx) else { return };
    check_capability(manifest, &source, &descriptor, cx);
    let has_sound_schemas = cx.in_file(&source, |cx| {
        check_code(&descriptor, cx);
        let input_is_sound = check_schema(&descriptor, "input_schema", cx);
        let output_is_sound = check_schema(&descriptor, "output_schema", cx);
        input_is_sound && output_is_sound
    });

    let evals = texts(&contributes["evals"]);
    if let Some(&extra) = evals.get(MOST_EVALS) {
        cx.report(&INVALID_ADAPTER, extra, format!("a pack with an adapter may list at most {MOST_EVALS} evals"));
    } else if has_sound_schemas {
        evals.into_iter().for_each(|path| check_eval(path, &descriptor, cx));
    }
}

/// The entries of a list as Seraph keeps them: trimmed, and each only once.
fn texts(list: &Node) -> Vec<Str<'_>> {
    let mut seen = std::collections::HashSet::new();
    list.items().iter().filter_map(Node::as_text).filter(|text| seen.insert(text.text)).collect()
}

fn lists_exactly(list: &Node, expected: &[&str]) -> bool {
    texts(list).iter().map(|text| text.text).eq(expected.iter().copied())
}

/// The manifest must ask for what the sandbox gives, and no more. A setting that it lacks is
/// reported at `adapter`.
fn check_sandbox(manifest: &Node, adapter: Span, cx: &mut Context<'_>) {
    let mut demand = |path: &str, expected: &str, holds: &dyn Fn(&Node) -> bool| {
        let (block, key) = path.split_once('.').map_or((manifest, path), |(block, key)| (&manifest[block], key));
        if block.is_map() && !holds(&block[key]) {
            let at = block.entry(key).map_or(adapter, |entry| entry.key.span);
            cx.report(&INVALID_ADAPTER, at, format!("in a pack with an adapter, `{path}` must be {expected}"))
                .subject(path);
        }
    };
    for path in ["dependencies", "policy_overlays", "authority.secrets", "data_policy.egress"] {
        demand(path, "empty", &Node::is_falsy);
    }
    let lists: [(&str, &[&str]); 3] = [
        ("authority.tools", &["isolated_json_adapter"]),
        ("authority.filesystem", &["workspace_read", "workspace_write"]),
        ("data_policy.classes", &["internal"]),
    ];
    for (path, expected) in lists {
        demand(path, &format!("`[{}]`", expected.join(", ")), &|list| lists_exactly(list, expected));
    }
    let numbers = [
        ("resources.max_runtime_seconds", 10),
        ("resources.max_artifact_bytes", 65_536),
        ("resources.max_inference_cost_microusd", 0),
    ];
    for (path, expected) in numbers {
        demand(path, &expected.to_string(), &|number| number.as_int() == Some(expected));
    }
    demand("authority.network", "`false`", &Node::is_falsy);
    demand("authority.approval", "`always`", &|when| when.as_text().is_some_and(|when| when.text == "always"));
    demand("resources.inference_priority", "`interactive_chat`", &|priority| {
        let name = priority.as_str().map(|name| authority::normalised(&name));
        matches!(name.as_deref(), Some("interactive_chat" | "interactive" | "chat" | "onboarding"))
    });
}

/// A listed JSON file, checked against `table`. One that is missing has been reported already.
fn read_json(listed: Str<'_>, largest: u64, table: &Table, cx: &mut Context<'_>) -> Option<(Arc<Source>, Node)> {
    let path = cx.folder.join(&listed).filter(|path| path.is_within(&cx.folder))?;
    if cx.repo.size(&path)? > largest {
        cx.report(&INVALID_ADAPTER, listed, format!("`{listed}` is larger than Seraph's limit of {largest} bytes"));
        return None;
    }
    let source = cx.read(&path, MANIFEST_LIMIT, listed)?;
    let root = cx.in_file(&source, |cx| {
        cx.refuse_bom(Basis::Refused);
        let root = cx.parse(Syntax::Json, Basis::Refused)?.root;
        table.check(&root, cx).is_sound.then_some(root)
    })?;
    Some((source, root))
}

fn check_capability(manifest: &Node, source: &Arc<Source>, descriptor: &Node, cx: &mut Context<'_>) {
    let (Some(pack), Some(adapter)) = (manifest["id"].as_text(), descriptor["adapter_id"].as_str()) else { return };
    let expected = format!("pack.{pack}.{adapter}.v1");
    let help = "the id is made of the pack's `id` and the descriptor's `adapter_id`";
    let contributes = &manifest["contributes"];
    if !lists_exactly(&contributes["capabilities"], &[&expected]) {
        let at = contributes.entry("capabilities").map_or(manifest.key_span("contributes"), |entry| entry.key.span);
        cx.report(&INVALID_ADAPTER, at, format!("`contributes.capabilities` must be `[{expected}]`")).help(help);
    }
    if let Some(id) = descriptor["capability_id"].as_str().filter(|id| id.text != expected) {
        cx.in_file(source, |cx| {
            cx.report(&INVALID_ADAPTER, id, format!("`capability_id` must be `{expected}`")).help(help);
        });
    }
}

fn check_code(descriptor: &Node, cx: &mut Context<'_>) {
    let fault = match cx.repo.read_bytes(&cx.folder.child(CODE_PATH), MANIFEST_LIMIT) {
        Err(error) => error.to_string(),
        Ok(code) if code.is_empty() => "it is empty".to_owned(),
        Ok(code) if code.len() as u64 > LARGEST_CODE => format!("it is larger than {LARGEST_CODE} bytes"),
        Ok(code) if std::str::from_utf8(&code).is_err() => "it is not UTF-8".to_owned(),
        Ok(code) => return check_digest(descriptor, "code_sha256", &code, "`adapter.py`", cx),
    };
    let at = descriptor.key_span("code_entry");
    cx.report(&INVALID_ADAPTER, at, format!("Seraph cannot load `{CODE_PATH}` from the pack's root: {fault}"));
}

/// Whether the schema under `key` can be used to check the evals.
fn check_schema(descriptor: &Node, key: &str, cx: &mut Context<'_>) -> bool {
    let schema = &descriptor[key];
    if !schema.is_map() {
        return false;
    }
    if let Err(Fault { at, message }) = adapter_schema::check_schema(schema) {
        cx.report(&INVALID_ADAPTER, at, message);
        return false;
    }
    let canonical = adapter_schema::canonical(schema);
    check_digest(descriptor, &format!("{key}_sha256"), canonical.as_bytes(), &format!("`{key}`"), cx);
    true
}

/// There is no fix: the digest records that somebody has reviewed this content.
fn check_digest(descriptor: &Node, key: &str, content: &[u8], content_name: &str, cx: &mut Context<'_>) {
    let actual = to_hex(&Sha256::digest(content));
    if let Some(recorded) = descriptor[key].as_str().filter(|recorded| recorded.text != actual) {
        cx.report(&INVALID_ADAPTER, recorded, format!("`{key}` is not the digest of {content_name}"))
            .help(format!("if the change is intended, write `{actual}`"));
    }
}

fn check_eval(listed: Str<'_>, descriptor: &Node, cx: &mut Context<'_>) {
    let Some((source, eval)) = read_json(listed, LARGEST_EVAL, &EVAL, cx) else { return };
    cx.in_file(&source, |cx| {
        for side in ["input", "output"].into_iter().filter(|side| eval.has(side)) {
            let schema = format!("{side}_schema");
            if let Err(Fault { at, message }) = adapter_schema::check_value(&descriptor[schema.as_str()], &eval[side]) {
                cx.report(&INVALID_ADAPTER, at, message).help(format!("see `{schema}` in `{DESCRIPTOR_PATH}`"));
            }
        }
    });
}

fn adapter_id(id: Str<'_>, cx: &mut Context<'_>) {
    let is_valid = id.len() <= 32
        && id.starts_with(|c: char| c.is_ascii_lowercase())
        && id.chars().all(|c| matches!(c, 'a'..='z' | '0'..='9' | '-'));
    if !is_valid {
        cx.report(&INVALID_ADAPTER, id, format!("`{id}` cannot be the id of an adapter"))
            .help("use up to 32 lower-case letters, digits and `-`, starting with a letter");
    }
}

fn limit_length(text: Str<'_>, longest: usize, cx: &mut Context<'_>) {
    if text.len() > longest {
        cx.report(&INVALID_ADAPTER, text, format!("this text has {} bytes; the limit is {longest}", text.len()));
    }
}

fn no_learning(flag: &Node, cx: &mut Context<'_>) {
    if flag.as_bool() == Some(false) {
        cx.report(&UNKNOWN_VALUE, flag, "`no_learning` must be `true`");
    }
}
