//! What swamp reads from `export const model = {…}` and its like, without running anything.

use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::code_type::CodeType;
use super::lexer;
use super::releases::OLDER;
use crate::check::Context;
use crate::files::{RepoPath, Span};
use crate::finding::{Basis, Finding, rule};

rule! {
    /// Every model, vault, driver and datastore type, and every report and workflow name, must
    /// start with the collective of the extension's own name. In code, swamp takes the first
    /// quoted `type:` (for a report, `name:`) inside the export, at any depth, so put it first.
    /// A type annotation on the export hides it from the push but not from the loader, which is a
    /// warning.
    WRONG_COLLECTIVE = "swamp/wrong-collective", Refused, "A type or name is outside the extension's collective",
    bad: "-- extensions/models/echo.ts --\nexport const model = { type: \"@other/echo\", version: \"2026.04.07.1\" };",
    good: "-- extensions/models/echo.ts --\nexport const model = { type: \"@acme/echo\", version: \"2026.04.07.1\" };";

    /// The push accepts any module as an entry point, but the loader silently skips one that has no
    /// `export const model` or `export const extension`. In the other lists it looks for `vault`,
    /// `datastore`, `report` and `webhook`.
    MISSING_EXPORT = "swamp/missing-export", Suspect, "An entry point exports nothing that swamp loads",
    bad: r#"
        -- extensions/models/echo.ts --
        export default { type: "@acme/echo", version: "2026.04.07.1" };"#,
    good: r#"
        -- extensions/models/echo.ts --
        export const model = { type: "@acme/echo", version: "2026.04.07.1" };"#;

    /// Stored definitions are migrated by a model's `upgrades`, so the last `toVersion` must be the model's own
    /// `version`. The manifest's version does not matter here.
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

/// How swamp finds one type of code in a file.
struct Export {
    /// Of the exported constant.
    name: &'static str,
    /// The key whose value must start with the collective.
    key: &'static str,
    /// Without this text anywhere in the file, the push sees no export.
    proof: &'static str,
}

impl Export {
    fn of(code_type: CodeType) -> Self {
        let (name, key, proof) = match code_type {
            CodeType::Model => ("model", "type", ""),
            CodeType::Vault => ("vault", "type", "createProvider"),
            CodeType::Driver => ("driver", "type", "createDriver"),
            CodeType::Datastore => ("datastore", "type", "createProvider"),
            CodeType::Report => ("report", "name", "execute"),
            CodeType::Webhook => ("webhook", "type", ""),
        };
        Self { name, key, proof }
    }
}

/// Whether the loader finds an export of this type in `text`.
pub fn is_loadable(text: &str, code_type: CodeType) -> bool {
    static CONSTANT: LazyLock<Regex> = LazyLock::new(|| lexer::pattern(r"export\s+const\s+[a-z]+\s*[=:]"));
    let mut names = CONSTANT.find_iter(text).filter_map(|found| constant_name(found.as_str()));
    names.any(|name| name == Export::of(code_type).name || (code_type == CodeType::Model && name == "extension"))
}

/// Reports at the manifest's entry, which is `at`.
pub fn report_unloadable(path: &RepoPath, code_type: CodeType, at: Span, cx: &mut Context<'_>) {
    let message =
        format!("`{}` has no `export const {}`, so swamp never loads it", path.name(), Export::of(code_type).name);
    cx.report(&MISSING_EXPORT, at, message).help("add that export, or list a helper script under `include`");
}

/// Checks the current file. `collective` is `None` if the manifest's name is invalid.
pub fn check(code_type: CodeType, is_entry_point: bool, collective: Option<&str>, cx: &mut Context<'_>) {
    let source = Arc::clone(&cx.source);
    let text = source.text.as_str();
    let Export { name: export, key, proof } = Export::of(code_type);
    let Some(body) = body(text, export).filter(|_| text.contains(proof)) else {
        if let Some(collective) = collective.filter(|_| is_entry_point) {
            check_annotated(text, code_type, collective, cx);
        }
        return;
    };
    let mut own = values(text, body, key);
    let identifier = match code_type {
        CodeType::Model => {
            let Some(version) = values(text, body, "version").next() else { return };
            check_upgrades(text, body, version.value, cx);
            created_type(text).or_else(|| own.next()).filter(|_| is_entry_point)
        }
        CodeType::Report => {
            own.find(|found| !text[..found.key].ends_with(|c: char| c == '.' || c == '_' || c.is_ascii_alphanumeric()))
        }
        _ => own.next(),
    };
    if let Some((found, collective)) = identifier.zip(collective)
        && let Some(finding) =
            require_collective(source.slice(found.value), found.value, &format!("{export} {key}"), collective, cx)
    {
        if body.range().contains(&found.key) && depth(&text[body.start..found.key]) > 0 {
            finding.help(format!(
                "swamp takes the first quoted `{key}:` at any depth; move the {export}'s own to the top"
            ));
        }
        if code_type == CodeType::Driver {
            finding.basis(Basis::Suspect).label(format!("{OLDER} refuses this"));
        }
    }
}

/// Checks an export with a type annotation, which the push does not read.
fn check_annotated(text: &str, code_type: CodeType, collective: &str, cx: &mut Context<'_>) -> Option<()> {
    static OPENING: LazyLock<Regex> = LazyLock::new(|| lexer::pattern(r"export\s+const\s+[a-z]+\s*:[^=;]+=\s*\{"));
    let Export { name: export, key, .. } = Export::of(code_type);
    let body = body_after(&OPENING, text, export)?;
    let own = values(text, body, key).next()?;
    let is_own_key = depth(&text[body.start..own.key]) == 0 && text[..own.key].ends_with([' ', '\t', '\n', '{']);
    if is_own_key {
        require_collective(&text[own.value.range()], own.value, &format!("{export} {key}"), collective, cx)?
            .basis(Basis::Spec);
    }
    Some(())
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
    body_after(&OPENING, text, export)
}

fn body_after(opening: &Regex, text: &str, export: &str) -> Option<Span> {
    let opening = opening.find_iter(text).find(|found| constant_name(found.as_str()) == Some(export))?;
    enclosed(text, opening.end(), b'{', b'}')
}

/// The name in `export const NAME =` or `export const NAME:`.
fn constant_name(declaration: &str) -> Option<&str> {
    declaration.split(['=', ':']).next()?.split_whitespace().last()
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
