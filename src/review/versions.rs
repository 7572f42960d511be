//! Whether a package's version lets the change reach its users.

use std::cmp::Ordering;
use std::collections::{HashMap, HashSet};

use super::loaded::Loaded;
use super::pairs::Pair;
use super::{Raised, Sides, lines};
use crate::files::{Repo, RepoPath};
use crate::finding::{Basis, Finding, rule};
use crate::package::{At, Package, Updates, VersionFault};

rule! {
    /// Claude Code, Codex, swamp and the MCP registry deliver a package by its version. A change
    /// that keeps the version is merged, passes CI, and never reaches those who have the package.
    ///
    /// It counts the manifest, the components that the tool loads, the skills that the package
    /// holds, and the scripts that they start. It does not count a README, a changelog, a licence,
    /// tests or the repository's own tooling, and a package with no version is never reported. It
    /// is a note if the base uses release-please, changesets or semantic-release, which raise
    /// versions later.
    NOT_RAISED = "change/version-not-raised", Suspect, "A package changed and its version did not",
    bad: "
        -- the change --
        -- manifest.yaml (excerpt) --
        description: Repeats a message twice",
    good: "
        -- the change --
        -- manifest.yaml (excerpt) --
        version: \"2030.01.15.1\"
        description: Repeats a message twice";

    /// Tools and registries take the highest version for the newest, so users who have the old one
    /// may never be offered this one. The usual cause is a merge conflict that kept the wrong side.
    LOWERED = "change/version-lowered", Suspect, "A package's version went down",
    bad: "version: 1.10.0\n-- the change --\nversion: 1.9.1",
    good: "version: 1.9.1\n-- the change --\nversion: 1.10.0";
}

/// How a release tool shows in a repository.
struct ReleaseTool {
    name: &'static str,
    /// The starts of the names of its files and folders.
    files: &'static [&'static str],
}

const RELEASE_TOOLS: [ReleaseTool; 3] = [
    ReleaseTool { name: "release-please", files: &["release-please-config", ".release-please"] },
    ReleaseTool { name: "changesets", files: &[".changeset"] },
    ReleaseTool { name: "semantic-release", files: &[".releaserc", "release.config."] },
];
/// Files that name a release tool when it has none of its own.
const PROJECT_FILES: [&str; 3] = ["package.json", "pyproject.toml", ".gitlab-ci.yml"];

/// A package's root, and the name of its vendor's folder, which a marketplace shares with its plugins.
type VendorRoot = (RepoPath, String);
/// The versions that marketplace entries give.
type EntryVersions<'p> = HashMap<VendorRoot, &'p At<String>>;

pub struct Versions<'a> {
    base: &'a Repo,
    entries_before: EntryVersions<'a>,
    entries_after: EntryVersions<'a>,
}

impl<'a> Versions<'a> {
    pub fn new(sides: &Sides<'a>) -> Self {
        let (entries_before, entries_after) =
            (entry_versions(sides.pairs.former()), entry_versions(sides.pairs.current()));
        Self { base: sides.files.before, entries_before, entries_after }
    }

    pub fn before<'p>(&'p self, package: &'p Package) -> Option<&'p At<String>> {
        version_of(package, &self.entries_before)
    }

    pub fn after<'p>(&'p self, package: &'p Package) -> Option<&'p At<String>> {
        version_of(package, &self.entries_after)
    }

    /// `changed` are the files that changed, among those that the package's tool loads.
    pub fn check(&self, Pair { old, new }: Pair<'_>, changed: &[RepoPath]) -> Option<(VersionFault, Finding)> {
        // Under a new name it is a new package to the tool, with versions of its own.
        if old.name() != new.name() {
            return None;
        }
        let (before, after) = (self.before(old)?, self.after(new)?);
        if (new.delivery.version_order)(&after.value, &before.value) == Some(Ordering::Less) {
            return Some((VersionFault::Lowered, lowered(&new.title(), before, after)));
        }
        let is_stuck = new.delivery.updates == Updates::ByVersion && before.value == after.value && !changed.is_empty();
        is_stuck.then(|| (VersionFault::NotRaised, not_raised(&new.title(), &new.root, after, changed, self.base)))
    }
}

