//! Which files go into the published archive, and that those the manifest refers to are among them.

use std::collections::{HashMap, HashSet};

use globset::{Glob, GlobBuilder, GlobSet};

use super::{JSON_MANIFEST, YAML_MANIFEST};
use crate::check::paths::{self, ESCAPES, Want};
use crate::check::reading::PAST_LIMIT;
use crate::check::{Context, declare};
use crate::files::{RepoPath, Span, is_absolute};
use crate::finding::{Basis, rule};
use crate::tree::{Node, Str};

rule! {
    /// Paths and the entries of `files` separate folders with `/`, and no entry is negated.
    INVALID_PATH = "uaaps/invalid-path", Refused, "A path has a backslash, or a pattern starts with `!`",
    bad: r#"{ "files": ["skills/**", "!skills/draft"] }"#,
    good: r#"{ "files": ["skills/tidy/**"] }"#;

    /// Packing must fail if the archive would lack a declared artifact, an eval, or the hooks or MCP
    /// file that the manifest names. It is a warning if nothing is packed of a folder such as
    /// `skills`, or if the archive would lack the licence's file or a file that a skill, command or
    /// prompt refers to.
    UNPACKED_FILE = "uaaps/unpacked-file", Refused, "The manifest refers to a file that is not published",
    bad: r#"{ "files": ["docs/**"], "artifacts": { "skills": [{ "name": "tidy", "path": "skills/tidy" }] } }"#,
    good: r#"{ "files": ["skills/**"], "artifacts": { "skills": [{ "name": "tidy", "path": "skills/tidy" }] } }"#;

    /// Patterns start at the package's root, and `*` stops at `/`. One that matches nothing is often a mistake,
    /// unless a build makes the files.
    UNUSED_PATTERN = "uaaps/unused-pattern", Advice, "An entry of `files` matches nothing",
    bad: r#"{ "files": ["skills/*.md"] }"#,
    good: r#"{ "files": ["skills/**/*.md"] }"#;

    /// An archive may have at most 50 MB once compressed. This rule measures the files before compression.
    LARGE_PACKAGE = "uaaps/large-package", Advice, "The packed files total more than 50 MB",
    bad: "-- data/notes.csv (repeated 2000000 times) --\n2026-01-05,weekly,minutes",
    good: "-- data/notes.csv --\n2026-01-05,weekly,minutes";
}

const ALWAYS_PACKED: [&str; 8] =
    [JSON_MANIFEST, YAML_MANIFEST, "README", "README.md", "LICENSE", "LICENSE.md", "CHANGELOG", "CHANGELOG.md"];
const NEVER_PACKED_ANYWHERE: [&str; 9] =
    [".git", ".hg", ".svn", ".agent-packages", "node_modules", ".venv", "__pycache__", ".DS_Store", "Thumbs.db"];
/// Deeper down, a skill may well be called `venv`.
const NEVER_PACKED_AT_ROOT: [&str; 3] = ["venv", "evals/reports", super::lock::LOCKFILE];
const LARGEST_ARCHIVE: u64 = 50_000_000;

pub struct Packlist<'m> {
    root: RepoPath,
    /// `None` without `files`, and where `files` is at fault, so that nothing is reported as left out.
    selection: Option<FilePatterns<'m>>,
    /// Each path through a link that has been reported, and the folders above it.
    escaped: HashSet<RepoPath>,
    /// The verdict on each path so far, since many entries can name one large folder.
    left_out: HashMap<RepoPath, bool>,
}

struct FilePatterns<'m> {
    at: Span,
    entries: Vec<Str<'m>>,
    /// Two for each entry: the pattern, and its literal text, for a name such as `[draft].md`.
    globs: GlobSet,
}

