//! Links in Markdown to files that are not there.

use std::collections::HashMap;

use percent_encoding::percent_decode_str;
use pulldown_cmark::{Event, LinkType, Parser, Tag};

use crate::files::{MANIFEST_LIMIT, Source, Span};

/// Longer targets are data, not paths.
const LONGEST_TARGET: usize = 1024;

pub struct BrokenLink {
    /// Decoded, and without its anchor.
    pub path: String,
    pub at: Span,
}

/// The links in `body` that plainly name a file. `exists` is asked once for each path.
pub fn broken(source: &Source, body: Span, exists: impl Fn(&str) -> bool) -> Vec<BrokenLink> {
    let text = source.slice(body);
    let mut is_missing: HashMap<String, bool> = HashMap::new();
    let mut missing_path = |target: &str| {
        file_path(target).filter(|path| *is_missing.entry(path.clone()).or_insert_with(|| !exists(path)))
    };
    let mut broken = Vec::new();
    // Parsing Markdown takes longer than all other checks together, and few files need it.
    if text.len() as u64 > MANIFEST_LIMIT || !rough_targets(text).any(|target| missing_path(target).is_some()) {
        return broken;
    }
    for (event, range) in Parser::new(text).into_offset_iter() {
        if let Event::Start(Tag::Link { link_type, dest_url, .. } | Tag::Image { link_type, dest_url, .. }) = event
            && link_type != LinkType::Email
            && let Some(path) = missing_path(&dest_url)
        {
            let written =
                text[range.clone()].rfind(&*dest_url).map(|at| range.start + at..range.start + at + dest_url.len());
            let at = written.unwrap_or(range);
            broken.push(BrokenLink { path, at: Span::at(body.start + at.start, at.len()) });
        }
    }
    broken
}

/// Everything that could be the target of a link, also inside code.
fn rough_targets(text: &str) -> impl Iterator<Item = &str> {
    memchr::memchr_iter(b']', text.as_bytes()).filter_map(|at| {
        let rest = text[at + 1..].strip_prefix(['(', ':'])?;
        let rest = rest[..rest.floor_char_boundary(LONGEST_TARGET)].trim_start();
        match rest.strip_prefix('<') {
            Some(bracketed) => bracketed.split(['>', ']']).next(),
            None => rest.split([')', ']', ' ', '\n', '\r']).next(),
        }
    })
}

/// `None` for URLs, anchors, placeholders and whatever does not end in a file extension.
fn file_path(target: &str) -> Option<String> {
    let written = target.split(['#', '?']).next()?;
    if written.contains(':') || written.starts_with(['/', '~']) || written.len() > LONGEST_TARGET {
        return None;
    }
    let path = percent_decode_str(written).decode_utf8().ok()?;
    let (stem, extension) = path.rsplit('/').next()?.rsplit_once('.')?;
    let is_extension = extension.len() <= 8
        && extension.starts_with(|c: char| c.is_ascii_alphabetic())
        && extension.chars().all(|c| c.is_ascii_alphanumeric());
    let is_placeholder = path.contains(['{', '}', '<', '>', '$', '*', '[', ']', '|', '…']) || path.contains("...");
    (is_extension && !stem.is_empty() && !is_placeholder).then(|| path.into_owned())
}
