//! The fields of contributed YAML files other than connectors, and what all such files share.

use crate::check::Context;
use crate::files::Span;
use crate::finding::{Basis, any_of, rule};
use crate::shape::*;
use crate::tree::Node;

rule! {
    /// Some definitions have no single required field but must do something: a toolset must list a
    /// tool or the like, a context pack must hold context, a speech profile must speak or listen.
    pub EMPTY_DEFINITION = "seraph/empty-definition", Refused, "A definition is empty",
    bad: "
        contributes:
          context_packs: [context/team.yaml]
        -- context/team.yaml --
        name: team",
    good: "
        contributes:
          context_packs: [context/team.yaml]
        -- context/team.yaml --
        name: team
        instructions: Answer in British English.";
}

/// How Seraph reads a contributed file of this shape.
pub const fn table(root: Shape) -> Table {
    Table {
        tool: "Seraph",
        root,
        basis: Basis::Refused,
        null: Null::Absent,
        repeated_field: Basis::Suspect,
        repeated_key: Basis::Suspect,
    }
}

pub const fn word(values: &'static [&'static str]) -> Shape {
    one_of(values).trimmed()
}

pub const TEXTS: Shape = list(&NON_BLANK);

pub const NAME: Field = required("name", NON_BLANK, "The name by which Seraph knows this contribution.");
pub const DESCRIPTION: Field = optional("description", STRING, "What it is for.");
/// Where Seraph skips a description that is not a string.
pub const ANY_DESCRIPTION: Field = Field { shape: ANY, ..DESCRIPTION };
pub const ENABLED: Field = optional("enabled", BOOL, "Whether it is switched on once installed.").grants();

pub const PROVIDER_PRESET: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        required("default_model", NON_BLANK, "The model that the preset selects."),
        optional("label", STRING, "The display name."),
        optional("notes", STRING, "Remarks for the operator."),
    ],
);

pub const TOOLSET: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        ENABLED,
        optional("mode", STRING, "The tool policy mode."),
        optional("include_tools", TEXTS, "Tools that the preset turns on.").grants(),
        optional("include_mcp_servers", TEXTS, "MCP servers of this pack that it turns on.").grants(),
        optional("exclude_tools", TEXTS, "Tools that it turns off."),
        optional("capabilities", TEXTS, "The capabilities that it stands for."),
        optional("execution_boundaries", TEXTS, "Boundaries that it needs beyond those of its tools.").grants(),
    ],
)
.with_rule(|node, cx| {
    let keys = ["include_tools", "include_mcp_servers", "exclude_tools", "capabilities", "execution_boundaries"];
    require_one("toolset preset", &keys, node, Span::FILE, cx);
});

pub const CONTEXT_PACK: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        optional("instructions", STRING, "Text that is added to the agent's context."),
        optional("memory_tags", TEXTS, "Tags of the memories to recall."),
        optional("profile_fields", TEXTS, "Fields of the user's profile to include."),
        optional("prompt_refs", TEXTS, "Prompt packs to include."),
        optional("domains", TEXTS, "The subjects that it applies to."),
    ],
)
.with_rule(|node, cx| {
    let keys = ["instructions", "memory_tags", "profile_fields", "prompt_refs", "domains"];
    require_one("context pack", &keys, node, Span::FILE, cx);
});

pub const CANVAS: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        required("title", NON_BLANK, "The heading of the surface."),
        optional(
            "surface_kind",
            word(&["board", "report", "checklist", "gallery"]).or_blank(),
            "The layout; board by default.",
        ),
        optional("preferred_panel", STRING, "The panel to show it in."),
        optional("sections", TEXTS, "The sections of the surface."),
        optional("artifact_types", TEXTS, "The types of artifact that it shows."),
    ],
)
.with_rule(|node, cx| {
    require_one("canvas output", &["description", "sections", "artifact_types"], node, Span::FILE, cx)
});

