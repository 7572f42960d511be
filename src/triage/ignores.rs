//! `manifest-lint: ignore[rule, rule] reason`, and `ignore-file[…]`. The form is kept for good.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::comments::{self, Language};
use crate::check::{IGNORE_MARKER, front_matter};
use crate::files::{Source, Span};
use crate::finding::{Edit, Finding, Rule, rule};
use crate::safety;
use crate::text::indentation;
use crate::tree::{self, Dialect, Str};

rule! {
    /// The finding is gone, or was never on this line. Left in place, the comment would hide a future finding.
    UNUSED_IGNORE = "ignore/unused-comment", Advice, "An ignore comment is unused",
    bad: "license: MIT # manifest-lint: ignore[apm/unknown-license]",
    good: "license: Ours # manifest-lint: ignore[apm/unknown-license] internal package";

    /// A comment names, in square brackets, the ids that `manifest-lint rules` lists, or a whole
    /// `group/*`. There is no form that silences everything.
    INVALID_IGNORE = "ignore/invalid-comment", Suspect, "An ignore comment is malformed or names an unknown rule",
    bad: "license: Ours # manifest-lint: ignore[apm/unknown-licence]",
    good: "license: Ours # manifest-lint: ignore[apm/unknown-license]";
}

/// The line under which whole-file comments are filed.
const EVERY_LINE: usize = 0;

/// The ignore comments of one file.
pub struct Ignores {
    source: Arc<Source>,
    /// A line and a rule id or `group/*`, with where that is written.
    by_line: HashMap<(usize, String), Span>,
    /// The first and last line of each value or code block that a comment covers.
    values: BTreeMap<usize, usize>,
    /// The first and last line of each Markdown code block.
    code_blocks: BTreeMap<usize, usize>,
    written: Vec<Span>,
    used: HashSet<Span>,
    invalid: Vec<Finding>,
}

impl Ignores {
    pub fn read(source: &Arc<Source>) -> Self {
        let mut ignores = Self {
            source: Arc::clone(source),
            by_line: HashMap::new(),
            values: BTreeMap::new(),
            code_blocks: comments::code_blocks(source),
            written: Vec::new(),
            used: HashSet::new(),
            invalid: Vec::new(),
        };
        // From the last, so that a run of comment lines knows the line of code below it.
        let mut below: Option<(usize, usize)> = None;
        for comment in comments::find(source).into_iter().rev() {
            let (line, number) = (source.line_at(comment.start), source.position(comment.start).line);
            let mut target = number;
            if source.slice(line.start..comment.start).trim().is_empty()
                && source.slice(comment.end..line.end).trim().is_empty()
            {
                target = below.filter(|&(next, _)| next == number + 1).map_or(number + 1, |(_, target)| target);
                below = Some((number, target));
            }
            ignores.take(comment, number, target);
        }
        ignores
    }

    fn take(&mut self, comment: Span, own_line: usize, target: usize) {
        let source = Arc::clone(&self.source);
        let text = source.slice(comment);
        // It opens the comment, or follows another comment's text on the same line.
        let is_opening =
            |&(at, _): &(usize, &str)| ["#", "//", "<!--"].iter().any(|opener| text[..at].trim_end().ends_with(opener));
        let span_of = |part: &str| Str::verbatim(text, comment.start).part(part).span;
        let after_markers: Vec<&str> = text
            .match_indices(IGNORE_MARKER)
            .filter(is_opening)
            .map(|(at, _)| &text[at + IGNORE_MARKER.len()..])
            .collect();
        let Some(directive) = after_markers.iter().find_map(|rest| rest.strip_prefix(':')).map(str::trim_start) else {
            if let Some(rest) = after_markers.iter().find(|rest| is_directive_without_colon(rest)) {
                let message = "this ignore comment has no effect".to_owned();
                self.invalid
                    .push_mut(Finding::new(&INVALID_IGNORE, &source, span_of(rest.trim_start()), message))
                    .help("put a colon right after the name: `manifest-lint: ignore[RULE]`");
            }
            return;
        };

        let parts = directive.split_once('[').and_then(|(verb, rest)| Some((verb.trim_end(), rest.split_once(']')?.0)));
        let (lines, selectors): (Vec<usize>, _) = match parts.filter(|(_, selectors)| !selectors.trim().is_empty()) {
            Some(("ignore-file", selectors)) => (vec![EVERY_LINE], selectors),
            Some(("ignore", selectors)) => {
                let block = self.code_blocks.get(&first_filled_line(&source, target)).filter(|_| target > own_line);
                self.values
                    .entry(target)
                    .or_insert_with(|| block.copied().unwrap_or_else(|| last_line_of_value(&source, target)));
                (vec![target, own_line, target.min(own_line + 1)], selectors)
            }
            _ if directive.starts_with("ignore") || directive.starts_with("disable") || parts.is_some() => {
                let mut finding = Finding::new(
                    &INVALID_IGNORE,
                    &source,
                    span_of(directive),
                    "this ignore comment has no effect".to_owned(),
                );
                finding.help("write `ignore[RULE]` or `ignore-file[RULE]`");
                return self.invalid.push(finding);
            }
            _ => return,
        };
        let mut seen = HashSet::new();
        for selector in
            selectors.split(',').map(str::trim).filter(|selector| !selector.is_empty() && seen.insert(*selector))
        {
            if let Some(help) = Rule::misnamed(selector) {
                self.invalid
                    .push_mut(Finding::new(
                        &INVALID_IGNORE,
                        &source,
                        span_of(selector),
                        format!("there is no rule `{selector}`"),
                    ))
                    .help(help);
            } else {
                self.written.push(span_of(selector));
                self.by_line.extend(lines.iter().map(|&line| ((line, selector.to_owned()), span_of(selector))));
            }
        }
    }

