//! What a skill, a command or an agent may use and runs, as its Markdown file declares it.

use std::sync::Arc;

use crate::check::{Context, declare};
use crate::files::Span;
use crate::tree::{Node, Str};

/// `value` is a list of tools, or one string of them with commas or spaces between.
pub fn declare_tools(value: &Node, cx: &mut Context<'_>) {
    for text in value.as_str().into_iter().chain(value.strings()) {
        for tool in split_tools(text) {
            declare::may_use(&tool, tool, cx);
        }
    }
}

/// A tool's pattern, as in `Bash(git log:*)`, can hold spaces and commas of its own.
fn split_tools(text: Str<'_>) -> impl Iterator<Item = Str<'_>> {
    let mut depth = 0_usize;
    let is_separator = move |c: char| {
        match c {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            _ => {}
        }
        depth == 0 && (c == ',' || c.is_whitespace())
    };
    text.text.split(is_separator).filter(|tool| !tool.is_empty()).map(move |tool| text.part(tool))
}

/// The commands in `body` that Claude Code runs before the model sees the text: `` !`command` ``
/// after whitespace, and blocks that open with `` ```! ``. It finds them inside other code too.
pub fn declare_inline_shell(body: Span, cx: &mut Context<'_>) {
    let source = Arc::clone(&cx.source);
    let body = Str::verbatim(source.slice(body), body.start);
    let mut read_up_to = 0;
    for at in memchr::memchr_iter(b'!', body.as_bytes()) {
        if at < read_up_to {
            continue;
        }
        let Some(range) = command_after(&body, at) else { continue };
        read_up_to = range.end;
        let command = body.slice(range).trimmed();
        if !command.is_empty() {
            declare::command(command, "inline shell", cx);
        }
    }
}

/// The command that the `!` at `at` introduces.
fn command_after(text: &str, at: usize) -> Option<std::ops::Range<usize>> {
    let (before, after) = (&text[..at], &text[at + 1..]);
    if before.ends_with("```") && after.starts_with(['\n', '\r', ' ']) {
        return Some(at + 1..at + 1 + after.find("```")?);
    }
    let quoted = after.strip_prefix('`').filter(|_| before.is_empty() || before.ends_with(char::is_whitespace))?;
    let length = quoted.find(['`', '\n']).filter(|&end| quoted[end..].starts_with('`'))?;
    Some(at + 2..at + 2 + length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tools_are_split_outside_their_patterns() {
        let tools: Vec<_> =
            split_tools(Str::verbatim("Read, Bash(git log:*, x)  Grep", 0)).map(|tool| tool.text).collect();
        assert_eq!(tools, ["Read", "Bash(git log:*, x)", "Grep"]);
    }
}
