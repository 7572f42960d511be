//! `icon`, the one file that `mcpb validate` opens.

use crate::check::Context;
use crate::check::paths::{self, ESCAPES};
use crate::files::Found;
use crate::finding::{Basis, rule};
use crate::tree::Str;

rule! {
    /// `icon` is the relative path of a PNG file, with no variable in it. `mcpb validate` reads the
    /// file, so renaming another image does not help. It only warns of a URL, which Claude Desktop
    /// does not load.
    INVALID_ICON = "mcpb/invalid-icon", Refused, "`icon` is not a PNG file in the bundle",
    bad: r#"
        -- manifest.json (excerpt) --
        {"icon": "icon.svg"}
        -- icon.svg --
        <svg/>"#,
    good: r#"
        -- manifest.json (excerpt) --
        {"icon": "icon.png"}
        -- icon.png (a PNG image) --"#;
}

const PNG_SIGNATURE: &[u8] = b"\x89PNG\r\n\x1a\n";
/// What stands in place of the image in a checkout without Git LFS.
const LFS_POINTER: &[u8] = b"version https://git-lfs";

pub fn check(written: Str<'_>, cx: &mut Context<'_>) {
    if written.contains("${__dirname}") {
        let finding = cx.report(&INVALID_ICON, written, "`icon` cannot use `${__dirname}`");
        finding.help("write the path from the bundle's folder");
        if let Some(relative) = written.strip_prefix("${__dirname}/") {
            finding.rewrite(written, relative);
        }
    } else if written.starts_with("http://") || written.starts_with("https://") {
        cx.report(&INVALID_ICON, written, "Claude Desktop does not load an icon from a URL")
            .basis(Basis::Suspect)
            .help("put a PNG file in the bundle, and write its path");
    } else if written.starts_with('/') {
        cx.report(&ESCAPES, written, format!("`{written}` is an absolute path"))
            .help("write the path from the bundle's folder");
    } else if !written.is_empty() {
        check_file(written, cx);
    }
}

fn check_file(written: Str<'_>, cx: &mut Context<'_>) {
    let Some(path) = cx.folder.join(&written) else { return };
    let is_png = match cx.repo.find(&path) {
        Found::Missing => {
            let finding = paths::report_missing(&cx.folder.clone(), written, cx).basis(Basis::Suspect);
            finding.message += "; `mcpb pack` refuses the bundle unless your release job adds it first";
            return;
        }
        Found::File => match cx.repo.read_start(&path, LFS_POINTER.len() as u64) {
            Ok(start) => start.starts_with(PNG_SIGNATURE) || start == LFS_POINTER,
            Err(error) => return cx.report_unread(&path, &error, written.span),
        },
        Found::Folder | Found::Special => false,
        Found::Outside => return,
    };
    if !is_png {
        cx.report(&INVALID_ICON, written, format!("`{written}` is not a PNG file")).help("convert the image to PNG");
    }
}
