//! Skills and workflows: Markdown files that their front matter defines.

use std::collections::{HashMap, HashSet};

use super::definitions::{self, string_keys};
use super::fields;
use super::permissions::Permissions;
use crate::check::Context;
use crate::check::front_matter::{Fences, Reader};
use crate::finding::{Basis, rule};
use crate::parts::skill::SkillReader;
use crate::shape::*;
use crate::tree::{Dialect, Node};

rule! {
    /// Later steps refer to a step by its id. A step without one is called `step_N`, counting from
    /// 1, and these names count too.
    DUPLICATE_STEP = "seraph/duplicate-step", Refused, "Two steps of a workflow have the same id",
    bad: "
        contributes:
          workflows: [workflows/ask.md]
        permissions: { tools: [clarify], execution_boundaries: [conversation] }
        -- workflows/ask.md --
        ---
        name: ask
        description: Asks twice.
        requires: { tools: [clarify] }
        steps:
          - { id: step_2, tool: clarify }
          - { tool: clarify }
        ---",
    good: "
        contributes:
          workflows: [workflows/ask.md]
        permissions: { tools: [clarify], execution_boundaries: [conversation] }
        -- workflows/ask.md --
        ---
        name: ask
        description: Asks twice.
        requires: { tools: [clarify] }
        steps:
          - { id: first, tool: clarify }
          - { tool: clarify }
        ---";

    /// A workflow must list the tool of each step in its own `requires.tools`, spelt the same.
    UNLISTED_STEP_TOOL = "seraph/unlisted-step-tool", Refused, "A step uses a tool that its workflow does not require",
    bad: "
        contributes:
          workflows: [workflows/ask.md]
        permissions: { tools: [clarify], execution_boundaries: [conversation] }
        -- workflows/ask.md --
        ---
        name: ask
        description: Asks a question.
        steps: [{ tool: clarify }]
        ---",
    good: "
        contributes:
          workflows: [workflows/ask.md]
        permissions: { tools: [clarify], execution_boundaries: [conversation] }
        -- workflows/ask.md --
        ---
        name: ask
        description: Asks a question.
        requires: { tools: [clarify] }
        steps: [{ tool: clarify }]
        ---";
}

const READER: Reader = Reader { dialect: Dialect::PyYaml, fences: Fences::Anywhere, basis: Basis::Refused };

const NAME: Field = required("name", STRING.non_empty(), "The name by which it is invoked.");
const DESCRIPTION: Field = required("description", STRING.non_empty(), "What it does and when to use it.");
const USER_INVOCABLE: Field = optional("user_invocable", TRUTHY, "Whether the user can start it by name.");
const ENABLED: Field = Field { shape: TRUTHY, ..definitions::ENABLED };
const TOOLS: Field = optional("tools", STRINGS, "The tools that it needs.").null(Null::Value);
const SKILLS: Field = optional("skills", STRINGS, "The skills that it needs.").null(Null::Value);
const NOT_A_MAPPING: Shape = ANY.with_rule(skipped_requires);

static SKILL: Table = definitions::table(open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        optional("requires", either(&[open(Mention::Typos, &[TOOLS]), NOT_A_MAPPING]), "What the skill needs.")
            .grants(),
        USER_INVOCABLE,
        ENABLED,
    ],
));

static SKILLS_READER: SkillReader = SkillReader { front_matter: READER, table: &SKILL };

static WORKFLOW: Table = definitions::table(open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        optional(
            "requires",
            either(&[open(Mention::Typos, &[TOOLS, SKILLS]), NOT_A_MAPPING]),
            "What the workflow needs.",
        )
        .grants(),
        required("steps", list(&STEP).non_empty().with_rule(unique_step_ids), "The tool calls, in order."),
        optional("inputs", map(&INPUT).with_rule(string_keys), "The workflow's arguments, by name.").null(Null::Value),
        optional("result", STRING_OR_NOTHING, "A template for the workflow's answer."),
        optional("runtime_profile", STRING_OR_NOTHING, "The workflow runtime that runs it."),
        optional("output_surface", STRING_OR_NOTHING, "The canvas output that shows its result."),
        USER_INVOCABLE,
        ENABLED,
    ],
));

