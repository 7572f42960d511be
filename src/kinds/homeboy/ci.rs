//! The CI jobs that Homeboy can reproduce.

use super::actions::UNKNOWN_REFERENCE;
use super::runners;
use crate::check::Context;
use crate::shape::*;
use crate::tree::Node;

pub const CI: Shape = open(
    Mention::Note,
    &[
        optional(
            "profiles",
            map(&open(
                Mention::Note,
                &[nullable("label", STRING, "The display name."), optional("jobs", STRINGS, "The ids of its jobs.")],
            )),
            "Sets of jobs, by id.",
        ),
        optional("jobs", map(&JOB), "The jobs, by id."),
    ],
)
.with_rule(declared_jobs);

const JOB: Shape = open(
    Mention::Note,
    &[
        required("command", STRING, "The command that reproduces the job."),
        optional("args", STRINGS, "Its arguments."),
        optional("env", map(&STRING), "Its environment variables."),
        optional("check_names", STRINGS, "The checks in CI that it stands for."),
        nullable("provider", STRING, "The CI service that runs those checks."),
        nullable("workflow", STRING, "The workflow that holds them."),
        optional(
            "fidelity",
            one_of(&["local-equivalent", "local-partial", "remote-only", "unknown"]),
            "How closely a local run matches CI.",
        ),
        optional("limitations", STRINGS, "How a local run differs."),
    ],
)
.with_rule(|job, cx| runners::program(job, "command", cx));

fn declared_jobs(ci: &Node, cx: &mut Context<'_>) {
    let jobs = &ci["jobs"];
    if !jobs.is_map() && ci.has("jobs") {
        return;
    }
    for id in ci["profiles"].entries().flat_map(|profile| profile.value["jobs"].strings()).filter(|id| !jobs.has(id)) {
        cx.report(&UNKNOWN_REFERENCE, id, format!("`ci.jobs` has no job `{id}`"))
            .help("declare it there")
            .respell(id, jobs.keys());
    }
}
