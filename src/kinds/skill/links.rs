//! Links in a skill's body to files that are not there.

use std::collections::HashMap;
use std::sync::Arc;

use percent_encoding::percent_decode_str;
use pulldown_cmark::{Event, LinkType, Parser, Tag};

use crate::check::Context;
use crate::files::{Found, MANIFEST_LIMIT, RepoPath, Span, climbs};
use crate::finding::{Basis, rule};

rule! {
    /// No host checks a skill's links, so the model is sent to read a file that it cannot find. The
    /// target is looked for from the skill's folder and from each folder above it. A link that climbs
    /// with `..` gets only a note, since many of those work once the skill is installed beside
    /// others. Paths in code spans and code blocks are not checked.
    BROKEN_LINK = "skill/broken-link", Suspect, "A skill links to a file that does not exist",
    bad: "
        -- .github/skills/tidy/SKILL.md (appended 1 times) --
        Follow [the checklist](references/checklist.md).",
    good: "
        -- .github/skills/tidy/SKILL.md (appended 1 times) --
        Follow [the checklist](references/checklist.md).
        -- .github/skills/tidy/references/checklist.md --
        Read it twice.";
}

/// Longer targets are data, not paths.
const LONGEST_TARGET: usize = 1024;

/// Looks each target up once.
struct Lookup<'c, 'a> {
    cx: &'c Context<'a>,
    is_missing: HashMap<String, bool>,
}

pub fn check(body: Span, cx: &mut Context<'_>) {
    let source = Arc::clone(&cx.source);
    let text = source.slice(body);
    let mut lookup = Lookup { cx, is_missing: HashMap::new() };
    // Parsing Markdown takes longer than all other checks together, and few skills need it.
    if text.len() as u64 > MANIFEST_LIMIT || !rough_targets(text).any(|target| lookup.missing_path(target).is_some()) {
        return;
    }
    let mut broken = Vec::new();
    for (event, range) in Parser::new(text).into_offset_iter() {
        if let Event::Start(Tag::Link { link_type, dest_url, .. } | Tag::Image { link_type, dest_url, .. }) = event
            && link_type != LinkType::Email
            && let Some(path) = lookup.missing_path(&dest_url)
        {
            let written =
                text[range.clone()].rfind(&*dest_url).map(|at| range.start + at..range.start + at + dest_url.len());
            let at = written.unwrap_or(range);
            broken.push((Span::at(body.start + at.start, at.len()), path));
        }
    }
    for (at, path) in broken {
        report(&path, at, cx);
    }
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

impl Lookup<'_, '_> {
    /// The path that `target` names, if it plainly names a file and that is not there.
    fn missing_path(&mut self, target: &str) -> Option<String> {
        let path = file_path(target)?;
        let is_missing = *self.is_missing.entry(path.clone()).or_insert_with(|| !exists(&path, self.cx));
        is_missing.then_some(path)
    }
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

fn exists(path: &str, cx: &Context<'_>) -> bool {
    let repo = cx.repo;
    let is_there = |folder: RepoPath| folder.join(path).is_some_and(|target| repo.find(&target) != Found::Missing);
    // Where `SKILL.md` is a link, its author wrote the paths from the real file's folder.
    cx.folder.ancestors().any(is_there) || is_there(repo.resolve(&cx.manifest.path).1.folder())
}

fn report(path: &str, at: Span, cx: &mut Context<'_>) {
    let twin = cx.folder.join(path).and_then(|target| cx.repo.case_twin(&target));
    let help = match twin {
        Some(twin) => format!("`{twin}` differs only in letter case, which counts on Linux"),
        None => "add the file or correct the link; if it is only an example, put it in a code span".to_owned(),
    };
    cx.report(&BROKEN_LINK, at, format!("this links to `{path}`, which does not exist"))
        .basis(if climbs(path) { Basis::Advice } else { Basis::Suspect })
        .help(help);
}
