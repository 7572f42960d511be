//! Checks that see all packages together. They read each `Package`, and know no format.

mod causes;
mod nesting;
mod versions;

pub use causes::link_findings_of_skills;

use crate::check::Context;

pub fn check(packages: &mut [Context<'_>]) {
    nesting::declare_held_packages(packages);
    versions::check(packages);
}