    /// Whether a comment silences `finding`, which is in this file.
    pub fn silences(&mut self, finding: &Finding) -> bool {
        let comments = self.comments_on(finding);
        self.used.extend(&comments);
        !comments.is_empty()
    }

    /// Where the comments that silence `finding` name its rule.
    pub fn comments_on(&self, finding: &Finding) -> Vec<Span> {
        self.comments_at(self.source.position(finding.span.start).line, finding.rule)
    }

    fn comments_at(&self, line: usize, rule: &Rule) -> Vec<Span> {
        let value = self.values.range(..=line).next_back().filter(|&(_, &last)| line <= last);
        let lines = [line, value.map_or(line, |(&first, _)| first), EVERY_LINE];
        let keys = lines.into_iter().flat_map(|line| selectors_of(rule).map(|selector| (line, selector)));
        keys.filter_map(|key| self.by_line.get(&key).copied()).collect()
    }

    /// For a finding in another version of this file: whether this version has its line and silences it there.
    pub fn would_silence_same_line(&self, finding: &Finding) -> bool {
        let text = finding.source.slice(finding.source.line_at(finding.span.start)).trim();
        let same_lines = self.source.lines().zip(1..).filter(|((_, line), _)| line.trim() == text);
        let mut numbers = std::iter::once(EVERY_LINE).chain(same_lines.map(|(_, number)| number));
        numbers.any(|number| !self.comments_at(number, finding.rule).is_empty())
    }

    /// Whether more comments name `rule` than in the `older` version of this file, or one now covers all of it.
    pub fn has_more_comments_than(&self, older: &Self, rule: &Rule) -> bool {
        let selectors = selectors_of(rule);
        let count = |file: &Self| {
            file.written.iter().filter(|span| selectors.iter().any(|each| each == file.source.slice(**span))).count()
        };
        let covers_all = |file: &Self| !file.comments_at(EVERY_LINE, rule).is_empty();
        count(self) > count(older) || (covers_all(self) && !covers_all(older))
    }

    /// Faults of the comments themselves. Which are unused is known only if the rules all ran.
    pub fn faults(&mut self, rules_ran: bool) -> Vec<Finding> {
        let mut faults = std::mem::take(&mut self.invalid);
        // These findings are made later, or only under `--since`.
        let is_judged =
            |span: Span| !["ignore/", "change/"].iter().any(|group| self.source.slice(span).starts_with(group));
        for &span in self.written.iter().filter(|span| rules_ran && !self.used.contains(span) && is_judged(**span)) {
            let message = format!("there is no `{}` finding here to silence", self.source.slice(span));
            faults
                .push_mut(Finding::new(&UNUSED_IGNORE, &self.source, span, message))
                .help("take it out of the comment");
        }
        safety::hide_secrets(&mut faults);
        faults
    }
}

