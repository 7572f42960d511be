//! Front matter as its author meant it. Where the YAML does not parse, the values at fault are
//! quoted one by one, so that every syntax error is found and the keys can still be checked.

use super::fences::{self, Line};
use super::repair::{expand_tabs, quoted, unquoted};
use super::yaml;
use crate::files::Span;
use crate::finding::Edit;
use crate::tree::{Dialect, Node, ParseError};

/// Each attempt costs another parse.
const MOST_FAULTS: usize = 20;
const LARGEST_RETRIED: usize = 65_536;
/// A parser often stumbles only on the entry after the one at fault.
const ENTRIES_TRIED: usize = 2;

/// Keys whose value is text, even if it starts with a bracket.
const TEXT_KEYS: [&str; 5] = ["name", "description", "when_to_use", "argument-hint", "compatibility"];

pub struct Outline {
    /// `None` if quoting does not make it parse.
    pub root: Option<Node>,
    pub faults: Vec<SyntaxFault>,
}

pub struct SyntaxFault {
    pub error: ParseError,
    /// The text that it is about.
    pub extent: Span,
    /// Quotes that cure it, where the value is plainly meant as text.
    pub quotes: Option<Edit>,
    /// False if only some libraries find fault with it.
    pub is_shared: bool,
}

/// Edits after which the parser gets further.
struct Cure {
    edits: Vec<Edit>,
    is_plainly_right: bool,
}

pub fn read(file: &str, part: Span) -> Outline {
    let parse = |edits: &[Edit]| yaml::parse_edited(file, part, edits, |text| yaml::parse_as(Dialect::Core, text));
    let lines: Vec<Line<'_>> = fences::lines(file, part).collect();
    let mut edits: Vec<Edit> = Vec::new();
    let mut faults = Vec::new();
    let mut parsed = parse(&edits);
    loop {
        let error = match parsed {
            Ok(root) => return Outline { root: Some(root), faults },
            Err(error) => error,
        };
        let may_retry = faults.len() < MOST_FAULTS && part.range().len() <= LARGEST_RETRIED && !error.past_limit;
        let cures = if may_retry { cures(file, &lines, error.span.start) } else { Vec::new() };
        let attempt = cures.into_iter().find_map(|cure| {
            let all = combined(&edits, &cure.edits)?;
            let outcome = parse(&all);
            let cured_up_to = cure.edits.first()?.span.end.max(error.span.start);
            let gets_further = outcome.as_ref().err().is_none_or(|next| next.span.start > cured_up_to);
            gets_further.then_some((cure, all, outcome))
        });
        let Some((cure, all, outcome)) = attempt else {
            faults.push(SyntaxFault {
                extent: (error.span.start..part.end).into(),
                error,
                quotes: None,
                is_shared: true,
            });
            return Outline { root: None, faults };
        };
        let first = cure.edits[0].clone();
        let extent = (first.span.start.min(error.span.start)..first.span.end.max(error.span.end)).into();
        faults.push(SyntaxFault { error, extent, quotes: cure.is_plainly_right.then_some(first), is_shared: true });
        edits = all;
        parsed = outcome;
    }
}

/// Both lists in the order of the file, or `None` if two edits overlap.
fn combined(old: &[Edit], new: &[Edit]) -> Option<Vec<Edit>> {
    let mut all = [old, new].concat();
    all.sort_by_key(|edit| edit.span);
    all.windows(2).all(|pair| pair[0].span.end <= pair[1].span.start).then_some(all)
}

/// What may cure an error at the offset `at`, the likeliest first.
fn cures(file: &str, lines: &[Line<'_>], at: usize) -> Vec<Cure> {
    let index = lines.partition_point(|line| line.start <= at).saturating_sub(1);
    if lines[index].text.starts_with('\t') {
        return vec![Cure { edits: lines.iter().copied().filter_map(expand_tabs).collect(), is_plainly_right: false }];
    }
    (0..=index).rev().filter_map(|start| quote_entry(file, &lines[start..])).take(ENTRIES_TRIED).collect()
}

/// Quotes the value of the `key: value` or `- value` on the first of `lines`, with the lines that
/// continue it.
fn quote_entry(file: &str, lines: &[Line<'_>]) -> Option<Cure> {
    let (&first, below) = lines.split_first()?;
    let item = first.text.trim_start().strip_prefix("- ");
    let entry = item.unwrap_or(first.text).trim_start();
    let (key, rest) = match entry.split_once(": ").filter(|(key, _)| is_key(key)) {
        Some(pair) => pair,
        None => ("", item?),
    };
    let column = if key.is_empty() { first.indentation() } else { first.text.len() - entry.len() };
    let continued: Vec<&Line<'_>> = below
        .iter()
        .take_while(|line| line.is_blank() || line.indentation() > column)
        .filter(|line| !line.is_blank())
        .collect();
    let start = Some(first.trimmed_span_of(rest)).filter(|span| !span.is_empty())?;
    let end = continued.last().map_or(start.end, |last| last.trimmed_span_of(last.text).end);
    let written = &file[start.start..end];

    let may_be_structure =
        continued.iter().any(|line| is_lower_case_entry(line.text) || line.text.trim().starts_with('#'));
    let is_text = match unquoted(written) {
        // With escapes in it, or as two strings, it is unclear which quotes belong to the text.
        Some(inner) => !["\\\"", "\\'", "''", "\\n", "\\\\", "\", \"", "', '"].iter().any(|part| inner.contains(part)),
        None if written.starts_with(['[', '{']) => TEXT_KEYS.contains(&key),
        None => !written.starts_with(['"', '\'', '|', '>']) && !written.starts_with("- "),
    };
    let edit = Edit { span: (start.start..end).into(), text: quoted(unquoted(written).unwrap_or(written)) };
    Some(Cure { edits: vec![edit], is_plainly_right: is_text && !may_be_structure })
}

fn is_key(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '-' | '.'))
}

/// Such a line is more likely a key that is wrongly indented than a sentence.
fn is_lower_case_entry(line: &str) -> bool {
    line.trim_start().split_once(':').is_some_and(|(key, _)| is_key(key) && !key.starts_with(char::is_uppercase))
}
