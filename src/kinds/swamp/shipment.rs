//! The files that go into the archive, and swamp's limits on their number, names and sizes.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::contents;
use crate::check::{Context, declare};
use crate::files::{Encoding, LARGE_FILE_LIMIT, RepoPath, Source, Span};
use crate::finding::{any_of, rule};

const MOST_FILES: usize = 150;
const LARGEST_FILE: u64 = 1_000_000;
const LARGEST_TOTAL: u64 = 10_000_000;
const EXTENSIONS: [&str; 6] = [".ts", ".json", ".md", ".yaml", ".yml", ".txt"];
const LEGAL_NAMES: [&str; 7] =
    ["AUTHORS", "CONTRIBUTORS", "COPYING", "COPYING-EXCEPTION", "LICENSE", "NOTICE", "PATENTS"];

rule! {
    /// An extension ships at most 150 files, counting those that its entry points import. A file
    /// that is reached from two lists counts twice; skills do not count.
    TOO_MANY_FILES = "swamp/too-many-files", Refused, "The extension ships more than 150 files",
    bad: "-- manifest.yaml (excerpt) --\ninclude:\n-- manifest.yaml (appended 150 times) --\n  - echo_test.ts",
    good: "include: [echo_test.ts]";

    /// A shipped file can be up to 1,000,000 bytes, and all files together up to 10,000,000. In skills the limits
    /// are 512,000 and 2,097,152.
    pub LARGE_CONTENT = "swamp/large-content", Refused, "A file, or the extension as a whole, is too large",
    bad: "additionalFiles: [hosts.txt]\n-- hosts.txt (repeated 90000 times) --\nexample.com",
    good: "additionalFiles: [hosts.txt]\n-- hosts.txt --\nexample.com";

    /// swamp ships `.ts`, `.json`, `.md`, `.yaml`, `.yml` and `.txt` files, and a few legal files
    /// such as `LICENSE`. Anything else must be declared under `binaries`.
    FORBIDDEN_TYPE = "swamp/forbidden-file-type", Refused, "A shipped file is of a type that swamp refuses",
    bad: "additionalFiles: [setup.sh]\n-- setup.sh --\necho ready",
    good: "binaries: [setup.sh]\n-- setup.sh --\necho ready";

    /// swamp refuses a file whose own name starts with a dot. A hidden folder above it is fine.
    HIDDEN_FILE = "swamp/hidden-file", Refused, "A shipped file is hidden",
    bad: "additionalFiles: [.defaults.json]\n-- .defaults.json --\n{}",
    good: "additionalFiles: [defaults.json]\n-- defaults.json --\n{}";

    /// swamp refuses a file that is itself a symbolic link. A linked folder above it is fine, and
    /// so is a linked workflow. A link inside a skill is silently left out, which is a warning.
    pub SYMLINK = "swamp/shipped-link", Refused, "A shipped file is a symbolic link",
    bad: "additionalFiles: [README.md]\n-- docs/index.md --\n# Echo\n-- README.md -> docs/index.md --",
    good: "additionalFiles: [docs/index.md]\n-- docs/index.md --\n# Echo";
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// TypeScript gets swamp's quality checks: dynamic imports, `deno fmt` and `deno lint`.
    Checked,
    Plain,
    /// May be of any type.
    Binary,
}

#[derive(Default)]
pub struct Shipment {
    count: usize,
    bytes: u64,
    /// Each file whose text has been scanned, and whether for quality too.
    scanned: HashMap<RepoPath, bool>,
    binaries: HashSet<RepoPath>,
    /// For Deno. The text is kept where it is not plain UTF-8.
    typescript: Vec<(RepoPath, Option<Arc<Source>>)>,
}

impl Shipment {
    /// Checks a file that the current file names at `at`, and its text if that is new.
    pub fn add(&mut self, path: &RepoPath, role: Role, at: Span, cx: &mut Context<'_>) {
        let is_new = self.scanned.get(path).is_none_or(|for_quality| role == Role::Checked && !for_quality);
        if is_new && (role != Role::Binary || contents::is_scanned(path)) {
            self.add_and_read(path, role, at, cx);
        } else if self.admit(path, role, at, cx) && is_new {
            self.scanned.insert(path.clone(), false);
            declare::ships(path, at, cx);
        }
    }

