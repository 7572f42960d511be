//! Manifests with `schema_version: 2`, which later versions of Seraph validate by other rules.

use super::contributions::INVALID_PATH;
use super::fields::{self, MISSING_CONTRIBUTION};
use super::table::{COMPATIBILITY, ID, TEXTS, VERSION};
use crate::check::Context;
use crate::check::paths::{self, Want};
use crate::finding::{Basis, rule};
use crate::safety;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// With `schema_version: 2`, a pack may not ask for a tool that runs processes. Network access
    /// goes with a list of destinations and a cost limit above zero, and neither it nor a secret
    /// can do without approval.
    INVALID_AUTHORITY = "seraph/invalid-authority", Refused, "A pack of schema 2 asks for authority that it cannot have",
    bad: "
        -- brief/manifest.yaml --
        schema_version: 2
        id: acme.brief
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [brief] }
        authority: { tools: [run_command] }
        resources: { inference_priority: background, max_inference_cost_microusd: 0 }
        data_policy: {}",
    good: "
        -- brief/manifest.yaml --
        schema_version: 2
        id: acme.brief
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [brief] }
        authority: { tools: [read_file] }
        resources: { inference_priority: background, max_inference_cost_microusd: 0 }
        data_policy: {}";
}

/// The key that tells the schemas apart. A stray `schema_version` in the first is one unknown key.
pub const SIGN: &str = "authority";

pub const MANIFEST: Shape = closed(&[
    required("schema_version", Shape::Integer { least: 2, most: 2 }, "The version of this format, which is 2."),
    ID,
    VERSION,
    optional("kind", one_of(&["capability-pack"]), "Always capability-pack."),
    nullable("display_name", STRING, "The name that people see."),
    nullable("summary", STRING, "What the pack does, in one line."),
    nullable("description", STRING, "What the pack does, at length."),
    required(
        "publisher",
        closed(&[required("name", TEXT, "The publisher's name."), optional("provenance", TEXT, "How it was vetted.")]),
        "Who publishes the pack.",
    ),
    optional("signature", SIGNATURE, "How the pack's integrity is shown."),
    required("compatibility", COMPATIBILITY, "The versions of Seraph that the pack runs on."),
    optional("dependencies", list(&DEPENDENCY), "The packs that it needs."),
    required("contributes", CONTRIBUTES, "The pack's capabilities and files."),
    required(SIGN, AUTHORITY, "What the pack may use.").grants(),
    required("resources", RESOURCES, "What a run may cost.").grants(),
    required(
        "data_policy",
        closed(&[
            optional("classes", TEXTS, "The classes of data that it handles; public by default."),
            optional("egress", TEXTS, "The named destinations that data may go to."),
        ]),
        "What data it handles, and where that may go.",
    )
    .grants(),
    optional("policy_overlays", TEXTS, "The policies that apply on top."),
    optional("lifecycle", LIFECYCLE, "What happens when the pack changes state."),
]);

const SIGNATURE: Shape = closed(&[
    optional(
        "state",
        choices(Matching::Trimmed, &["unsigned-local", "integrity-checked", "cryptographic-unavailable"]),
        "How far the pack has been checked.",
    ),
    nullable("signer", STRING, "Who signed it."),
    nullable("algorithm", choices(Matching::Trimmed, &["seraph-sha256-v1", ""]), "The signing scheme."),
    nullable("digest", STRING, "The SHA-256 digest of the pack, in hexadecimal."),
]);

const DEPENDENCY: Shape = closed(&[
    ID,
    optional("version", STRING, "PEP 440 specifiers, or * for any version."),
    required("digest", TEXT.checked(fields::digest), "The SHA-256 digest of that pack, in hexadecimal."),
]);

/// Each type of file has a folder of its name.
const CONTRIBUTES: Shape = closed(&[
    optional("capabilities", TEXTS, "The ids of its capabilities."),
    optional("skills", TEXTS, "Skills, in skills/."),
    optional("workflows", TEXTS, "Workflows, in workflows/."),
    optional("prompts", TEXTS, "Prompts, in prompts/."),
    optional("sources", TEXTS, "Sources, in sources/."),
    optional("reports", TEXTS, "Reports, in reports/."),
    optional("evals", TEXTS, "Evals, in evals/."),
    optional("runbooks", TEXTS, "Runbooks, in runbooks/."),
    optional("adapters", TEXTS, "Adapters, in adapters/."),
]);

