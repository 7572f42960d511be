//! What a change does to a package. `review` works it out, and the reports show it.

use serde::Serialize;

use super::{At, Fact};
use crate::files::RepoPath;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Added,
    Removed,
    Changed,
}

#[derive(Clone, Debug)]
pub struct PackageChange {
    pub status: Status,
    pub kind: &'static str,
    /// For a removed package, these three are as they were.
    pub root: RepoPath,
    pub manifest: RepoPath,
    pub name: Option<String>,
    pub moved_from: Option<RepoPath>,
    pub renamed_from: Option<String>,
    pub version_before: Option<String>,
    pub version_after: Option<String>,
    /// A version that keeps the change from users.
    pub version_fault: Option<VersionFault>,
    /// False if a file of either side does not parse. Only what is certain is then listed.
    pub is_compared: bool,
    pub facts: FactChanges,
    /// The scripts that it already ran, and that now say something else.
    pub edited_scripts: Vec<RepoPath>,
    /// The changed files, among those that its tool loads.
    pub files: Vec<RepoPath>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VersionFault {
    NotRaised,
    Lowered,
}

#[derive(Clone, Debug, Default)]
pub struct FactChanges {
    pub gained: Vec<At<Fact>>,
    pub lost: Vec<At<Fact>>,
    pub repinned: Vec<Repinned>,
}

/// A dependency that stays, with another pin. `None` floats.
#[derive(Clone, Debug)]
pub struct Repinned {
    pub name: At<String>,
    pub before: Option<String>,
    pub after: Option<String>,
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Added => "added",
            Self::Removed => "removed",
            Self::Changed => "changed",
        }
    }
}

impl FactChanges {
    pub fn is_empty(&self) -> bool {
        self.gained.is_empty() && self.lost.is_empty() && self.repinned.is_empty()
    }
}

impl PackageChange {
    /// Holding another package does not count, since that package has a change of its own.
    pub fn can_do_more(&self) -> bool {
        !self.edited_scripts.is_empty() || self.facts.gained.iter().any(|fact| !matches!(fact.value, Fact::Holds(_)))
    }

    /// Whether there is more to say than that some of its files changed.
    pub fn is_notable(&self) -> bool {
        let is_same_package =
            self.status == Status::Changed && self.moved_from.is_none() && self.renamed_from.is_none();
        let is_same_version = self.version_before == self.version_after && self.version_fault.is_none();
        let does_the_same = self.is_compared && self.facts.is_empty() && self.edited_scripts.is_empty();
        !(is_same_package && is_same_version && does_the_same)
    }
}
