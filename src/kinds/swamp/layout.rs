//! The root that swamp would run in, and the folders where it looks for each field's entries.

use std::collections::HashSet;
use std::sync::Arc;

use super::{YAML, table};
use crate::check::Context;
use crate::check::reading::UNREADABLE;
use crate::files::{Encoding, Found, MANIFEST_LIMIT, Repo, RepoPath, Span, climbs, is_absolute};
use crate::finding::{Basis, rule};
use crate::shape::{Mention, Table, open};
use crate::tree::{Document, Node, Str};

pub const MARKER: &str = ".swamp.yaml";

pub const SKILL_FOLDERS: [(&str, &str); 6] = [
    ("claude", ".claude/skills"),
    ("cursor", ".cursor/skills"),
    ("kiro", ".kiro/skills"),
    ("opencode", ".agents/skills"),
    ("codex", ".agents/skills"),
    ("copilot", ".agents/skills"),
];

/// The fields whose folder the marker can set, as `modelsDir` and so on.
const TYPED: [&str; 7] = ["models", "workflows", "vaults", "drivers", "datastores", "reports", "webhooks"];

static MARKER_TABLE: Table = table::yaml_file(open(Mention::Never, &[]), Basis::Refused);

rule! {
    /// swamp no longer has default drivers, and refuses to run in a repository whose `.swamp.yaml`
    /// still sets `defaultDriver` or `defaultDriverConfig`.
    REMOVED_SETTING = "swamp/removed-setting", Refused, "`.swamp.yaml` has a key that swamp has removed",
    bad: "-- .swamp.yaml --\ndefaultDriver: docker",
    good: "-- .swamp.yaml --\ntools: [claude]";
}

#[derive(Clone)]
pub struct Layout {
    pub root: RepoPath,
    /// The manifest's folder.
    pub here: RepoPath,
    /// `paths.base: manifest`.
    pub is_beside_manifest: bool,
    /// Null where there is no marker.
    marker: Arc<Document>,
    /// Of the marker's tools, each once.
    skill_folders: Vec<&'static str>,
}

impl Layout {
    /// `None` where a fault, already reported, leaves it open where the files are.
    pub fn find(cx: &mut Context<'_>) -> Option<Self> {
        let (repo, document) = (cx.repo, Arc::clone(&cx.document));
        let top = repo.top_of(&cx.folder);
        let roots: Vec<_> = cx.folder.ancestors().take_while(|folder| folder.is_within(&top)).collect();
        let marked =
            roots.iter().find(|root| !matches!(repo.find(&root.child(MARKER)), Found::Missing | Found::Folder));
        let marker = marked.map_or_else(|| Some(Document::default()), |root| read_marker(root, cx));

        let paths = &document.root["paths"];
        let is_beside_manifest = paths["base"].is("manifest");
        let is_default =
            paths["base"].is("typedDir") || !document.root.has("paths") || paths.is_map() && paths.is_falsy();
        let marker = Arc::new(marker.filter(|_| is_beside_manifest || is_default)?);
        let at = |root: &RepoPath| Self {
            root: root.clone(),
            here: cx.folder.clone(),
            is_beside_manifest,
            marker: Arc::clone(&marker),
            skill_folders: skill_folders(&marker.root),
        };
        // Many repositories make the marker only in CI, in the one folder where the push can work.
        let fitting = || roots.iter().map(at).find(|layout| all_exist(layout, &document.root, repo));
        Some(marked.map(at).or_else(fitting).unwrap_or_else(|| at(&cx.folder)))
    }

    /// The manifest's folder and those above it, as far as the root.
    pub fn up_to_root(&self) -> impl Iterator<Item = RepoPath> {
        self.here.ancestors().take_while(|folder| folder.is_within(&self.root))
    }

    /// The first file of this name in [`Self::up_to_root`].
    pub fn nearest(&self, name: &str, repo: &Repo) -> Option<RepoPath> {
        self.up_to_root().map(|folder| folder.child(name)).find(|path| repo.is_file(path))
    }

