//! Cheap tests that spare nearly all text the shell parser, which is a hundred times slower.
//!
//! They may pass harmless text, but must pass all that a check would report. So they are built from
//! the checks' own lists, and `tests.rs` compares the findings with and without them.

use std::ops::Range;
use std::sync::LazyLock;

use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use regex::bytes::{Regex, RegexBuilder};

use super::decoding::DECODERS;
use super::downloads::DOWNLOADERS;
use super::powershell;
use super::sockets::{CONNECTORS, DEVICES};
use super::uploads::{COPIERS, CREDENTIAL_PATHS, ENVIRONMENT_PRINTERS};
use crate::shell;

/// What a name in the text makes possible.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Downloads,
    Decodes,
    Copies,
    Connects,
    PowerShell,
}

struct Names {
    /// For text in lower case, because a search that ignores case cannot use SIMD.
    search: AhoCorasick,
    /// The name and role of each pattern of the search.
    patterns: Vec<(&'static str, Role)>,
}

static NAMES: LazyLock<Names> = LazyLock::new(|| {
    let lists: [(&[&str], Role); 7] = [
        (&DOWNLOADERS, Role::Downloads),
        (&DECODERS, Role::Decodes),
        (&COPIERS, Role::Copies),
        (&CONNECTORS, Role::Connects),
        (&DEVICES, Role::Connects),
        (&["s_client"], Role::Connects),
        (&powershell::CLUES, Role::PowerShell),
    ];
    let (mut needles, mut patterns) = (Vec::new(), Vec::new());
    for (names, role) in lists {
        for &name in names {
            // The search is only as fast as its shortest needle is rare, and `nc` is in many words.
            let endings: &[&str] = if name.len() > 2 { &[""] } else { &[" ", "\t", ".", "\"", "'"] };
            needles.extend(endings.iter().map(|ending| format!("{name}{ending}")));
            patterns.extend(endings.iter().map(|_| (name, role)));
        }
    }
    let mut builder = AhoCorasick::builder();
    builder.match_kind(MatchKind::LeftmostLongest).kind(Some(AhoCorasickKind::NoncontiguousNFA));
    Names { search: builder.build(needles).expect("the list is short"), patterns }
});

/// A pipe into a program that runs code, or such a program with a substitution after it.
static FEEDS_A_RUNNER: LazyLock<Regex> = LazyLock::new(|| {
    let runner = format!(r"(?:\b(?:{})\b|/dev/stdin)", shell::runner_names().collect::<Vec<_>>().join("|"));
    let line = r"(?:[^\n]|\\\r?\n)*";
    pattern(&format!(r"\|&?(?:[\s({{]|#[^\n]*)*{line}{runner}|{runner}{line}[(`]|\.\s+<\("))
});

static NAMES_CREDENTIALS: LazyLock<Regex> = LazyLock::new(|| {
    let printer = ENVIRONMENT_PRINTERS.join("|");
    pattern(&format!(
        r#"(?:^|\W){CREDENTIAL_PATHS}(?:[^\w.]|$)|\b(?:{printer})(?:[ \t\\"']|-[0p])*(?:[|)`;&#\r\n]|\d?>)"#
    ))
});

fn pattern(pattern: &str) -> Regex {
    RegexBuilder::new(pattern).unicode(false).case_insensitive(true).build().expect("the pattern is valid")
}

fn names_with_roles(text: &[u8]) -> Vec<(Range<usize>, Role)> {
    let lower_case = text.to_ascii_lowercase();
    let is_in_word = |at: usize| text.get(at).is_some_and(u8::is_ascii_alphanumeric);
    let names = NAMES.search.find_iter(&lower_case).filter_map(|found| {
        let (name, role) = NAMES.patterns[found.pattern()];
        let range = found.start()..found.start() + name.len();
        // In a string, `\ncurl` starts a line.
        let follows_escape = range.start >= 2 && text[range.start - 2] == b'\\';
        let starts_word = range.start == 0 || !is_in_word(range.start - 1) || follows_escape;
        // Many scripts call the end of a colour `$NC`.
        let is_variable = text[..range.start].ends_with(b"$");
        (name.starts_with('/') || (starts_word && !is_variable && !is_in_word(range.end))).then_some((range, role))
    });
    names.collect()
}

/// Each place that names a program of interest, in order.
pub fn names(text: &[u8]) -> Vec<Range<usize>> {
    names_with_roles(text).into_iter().map(|(range, _)| range).collect()
}

/// For a file whose commands may be escaped or in pieces, so that only their names are as written.
pub fn names_program(text: &str) -> bool {
    !names_with_roles(text.as_bytes()).is_empty()
}

/// For shell code, and for text that holds it as it is.
pub fn may_hold_hazard(code: &[u8]) -> bool {
    let named = names_with_roles(code);
    let has = |wanted: &[Role]| named.iter().any(|(_, role)| wanted.contains(role));
    has(&[Role::Connects])
        || (has(&[Role::Downloads, Role::Decodes]) && FEEDS_A_RUNNER.is_match(code))
        || (has(&[Role::Downloads, Role::Copies]) && NAMES_CREDENTIALS.is_match(code))
        || (has(&[Role::PowerShell]) && powershell::is_in(code))
}
