//! The package's files that a Markdown body refers to, which must be published with it.

use std::collections::HashSet;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use pulldown_cmark::{Event, Parser, Tag};

use super::packlist::Packlist;
use crate::check::Context;
use crate::files::{Source, Span, is_absolute};
use crate::finding::Basis;

/// Reports each file that the current one refers to and the archive would lack. A path that leads
/// to no file of the package is skipped, since it may be a file of the user's project.
pub fn require_packed(body: Span, packlist: &mut Packlist<'_>, cx: &mut Context<'_>) {
    let source = Arc::clone(&cx.source);
    if !packlist.contains(&source.path) {
        return;
    }
    let folder = source.path.folder();
    let mut seen = HashSet::new();
    for (written, at) in mentioned_paths(&source, body) {
        let Some(path) = folder.join(&written).filter(|_| !is_absolute(&written)) else { continue };
        if path.is_within(&cx.folder) && cx.repo.is_file(&path) && seen.insert(path.clone()) {
            packlist.require_packed(&path, at, Basis::Spec, cx);
        }
    }
}

/// The targets of links and images, and the words of inline code that have a folder in them.
fn mentioned_paths(source: &Source, body: Span) -> Vec<(String, Span)> {
    let mut paths = Vec::new();
    for (event, range) in Parser::new(source.slice(body)).into_offset_iter() {
        let at = Span::at(body.start + range.start, range.len());
        match event {
            Event::Start(Tag::Link { dest_url, .. } | Tag::Image { dest_url, .. }) => {
                let path = dest_url.split(['#', '?']).next().unwrap_or_default();
                paths.push((percent_decode_str(path).decode_utf8_lossy().into_owned(), at));
            }
            Event::Code(code) => {
                let words = code.split_whitespace().filter(|word| word.contains('/'));
                paths.extend(words.map(|word| (word.to_owned(), at)));
            }
            _ => {}
        }
    }
    paths
}
