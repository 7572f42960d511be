//! A script as a list of simple commands, each of which knows where its output goes.

use std::collections::HashSet;
use std::ops::{Deref, Range};

use super::code::{self, Code};
use super::parser::{self, PIECE_LIMIT};
use super::programs::{self, program_name, without_wrappers};

/// The longest chain of pipes and substitutions that is followed.
const LONGEST_CHAIN: usize = 32;

#[derive(Default)]
pub struct Script<'a> {
    pub(super) commands: Vec<Command<'a>>,
    pub(super) variables_read: Vec<Word<'a>>,
    /// Each variable that is set, and the offset from which it has that value.
    pub(super) variables_set: Vec<(Word<'a>, usize)>,
}

#[derive(Default)]
pub struct Command<'a> {
    pub words: Vec<Word<'a>>,
    pub redirects: Vec<Redirect<'a>>,
    /// The command of the script that gets this one's output, and how.
    pub(super) reader: Option<(usize, Via)>,
}

/// A word as it is written, without the quotes around it.
#[derive(Clone, Copy, Debug)]
pub struct Word<'a> {
    pub text: &'a str,
    /// Its offset in the text that was parsed.
    pub start: usize,
}

pub struct Redirect<'a> {
    /// Such as `<`, `>>` or `>&`. The target of `<<` is the here-document's text.
    pub operator: &'static str,
    /// The number before the operator.
    pub descriptor: Option<Word<'a>>,
    pub target: Word<'a>,
}

/// How the output of one command reaches another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    /// On standard input: through a pipe, `< <( )` or `<<< "$( )"`.
    Input,
    /// As text in the word with this index: `$( )` or backticks.
    Text(usize),
    /// As a file that the word with this index names: `<( )`.
    File(usize),
}

impl<'a> Script<'a> {
    pub fn parse(text: &'a str) -> Self {
        let pieces = code::pieces(text.as_bytes(), PIECE_LIMIT);
        Self::parse_parts(text, pieces.into_iter().map(|piece| Code::verbatim(text, piece)))
    }

    /// The commands of `parts`, which are taken from `text`.
    pub fn parse_parts(text: &'a str, parts: impl IntoIterator<Item = Code>) -> Self {
        let mut script = Self::default();
        for part in parts {
            parser::add_commands(&mut script, text, part, 0);
        }
        script
    }

    pub fn commands(&self) -> &[Command<'a>] {
        &self.commands
    }

    /// The command that gets the output of `command`, then the one that gets its output, and so on.
    pub fn downstream(&self, command: &Command<'a>) -> impl Iterator<Item = (&Command<'a>, Via)> {
        let readers = std::iter::successors(command.reader, |(index, _)| self.commands[*index].reader);
        readers.take(LONGEST_CHAIN).map(|(index, via)| (&self.commands[index], via))
    }

    /// Whether a later command runs the output of `command` as code.
    pub fn runs_output_of(&self, command: &Command<'a>) -> bool {
        for (reader, via) in self.downstream(command) {
            if reader.runs(via) {
                return true;
            }
            // An argument, such as a URL, is not passed on unless it is printed.
            if matches!(via, Via::Text(_)) && !matches!(reader.program(), "echo" | "printf") {
                break;
            }
        }
        false
    }

    /// The first use of each variable that must come from the environment.
    pub(super) fn inherited_variables(&self) -> impl Iterator<Item = Word<'a>> + use<'a> {
        let mut read = self.variables_read.clone();
        read.sort_by_key(|name| name.start);
        let mut set = self.variables_set.clone();
        set.sort_by_key(|(_, from)| *from);
        let mut set = set.into_iter().peekable();
        let mut known = HashSet::new();
        read.into_iter().filter(move |name| {
            while let Some((earlier, _)) = set.next_if(|(_, from)| *from <= name.start) {
                known.insert(earlier.text);
            }
            known.insert(name.text)
        })
    }
}

impl<'a> Command<'a> {
    /// The program and its arguments, after any `sudo`, `env` or the like.
    pub fn invocation(&self) -> &[Word<'a>] {
        without_wrappers(&self.words)
    }

    /// The program's name without its folder; empty if there is no program.
    pub fn program(&self) -> &'a str {
        self.invocation().first().map_or("", |word| program_name(word.text))
    }

    /// In any letter case, as on Windows and macOS.
    pub fn is_one_of(&self, programs: &[&str]) -> bool {
        let program = self.program();
        programs.iter().any(|name| program.eq_ignore_ascii_case(name))
    }

    /// Alone or among others, as `-i` is in `-li`.
    pub fn has_short_option(&self, letter: char) -> bool {
        let mut groups = self.arguments().iter().filter_map(|word| word.strip_prefix('-'));
        groups.any(|letters| !letters.starts_with('-') && letters.contains(letter))
    }

    pub fn arguments(&self) -> &[Word<'a>] {
        self.invocation().get(1..).unwrap_or_default()
    }

    /// Whether what reaches this command `via` that way is run as code, rather than read as data.
    pub fn runs(&self, via: Via) -> bool {
        let program = self.words.len() - self.invocation().len();
        match via {
            // A here-document takes the place of a pipe.
            Via::Input if self.redirects.iter().any(|redirect| redirect.operator == "<<") => false,
            Via::Input => programs::runs_input(self.invocation()),
            Via::Text(index) => index > program && programs::runs_text(self.invocation(), index - program),
            Via::File(index) => index > program && programs::runs_file(self.invocation(), index - program),
        }
    }
}

impl Word<'_> {
    pub fn range(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }
}

impl Deref for Word<'_> {
    type Target = str;

    fn deref(&self) -> &str {
        self.text
    }
}
