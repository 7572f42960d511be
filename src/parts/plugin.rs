//! What the vendors' plugin manifests have in common: where they lie, and the paths of components.

use std::sync::Arc;

use crate::check::paths::{self, ESCAPES, NOT_FOUND, Want};
use crate::check::{Context, declare};
use crate::files::{MANIFEST_LIMIT, Repo, RepoPath, Source, climbs, is_absolute};
use crate::finding::{Basis, rule};
use crate::package::Role;
use crate::tree::{self, Document, Node, Str, Syntax};

rule! {
    /// Claude Code and Codex take a path in a manifest only if it starts with `./`. It is read from
    /// the root of the plugin or marketplace, not from the manifest's own folder.
    pub WITHOUT_DOT_SLASH = "plugin/path-without-dot-slash", Refused, "A path does not start with `./`",
    bad: r#"
        { "commands": "tasks" }
        -- tasks/review.md --
        Review the change."#,
    good: r#"
        { "commands": "./tasks" }
        -- tasks/review.md --
        Review the change."#;
}

/// The root of a package whose manifest lies in a folder such as `.claude-plugin`.
pub fn root_of(manifest: &RepoPath) -> RepoPath {
    manifest.folder().folder()
}

/// Whether `path` ends with the segments of `ending`.
pub fn is_at(path: &RepoPath, ending: &str) -> bool {
    path.as_str().strip_suffix(ending).is_some_and(|start| start.is_empty() || start.ends_with('/'))
}

/// `value` if it is a string, or else the strings in it if it is a list.
pub fn paths_in(value: &Node) -> impl Iterator<Item = Str<'_>> {
    value.as_str().into_iter().chain(value.strings())
}

/// The objects that are written in place of a file: `value` itself, or those in its list.
pub fn inline_objects(value: &Node) -> impl Iterator<Item = &Node> {
    std::iter::once(value).chain(value.items()).filter(|content| content.is_map())
}

/// How one tool reads the paths in a manifest.
#[derive(Clone, Copy)]
pub struct PathReader {
    pub tool: &'static str,
    pub dot_slash: DotSlash,
    pub climbing: Climbing,
    pub globs: Globs,
    /// For a path of a form that the tool does not take.
    pub malformed: Basis,
    /// For a path that leads to nothing, or to the wrong type of thing.
    pub missing: Basis,
}

/// Whether a path must start with `./`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DotSlash {
    Required,
    Optional,
}

/// Where a `..` segment is allowed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Climbing {
    Never,
    WithinRoot,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Globs {
    /// `*` is a character like any other.
    Literal,
    /// They are legal, and we do not look for what they match.
    NotFollowed,
}

impl PathReader {
    /// What `written` names in `base`, if that exists. Otherwise the fault is reported.
    pub fn resolve(&self, base: &RepoPath, written: Str<'_>, want: Want, cx: &mut Context<'_>) -> Option<RepoPath> {
        let is_glob = self.globs == Globs::NotFollowed && written.contains(['*', '?', '[', '{']);
        if !self.check_form(base, written, cx) || is_glob {
            return None;
        }
        // A tool on Linux does not take `\` for a separator.
        if written.contains('\\') {
            cx.report(&NOT_FOUND, written, format!("`{written}` has a backslash, so it is found on Windows only"))
                .basis(self.missing)
                .help("separate folders with `/`");
            return None;
        }
        paths::require(base, written, want, self.missing, cx)
    }

    /// Whether the tool takes a path that is written like this. If not, the fault is reported.
    pub fn check_form(&self, base: &RepoPath, written: Str<'_>, cx: &mut Context<'_>) -> bool {
        if self.climbing == Climbing::Never || is_absolute(&written) {
            if !paths::require_downward(written, self.malformed, cx) {
                return false;
            }
        } else if !base.join(&written).is_some_and(|path| path.is_within(&cx.folder)) {
            cx.report(&ESCAPES, written, format!("`{written}` leads out of the package"))
                .basis(self.malformed)
                .help("move what it names into the package");
            return false;
        }
        self.check_dot_slash(base, written, cx)
    }

