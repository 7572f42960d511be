//! Drivers, which newer swamp ignores. Nothing in them can be an error, so they get only the checks
//! that older swamp has for drivers in particular, and the safety checks.

use super::code_type::CodeType;
use super::layout::Layout;
use super::{entries, exports, review, values};
use crate::check::{Context, declare};
use crate::files::LARGE_FILE_LIMIT;
use crate::tree::Node;

pub fn check(manifest: &Node, layout: &Layout, cx: &mut Context<'_>) {
    for entry in entries::resolve(manifest, "drivers", layout, cx) {
        let Some(source) = cx.read(&entry.path, LARGE_FILE_LIMIT, entry.written) else { continue };
        review::check_entry_point(&entry.path, Some(&source), CodeType::Driver, entry.written.span, cx);
        cx.in_file(&source, |cx| exports::check(CodeType::Driver, true, values::collective(manifest), cx));
        declare::ships_located(&source.path, cx);
    }
}
