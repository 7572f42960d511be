//! A package as a value: what it is called, what it declares and which files it ships.
//!
//! Kinds build it through `check::declare`. The safety checks, the inventory and the checks across
//! packages read it, and know nothing of any format.

mod change;
mod delivery;
mod dependency;
mod fact;
mod inventory;

use std::sync::Arc;

pub use change::{FactChanges, PackageChange, Repinned, Status, VersionFault};
pub use delivery::{Delivery, InstalledBy, Loads, Offer, Updates};
pub use dependency::{Dependency, Origin};
pub use fact::{Command, Fact};
pub use inventory::{FactType, Listed};

use crate::files::{RepoPath, Source, Span};

#[derive(Clone, Debug)]
pub struct Package {
    /// The name of its kind.
    pub kind: &'static str,
    pub role: Role,
    /// The folder that its own paths start from. It need not be the manifest's folder.
    pub root: RepoPath,
    pub manifest: RepoPath,
    pub name: Option<At<String>>,
    pub version: Option<At<String>>,
    /// In the order in which they were declared, with repeats.
    pub facts: Vec<At<Fact>>,
    /// Each is placed where the package names it. A path can occur more than once.
    pub files: Vec<At<ShippedFile>>,
    pub manifest_hidden_text: HiddenText,
    pub delivery: Delivery,
    /// The files and folders that its tool loads. See [`Loads`].
    pub loaded: Vec<RepoPath>,
    pub offers: Vec<Offer>,
    /// The names that it no longer offers, and that the tool redirects or retires.
    pub redirected: Vec<String>,
    pub lockstep: Lockstep,
    /// False if a file that declares facts could not be read or parsed.
    pub is_complete: bool,
}

/// How a package stands to the skills among its files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// It is one. Its manifest is scanned like any other shipped file.
    Skill,
    /// What is found in their files is reported for the skills.
    Plugin,
    /// What is found in the files that it ships is reported for this package.
    Other,
}

/// A value, and the place in a file that declares it.
#[derive(Clone, Debug)]
pub struct At<T> {
    pub value: T,
    pub source: Arc<Source>,
    pub span: Span,
}

/// A file that goes to whoever installs the package.
#[derive(Clone, Debug)]
pub struct ShippedFile {
    pub path: RepoPath,
    pub hidden_text: HiddenText,
    pub links: Links,
}

/// Whether it is known that no link takes a file out of its package.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Links {
    Unchecked,
    /// The kind has reported such a link in its own tool's terms.
    CheckedByKind,
}

/// Whose judgement of invisible characters applies to a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum HiddenText {
    /// Ours, which allows for the writing around a character.
    InContext,
    /// That of a tool that goes by code point, allows only for emoji, and refuses the worst.
    Audited,
}

/// Which other manifests of the same root and name should have the package's version.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lockstep {
    None,
    /// Those that offer the same package to other vendors' tools.
    Vendors,
    /// Those, and a `package.json` that is published.
    VendorsAndNpm,
}

impl Package {
    /// A package that has declared nothing yet.
    pub fn new(kind: &'static str, root: RepoPath, manifest: RepoPath) -> Self {
        Self {
            kind,
            role: Role::Other,
            root,
            manifest,
            name: None,
            version: None,
            facts: Vec::new(),
            files: Vec::new(),
            manifest_hidden_text: HiddenText::InContext,
            delivery: Delivery::PLAIN,
            loaded: Vec::new(),
            offers: Vec::new(),
            redirected: Vec::new(),
            lockstep: Lockstep::None,
            is_complete: true,
        }
    }

    pub fn name(&self) -> Option<&str> {
        self.name.as_ref().map(|name| name.value.as_str())
    }

    /// What a message calls it.
    pub fn title(&self) -> String {
        format!("`{}`", self.name().unwrap_or(self.manifest.as_str()))
    }

    /// `path` from the package's root, if it is below that.
    pub fn relative<'p>(&self, path: &'p RepoPath) -> &'p str {
        path.below(&self.root).unwrap_or(path.as_str())
    }

    pub fn version(&self) -> Option<&str> {
        self.version.as_ref().map(|version| version.value.as_str())
    }

    /// Every text of the package that a report may print, so that secrets can be masked in it.
    pub fn shown_texts(&mut self) -> impl Iterator<Item = &mut String> {
        let of_offers = self.offers.iter_mut().flat_map(|offer| offer.version.iter_mut().chain([&mut offer.name]));
        let identity = self.name.iter_mut().chain(&mut self.version).chain(of_offers).map(|text| &mut text.value);
        identity.chain(self.facts.iter_mut().flat_map(|fact| fact.value.shown_texts()))
    }
}

impl<T> At<T> {
    pub fn path(&self) -> &RepoPath {
        &self.source.path
    }

    /// Counted from 1.
    pub fn line(&self) -> usize {
        self.source.position(self.span.start).line
    }
}
