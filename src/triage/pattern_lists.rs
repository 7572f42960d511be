//! Many lists of `.gitignore` patterns, matched in one step however many there are.

use std::collections::BTreeMap;

use globset::{Glob, GlobBuilder, GlobSet, GlobSetBuilder};

use crate::files::RepoPath;

pub struct PatternLists {
    globs: GlobSet,
    /// One for each glob, in the order written.
    patterns: Vec<Pattern>,
}

struct Pattern {
    /// The index of its list.
    list: usize,
    is_negated: bool,
    is_for_folders: bool,
}

impl PatternLists {
    pub fn new<'a>(lists: impl IntoIterator<Item = &'a [String]>) -> Result<Self, globset::Error> {
        let (mut globs, mut patterns) = (GlobSetBuilder::new(), Vec::new());
        for (list, lines) in lists.into_iter().enumerate() {
            for line in lines {
                let line = line.strip_prefix('.').filter(|rest| rest.starts_with('/')).unwrap_or(line);
                let line = if line.ends_with("\\ ") { line } else { line.trim_end() };
                if line.is_empty() || line == "/" || line.starts_with('#') {
                    continue;
                }
                globs.add(glob(line.strip_prefix('!').unwrap_or(line))?);
                patterns.push(Pattern { list, is_negated: line.starts_with('!'), is_for_folders: line.ends_with('/') });
            }
        }
        Ok(Self { globs: globs.build()?, patterns })
    }

    /// The indices of the lists that match `file`. In each list the last pattern that matches the
    /// file decides; if none does, the last that matches the nearest folder above it.
    pub fn matching(&self, file: &RepoPath) -> impl Iterator<Item = usize> + use<> {
        let mut deciding: BTreeMap<usize, bool> = BTreeMap::new();
        for path in file.ancestors().take_while(|_| !self.patterns.is_empty()) {
            let latest_first = self.globs.matches(path.as_str()).into_iter().rev().map(|index| &self.patterns[index]);
            for pattern in latest_first.filter(|pattern| !pattern.is_for_folders || path != *file) {
                deciding.entry(pattern.list).or_insert(!pattern.is_negated);
            }
        }
        deciding.into_iter().filter_map(|(list, is_match)| is_match.then_some(list))
    }
}

/// The glob for a pattern without its `!`.
fn glob(pattern: &str) -> Result<Glob, globset::Error> {
    let body = pattern.strip_prefix('/').unwrap_or(pattern);
    let body = body.strip_suffix('/').map_or(body, |folder| folder.strip_suffix('\\').unwrap_or(folder));
    let is_anchored = pattern.starts_with('/') || body.contains('/') || body == "**";
    let at_any_depth = if is_anchored { "" } else { "**/" };
    // `a/**` matches what is inside `a`, and not `a` itself.
    let inside = if body.ends_with("/**") { "/*" } else { "" };
    GlobBuilder::new(&format!("{at_any_depth}{body}{inside}")).literal_separator(true).backslash_escape(true).build()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::triage::config::patterns;

    #[test]
    fn every_pair_of_patterns_matches_as_in_a_gitignore() {
        let lines = [
            "a",
            "/a",
            "./a",
            "a/",
            "a/b",
            "a/**",
            "**/b",
            "**",
            "*",
            "*.yml",
            "/*.yml",
            "a/*/c.yml",
            "c.yml/",
            "!a",
            "!b/",
            "!/a/b",
            "!*.yml",
            "{a,b}",
            "# a",
            "",
            "a  ",
            "\\!a",
            "[ab]/c.yml",
            "/",
            "**/",
        ];
        let lists: Vec<_> = lines.iter().flat_map(|a| lines.map(|b| [(*a).to_owned(), b.to_owned()])).collect();
        let together = PatternLists::new(lists.iter().map(|list| &list[..])).unwrap();
        let apart: Vec<_> = lists.iter().map(|list| patterns(list).unwrap()).collect();
        for file in ["a", "c.yml", "a/c.yml", "a/b/c.yml", "b/a/c.json", "d/b", "!a/c"] {
            let matching: Vec<_> = together.matching(&RepoPath::root().child(file)).collect();
            for (index, alone) in apart.iter().enumerate() {
                let expected = alone.matched_path_or_any_parents(file, false).is_ignore();
                assert_eq!(matching.contains(&index), expected, "{:?} on {file}", lists[index]);
            }
        }
    }
}
