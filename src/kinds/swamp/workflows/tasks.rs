//! What a step does, and the facts that follow from it.

use std::sync::LazyLock;

use regex::Regex;

use crate::check::{Context, declare};
use crate::finding::{Basis, any_of, rule};
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// The push does not look inside a workflow, but swamp does for everyone who pulls the
    /// extension. A task names its model in exactly one way, an `expr` is written without
    /// `${{ }}`, and a name has a `/` only in the form `@collective/name`.
    pub INVALID_WORKFLOW = "swamp/invalid-workflow", Suspect, "swamp cannot load or validate a shipped workflow",
    bad: "
        workflows: [nightly.yaml]
        -- workflows/nightly.yaml --
        id: 0b6f3c52-7d1e-4a8b-9c40-5e2f1a7d3b96
        name: '@acme/nightly'
        jobs:
          - name: build
            steps:
              - name: say
                task: {type: model_method, modelType: '@acme/echo', methodName: run}",
    good: "
        workflows: [nightly.yaml]
        -- workflows/nightly.yaml --
        id: 0b6f3c52-7d1e-4a8b-9c40-5e2f1a7d3b96
        name: '@acme/nightly'
        jobs:
          - name: build
            steps:
              - name: say
                task: {type: model_method, modelType: '@acme/echo', modelName: echo, methodName: run}";
}

pub const NAME: Shape = STRING.non_empty();
/// The model that comes with swamp and runs a shell command.
const SHELL_MODEL: &str = "command/shell";

pub const TASK: Shape = open(
    Mention::Note,
    &[required(
        "type",
        suggesting(TYPES).with_string_rule(check_type),
        "One of `model_method`, `workflow`, `manual_approval` and `assert`.",
    )],
)
.also_allows(|key| key == "arguments")
.tagged(
    "type",
    &[
        variant(&["model_method"], MODEL_METHOD).with_rule(check_model),
        variant(&["workflow"], &[required("workflowIdOrName", NAME, "The workflow to run."), INPUTS]),
        variant(&["manual_approval"], APPROVAL),
        variant(&["assert"], ASSERTION),
    ],
)
.with_rule(check_arguments);

const TYPES: &[&str] = &["model_method", "workflow", "manual_approval", "assert"];

const VALUES: Shape =
    either(&[map(&ANY), STRING.matching(r"^\$\{\{[\s\S]+\}\}\s*$", "a mapping, or one `${{ }}` expression")]);
const INPUTS: Field = optional("inputs", VALUES, "The values to pass in.");

const MODEL_METHOD: &[Field] = &[
    required("methodName", NAME, "The method to call."),
    optional("modelIdOrName", NAME, "A model that the user has defined."),
    optional("modelType", NAME, "A model type to run directly, in place of `modelIdOrName`."),
    optional("modelName", NAME, "The name of the model that is made from `modelType`."),
    optional("globalArgs", VALUES, "The global arguments of the model that is made from `modelType`."),
    INPUTS,
];

const APPROVAL: &[Field] = &[
    required("prompt", NAME, "What the approver is asked."),
    optional("timeout", POSITIVE_NUMBER, "How many seconds to wait for an answer."),
];

const ASSERTION: &[Field] = &[
    required("expr", NAME, "A CEL expression that must be true, without `${{ }}`."),
    required("message", NAME, "What to report if it is false."),
    optional("severity", one_of(&["low", "medium", "high"]), "How serious a failure is; `high` by default."),
];

fn check_type(name: Str<'_>, cx: &mut Context<'_>) {
    if name.text == "shell" {
        cx.report(&UNKNOWN_VALUE, name, "the task type `shell` has been removed")
            .help(format!("use `type: model_method` with `modelType: {SHELL_MODEL}`"));
    } else if !TYPES.contains(&name.text) {
        cx.report(&UNKNOWN_VALUE, name, format!("`{name}` is not a task type"))
            .help(format!("use {}", any_of(TYPES.iter().copied())))
            .respell(name, TYPES.iter().copied());
    }
}

