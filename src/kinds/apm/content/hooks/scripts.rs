//! The files that a hook's command names. APM finds them by pattern, anywhere in the line, then
//! copies them and rewrites their paths.

use std::sync::LazyLock;

use regex::Regex;

use super::pack::{Bundle, UNPACKED_HOOK};
use crate::check::Context;
use crate::check::paths::{ESCAPES, NOT_FOUND};
use crate::files::{Found, RepoPath};
use crate::finding::Basis;
use crate::parts::launch::WRONG_ROOT_VARIABLE;
use crate::tree::{Node, Str};

pub const COMMAND_KEYS: [&str; 6] = ["command", "bash", "powershell", "windows", "linux", "osx"];
pub const ROOT_VARIABLES: [&str; 4] = ["PLUGIN_ROOT", "CLAUDE_PLUGIN_ROOT", "CURSOR_PLUGIN_ROOT", "KIRO_PLUGIN_ROOT"];
/// These end a path outside quotes, unless a backslash escapes them.
const SEPARATORS: &str = " \t;&|<>()";

static ROOT: LazyLock<Regex> = LazyLock::new(|| {
    let names = ROOT_VARIABLES.join("|");
    Regex::new(&format!(r"\$\{{(?:{names})\}}|\$(?:{names})\b")).expect("the pattern is valid")
});
static RELATIVE: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r#"(?:^|[\s"'=])(\.[\\/][^\s"']+)"#).expect("the pattern is valid"));

/// APM looks for a command in each entry of an event, and in each handler of an entry.
pub fn entries_and_handlers(events: &Node) -> impl Iterator<Item = &Node> {
    let entries = events.entries().flat_map(|event| event.value.items());
    entries.flat_map(|entry| std::iter::once(entry).chain(entry["hooks"].items()))
}

/// Checks the commands of the current file, which `bundle` packs. Returns the folders that are
/// installed with the scripts.
pub fn check(events: &Node, bundle: Option<&Bundle>, cx: &mut Context<'_>) -> Vec<RepoPath> {
    let mut scripts = Vec::new();
    let handlers = entries_and_handlers(events);
    for command in handlers.flat_map(|handler| COMMAND_KEYS.iter().filter_map(|key| handler[*key].as_str())) {
        for variable in ROOT.find_iter(command.text) {
            let written = command.slice(variable.range());
            match path_after(command.text, variable.start(), variable.end()) {
                Some(path) if written.ends_with('}') => {
                    scripts.extend(check_below_root(command.part(path), bundle, cx))
                }
                _ => report_unexpanded(written, cx),
            }
        }
        for path in RELATIVE.captures_iter(command.text).filter_map(|groups| groups.get(1)) {
            scripts.extend(check_relative(command.slice(path.range()), cx));
        }
    }
    let hook_folders = [cx.folder.child(".apm").child("hooks"), cx.folder.child("hooks")];
    let folder_of = |script: RepoPath| {
        hook_folders.iter().find(|folder| script.is_within(folder)).cloned().unwrap_or_else(|| script.folder())
    };
    scripts.into_iter().map(folder_of).filter(|folder| *folder != cx.folder).collect()
}

/// The path that follows the variable at `start..end`, without its first slash.
fn path_after(command: &str, start: usize, end: usize) -> Option<&str> {
    let rest = &command[end..];
    let quote = command[..start].chars().next_back().filter(|c| matches!(c, '"' | '\''));
    let path = match quote.map(|quote| (quote, rest.strip_prefix(quote))) {
        Some((_, Some(after_quotes))) => unquoted_word(after_quotes),
        Some((quote, None)) => rest.split_once(quote)?.0,
        None => unquoted_word(rest),
    };
    path.strip_prefix(['/', '\\']).filter(|path| !path.is_empty())
}

fn unquoted_word(text: &str) -> &str {
    let ends_word = |&(at, c): &(usize, char)| match c {
        _ if SEPARATORS.contains(c) => !text[..at].ends_with('\\'),
        _ => c.is_whitespace() || matches!(c, '"' | '\''),
    };
    text.char_indices().find(ends_word).map_or(text, |(at, _)| &text[..at])
}

/// `written` without its escapes, and with forward slashes.
fn normalise(written: &str) -> String {
    let unescaped =
        SEPARATORS.chars().fold(written.to_owned(), |path, c| path.replace(&format!("\\{c}"), &c.to_string()));
    unescaped.replace('\\', "/").trim_start_matches('/').to_owned()
}

fn report_unexpanded(variable: Str<'_>, cx: &mut Context<'_>) {
    let name = variable.trim_matches(['$', '{', '}']);
    let fault = if variable.ends_with('}') { "with no path after it" } else { "without braces" };
    cx.report(
        &WRONG_ROOT_VARIABLE,
        variable,
        format!("APM does not fill in `{variable}` {fault}, and copies no script"),
    )
    .help(format!("write `${{{name}}}/PATH`, with the path of a file in the package"));
}

