//! Finds the workspace that a `deno.json` belongs to, as Deno does.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::config_file::{self, ConfigFile, INVALID_CONFIG, config_in};
use super::exclude::PathPattern;
use crate::check::Context;
use crate::files::{MANIFEST_LIMIT, Repo, RepoPath, Source};
use crate::finding::Basis;
use crate::tree::{Node, Str, Syntax};

const PACKAGE_JSON: &str = "package.json";

/// A file that belongs to no workspace is the root of one without members.
#[derive(Default)]
pub struct Workspace {
    /// `None` where only a `package.json` declares the workspace.
    pub root: Option<ConfigFile>,
    /// The members that have a Deno config, by folder.
    pub members: BTreeMap<RepoPath, ConfigFile>,
}

impl Workspace {
    /// `None`, with a finding on `basis`, if Deno could not load the file at `path` or its workspace.
    pub fn around(path: &RepoPath, basis: Basis, cx: &mut Context<'_>) -> Option<Self> {
        let own = ConfigFile::load(path, basis, cx)?;
        let home = own.folder();
        // Deno skips a faulty `package.json` in this one folder.
        let package_json = cx.repo.read(&home.child(PACKAGE_JSON), MANIFEST_LIMIT).ok().and_then(|source| {
            let root = crate::tree::parse(&source.text, Syntax::Json).ok()?.root;
            Some(PackageJson { source, root })
        });
        let own = ConfigFolder { deno: Some(own), package_json };
        if own.declares_workspace() {
            let members = own.members(basis, cx)?;
            return Self::load(own.deno, &members, basis, cx);
        }

        let mut between = Vec::new();
        for folder in home.ancestors().skip(1) {
            let above = ConfigFolder::load(&folder, basis, cx)?;
            if !above.declares_workspace() {
                between.extend(above.deno);
                continue;
            }
            let members = above.members(basis, cx)?;
            if !members.contains(&home) {
                break;
            }
            if let Some(stray) = between.iter().find(|file| !members.contains(&file.folder())) {
                let message = format!("Deno refuses this file, which is between the member `{home}` and its workspace");
                stray.refuse(crate::files::Span::FILE, message, "make its folder a member too, or remove it", cx);
                return None;
            }
            return Self::load(above.deno, &members, basis, cx);
        }
        Some(Self { root: own.deno, members: BTreeMap::new() })
    }

    fn load(
        root: Option<ConfigFile>,
        folders: &BTreeSet<RepoPath>,
        basis: Basis,
        cx: &mut Context<'_>,
    ) -> Option<Self> {
        let mut members = BTreeMap::new();
        for folder in folders {
            if let Some(path) = config_in(folder, cx.repo) {
                members.insert(folder.clone(), ConfigFile::load(&path, basis, cx)?);
            }
        }
        let mut owners = HashMap::new();
        for file in root.iter().chain(members.values()) {
            if let Some(name) = file.root["name"].as_str()
                && let Some(first) = owners.insert(name.text, &file.source.path)
            {
                let message = format!("`{first}` in the same workspace is also named `{name}`, which Deno refuses");
                file.refuse(name, message, "give each package a name of its own", cx);
                return None;
            }
        }
        Some(Self { root, members })
    }

    /// The innermost member that holds `path`.
    pub fn member_of(&self, path: &RepoPath) -> Option<&ConfigFile> {
        path.ancestors().find_map(|folder| self.members.get(&folder))
    }
}

struct PackageJson {
    source: Arc<Source>,
    root: Node,
}

/// The two files of a folder that can declare a workspace.
struct ConfigFolder {
    deno: Option<ConfigFile>,
    package_json: Option<PackageJson>,
}

impl ConfigFolder {
    fn load(folder: &RepoPath, basis: Basis, cx: &mut Context<'_>) -> Option<Self> {
        let deno = match config_in(folder, cx.repo) {
            Some(path) => Some(ConfigFile::load(&path, basis, cx)?),
            None => None,
        };
        let package_json = match cx.repo.read(&folder.child(PACKAGE_JSON), MANIFEST_LIMIT) {
            Ok(source) if !source.text.trim().is_empty() => {
                let root = cx.in_file(&source, |cx| cx.parse(Syntax::Json, basis))?.root;
                Some(PackageJson { source, root })
            }
            _ => None,
        };
        Some(Self { deno, package_json })
    }