impl<'m> Packlist<'m> {
    pub fn of(manifest: &'m Node, cx: &mut Context<'_>) -> Self {
        let files = &manifest["files"];
        let entries: Vec<_> = files.strings().filter(|entry| check_entry(*entry, cx)).collect();
        let is_readable = files.is_list()
            && files.items().iter().all(|entry| entry.as_str().is_some_and(|text| !text.contains('\\')));
        let selection = is_readable.then(|| FilePatterns::new(manifest.key_span("files"), entries, cx)).flatten();
        Self { root: cx.folder.clone(), selection, escaped: HashSet::new(), left_out: HashMap::new() }
    }

    /// Where `written` leads from `base`, if that is inside the package and the wanted sort of thing.
    pub fn locate(
        &mut self,
        base: &RepoPath,
        written: Str<'_>,
        want: Want,
        basis: Basis,
        cx: &mut Context<'_>,
    ) -> Option<RepoPath> {
        let from_root = RepoPath::root().child(base.below(&self.root)?);
        if !is_inside(&from_root, written, cx) || !self.require_no_escape(&base.join(&written)?, written.span, cx) {
            return None;
        }
        paths::require(base, written, want, basis, cx)
    }

    /// False, with a finding, if links take `path` out of the package.
    pub fn require_no_escape(&mut self, path: &RepoPath, named_at: Span, cx: &mut Context<'_>) -> bool {
        if !paths::links_out(path, &self.root, cx.repo) {
            return true;
        }
        self.escaped.extend(path.ancestors());
        let name = self.relative(path);
        cx.report(&ESCAPES, named_at, format!("`{name}` leads out of the package through a link"))
            .subject(name)
            .help("put the file itself in the package; an archive cannot contain such a link");
        false
    }

    /// Reports at `named_at` unless the file, or something in the folder, is packed.
    pub fn require_packed(&mut self, path: &RepoPath, named_at: Span, basis: Basis, cx: &mut Context<'_>) {
        let (repo, name) = (cx.repo, self.relative(path));
        let is_left_out = if let Some(&known) = self.left_out.get(path) {
            known
        } else if repo.is_folder(path) {
            let files = repo.walk(path, |_| true);
            !files.is_empty() && !files.iter().any(|file| self.contains(file))
        } else {
            !self.contains(path)
        };
        self.left_out.insert(path.clone(), is_left_out);
        if is_left_out {
            let manifest = cx.manifest.clone();
            let finding = cx.report(&UNPACKED_FILE, named_at, format!("`{name}` would be left out of the archive"));
            match self.selection.as_ref().filter(|_| !is_never_packed(name)) {
                Some(selection) => {
                    finding.related_in(&manifest, selection.at, "no entry matches it").help("add it to `files`")
                }
                None => finding.help("move it; nothing of that name or in that folder is ever packed"),
            }
            .basis(basis)
            .subject(name);
        }
    }

    fn relative<'p>(&self, path: &'p RepoPath) -> &'p str {
        path.below(&self.root).unwrap_or(path.as_str())
    }

    pub fn contains(&self, path: &RepoPath) -> bool {
        let name = self.relative(path);
        let is_selected = |selection: &FilePatterns<'_>| with_folders(name).any(|part| selection.globs.is_match(part));
        !is_never_packed(name) && (ALWAYS_PACKED.contains(&name) || self.selection.as_ref().is_none_or(is_selected))
    }

    /// Looks at each packed file. Call it last.
    pub fn check_content(mut self, cx: &mut Context<'_>) {
        let repo = cx.repo;
        // Without `files` a build folder is packed too, but reading one can take minutes.
        let enter = |folder: &RepoPath| {
            !is_never_packed(self.relative(folder))
                && (self.selection.is_some() || !repo.is_entry_ignored(folder, true))
        };
        let packed: Vec<_> = repo.walk(&self.root, enter).into_iter().filter(|path| self.contains(path)).collect();
        let at = self.selection.as_ref().map_or(Span::FILE, |selection| selection.at);
        let mut total = 0;
        for path in packed.iter().filter(|path| !self.escaped.contains(*path)).collect::<Vec<_>>() {
            let size = repo.size(path).unwrap_or_default();
            total += size;
            if self.require_no_escape(path, at, cx) && *path != cx.manifest.path {
                declare::ships(path, at, cx);
            }
        }
        if total > LARGEST_ARCHIVE {
            let message =
                format!("the packed files total {} MB, and the limit for an archive is 50 MB", total / 1_000_000);
            cx.report(&LARGE_PACKAGE, at, message).help("unless they compress well, narrow `files`");
        }
        if let Some(selection) = &self.selection {
            selection.report_unused(packed.iter().map(|path| self.relative(path)), cx);
        }
    }
}

