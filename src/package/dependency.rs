//! A package that another one pulls in.

use crate::shell::{self, Fetched, Registry};
use crate::tree::Str;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependency {
    /// Without its version.
    pub name: String,
    /// The version, range, tag, commit or digest that it is held to. `None` if it floats.
    pub pin: Option<String>,
    pub origin: Origin,
}

/// Where a dependency comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Origin {
    /// npm, PyPI or a registry of container images.
    Public(Registry),
    /// A git repository. The name is its URL, `HOST/OWNER/REPO`, or `OWNER/REPO` on GitHub.
    Git {
        /// The branch, tag, range or commit as it is written.
        reference: Option<String>,
    },
    /// A folder or file, which has no version of its own to pin.
    Local,
    /// The format's own registry, or a marketplace.
    Other,
}

impl Dependency {
    pub fn public(registry: Registry, name: &str, version: Option<&str>) -> Self {
        Self { origin: Origin::Public(registry), ..Self::other(name, version) }
    }

    /// It is pinned unless `reference` is missing or looks like a branch.
    pub fn git(name: &str, reference: Option<&str>) -> Self {
        Self {
            name: name.to_owned(),
            pin: reference.filter(|reference| is_fixed_ref(reference)).map(str::to_owned),
            origin: Origin::Git { reference: reference.map(str::to_owned) },
        }
    }

    pub fn local(path: &str) -> Self {
        Self { name: path.to_owned(), pin: None, origin: Origin::Local }
    }

    /// A package as `npm install` or `pip install` takes it, with any version.
    pub fn from_specifier(registry: Registry, specifier: Str<'_>) -> Option<Self> {
        registry.read(specifier).map(Self::from)
    }

    /// It is pinned unless `version` is missing or means "any".
    pub fn other(name: &str, version: Option<&str>) -> Self {
        let pin = version.map(str::trim).filter(|version| !matches!(*version, "" | "*" | "latest"));
        Self { name: name.to_owned(), pin: pin.map(str::to_owned), origin: Origin::Other }
    }
}

impl From<Fetched<'_>> for Dependency {
    fn from(fetched: Fetched<'_>) -> Self {
        Self { name: fetched.name, pin: fetched.pin, origin: Origin::Public(fetched.registry) }
    }
}

/// A commit, a range, or a tag with a version in it.
fn is_fixed_ref(reference: &str) -> bool {
    let has_version = reference.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b'.', b'0'..=b'9']));
    has_version || shell::is_commit_hash(reference)
}
