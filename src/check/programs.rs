//! Which of a package's own files a command starts.

use super::Context;
use super::paths::{self, Want};
use crate::files::RepoPath;
use crate::finding::Basis;
use crate::shell;
use crate::tree::Str;

/// The words of the first command of a shell line, after any `cd`. Later commands are not looked
/// at, since an earlier one may create their programs.
pub fn first_command(line: Str<'_>) -> Vec<Str<'_>> {
    shell::commands(line).into_iter().find(|words| words[0].text != "cd").unwrap_or_default()
}

/// The program that `words` start, or the script that they hand to an interpreter.
pub fn program<'c>(words: &[Str<'c>]) -> Option<Str<'c>> {
    let (first, args) = shell::without_wrappers(words).split_first()?;
    let runs_scripts = shell::is_interpreter(first) || (shell::is_shell(first) && !shell::is_windows_shell(first));
    if runs_scripts && !first.starts_with(['$', '{']) {
        args.iter().find(|word| !word.starts_with('-') || word.text == "-c").copied()
    } else {
        Some(*first)
    }
}

/// What follows `root`, the placeholder for the package's folder, if that is a literal path.
pub fn own_program<'c>(words: &[Str<'c>], root: &str) -> Option<Str<'c>> {
    let program = program(words)?;
    let relative = program.text.strip_prefix(root)?.trim_start_matches(['"', '\'']).strip_prefix('/')?;
    (!relative.contains(|c| "${*?[`\\\"'<>()&".contains(c))).then(|| program.part(relative))
}

/// The file that `relative` starts, from the manifest's folder, or a warning that there is none.
pub fn require(relative: Str<'_>, cx: &mut Context<'_>) -> Option<RepoPath> {
    // Node also runs a folder, and a script without its extension.
    let module = cx.folder.join(&format!("{relative}.js")).filter(|path| cx.repo.is_file(path));
    module.or_else(|| paths::require(&cx.folder.clone(), relative, Want::Either, Basis::Suspect, cx))
}
