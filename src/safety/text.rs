//! The scan of one file's text.

use std::sync::{Arc, LazyLock};

use super::{hidden, scripts, secrets};
use crate::check::{Context, front_matter};
use crate::files::{Encoding, MANIFEST_LIMIT, RepoPath, Source, Span};
use crate::needles::Needles;
use crate::package::HiddenText;
use crate::tree::{self, Dialect, Syntax};

/// One pass over a file serves both scans.
static SEARCH: LazyLock<Needles> = LazyLock::new(|| Needles::new(secrets::needles().chain(scripts::needles())));

/// The manifest's own text, whether or not it parsed.
pub(super) fn check_manifest(cx: &mut Context<'_>) {
    let hidden_text = cx.package.manifest_hidden_text;
    let hits = SEARCH.find(cx.source.text.as_bytes());
    secrets::check_file(&hits, cx);
    hidden_text.check_file(cx);
    // The commands of any other manifest are facts, which its kind declares.
    if cx.source.path.extension() == Some("md") {
        scripts::check_file(&hits, cx);
    }
    let document = Arc::clone(&cx.document);
    document.root.walk(&mut |entry, node| {
        // The scans of the text cannot see through escapes, or from a key to a value on another line.
        for text in entry.map(|entry| entry.name()).into_iter().chain(node.as_str()) {
            hidden_text.check_escaped(text, cx);
            secrets::check_escaped(text, cx);
        }
        if let (Some(entry), Some(value)) = (entry, node.as_str()) {
            secrets::check_variable(&entry.name(), value, cx);
        }
    });
}

/// Whether [`check_text`] finds nothing at one of these paths if it finds nothing in the same text at the other.
pub(super) fn is_checked_alike(a: &RepoPath, b: &RepoPath) -> bool {
    a.name() == b.name()
        && scripts::is_loaded_by_hosts(a) == scripts::is_loaded_by_hosts(b)
        && hidden::allows_colours(a) == hidden::allows_colours(b)
}

pub(super) fn check_text(hidden_text: HiddenText, source: &Arc<Source>, cx: &mut Context<'_>) {
    if is_not_text(source) {
        return;
    }
    cx.in_file(source, |cx| {
        let hits = SEARCH.find(source.text.as_bytes());
        secrets::check_file(&hits, cx);
        // A tool that audits skips what is not UTF-8.
        match (source.encoding, hidden_text) {
            (Encoding::Unknown(_), HiddenText::Audited) => {}
            (Encoding::Utf16, _) => HiddenText::InContext.check_file(cx),
            _ => hidden_text.check_file(cx),
        }
        let extension = source.path.extension().unwrap_or_default();
        // In prose an escape is only itself.
        let read = check_escaped_prose(source, cx);
        if !matches!(extension, "md" | "mdc" | "txt" | "rst") {
            hidden::check_escapes(&read, cx);
        }
        scripts::check_file(&hits, cx);
    });
}

/// An image that was once saved as text has lost its zero bytes, and may even be valid UTF-8.
fn is_not_text(source: &Source) -> bool {
    let is_media = matches!(source.path.extension(), Some("pdf" | "png" | "jpg" | "jpeg" | "gif" | "webp" | "ico"));
    (is_media && source.text.contains(char::REPLACEMENT_CHARACTER))
        || (matches!(source.encoding, Encoding::Unknown(_)) && source.text.contains('\0'))
}

/// Strings that a model is given, as they read once parsed. Returns where they stand, in order.
fn check_escaped_prose(source: &Source, cx: &mut Context<'_>) -> Vec<Span> {
    const KEYS: [&str; 7] = ["name", "description", "prompt", "system_prompt", "instructions", "content", "text"];
    let has_escapes = |text: &str| text.len() as u64 <= MANIFEST_LIMIT && hidden::has_escaped_character(text);
    let document = match source.path.extension() {
        Some("json") if has_escapes(&source.text) => tree::parse(&source.text, Syntax::JsonWithComments).ok(),
        Some("yaml" | "yml") if has_escapes(&source.text) => {
            tree::parse(&source.text, Syntax::Yaml(Dialect::Core)).ok()
        }
        Some("md" | "mdc") if has_escapes(&source.text) => front_matter::span(source)
            .and_then(|span| tree::parse_embedded_yaml(&source.text, span, Dialect::Core).ok()),
        _ => None,
    };
    let mut read = Vec::new();
    document.unwrap_or_default().root.walk(&mut |entry, node| {
        // In single quotes or none, an escape is only itself.
        let prose = node.as_str().filter(|_| source.slice(node).starts_with('"'));
        if let Some(prose) = prose.filter(|_| entry.is_some_and(|entry| KEYS.contains(&entry.name().text))) {
            HiddenText::InContext.check_escaped(prose, cx);
            read.push(prose.span);
        }
    });
    read.sort();
    read
}
