//! `contextFileName`: the files that are added to the model's context.

use crate::check::paths::{self, ESCAPES};
use crate::check::{Context, declare};
use crate::files::{Found, is_absolute};
use crate::finding::Basis;
use crate::parts::plugin;
use crate::shape::EMPTY_VALUE;
use crate::tree::{Node, Str};

const CONSEQUENCE: &str = "`gemini extensions validate` fails, and the extension installs without this file";

pub fn check(names: &Node, cx: &mut Context<'_>) {
    if names.is_falsy() && !names.is_list() {
        return declare::loads(&cx.folder.child("GEMINI.md"), cx);
    }
    if let Some(blank) = names.as_str().filter(|name| name.trim().is_empty()) {
        cx.report(&EMPTY_VALUE, blank, "`contextFileName` has only whitespace").help("name a file, or delete the key");
    }
    for written in plugin::paths_in(names).filter(|name| !name.trim().is_empty()) {
        cx.with_consequence(Basis::Refused, CONSEQUENCE, |cx| check_file(written, cx));
    }
}

fn check_file(written: Str<'_>, cx: &mut Context<'_>) {
    let filled_in = written.replace("${/}", "/").replace("${pathSeparator}", "/");
    let below_root = filled_in.strip_prefix("${extensionPath}/");
    if is_absolute(&filled_in) || below_root.is_some() || filled_in.starts_with("${workspacePath}") {
        let finding = cx.report(&ESCAPES, written, format!("`{written}` is an absolute path"));
        finding.help("write the path from the extension's folder");
        if let Some(relative) = below_root {
            finding.rewrite(written, relative);
        }
    } else if filled_in.contains("..") {
        cx.report(&ESCAPES, written, format!("`{written}` contains `..`"))
            .help("name a file inside the extension; `..` is refused even within a name");
    } else if let Some(path) = cx.folder.join(&filled_in) {
        declare::loads(&path, cx);
        match cx.repo.find(&path) {
            Found::Missing => {
                paths::report_missing(&cx.folder.clone(), written, cx);
            }
            Found::File => declare::ships(&path, written, cx),
            Found::Folder | Found::Special | Found::Outside => {}
        }
    }
}