impl<'m> FilePatterns<'m> {
    fn new(at: Span, entries: Vec<Str<'m>>, cx: &mut Context<'_>) -> Option<Self> {
        let globs = GlobSet::new(entries.iter().filter_map(|entry| globs(entry)).flatten()).ok();
        if globs.is_none() {
            cx.report(&PAST_LIMIT, at, "the patterns of `files` are too many or too large to match");
        }
        Some(Self { at, entries, globs: globs? })
    }

    fn report_unused<'p>(&self, packed: impl Iterator<Item = &'p str>, cx: &mut Context<'_>) {
        let names: HashSet<_> = packed.flat_map(with_folders).collect();
        let used: HashSet<_> = names.iter().flat_map(|name| self.globs.matches(name)).map(|index| index / 2).collect();
        for (_, entry) in self.entries.iter().enumerate().filter(|(index, _)| !used.contains(index)) {
            cx.report(&UNUSED_PATTERN, *entry, format!("`{entry}` matches no file that can be packed"));
        }
    }
}

/// The specification leaves the dialect open. Here `*` stops at `/`, and a folder takes all below it.
fn globs(entry: &str) -> Option<[Glob; 2]> {
    let normal = RepoPath::root().join(entry)?;
    // As a plain name it is matched by a look-up, and not by a regex.
    let pattern = if normal.is_root() { "**" } else { normal.as_str().trim_end_matches("/**") };
    let build = |pattern: &str| GlobBuilder::new(pattern).literal_separator(true).build().ok();
    let literal = build(&globset::escape(pattern))?;
    Some([build(pattern).unwrap_or_else(|| literal.clone()), literal])
}

/// Each folder on the way to `name`, then `name`.
fn with_folders(name: &str) -> impl Iterator<Item = &str> {
    name.match_indices('/').map(|(at, _)| &name[..at]).chain([name])
}

fn is_never_packed(name: &str) -> bool {
    name.ends_with(".pyc")
        || name.split('/').any(|segment| NEVER_PACKED_ANYWHERE.contains(&segment))
        || with_folders(name).any(|part| NEVER_PACKED_AT_ROOT.contains(&part))
}

fn check_entry(entry: Str<'_>, cx: &mut Context<'_>) -> bool {
    if entry.starts_with('!') {
        cx.report(&INVALID_PATH, entry, format!("`{entry}` is a negated pattern"))
            .help("`files` can only include; narrow the other entries instead");
        return false;
    }
    is_inside(&RepoPath::root(), entry, cx)
}

/// Whether `written` is well formed and stays in the package. `base` is from the package's root.
fn is_inside(base: &RepoPath, written: Str<'_>, cx: &mut Context<'_>) -> bool {
    let has_drive = matches!(written.as_bytes(), [letter, b':', ..] if letter.is_ascii_alphabetic());
    if is_absolute(&written) || has_drive {
        cx.report(&ESCAPES, written, format!("`{written}` is an absolute path"))
            .help("write it relative to the package's root");
    } else if written.contains('\\') {
        cx.report(&INVALID_PATH, written, format!("`{written}` has a backslash"))
            .help("separate folders with `/`")
            .rewrite(written, written.replace('\\', "/"));
    } else if base.join(&written).is_none() {
        cx.report(&ESCAPES, written, format!("`{written}` points outside the package"))
            .help("move it into the package");
    } else {
        return true;
    }
    false
}
