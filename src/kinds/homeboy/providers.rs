//! The blocks that Homeboy 0.354.1 reads loosely or not at all, and later versions type. A fault in
//! one is a warning that says what each version does.

use super::{services, stale, templates};
use crate::finding::Basis;
use crate::shape::*;

const ID: Field = required("id", STRING, "The provider's name.");
const COMMAND: Field =
    required("command", STRINGS.non_empty().with_rule(services::command), "The program and its arguments, as a list.");

pub const DEPLOYMENT: Shape = list(&open(
    Mention::Typos,
    &[
        ID,
        required("command", templates::COMMAND, "The shell command that deploys."),
        nullable("dry_run_command", templates::COMMAND, "The shell command that shows what would be deployed."),
        nullable(
            "layered_input",
            open(
                Mention::Typos,
                &[
                    required("schema", STRING, "The schema of the payload that the provider takes."),
                    optional("target_required", BOOL, "Whether a project must give the provider its own input."),
                    nullable("result_schema", STRING, "The schema of the provider's result."),
                ],
            ),
            "The structured input that the provider takes.",
        ),
    ],
))
.with_consequence(Basis::Suspect, "Homeboy 0.354.1 then drops every provider, and later versions refuse the manifest");

pub const RECIPE_RUNS: Shape = list(&open(
    Mention::Typos,
    &[
        ID,
        required("version", STRING, "The provider's version."),
        required("executable", STRING, "The program that a runner must have."),
        COMMAND,
    ],
))
.on_wrong_type(stale::report_not_a_list)
.with_basis(Basis::Suspect);

pub const CHECK_RESOLVERS: Shape = list(&closed(&[
    required("provider", STRING.non_empty(), "The CI service whose checks it explains."),
    COMMAND,
    optional("schema", one_of(&["homeboy/external-check-detail-resolver/v1"]), "The version of this declaration."),
    optional("public_env", STRINGS, "The variables that it is given.").grants(),
    optional("secret_env", STRINGS, "The secret variables that it is given.").grants(),
]))
.on_wrong_type(stale::report_not_a_list)
.with_basis(Basis::Suspect);

/// No version refuses the manifest for an empty command.
const RETENTION_COMMAND: Field = Field {
    shape: STRINGS.with_basis(Basis::Refused).non_empty().with_rule(services::command).with_basis(Basis::Suspect),
    ..COMMAND
};

pub const STORAGE_RETENTION: Shape = closed(&[optional(
    "providers",
    list(&closed(&[
        ID,
        RETENTION_COMMAND,
        optional("timeout_seconds", COUNT, "How long one call may take; 30 by default."),
    ])),
    "The programs that list and reclaim the storage.",
)])
.with_consequence(Basis::Suspect, stale::IGNORED_THEN_REFUSED);
