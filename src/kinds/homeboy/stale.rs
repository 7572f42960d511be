//! What the published schema or an older Homeboy describes, and today's Homeboy ignores or refuses.

use super::patterns;
use crate::check::Context;
use crate::check::paths::{self, Want};
use crate::finding::{Basis, rule};
use crate::shape::*;
use crate::tree::{Entry, Node, Str};

rule! {
    /// The published schema describes fields that Homeboy no longer reads. They load, and have no effect; the help
    /// says what to use instead.
    UNUSED_FIELD = "homeboy/unused-field", Advice, "A field is in the published schema, but Homeboy ignores it",
    bad: r#"{ "platform": { "version_patterns": [{ "file": "build.zig.zon", "pattern": "version = (\\S+)" }] } }"#,
    good: r#"{ "deploy": { "version_patterns": [{ "extension": ".zon", "pattern": "version = (\\S+)" }] } }"#;

    /// A probe's `command` still loads, but Homeboy requires `program` and `args` when it runs the probe.
    DEPRECATED_PROBE = "homeboy/deprecated-probe", Suspect, "A toolchain probe has the old `command` form",
    bad: r#"{ "toolchain_readiness": [{ "id": "zig", "command": "zig version" }] }"#,
    good: r#"{ "toolchain_readiness": [{ "id": "zig", "program": "zig", "args": ["version"] }] }"#;
}

/// A field that only the schema types. `instead` is both its description and the note's help.
macro_rules! unused {
    ($name:literal, $shape:expr, $instead:literal) => {
        optional(
            $name,
            $shape.with_rule(|node, cx| report_unused($name, $instead, node, cx)).with_basis(Basis::Spec),
            concat!("Ignored by Homeboy: ", $instead, "."),
        )
        .unused()
    };
}

/// Read by Homeboy after loading, so that nothing in it can get the manifest refused.
pub const UNTYPED: Shape = ANY.with_basis(Basis::Spec);

pub const COMMANDS: Field = unused!(
    "commands",
    map(&open(
        Mention::Typos,
        &[
            optional("description", STRING, "What the command does."),
            optional("run_command", STRING, "The shell command to run."),
            optional("help", STRING, "The command's help text."),
        ]
    )),
    "add a command with `cli`"
);
pub const DOCS: Field =
    unused!("docs", list(&STRING.with_string_rule(topic)), "every Markdown file in `docs/` is a topic");
pub const CAPABILITIES: Field =
    unused!("capabilities", STRINGS, "capabilities follow from `scripts` and the other blocks");
pub const STORAGE_BACKEND: Field = unused!("storage_backend", STRING, "extensions no longer provide storage");
pub const FINDINGS_SCHEMA_VERSION: Field = optional(
    "findings_schema_version",
    ANY.with_rule(findings_schema_version).with_basis(Basis::Spec),
    "Ignored by Homeboy: declare it as `schema_version` under `structured_sidecars`.",
)
.unused();
pub const DATABASE_DEFAULTS: Field = unused!(
    "defaults",
    open(
        Mention::Typos,
        &[
            optional("host", STRING, "The database's host."),
            optional("port", NUMBER, "The database's port."),
            optional("user", STRING, "The database's user."),
        ]
    ),
    "each project configures its own database"
);
pub const DEPLOYMENT: Field = unused!(
    "deployment",
    open(
        Mention::Typos,
        &[
            optional("override_command", STRING, "The install command."),
            optional("override_extract_command", STRING, "The command that unpacks the artifact."),
        ]
    ),
    "use `deploy.overrides`"
);
pub const VERSION_PATTERNS: Field = unused!(
    "version_patterns",
    list(&open(
        Mention::Typos,
        &[
            optional("file", STRING, "The file that holds the version."),
            optional(
                "pattern",
                STRING.with_string_rule(patterns::capturing),
                "A regex whose first group is the version."
            ),
        ]
    )),
    "use `deploy.version_patterns`, with `extension` in place of `file`"
);

/// A key of `platform.database.cli` in the schema. [`check_old_database_commands`] reports it.
pub const fn database_command(name: &'static str) -> Field {
    const IGNORED: Shape = STRING.with_basis(Basis::Spec);
    optional(name, IGNORED, "Ignored by Homeboy: use the keys that end in `_command`.").unused()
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

/// The key in the published schema, such as `tables`, for a command that Homeboy needs.
pub fn report_missing_database_command(missing: &MissingKey<'_>, cx: &mut Context<'_>) {
    let new = missing.name;
    let Some(old) = missing.mapping.entry(new.trim_end_matches("_command")).map(Entry::name) else {
        missing.report(cx);
        return;
    };
    cx.report(
        &MISSING_KEY,
        old,
        format!("Homeboy needs `{new}`, and does not read the `{old}` of its published schema"),
    )
    .subject(new)
    .help(format!("rename it to `{new}`"))
    .rewrite(old, new);
}

/// An old key whose successor is missing has been reported as that.
pub fn check_old_database_commands(cli: &Node, cx: &mut Context<'_>) {
    for entry in ["connect", "tables", "describe", "query"].iter().filter_map(|old| cli.entry(old)) {
        let old = entry.name();
        let is_superseded = old.text == "connect" || cli.has(&format!("{old}_command"));
        if is_superseded && entry.value.as_str().is_some() {
            report_unused(&old, "delete it; only the keys that end in `_command` are read", &entry.key, cx);
        }
    }
}

pub fn report_top_level_key(fault: &UnknownKey<'_>, cx: &mut Context<'_>) {
    let finding = fault.report(cx);
    if fault.entry.name().text == "runtimes" {
        // It is no misspelling of `runtime`, so renaming it would be wrong.
        finding.help("`runtimes` belongs under `runtime`").fix = None;
    }
}

const UNDER_EXECUTABLE: &str = "this key now belongs under `executable.runtime`";
const AS_RUNTIMES: &str = r#"declare a runtime as `"runtimes": { "NAME": { "version": "1.2" } }`"#;

/// What older versions of Homeboy read under `runtime`.
pub const OLD_RUNTIME_KEYS: &[Field] = &[
    moved("run_command", UNDER_EXECUTABLE),
    moved("setup_command", UNDER_EXECUTABLE),
    moved("ready_check", UNDER_EXECUTABLE),
    moved("entrypoint", UNDER_EXECUTABLE),
    moved("args", UNDER_EXECUTABLE),
    moved("env", UNDER_EXECUTABLE),
    moved("php", AS_RUNTIMES),
    moved("node", AS_RUNTIMES),
    moved("python", AS_RUNTIMES),
];

pub const IGNORED_THEN_REFUSED: &str = "Homeboy 0.354.1 ignores the setting, and later versions refuse the manifest";

/// For a list in which later versions skip a faulty entry, so that they refuse only what is not a list.
pub fn report_not_a_list(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    cx.with_consequence(Basis::Suspect, IGNORED_THEN_REFUSED, |cx| {
        fault.report(cx).basis(Basis::Refused);
    });
}
