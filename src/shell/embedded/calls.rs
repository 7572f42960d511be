//! The command lines that Python and JavaScript start, as in `os.system("…")` and `execSync("…")`.
//! A small lexer is enough to tell such a call from one that a comment or a string mentions.

use std::collections::HashMap;
use std::ops::Range;

use super::Language;
use crate::shell::Code;

const PYTHON_CALLS: [&str; 10] = [
    "system",
    "popen",
    "Popen",
    "run",
    "call",
    "check_call",
    "check_output",
    "getoutput",
    "getstatusoutput",
    "create_subprocess_shell",
];
const JAVASCRIPT_CALLS: [&str; 9] =
    ["exec", "execSync", "execAsync", "execFile", "execFileSync", "spawn", "spawnSync", "execa", "execaCommand"];
/// How each of those starts.
const JAVASCRIPT_STEMS: [&str; 2] = ["exec", "spawn"];

#[derive(Clone, PartialEq, Eq)]
enum Token<'t> {
    Name(&'t str),
    /// Where the text between the quotes is.
    String(Range<usize>),
    Sign(u8),
}

pub fn commands(language: Language, text: &str, range: Range<usize>) -> impl Iterator<Item = Code> {
    let calls: &[&str] = if language == Language::Python { &PYTHON_CALLS } else { &JAVASCRIPT_CALLS };
    let start = if may_start_programs(language, &text[range.clone()]) { range.start } else { range.end };
    let mut tokens = Lexer { language, text: &text[..range.end], at: start, last_sign: None }.peekable();
    // For `command = "…"`, then `run(command)`.
    let mut constants: HashMap<&str, Vec<Word>> = HashMap::new();
    std::iter::from_fn(move || {
        while let Some(token) = tokens.next() {
            let Token::Name(name) = token else { continue };
            let words = match tokens.next_if(|next| matches!(next, Token::Sign(b'=' | b'('))) {
                Some(Token::Sign(b'=')) => {
                    constants.insert(name, literal_words(&mut tokens));
                    continue;
                }
                Some(_) if calls.contains(&name) => match tokens.peek() {
                    Some(Token::Name(constant)) => constants.remove(constant).unwrap_or_default(),
                    _ => literal_words(&mut tokens),
                },
                // The `$` of zx and Bun, before a template.
                None if name == "$" => literal_words(&mut tokens),
                _ => continue,
            };
            if !words.is_empty() {
                return Some(command_line(text, &words));
            }
        }
        None
    })
}

/// Most JavaScript starts none, and searching it is much faster than lexing it.
fn may_start_programs(language: Language, code: &str) -> bool {
    let find = |needle: &'static str| memchr::memmem::find_iter(code.as_bytes(), needle);
    let is_call_at = |at: usize| {
        let is_whole = |rest: &str| !rest.starts_with(|c: char| c.is_ascii_alphanumeric());
        JAVASCRIPT_CALLS.iter().any(|call| code[at..].strip_prefix(call).is_some_and(is_whole))
    };
    let is_tag = |at: usize| code[at + 1..].trim_start().starts_with('`');
    language == Language::Python || JAVASCRIPT_STEMS.into_iter().flat_map(find).any(is_call_at) || find("$").any(is_tag)
}

/// The string literals that are joined to make one argument.
type Word = Vec<Range<usize>>;

