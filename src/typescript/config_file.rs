//! One `deno.json`, and the faults in it that keep `deno fmt` or `deno lint` from starting.

use std::sync::Arc;

use super::exclude::PathPattern;
use super::schema;
use crate::check::Context;
use crate::check::reading::PAST_LIMIT;
use crate::files::{LARGE_FILE_LIMIT, MANIFEST_LIMIT, Repo, RepoPath, Source, Span};
use crate::finding::{Basis, rule};
use crate::shape::Table;
use crate::tree::{Node, Str, Syntax};

/// Each entry is tried on each file.
const MOST_PATTERNS: usize = 1000;

rule! {
    /// Deno loads `deno.json`, the rest of its workspace, its links, its import map and its
    /// lockfile before it looks at any code. A fault in them fails `deno fmt` or `deno lint`.
    pub INVALID_CONFIG = "deno/invalid-config", Refused, "Deno refuses to start with this configuration",
    bad: r#"
        -- extensions/models/echo.ts --
        export const model = {};
        -- deno.json --
        { "exclude": ["**.test.ts"] }"#,
    good: r#"
        -- extensions/models/echo.ts --
        export const model = {};
        -- deno.json --
        { "exclude": ["**/*.test.ts"] }"#;
}

/// The Deno config of `folder`. A `deno.json` hides the `deno.jsonc` beside it.
pub fn config_in(folder: &RepoPath, repo: &Repo) -> Option<RepoPath> {
    ["deno.json", "deno.jsonc"].into_iter().map(|name| folder.child(name)).find(|path| repo.is_file(path))
}

pub struct ConfigFile {
    pub source: Arc<Source>,
    pub root: Node,
    /// Of the faults that are found in it.
    basis: Basis,
}

impl ConfigFile {
    /// `None`, with a finding, if Deno could not load the file.
    pub fn load(path: &RepoPath, basis: Basis, cx: &mut Context<'_>) -> Option<Self> {
        let source = cx.read(path, MANIFEST_LIMIT, Span::FILE)?;
        let document = cx.in_file(&source, |cx| {
            cx.refuse_bom(basis);
            cx.parse(Syntax::JsonWithComments, basis)
        })?;
        let file = Self { source, root: document.root, basis };
        file.passes(&schema::LOADED, cx).then_some(file)
    }

    pub fn folder(&self) -> RepoPath {
        self.source.path.folder()
    }

    pub fn is_package(&self) -> bool {
        self.root.has("name") && self.root.has("exports")
    }

    pub fn passes(&self, table: &Table, cx: &mut Context<'_>) -> bool {
        let repeated_field = if table.repeated_field == Basis::Refused { self.basis } else { table.repeated_field };
        let table = Table { basis: self.basis, repeated_field, ..*table };
        if self.root.is_null() {
            return true;
        }
        let (_, tally) = cx.tally(|cx| cx.in_file(&self.source, |cx| table.check(&self.root, cx)));
        !tally.has(self.basis)
    }

    pub fn refuse(&self, at: impl Into<Span>, message: String, help: impl Into<String>, cx: &mut Context<'_>) {
        cx.in_file(&self.source, |cx| {
            cx.report(&INVALID_CONFIG, at, message).basis(self.basis).help(help);
        });
    }

    /// The entries of `exclude` that hold for `tool`. Of those that match a file, the last decides.
    pub fn excludes(&self, tool: &str) -> impl Iterator<Item = (Str<'_>, PathPattern)> {
        let entries = self.root["exclude"].strings().chain(self.root[tool]["exclude"].strings());
        entries.filter_map(|written| Some((written, PathPattern::new(&self.folder(), &written)?)))
    }

    /// Whether `tool`, which is `fmt` or `lint`, accepts the lists of files that hold for it.
    pub fn has_valid_lists(&self, tool: &str, cx: &mut Context<'_>) -> bool {
        let lists = [&self.root["exclude"], &self.root[tool]["exclude"], &self.root[tool]["include"]];
        if !lists.iter().all(|list| is_within_limit(&self.source, list, cx)) {
            return false;
        }
        let mut is_valid = true;
        for written in lists.iter().flat_map(|list| list.strings()) {
            is_valid &= check_glob(&self.source, written, self.basis, cx);
        }
        let excludes: Vec<_> = self.excludes(tool).collect();
        for (index, (written, negation)) in excludes.iter().enumerate().filter(|(_, (_, entry))| entry.is_negated) {
            if let Some((later, _)) = excludes[index + 1..].iter().find(|(_, later)| later.overrides(negation)) {
                let message = format!("Deno refuses `{written}`, because the later `{later}` overrides it");
                self.refuse(*written, message, format!("move it after `{later}`"), cx);
                is_valid = false;
            }
        }
        is_valid
    }

