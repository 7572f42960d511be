//! The extension's own files that the manifest runs.

use crate::check::Context;
use crate::check::paths::{self, Want};
use crate::check::programs;
use crate::files::{Found, climbs, is_absolute};
use crate::finding::Basis;
use crate::safety;
use crate::shape::{STRING, Shape};
use crate::tree::{Node, Str};

/// The path of a script, which Homeboy joins to the extension's folder as one file name.
pub const SCRIPT: Shape = STRING.checked(script);

fn script(written: Str<'_>, cx: &mut Context<'_>) {
    let (repo, folder) = (cx.repo, cx.folder.clone());
    if is_absolute(&written) {
        cx.report(&paths::ESCAPES, written, format!("`{written}` is an absolute path"))
            .basis(Basis::Suspect)
            .help("write it relative to the extension's folder");
        return;
    }
    let is_file = |relative: &&str| folder.join(relative).is_some_and(|path| repo.is_file(&path));
    let is_missing = folder.join(&written).is_some_and(|path| repo.find(&path) == Found::Missing);
    let bare = ["{{extension_path}}/", "{{extensionPath}}/"].iter().find_map(|prefix| written.strip_prefix(prefix));
    if let Some(bare) = bare.filter(|_| is_missing) {
        paths::report_missing(&folder, written, cx)
            .basis(Basis::Suspect)
            .help("this path takes no placeholder; it already starts in the extension's folder")
            .rewrite(written, bare);
    } else if is_missing && written.split_whitespace().any(|word| is_file(&word)) {
        paths::report_missing(&folder, written, cx)
            .basis(Basis::Suspect)
            .help("the whole string is taken as one file name, so it cannot hold an interpreter or arguments");
    } else if let Some(path) = paths::require(&folder, written, Want::File, Basis::Suspect, cx) {
        // The extension's folder is scanned as a whole, but for what it passes over.
        safety::shipped(&path, written, cx);
        if !path.is_within(&folder) {
            cx.report(&paths::ESCAPES, written, format!("`{written}` is outside the extension's folder"))
                .basis(Basis::Advice)
                .help("it is installed only if `homeboy-extension-root.json` lists its folder in `shared_assets`");
        }
    } else if climbs(&written) && folder.join(&written).is_none() {
        cx.report(&paths::ESCAPES, written, format!("`{written}` is outside the repository"))
            .basis(Basis::Suspect)
            .help("put the script in the extension's folder");
    }
}

/// `executable.runtime`.
pub fn runtime(runtime: &Node, cx: &mut Context<'_>) {
    if let Some(command) = runtime["run_command"].as_str() {
        require_program(command, cx);
    }
}

/// Reports the program of `command` if it is a file of the extension that is not there.
pub fn require_program(command: Str<'_>, cx: &mut Context<'_>) {
    // A setup command may build or download it.
    let has_setup = cx.document.root["executable"]["runtime"]["setup_command"].as_text().is_some();
    if !has_setup && let Some(relative) = programs::own_program(&programs::first_command(command), "{{extension_path}}")
    {
        programs::require(relative, cx);
    }
}
