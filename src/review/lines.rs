//! Where in an edited file a finding about the edit stands.

use std::collections::HashSet;
use std::sync::Arc;

use super::Sides;
use crate::files::{LARGE_FILE_LIMIT, Repo, RepoPath, Source, Span};

/// The file as it is now, and its first line that differs from the base's.
pub fn first_edit(path: &RepoPath, sides: &Sides<'_>) -> (Arc<Source>, Span) {
    let (old, new) = both_versions(path, sides);
    let mut old_lines = old.text.lines();
    let first = new.lines().find(|(_, text)| old_lines.next() != Some(*text)).map(|(span, _)| span);
    // A blank line shows a reader nothing.
    let shown = first.and_then(|first| new.lines().find(|(span, text)| *span >= first && !text.trim().is_empty()));
    let span = shown.map_or(Span::FILE, trimmed);
    (new, span)
}

/// The file as it is now, and the first line that the base lacks and that holds a hint. The hints
/// are tried in order. If none fits, it is the first edit.
pub fn edit_with(hints: &[&str], path: &RepoPath, sides: &Sides<'_>) -> (Arc<Source>, Span) {
    let (old, new) = both_versions(path, sides);
    let old_lines: HashSet<&str> = old.text.lines().map(|line| line.trim_end_matches(',')).collect();
    let is_new = |text: &str| !old_lines.contains(text.trim_end_matches(',')) && !text.trim_start().starts_with('#');
    let hinted = hints.iter().find_map(|hint| new.lines().find(|(_, text)| text.contains(hint) && is_new(text)));
    match hinted.map(trimmed) {
        Some(span) => (new, span),
        None => first_edit(path, sides),
    }
}

fn trimmed((line, text): (Span, &str)) -> Span {
    Span::at(line.start + text.len() - text.trim_start().len(), text.trim().len())
}

fn both_versions(path: &RepoPath, sides: &Sides<'_>) -> (Arc<Source>, Arc<Source>) {
    (text_of(&sides.pairs.old_path(path), sides.files.before), text_of(path, sides.files.after))
}

/// Empty for a file that is missing or is not text.
pub fn text_of(path: &RepoPath, repo: &Repo) -> Arc<Source> {
    let source = repo.read(path, LARGE_FILE_LIMIT).ok().filter(|source| !source.text.contains('\0'));
    source.unwrap_or_else(|| Arc::new(Source::empty(path.clone())))
}
