//! The shell code in files of other languages: Makefile recipes, strings that a program hands to a
//! shell, and Windows scripts, which are rewritten until the grammar of bash can read them.

mod calls;
mod markdown;
mod windows;

use std::ops::Range;

pub use markdown::{code_blocks, inline_commands};

use super::code::{self, Code};
use super::parser::PIECE_LIMIT;
use super::programs::{is_shell, is_windows_shell, program_name};
use crate::files::RepoPath;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Shell,
    PowerShell,
    Batch,
    Make,
    Python,
    JavaScript,
}

impl Language {
    /// By the file's name, or else by its `#!` line.
    pub fn of_file(path: &RepoPath, text: &str) -> Option<Self> {
        if matches!(path.name(), "Makefile" | "makefile" | "GNUmakefile") {
            return Some(Self::Make);
        }
        Some(match path.extension().unwrap_or_default().to_ascii_lowercase().as_str() {
            "sh" | "bash" | "zsh" | "command" => Self::Shell,
            "ps1" | "psm1" => Self::PowerShell,
            "cmd" | "bat" => Self::Batch,
            "mk" => Self::Make,
            "py" => Self::Python,
            "js" | "mjs" | "cjs" | "ts" | "mts" | "cts" => Self::JavaScript,
            _ => return text.strip_prefix("#!")?.lines().next()?.split_whitespace().find_map(Self::of_interpreter),
        })
    }

    fn of_interpreter(word: &str) -> Option<Self> {
        match program_name(word) {
            "python" | "python3" | "uv" => Some(Self::Python),
            "node" | "deno" | "bun" => Some(Self::JavaScript),
            name if is_windows_shell(name) => Some(Self::PowerShell),
            name => is_shell(name).then_some(Self::Shell),
        }
    }

    /// The shell code in this `range` of `text`. It comes part by part, so that a large file is not
    /// copied all at once.
    pub fn shell_code<'t>(self, text: &'t str, range: Range<usize>) -> Box<dyn Iterator<Item = Code> + 't> {
        let start = range.start;
        let bytes = &text.as_bytes()[range.clone()];
        let copy = move |part: Range<usize>| Code::verbatim(text, start + part.start..start + part.end);
        match self {
            Self::Shell => Box::new(code::pieces(bytes, PIECE_LIMIT).into_iter().map(copy)),
            Self::Make => Box::new(code::logical_lines(bytes).map(copy).filter_map(|line| recipe(&line))),
            Self::PowerShell => Box::new(windows::powershell_lines(text, range)),
            Self::Batch => Box::new(windows::batch_lines(text, range)),
            Self::Python | Self::JavaScript => Box::new(calls::commands(self, text, range)),
        }
    }
}

/// What `make` gives to the shell for this line, if it is part of a recipe.
fn recipe(line: &Code) -> Option<Code> {
    let bytes = line.bytes();
    let prefix = bytes.iter().take_while(|byte| b"\t @-+".contains(byte)).count();
    if !bytes.starts_with(b"\t") {
        return None;
    }
    let mut command = Code::default();
    let mut is_in_variable = false;
    let mut rest = line.located_bytes().skip(prefix).peekable();
    while let Some((byte, origin)) = rest.next() {
        match byte {
            // `$$` is the shell's `$`, and `$(NAME)` is a variable.
            b'$' if rest.next_if(|(next, _)| *next == b'$').is_some() => command.push(b'$', origin),
            b'$' if rest.next_if(|(next, _)| *next == b'(').is_some() => {
                command.push(b'_', origin);
                is_in_variable = true;
            }
            b')' if is_in_variable => {
                command.push(b'_', origin);
                is_in_variable = false;
            }
            _ => command.push(byte, origin),
        }
    }
    Some(command)
}
