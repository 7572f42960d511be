//! The extension's own files that the manifest runs.

use crate::check::Context;
use crate::check::paths::{self, Want};
use crate::files::{Found, climbs, is_absolute};
use crate::finding::Basis;
use crate::safety;
use crate::shape::{STRING, Shape};
use crate::tree::{Node, Str};

/// The path of a script, which Homeboy joins to the extension's folder as one file name.
pub const SCRIPT: Shape = STRING.checked(script);

const PREFIX: &str = "{{extension_path}}/";
const INTERPRETERS: [&str; 9] = ["bash", "sh", "zsh", "python", "python3", "node", "php", "ruby", "perl"];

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
    let Some(relative) = program(&command).and_then(|program| program.strip_prefix(PREFIX)) else { return };
    if !has_setup && !relative.contains(['$', '{', '*', '?', '[', '`', '\\', '"', '\'']) {
        let folder = cx.folder.clone();
        // Node also runs a folder, and a script without its extension.
        let is_module = folder.join(&format!("{relative}.js")).is_some_and(|path| cx.repo.is_file(&path));
        if !is_module {
            paths::require(&folder, command.part(relative), Want::Either, Basis::Suspect, cx);
        }
    }
}

/// The program that a command starts with, or the script that it hands to an interpreter. Later
/// programs of the line are not looked at, since an earlier one may create them.
pub fn program(command: &str) -> Option<&str> {
    let mut rest = command.trim_start();
    if rest.starts_with("cd ") {
        rest = rest.split_once("&&")?.1;
    }
    let mut words = std::iter::from_fn(|| next_word(&mut rest));
    let first = words.find(|word| !matches!(*word, "exec" | "env") && !word.contains('='))?;
    let is_interpreter = !first.starts_with(PREFIX) && INTERPRETERS.contains(&first.rsplit('/').next()?);
    if is_interpreter { words.find(|word| !word.starts_with('-') || *word == "-c") } else { Some(first) }
}

/// The next word of a simple command, without the quotes around it.
fn next_word<'c>(rest: &mut &'c str) -> Option<&'c str> {
    let text = rest.trim_start_matches([' ', '\t']);
    let mut quote = None;
    let is_end = |c: char| match quote {
        Some(open) => {
            quote = quote.filter(|_| c != open);
            false
        }
        None if matches!(c, '"' | '\'') => quote.replace(c).is_some(),
        None => c.is_whitespace() || ";&|<>()".contains(c),
    };
    let word;
    (word, *rest) = text.split_at(text.find(is_end).unwrap_or(text.len()));
    let unquoted = ['"', '\''].iter().find_map(|&quote| word.strip_prefix(quote)?.strip_suffix(quote));
    (!word.is_empty()).then(|| unquoted.unwrap_or(word))
}
