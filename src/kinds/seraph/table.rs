//! The fields of `manifest.yaml`. The contribution types are in `types`.

use super::definitions::TEXTS;
use super::fields::{self, ID, VERSION};
use super::{governed, types};
use crate::check::Context;
use crate::finding::Basis;
use crate::shape::*;
use crate::tree::Node;

pub const KINDS: [&str; 2] = ["capability-pack", "connector-pack"];

pub static MANIFEST: Table = Table {
    tool: "Seraph",
    root: by_key(&[("authority", governed::MANIFEST), ("schema_version", VERSIONED)]).otherwise(&PACK),
    basis: Basis::Refused,
    null: Null::Value,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

/// A manifest that has both `schema_version` and the first schema's `trust` is wrong in either schema.
/// The value of `schema_version` decides which one says what is wrong.
const VERSIONED: Shape = by_key(&[("trust", ANY.with_rule(check_mixed))]).otherwise(&governed::MANIFEST);

/// Seraph uses schema 2 if `schema_version` is 2, and refuses that key in the first schema. Where the
/// key is missing or wrong, the other keys show which schema was meant, so that this is one fault.
pub fn is_schema_2(root: &Node) -> bool {
    root["schema_version"].as_whole() == Some(2)
        || root.has("authority")
        || (root.has("schema_version") && !root.has("trust"))
}

fn check_mixed(root: &Node, cx: &mut Context<'_>) {
    let schema = if is_schema_2(root) { governed::MANIFEST } else { PACK };
    Table { root: schema, ..MANIFEST }.check(root, cx);
}

const PACK: Shape = closed(&[
    ID,
    VERSION,
    required("display_name", NON_BLANK, "The display name."),
    required("kind", one_of(&KINDS), "Whether this is a capability-pack or a connector-pack."),
    required("compatibility", COMPATIBILITY, "The versions of Seraph that the pack runs on."),
    required("publisher", PUBLISHER, "Who publishes the pack."),
    required(
        "trust",
        one_of(&["bundled", "local", "verified"]),
        "Where the pack comes from: bundled, local or verified.",
    )
    .grants(),
    nullable("summary", STRING, "What the pack does, in one line."),
    nullable("description", STRING, "What the pack does, at length."),
    required("contributes", closed(&types::FIELDS), "The pack's files, listed by type."),
    optional("permissions", PERMISSIONS, "What the pack's contributions may use.").grants(),
    nullable("governance", GOVERNANCE, "The pack's origin and signature, which a verified pack needs."),
]);

const COMPATIBILITY: Shape = closed(&[required(
    "seraph",
    NON_BLANK.with_string_rule(fields::specifiers),
    "PEP 440 specifiers, as in >=2026.3.19.",
)]);

const PUBLISHER: Shape = closed(&[
    required("name", NON_BLANK, "The publisher's name."),
    nullable("homepage", STRING, "The publisher's web site."),
    nullable("support", STRING, "Where to ask for help."),
]);

const PERMISSIONS: Shape = closed(&[
    optional("tools", TEXTS, "Every tool that the pack's skills, workflows and toolsets need."),
    optional("execution_boundaries", TEXTS, "Every execution boundary of those tools, such as workspace_read."),
    optional(
        "network",
        either(&[BOOL, NUMBER, STRING]).with_rule(fields::network),
        "Whether the pack may use the network; false by default.",
    ),
    optional("secrets", TEXTS, "The secrets that the pack needs, by name."),
    optional("env", TEXTS, "The environment variables that the pack needs, by name."),
    optional("data_access", TEXTS, "The types of data that the pack reads."),
    optional("mutation_rights", TEXTS, "What the pack may change."),
    optional("audit_events", TEXTS, "The audit events that the pack emits."),
]);

const GOVERNANCE: Shape = closed(&[
    required(
        "provenance",
        closed(&[
            required("source", NON_BLANK, "Where the pack was obtained."),
            nullable("publisher_id", NON_BLANK, "The publisher's id at that source."),
            nullable("url", NON_BLANK, "The pack's address at that source."),
            nullable("catalog_entry", NON_BLANK, "The pack's entry in the source's catalogue."),
        ]),
        "Where the pack comes from.",
    ),
    nullable(
        "signature",
        closed(&[
            required("key_id", NON_BLANK, "The key that signed the pack."),
            required(
                "digest",
                NON_BLANK.with_string_rule(fields::digest),
                "The SHA-256 digest of the pack, in hexadecimal.",
            ),
            required("signature", NON_BLANK, "The signature of the digest."),
            optional("algorithm", NON_BLANK, "The signing scheme; seraph-sha256-v1 by default."),
        ]),
        "The publisher's signature.",
    ),
]);
