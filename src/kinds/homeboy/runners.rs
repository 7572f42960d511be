//! The blocks that say how the extension and its tools are run.

use super::scripts::{self, EXTENSION_SCRIPT, SCRIPT};
use super::{harness, stale, templates};
use crate::check::{Context, declare};
use crate::finding::Basis;
use crate::shape::*;
use crate::tree::Node;

pub const RUNNER: Shape = open(Mention::Typos, &[EXTENSION_SCRIPT]);

const SETUP: Shape = templates::COMMAND.with_string_rule(|text, cx| templates::check(text, templates::SETUP, cx));
const I32: Shape = integer(i32::MIN as i128, i32::MAX as i128);

pub const EXECUTABLE: Shape = open(
    Mention::Note,
    &[
        required(
            "runtime",
            open(
                Mention::Note,
                &[
                    nullable(
                        "run_command",
                        templates::COMMAND.with_string_rule(|text, cx| templates::check(text, templates::RUN, cx)),
                        "The shell command that runs the extension.",
                    ),
                    nullable("setup_command", SETUP, "The shell command that runs at install and update."),
                    nullable(
                        "setup_timeout_seconds",
                        COUNT.with_consequence(Basis::Suspect, stale::IGNORED_THEN_REFUSED),
                        "How long the setup may take, in versions after 0.354.1.",
                    ),
                    nullable("ready_check", SETUP, "The shell command that succeeds once the extension is ready."),
                    nullable("entrypoint", STRING, "What {{entrypoint}} stands for."),
                    nullable("args", STRING, "Default arguments."),
                    nullable(
                        "env",
                        map(&STRING.with_string_rule(|text, cx| templates::check(text, templates::RUN, cx))),
                        "Environment variables for the run.",
                    ),
                ],
            )
            .with_rule(scripts::runtime),
            "The commands that set up and run the extension.",
        ),
        optional("inputs", list(&INPUT), "The arguments that a user is asked for."),
    ],
);

const INPUT: Shape = open(
    Mention::Note,
    &[
        required("id", STRING, "The input's name."),
        required("type", STRING, "The type of input box."),
        required("label", STRING, "The display name."),
        required("arg", STRING, "The flag that carries the value."),
        nullable("placeholder", STRING, "The placeholder text of the input box."),
        nullable("default", ANY, "The value until a user gives one."),
        nullable("min", I32, "The minimum value."),
        nullable("max", I32, "The maximum value."),
        nullable(
            "options",
            list(&open(
                Mention::Note,
                &[
                    required("value", STRING, "The value that is passed."),
                    required("label", STRING, "The display name."),
                ],
            )),
            "The values to choose from.",
        ),
    ],
);

pub const CLI: Shape = open(
    Mention::Note,
    &[
        required("tool", STRING, "The subcommand's name."),
        required("display_name", STRING, "The tool's display name."),
        required("command_template", templates::COMMAND, "The shell command that runs the tool."),
        nullable("default_cli_path", STRING, "What {{cliPath}} stands for unless a project says otherwise."),
        nullable("working_dir_template", STRING, "The folder to run it in."),
        optional("settings_flags", map(&STRING), "The flag that each setting adds."),
        optional(
            "auto_flags",
            list(&open(
                Mention::Note,
                &[
                    optional(
                        "when",
                        open(Mention::Note, &[nullable("server_user", STRING, "The user that Homeboy signs in as.")]),
                        "The condition.",
                    ),
                    required("flag", STRING, "The flag to add."),
                ],
            )),
            "Flags that are added under a condition.",
        ),
        nullable(
            "help",
            open(
                Mention::Note,
                &[
                    nullable("project_id_help", STRING, "The help for the project's id."),
                    nullable("args_help", STRING, "The help for the arguments."),
                    optional("examples", STRINGS, "Examples of its use."),
                ],
            ),
            "The subcommand's help text.",
        ),
    ],
);

pub const BUILD: Shape = open(
    Mention::Note,
    &[
        EXTENSION_SCRIPT,
        nullable("pre_build_script", SCRIPT, "The script that runs before a build."),
        nullable("changed_scope_script", SCRIPT, "The script that decides what a change makes it rebuild."),
        nullable("command_template", templates::COMMAND, "The shell command that runs a build script."),
        nullable("artifact_pattern", STRING, "Where a build leaves its artifact."),
        optional("artifact_extensions", STRINGS, "The file extensions of artifacts."),
        optional("script_names", STRINGS, "The names of build scripts to look for in a component."),
        optional("cleanup_paths", STRINGS, "What may be deleted after a deploy."),
        optional("lockfile_paths", STRINGS, "The lockfiles that a build may change."),
    ],
);

pub const LINT: Shape = open(
    Mention::Note,
    &[
        EXTENSION_SCRIPT,
        optional(
            "changed_file_routes",
            list(&open(
                Mention::Note,
                &[required("step", STRING, "The step to run."), harness::GLOBS, harness::EXTENSIONS],
            )),
            "The lint step for each type of changed file.",
        ),
        stale::FINDINGS_SCHEMA_VERSION,
    ],
);

pub const AUTOFIX_VERIFY: Shape = open(
    Mention::Note,
    &[
        required("command", STRING, "The program to run."),
        optional("args", STRINGS, "Its arguments."),
        nullable("timeout_secs", COUNT, "How long it may take, in seconds."),
    ],
)
.with_rule(|node, cx| program(node, "command", cx));

pub const COMPONENT_ENV: Shape =
    open(Mention::Note, &[required("detect_script", SCRIPT, "The script that prints a component's runtimes.")]);

pub const ENV_PROVIDER: Shape = open(
    Mention::Note,
    &[
        required("script", SCRIPT, "The script that prints the variables."),
        optional("secret_env", STRINGS, "The secret variables that it is given."),
    ],
);

pub const PROBE: Shape = closed(&[
    required("id", STRING, "The probe's name."),
    optional("program", STRING, "The program to run."),
    optional("args", STRINGS, "Its arguments."),
    optional("capabilities", STRINGS, "The capabilities that depend on it."),
    optional("diagnostic_env", STRINGS, "The variables to show when it fails."),
    nullable("repair_command", templates::COMMAND, "The shell command to suggest when it fails."),
    nullable(
        "command",
        STRING.with_string_rule(stale::probe_command),
        "The old form of program and args, which no longer runs.",
    )
    .unused(),
])
.with_rule(|node, cx| program(node, "program", cx));

pub const DIAGNOSTICS: Shape = open(
    Mention::Note,
    &[optional(
        "tools",
        list(&open(
            Mention::Note,
            &[
                required("id", STRING, "The tool's name."),
                nullable("command", STRING, "Its program, if that has another name."),
                optional("version_args", STRINGS, "The arguments that print its version."),
                nullable("remediation", STRING, "What to suggest when it is missing."),
            ],
        )),
        "The tools to look for.",
    )],
);

/// A program under `key`, with `args` beside it.
pub fn program(node: &Node, key: &str, cx: &mut Context<'_>) {
    if let Some(name) = node[key].as_str() {
        declare::program(name, &node["args"], cx.key_path(), cx);
    }
}
