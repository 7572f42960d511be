//! Whether the output of a command can reach a program that runs code, judged from the text alone.
//! As with all clues, the answer is "yes" whenever it is in doubt.

use std::sync::LazyLock;

use regex::bytes::{Regex, RegexBuilder};

use crate::shell;

/// After one of these, the command that reads the pipe is still to come.
const KEYWORDS: [&str; 8] = ["if", "while", "until", "for", "select", "case", "function", "coproc"];

/// The name of a program that runs code, as a word of a command. `.` needs a file after it.
static RUNNER: LazyLock<Regex> = LazyLock::new(|| {
    let names = shell::runner_names().collect::<Vec<_>>().join("|");
    let pattern = format!(r"(?:^|[^\w.])(?:{names})\b|/dev/stdin|\.\s+<\(");
    RegexBuilder::new(&pattern).unicode(false).case_insensitive(true).build().expect("the pattern is valid")
});

/// `sources` are the offsets in `code`, in order, of the commands whose output matters.
pub fn may_feed_a_runner(code: &[u8], sources: &[usize]) -> bool {
    sources.first().is_some_and(|&first| may_pipe_to_a_runner(&code[first..]) || may_be_substituted(code, sources))
}

/// As in `curl … | sh`.
fn may_pipe_to_a_runner(code: &[u8]) -> bool {
    let mut read_to = 0;
    for pipe in memchr::memchr_iter(b'|', code) {
        let is_or = code[..pipe].ends_with(b"|") || code[pipe..].starts_with(b"||");
        if is_or {
            continue;
        }
        let is_skipped = |byte: &&u8| byte.is_ascii_whitespace() || b"&({\\".contains(byte);
        let start = pipe + 1 + code[pipe + 1..].iter().take_while(is_skipped).count();
        let reader = &code[start..];
        if reader.starts_with(b"#") {
            return true;
        }
        if start >= read_to && !plainly_reads_data(reader) {
            let line = shell::logical_lines(reader).next().unwrap_or_default();
            read_to = start + line.end;
            if RUNNER.is_match(&reader[line]) {
                return true;
            }
        }
    }
    false
}

/// Whether `command` starts with the bare name of a program that does not run its input.
fn plainly_reads_data(command: &[u8]) -> bool {
    let length = command.iter().take_while(|byte| byte.is_ascii_alphanumeric() || b"._-/".contains(byte)).count();
    let (word, rest) = command.split_at(length);
    let Ok(word) = str::from_utf8(word) else { return false };
    if word.is_empty() || !rest.first().is_none_or(|byte| byte.is_ascii_whitespace() || b";|)".contains(byte)) {
        return false;
    }
    if shell::is_interpreter(word) {
        // Its code is a module, or an argument that cannot be taken for an option or for `/dev/stdin`.
        return matches!(
            rest,
            [b' ', b'-', b'm', ..] | [b' ', b'-', b'c' | b'e', b' ', b'"' | b'\'', b'\n' | b'a'..=b'z', ..]
        );
    }
    let name = shell::program_name(word);
    let is_runner = name == "." || shell::runner_names().any(|runner| runner.eq_ignore_ascii_case(name));
    !is_runner && !shell::is_wrapper(name) && !KEYWORDS.contains(&name)
}

/// As in `sh -c "$(curl …)"` and `bash <(curl …)`.
fn may_be_substituted(code: &[u8], sources: &[usize]) -> bool {
    let mut lines =
        shell::logical_lines(code).take_while(|line| sources.last().is_some_and(|&last| line.start <= last));
    lines.any(|range| {
        let line = &code[range.clone()];
        if memchr::memchr2(b'(', b'`', line).is_none() {
            return false;
        }
        let last_source = sources[..sources.partition_point(|&source| source < range.end)].last();
        let to_source = last_source.and_then(|source| source.checked_sub(range.start)).unwrap_or_default();
        has_runner_before_opener(if is_left_open(line) { line } else { &line[..to_source] })
    })
}

/// Whether a substitution may go on in the next line. A pattern of `case` has a `)` of its own.
fn is_left_open(line: &[u8]) -> bool {
    let count = |wanted: u8| memchr::memchr_iter(wanted, line).count();
    count(b'(') > count(b')') || count(b'`') % 2 == 1 || line.windows(5).any(|word| word == b"case ")
}

fn has_runner_before_opener(text: &[u8]) -> bool {
    memchr::memrchr2(b'(', b'`', text).is_some_and(|opener| RUNNER.is_match(&text[..=opener]))
}