pub const RUNTIME: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        required(
            "engine_kind",
            word(&["openprose", "lobster", "llm_task"]),
            "The engine: openprose, lobster or llm_task.",
        ),
        optional(
            "delegation_mode",
            word(&["inline", "delegate", "multi_agent"]).or_blank(),
            "Who carries out the steps.",
        ),
        optional("checkpoint_policy", word(&["manual", "step", "approval"]).or_blank(), "When progress is saved."),
        optional("structured_output", BOOL, "Whether results are structured."),
        optional("default_output_surface", STRING, "The canvas output that shows results."),
    ],
);

pub const SPEECH: Shape = open(
    Mention::Typos,
    &[
        NAME,
        DESCRIPTION,
        required("provider", NON_BLANK, "The speech service."),
        optional("voice", STRING, "The voice to speak with."),
        optional("wake_word", STRING, "The word that starts listening."),
        optional("supports_tts", BOOL, "Whether it turns text into speech."),
        optional("supports_stt", BOOL, "Whether it turns speech into text."),
    ],
)
.with_rule(|node, cx| require_one("speech profile", &["supports_tts", "supports_stt"], node, Span::FILE, cx));

pub const OBSERVER: Shape = open(
    Mention::Typos,
    &[
        NAME,
        ANY_DESCRIPTION,
        ENABLED,
        required(
            "source_type",
            word(&["time", "calendar", "git", "goals"]),
            "What is observed: time, calendar, git or goals.",
        ),
    ],
);

pub const RUNBOOK: Shape = open(
    Mention::Typos,
    &[
        optional("id", NON_BLANK, "The runbook's id; by default made from the file's name."),
        required("title", NON_BLANK, "The display name."),
        required("summary", NON_BLANK, "What the runbook does."),
        optional("workflow", NON_BLANK, "The workflow that it runs."),
        optional("starter_pack", NON_BLANK, "The starter pack that it activates."),
        optional("command", NON_BLANK, "The request that it gives the agent."),
    ],
)
.with_rule(|node, cx| {
    let targets = ["workflow", "starter_pack", "command"];
    require_one("runbook", &targets, node, Span::FILE, cx);
    if let Some(second) = targets.iter().filter(|key| !node[**key].is_null()).nth(1) {
        cx.report(&UNKNOWN_KEY, node.key_span(second), format!("a runbook takes only one of {}", any_of(targets)))
            .basis(Basis::Refused);
    }
});

pub const STARTER_PACK: Shape = open(
    Mention::Typos,
    &[
        NAME,
        required("description", NON_BLANK, "What the starter pack is for."),
        optional("label", NON_BLANK, "The display name."),
        optional("sample_prompt", STRING, "A request to try it with."),
        optional("skills", TEXTS, "The skills that it turns on."),
        optional("workflows", TEXTS, "The workflows that it turns on."),
        optional("install_items", TEXTS, "The catalogue items that it installs."),
    ],
);

/// One of `keys` must hold something: not blank, empty or false.
pub fn require_one(noun: &str, keys: &[&str], node: &Node, at: Span, cx: &mut Context<'_>) {
    let is_void = |value: &Node| value.is_falsy() || value.as_str().is_some_and(|text| text.trim().is_empty());
    if keys.iter().all(|key| is_void(&node[*key])) {
        cx.report(&EMPTY_DEFINITION, at, format!("this {noun} needs {}", any_of(keys.iter().copied())))
            .help("set at least one of them; one that is empty or false does not count");
    }
}

/// For a mapping whose keys are names.
pub fn string_keys(node: &Node, cx: &mut Context<'_>) {
    for entry in node.entries().filter(|entry| entry.key.as_str().is_none()) {
        let (name, found) = (entry.name(), entry.key.type_name());
        cx.report(&WRONG_TYPE, name, format!("the key `{name}` must be a string, not {found}"))
            .help("put it in quotes")
            .edit(name, format!("\"{name}\""));
    }
}

/// The same where a blank name is refused too.
pub fn text_keys(node: &Node, cx: &mut Context<'_>) {
    string_keys(node, cx);
    for key in node.entries().filter_map(|entry| entry.key.as_str()).filter(|key| key.trim().is_empty()) {
        cx.report(&EMPTY_VALUE, key, "this key is empty");
    }
}
