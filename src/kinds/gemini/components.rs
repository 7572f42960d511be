//! What Gemini CLI finds beside the manifest, by the names of folders. It skips a bad file, and
//! never fails the extension for one.

use super::servers::LAUNCHER;
use crate::check::{Context, declare};
use crate::files::{MANIFEST_LIMIT, RepoPath, Span};
use crate::finding::Basis;
use crate::parts::hooks::HookReader;
use crate::parts::launch::Launcher;
use crate::parts::{json_file, plugin};
use crate::shape::{MISSING_KEY, UNKNOWN_KEY};
use crate::tree::{Node, Str, Syntax};

const HOOKS: &str = "hooks/hooks.json";
/// Other vendors' manifests can move these folders with a key of the same name.
const MOVABLE_ELSEWHERE: [&str; 3] = ["skills", "commands", "agents"];

pub fn check(root: &Node, cx: &mut Context<'_>) {
    for place in MOVABLE_ELSEWHERE.into_iter().chain(["policies", HOOKS]) {
        declare::loads(&cx.folder.child(place), cx);
    }
    for key in MOVABLE_ELSEWHERE.into_iter().filter(|key| root.has(key)) {
        check_folder_key(key, root, cx);
    }
    check_hooks(cx);
    for path in cx.repo.walk(&cx.folder.child("commands"), |_| true) {
        if path.extension() == Some("toml") && !cx.repo.is_entry_ignored(&path, false) && cx.repo.is_file(&path) {
            check_command(&path, cx);
        }
    }
}

fn check_folder_key(key: &str, root: &Node, cx: &mut Context<'_>) {
    let usual = cx.folder.child(key);
    // A list of bare names only describes what is in the usual folder.
    let is_elsewhere = |written: Str<'_>| {
        let path = cx.folder.join(written.trim_start_matches("${extensionPath}/"));
        (written.contains('/') || !root[key].is_list()) && !path.is_some_and(|path| path.is_within(&usual))
    };
    let basis = if plugin::paths_in(&root[key]).any(is_elsewhere) { Basis::Suspect } else { Basis::Advice };
    cx.report(&UNKNOWN_KEY, root.key_span(key), format!("Gemini CLI ignores the key `{key}`"))
        .basis(basis)
        .help(format!("it loads only what is in the folder `{key}`"));
}

fn check_hooks(cx: &mut Context<'_>) {
    let path = cx.folder.child(HOOKS);
    if !cx.repo.is_file(&path) {
        return;
    }
    // Other tools read the same file, with their own events and variables.
    let is_shared = plugin::has_vendor_manifest(&cx.folder, cx.repo);
    let launcher = if is_shared { Launcher::FACTS_ONLY } else { LAUNCHER };
    json_file::check(&path, Span::FILE, Basis::Suspect, cx, |file, cx| {
        if !file["hooks"].is_map() {
            cx.report(&MISSING_KEY, Span::FILE, "Gemini CLI drops this file, because it has no object under `hooks`")
                .basis(Basis::Suspect)
                .subject("hooks")
                .help("put the events inside `{\"hooks\": {...}}`");
        }
        HookReader { launcher, regex_dialect: None, ..HookReader::PLAIN }.check(&file["hooks"], cx);
    });
}

fn check_command(path: &RepoPath, cx: &mut Context<'_>) {
    let Some(source) = cx.read(path, MANIFEST_LIMIT, Span::FILE) else { return };
    let file_name = path.below(&cx.folder.child("commands")).unwrap_or_default();
    let when = format!("command /{}", file_name.trim_end_matches(".toml").replace('/', ":"));
    cx.in_file(&source, |cx| {
        let Some(document) = cx.parse(Syntax::Toml, Basis::Suspect) else { return };
        let Some(prompt) = document.root["prompt"].as_str() else {
            cx.report(&MISSING_KEY, Span::FILE, "Gemini CLI skips this command, because it has no string `prompt`")
                .basis(Basis::Suspect)
                .subject("prompt");
            return;
        };
        for line in shell_blocks(&prompt) {
            declare::command(prompt.part(line), &when, cx);
        }
    });
}

/// What is inside each `!{...}`, which runs when the command is used. Braces in it come in pairs.
fn shell_blocks(prompt: &str) -> Vec<&str> {
    let (mut blocks, mut rest) = (Vec::new(), prompt);
    while let Some((_, inside)) = rest.split_once("!{") {
        let mut depth = 1_usize;
        let closes_block = |c: char| {
            depth = depth + usize::from(c == '{') - usize::from(c == '}');
            depth == 0
        };
        let Some(end) = inside.find(closes_block) else { break };
        blocks.extend(Some(inside[..end].trim()).filter(|block| !block.is_empty()));
        rest = &inside[end..];
    }
    blocks
}

#[cfg(test)]
mod tests {
    use super::shell_blocks;

    #[test]
    fn a_shell_block_ends_at_its_own_brace() {
        assert_eq!(
            shell_blocks("Diff: !{git diff} for !{ grep {{args}} . } !{} !{open"),
            ["git diff", "grep {{args}} ."]
        );
    }
}