const AUTHORITY: Shape = closed(&[
    optional("tools", list(&TEXT.checked(tool)), "The tools that it may call."),
    optional("filesystem", TEXTS, "The files that it may reach, such as workspace_read."),
    optional("network", BOOL, "Whether it may use the network."),
    optional("secrets", TEXTS, "The secrets that it needs, by name."),
    optional(
        "approval",
        choices(Matching::Trimmed, &["never", "on_authority_expansion", "always"]),
        "When the operator is asked.",
    ),
]);

const RESOURCES: Shape = closed(&[
    required("inference_priority", TEXT, "Its place in the queue, such as interactive or background."),
    required(
        "max_inference_cost_microusd",
        Shape::Integer { least: 0, most: 1_000_000_000 },
        "The most that inference may cost, in millionths of a dollar.",
    ),
    optional("max_runtime_seconds", Shape::Integer { least: 1, most: 86_400 }, "How long a run may take."),
    optional("max_artifact_bytes", Shape::Integer { least: 1, most: 100 << 20 }, "How large an artifact may be."),
]);

const HOOK: Shape = one_of(&["required", "optional", "none"]);

const LIFECYCLE: Shape = closed(&[
    optional(
        "hooks",
        closed(&[
            required("activate", HOOK, "The step when it is activated."),
            required("pause", HOOK, "The step when it is paused."),
            required("update", HOOK, "The step when it is updated."),
            required("revoke", HOOK, "The step when it is revoked."),
            required("uninstall", HOOK, "The step when it is removed."),
        ]),
        "Whether each step is required; no hook is a command.",
    ),
    optional(
        "artifact_migration",
        one_of(&["preserve", "explicit_review", "none"]),
        "What an update does to artifacts.",
    ),
    optional(
        "revoke_running_jobs",
        one_of(&["cancel_at_safe_checkpoint", "leave_pinned_until_completion"]),
        "What revoking does to running jobs.",
    ),
]);

pub fn check(root: &Node, cx: &mut Context<'_>) {
    check_contributions(root, cx);
    check_authority(root, cx);
    safety::shipped_folder(|_| false, cx);
}

fn check_contributions(root: &Node, cx: &mut Context<'_>) {
    let contributes = &root["contributes"];
    if contributes.is_map() && contributes.entries().all(|list| list.value.is_list() && list.value.is_falsy()) {
        cx.report(&MISSING_CONTRIBUTION, root.key_span("contributes"), "`contributes` lists nothing")
            .help("list at least one capability or file");
    }
    let Shape::Object(known) = CONTRIBUTES else { return };
    for key in known.fields.iter().map(|field| field.name).filter(|key| *key != "capabilities") {
        for written in contributes[key].items().iter().filter_map(Node::as_text) {
            if !written.starts_with(&format!("{key}/")) {
                cx.report(&INVALID_PATH, written, format!("`{written}` does not start with `{key}/`"))
                    .help("move the file there, and write its path from the pack's root");
            } else if paths::require_downward(written, Basis::Refused, cx) {
                paths::require(&cx.folder.clone(), written, Want::File, Basis::Refused, cx);
            }
        }
    }
}

fn check_authority(root: &Node, cx: &mut Context<'_>) {
    let (authority, egress) = (&root[SIGN], &root["data_policy"]["egress"]);
    let (network, cost) = (&authority["network"], &root["resources"]["max_inference_cost_microusd"]);
    let is_online = network.as_bool() == Some(true);
    let is_never_asked = authority["approval"].as_text().is_some_and(|when| when.text == "never");
    let faults = [
        (is_online && egress.is_falsy(), network, "network access needs a list under `data_policy.egress`"),
        (network.is_falsy() && !egress.items().is_empty(), egress, "`egress` needs `authority.network: true`"),
        (is_online && cost.as_int() == Some(0), cost, "network access needs a cost limit above zero"),
        (
            is_never_asked && (is_online || !authority["secrets"].items().is_empty()),
            &authority["approval"],
            "`approval` cannot be `never` in a pack that uses the network or secrets",
        ),
    ];
    for (_, at, message) in faults.into_iter().filter(|(is_fault, ..)| *is_fault) {
        cx.report(&INVALID_AUTHORITY, at, message);
    }
}

fn tool(tool: Str<'_>, cx: &mut Context<'_>) {
    let name = tool.trim().to_lowercase().replace('-', "_");
    let last = name.rsplit('.').next().unwrap_or_default();
    if name.contains("process")
        || name.split(['.', ':', '/']).any(|part| matches!(part, "exec" | "shell" | "sudo"))
        || matches!(last, "execute_code" | "run_command" | "shell_execute")
    {
        cx.report(&INVALID_AUTHORITY, tool, format!("Seraph takes `{tool}` for a tool that runs processes"))
            .help("a pack of schema 2 can have no such tool");
    }
}