/// The two ways in which a comment can name `rule`.
fn selectors_of(rule: &Rule) -> [String; 2] {
    [rule.id.to_owned(), format!("{}/*", rule.group())]
}

/// `rest` follows the tool's name in a comment. Prose such as "manifest-lint ignores this" is no directive.
fn is_directive_without_colon(rest: &str) -> bool {
    let verb = rest.trim_start_matches([' ', '\t', '-', ':']).split_once('[').map(|(verb, _)| verb.trim_end());
    matches!(verb, Some("ignore" | "ignore-file" | "disable"))
}

/// Line `number`, or the one after it if it is blank: formatters put a blank line above a code block.
fn first_filled_line(source: &Source, number: usize) -> usize {
    if source.slice(source.line(number)).trim().is_empty() { number + 1 } else { number }
}

/// The last line of the YAML value that starts on line `number`. No comment can stand inside such a
/// value, so one on its first line covers it all.
///
/// This goes by indentation and not by the tree, because comments must also work in a file that does
/// not parse, and in front matter.
fn last_line_of_value(source: &Source, number: usize) -> usize {
    let text_of = |number: usize| source.slice(source.line(number));
    let code = text_of(number).split(" #").next().unwrap_or_default().trim_end();
    let may_continue = match Language::of(source) {
        Language::Slashes => false,
        // After a bare key or dash come entries, and each can have a comment of its own.
        Language::Yaml => opens_block_scalar(code) || !code.ends_with([':', '-']),
        _ => opens_block_scalar(code),
    };
    if !may_continue {
        return number;
    }
    let column = column_of_key(code);
    let is_inside = |&next: &usize| {
        let is_in_file = source.line(next).start < source.text.len();
        is_in_file && (text_of(next).trim().is_empty() || indentation(text_of(next)).len() > column)
    };
    (number + 1..).take_while(is_inside).last().unwrap_or(number)
}

/// Whether the line ends in `|` or `>`, with any indicators such as `|2-`.
fn opens_block_scalar(code: &str) -> bool {
    let header = without_block_indicators(code);
    header.ends_with(" |") || header.ends_with(" >")
}

fn without_block_indicators(code: &str) -> &str {
    code.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-' || c == '+')
}

/// In `- key: value` the key stands after the dash, and so do the keys below it.
fn column_of_key(code: &str) -> usize {
    let code = without_block_indicators(code);
    let is_key_in_item = code.contains(": ") && code.trim_start().starts_with("- ");
    if is_key_in_item { code.len() - code.trim_start_matches([' ', '-']).len() } else { indentation(code).len() }
}

/// A comment that silences `finding`, if its file can have one there.
pub fn comment_for(finding: &Finding) -> Option<Edit> {
    let source = &finding.source;
    let header = front_matter::span(source).filter(|_| Language::of(source) == Language::Markdown);
    let language = if header.is_some_and(|header| finding.span.start < header.end) {
        Language::Yaml
    } else {
        Language::of(source)
    };
    let (open, close) = language.delimiters()?;
    let mut line = source.line_at(finding.span.start);
    let number = source.position(finding.span.start).line;
    if let Some((&first, _)) =
        comments::code_blocks(source).range(..=number).next_back().filter(|(_, last)| number <= **last)
    {
        line = source.line(first);
    }
    let mut verb = "ignore";
    // A comment above the first line would stop that from opening front matter or naming a shell.
    if (number == 1 && header.is_some()) || (finding.span == Span::FILE && source.text.starts_with("#!")) {
        (line, verb) = (source.line(2), "ignore-file");
    } else if let Ok(document) =
        tree::parse_embedded_yaml(&source.text, header.unwrap_or(Span::at(0, source.text.len())), Dialect::Core)
        && language == Language::Yaml
    {
        // Inside a string of several lines a comment would be text; it goes above the string.
        document.root.walk(&mut |entry, node| {
            if node.as_str().is_some()
                && node.span.range().contains(&finding.span.start)
                && (node.span.start < line.start || source.slice(node).contains('\n'))
            {
                line = source.line_at(entry.map_or(node.span, |entry| entry.key.span).start);
            }
        });
    }
    let indentation = indentation(source.slice(line));
    Some(Edit {
        span: Span::at(line.start, 0),
        text: format!("{indentation}{open} {IGNORE_MARKER}: {verb}[{}]{close}{}", finding.rule.id, source.newline()),
    })
}
