//! What the published schema or an older Homeboy describes, and today's Homeboy ignores or refuses.

use std::collections::{HashMap, HashSet};

use super::{patterns, positional};
use crate::check::Context;
use crate::check::paths::{self, Want};
use crate::files::Span;
use crate::finding::{Basis, any_of, rule};
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// The published schema describes fields that Homeboy no longer reads. They load, and have no
    /// effect; the help names what does the job today.
    UNUSED_FIELD = "homeboy/unused-field", Advice, "A field is in the published schema, but Homeboy ignores it",
    bad: r#"{ "platform": { "version_patterns": [{ "file": "build.zig.zon", "pattern": "version = (\\S+)" }] } }"#,
    good: r#"{ "deploy": { "version_patterns": [{ "extension": ".zon", "pattern": "version = (\\S+)" }] } }"#;

    /// A probe's `command` still loads, but Homeboy demands `program` and `args` when it comes to
    /// run the probe.
    DEPRECATED_PROBE = "homeboy/deprecated-probe", Suspect, "A toolchain probe has the old `command` form",
    bad: r#"{ "toolchain_readiness": [{ "id": "zig", "command": "zig version" }] }"#,
    good: r#"{ "toolchain_readiness": [{ "id": "zig", "program": "zig", "args": ["version"] }] }"#;
}

/// A field that only the schema types. `instead` is both its description and the note's help.
macro_rules! unused {
    ($name:literal, $shape:expr, $instead:literal) => {
        optional(
            $name,
            $shape.ruled(|node, cx| report_unused($name, $instead, node, cx)).graded(Basis::Spec),
            concat!("Ignored by Homeboy: ", $instead, "."),
        )
    };
}

/// Read by Homeboy after loading, so that nothing in it can get the manifest refused.
pub const UNTYPED: Shape = ANY.graded(Basis::Spec);

pub const COMMANDS: Field = unused!(
    "commands",
    map(&tolerant(&[
        optional("description", STRING, "What the command does."),
        optional("run_command", STRING, "The shell command to run."),
        optional("help", STRING, "The command's help text."),
    ])),
    "add a command with `cli`"
);
pub const DOCS: Field = unused!("docs", list(&STRING.checked(topic)), "every Markdown file in `docs/` is a topic");
pub const CAPABILITIES: Field =
    unused!("capabilities", STRINGS, "capabilities follow from `scripts` and the other blocks");
pub const STORAGE_BACKEND: Field = unused!("storage_backend", STRING, "extensions no longer provide storage");
pub const FINDINGS_SCHEMA_VERSION: Field = optional(
    "findings_schema_version",
    ANY.ruled(findings_schema_version).graded(Basis::Spec),
    "Ignored by Homeboy: declare it as `schema_version` under `structured_sidecars`.",
);
pub const DATABASE_DEFAULTS: Field = unused!(
    "defaults",
    tolerant(&[
        optional("host", STRING, "The database's host."),
        optional("port", NUMBER, "The database's port."),
        optional("user", STRING, "The database's user."),
    ]),
    "each project configures its own database"
);
pub const DEPLOYMENT: Field = unused!(
    "deployment",
    tolerant(&[
        optional("override_command", STRING, "The install command."),
        optional("override_extract_command", STRING, "The command that unpacks the artifact."),
    ]),
    "use `deploy.overrides`"
);
pub const VERSION_PATTERNS: Field = unused!(
    "version_patterns",
    list(&tolerant(&[
        optional("file", STRING, "The file that holds the version."),
        optional("pattern", STRING.checked(patterns::capturing), "A regex whose first group is the version."),
    ])),
    "use `deploy.version_patterns`, with `extension` in place of `file`"
);

/// A key of `platform.database.cli` in the schema. [`explain`] reports it.
pub const fn database_command(name: &'static str) -> Field {
    const IGNORED: Shape = STRING.graded(Basis::Spec);
    optional(name, IGNORED, "Ignored by Homeboy: use the keys that end in `_command`.")
}

