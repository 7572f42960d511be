//! PowerShell and batch files, line by line. Their commands and pipes look enough like those of bash
//! once comments, escapes and blocks are out of the way.

use std::ops::Range;

use crate::shell::Code;

/// What starts and ends text that is not run: a block comment and the two kinds of here-string.
const POWERSHELL_TEXT: [(&str, &str); 3] = [("<#", "#>"), ("@\"", "\n\"@"), ("@'", "\n'@")];

pub fn powershell_lines(text: &str, range: Range<usize>) -> impl Iterator<Item = Code> {
    let text = &text.as_bytes()[..range.end];
    let mut at = range.start;
    std::iter::from_fn(move || (at < text.len()).then(|| powershell_line(text, &mut at)))
}

/// Reads from `at` to the end of the statement's line, and moves `at` there.
fn powershell_line(text: &[u8], at: &mut usize) -> Code {
    let mut line = Code::default();
    let mut quote = None;
    while let Some(&byte) = text.get(*at) {
        let rest = &text[*at..];
        let length_through =
            |end: &str| memchr::memmem::find(rest, end.as_bytes()).map_or(rest.len(), |n| n + end.len());
        let unrun = POWERSHELL_TEXT.iter().find(|(start, _)| quote.is_none() && rest.starts_with(start.as_bytes()));
        let (replacement, length) = match (quote, byte) {
            _ if let Some((_, end)) = unrun => (b' ', length_through(end)),
            (None, b'\n') if !line.bytes().trim_ascii_end().ends_with(b"|") => {
                *at += 1;
                break;
            }
            (None, b'#') => (b' ', memchr::memchr(b'\n', rest).unwrap_or(rest.len())),
            (None, b'`') if rest.starts_with(b"`\n") || rest.starts_with(b"`\r\n") => (b' ', length_through("\n")),
            (None | Some(b'"'), b'`') => (b'_', 2),
            (None, b'{' | b'}') => (b'\n', 1),
            (None, b'\r' | b'\n') => (b' ', 1),
            (_, b'\\') => (b'/', 1),
            (None, b'"' | b'\'') => {
                quote = Some(byte);
                (byte, 1)
            }
            _ => {
                quote = quote.filter(|open| *open != byte);
                (byte, 1)
            }
        };
        line.push(replacement, *at);
        *at += length;
    }
    line
}

pub fn batch_lines(text: &str, range: Range<usize>) -> impl Iterator<Item = Code> {
    let mut lines = text[range.clone()].split_inclusive('\n');
    let mut end = range.start;
    std::iter::from_fn(move || {
        let mut code = Code::default();
        for line in lines.by_ref() {
            end += line.len();
            let command = line.trim_start_matches([' ', '\t', '@']);
            let start = end - command.len();
            let continued = command.trim_end().strip_suffix('^');
            for (offset, byte) in continued.unwrap_or(command).bytes().enumerate() {
                code.push(if byte == b'\\' { b'/' } else { byte }, start + offset);
            }
            if continued.is_none() {
                return Some(code);
            }
        }
        (!code.bytes().is_empty()).then_some(code)
    })
    .filter(|line| !is_batch_text(line.bytes()))
}

fn is_batch_text(line: &[u8]) -> bool {
    let starts_with =
        |word: &&str| line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
    ["rem ", "::", "echo "].iter().any(starts_with)
}
