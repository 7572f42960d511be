//! swamp changes quickly, and a repository does not say which release will push it. What only one of
//! the two that are modelled here refuses is a warning that names it.

pub const OLDER: &str = "swamp as of August 2026";
pub const NEWER: &str = "newer swamp";
