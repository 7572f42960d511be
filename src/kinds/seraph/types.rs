//! The contribution types: where the files of each live, and how Seraph reads them.

use super::{connectors, definitions};
use crate::shape::{ANY, Field, Shape, optional};

pub struct Type {
    /// Under `contributes`.
    pub key: &'static str,
    pub folder: &'static str,
    pub content: Content,
    pub network: Network,
    /// It counts for a `connector-pack`.
    pub is_connector: bool,
    /// Two files of the type may not share a name.
    pub has_unique_names: bool,
    doc: &'static str,
}

#[derive(Clone, Copy)]
pub enum Content {
    Skill,
    Workflow,
    Prompt,
    Context,
    Toolset,
    McpServer,
    /// Any other YAML file that the validator reads.
    Definition(&'static Shape),
    /// YAML that passes the validator whatever it holds, but is dropped later if it does not fit.
    Unvalidated(&'static Shape),
    /// The same in JSON.
    UnvalidatedJson(&'static Shape),
    Free,
}

/// When a definition needs `permissions.network`.
#[derive(Clone, Copy)]
pub enum Network {
    Never,
    /// If it has a URL or a network transport, at any depth.
    ByUrl,
    /// If this key has one of these values.
    ByValue(&'static str, &'static [&'static str]),
    /// As its `requires_network` says, and without one as the inner rule does.
    ByFlagOr(&'static Network),
    Always,
}

const fn of(key: &'static str, folder: &'static str, content: Content, doc: &'static str) -> Type {
    Type { key, folder, content, doc, network: Network::Never, is_connector: false, has_unique_names: false }
}

impl Type {
    const fn connector(self, network: Network) -> Self {
        Self { is_connector: true, network, ..self }
    }

    const fn unique(self) -> Self {
        Self { has_unique_names: true, ..self }
    }
}

pub const TYPES: &[Type] = {
    use Content::*;
    use Network::*;
    &[
        of("skills", "skills", Skill, "Markdown skills, in skills/."),
        of("workflows", "workflows", Workflow, "Markdown workflows, in workflows/."),
        of("prompt_packs", "prompts", Prompt, "Prompt texts, in prompts/."),
        of("runbooks", "runbooks", Unvalidated(&definitions::RUNBOOK), "Runbooks, in runbooks/."),
        of(
            "starter_packs",
            "starter-packs",
            UnvalidatedJson(&definitions::STARTER_PACK),
            "Bundles of skills and workflows to start with, in starter-packs/.",
        ),
        of("scheduled_routines", "routines", Free, "Scheduled routines, in routines/."),
        of(
            "provider_presets",
            "presets/provider",
            Definition(&definitions::PROVIDER_PRESET),
            "Model provider presets, in presets/provider/.",
        ),
        of("toolset_presets", "presets/toolset", Toolset, "Named sets of tools, in presets/toolset/."),
        of("context_packs", "context", Context, "Standing instructions and memory tags, in context/."),
        of("canvas_outputs", "canvas", Definition(&definitions::CANVAS), "Surfaces that show results, in canvas/.")
            .unique(),
        of("workflow_runtimes", "runtimes", Definition(&definitions::RUNTIME), "Workflow engines, in runtimes/.")
            .unique(),
        of("speech_profiles", "speech", Definition(&definitions::SPEECH), "Speech profiles, in speech/."),
        Type {
            network: ByValue("source_type", &["calendar"]),
            ..of(
                "observer_definitions",
                "observers/definitions",
                Definition(&definitions::OBSERVER),
                "Sources that Seraph observes, in observers/definitions/.",
            )
        },
        of("mcp_servers", "mcp", McpServer, "MCP servers, in mcp/.").connector(ByUrl),
        of(
            "managed_connectors",
            "connectors/managed",
            Definition(&connectors::MANAGED),
            "Connectors that Seraph manages, in connectors/managed/.",
        )
        .connector(ByUrl),
        of(
            "memory_providers",
            "connectors/memory",
            Unvalidated(&connectors::MEMORY),
            "External memory stores, in connectors/memory/.",
        )
        .connector(ByFlagOr(&Always))
        .unique(),
        of("automation_triggers", "automation", Definition(&connectors::TRIGGER), "Triggers, in automation/.")
            .connector(ByFlagOr(&ByValue("trigger_type", &["webhook", "poll", "pubsub"])))
            .unique(),
        of(
            "browser_providers",
            "connectors/browser",
            Definition(&connectors::BROWSER),
            "Browser back ends, in connectors/browser/.",
        )
        .connector(ByFlagOr(&ByValue("provider_kind", &["browserbase", "remote_cdp", "extension_relay"])))
        .unique(),
        of(
            "messaging_connectors",
            "connectors/messaging",
            Definition(&connectors::MESSAGING),
            "Messaging platforms, in connectors/messaging/.",
        )
        .connector(ByFlagOr(&Always)),
        of("node_adapters", "connectors/nodes", Definition(&connectors::NODE), "Paired devices, in connectors/nodes/.")
            .connector(ByFlagOr(&ByValue("adapter_kind", &["companion", "device", "camera", "notification"]))),
        of("channel_adapters", "channels", Definition(&connectors::CHANNEL), "Delivery channels, in channels/.")
            .connector(ByUrl),
        of(
            "observer_connectors",
            "observers/connectors",
            Definition(&connectors::FREE_FORM),
            "Connectors for observers, in observers/connectors/.",
        )
        .connector(ByUrl),
        of("workspace_adapters", "workspace", Definition(&connectors::FREE_FORM), "Workspace adapters, in workspace/.")
            .connector(ByUrl),
    ]
};

/// The keys of `contributes`.
pub const FIELDS: [Field; TYPES.len()] = {
    let mut fields = [optional("", ANY, ""); TYPES.len()];
    let mut index = 0;
    while index < TYPES.len() {
        fields[index] = optional(TYPES[index].key, definitions::TEXTS, TYPES[index].doc);
        index += 1;
    }
    fields
};