fn check_arguments(task: &Node, cx: &mut Context<'_>) {
    let Some(key) = task.entry("arguments").map(|entry| entry.name()) else { return };
    if task.has("inputs") {
        cx.report(&UNKNOWN_KEY, key, "swamp ignores the key `arguments`").help("move its values to `inputs`");
    } else {
        cx.report(&UNKNOWN_KEY, key, "swamp refuses the key `arguments`")
            .basis(Basis::Refused)
            .help("did you mean `inputs`?")
            .rewrite(key, "inputs");
    }
}

/// A task calls a model that the user has defined, or makes one from a type.
fn check_model(task: &Node, cx: &mut Context<'_>) {
    let (key, fault) = match (task.has("modelIdOrName"), task.has("modelType")) {
        (true, true) => ("modelType", "this task has both `modelIdOrName` and `modelType`"),
        (false, false) => ("type", "this task names no model"),
        (false, true) if !task.has("modelName") => ("modelType", "`modelType` needs a `modelName`"),
        (true, false) if task.has("globalArgs") => ("globalArgs", "`globalArgs` works only with `modelType`"),
        _ => return,
    };
    cx.report(&INVALID_WORKFLOW, task.key_span(key), fault)
        .basis(Basis::Refused)
        .help("write either `modelIdOrName`, or `modelType` with `modelName`");
}

/// The table lets this pass, because swamp loads such a workflow and only then finds it invalid.
pub fn check_assertion(task: &Node, cx: &mut Context<'_>) {
    let is_wrapped = |expr: &Str<'_>| expr.starts_with("${{") && expr.trim_end().ends_with("}}");
    if let Some(expr) = task["expr"].as_str().filter(|expr| task["type"].is("assert") && is_wrapped(expr)) {
        cx.report(&INVALID_WORKFLOW, expr, "`expr` is wrapped in `${{ }}`, so the workflow fails validation")
            .help("write the bare expression");
    }
}

pub fn steps(workflow: &Node) -> impl Iterator<Item = &Node> {
    workflow["jobs"].items().iter().flat_map(|job| job["steps"].items())
}

/// The shell commands that a workflow runs, and the variables and secrets that it reads.
pub fn declare_facts(workflow: &Node, cx: &mut Context<'_>) {
    for step in steps(workflow) {
        let task = &step["task"];
        // A model that the user defines shows its type only by how it is called.
        let is_shell = task["modelType"].is(SHELL_MODEL)
            || task["modelIdOrName"].is(SHELL_MODEL)
            || (task.has("modelIdOrName") && task["methodName"].is("execute"));
        let line = [&task["inputs"]["run"], &task["globalArgs"]["run"], &task["inputs"]["command"]]
            .into_iter()
            .find_map(Node::as_str);
        if let Some(line) = line.filter(|_| is_shell) {
            let name = step["name"].as_str().map_or("", |name| name.text);
            declare::command(line, format!("workflow step {name}"), cx);
        }
    }
    workflow.walk(&mut |_, node| {
        node.as_str().into_iter().flat_map(names_read).for_each(|name| declare::reads(name, cx));
    });
}

/// The name in each `env.NAME` and the key in each `vault.get(VAULT, KEY)`, inside `${{ }}`.
fn names_read(text: Str<'_>) -> Vec<Str<'_>> {
    static READ: LazyLock<Regex> = LazyLock::new(|| {
        // Unicode classes would make it much slower to compile.
        let variable = r"(?:^|[^[:word:].])env\.([A-Za-z_][[:word:]]*)";
        let secret = r#"vault\.get\([^,()]*,[[:space:]]*(?:["']([^"']+)["']|([[:word:]/-]+))[[:space:]]*\)"#;
        Regex::new(&format!("{variable}|{secret}")).expect("the pattern is valid")
    });
    let expressions = text.text.split("${{").skip(1).filter_map(|rest| Some(rest.split_once("}}")?.0));
    let reads = expressions.flat_map(|expression| READ.captures_iter(expression));
    reads.filter_map(|groups| groups.iter().skip(1).flatten().next()).map(|name| text.part(name.as_str())).collect()
}
