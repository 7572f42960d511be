//! Cheap tests that spare nearly all text the shell parser, which is hundreds of times slower.
//!
//! They may pass harmless text, but must pass all that a check would report. So they are built from
//! the checks' own lists, and `tests.rs` compares the findings with and without them.

use std::ops::Range;
use std::sync::LazyLock;

use regex::bytes::{Regex, RegexBuilder};

use super::decoding::DECODERS;
use super::downloads::DOWNLOADERS;
use super::sockets::{CONNECTORS, DEVICES};
use super::uploads::{COPIERS, CREDENTIAL_PATHS, ENVIRONMENT_PRINTERS};
use super::{feeding, powershell};
use crate::needles::{Hit, Needles};

/// What a name in the text makes possible.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Downloads,
    Decodes,
    Copies,
    Connects,
    PowerShell,
}

const NAMES: [(&[&str], Role); 7] = [
    (&DOWNLOADERS, Role::Downloads),
    (&DECODERS, Role::Decodes),
    (&COPIERS, Role::Copies),
    (&CONNECTORS, Role::Connects),
    (&DEVICES, Role::Connects),
    (&["s_client"], Role::Connects),
    (&powershell::CLUES, Role::PowerShell),
];
/// `nc` is too short to be a needle by itself.
const NETCAT: (&str, [&str; 5]) = ("nc", ["nc ", "nc\t", "nc.", "nc\"", "nc'"]);

static SEARCH: LazyLock<Needles> = LazyLock::new(|| Needles::new(needles()));

static NAMES_CREDENTIALS: LazyLock<Regex> = LazyLock::new(|| {
    let printer = ENVIRONMENT_PRINTERS.join("|");
    let pattern =
        format!(r#"(?:^|\W){CREDENTIAL_PATHS}(?:[^\w.]|$)|\b(?:{printer})(?:[ \t\\"']|-[0p])*(?:[|)`;&#\r\n]|\d?>)"#);
    RegexBuilder::new(&pattern).unicode(false).case_insensitive(true).build().expect("the pattern is valid")
});

/// What a search must look for, so that [`Clues::among`] can use its hits.
pub fn needles() -> impl Iterator<Item = &'static str> {
    let names = NAMES.iter().flat_map(|(names, _)| names.iter().copied());
    names.filter(|name| *name != NETCAT.0).chain(NETCAT.1)
}

/// A place that names a program of interest.
struct Name {
    at: Range<usize>,
    role: Role,
}

/// The programs of interest that a text names.
pub struct Clues<'t> {
    text: &'t [u8],
    /// In order.
    names: Vec<Name>,
}

impl<'t> Clues<'t> {
    pub fn of(text: &'t [u8]) -> Self {
        Self::among(text, &SEARCH.find(text))
    }

    /// `hits` are those of a search of `text`, which may have had other needles too.
    pub fn among(text: &'t [u8], hits: &[Hit]) -> Self {
        Self { text, names: hits.iter().filter_map(|&hit| name_at(text, hit)).collect() }
    }

    /// In a file whose commands are escaped or in pieces, only their names are as written.
    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    pub fn places(&self) -> Vec<Range<usize>> {
        self.names.iter().map(|name| name.at.clone()).collect()
    }

    /// For shell code, and for text that holds it as it is.
    pub fn may_hold_hazard(&self) -> bool {
        self.may_hold_hazard_in(0..self.text.len())
    }

    /// The same for a part of the text.
    pub fn may_hold_hazard_in(&self, part: Range<usize>) -> bool {
        let names_before = |offset: usize| self.names.partition_point(|name| name.at.start < offset);
        let names = &self.names[names_before(part.start)..names_before(part.end)];
        let having =
            |roles: &'static [Role]| names.iter().filter(|name| roles.contains(&name.role) && self.may_be_run(name));
        let has = |roles| having(roles).next().is_some();
        let sources: Vec<usize> =
            having(&[Role::Downloads, Role::Decodes]).map(|name| name.at.start - part.start).collect();
        let code = &self.text[part];
        has(&[Role::Connects])
            || feeding::may_feed_a_runner(code, &sources)
            || (has(&[Role::Downloads, Role::Copies]) && NAMES_CREDENTIALS.is_match(code))
            || (has(&[Role::PowerShell]) && powershell::is_in(code))
    }

    /// A program's name is a word of its own, as it is not in `--key-base64`. And no command starts at a
    /// word that has only plain words between it and the `#` of a comment.
    fn may_be_run(&self, name: &Name) -> bool {
        const REACH: usize = 200;
        let (before, after) =
            (&self.text[name.at.start.saturating_sub(REACH)..name.at.start], &self.text[name.at.end..]);
        let is_program = name.role != Role::PowerShell && self.text[name.at.start] != b'/';
        let is_in_word = before.ends_with(b"-") || after.starts_with(b"-");
        !is_program || !(is_in_word || ends_in_plain_comment(before))
    }
}

fn ends_in_plain_comment(text: &[u8]) -> bool {
    let last_sign = text.iter().rposition(|byte| !byte.is_ascii_alphanumeric() && !b" ,.:-/".contains(byte));
    last_sign.is_some_and(|at| text[..=at].ends_with(b"\n#") || text[..=at].ends_with(b"  #"))
}

fn name_at(text: &[u8], Hit { start, needle }: Hit) -> Option<Name> {
    let name = if NETCAT.1.contains(&needle) { NETCAT.0 } else { needle };
    let at = start..start + name.len();
    let is_in_word = |at: usize| text.get(at).is_some_and(u8::is_ascii_alphanumeric);
    // In a string, `\ncurl` starts a line.
    let follows_escape = start >= 2 && text[start - 2] == b'\\';
    let starts_word = start == 0 || !is_in_word(start - 1) || follows_escape;
    // Many scripts call the end of a colour `$NC`.
    let is_variable = text[..start].ends_with(b"$");
    let is_whole = name.starts_with('/') || (starts_word && !is_variable && !is_in_word(at.end));
    let &(_, role) = NAMES.iter().find(|(names, _)| is_whole && names.contains(&name))?;
    Some(Name { at, role })
}