/// The literals that come next: one string, or a program and a list of arguments.
fn literal_words(tokens: &mut std::iter::Peekable<Lexer<'_>>) -> Vec<Word> {
    let mut words = vec![Word::new()];
    let is_part = |token: &Token<'_>| matches!(token, Token::String(_) | Token::Sign(b'(' | b'[' | b',' | b'+'));
    while let Some(token) = tokens.next_if(is_part) {
        match (token, words.last_mut()) {
            (Token::String(literal), Some(word)) => word.push(literal),
            (Token::Sign(b','), _) => words.push(Word::new()),
            _ => {}
        }
    }
    words.retain(|word| !word.is_empty());
    words
}

/// One string is a line for a shell. Of several, each is one argument, and is quoted to stay so.
fn command_line(text: &str, words: &[Word]) -> Code {
    let mut code = Code::default();
    for word in words {
        let bytes = word.iter().flat_map(|literal| unescaped(text, literal.clone()));
        if words.len() == 1 {
            bytes.for_each(|(byte, origin)| code.push(byte, origin));
            continue;
        }
        let (start, end) = (word[0].start, word[word.len() - 1].end);
        code.push(b'"', start);
        for (byte, origin) in bytes {
            if b"\"\\$`".contains(&byte) {
                code.push(b'\\', origin);
            }
            code.push(byte, origin);
        }
        b"\" ".iter().for_each(|&byte| code.push(byte, end));
    }
    code
}

/// Each byte of the string's value, and where it is written.
fn unescaped(text: &str, mut literal: Range<usize>) -> impl Iterator<Item = (u8, usize)> {
    let text = text.as_bytes();
    std::iter::from_fn(move || {
        let at = literal.next()?;
        if text[at] != b'\\' {
            return Some((text[at], at));
        }
        let at = literal.next()?;
        let byte = match text[at] {
            b'n' => b'\n',
            b't' | b'r' | b'\n' => b' ',
            other => other,
        };
        Some((byte, at))
    })
}

struct Lexer<'t> {
    language: Language,
    text: &'t str,
    at: usize,
    /// The last token, if it was a sign. It tells a regular expression from a division.
    last_sign: Option<u8>,
}

impl<'t> Iterator for Lexer<'t> {
    type Item = Token<'t>;

    fn next(&mut self) -> Option<Token<'t>> {
        loop {
            self.text.as_bytes().get(self.at)?;
            if let Some(token) = self.step() {
                self.last_sign = if let Token::Sign(sign) = token { Some(sign) } else { None };
                return Some(token);
            }
        }
    }
}

impl<'t> Lexer<'t> {
    /// Reads a token, or skips what is none.
    fn step(&mut self) -> Option<Token<'t>> {
        let is_in_name = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$');
        let start = self.at;
        let rest = &self.text.as_bytes()[start..];
        let expects_value = self.last_sign.is_some_and(|sign| b"(,=:[!&|?{;".contains(&sign));
        match (self.language, rest) {
            (Language::Python, [b'#', ..]) | (Language::JavaScript, [b'/', b'/', ..]) => self.skip_through(b"\n"),
            (Language::JavaScript, [b'/', b'*', ..]) => self.skip_through(b"*/"),
            (Language::JavaScript, [b'/', ..]) if expects_value => drop(self.quoted(b"/")),
            (Language::Python, [b'"', b'"', b'"', ..] | [b'\'', b'\'', b'\'', ..]) => {
                return Some(Token::String(self.quoted(&rest[..3])));
            }
            (_, [b'"' | b'\'' | b'`', ..]) => return Some(Token::String(self.quoted(&rest[..1]))),
            (_, [first, ..]) if is_in_name(first) => {
                self.at += rest.iter().take_while(|byte| is_in_name(byte)).count();
                let name = &self.text[start..self.at];
                let is_string_prefix =
                    matches!(name, "f" | "r" | "b" | "rf" | "fr") && self.text[self.at..].starts_with(['"', '\'']);
                return (!is_string_prefix).then_some(Token::Name(name));
            }
            _ => {
                self.at += rest.iter().take_while(|byte| byte.is_ascii_whitespace()).count().max(1);
                return rest.first().filter(|byte| byte.is_ascii_punctuation()).map(|sign| Token::Sign(*sign));
            }
        }
        None
    }

    fn skip_through(&mut self, end: &[u8]) {
        let rest = &self.text.as_bytes()[self.at..];
        self.at += memchr::memmem::find(rest, end).map_or(rest.len(), |found| found + end.len());
    }

    /// Reads through the closing `quote`. A short string that is not closed ends with its line.
    fn quoted(&mut self, quote: &[u8]) -> Range<usize> {
        let text = self.text.as_bytes();
        let spans_lines = quote.len() > 1 || quote == b"`";
        let start = self.at + quote.len();
        let mut end = start;
        let is_at_quote = |at: usize| text[at] == quote[0] && text[at..].starts_with(quote);
        while end < text.len() && !is_at_quote(end) && (spans_lines || text[end] != b'\n') {
            end += if text[end] == b'\\' { 2 } else { 1 };
        }
        self.at = end + quote.len();
        start..end.min(text.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_search_passes_every_call() {
        for call in JAVASCRIPT_CALLS {
            let code = format!("execute(); child.{call} ('ls')");
            assert_eq!(commands(Language::JavaScript, &code, 0..code.len()).count(), 1, "{call}");
        }
        assert!(!may_start_programs(Language::JavaScript, "execute(`${a}`)"));
    }
}
