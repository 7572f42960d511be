//! `--inventory`: each package with what it runs, reaches, reads, may use, needs and holds.

pub mod json;
pub mod markdown;
pub mod text;

use crate::package::{Listed, Origin};

const INCOMPLETE: &str = "a file could not be read, so this list may be incomplete";

/// For a dependency, its pin or that it has none.
pub fn pin_note(listed: &Listed<'_>) -> Option<String> {
    let dependency = listed.dependency?;
    Some(match (&dependency.pin, &dependency.origin) {
        (Some(pin), _) => pin.clone(),
        (None, Origin::Git { reference: Some(branch) }) => format!("(follows {branch})"),
        (None, Origin::Local) => "(local)".to_owned(),
        (None, _) => "(not pinned)".to_owned(),
    })
}
