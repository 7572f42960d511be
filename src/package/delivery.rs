//! How a package gets to its users. The review of a change needs to know this about each kind.

use std::cmp::Ordering;

use super::At;
use crate::files::RepoPath;

#[derive(Clone, Copy, Debug)]
pub struct Delivery {
    pub updates: Updates,
    /// `None` for versions that the tool does not put in order.
    pub version_order: fn(&str, &str) -> Option<Ordering>,
    pub installed_by: InstalledBy,
    pub loads: Loads,
    /// The key under which a marketplace maps the old name of an entry to its new one.
    pub redirects_under: Option<&'static str>,
}

/// When users get a change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Updates {
    /// Only once the version changes.
    ByVersion,
    /// With the next commit or tag that they fetch, or we do not know.
    Otherwise,
}

/// What users type to install the package.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstalledBy {
    /// A repository, a path or a file.
    Location,
    /// Its name, which the tool looks up in the repository.
    Name,
    /// Its name in a registry, which keeps the package when its source is deleted.
    RegistryName,
}

/// Which files the tool loads, besides those that declare facts and the scripts that they start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loads {
    /// All that the package ships.
    ShippedFiles,
    /// Only what the kind passes to `declare::loads`. This suits a package that is installed by
    /// copying its folder, which may be a whole repository.
    DeclaredFiles,
}

/// An entry of a marketplace: a name under which users install a package.
#[derive(Clone, Debug)]
pub struct Offer {
    pub name: At<String>,
    /// The package's root, if it is in this repository.
    pub root: Option<RepoPath>,
    /// The entry's own version, if the tool updates by it when the package has none.
    pub version: Option<At<String>>,
    /// The files and folders that the tool loads because of the entry, and not of a manifest.
    pub loaded: Vec<RepoPath>,
}

impl Delivery {
    /// It is fetched from where it lies, and has a semantic version.
    pub const PLAIN: Self = Self {
        updates: Updates::Otherwise,
        version_order: semver_order,
        installed_by: InstalledBy::Location,
        loads: Loads::ShippedFiles,
        redirects_under: None,
    };
}

/// SemVer's order, in which build metadata does not count. A leading `v` is allowed.
fn semver_order(first: &str, second: &str) -> Option<Ordering> {
    let parse = |version: &str| semver::Version::parse(version.strip_prefix('v').unwrap_or(version)).ok();
    match (parse(first), parse(second)) {
        (Some(first), Some(second)) => Some(first.cmp_precedence(&second)),
        _ => numeric_order(first, second),
    }
}

/// For versions that are only numbers and dots, such as `1.10` and `2026.04.07.1`.
fn numeric_order(first: &str, second: &str) -> Option<Ordering> {
    let parse = |version: &str| {
        let mut numbers: Vec<u64> = version.split('.').map(|part| part.parse().ok()).collect::<Option<_>>()?;
        while numbers.pop_if(|last| *last == 0).is_some() {}
        Some(numbers)
    };
    Some(parse(first)?.cmp(&parse(second)?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn versions_are_ordered_by_their_numbers() {
        for (first, second, order) in [
            ("1.9.0", "v1.10.0", Some(Ordering::Less)),
            ("2.0.0", "2.0.0-rc.1", Some(Ordering::Greater)),
            ("1.0.0+b", "1.0.0+a", Some(Ordering::Equal)),
            ("1.0", "1.0.0", Some(Ordering::Equal)),
            ("2026.04.07.10", "2026.04.07.9", Some(Ordering::Greater)),
            ("nightly", "1.0.0", None),
        ] {
            assert_eq!(semver_order(first, second), order, "{first} and {second}");
        }
    }
}
