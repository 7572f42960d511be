//! The `fuzz` and `trace` blocks.

use super::scripts::EXTENSION_SCRIPT;
use super::templates::COMMAND;
use crate::shape::*;

const ID: Field = required("id", STRING, "The name by which it is referred to.");
const LABEL: Field = nullable("label", STRING, "The display name.");

pub const FUZZ: Shape = open(
    Mention::Typos,
    &[
        EXTENSION_SCRIPT,
        optional("env", STRINGS, "The variables that the runner reads."),
        optional(
            "runtime_helpers",
            list(&closed(&[ID, nullable("revision", STRING, "The revision that is needed.")])),
            "The helpers of Homeboy that the runner needs.",
        ),
        optional(
            "workloads",
            list(&open(
                Mention::Typos,
                &[
                    ID,
                    LABEL,
                    nullable("description", STRING, "What it fuzzes."),
                    nullable("lifecycle", LIFECYCLE, "How its state is set up and reset."),
                ],
            )),
            "What can be fuzzed.",
        ),
        nullable("case_artifact", STRING, "The artifact that holds a failing case."),
        optional("corpus_artifacts", STRINGS, "The artifacts that hold the corpus."),
        nullable("seed", STRING, "The default seed."),
        nullable("replay_command", COMMAND, "The shell command that replays a case."),
        nullable("minimize_command", COMMAND, "The shell command that shrinks a case."),
        nullable("result_schema", STRING, "The schema of its results."),
        nullable("artifact_retention", STRING, "Which artifacts are kept."),
    ],
);

const LIFECYCLE: Shape = closed(&[
    optional("schema", STRING, "The schema of this declaration."),
    optional("version", integer(0, u32::MAX as i128), "The version of this declaration."),
    optional("phases", list(&PHASE), "The steps, in order."),
    optional("metadata", map(&STRING), "Additional string values, by name."),
]);

const PHASE: Shape = closed(&[
    ID,
    required("phase", one_of(&["prepare", "seed", "snapshot", "reset", "rollback", "teardown"]), "When it runs."),
    LABEL,
    nullable("extension_hook", STRING, "The extension's hook that carries it out."),
    nullable("command", COMMAND, "The shell command that carries it out."),
    nullable("timeout_seconds", COUNT, "How long it may take."),
    nullable("required", BOOL, "Whether a failure stops the run."),
]);

pub const TRACE: Shape = open(
    Mention::Typos,
    &[
        EXTENSION_SCRIPT,
        optional("runner_capabilities", STRINGS, "What the runner can do."),
        optional(
            "toolchain_provenance",
            list(&open(
                Mention::Typos,
                &[
                    ID,
                    required("label", STRING, "The display name."),
                    optional("env_keys", STRINGS, "The variables that locate the tool."),
                ],
            )),
            "The tools whose origin a trace records.",
        ),
        optional("browser_evidence", list(&BROWSER), "How a browser's output is read."),
    ],
);

const BROWSER: Shape = open(
    Mention::Typos,
    &[
        ID,
        optional(
            "summary_aliases",
            list(&open(
                Mention::Typos,
                &[
                    optional("request_total_keys", STRINGS, "The keys that hold the number of requests."),
                    optional("page_error_keys", STRINGS, "The keys that hold the number of page errors."),
                    optional("metrics", list(&METRIC), "The keys that hold other figures."),
                ],
            )),
            "The names that a summary has for each figure.",
        ),
        optional(
            "artifact_maps",
            list(&open(Mention::Typos, &[required("field", STRING, "The field that lists artifacts.")])),
            "Where artifacts are listed.",
        ),
    ],
);

const METRIC: Shape = open(
    Mention::Typos,
    &[required("metric", STRING, "The figure's name."), optional("keys", STRINGS, "The keys that hold it.")],
);
