//! Manifests with `schema_version: 2`, which later versions of Seraph validate by other rules.

mod adapter;
mod adapter_schema;
mod authority;
mod dependencies;
mod files;
mod references;
mod table;

pub use table::MANIFEST;

use crate::check::{Context, declare};
use crate::tree::Node;

pub fn check(root: &Node, cx: &mut Context<'_>) {
    files::check_listed(root, cx);
    files::check_folder(cx);
    authority::check(root, cx);
    dependencies::check(root, cx);
    adapter::check(root, cx);
    declare::ships_folder(|_| false, cx);
}
