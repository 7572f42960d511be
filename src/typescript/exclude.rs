//! The paths and globs of an `exclude` or `workspace` list in `deno.json`.

use glob::{MatchOptions, Pattern};

use crate::files::RepoPath;

const OPTIONS: MatchOptions =
    MatchOptions { case_sensitive: false, require_literal_separator: true, require_literal_leading_dot: true };

pub struct PathPattern {
    /// The part before the first segment with a wildcard. Only here does letter case count.
    base: RepoPath,
    /// By segment, with `None` for `**`. Across segments the `glob` crate can take exponential time.
    glob: Option<Vec<Option<Pattern>>>,
    pub is_negated: bool,
}

impl PathPattern {
    pub fn new(folder: &RepoPath, written: &str) -> Option<Self> {
        let pattern = written.strip_prefix('!').unwrap_or(written);
        let path = folder.join(pattern)?;
        // To Deno, brackets and braces are ordinary characters.
        let literal = |c: char| if "[]".contains(c) { format!("[{c}]") } else { c.to_string() };
        let compile = |segment: &str| {
            (segment != "**").then(|| Pattern::new(&segment.chars().map(literal).collect::<String>())).transpose()
        };
        let glob = pattern.contains(['*', '?']).then(|| path.segments().map(compile).collect::<Result<Vec<_>, _>>());
        let mut glob = glob.transpose().ok()?;
        glob.iter_mut().for_each(|glob| glob.dedup_by(|a, b| a.is_none() && b.is_none()));
        let base = path.ancestors().find(|above| !above.as_str().contains(['*', '?'])).filter(|_| glob.is_some());
        Some(Self { base: base.unwrap_or(path), glob, is_negated: pattern != written })
    }

    /// A plain path also takes in all that is below it.
    pub fn matches(&self, path: &RepoPath) -> bool {
        if self.glob.is_some() { self.names(path) } else { path.is_within(&self.base) }
    }

    /// Whether this entry, coming later, leaves `negation` without effect in a way that Deno notices.
    pub fn overrides(&self, negation: &Self) -> bool {
        !self.is_negated && self.glob.is_none() && negation.base.is_within(&self.base)
    }

    /// False if neither `folder` nor anything below it can match.
    pub fn may_reach(&self, folder: &RepoPath) -> bool {
        let is_deep_enough =
            |glob: &Vec<Option<Pattern>>| glob.contains(&None) || folder.segments().count() <= glob.len();
        self.base.is_within(folder) || (folder.is_within(&self.base) && self.glob.as_ref().is_some_and(is_deep_enough))
    }

    pub fn names(&self, path: &RepoPath) -> bool {
        let Some(glob) = &self.glob else { return *path == self.base };
        if !path.is_within(&self.base) {
            return false;
        }
        let names: Vec<_> = path.segments().collect();
        // Whether the glob so far matches that many of the names.
        let mut reached: Vec<_> = (0..=names.len()).map(|count| count == 0).collect();
        for segment in glob {
            let mut before = reached[0];
            reached[0] &= segment.is_none();
            for (index, name) in names.iter().enumerate() {
                let now = match segment {
                    Some(pattern) => before && pattern.matches_with(name, OPTIONS),
                    None => reached[index + 1] || reached[index] && !name.starts_with('.'),
                };
                before = std::mem::replace(&mut reached[index + 1], now);
            }
            if !reached.contains(&true) {
                return false;
            }
        }
        reached[names.len()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn matches(glob: &str, path: &str) -> bool {
        PathPattern::new(&RepoPath::root(), glob).unwrap().matches(&RepoPath::root().child(path))
    }

    #[test]
    fn a_glob_made_to_backtrack_ends() {
        assert!(!matches(&format!("{}b", "*a".repeat(25)), &format!("{}/a.ts", "a".repeat(200))));
        assert!(matches(&format!("{}/*", "*a".repeat(25)), &format!("{}/a.ts", "a".repeat(200))));
    }

    proptest::proptest! {
        #[test]
        fn agrees_with_the_crate_that_deno_uses(
            glob in r"((a|\.a|\*|\*\*|\*b|\?)/){0,3}(\*|\?|a\*)",
            path in r"((a|b|ab|\.a)/){0,3}(a|b|ab|\.a)",
        ) {
            assert_eq!(matches(&glob, &path), Pattern::new(&glob).unwrap().matches_with(&path, OPTIONS));
        }
    }
}
