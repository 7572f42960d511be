//! The manifest's own values: id, versions, kind and trust.

use std::sync::LazyLock;

use regex::Regex;

use super::types::TYPES;
use crate::check::Context;
use crate::finding::{Basis, any_of, rule};
use crate::shape::{Field, NON_BLANK, UNKNOWN_VALUE, required};
use crate::text::is_hex;
use crate::tree::{Node, Str, Value};

rule! {
    /// An id consists of lower-case letters, digits, `.`, `-` and `_`, and starts and ends with a letter or digit.
    /// Spaces around it are trimmed by Seraph but not allowed by its reference, so they are a warning. With
    /// `schema_version: 2`, an id has at most 128 characters.
    pub INVALID_ID = "seraph/invalid-id", Refused, "The pack's id is not a lower-case slug",
    bad: "id: Acme.Notes",
    good: "id: acme.notes";

    /// Seraph reads versions as Python does, by PEP 440. Calendar versions and most semantic
    /// versions fit; a free-form suffix does not.
    INVALID_VERSION = "seraph/invalid-version", Refused, "The version is not a PEP 440 version",
    bad: "version: 1.0.0-nightly",
    good: "version: 1.0.0.dev1";

    /// `compatibility.seraph` is a list of PEP 440 specifiers, joined by commas, each with an
    /// operator. npm's `^`, `~` and `*` are not among them. The same goes for the `version` of a
    /// dependency, which may also be `*`.
    pub INVALID_RANGE = "seraph/invalid-range", Refused, "The range of Seraph versions is not valid",
    bad: "compatibility:\n  seraph: ^2026.3.19",
    good: "compatibility:\n  seraph: '>=2026.3.19, <2027'";

    /// The digest is a SHA-256 hash: 64 hexadecimal digits, with no prefix.
    pub INVALID_DIGEST = "seraph/invalid-digest", Refused, "The signature's digest is not a SHA-256 hash",
    bad: "
        governance:
          provenance: { source: catalog }
          signature: { key_id: acme-1, signature: c2ln, digest: 9f86d081 }",
    good: "
        governance:
          provenance: { source: catalog }
          signature:
            key_id: acme-1
            signature: c2ln
            digest: 9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08";

    /// A pack that calls itself `verified` must say where it comes from and carry a signature.
    MISSING_SIGNATURE = "seraph/missing-signature", Refused, "A verified pack has no signature",
    bad: "trust: verified",
    good: "trust: local";

    /// A pack must list at least one file under `contributes`.
    pub MISSING_CONTRIBUTION = "seraph/missing-contribution", Refused, "The pack contributes nothing",
    bad: "contributes:\n  skills: []",
    good: "contributes:\n  skills: [skills/summarise.md]";

    /// A `connector-pack` must contribute a connector. A `capability-pack` may contain any type.
    MISSING_CONNECTOR = "seraph/missing-connector", Refused, "A connector pack has no connector",
    bad: "kind: connector-pack",
    good: "kind: capability-pack";
}

pub const ID: Field = required("id", NON_BLANK.with_string_rule(id), "The pack's unique id, as in acme.research-pack.");
pub const VERSION: Field =
    required("version", NON_BLANK.with_string_rule(version), "The pack's version, by PEP 440, as in 2026.3.21.");

const RELEASE: &str = r"v?([0-9]+!)?[0-9]+(\.[0-9]+)*";
const SUFFIXES: &str = concat!(
    r"([._-]?(alpha|a|beta|b|preview|pre|c|rc)[._-]?[0-9]*)?",
    r"(-[0-9]+|[._-]?(post|rev|r)[._-]?[0-9]*)?",
    r"([._-]?dev[._-]?[0-9]*)?",
);
const LOCAL: &str = r"(\+[a-z0-9]+([._-][a-z0-9]+)*)?";

// Patterns, since `pep440_rs` refuses what Python takes: any text after `===`, and long numbers.
static PEP_440_VERSION: LazyLock<Regex> = LazyLock::new(|| whole(&format!("{RELEASE}{SUFFIXES}{LOCAL}")));
static SPECIFIER: LazyLock<Regex> = LazyLock::new(|| {
    let forms = [
        format!(r"[=!]=\s*{RELEASE}(\.\*|{SUFFIXES}{LOCAL})"),
        format!(r"[<>]=?\s*{RELEASE}{SUFFIXES}"),
        format!(r"~=\s*{RELEASE}\.[0-9]+{SUFFIXES}"),
        r"===\s*(?u:[^\s;)])*".to_owned(),
    ];
    whole(&forms.join("|"))
});

fn whole(pattern: &str) -> Regex {
    Regex::new(&format!("(?i-u)^(?:{pattern})$")).expect("a valid pattern")
}