    fn lists(&self) -> impl Iterator<Item = MemberList<'_>> {
        let deno = self.deno.as_ref().map(|file| (Declarer::Deno, &file.source, &file.root["workspace"], "members"));
        let npm =
            self.package_json.as_ref().map(|file| (Declarer::Npm, &file.source, &file.root["workspaces"], "packages"));
        deno.into_iter().chain(npm).filter_map(|(declarer, source, value, nested_key)| {
            let entries = if value.is_list() { value } else { &value[nested_key] };
            entries.is_list().then_some(MemberList { declarer, source, entries })
        })
    }

    fn declares_workspace(&self) -> bool {
        self.lists().next().is_some()
    }

    fn members(&self, basis: Basis, cx: &mut Context<'_>) -> Option<BTreeSet<RepoPath>> {
        let mut folders = BTreeSet::new();
        for list in self.lists() {
            folders.extend(list.resolve(basis, cx)?);
        }
        Some(folders)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Declarer {
    /// `workspace` in `deno.json`.
    Deno,
    /// `workspaces` in `package.json`.
    Npm,
}

struct MemberList<'a> {
    declarer: Declarer,
    source: &'a Arc<Source>,
    entries: &'a Node,
}

impl MemberList<'_> {
    /// The folders of the members. `None`, with a finding, if Deno refuses an entry.
    fn resolve(&self, basis: Basis, cx: &mut Context<'_>) -> Option<HashSet<RepoPath>> {
        if !config_file::is_within_limit(self.source, self.entries, cx) {
            return None;
        }
        let root = self.source.path.folder();
        let mut folders = HashSet::new();
        let mut globs = Vec::new();
        for written in self.entries.strings() {
            if written.starts_with('!') || written.contains(['*', '?']) {
                if !config_file::check_glob(self.source, written, basis, cx) {
                    return None;
                }
                globs.extend(PathPattern::new(&root, &written));
            } else if let Some(folder) = root.join(&written).filter(|folder| cx.repo.is_folder(folder)) {
                if let Some(fault) = self.fault_of(&folder, &folders, cx.repo) {
                    self.refuse(written, fault, basis, cx);
                    return None;
                }
                folders.insert(folder);
            }
        }
        folders.extend(self.expand(&globs, cx.repo));
        Some(folders)
    }

    /// Why Deno refuses `folder` as a member, after the `earlier` ones.
    fn fault_of(&self, folder: &RepoPath, earlier: &HashSet<RepoPath>, repo: &Repo) -> Option<&'static str> {
        let root = self.source.path.folder();
        match self.declarer {
            // A submodule that is not checked out is an empty folder.
            _ if repo.list(folder).is_empty() => None,
            Declarer::Npm if !self.is_member(folder, repo) => Some("has no `package.json`"),
            Declarer::Npm => None,
            Declarer::Deno if *folder == root => Some("is the workspace itself"),
            Declarer::Deno if !folder.is_within(&root) => Some("is not inside the workspace's folder"),
            Declarer::Deno if earlier.contains(folder) => Some("is listed twice"),
            Declarer::Deno if !self.is_member(folder, repo) => Some("has no `deno.json` or `package.json`"),
            Declarer::Deno => None,
        }
    }

    fn refuse(&self, written: Str<'_>, fault: &str, basis: Basis, cx: &mut Context<'_>) {
        cx.in_file(self.source, |cx| {
            cx.report(&INVALID_CONFIG, written, format!("the workspace member `{written}` {fault}"))
                .basis(basis)
                .help("Deno refuses the whole workspace; correct or remove this entry");
        });
    }

    fn is_member(&self, folder: &RepoPath, repo: &Repo) -> bool {
        repo.is_file(&folder.child(PACKAGE_JSON))
            || (self.declarer == Declarer::Deno && config_in(folder, repo).is_some())
    }

    /// The members that a glob names and no negated entry covers, in whatever order they are written.
    fn expand(&self, globs: &[PathPattern], repo: &Repo) -> Vec<RepoPath> {
        let (negated, wanted): (Vec<_>, Vec<_>) = globs.iter().partition(|glob| glob.is_negated);
        if wanted.is_empty() {
            return Vec::new();
        }
        let root = self.source.path.folder();
        let enter =
            |folder: &RepoPath| folder.name() != "node_modules" && wanted.iter().any(|glob| glob.may_reach(folder));
        let folders: BTreeSet<_> = repo.walk(&root, enter).iter().map(RepoPath::folder).collect();
        let is_named = |folder: &RepoPath| {
            wanted.iter().any(|glob| glob.names(folder)) && !negated.iter().any(|glob| glob.matches(folder))
        };
        folders
            .into_iter()
            .filter(|folder| *folder != root && is_named(folder) && self.is_member(folder, repo))
            .collect()
    }
}