    /// Checks the files that only the root of a workspace can name.
    pub fn check_named_files(&self, cx: &mut Context<'_>) {
        self.check_links(cx);
        self.check_import_map(cx);
        self.check_lockfile(cx);
    }

    fn check_links(&self, cx: &mut Context<'_>) {
        for written in self.root["links"].strings().filter(|written| !written.contains(['*', '?', '!', ':'])) {
            if let Some(folder) = self.folder().join(&written)
                && cx.repo.top_of(&folder) == cx.repo.top_of(&self.folder())
                && config_in(&folder, cx.repo).is_none()
                && !cx.repo.is_file(&folder.child("package.json"))
            {
                let message = format!("Deno finds no package at the link `{written}`");
                self.refuse(written, message, "name a folder that has a `deno.json` or a `package.json`", cx);
            }
        }
    }

    fn check_import_map(&self, cx: &mut Context<'_>) {
        let has_inline_map = !self.root["imports"].is_null() || !self.root["scopes"].is_null();
        let Some(written) = self.root["importMap"].as_str().filter(|_| !has_inline_map) else { return };
        let Some(path) = self.folder().join(&written).filter(|_| !written.contains(':')) else { return };
        if cx.repo.is_file(&path) {
            self.require_json(&path, "correct the JSON", cx);
        } else {
            let message = format!("the import map `{path}` does not exist, so `deno lint` fails");
            self.refuse(written, message, "correct the path, or remove `importMap`", cx);
        }
    }

    fn check_lockfile(&self, cx: &mut Context<'_>) {
        let lock = &self.root["lock"];
        let name = lock.as_str().or(lock["path"].as_str()).map_or("deno.lock", |name| name.text);
        if let Some(path) = self.folder().join(name).filter(|_| lock.as_bool() != Some(false)) {
            self.require_json(&path, "delete the lockfile and let `deno install` write it again", cx);
        }
    }

    /// A lockfile can be large, so no tree is built.
    fn require_json(&self, path: &RepoPath, help: &str, cx: &mut Context<'_>) {
        let Ok(source) = cx.repo.read(path, LARGE_FILE_LIMIT) else { return };
        let Err(error) = serde_json::from_str::<serde::de::IgnoredAny>(&source.text) else { return };
        let lines_before = source.text.split_inclusive('\n').take(error.line().saturating_sub(1));
        let line = source.line_at(lines_before.map(str::len).sum());
        cx.in_file(&source, |cx| {
            cx.report(&INVALID_CONFIG, line, "this file is not valid JSON, so `deno lint` fails")
                .basis(self.basis)
                .help(help);
        });
    }

    /// `deno lint` reads `exports` only for its rule `no-slow-types`.
    pub fn check_exports(&self, cx: &mut Context<'_>) {
        if !self.passes(&schema::EXPORTS, cx) {
            return;
        }
        let exports = &self.root["exports"];
        for name in exports.entries().map(|entry| entry.name()) {
            if name.text != "." && (!name.starts_with("./") || name.ends_with('/')) {
                let message = format!("`{name}` is not a valid name for an export, so `deno lint` fails");
                self.refuse(name, message, "write `.`, or `./NAME` with no `/` at the end", cx);
            }
        }
        for target in exports.as_str().into_iter().chain(exports.entries().filter_map(|entry| entry.value.as_str())) {
            let has_extension = target.rsplit('/').next().is_some_and(|name| name.contains('.'));
            if !target.starts_with("./") || !has_extension {
                let message = format!("`{target}` is not a valid path for an export, so `deno lint` fails");
                self.refuse(target, message, "start it with `./` and end it with the file's extension", cx);
            }
        }
    }
}

/// False, with a finding, if Deno cannot compile `written`, an entry of a list in `source`.
pub fn check_glob(source: &Arc<Source>, written: Str<'_>, basis: Basis, cx: &mut Context<'_>) -> bool {
    let is_valid = written.split('/').all(|segment| segment == "**" || segment == "!**" || !segment.contains("**"));
    if !is_valid {
        cx.in_file(source, |cx| {
            cx.report(&INVALID_CONFIG, written, format!("Deno refuses the glob `{written}`"))
                .basis(basis)
                .help("`**` must be a whole segment of the path, as in `**/*.test.ts`");
        });
    }
    is_valid
}

/// False, with a finding, if `list`, which is in `source`, has too many paths and globs to try.
pub fn is_within_limit(source: &Arc<Source>, list: &Node, cx: &mut Context<'_>) -> bool {
    let Some(extra) = list.items().get(MOST_PATTERNS) else { return true };
    let message = format!("Deno's checks were not run: this list has more than the limit of {MOST_PATTERNS} entries");
    cx.in_file(source, |cx| {
        cx.report(&PAST_LIMIT, extra, message).help("name whole folders, or use globs");
    });
    false
}