/// Returns the script, if it is there.
fn check_below_root(written: Str<'_>, bundle: Option<&Bundle>, cx: &mut Context<'_>) -> Option<RepoPath> {
    let relative = normalise(&written);
    let if_packed = if bundle.is_some() { Basis::Refused } else { Basis::Suspect };
    let Some(path) = cx.folder.join(&relative).filter(|path| path.is_within(&cx.folder)) else {
        cx.report(&ESCAPES, written, format!("`{written}` is outside the package, so APM does not copy it"))
            .basis(if_packed)
            .help("move the script into the package");
        return None;
    };
    match cx.repo.find(&path) {
        Found::File => {
            let has_dots = relative.split('/').any(|segment| matches!(segment, "." | ".."));
            let fault = bundle.and_then(|bundle| match bundle.why_left_out(&path) {
                None if has_dots => Some("its path has a `.` or `..` segment"),
                None if cx.repo.is_link(&path) => Some("it is a link"),
                reason => reason,
            });
            if let Some(reason) = fault {
                cx.report(
                    &UNPACKED_HOOK,
                    written,
                    format!("`apm pack` refuses the script `{written}`, because {reason}"),
                )
                .help("keep the script in `.apm/hooks/`, and list it if `includes` is a list");
            }
            return Some(path);
        }
        Found::Folder => {
            cx.report(
                &NOT_FOUND,
                written,
                format!("`{written}` is a folder, so APM neither copies it nor fills in its path"),
            )
            .basis(Basis::Suspect)
            .help("name the script itself");
        }
        Found::Missing => report_missing(written, &relative, if_packed, cx),
        Found::Outside | Found::Special => {}
    }
    None
}

fn report_missing(written: Str<'_>, relative: &str, basis: Basis, cx: &mut Context<'_>) {
    let (repo, root) = (cx.repo, cx.folder.clone());
    let beside = cx.source.path.folder().join(relative).filter(|path| repo.find(path) != Found::Missing);
    let is_built =
        root.join(relative).is_some_and(|path| repo.is_ignored(&path, false)) && !repo.is_ignored(&root, true);
    let finding = cx.report(&NOT_FOUND, written, format!("`{written}` does not exist in the package's root"));
    match beside.as_ref().and_then(|path| path.below(&root)) {
        // `apm pack` also looks beside the hook file, but `apm install` does not.
        Some(right) => {
            finding.basis(Basis::Suspect).help(format!("the variable is not this file's folder; write `{right}`"))
        }
        None if is_built => {
            finding.basis(Basis::Advice).help("git ignores it, so it reaches users only if a release step adds it")
        }
        None if root.join(&format!(".apm/{relative}")).is_some_and(|path| repo.is_file(&path)) => {
            finding.basis(basis).help(format!("did you mean `.apm/{relative}`?"))
        }
        None => finding.basis(basis).help("the variable stands for the folder that holds `apm.yml`"),
    };
}

/// A `./path` is looked for beside the hook file, then in the package's root.
fn check_relative(written: Str<'_>, cx: &mut Context<'_>) -> Option<RepoPath> {
    let relative = written.replace('\\', "/");
    let places = [cx.source.path.folder(), cx.folder.clone()].map(|folder| folder.join(&relative));
    let places: Vec<RepoPath> = places.into_iter().flatten().filter(|path| path.is_within(&cx.folder)).collect();
    if let Some(script) = places.iter().find(|path| cx.repo.is_file(path)) {
        return Some(script.clone());
    }
    // Folders, patterns and what is built or installed are meant in the user's project.
    let is_pattern = relative.ends_with("...") || relative.contains(['*', '$', '{']);
    let is_users = |path: &RepoPath| cx.repo.find(path) != Found::Missing || cx.repo.is_ignored(path, false);
    if !places.is_empty() && !is_pattern && !relative.contains("node_modules") && !places.iter().any(is_users) {
        cx.report(&NOT_FOUND, written, format!("`{written}` is neither beside this file nor in the package's root"))
            .basis(Basis::Suspect)
            .help("APM warns of this at each install, and copies no script");
    }
    None
}

#[cfg(test)]
mod tests {
    use super::{ROOT, normalise, path_after};

    fn path_in(command: &str) -> Option<String> {
        let variable = ROOT.find(command).unwrap();
        path_after(command, variable.start(), variable.end()).map(normalise)
    }

    #[test]
    fn a_path_ends_where_its_quoting_says() {
        assert_eq!(path_in("sh ${PLUGIN_ROOT}/a.sh; date").unwrap(), "a.sh");
        assert_eq!(path_in(r#"sh "${PLUGIN_ROOT}/my a.sh" x"#).unwrap(), "my a.sh");
        assert_eq!(path_in(r#"sh "${PLUGIN_ROOT}"/my\ a.sh x"#).unwrap(), "my a.sh");
        assert_eq!(path_in(r"pwsh ${PLUGIN_ROOT}\bin\a.ps1").unwrap(), "bin/a.ps1");
        assert_eq!(path_in("cd ${PLUGIN_ROOT} && make"), None);
    }
}
