//! The blocks by which an extension serves Homeboy itself: notifications, contracts and runners.

use super::scripts::SCRIPT;
use super::templates;
use crate::check::repeats::repeats;
use crate::check::{Context, declare};
use crate::finding::rule;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// A transport needs an id of its own, of up to 128 letters, digits, `.`, `_` and `-`, and a command with no
    /// empty argument.
    INVALID_TRANSPORT = "homeboy/invalid-notification-transport", Refused, "A notification transport has a bad id or command",
    bad: r#"{ "notification_transports": [{ "id": "team chat", "command": ["notify"] }] }"#,
    good: r#"{ "notification_transports": [{ "id": "team-chat", "command": ["notify"] }] }"#;
}

const COMMAND: Field = required(
    "command",
    list(&STRING.non_empty().with_string_rule(word)).non_empty().with_rule(command),
    "The program and its arguments, as a list.",
);

pub const TRANSPORTS: Shape = list(&closed(&[
    required("id", STRING.with_string_rule(transport_id), "The transport's name."),
    COMMAND,
    optional("schema", one_of(&["homeboy/notification-transport/v1"]), "The version of this declaration."),
    nullable(
        "route_resolver",
        closed(&[
            COMMAND,
            optional("schema", one_of(&["homeboy/notification-route-resolver/v1"]), "The version of this declaration."),
        ]),
        "The command that works out where a notification goes.",
    ),
]))
.with_rule(unique_ids);

pub const PRODUCER: Shape = closed(&[
    required("id", STRING, "The producer's name."),
    required("phase", one_of(&["discovery", "planning", "handoff", "result"]), "When it runs."),
    required(
        "invocation",
        closed(&[
            required("script", SCRIPT, "The extension's script to run."),
            optional("args", STRINGS, "Its arguments."),
            optional("env", STRINGS, "The variables that it is given."),
            nullable("input_schema", STRING, "The schema of its input."),
            nullable("output_schema", STRING, "The schema of its output."),
        ]),
        "How it is run.",
    ),
    optional("schema", STRING, "The version of this declaration."),
    optional("produces", list(&PRODUCT), "What it produces."),
]);

const PRODUCT: Shape = closed(&[
    required(
        "kind",
        one_of(&[
            "capability",
            "execution_plan",
            "materialization_plan",
            "secret_plan",
            "runner_envelope_addition",
            "artifact",
            "status",
            "evidence",
        ]),
        "The type of contract.",
    ),
    nullable("name", STRING, "The contract's name."),
    nullable("schema", STRING, "The contract's schema."),
]);

pub const MATERIALIZATION: Shape = open(
    Mention::Note,
    &[
        required("source_kind", one_of(&["git", "archive", "local_path", "generated"]), "The type of source."),
        optional("schema", STRING, "The version of this declaration."),
        nullable("revision", STRING, "The revision of the source."),
        nullable("runner_ref", STRING, "The git ref that a runner checks out."),
        nullable(
            "runner_archive_url",
            STRING.with_string_rule(declare::endpoint),
            "The archive that a runner downloads.",
        ),
        nullable("runner_archive_sha256", STRING, "The SHA-256 hash of that archive."),
        optional(
            "helper_manifest_refs",
            list(&open(
                Mention::Note,
                &[
                    required("id", STRING, "The manifest's name."),
                    required("path", STRING, "Its file."),
                    nullable("schema", STRING, "Its schema."),
                    nullable("purpose", STRING, "What it is needed for."),
                ],
            )),
            "Further manifests that a runner needs.",
        ),
    ],
);

pub const SOURCE_SNAPSHOT: Shape = closed(&[optional("sync_excludes", STRINGS, "The paths that are not synced.")]);

pub const ARTIFACT_CLEANUP: Shape =
    closed(&[optional("declarations", list(&PRODUCT_TO_CLEAN), "Each type of build product.")]);

const PRODUCT_TO_CLEAN: Shape = closed(&[
    required("id", STRING, "The name under which it is reported."),
    required(
        "category",
        one_of(&["dependencies", "build_output", "build_cache", "release_asset"]),
        "Its type; a release_asset is never deleted.",
    ),
    required("path", STRING, "Its path from each scope."),
    optional(
        "scopes",
        list(&closed(&[
            optional("manifest_files", STRINGS, "The files that mark such a folder."),
            optional("nested", BOOL, "Whether folders below the root count."),
            nullable("max_depth", COUNT, "How deep to look."),
        ])),
        "The folders that it is looked for in; the root by default.",
    ),
    nullable("rehydrate_command", templates::COMMAND, "The shell command that makes it again."),
    nullable("min_age_days", COUNT, "How old it must be."),
    nullable("description", STRING, "What it is."),
]);

/// Other keys are passed on to the runtime.
pub const AGENT_RUNTIME: Shape = open(
    Mention::Never,
    &[
        required("id", STRING, "The runtime's name."),
        nullable("label", STRING, "The display name."),
        optional("agent_task_executors", list(&ANY), "The executors that it offers."),
        optional("config_path_fields", STRINGS, "The settings that hold paths."),
    ],
);

fn transport_id(id: Str<'_>, cx: &mut Context<'_>) {
    if !(1..=128).contains(&id.len()) || !id.chars().all(|c| c.is_ascii_alphanumeric() || "._-".contains(c)) {
        cx.report(&INVALID_TRANSPORT, id, format!("`{id}` cannot be the id of a transport"))
            .help("use up to 128 letters, digits, `.`, `_` and `-`");
    }
}

pub fn command(words: &Node, cx: &mut Context<'_>) {
    match words.strings().collect::<Vec<_>>().as_slice() {
        [line] => declare::command_field(*line, cx),
        words => declare::invocation(words, cx.key_path(), cx),
    }
}

fn word(word: Str<'_>, cx: &mut Context<'_>) {
    if word.contains('\0') {
        cx.report(&INVALID_TRANSPORT, word, "a command cannot contain a NUL character");
    }
}

fn unique_ids(transports: &Node, cx: &mut Context<'_>) {
    for (id, first) in repeats(transports.items().iter().filter_map(|transport| transport["id"].as_str())) {
        cx.report(&INVALID_TRANSPORT, id, format!("two transports have the id `{id}`"))
            .related(first, "also used here")
            .help("give each transport its own id");
    }
}
