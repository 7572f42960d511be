//! The keys of a skill's front matter, for the schema, completion and hover. What each host refuses
//! in them is in `parts/skill/hosts.rs`.

use crate::finding::Basis;
use crate::shape::*;

pub static FRONT_MATTER: Table = Table {
    tool: "a skill's host",
    root: open(Mention::Typos, FIELDS),
    basis: Basis::Refused,
    null: Null::Value,
    repeated_field: Basis::Refused,
    repeated_key: Basis::Refused,
};

const ONE_OR_MORE: Shape = either(&[STRING, STRINGS]);

pub const FIELDS: &[Field] = &[
    required(
        "name",
        NON_BLANK.max_length(64),
        "The name of the skill's folder, in lower-case letters, digits and hyphens.",
    ),
    required("description", NON_BLANK.max_length(1024), "What the skill does and when to use it."),
    optional("license", ANY, "The name of a licence, or of the file that holds it."),
    optional(
        "compatibility",
        STRING.length(1, 500).with_basis(Basis::Spec),
        "What the skill needs of its environment.",
    ),
    nullable("metadata", map(&ANY), "Keys of your own, with strings as values."),
    optional("allowed-tools", ONE_OR_MORE, "The tools that it may use without asking, separated by spaces.").grants(),
    optional("when_to_use", ANY, "More about when to use the skill (Claude Code)."),
    nullable("argument-hint", STRING, "The arguments to show during completion. Put it in quotes."),
    optional("arguments", ANY, "Names for the skill's arguments (Claude Code)."),
    optional("disable-model-invocation", BOOL, "Whether only the user can start the skill."),
    optional("user-invocable", BOOL, "Whether the skill is offered as a slash command."),
    optional("disallowed-tools", ONE_OR_MORE.or_any_type(), "The tools that it may not use (Claude Code)."),
    optional("model", ANY, "The model that runs the skill (Claude Code)."),
    optional(
        "effort",
        suggesting(&["low", "medium", "high"]).or_any_type(),
        "How hard the model thinks (Claude Code).",
    ),
    optional("context", suggesting(&["fork"]).or_any_type(), "With fork, it runs in a subagent (Claude Code)."),
    optional("agent", ANY, "The subagent that runs a forked skill (Claude Code)."),
    optional("background", BOOL.or_any_type(), "Whether a forked skill runs in the background (Claude Code)."),
    optional("hooks", map(&ANY).or_any_type(), "Hooks that apply while the skill is active (Claude Code).").grants(),
    optional("paths", ONE_OR_MORE.or_any_type(), "Patterns of the files that the skill is for (Claude Code)."),
    nullable("shell", one_of(&["bash", "powershell"]).any_case(), "The shell for inline commands (Claude Code)."),
];
