//! What one folder holds.

use std::collections::HashMap;
use std::io;
use std::sync::OnceLock;

/// What a name in a folder is. A link is not followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryType {
    File,
    Folder,
    Link,
    /// A pipe, socket or device.
    Special,
}

#[derive(Default)]
pub struct Listing {
    /// Sorted by name.
    entries: Vec<(String, EntryType)>,
    /// The position of each entry, by its name in lower case.
    by_lower_case: OnceLock<HashMap<String, usize>>,
    /// Why the folder could not be listed. It then has no entries.
    pub error: Option<io::Error>,
}

impl Listing {
    pub(super) fn new(entries: io::Result<Vec<(String, EntryType)>>) -> Self {
        match entries {
            Ok(mut entries) => {
                entries.sort_unstable_by(|(a, _), (b, _)| a.cmp(b));
                entries.shrink_to_fit();
                Self { entries, ..Self::default() }
            }
            Err(error) => Self { error: Some(error), ..Self::default() },
        }
    }

    /// Sorted by name.
    pub fn entries(&self) -> impl Iterator<Item = (&str, EntryType)> {
        self.entries.iter().map(|(name, entry_type)| (name.as_str(), *entry_type))
    }

    pub fn entry_type(&self, name: &str) -> Option<EntryType> {
        let position = self.entries.binary_search_by(|(other, _)| other.as_str().cmp(name)).ok()?;
        Some(self.entries[position].1)
    }

    /// Whether the folder has a `.git` of its own, as a clone, a submodule and a linked worktree do.
    pub fn is_top_of_checkout(&self) -> bool {
        self.entry_type(".git").is_some()
    }

    /// `name` itself if it is here, or else a name that differs from it in letter case alone.
    pub(super) fn name_in_any_case<'a>(&'a self, name: &'a str) -> Option<&'a str> {
        if self.entry_type(name).is_some() {
            return Some(name);
        }
        let by_lower_case = self.by_lower_case.get_or_init(|| {
            self.entries().enumerate().map(|(position, (name, _))| (name.to_lowercase(), position)).collect()
        });
        Some(&self.entries[*by_lower_case.get(&name.to_lowercase())?].0)
    }
}