fn report_unused(name: &str, instead: &str, node: &Node, cx: &mut Context<'_>) {
    cx.report(&UNUSED_FIELD, node, format!("Homeboy ignores `{name}`, although its published schema has it"))
        .help(instead);
}

fn findings_schema_version(version: &Node, cx: &mut Context<'_>) {
    cx.report(&UNUSED_FIELD, version, "Homeboy ignores `findings_schema_version`, which declares no sidecar")
        .help("declare it as `schema_version` under `structured_sidecars`");
}

fn topic(written: Str<'_>, cx: &mut Context<'_>) {
    if paths::require_downward(written, Basis::Spec, cx) {
        paths::require(&cx.folder.child("docs"), written, Want::File, Basis::Spec, cx);
    }
}

pub fn probe_command(command: Str<'_>, cx: &mut Context<'_>) {
    cx.report(&DEPRECATED_PROBE, command, "Homeboy no longer runs a probe's `command`")
        .help("split it into `program` and a list of `args`");
}

/// Revises the table's findings where there is more to say. Call it before any other rule reports.
pub fn explain(root: &Node, cx: &mut Context<'_>) {
    explain_database_commands(root, cx);
    explain_moved_keys(root, cx);
    // All that follows revises findings, and most manifests have none.
    if cx.findings.is_empty() {
        return;
    }
    offer_live_fields(root, cx);
    name_refusing_versions(root, cx);
    excuse_lists(root, cx);
}

fn explain_database_commands(root: &Node, cx: &mut Context<'_>) {
    let cli = &root["platform"]["database"]["cli"];
    for entry in ["connect", "tables", "describe", "query"].iter().filter_map(|old| cli.entry(old)) {
        let (old, new) = (entry.name(), format!("{}_command", entry.name()));
        let missing = cx
            .findings
            .iter()
            .position(|finding| finding.rule.id == MISSING_KEY.id && finding.subject.as_ref() == Some(&new));
        if let Some(index) = missing {
            cx.findings.remove(index);
            let message = format!("Homeboy needs `{new}`, and does not read the `{old}` of its published schema");
            cx.report(&MISSING_KEY, old, message).subject(&new).help(format!("rename it to `{new}`")).rewrite(old, new);
        } else if entry.value.as_str().is_some() {
            report_unused(&old, "delete it; only the keys that end in `_command` are read", &entry.key, cx);
        }
    }
}

fn explain_moved_keys(root: &Node, cx: &mut Context<'_>) {
    let mut homes: HashMap<Span, &str> = HashMap::new();
    for entry in root["runtime"].entries() {
        let home = match entry.name().text {
            "run_command" | "setup_command" | "ready_check" | "entrypoint" | "args" | "env" => {
                "this key now belongs under `executable.runtime`"
            }
            "php" | "node" | "python" => "declare a runtime as `\"runtimes\": { \"NAME\": { \"version\": \"1.2\" } }`",
            _ => continue,
        };
        homes.insert(entry.key.span, home);
    }
    for entry in root["deploy"]["version_patterns"].items().iter().filter_map(|pattern| pattern.entry("file")) {
        homes.insert(entry.key.span, "name the files by their ending, with `extension`");
    }
    if let Some(entry) = root.entry("runtimes") {
        homes.insert(entry.key.span, "`runtimes` belongs under `runtime`");
    }
    for finding in cx.findings.iter_mut().filter(|finding| finding.rule.id == UNKNOWN_KEY.id) {
        if let Some(home) = homes.get(&finding.span) {
            // The key is not misspelt, so renaming it would be wrong.
            finding.help(*home).fix = None;
        }
    }
}

/// The objects that have ignored fields, each with the fields that Homeboy reads.
const LIVE_FIELDS: [(&str, &[&str]); 6] = [
    ("lint", &["extension_script", "changed_file_routes"]),
    (
        "platform",
        &["database", "discovery", "config_schema", "default_pinned_files", "default_pinned_logs", "commands"],
    ),
    ("platform.database", &["cli"]),
    ("platform.database.cli", &["tables_command", "describe_command", "query_command"]),
    ("provides", &["file_extensions", "discovery_markers"]),
    ("toolchain_readiness.*", &["id", "program", "args", "capabilities", "diagnostic_env", "repair_command"]),
];

