//! The fields of a workflow file, as swamp reads them when it loads one.

use super::tasks::{self, INVALID_WORKFLOW, NAME};
use super::{order, schedule};
use crate::check::Context;
use crate::finding::Basis;
use crate::kinds::swamp::table::yaml_file;
use crate::shape::*;
use crate::tree::Str;

pub static WORKFLOW: Table = yaml_file(closed(WORKFLOW_FIELDS).extends(&[PLACEMENT]), Basis::Refused);

/// The largest integer that JavaScript holds exactly.
const LARGEST: i128 = (1 << 53) - 1;
const DURATION: Shape = STRING.matching(r"^0*[1-9][0-9]*(mo|y|h|m|d|w)$", "a duration such as `10d` or `1mo`");

const ID: Shape = STRING.matching(
    "^([0-9a-fA-F]{8}-[0-9a-fA-F]{4}-[1-8][0-9a-fA-F]{3}-[89abAB][0-9a-fA-F]{3}-[0-9a-fA-F]{12}\
     |00000000-0000-0000-0000-000000000000|ffffffff-ffff-ffff-ffff-ffffffffffff)$",
    "a UUID as `uuidgen` makes it, whose third group starts with 1 to 8 and fourth with 8, 9, a or b",
);

const DESCRIPTION: Field = optional("description", STRING, "What it does.");
const CONCURRENCY: Field =
    optional("concurrency", js_integer(0, LARGEST), "How much may run at once; 0 means no limit.");
const WEIGHT: Field = optional("weight", NUMBER, "Orders what is ready to run at the same time; lower goes first.");
const AFFINITY: Field = optional("affinity", BOOL, "Whether remote steps all run on the same worker.");
const NEEDS: Field = moved("needs", "write `dependsOn`, with a name and a `condition` in each entry");

const PLACEMENT: &[Field] = &[
    optional("target", STRING, "The worker to run on."),
    optional("labels", map(&STRING), "The labels that a worker must have."),
    optional("platform", STRING, "The platform that a worker must have."),
    optional("queueTimeout", NUMBER, "How many seconds to wait for a worker."),
];

const WORKFLOW_FIELDS: &[Field] = &[
    required("id", ID, "A UUID for the workflow, such as `uuidgen` prints."),
    required("name", NAME.with_string_rule(check_name), "The workflow's name, as in \"@collective/name\"."),
    DESCRIPTION,
    required("jobs", list(&JOB).non_empty(), "The jobs to run."),
    optional("version", js_integer(1, LARGEST), "The workflow's revision, counted from 1."),
    optional("trigger", TRIGGER, "What starts the workflow by itself."),
    optional("tags", map(&STRING), "Tags for the data that a run produces."),
    optional("inputs", INPUTS, "The workflow's inputs, as a JSON Schema."),
    optional("reports", REPORTS, "The reports to run or to skip."),
    CONCURRENCY,
    AFFINITY,
];

const TRIGGER: Shape = open(
    Mention::Note,
    &[
        optional("schedule", STRING.with_string_rule(schedule::check), "When to run, as a cron expression."),
        optional("inputs", map(&ANY), "The inputs of a scheduled run."),
    ],
);

const INPUTS: Shape = open(
    Mention::Never,
    &[
        optional("type", one_of(&["object"]), "Always `object`."),
        optional("properties", map(&INPUT), "Each input, by name."),
        optional("required", STRINGS, "The names of the inputs that a run must be given."),
    ],
);

const INPUT: Shape = open(
    Mention::Never,
    &[
        optional("type", one_of(&["string", "number", "integer", "boolean", "array", "object"]), "The input's type."),
        optional("description", STRING, "What the input is for."),
        optional("default", ANY, "The value if none is given."),
        optional("enum", list(&ANY), "The values that are allowed."),
        optional("required", STRINGS, "For an object, the keys that it must have."),
    ],
);

const REPORTS: Shape = open(
    Mention::Note,
    &[
        optional("require", list(&either(&[STRING, REPORT])), "Reports that must run."),
        optional("skip", STRINGS, "Reports that do not run."),
    ],
);

const REPORT: Shape = open(
    Mention::Note,
    &[required("name", STRING, "The report's name."), optional("methods", STRINGS, "The methods that it runs for.")],
);

const JOB: Shape = closed(&[
    required("name", NAME, "The job's name, unique in the workflow."),
    DESCRIPTION,
    required("steps", list(&STEP).non_empty(), "The steps to run."),
    optional("dependsOn", list(&AFTER_JOB), "The jobs that this one waits for."),
    WEIGHT,
    CONCURRENCY,
    AFFINITY,
    NEEDS,
])
.extends(&[PLACEMENT]);

const STEP: Shape = closed(&[
    required("name", NAME, "The step's name, unique in its job."),
    DESCRIPTION,
    required("task", tasks::TASK, "What the step does."),
    optional("dependsOn", list(&AFTER_STEP), "The steps of this job that this one waits for."),
    optional("forEach", FOR_EACH, "Runs the step once for each item of a list."),
    optional("dataOutputOverrides", list(&OUTPUT), "Changes how the step's data is kept."),
    optional("allowFailure", BOOL, "Whether the job goes on if the step fails."),
    optional("guard", STRING, "An expression that decides whether the step is skipped."),
    optional("writes", ANY, "Whether the step changes data, in newer swamp."),
    WEIGHT,
    CONCURRENCY,
    NEEDS,
])
.extends(&[PLACEMENT]);

const WHEN: Field = required("condition", order::CONDITION, "How it must have ended, as in `{type: succeeded}`.");

const AFTER_JOB: Shape = open(Mention::Note, &[required("job", NAME, "The name of the job to wait for."), WHEN])
    .with_type_help("write `{job: NAME, condition: {type: succeeded}}`");

const AFTER_STEP: Shape = open(Mention::Note, &[required("step", NAME, "The name of the step to wait for."), WHEN])
    .with_type_help("write `{step: NAME, condition: {type: succeeded}}`");

const FOR_EACH: Shape = open(
    Mention::Note,
    &[
        required("item", NAME, "The name of the variable that holds each item."),
        required("in", NAME, "An expression that gives the list."),
    ],
);

const OUTPUT: Shape = open(
    Mention::Note,
    &[
        required("specName", NAME, "The name of the model's output."),
        optional(
            "lifetime",
            STRING.matching(
                "^([0-9]+(mo|y|h|m|d|w)|ephemeral|infinite|job|workflow)$",
                "a duration such as `10d`, or `ephemeral`, `infinite`, `job` or `workflow`",
            ),
            "How long the data is kept.",
        ),
        optional(
            "garbageCollection",
            either(&[js_integer(1, LARGEST), DURATION]),
            "How many versions are kept, or for how long.",
        ),
        optional("tags", map(&STRING), "Tags for the data."),
        optional("vary", list(&NAME), "Inputs whose values each get data of their own."),
        optional("vaultName", NAME, "The vault for sensitive fields."),
    ],
);

fn check_name(name: Str<'_>, cx: &mut Context<'_>) {
    let is_segment = |segment: &str| {
        !segment.is_empty() && segment.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_' | b'-'))
    };
    let is_scoped = name.strip_prefix('@').is_some_and(|rest| rest.split('/').all(is_segment));
    if name.contains("..") || name.contains(['\\', '\0']) || (name.contains('/') && !is_scoped) {
        cx.report(&INVALID_WORKFLOW, name, format!("`{name}` is not a workflow name"))
            .basis(Basis::Refused)
            .help("write `@collective/name` with lower-case letters, digits, `-` and `_`");
    }
}
