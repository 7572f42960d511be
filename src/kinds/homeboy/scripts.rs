//! The extension's own files that the manifest runs.

use crate::check::paths::{self, Want};
use crate::check::programs;
use crate::check::{Context, declare};
use crate::files::{Found, climbs, is_absolute};
use crate::finding::Basis;
use crate::shape::{Field, MISSING_KEY, STRING, Shape, nullable};
use crate::tree::{Node, Str};

const ENTRYPOINT: &str = "{{entrypoint}}";

/// The path of a script, which Homeboy joins to the extension's folder as one file name.
pub const SCRIPT: Shape = STRING.with_string_rule(script);
pub const EXTENSION_SCRIPT: Field = nullable("extension_script", SCRIPT, "The extension's script that does the work.");

fn script(written: Str<'_>, cx: &mut Context<'_>) {
    let (repo, folder) = (cx.repo, cx.folder.clone());
    declare::invocation(&[written], cx.key_path(), cx);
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
            .help("the whole string is taken as one file name, so it cannot include an interpreter or arguments");
    } else if let Some(path) = paths::require(&folder, written, Want::File, Basis::Suspect, cx) {
        // The extension's folder is scanned as a whole, except for the folders that are skipped.
        declare::ships(&path, written, cx);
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
    // The setup runs first, so nothing can have created its own program.
    if let Some(setup) = runtime["setup_command"].as_text() {
        let program =
            anchored_program(setup).or_else(|| relative_program(setup)).or_else(|| entrypoint(setup, runtime));
        require(program, cx);
    } else {
        let run = runtime["run_command"].as_str();
        let ready = runtime["ready_check"].as_str();
        require(run.and_then(anchored_program), cx);
        require(ready.and_then(|ready| anchored_program(ready).or_else(|| relative_program(ready))), cx);
        require([run, ready].into_iter().flatten().find_map(|command| entrypoint(command, runtime)), cx);
    }
    check_entrypoint_is_set(runtime, cx);
}

fn check_entrypoint_is_set(runtime: &Node, cx: &mut Context<'_>) {
    let commands = ["run_command", "setup_command", "ready_check"].map(|key| runtime[key].as_str());
    let user = commands.into_iter().flatten().find(|command| command.contains(ENTRYPOINT));
    if let Some(command) = user.filter(|_| runtime["entrypoint"].is_null()) {
        cx.report(
            &MISSING_KEY,
            command,
            format!("there is no `entrypoint`, so Homeboy replaces `{ENTRYPOINT}` with nothing"),
        )
        .basis(Basis::Suspect)
        .subject("entrypoint")
        .help("add `entrypoint` beside this command, or delete the placeholder");
    }
}

/// Reports a missing `{{extension_path}}/…` program, unless the setup may build or download it.
pub fn require_program(command: Str<'_>, cx: &mut Context<'_>) {
    if !has_setup(cx) {
        require(anchored_program(command), cx);
    }
}

/// The same for a relative program, in a command that starts in the extension's folder.
pub fn require_relative_program(command: Str<'_>, cx: &mut Context<'_>) {
    if !has_setup(cx) {
        require(relative_program(command), cx);
    }
}

fn has_setup(cx: &Context<'_>) -> bool {
    cx.document.root["executable"]["runtime"]["setup_command"].as_text().is_some()
}

fn require(program: Option<Str<'_>>, cx: &mut Context<'_>) {
    if let Some(program) = program {
        programs::require(program, cx);
    }
}

fn anchored_program(command: Str<'_>) -> Option<Str<'_>> {
    programs::own_program(&programs::first_command(command), "{{extension_path}}")
}

/// The program or script that `command` starts, unless a `cd` or an option leaves that in doubt.
fn certain_program(command: Str<'_>) -> Option<Str<'_>> {
    let words = programs::first_command(command);
    let program = programs::program(&words)?;
    let changes_folder = command.split_whitespace().any(|word| word.trim_start_matches('(') == "cd");
    let mut before = words.iter().take_while(|word| word.text != program.text);
    (!changes_folder && !before.any(|word| word.starts_with('-'))).then_some(program)
}

fn relative_program(command: Str<'_>) -> Option<Str<'_>> {
    let program = certain_program(command).filter(|program| is_literal_path(program))?;
    // A bare name is looked up in `PATH`, unless it is a script handed to an interpreter.
    let is_script =
        [".sh", ".py", ".js", ".mjs", ".cjs", ".php", ".rb", ".pl"].iter().any(|ending| program.ends_with(ending));
    let is_first_word = command.trim_start().starts_with(program.text);
    (program.contains('/') || (is_script && !is_first_word)).then_some(program)
}

/// The value of `entrypoint`, if `command` starts it as a file of the extension.
fn entrypoint<'m>(command: Str<'_>, runtime: &'m Node) -> Option<Str<'m>> {
    let file = runtime["entrypoint"].as_str().filter(|file| is_literal_path(file))?;
    let program = certain_program(command)?.replace(['"', '\''], "");
    let is_anchored = program.strip_prefix("{{extension_path}}/") == Some(ENTRYPOINT);
    let is_script = program == ENTRYPOINT && !command.trim_start_matches([' ', '"', '\'']).starts_with(ENTRYPOINT);
    (is_anchored || is_script).then_some(file)
}

fn is_literal_path(path: &str) -> bool {
    !path.is_empty() && !path.starts_with(['/', '-']) && path.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c))
}
