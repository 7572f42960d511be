//! What the published schema or an older Homeboy describes, and today's Homeboy ignores or refuses.

use std::collections::{HashMap, HashSet};

use super::patterns;
use crate::check::Context;
use crate::check::paths::{self, Want};
use crate::files::Span;
use crate::finding::{Basis, rule};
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
pub const FINDINGS_SCHEMA_VERSION: Field =
    unused!("findings_schema_version", ANY, "declare it as `schema_version` under `structured_sidecars`");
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
    for finding in cx.findings.iter_mut().filter(|finding| finding.rule.id == UNKNOWN_KEY.id) {
        if let Some(home) = homes.get(&finding.span) {
            finding.help(*home);
        }
    }
}

/// The objects in which every field has a default. `*` is each entry or item.
const DEFAULTED: [&str; 23] = [
    "agent_task",
    "artifact_cleanup",
    "artifact_cleanup.declarations.*.scopes.*",
    "audit.detector_rules",
    "audit.detector_rules.duplication_detector",
    "audit.detector_rules.known_symbols",
    "audit.feature_context.*",
    "audit.test_mapping.behavior_scenario_names",
    "ci",
    "ci.profiles.*",
    "composition",
    "diagnostics",
    "fuzz.workloads.*.lifecycle",
    "provides",
    "provides.discovery_markers.*",
    "requires",
    "runtime",
    "source_snapshot",
    "test.inventory",
    "test.no_tests_applicable",
    "test.portable_env",
    "test.result_parse",
    "trace.browser_evidence.*.summary_aliases.*",
];

/// Homeboy reads a list in place of an object by position. That works, by accident, for `[]` where
/// every field has a default, and for one string as `requires`.
fn excuse_lists(root: &Node, cx: &mut Context<'_>) {
    let lists = DEFAULTED.iter().flat_map(|path| select(root, path)).filter(|(_, node)| node.is_list());
    let empty = lists.filter(|(_, list)| list.is_falsy()).map(|(at, _)| at);
    let requires =
        root.entry("requires").filter(|entry| matches!(entry.value.items(), [one] if one.as_str().is_some()));
    let places: HashSet<usize> = empty.chain(requires.map(|entry| entry.key.span)).map(|at| at.start).collect();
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
