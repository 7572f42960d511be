//! The fields of a manifest with `schema_version: 2`.

use super::{authority, dependencies, references};
use crate::check::Context;
use crate::kinds::seraph::fields::{self, VERSION};
use crate::shape::*;
use crate::tree::{Node, Str};

const ID: Field = Field { shape: NON_BLANK.with_string_rule(id), ..fields::ID };
const REFERENCES: Shape = list(&NON_BLANK.with_string_rule(references::name));
/// `files` checks these, since the order of its checks decides which fault is reported.
const PATHS: Shape = list(&NON_BLANK);

pub const MANIFEST: Shape = closed(&[
    required("schema_version", js_integer(2, 2), "The version of this format, which is 2."),
    ID,
    VERSION,
    optional("kind", one_of(&["capability-pack"]), "Always capability-pack."),
    nullable("display_name", STRING, "The display name."),
    nullable("summary", STRING, "What the pack does, in one line."),
    nullable("description", STRING, "What the pack does, at length."),
    required(
        "publisher",
        closed(&[
            required("name", NON_BLANK, "The publisher's name."),
            optional("provenance", NON_BLANK, "How it was vetted."),
        ]),
        "Who publishes the pack.",
    ),
    optional("signature", SIGNATURE.with_rule(integrity), "How the pack's integrity is shown."),
    required("compatibility", COMPATIBILITY, "The versions of Seraph that the pack runs on."),
    optional("dependencies", list(&DEPENDENCY), "The packs that it needs."),
    required("contributes", CONTRIBUTES, "The pack's capabilities and files."),
    required("authority", AUTHORITY, "What the pack may use.").grants(),
    required("resources", RESOURCES, "What a run may cost.").grants(),
    required(
        "data_policy",
        closed(&[
            optional("classes", REFERENCES, "The classes of data that it handles; public by default."),
            optional(
                "egress",
                list(&NON_BLANK.with_string_rule(references::destination)),
                "The named destinations that data may go to.",
            ),
        ]),
        "What data it handles, and where that may go.",
    )
    .grants(),
    optional("policy_overlays", REFERENCES, "The policies that apply on top."),
    optional("lifecycle", LIFECYCLE, "What happens when the pack changes state."),
]);

const COMPATIBILITY: Shape = closed(&[required(
    "seraph",
    NON_BLANK.with_string_rule(dependencies::specifiers),
    "PEP 440 specifiers, as in >=2026.3.19.",
)]);

const SIGNATURE: Shape = closed(&[
    optional(
        "state",
        one_of(&["unsigned-local", "integrity-checked", "cryptographic-unavailable"]).trimmed(),
        "How far the pack has been checked.",
    ),
    nullable("signer", STRING, "Who signed it."),
    nullable("algorithm", one_of(&["seraph-sha256-v1"]).trimmed().or_blank(), "The signing scheme."),
    nullable("digest", STRING.with_string_rule(optional_digest), "The SHA-256 digest of the pack, in hexadecimal."),
]);

const DEPENDENCY: Shape = closed(&[
    ID,
    optional("version", STRING.with_string_rule(dependencies::constraint), "PEP 440 specifiers, or * for any version."),
    required(
        "digest",
        NON_BLANK.with_string_rule(dependencies::digest),
        "The SHA-256 digest of that pack, in hexadecimal.",
    ),
]);

/// Each type of file has a folder of its name.
const CONTRIBUTES: Shape = closed(&[
    optional("capabilities", REFERENCES, "The ids of its capabilities."),
    optional("skills", PATHS, "Skills, in skills/."),
    optional("workflows", PATHS, "Workflows, in workflows/."),
    optional("prompts", PATHS, "Prompts, in prompts/."),
    optional("sources", PATHS, "Sources, in sources/."),
    optional("reports", PATHS, "Reports, in reports/."),
    optional("evals", PATHS, "Evals, in evals/."),
    optional("runbooks", PATHS, "Runbooks, in runbooks/."),
    optional("adapters", PATHS, "The descriptor of its adapter, which is adapters/adapter.json."),
]);

const AUTHORITY: Shape = closed(&[
    optional("tools", list(&NON_BLANK.with_string_rule(authority::tool)), "The tools that it may call."),
    optional(
        "filesystem",
        list(&NON_BLANK.with_string_rule(references::filesystem_scope)),
        "The files that it may reach, such as workspace_read.",
    ),
    optional("network", BOOL, "Whether it may use the network."),
    optional("secrets", list(&NON_BLANK.with_string_rule(references::secret)), "The secrets that it needs, by name."),
    optional(
        "approval",
        one_of(&["never", "on_authority_expansion", "always"]).trimmed(),
        "When the operator is asked.",
    ),
]);

const RESOURCES: Shape = closed(&[
    required(
        "inference_priority",
        suggesting(&authority::PRIORITIES).with_string_rule(authority::priority),
        "Its place in the queue, such as interactive or background.",
    ),
    required(
        "max_inference_cost_microusd",
        integer(0, 1_000_000_000),
        "The most that inference may cost, in millionths of a dollar.",
    ),
    optional("max_runtime_seconds", integer(1, 86_400), "How long a run may take."),
    optional("max_artifact_bytes", integer(1, 100 << 20), "How large an artifact may be."),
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

fn id(written: Str<'_>, cx: &mut Context<'_>) {
    const LONGEST: usize = 128;
    fields::id(written, cx);
    let length = written.trim().chars().count();
    if length > LONGEST {
        cx.report(&fields::INVALID_ID, written, format!("this id has {length} characters; the limit is {LONGEST}"));
    }
}

/// Seraph takes a blank digest for none.
fn optional_digest(digest: Str<'_>, cx: &mut Context<'_>) {
    if !digest.trim().is_empty() {
        fields::digest(digest, cx);
    }
}

fn integrity(signature: &Node, cx: &mut Context<'_>) {
    let Some(state) = signature["state"].as_text().filter(|state| state.text == "integrity-checked") else { return };
    let needed = [
        ("algorithm", "add `algorithm: seraph-sha256-v1`"),
        ("digest", "add the pack's SHA-256 digest, or use `state: unsigned-local`"),
    ];
    for (key, help) in needed {
        let value = &signature[key];
        if value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty()) {
            cx.report(&MISSING_KEY, state, format!("an `integrity-checked` signature needs `{key}`"))
                .subject(key)
                .help(help);
        }
    }
}
