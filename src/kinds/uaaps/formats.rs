//! The fields of skills, commands and agents. Platforms differ on the optional ones, so a fault in
//! those is only a warning.

use super::fields::{self, INVALID_VERSION, MISSING_RECOMMENDED};
use super::table::{IDENTIFIER, table};
use crate::check::Context;
use crate::check::versions::is_semver;
use crate::files::Span;
use crate::finding::Basis;
use crate::shape::*;
use crate::tree::{Node, Str};

const NAME: Field = required("name", IDENTIFIER, "Its name, in lower-case letters, digits and hyphens.");
const DESCRIPTION: Field =
    required("description", NON_BLANK.with_string_rule(fields::description), "What it does and when to use it.");
const LOOSE_STRING: Shape = STRING.with_basis(Basis::Spec);
const LOOSE_STRINGS: Shape = STRINGS.with_basis(Basis::Spec);
const LOOSE_BOOL: Shape = BOOL.with_basis(Basis::Spec);

pub static SKILL: Table = table(open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        optional("license", LOOSE_STRING, "An SPDX identifier, or the name of the licence's file."),
        optional(
            "compatibility",
            either(&[map(&ANY), STRING]).with_basis(Basis::Spec),
            "What it needs of its environment.",
        ),
        optional("metadata", map(&STRING).with_basis(Basis::Spec), "Additional string values, by name."),
        optional("allowed-tools", LOOSE_STRING, "The tools that it may use, separated by spaces.").grants(),
        optional("context", LOOSE_STRING, "With fork, it runs apart from the conversation."),
        optional("agent", LOOSE_STRING, "The agent that runs it."),
        optional("disable-model-invocation", LOOSE_BOOL, "Whether only the user can start it."),
    ],
));

pub static COMMAND: Table = table(
    open(
        Mention::Typos,
        &[
            NAME,
            super::table::DESCRIPTION,
            optional(
                "variables",
                list(&open(
                    Mention::Typos,
                    &[
                        required("name", STRING, "The name between the braces."),
                        optional("description", LOOSE_STRING, "What the variable is for."),
                        optional("required", LOOSE_BOOL, "Whether it must be given."),
                        optional("enum", LOOSE_STRINGS, "The values that it can have."),
                        optional("default", LOOSE_STRING, "Its value if it is not given."),
                    ],
                )),
                "The variables of its template.",
            ),
        ],
    )
    .with_rule(recommend_description),
);

pub static AGENT: Table = table(open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        required("system_prompt", NON_BLANK, "The Markdown file of its prompt, relative to this file."),
        optional("version", LOOSE_STRING.with_string_rule(agent_version), "The version of this definition."),
        optional("skills", STRINGS, "The skills that it uses, from this package or a dependency."),
        optional("commands", STRINGS, "The commands that it uses."),
        optional("tools", STRINGS, "The tools that it may use.").grants(),
        optional("parameters", map(&ANY), "Settings such as the temperature."),
    ],
));

/// An agent's system prompt, or an agent in the old form of one file.
pub static PROMPT: Table =
    table(open(Mention::Typos, &[DESCRIPTION, optional("capabilities", LOOSE_STRINGS, "What the agent is good at.")]));

fn recommend_description(command: &Node, cx: &mut Context<'_>) {
    if !command.has("description") {
        cx.report(&MISSING_RECOMMENDED, Span::FILE, "this command lacks the recommended `description`");
    }
}

fn agent_version(version: Str<'_>, cx: &mut Context<'_>) {
    if !is_semver(&version) {
        cx.report(&INVALID_VERSION, version, format!("`{version}` is not a semantic version"))
            .basis(Basis::Spec)
            .help("write three numbers with no leading zeros, as in `1.4.0`");
    }
}
