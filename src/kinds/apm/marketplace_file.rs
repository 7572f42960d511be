//! `marketplace.yml`, the older form of the `marketplace` block.

use super::settings::DEPRECATED_FORM;
use super::{YAML, marketplace};
use crate::check::Context;
use crate::files::Span;
use crate::finding::Basis;
use crate::kinds::Companion;
use crate::shape::*;
use crate::tree::Node;

const FILE_NAME: &str = "marketplace.yml";

pub static MARKETPLACE_FILE: Companion = Companion {
    name: "apm-marketplace",
    kind: "apm",
    syntax: YAML,
    table: &TABLE,
    recognise: |file| file.path.name() == FILE_NAME,
};

static TABLE: Table = Table {
    tool: "APM",
    root: closed(IDENTITY).extends(&[marketplace::FIELDS]).with_rule(marketplace::check_contents),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

/// Unlike the block, the file inherits nothing from the package.
const IDENTITY: &[Field] = &[
    required("name", NON_BLANK, "The marketplace's name."),
    required("description", NON_BLANK, "What it offers."),
    required("version", NON_BLANK.with_rule(marketplace::check_version), "Its version, such as 1.0.0."),
];

/// Beside a `marketplace` block the file is reported as a duplicate, and not read.
pub fn check(manifest: &Node, cx: &mut Context<'_>) {
    let path = cx.folder.child(FILE_NAME);
    if !manifest["marketplace"].is_null() || !cx.repo.is_file(&path) {
        return;
    }
    super::in_yaml_file(&path, cx, |marketplace, cx| {
        cx.report(&DEPRECATED_FORM, Span::FILE, "a `marketplace.yml` of its own is deprecated")
            .help("run `apm marketplace migrate` to move it into `apm.yml`");
        TABLE.check(marketplace, cx);
    });
}