    /// The part of [`Self::check_form`] that is about how the path starts.
    pub fn check_dot_slash(&self, base: &RepoPath, written: Str<'_>, cx: &mut Context<'_>) -> bool {
        let lacks_dot_slash = self.dot_slash == DotSlash::Required && !written.starts_with("./");
        if lacks_dot_slash {
            self.report_without_dot_slash(base, written, cx);
        }
        !lacks_dot_slash
    }

    fn report_without_dot_slash(&self, base: &RepoPath, written: Str<'_>, cx: &mut Context<'_>) {
        let repo = cx.repo;
        let message = format!("the path `{written}` does not start with `./`");
        let finding = cx.report(&WITHOUT_DOT_SLASH, written, message).basis(self.malformed);
        let relative = match written.split_once("}/") {
            Some((variable, rest)) if variable.starts_with("${") => rest,
            _ if written.text == "." => "",
            // Paths start at the root, and not at the manifest's folder below it.
            _ => written.text.strip_prefix("../").unwrap_or(written.text),
        };
        if written.is_empty() || climbs(relative) || relative.contains([':', '$', '\\']) {
            finding.help("write a path inside the package, starting with `./`");
            return;
        }
        finding.help(format!("write `./{relative}`; {} takes no other form", self.tool));
        if base.join(relative).is_some_and(|path| repo.is_file(&path) || repo.is_folder(&path)) {
            finding.rewrite(written, format!("./{relative}"));
        }
    }
}

/// A plugin is installed by copying its root. The plugins that lie inside it ship their own files.
pub fn ships_folder(cx: &mut Context<'_>) {
    cx.package.role = Role::Plugin;
    let repo = cx.repo;
    declare::ships_folder_at(&cx.folder.clone(), |folder| has_vendor_manifest(folder, repo), |_| false, cx);
}

/// Runs `check` with `root` as the package's folder. It is for a marketplace whose last offer is a
/// plugin there that has no manifest.
pub fn stand_in(root: &RepoPath, cx: &mut Context<'_>, check: impl FnOnce(&mut Context<'_>)) {
    // Many entries can share one folder, each with its own skills.
    let is_shipped = cx.package.offers.iter().rev().skip(1).any(|offer| offer.root.as_ref() == Some(root));
    let own_loaded = std::mem::take(&mut cx.package.loaded);
    cx.in_folder(root, |cx| {
        check(cx);
        if !is_shipped {
            ships_folder(cx);
        }
    });
    let loaded = std::mem::replace(&mut cx.package.loaded, own_loaded);
    if let Some(offer) = cx.package.offers.last_mut() {
        offer.loaded = loaded;
    }
}

/// Whether `name` is that of a folder such as `.claude-plugin`.
pub fn is_vendor_folder(name: &str) -> bool {
    name.starts_with('.') && name.ends_with("-plugin")
}

/// Whether `folder` is the root of some vendor's plugin.
pub fn has_vendor_manifest(folder: &RepoPath, repo: &Repo) -> bool {
    let listing = repo.open_folder(folder);
    let mut names = listing.entries().map(|(name, _)| name);
    names.any(|name| is_vendor_folder(name) && repo.is_file(&folder.child(name).child("plugin.json")))
}

/// The version of Agent Plugins, the vendor-neutral format, that a manifest's `$schema` names.
pub fn neutral_schema_version(url: &str) -> Option<semver::Version> {
    url.strip_prefix("https://agent-plugins.org/schemas/")?.strip_suffix("/plugin.schema.json")?.parse().ok()
}

/// Another package's manifest. Its faults are that package's findings, so reading it reports nothing.
pub struct PluginManifest {
    pub source: Arc<Source>,
    /// Null if the file does not parse.
    pub root: Node,
}

impl PluginManifest {
    /// The first of `names` that is a file in `folder`.
    pub fn read(folder: &RepoPath, names: &[&str], repo: &Repo) -> Option<Self> {
        let path = names.iter().map(|name| folder.child(name)).find(|path| repo.is_file(path))?;
        let source = repo.read(&path, MANIFEST_LIMIT).unwrap_or_else(|_| Arc::new(Source::empty(path)));
        let Document { root, .. } = tree::parse(&source.text, Syntax::Json).unwrap_or_default();
        Some(Self { source, root })
    }
}