    /// In the order that swamp tries them. Empty if they lie outside the repository.
    pub fn folders(&self, field: &str) -> Vec<RepoPath> {
        let own = self.is_beside_manifest.then_some(&self.here);
        let mut folders: Vec<_> = match field {
            "additionalFiles" | "binaries" => vec![self.here.clone()],
            "workflows" => {
                own.cloned().into_iter().chain([self.root.child("workflows")]).chain(self.typed(field)).collect()
            }
            "skills" => {
                let names = &self.skill_folders;
                own.into_iter().chain([&self.root]).flat_map(|base| names.iter().map(|name| base.child(name))).collect()
            }
            "include" | "behaviors" => self.folders("models"),
            _ => own.cloned().or_else(|| self.typed(field)).into_iter().collect(),
        };
        let mut seen = HashSet::new();
        folders.retain(|folder| seen.insert(folder.clone()));
        folders
    }

    fn typed(&self, field: &str) -> Option<RepoPath> {
        match self.marker.root[&format!("{field}Dir")].as_str() {
            Some(folder) => self.root.join(&folder),
            None => Some(self.root.child(&format!("extensions/{field}"))),
        }
    }
}

fn skill_folders(marker: &Node) -> Vec<&'static str> {
    let mut tools: Vec<_> = marker["tools"].strings().map(|tool| tool.text).collect();
    if !marker["tools"].is_list() {
        tools.extend(marker["tool"].as_str().map(|tool| tool.text).filter(|tool| *tool != "none"));
    }
    if tools.is_empty() {
        tools.push("claude");
    }
    let folder_of = |tool: &&str| SKILL_FOLDERS.iter().find(|(name, _)| name == tool).map(|(_, folder)| *folder);
    let mut seen = HashSet::new();
    tools.iter().filter_map(folder_of).filter(|folder| seen.insert(*folder)).collect()
}

fn read_marker(root: &RepoPath, cx: &mut Context<'_>) -> Option<Document> {
    let manifest = Arc::clone(&cx.document);
    let source = cx.read(&root.child(MARKER), MANIFEST_LIMIT, Span::FILE)?;
    cx.in_file(&source, |cx| {
        let marker = parse(Basis::Refused, cx).filter(|marker| MARKER_TABLE.check(&marker.root, cx).is_sound)?;
        for entry in ["defaultDriver", "defaultDriverConfig"].iter().filter_map(|key| marker.root.entry(key)) {
            cx.report(&REMOVED_SETTING, entry.name(), format!("swamp no longer supports `{}`", entry.name()))
                .help("delete it");
        }
        if !manifest.root["paths"]["base"].is("manifest") {
            TYPED.iter().for_each(|field| check_folder(field, root, &marker.root, &manifest.root, cx));
        }
        Some(marker)
    })
}

fn check_folder(field: &str, root: &RepoPath, marker: &Node, manifest: &Node, cx: &mut Context<'_>) {
    if let Some(folder) = marker[&format!("{field}Dir")].as_str()
        && !manifest[field].is_falsy()
        && root.join(&folder).is_none()
    {
        cx.report(&UNREADABLE, folder, format!("the {field} were not checked: `{folder}` is outside the repository"));
    }
}

/// Parses the current file as swamp does. A legacy code page garbles text, but stops nothing.
pub fn parse(basis: Basis, cx: &mut Context<'_>) -> Option<Document> {
    require_readable(basis, cx);
    crate::tree::parse(&cx.source.text, YAML).map_err(|error| cx.report_unparsed(error, basis)).ok()
}

pub fn require_readable(basis: Basis, cx: &mut Context<'_>) {
    cx.require_utf8(if cx.source.encoding == Encoding::Utf16 { basis } else { Basis::Suspect });
}

/// The entries of `field` that swamp reads and the field table has not refused.
pub fn usable<'a>(manifest: &'a Node, field: &str) -> impl Iterator<Item = Str<'a>> {
    let is_read = field != "behaviors" || !manifest.has("models");
    manifest[field].strings().filter(move |written| is_read && !is_absolute(written) && !climbs(written))
}

/// The first of `folders` that has `written`.
pub fn home<'f>(folders: &'f [RepoPath], written: &str, field: &str, repo: &Repo) -> Option<&'f RepoPath> {
    folders.iter().find(|folder| match folder.join(written).map(|path| repo.find(&path)) {
        None | Some(Found::Missing) => false,
        Some(found) => field != "skills" || found != Found::File,
    })
}

fn all_exist(layout: &Layout, manifest: &Node, repo: &Repo) -> bool {
    // The other two lists are beside the manifest under any root.
    table::CONTENT.iter().chain(&["include"]).filter(|field| !manifest[field].is_falsy()).all(|field| {
        let folders = layout.folders(field);
        usable(manifest, field).all(|written| home(&folders, &written, field, repo).is_some())
    })
}
