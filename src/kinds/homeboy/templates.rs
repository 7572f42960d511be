//! Placeholders. Homeboy replaces the exact text `{{name}}` and leaves anything else as it is.

use std::sync::Arc;

use crate::check::{Context, declare};
use crate::files::Span;
use crate::finding::{join_with, rule, spelling};
use crate::shape::{STRING, Shape};
use crate::tree::{Node, Str};

rule! {
    /// Each template has its own set of names, spelt exactly and with no spaces inside the braces.
    /// Any other placeholder stays in the text. The published schema shows `{{extensionPath}}`, but
    /// Homeboy fills in only `{{extension_path}}`.
    UNKNOWN_PLACEHOLDER = "homeboy/unknown-placeholder", Suspect, "A template has a placeholder that is never filled in",
    bad: r#"{ "executable": { "runtime": { "ready_check": "test -d {{extensionPath}}" } } }"#,
    good: r#"{ "executable": { "runtime": { "ready_check": "test -d {{extension_path}}" } } }"#;
}

/// A shell command.
pub const COMMAND: Shape = STRING.with_string_rule(declare::command_field);

const EXTENSION_PATH: &str = "extension_path";

pub const RUN: &[&str] = &[EXTENSION_PATH, "entrypoint", "args", "projectId", "domain", "sitePath"];
pub const SETUP: &[&str] = &[EXTENSION_PATH, "entrypoint"];
pub const ACTION: &[&str] = &[EXTENSION_PATH];
pub const POST_DEPLOY: &[&str] = &["component_id", "install_dir", "base_path"];
pub const DEPLOY: &[&str] = &[
    "artifact",
    "stagingArtifact",
    "targetDir",
    "targetBasename",
    "targetParentDir",
    "targetAdjacentTempPattern",
    "siteRoot",
    "cliPath",
    "domain",
    "allowRootFlag",
];

/// What a string of a payload can stand for, before a dot and a key.
const PAYLOAD_SOURCES: [&str; 3] = ["settings", "payload", "release"];

/// A placeholder of a template: what stands between its braces, and where.
struct Placeholder<'t> {
    inside: &'t str,
    span: Span,
    /// The span is that of `inside`, and not of the whole string.
    is_exact: bool,
}

/// What stands between each `open` and the next `close`, with its offset.
fn between<'t>(text: &'t str, open: &'t str, close: &'t str) -> impl Iterator<Item = (usize, &'t str)> {
    let pieces = text.split_inclusive(close).scan(0, |end, piece| {
        *end += piece.len();
        Some((*end, piece))
    });
    pieces.filter_map(move |(end, piece)| {
        let (_, inside) = piece.strip_suffix(close)?.rsplit_once(open)?;
        let is_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '_' | '.' | '-' | ' ');
        (inside.trim().starts_with(|c: char| c.is_ascii_alphabetic() || c == '_') && inside.chars().all(is_name))
            .then_some((end - close.len() - inside.len(), inside))
    })
}

/// Commands often hold escaped quotes, so the places are taken from the string as the file spells it.
fn placeholders<'t>(template: Str<'t>, open: &'t str, close: &'t str, cx: &Context<'_>) -> Vec<Placeholder<'t>> {
    let source = Arc::clone(&cx.source);
    let mut spelt = between(source.slice(template), open, close);
    let locate = |(_, inside): (usize, &'t str)| match spelt.next().filter(|(_, written)| *written == inside) {
        Some((at, _)) => Placeholder { inside, span: Span::at(template.span.start + at, inside.len()), is_exact: true },
        None => Placeholder { inside, span: template.span, is_exact: false },
    };
    between(template.text, open, close).map(locate).collect()
}

fn is_identifier(name: &str) -> bool {
    !name.contains(['.', '-', ' '])
}

fn is_payload_reference(name: &str) -> bool {
    name.split_once('.').is_some_and(|(source, _)| PAYLOAD_SOURCES.contains(&source))
}