    /// The same, for a caller with rules of its own for the text.
    pub fn add_and_read(&mut self, path: &RepoPath, role: Role, at: Span, cx: &mut Context<'_>) -> Option<Arc<Source>> {
        let is_admitted = self.admit(path, role, at, cx);
        // A refused file is still read if it can be, so that its other faults show in the same run.
        let source =
            if is_admitted { cx.read(path, LARGE_FILE_LIMIT, at) } else { cx.repo.read(path, LARGE_FILE_LIMIT).ok() };
        let (is_new, was_checked) = self.scanned.get(path).map_or((true, false), |checked| (false, *checked));
        self.scanned.insert(path.clone(), was_checked || role == Role::Checked);
        let source = source?;
        if is_new {
            cx.in_file(&source, contents::check);
            declare::ships_located(&source.path, cx);
        }
        if role == Role::Checked && !was_checked && path.name().ends_with(".ts") {
            cx.in_file(&source, contents::check_dynamic_imports);
            if source.text.len() as u64 <= LARGEST_FILE {
                self.typescript.push((path.clone(), (source.encoding != Encoding::Utf8).then(|| Arc::clone(&source))));
            }
        }
        Some(source)
    }

    /// Counts the file. False, with a finding, if swamp would refuse it unread.
    fn admit(&mut self, path: &RepoPath, role: Role, at: Span, cx: &mut Context<'_>) -> bool {
        self.count += 1;
        if role == Role::Binary {
            self.binaries.insert(path.clone());
        }
        let (name, size) = (path.name(), cx.repo.size(path).unwrap_or_default());
        let is_allowed = EXTENSIONS.contains(&contents::extension(path).as_str()) || LEGAL_NAMES.contains(&name);
        if name.starts_with('.') {
            cx.report(&HIDDEN_FILE, at, format!("`{path}` is a hidden file, which swamp refuses"))
                .help("rename it without the leading dot");
        } else if !is_allowed && !self.binaries.contains(path) {
            let cure = match path.extension() {
                Some("js") => "make it TypeScript",
                None if LEGAL_NAMES.iter().any(|legal| name.to_uppercase().starts_with(legal)) => {
                    "add `.txt` to its name"
                }
                _ => "list any other under `binaries`",
            };
            cx.report(&FORBIDDEN_TYPE, at, format!("swamp does not ship files of the type of `{path}`"))
                .help(format!("a file must end in {}; {cure}", any_of(EXTENSIONS)));
        } else if cx.repo.is_link(path) {
            cx.report(&SYMLINK, at, format!("`{path}` is a symbolic link, which swamp refuses"))
                .help("put a copy of the file in its place");
        } else if size > LARGEST_FILE {
            cx.report(
                &LARGE_CONTENT,
                at,
                format!("`{path}` has {size} bytes; swamp allows {LARGEST_FILE} in one file"),
            );
        } else {
            self.bytes += size;
            return true;
        }
        false
    }

    /// Checks the totals, and returns the files for Deno.
    pub fn finish(self, cx: &mut Context<'_>) -> Vec<(RepoPath, Option<Arc<Source>>)> {
        const SPLIT: &str = "imported files count too; ship fewer, or split the extension";
        if self.count > MOST_FILES {
            let message = format!("the extension ships {} files; swamp allows {MOST_FILES}", self.count);
            cx.report(&TOO_MANY_FILES, Span::FILE, message).help(SPLIT);
        }
        if self.bytes > LARGEST_TOTAL {
            let message = format!("the shipped files have {} bytes; swamp allows {LARGEST_TOTAL}", self.bytes);
            cx.report(&LARGE_CONTENT, Span::FILE, message).subject("files").help(SPLIT);
        }
        self.typescript
    }
}
