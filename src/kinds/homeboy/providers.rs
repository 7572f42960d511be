//! The blocks that Homeboy 0.354.1 reads loosely or not at all, and later versions type. A fault in
//! one is a warning, to which `stale` adds what each version does.

use super::{services, templates};
use crate::finding::Basis;
use crate::shape::*;

const ID: Field = required("id", STRING, "The provider's name.");
const COMMAND: Field =
    required("command", STRINGS.filled().ruled(services::command), "The program and its arguments, as a list.");

pub const DEPLOYMENT: Shape = list(&tolerant(&[
    ID,
    required("command", templates::COMMAND, "The shell command that deploys."),
    nullable("dry_run_command", templates::COMMAND, "The shell command that shows what would be deployed."),
    nullable(
        "layered_input",
        tolerant(&[
            required("schema", STRING, "The schema of the payload that the provider takes."),
            optional("target_required", BOOL, "Whether a project must give the provider its own input."),
            nullable("result_schema", STRING, "The schema of the provider's result."),
        ]),
        "The structured input that the provider takes.",
    ),
]))
.graded(Basis::Suspect);

pub const RECIPE_RUNS: Shape = list(&tolerant(&[
    ID,
    required("version", STRING, "The provider's version."),
    required("executable", STRING, "The program that a runner must have."),
    COMMAND,
]))
.graded(Basis::Suspect);

pub const CHECK_RESOLVERS: Shape = list(&closed(&[
    required("provider", STRING.filled(), "The CI service whose checks it explains."),
    COMMAND,
    optional("schema", one_of(&["homeboy/external-check-detail-resolver/v1"]), "The version of this declaration."),
    optional("public_env", STRINGS, "The variables that it is given.").grants(),
    optional("secret_env", STRINGS, "The secret variables that it is given.").grants(),
]))
.graded(Basis::Suspect);

pub const STORAGE_RETENTION: Shape = closed(&[optional(
    "providers",
    list(&closed(&[ID, COMMAND, optional("timeout_seconds", COUNT, "How long one call may take; 30 by default.")])),
    "The programs that list and reclaim the storage.",
)])
.graded(Basis::Suspect);
