//! The parts of the `test` block that say how tests are chosen and their results read.

use super::patterns;
use super::scripts::EXTENSION_SCRIPT;
use crate::shape::*;

const FIELD: Field = required("field", STRING, "The count that it gives, such as passed.");
pub const GLOBS: Field = optional("globs", STRINGS, "Globs of the changed files that it applies to.");
pub const EXTENSIONS: Field =
    optional("extensions", STRINGS, "The extensions of the changed files that it applies to.");

pub const RESULT_PARSE: Shape = open(
    Mention::Note,
    &[
        EXTENSION_SCRIPT,
        optional("adapters", STRINGS, "The built-in parsers to try."),
        optional(
            "rules",
            list(&open(
                Mention::Note,
                &[
                    required("pattern", STRING.with_string_rule(patterns::regex), "A regex for the number."),
                    FIELD,
                    optional("group", COUNT, "The group that holds the number; 1 by default."),
                    optional(
                        "aggregate",
                        one_of(&["first", "last", "sum", "max"]),
                        "How matches combine; last by default.",
                    ),
                ],
            )),
            "The counts that are found in the output.",
        ),
        optional("defaults", map(&NUMBER), "Each count's value if no rule matches."),
        optional(
            "derive",
            list(&open(Mention::Note, &[FIELD, required("expr", STRING, "A sum or difference of other counts.")])),
            "The counts that follow from others.",
        ),
    ],
);

pub const INVENTORY: Shape = closed(&[
    optional("root_markers", STRINGS, "The files that mark the root of a workspace."),
    optional("fingerprint_names", STRINGS, "The names of the files that the list depends on."),
    optional("fingerprint_extensions", STRINGS, "The extensions of the files that the list depends on."),
    optional("fingerprint_skip_dirs", STRINGS, "The folders that it does not depend on."),
    optional(
        "runners",
        list(&closed(&[
            required("id", STRING, "The runner's name."),
            required("version_command", STRINGS, "The program and arguments that print its version."),
        ])),
        "The test runners.",
    ),
]);

pub const ROUTING: Shape = open(
    Mention::Note,
    &[
        required("strategy", one_of(&["file_args", "rust_cargo", "exclusive_env"]), "How the files are passed."),
        nullable(
            "exclusive_env",
            open(Mention::Note, &[required("name", STRING, "The variable's name."), GLOBS, EXTENSIONS]),
            "The variable that carries the files.",
        ),
    ],
);

pub const FILTER: Shape =
    open(Mention::Note, &[required("strategy", one_of(&["runner_positional"]), "Always runner_positional.")]);
