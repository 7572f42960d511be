//! The shell code in Markdown.

use std::ops::Range;

use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::Language;
use crate::shell::Code;

/// A fenced block that is marked as shell, or not marked at all.
pub struct CodeBlock {
    /// Whether it opens with `` ```! ``, which an agent's host runs when it loads the file.
    pub is_inline_command: bool,
    pub parts: Vec<Code>,
}

/// Each `` !`command` ``. A host finds these in the raw text, so also inside a code block.
pub fn inline_commands(text: &str) -> impl Iterator<Item = Code> {
    memchr::memmem::find_iter(text.as_bytes(), "!`").filter_map(|at| {
        let starts_word = text[..at].chars().next_back().is_none_or(char::is_whitespace);
        let start = at + "!`".len();
        let length = text[start..].find('`').filter(|_| starts_word)?;
        Some(Code::verbatim(text, start..start + length))
    })
}

/// The blocks for whose place `is_wanted` holds. It must also hold for any range around such a block.
pub fn code_blocks(text: &str, is_wanted: impl Fn(Range<usize>) -> bool) -> Vec<CodeBlock> {
    let mut blocks = Vec::new();
    if !sections(text).into_iter().any(&is_wanted) {
        return blocks;
    }
    let mut events = Parser::new(text).into_offset_iter();
    while let Some((event, _)) = events.next() {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event else { continue };
        let label = info.split([' ', ',', '{']).next().unwrap_or_default().to_ascii_lowercase();
        let inside = events.by_ref().take_while(|(event, _)| *event != Event::End(TagEnd::CodeBlock));
        // In a list or a quote, each line is a piece of its own.
        let pieces: Vec<Range<usize>> = inside.map(|(_, range)| range).collect();
        let (Some(first), Some(last), Some(language)) = (pieces.first(), pieces.last(), language(&label)) else {
            continue;
        };
        let whole = first.start..last.end;
        if is_wanted(whole.clone()) {
            let parts = match language {
                Language::Shell => vec![without_prompts(text, &pieces)],
                _ => language.shell_code(text, whole).collect(),
            };
            blocks.push(CodeBlock { is_inline_command: label == "!", parts });
        }
    }
    blocks
}

/// Cuts `text` where no code block can go on, which is much faster than parsing it: at each line that
/// is a bare fence, unless a longer fence or one of tildes could enclose that line.
fn sections(text: &str) -> Vec<Range<usize>> {
    let find = |fence: &'static str| memchr::memmem::find_iter(text.as_bytes(), fence);
    let has_other_fences = find("````").next().is_some() || find("~~~").next().is_some();
    let bare_fences =
        find("\n```").filter(|at| !has_other_fences && text[at + "\n```".len()..].starts_with(['\n', '\r']));
    bare_fences.chain([text.len()]).scan(0, |start, end| Some(std::mem::replace(start, end)..end)).collect()
}

fn language(label: &str) -> Option<Language> {
    match label {
        "" | "!" | "sh" | "bash" | "zsh" | "shell" | "console" | "terminal" | "shell-session" => Some(Language::Shell),
        "powershell" | "pwsh" | "ps1" | "ps" => Some(Language::PowerShell),
        "cmd" | "bat" | "batch" => Some(Language::Batch),
        _ => None,
    }
}

fn without_prompts(text: &str, pieces: &[Range<usize>]) -> Code {
    let mut code = Code::default();
    for piece in pieces {
        let mut end = piece.start;
        for line in text[piece.clone()].split_inclusive('\n') {
            end += line.len();
            let command = line.strip_prefix("$ ").unwrap_or(line);
            (end - command.len()..end).for_each(|at| code.push(text.as_bytes()[at], at));
        }
    }
    code
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn no_section_ends_inside_a_block(text in "((```|````|~~~|```sh|> ```|- ```|  ```|a|)\r?\n){0,8}") {
            let sections = sections(&text);
            for block in code_blocks(&text, |_| true) {
                for code in block.parts.iter().filter(|code| !code.bytes().trim_ascii().is_empty()) {
                    let at = code.origin(0..code.bytes().trim_ascii_end().len());
                    assert!(sections.iter().any(|section| section.start <= at.start && at.end <= section.end));
                }
            }
        }
    }
}
