//! `marketplace.json`.

mod entries;
mod links;
mod sources;
mod table;

use std::sync::Arc;

pub use sources::source_folder;
pub use table::TABLE;

use super::names;
use super::values::FAILS_VALIDATION;
use crate::check::Context;
use crate::files::Span;
use crate::finding::Basis;
use crate::parts::marketplace;
use crate::shape::{EMPTY_VALUE, MISSING_KEY};
use crate::tree::Node;

pub fn check(cx: &mut Context<'_>) {
    let document = Arc::clone(&cx.document);
    let root = &document.root;
    names::check_marketplace_name(root, cx);
    check_content(root, cx);
    cx.with_consequence(Basis::Refused, FAILS_VALIDATION, |cx| {
        marketplace::check_unique_names(&root["plugins"], Basis::Refused, cx);
    });
    let listing = links::Listing::of(root);
    listing.check_renames(cx);
    listing.check_dependencies(cx);
    entries::check_all(root, &listing, cx);
}

fn check_content(root: &Node, cx: &mut Context<'_>) {
    if root["plugins"].is_list() && root["plugins"].items().is_empty() {
        cx.report(&EMPTY_VALUE, root.key_span("plugins"), "the marketplace offers no plugins")
            .basis(Basis::Suspect)
            .help("add an entry with a `name` and a `source`");
    }
    if !root.has("description") && !root["metadata"].has("description") {
        cx.report(
            &MISSING_KEY,
            Span::FILE,
            "the marketplace has no `description`, so users cannot tell what it offers",
        )
        .basis(Basis::Advice)
        .subject("description")
        .help("add `description`");
    }
}
