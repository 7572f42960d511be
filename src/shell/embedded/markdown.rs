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

/// The blocks for whose text `is_wanted` holds.
pub fn code_blocks(text: &str, is_wanted: impl Fn(&str) -> bool) -> Vec<CodeBlock> {
    let mut blocks = Vec::new();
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
        if is_wanted(&text[whole.clone()]) {
            let parts = match language {
                Language::Shell => vec![without_prompts(text, &pieces)],
                _ => language.shell_code(text, whole).collect(),
            };
            blocks.push(CodeBlock { is_inline_command: label == "!", parts });
        }
    }
    blocks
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
