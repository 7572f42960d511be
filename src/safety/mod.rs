//! The checks that every kind shares. They read a package's facts and its shipped files, and know
//! no format.

mod credential_files;
mod endpoints;
mod facts;
mod hidden;
mod pinning;
mod redact;
mod scripts;
mod secrets;
mod sharing;
mod shipped;
mod text;

pub use endpoints::PLAIN_HTTP;
pub use redact::{Redactor, hide_secrets, masked_alike};
pub use secrets::drop_repeats as drop_repeated_secrets;

use rayon::prelude::*;

use crate::check::Context;
use crate::files::RepoPath;
use crate::package::Role;

pub type FileTest<'a> = &'a (dyn Fn(&RepoPath) -> bool + Sync);

/// Runs after the kinds have declared everything. `is_excluded` says whether the user has excluded a file.
/// A shipped file that `is_known_clean` is not scanned.
pub fn check(packages: &mut [Context<'_>], is_excluded: FileTest<'_>, is_known_clean: FileTest<'_>) {
    packages.par_iter_mut().for_each(|cx| {
        // The scan of the text goes first, because it can name the vendor of a secret that a fact also holds.
        if cx.package.role != Role::Skill {
            cx.guarded(text::check_manifest);
        }
        cx.guarded(facts::check);
    });
    shipped::check(packages, is_excluded, is_known_clean);
}