/// A marketplace's entry can stand in for a plugin's manifest.
pub fn check_entries_without_manifest(loaded: &Loaded<'_>, sides: &Sides<'_>) -> Vec<Raised> {
    let with_manifest = sides.pairs.current().filter(|package| package.delivery.updates == Updates::ByVersion);
    let with_manifest: HashSet<VendorRoot> = with_manifest.map(|package| vendor_root(&package.root, package)).collect();
    let mut raised = Vec::new();
    for &pair in &sides.pairs.kept {
        let Pair { old: old_marketplace, new: marketplace } = pair;
        let old_offers: HashMap<&str, _> =
            old_marketplace.offers.iter().map(|offer| (&*offer.name.value, offer)).collect();
        for new in &marketplace.offers {
            let Some(old) = old_offers.get(&*new.name.value) else { continue };
            let (Some(root), Some(before), Some(after)) = (&new.root, &old.version, &new.version) else { continue };
            if with_manifest.contains(&vendor_root(root, marketplace)) {
                continue;
            }
            let title = format!("`{}`", new.name.value);
            let finding = if before.value == after.value {
                let changed = loaded.changed_files_of_entry(pair, old, new);
                (!changed.is_empty()).then(|| not_raised(&title, root, after, &changed, sides.files.before))
            } else {
                let order = (marketplace.delivery.version_order)(&after.value, &before.value);
                (order == Some(Ordering::Less)).then(|| lowered(&title, before, after))
            };
            raised.extend(finding.map(|finding| Raised::under(&marketplace.manifest, finding)));
        }
    }
    raised
}

fn vendor_root(root: &RepoPath, of_vendor: &Package) -> VendorRoot {
    (root.clone(), of_vendor.manifest.folder().name().to_owned())
}

fn entry_versions<'p>(packages: impl Iterator<Item = &'p Package>) -> EntryVersions<'p> {
    let mut versions = EntryVersions::new();
    for marketplace in packages {
        for offer in &marketplace.offers {
            if let (Some(root), Some(version)) = (&offer.root, &offer.version) {
                versions.insert(vendor_root(root, marketplace), version);
            }
        }
    }
    versions
}

fn version_of<'p>(package: &'p Package, entries: &EntryVersions<'p>) -> Option<&'p At<String>> {
    let of_entry = entries.get(&vendor_root(&package.root, package)).copied();
    package.version.as_ref().or(of_entry.filter(|_| package.delivery.updates == Updates::ByVersion))
}

fn lowered(title: &str, before: &At<String>, after: &At<String>) -> Finding {
    let message = format!("the version of {title} went down from `{}` to `{}`", before.value, after.value);
    let mut finding = Finding::new(&LOWERED, &after.source, after.span, message);
    finding.help(format!("give it a version above `{}`", before.value));
    finding
}

fn not_raised(title: &str, root: &RepoPath, version: &At<String>, changed: &[RepoPath], base: &Repo) -> Finding {
    let message = format!("{title} changed but is still `{}`, so its users will not get the change", version.value);
    let mut finding = Finding::new(&NOT_RAISED, &version.source, version.span, message);
    let first = changed.first().map(|path| path.below(root).unwrap_or(path.as_str())).unwrap_or_default();
    finding.label(match changed.len() {
        1 => format!("`{first}` changed"),
        count => format!("`{first}` and {} more changed", count - 1),
    });
    // The base is asked, so that a change cannot turn the warning into a note.
    match release_tool(root, base) {
        Some(tool) => {
            finding.basis(Basis::Advice).help(format!("make sure that {tool} raises it with the next release"))
        }
        None => finding.help("raise the version"),
    };
    finding
}

fn release_tool(root: &RepoPath, repo: &Repo) -> Option<&'static str> {
    let mut files: Vec<RepoPath> = root.ancestors().flat_map(|folder| repo.list(&folder)).collect();
    files.extend(repo.list(&RepoPath::root().child(".github")));
    let has_file =
        |tool: &&ReleaseTool| files.iter().any(|file| tool.files.iter().any(|start| file.name().starts_with(start)));
    if let Some(tool) = RELEASE_TOOLS.iter().find(has_file) {
        return Some(tool.name);
    }
    files.retain(|file| PROJECT_FILES.contains(&file.name()));
    files.extend(repo.list(&RepoPath::root().child(".github/workflows")));
    files.iter().find_map(|file| {
        let text = lines::text_of(file, repo).text.replace("semantic_release", "semantic-release");
        RELEASE_TOOLS.iter().map(|tool| tool.name).find(|name| text.contains(name))
    })
}
