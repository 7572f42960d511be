//! A JSON file of hooks, servers or the like, which a package holds beside its manifest.

use crate::check::{Context, declare};
use crate::files::{MANIFEST_LIMIT, RepoPath, Span};
use crate::finding::Basis;
use crate::tree::{Node, Syntax};

/// Runs `check` on the content of `path`, with that file as the current one. Bad syntax and a
/// byte-order mark are reported on `basis`.
pub fn check(
    path: &RepoPath,
    named_at: Span,
    basis: Basis,
    cx: &mut Context<'_>,
    check: impl FnOnce(&Node, &mut Context<'_>),
) {
    declare::ships(path, named_at, cx);
    let Some(source) = cx.read(path, MANIFEST_LIMIT, named_at) else { return };
    cx.in_file(&source, |cx| {
        cx.refuse_bom(basis);
        if let Some(document) = cx.parse(Syntax::Json, basis) {
            check(&document.root, cx);
        }
    });
}