pub fn check(root: &Node, cx: &mut Context<'_>) {
    let governance = &root["governance"];
    if root["trust"].is("verified")
        && (governance.is_null() || governance.is_map() && governance["signature"].is_null())
    {
        cx.report(&MISSING_SIGNATURE, &root["trust"], "a `verified` pack needs `governance.signature`")
            .help("add `governance` with `provenance` and `signature`, or use `trust: local`");
    }

    let contributes = &root["contributes"];
    let is_empty = |list: &Node| list.is_list() && list.is_falsy();
    if !contributes.is_map() {
        return;
    }
    let mut filled = contributes.entries().filter(|entry| !is_empty(&entry.value)).peekable();
    let is_other = |key: &str| TYPES.iter().any(|known| known.key == key && !known.is_connector);
    if filled.peek().is_none() {
        cx.report(&MISSING_CONTRIBUTION, root.key_span("contributes"), "`contributes` lists no file")
            .help("list at least one, as in `skills: [skills/NAME.md]`");
    } else if root["kind"].is("connector-pack") && filled.all(|entry| is_other(&entry.name())) {
        let connectors = any_of(TYPES.iter().filter(|known| known.is_connector).map(|known| known.key));
        cx.report(&MISSING_CONNECTOR, &root["kind"], "this `connector-pack` contributes no connector")
            .help(format!("make it a `capability-pack`, or list a file under {connectors}"));
    }
}

pub fn id(written: Str<'_>, cx: &mut Context<'_>) {
    const PUNCTUATION: [char; 3] = ['.', '-', '_'];
    let id = written.trimmed();
    let stray = id.chars().find(|c| !matches!(c, 'a'..='z' | '0'..='9') && !PUNCTUATION.contains(c));
    if let Some(stray) = stray {
        cx.report(&INVALID_ID, id, format!("the id `{id}` may not contain `{stray}`"))
            .help("use only lower-case letters, digits, `.`, `-` and `_`");
    } else if id.starts_with(PUNCTUATION) || id.ends_with(PUNCTUATION) {
        cx.report(&INVALID_ID, id, format!("the id `{id}` starts or ends with punctuation"))
            .help("start and end it with a letter or digit");
    } else if id.len() < written.len() {
        cx.report(&INVALID_ID, written, format!("the id `{id}` has whitespace around it"))
            .basis(Basis::Spec)
            .help("delete the space")
            .rewrite(written, id.text);
    }
}

pub fn version(version: Str<'_>, cx: &mut Context<'_>) {
    if !PEP_440_VERSION.is_match(version.trim()) {
        cx.report(&INVALID_VERSION, version, format!("`{version}` is not a PEP 440 version")).help(
            "write numbers and dots, as in `2026.3.21`; a suffix is `a1`, `b1`, `rc1`, `.post1`, `.dev1` or `+local`",
        );
    }
}

pub fn specifiers(list: Str<'_>, cx: &mut Context<'_>) {
    for piece in list.split(',').map(str::trim).filter(|piece| !piece.is_empty() && !SPECIFIER.is_match(piece)) {
        let piece = list.part(piece);
        let finding = cx.report(&INVALID_RANGE, piece, format!("`{piece}` is not a PEP 440 specifier"));
        let words: Vec<_> = piece.split_whitespace().collect();
        if words.iter().all(|word| SPECIFIER.is_match(word)) {
            finding.help("join specifiers with commas").rewrite(piece, words.join(", "));
        } else if PEP_440_VERSION.is_match(&piece) {
            finding.help(format!("put an operator first, as in `>={piece}` or `=={piece}`"));
        } else if piece.contains('*') {
            finding.help("`.*` may only end a version after `==` or `!=`; for any version write `>=0`");
        } else if piece.starts_with("~=") {
            finding.help("`~=` needs a version of two or more numbers, as in `~=2026.3`");
        } else {
            finding.help("write one of `>=`, `>`, `<=`, `<`, `==`, `!=` and `~=`, then a version");
        }
    }
}

pub fn digest(digest: Str<'_>, cx: &mut Context<'_>) {
    let digits = digest.trim();
    if !is_hex(digits, 64) {
        cx.report(&INVALID_DIGEST, digest, "`digest` is not 64 hexadecimal digits")
            .help("write the pack's SHA-256 hash in full, with no prefix");
    }
}

/// What Seraph makes of a value where it wants a boolean. `None` if it refuses it.
pub fn as_flag(node: &Node) -> Option<bool> {
    match &node.value {
        Value::Bool(flag) => Some(*flag),
        Value::Int(number) if matches!(number.get(), 0 | 1) => Some(number.get() == 1),
        Value::Float(number) if [0.0, 1.0].contains(number) => Some(*number == 1.0),
        Value::String(word) => match word.to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" | "t" | "y" | "1" => Some(true),
            "false" | "no" | "off" | "f" | "n" | "0" => Some(false),
            _ => None,
        },
        _ => None,
    }
}

pub fn network(node: &Node, cx: &mut Context<'_>) {
    if as_flag(node).is_none() {
        cx.report(&UNKNOWN_VALUE, node, "`network` is neither true nor false").help("write `true` or `false`");
    }
}
