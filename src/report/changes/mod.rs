//! `--since`: what the change does to each package.

pub mod json;
pub mod markdown;
pub mod text;

use crate::files::RepoPath;
use crate::package::{PackageChange, Status, VersionFault};
use crate::triage::Review;

const NOT_COMPARED: &str = "could not be compared in full, since a file of it does not parse";
const FLOATING: &str = "not pinned";
/// How many digits of a commit's hash are shown.
const SHORT_HASH: usize = 7;

/// Those that need a reviewer's attention come first.
fn by_importance(review: &Review) -> Vec<&PackageChange> {
    let mut changes: Vec<&PackageChange> = review.changes.iter().collect();
    changes.sort_by_key(|change| {
        (!change.can_do_more(), change.version_fault.is_none(), change.is_compared, !change.is_notable())
    });
    changes
}

fn short_commit(review: &Review) -> &str {
    review.commit.get(..SHORT_HASH).unwrap_or(&review.commit)
}

/// The revision as the user wrote it, unless that is the commit's hash.
fn revision_name(review: &Review) -> Option<&str> {
    Some(review.revision.as_str()).filter(|revision| !review.commit.starts_with(revision))
}

/// As in "1.0.0 → 1.1.0". `literal` makes a version safe to print.
fn versions(change: &PackageChange, literal: impl Fn(&str) -> String) -> String {
    let [before, after] =
        [&change.version_before, &change.version_after].map(|version| version.as_deref().map(&literal));
    match (before, after) {
        (None, None) => String::new(),
        (Some(before), Some(after)) if before == after => after,
        (Some(only), None) | (None, Some(only)) if change.status != Status::Changed => only,
        (before, after) => format!("{} → {}", before.as_deref().unwrap_or("none"), after.as_deref().unwrap_or("none")),
    }
}

fn fault_name(fault: VersionFault) -> &'static str {
    match fault {
        VersionFault::NotRaised => "not raised",
        VersionFault::Lowered => "lowered",
    }
}

/// From the package's root, if it is below that.
fn within<'p>(change: &PackageChange, path: &'p RepoPath) -> &'p str {
    path.below(&change.root).filter(|below| !below.is_empty()).unwrap_or(path.as_str())
}
