//! What swamp reads from `export const model = {…}` and its like, without running anything.

use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::code::Sort;
use super::lexer;
use crate::check::Context;
use crate::files::Span;
use crate::finding::{Finding, rule};

rule! {
    /// Every model, vault, driver and datastore type, and every report and workflow name, must
    /// start with the collective of the extension's own name. In code, swamp takes the first
    /// quoted `type:` (for a report, `name:`) inside the export, at any depth, so put it first.
    WRONG_COLLECTIVE = "swamp/wrong-collective", Refused, "A type or name is outside the extension's collective",
    bad: "-- extensions/models/echo.ts --\nexport const model = { type: \"@other/echo\", version: \"2026.04.07.1\" };",
    good: "-- extensions/models/echo.ts --\nexport const model = { type: \"@acme/echo\", version: \"2026.04.07.1\" };";

    /// Stored definitions are migrated by a model's `upgrades`, so the last `toVersion` must be the
    /// model's own `version`. The manifest's version plays no part.
    BROKEN_UPGRADE_CHAIN = "swamp/broken-upgrade-chain", Refused, "A model's upgrades do not end at its version",
    bad: r#"
        -- extensions/models/echo.ts --
        export const model = {
          version: "2026.04.07.1",
          upgrades: [{ toVersion: "2026.03.01.1" }],
        };"#,
    good: r#"
        -- extensions/models/echo.ts --
        export const model = {
          version: "2026.04.07.1",
          upgrades: [{ toVersion: "2026.03.01.1" }, { toVersion: "2026.04.07.1" }],
        };"#;
}

/// Checks the current file. `collective` is `None` if the manifest's name is invalid.
pub fn check(sort: Sort, is_entry_point: bool, collective: Option<&str>, cx: &mut Context<'_>) {
    let source = Arc::clone(&cx.source);
    let text = source.text.as_str();
    let (export, key, proof) = match sort {
        Sort::Model => ("model", "type", ""),
        Sort::Vault => ("vault", "type", "createProvider"),
        Sort::Driver => ("driver", "type", "createDriver"),
        Sort::Datastore => ("datastore", "type", "createProvider"),
        Sort::Report => ("report", "name", "execute"),
    };
    let Some(body) = body(text, export).filter(|_| text.contains(proof)) else { return };
    let mut own = values(text, body, key);
    let identifier = match sort {
        Sort::Model => {
            let Some(version) = values(text, body, "version").next() else { return };
            check_upgrades(text, body, version.value, cx);
            created_type(text).or_else(|| own.next()).filter(|_| is_entry_point)
        }
        Sort::Report => {
            own.find(|found| !text[..found.key].ends_with(|c: char| c == '.' || c == '_' || c.is_ascii_alphanumeric()))
        }
        _ => own.next(),
    };
    if let Some((found, collective)) = identifier.zip(collective)
        && let Some(finding) =
            require_collective(source.slice(found.value), found.value, &format!("{export} {key}"), collective, cx)
        && body.range().contains(&found.key)
        && depth(&text[body.start..found.key]) > 0
    {
        finding.help(format!("swamp takes the first quoted `{key}:` at any depth; move the {export}'s own to the top"));
    }
}

pub fn require_collective<'c>(
    identifier: &str,
    at: Span,
    what: &str,
    collective: &str,
    cx: &'c mut Context<'_>,
) -> Option<&'c mut Finding> {
    if identifier.starts_with(collective) {
        return None;
    }
    let own = identifier.strip_prefix('@').and_then(|rest| rest.split_once('/')).map_or(identifier, |(_, own)| own);
    let message = format!("the {what} `{identifier}` does not start with `{collective}`");
    Some(cx.report(&WRONG_COLLECTIVE, at, message).help(format!("use the extension's collective: `{collective}{own}`")))
}

fn check_upgrades(text: &str, body: Span, version: Span, cx: &mut Context<'_>) {
    let opened =
        after_key(text, body, "upgrades").find_map(|(_, rest)| text[rest..].starts_with('[').then_some(rest + 1));
    let list = opened.and_then(|start| enclosed(&text[..body.end], start, b'[', b']'));
    let Some(last) = list.and_then(|list| values(text, list, "toVersion").last()) else { return };
    let (reached, current) = (&text[last.value.range()], &text[version.range()]);
    if reached != current {
        cx.report(&BROKEN_UPGRADE_CHAIN, last.value, format!("the upgrades end at `{reached}`, not at `{current}`"))
            .related(version, "the version that swamp reads")
            .help(format!("add a last upgrade with `toVersion: \"{current}\"`"));
    }
}

/// A quoted value, and where the key before it starts.
struct Quoted {
    key: usize,
    value: Span,
}

fn body(text: &str, export: &str) -> Option<Span> {
    static OPENING: LazyLock<Regex> = LazyLock::new(|| lexer::pattern(r"export\s+const\s+[a-z]+\s*=\s*\{"));
    let is_wanted = |opening: &regex::Match<'_>| {
        opening.as_str().split('=').next().and_then(|words| words.split_whitespace().last()) == Some(export)
    };
    enclosed(text, OPENING.find_iter(text).find(is_wanted)?.end(), b'{', b'}')
}

/// From `start` to the bracket that closes. Brackets in strings and comments count too.
fn enclosed(text: &str, start: usize, open: u8, close: u8) -> Option<Span> {
    let (rest, mut depth) = (text.as_bytes().get(start..)?, 1_usize);
    let length = memchr::memchr2_iter(open, close, rest).find(|&at| {
        depth = if rest[at] == open { depth + 1 } else { depth - 1 };
        depth == 0
    });
    length.map(|length| Span::at(start, length))
}

fn depth(text: &str) -> usize {
    text.matches('{').count().saturating_sub(text.matches('}').count())
}

/// Where each `key:` starts, even as the end of a longer word, and where what follows it does.
fn after_key(text: &str, within: Span, key: &str) -> impl Iterator<Item = (usize, usize)> {
    let part = &text[within.range()];
    memchr::memmem::find_iter(part.as_bytes(), key).filter_map(move |at| {
        let rest = part[at + key.len()..].strip_prefix(':')?.trim_start();
        Some((within.start + at, within.end - rest.len()))
    })
}

fn values(text: &str, within: Span, key: &str) -> impl Iterator<Item = Quoted> {
    after_key(text, within, key)
        .filter_map(move |(key, start)| Some(Quoted { key, value: quoted(&text[..within.end], start)? }))
}

fn quoted(text: &str, start: usize) -> Option<Span> {
    let length = text[start..].strip_prefix(['"', '\''])?.find(['"', '\''])?;
    (length > 0).then(|| Span::at(start + 1, length))
}

/// The literal in the first `ModelType.create("…")`.
fn created_type(text: &str) -> Option<Quoted> {
    const CALL: &str = "ModelType.create(";
    memchr::memmem::find_iter(text.as_bytes(), CALL).find_map(|key| {
        let value = quoted(text, text.len() - text[key + CALL.len()..].trim_start().len())?;
        // Not a key of the export, whatever its depth.
        text[value.end + 1..].trim_start().starts_with(')').then_some(Quoted { key: 0, value })
    })
}