/// The help for an unknown key lists its object's fields, and must not offer those that have no effect.
fn offer_live_fields(root: &Node, cx: &mut Context<'_>) {
    let mut offers = HashMap::new();
    for (path, live) in LIVE_FIELDS {
        let entries = select(root, path).into_iter().flat_map(|(_, object)| object.entries());
        offers.extend(entries.map(|entry| (entry.key.span, live)));
    }
    for finding in cx.findings.iter_mut().filter(|finding| finding.rule.id == UNKNOWN_KEY.id) {
        let lists_fields = finding.help.as_ref().is_some_and(|help| help.starts_with("a key here"));
        match offers.get(&finding.span).filter(|_| lists_fields) {
            Some([only]) => finding.help(format!("the only key that Homeboy reads here is `{only}`")),
            Some(live) => finding.help(format!("a key here is one of {}", any_of(live.iter().copied()))),
            None => continue,
        };
    }
}

/// What becomes of a fault under these keys, where versions of Homeboy disagree.
const DISAGREEMENTS: [(&str, &str); 3] = [
    ("deployment_providers", "Homeboy 0.354.1 then drops every provider, and later versions refuse the manifest"),
    ("external_storage_retention", IGNORED_THEN_REFUSED),
    ("executable.runtime.setup_timeout_seconds", IGNORED_THEN_REFUSED),
];
const IGNORED_THEN_REFUSED: &str = "Homeboy 0.354.1 ignores the setting, and later versions refuse the manifest";

fn name_refusing_versions(root: &Node, cx: &mut Context<'_>) {
    let mut places = Vec::new();
    for (path, outcome) in DISAGREEMENTS {
        places.extend(select(root, path).into_iter().map(|(key, value)| (key.start..value.span.end, outcome)));
    }
    // In these two lists, later versions skip a faulty entry, and refuse only what is not a list.
    for key in ["recipe_run_providers", "external_check_detail_resolvers"] {
        let malformed = root.entry(key).filter(|entry| !entry.value.is_list());
        places.extend(malformed.map(|entry| (entry.key.span.start..entry.value.span.end, IGNORED_THEN_REFUSED)));
    }
    let refusals = [WRONG_TYPE.id, MISSING_KEY.id, UNKNOWN_VALUE.id];
    for finding in &mut cx.findings {
        let is_refusal = refusals.contains(&finding.rule.id) || finding.message.starts_with("Homeboy refuses");
        if is_refusal && let Some((_, outcome)) = places.iter().find(|(place, _)| place.contains(&finding.span.start)) {
            finding.message = format!(
                "{}; {outcome}",
                finding.message.replace("Homeboy refuses the unknown key", "there is no setting")
            );
        }
    }
}

/// A list that loads in place of an object is a mistake, but not one that Homeboy refuses.
fn excuse_lists(root: &Node, cx: &mut Context<'_>) {
    let mut places = HashSet::new();
    for layout in positional::LAYOUTS {
        let loading = select(root, layout.path).into_iter().filter(|(_, list)| layout.loads(list));
        places.extend(loading.map(|(at, _)| at.start));
    }
    for finding in &mut cx.findings {
        if finding.rule.id == WRONG_TYPE.id && places.contains(&finding.span.start) {
            finding.basis(Basis::Suspect).help("write an object; Homeboy loads this list only by accident");
        }
    }
}

/// The values at a dotted path, each with where a wrong type is reported.
fn select<'m>(root: &'m Node, path: &str) -> Vec<(Span, &'m Node)> {
    path.split('.').fold(vec![(Span::FILE, root)], |nodes, step| {
        let below = |(_, node): (Span, &'m Node)| {
            let entries = node.entries().filter(move |entry| step == "*" || entry.name().text == step);
            let items = node.items().iter().filter(move |_| step == "*");
            entries.map(|entry| (entry.key.span, &entry.value)).chain(items.map(|item| (item.span, item)))
        };
        nodes.into_iter().flat_map(below).collect()
    })
}