const STEP: Shape = open(
    Mention::Typos,
    &[
        required("tool", STRING.non_empty(), "The tool to call."),
        optional("id", STRING_OR_NOTHING, "The name by which later steps refer to this one."),
        optional("arguments", map(&ANY), "The tool's arguments.").null(Null::Value),
        optional("continue_on_error", TRUTHY, "Whether the workflow goes on if this step fails."),
    ],
);

const INPUT: Shape = open(
    Mention::Never,
    &[optional("artifact_types", STRINGS, "The types of artifact that it takes.").null(Null::Value)],
);

const STRING_OR_NOTHING: Shape = ANY.with_rule(|node, cx| {
    if !node.is_falsy() && node.as_str().is_none() {
        cx.report(&WRONG_TYPE, node, format!("this must be a string, not {}", node.type_name()))
            .help("put it in quotes");
    }
});

/// A flag that Python takes by its truth value.
const TRUTHY: Shape = either(&[
    BOOL,
    ANY.with_rule(|node, cx| {
        if let Some(word) = node.as_str().filter(|_| fields::as_flag(node) == Some(false)) {
            cx.report(&WRONG_TYPE, node, format!("Seraph treats the string `{word}` as true"))
                .basis(Basis::Suspect)
                .help("write `false`, without quotes")
                .edit(node, "false");
        }
    }),
]);

pub fn check_skill(permissions: &mut Permissions<'_>, cx: &mut Context<'_>) {
    let Some(front) = SKILLS_READER.check(cx) else { return };
    for tool in front.root["requires"]["tools"].strings() {
        permissions.need_tool(tool, cx);
    }
}

pub fn check_workflow(permissions: &mut Permissions<'_>, cx: &mut Context<'_>) {
    let Some(front) = READER.read(cx) else { return };
    WORKFLOW.check(&front.root, cx);
    let requires = &front.root["requires"];
    let listed: HashSet<_> = requires["tools"].strings().map(|tool| tool.text).collect();
    let is_readable = requires["tools"].is_list() || !requires.has("tools");

    let mut used = HashSet::new();
    let steps = front.root["steps"].items().iter().filter_map(|step| step["tool"].as_str());
    for tool in steps.filter(|tool| !tool.is_empty() && used.insert(tool.text)) {
        permissions.need_tool(tool, cx);
        if is_readable && !listed.contains(tool.text) {
            cx.report(&UNLISTED_STEP_TOOL, tool, format!("the workflow's `requires.tools` does not list `{tool}`"))
                .help("add it there")
                .suggest(&tool, requires["tools"].strings().map(|tool| tool.text));
        }
    }
    for tool in requires["tools"].strings().filter(|tool| !used.contains(tool.text)) {
        permissions.want_tool(tool, cx);
    }
}

fn skipped_requires(requires: &Node, cx: &mut Context<'_>) {
    if !requires.is_falsy() {
        let message = format!("Seraph ignores a `requires` that is {}, not a mapping", requires.type_name());
        cx.report(&WRONG_TYPE, requires, message).basis(Basis::Suspect).help("list tools under `requires.tools`");
    }
}

fn unique_step_ids(steps: &Node, cx: &mut Context<'_>) {
    let mut seen = HashMap::new();
    for (index, step) in steps.items().iter().enumerate().filter(|(_, step)| step.is_map()) {
        let (id, at) = match step["id"].as_str() {
            _ if step["id"].is_falsy() => (format!("step_{}", index + 1), step.span),
            Some(id) => (id.to_string(), id.span),
            None => continue,
        };
        if let Some(earlier) = seen.insert(id.clone(), at) {
            cx.report(&DUPLICATE_STEP, at, format!("two steps have the id `{id}`"))
                .related(earlier, "the other step")
                .help("give each step its own `id`; one without is called `step_N`, counting from 1");
        }
    }
}