/// Checks a template in which Homeboy fills in `names`.
pub fn check(template: Str<'_>, names: &[&str], cx: &mut Context<'_>) {
    for found in placeholders(template, "{{", "}}", cx).into_iter().filter(|found| !names.contains(&found.inside)) {
        let name = found.inside.trim();
        let meant = match name {
            _ if names.contains(&name) => Some((name, true)),
            "module_path" | "modulePath" if names.contains(&EXTENSION_PATH) => Some((EXTENSION_PATH, true)),
            _ => spelling::nearest(name, names.iter().copied()).map(|near| (near.name, near.is_certain)),
        };
        // Commands also carry the templates of other programs, such as Go's `{{end}}` and `{{ x }}`.
        let is_foreign = matches!(name, "end" | "else" | "break" | "continue" | "println")
            || !is_identifier(found.inside) && !is_payload_reference(name);
        if meant.is_none() && is_foreign {
            continue;
        }
        let finding = cx.report(&UNKNOWN_PLACEHOLDER, found.span, unfilled(found.inside));
        match meant {
            Some((meant, is_certain)) => {
                finding.help(format!("write `{{{{{meant}}}}}`"));
                if is_certain && found.is_exact {
                    finding.edit(found.span, meant);
                }
            }
            None if names.is_empty() => drop(finding.help("this string takes no placeholders")),
            None => {
                let known = join_with("and", names.iter().map(|name| format!("`{{{{{name}}}}}`")).collect());
                finding.help(format!("it fills in only {known}"));
            }
        }
    }
}

fn unfilled(inside: &str) -> String {
    format!("Homeboy does not fill in `{{{{{inside}}}}}` here")
}

/// In an action's payload a placeholder must be the whole of its string.
pub fn payload(payload: &Node, cx: &mut Context<'_>) {
    payload.walk(&mut |_, node| {
        let Some(text) = node.as_str() else { return };
        for found in placeholders(text, "{{", "}}", cx) {
            let name = found.inside.trim();
            let is_known = name == "selected" || is_payload_reference(name);
            if is_known && text.len() == name.len() + "{{}}".len() || !is_known && found.inside.contains(' ') {
                continue;
            }
            cx.report(&UNKNOWN_PLACEHOLDER, found.span, unfilled(found.inside)).help(if is_known {
                "in a payload, a placeholder must be the whole string, with no spaces"
            } else {
                "a payload takes `{{selected}}`, `{{settings.KEY}}`, `{{payload.KEY}}` and `{{release.KEY}}`"
            });
        }
    });
}

/// `test_file_pattern` has single braces.
pub fn test_file(template: Str<'_>, cx: &mut Context<'_>) {
    const NAMES: [&str; 3] = ["dir", "name", "ext"];
    for found in placeholders(template, "{{", "}}", cx).into_iter().filter(|found| NAMES.contains(&found.inside)) {
        let name = found.inside;
        let finding = cx.report(
            &UNKNOWN_PLACEHOLDER,
            found.span,
            format!("Homeboy leaves the outer braces of `{{{{{name}}}}}` in the path"),
        );
        finding.help(format!("write `{{{name}}}`; this template takes single braces"));
        if found.is_exact {
            finding.edit(Span::at(found.span.start - 1, name.len() + "{}".len()), name);
        }
    }
    for found in placeholders(template, "{", "}", cx) {
        if !NAMES.contains(&found.inside) {
            cx.report(
                &UNKNOWN_PLACEHOLDER,
                found.span,
                format!("Homeboy does not fill in `{{{}}}` here", found.inside),
            )
            .help("it fills in only `{dir}`, `{name}` and `{ext}`");
        }
    }
}

/// The first `{name}` of a string that has no `{{name}}`.
pub fn single_braces(text: &str) -> Option<&str> {
    between(text, "{", "}").next().filter(|_| !text.contains("{{")).map(|(_, name)| name)
}
