//! Which findings the base had too. Findings are compared, not lines: a line that moves makes
//! nothing new, and a deleted script gives an untouched manifest a new finding.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use super::Sides;
use crate::files::{RepoPath, Source, Span};
use crate::finding::Finding;
use crate::triage::{Reported, Triaged};

/// How much of a line tells two findings apart. A minified file is one long line.
const LONGEST_LINE: usize = 400;

/// What two findings must share. The closest matches are made first, so that of several findings
/// that read the same, the one on the new line is left over.
#[derive(Clone, Copy)]
enum Likeness {
    Surroundings,
    Line,
    File,
    /// In a file that was moved or renamed, and not edited.
    Content,
}

/// Takes the findings that the base had out of `triaged`, and returns them.
pub fn take_from(
    triaged: &mut Triaged,
    base: &Triaged,
    skipped: &HashSet<RepoPath>,
    sides: &Sides<'_>,
) -> Vec<Reported> {
    let is_untouched = |reported: &Reported| {
        let mut with_repeats = std::iter::once(reported).chain(&reported.repeats);
        with_repeats.any(|each| skipped.contains(&each.manifest))
    };
    let mut existing: Vec<Reported> = triaged.findings.extract_if(.., |reported| is_untouched(reported)).collect();
    let old: Vec<&Finding> = base.findings.iter().map(|reported| &reported.finding).collect();
    let new: Vec<&Finding> = triaged.findings.iter().map(|reported| &reported.finding).collect();
    let mut was_there = which_were_there(&old, &new, sides).into_iter();
    existing.extend(triaged.findings.extract_if(.., |_| was_there.next() == Some(true)));
    existing
}

/// For each of `new`, whether it is one of `old`. Each of `old` stands for one finding only.
pub fn which_were_there(old: &[&Finding], new: &[&Finding], sides: &Sides<'_>) -> Vec<bool> {
    let mut unmatched: Vec<(&Finding, RepoPath)> =
        old.iter().map(|&finding| (finding, sides.pairs.new_path(&finding.source.path))).collect();
    let mut was_there = vec![false; new.len()];
    let mut contents = ContentHashes::default();
    for likeness in [Likeness::Surroundings, Likeness::Line, Likeness::File, Likeness::Content] {
        if matches!(likeness, Likeness::Content) {
            unmatched.retain(|(_, path)| !sides.files.after.is_file(path));
        }
        if unmatched.is_empty() {
            break;
        }
        let mut waiting: HashMap<u64, Vec<(&Finding, RepoPath)>> = HashMap::new();
        for (finding, path) in unmatched {
            waiting.entry(key(finding, &path, likeness, &mut contents)).or_default().push((finding, path));
        }
        for (finding, was_there) in new.iter().zip(&mut was_there).filter(|(_, was_there)| !**was_there) {
            let key = key(finding, &finding.source.path, likeness, &mut contents);
            *was_there = waiting.get_mut(&key).and_then(Vec::pop).is_some();
        }
        unmatched = waiting.into_values().flatten().collect();
    }
    was_there
}

fn key(finding: &Finding, path: &RepoPath, likeness: Likeness, contents: &mut ContentHashes) -> u64 {
    let Finding { source, span, .. } = finding;
    let mut hasher = DefaultHasher::new();
    // The text is not masked here, so a secret that replaces another is a new finding.
    (finding.rule.id, finding.basis.name(), source.slice(*span).trim()).hash(&mut hasher);
    let number = source.position(span.start).line;
    let line = |number: usize| if *span == Span::FILE { "" } else { short_line(source, number) };
    match likeness {
        Likeness::Surroundings => {
            let lines = [number.saturating_sub(1), number, number + 1].map(line);
            (path, &finding.message, lines).hash(&mut hasher);
        }
        Likeness::Line => (path, gist(&finding.message), line(number)).hash(&mut hasher),
        Likeness::File => (path, gist(&finding.message)).hash(&mut hasher),
        Likeness::Content => (contents.of(source), gist(&finding.message)).hash(&mut hasher),
    }
    hasher.finish()
}

fn short_line(source: &Source, number: usize) -> &str {
    let line = source.slice(source.line(number));
    line[..line.floor_char_boundary(LONGEST_LINE)].trim().trim_end_matches(',')
}

/// A message without what a move changes: the folders of paths, and counts and line numbers.
fn gist(message: &str) -> Vec<&str> {
    let is_number = |word: &&str| word.bytes().all(|byte| byte.is_ascii_digit());
    let words = message.split([' ', '`', ',', ':', ';', '(', ')']).filter(|word| !is_number(word));
    words.map(|word| word.trim_end_matches('/').rsplit('/').next().unwrap_or(word)).collect()
}

/// A file can have thousands of findings, and is hashed once.
#[derive(Default)]
struct ContentHashes(HashMap<*const Source, u64>);

impl ContentHashes {
    fn of(&mut self, source: &Source) -> u64 {
        *self.0.entry(std::ptr::from_ref(source)).or_insert_with(|| {
            let mut hasher = DefaultHasher::new();
            source.text.lines().for_each(|line| line.hash(&mut hasher));
            hasher.finish()
        })
    }
}
