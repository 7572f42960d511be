//! Just enough of shell syntax to tell which programs a line runs.

/// The last segment of a program's path, without a Windows ending.
pub fn program_name(word: &str) -> &str {
    let name = word.rsplit(['/', '\\']).next().unwrap_or(word);
    name.strip_suffix(".exe").or_else(|| name.strip_suffix(".cmd")).unwrap_or(name)
}

pub fn is_shell(word: &str) -> bool {
    matches!(
        program_name(word),
        "sh" | "bash" | "zsh" | "dash" | "ksh" | "ash" | "fish" | "pwsh" | "powershell" | "cmd" | "$SHELL"
    )
}

/// A word without its quotes, or an operator between commands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token<'a> {
    Word(&'a str),
    Pipe,
    /// `;`, `&&`, `||` or a line end.
    Next,
}

pub struct Tokens<'a> {
    pub rest: &'a str,
}

impl<'a> Iterator for Tokens<'a> {
    type Item = Token<'a>;

    fn next(&mut self) -> Option<Token<'a>> {
        loop {
            self.rest = self.rest.trim_start_matches([' ', '\t', '\r']);
            match self.rest.strip_prefix('\\').and_then(|after| after.trim_start_matches('\r').strip_prefix('\n')) {
                Some(continued) => self.rest = continued,
                None => break,
            }
        }
        let (token, length) = match self.rest.as_bytes() {
            [] => return None,
            [b'&', b'&', ..] | [b'|', b'|', ..] => (Token::Next, 2),
            [b';' | b'\n', ..] => (Token::Next, 1),
            [b'#', ..] => (Token::Next, self.rest.find('\n').unwrap_or(self.rest.len())),
            // A pipeline goes on past a line end.
            [b'|', ..] => (Token::Pipe, self.rest.len() - self.rest[1..].trim_start_matches('&').trim_start().len()),
            _ => {
                let mut quote = None;
                let ends_word = |&(at, c): &(usize, char)| {
                    match (quote, c) {
                        (None, '"' | '\'') => quote = Some(c),
                        (Some(open), _) if open == c => quote = None,
                        _ => {}
                    }
                    c == '\n'
                        || quote.is_none()
                            && (matches!(c, ' ' | '\t' | '\r' | ';' | '|') || self.rest[at..].starts_with("&&"))
                };
                let length = self.rest.char_indices().find(ends_word).map_or(self.rest.len(), |(at, _)| at);
                (Token::Word(self.rest[..length].trim_matches(['"', '\''])), length)
            }
        };
        self.rest = &self.rest[length..];
        Some(token)
    }
}

/// The words of each simple command.
pub fn commands(line: &str) -> Vec<Vec<&str>> {
    let mut commands = vec![Vec::new()];
    for token in (Tokens { rest: line }) {
        match (token, commands.last_mut()) {
            (Token::Word(word), Some(words)) => words.push(word),
            _ => commands.push(Vec::new()),
        }
    }
    commands
}

/// How many leading words only set up the real program: `sudo -E`, `env`, `NAME=value`.
pub fn wrappers<T: std::ops::Deref<Target = str>>(words: &[T]) -> usize {
    let is_wrapper = |&(index, word): &(usize, &T)| {
        matches!(program_name(word), "sudo" | "doas" | "env" | "exec" | "command" | "nohup" | "time")
            || word.contains('=')
            || index > 0 && (word.starts_with('-') || matches!(&*words[index - 1], "-u" | "-g"))
    };
    words.iter().enumerate().take_while(is_wrapper).count()
}
