//! What a package declares that it does. A fact is no proof of what its code does.

use super::{Dependency, Origin};
use crate::files::RepoPath;
use crate::tree::StrBuf;

#[derive(Clone, Debug)]
pub enum Fact {
    /// It starts a program on the user's machine.
    Runs {
        /// The command line as reports show it, with secrets masked.
        line: String,
        /// What starts it, such as "MCP server notes".
        when: String,
        /// The command as it is written. Reports never print this.
        command: Command,
    },
    /// It connects to a host.
    Reaches {
        host: String,
        /// The URL's scheme if this is a declared endpoint, and not a bare host or part of a command.
        scheme: Option<String>,
    },
    /// It reads the variable, secret or user setting of this name.
    Reads(String),
    /// It gives a variable or a header a value. Only the check for secrets reads this.
    Sets { name: String, value: StrBuf },
    /// It asks for this tool or permission.
    MayUse(String),
    /// It pulls in another package.
    Needs(Dependency),
    /// The package with this root is a part of it.
    Holds(RepoPath),
}

#[derive(Clone, Debug)]
pub enum Command {
    /// A line, or a whole script, that a shell reads.
    Shell(StrBuf),
    /// A program and its arguments, started without a shell.
    Words(Vec<StrBuf>),
}

impl Fact {
    pub fn runs(command: Command, when: String) -> Self {
        Self::Runs { line: command.to_line(), when, command }
    }

    pub(super) fn shown_texts(&mut self) -> Vec<&mut String> {
        match self {
            Self::Runs { line, when, .. } => vec![line, when],
            Self::Reaches { host: text, .. } | Self::Reads(text) | Self::MayUse(text) => vec![text],
            Self::Needs(Dependency { name, pin, origin }) => {
                let mut texts = vec![name];
                texts.extend(pin);
                if let Origin::Git { reference } = origin {
                    texts.extend(reference);
                }
                texts
            }
            Self::Sets { .. } | Self::Holds(_) => Vec::new(),
        }
    }
}

impl Command {
    /// The command as one would type it.
    fn to_line(&self) -> String {
        match self {
            Self::Shell(line) => line.as_str().trim().to_owned(),
            Self::Words(words) => words.iter().map(|word| quoted(&word.as_str())).collect::<Vec<_>>().join(" "),
        }
    }
}

/// Quotes a word only where a reader could not otherwise tell where it ends.
fn quoted(word: &str) -> String {
    if word.is_empty() || word.contains(|c: char| c.is_whitespace() || c == '\'') {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else {
        word.to_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_words_that_could_be_misread_are_quoted() {
        assert_eq!(quoted("--port=${PORT}"), "--port=${PORT}");
        assert_eq!(quoted(""), "''");
        assert_eq!(quoted("it's here"), r"'it'\''s here'");
    }
}
