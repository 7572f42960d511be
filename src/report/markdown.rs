//! `--format markdown`: the counts, then the findings by manifest, for a job summary.
//!
//! Backslashes do not stop GitHub from making links, mentions and emoji out of text. A code span
//! does, so everything but plain words goes into one.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::{Counts, View, changes, escape, headline, inventory};
use crate::files::RepoPath;
use crate::finding::{Severity, counted};
use crate::triage::{Reported, Triaged};

/// GitHub drops a summary of more than 1 MiB whole. This leaves room for the first and last lines.
const MOST_BYTES: usize = 1_000_000;

pub fn write(triaged: &Triaged, view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let changes = triaged.review.as_ref().map(|review| changes::markdown::section(review) + "\n").unwrap_or_default();
    writeln!(out, "## manifest-lint\n\n{changes}{}", summary(triaged, view))?;

    let shown = view.worst_first(triaged);
    let mut sections: BTreeMap<&RepoPath, String> = BTreeMap::new();
    let (mut size, mut listed) = (changes.len(), 0);
    for reported in &shown {
        let mut text = item(reported);
        if !sections.contains_key(&reported.manifest) {
            text.insert_str(0, &format!("\n### {}\n\n", path(&reported.manifest)));
        }
        size += text.len();
        if size > MOST_BYTES {
            break;
        }
        sections.entry(&reported.manifest).or_default().push_str(&text);
        listed += 1;
    }
    sections.values().try_for_each(|section| out.write_all(section.as_bytes()))?;
    if listed < shown.len() {
        let left_out = counted(shown.len() - listed, "more finding");
        writeln!(out, "\nThis report was cut to GitHub's size limit, worst findings first: {left_out} not shown.")?;
    }
    if view.inventory {
        inventory::markdown::write(&triaged.packages, MOST_BYTES.saturating_sub(size), out)?;
    }
    Ok(())
}

fn summary(triaged: &Triaged, view: View<'_>) -> String {
    if triaged.packages.is_empty() {
        return "No manifest found.".to_owned();
    }
    let Counts { errors, warnings, notes } = Counts::of(triaged.findings.iter());
    let mut summary = format!(
        "Checked {}: **{}**, {}, {}.",
        counted(triaged.packages.len(), "manifest"),
        counted(errors, "error"),
        counted(warnings, "warning"),
        counted(notes, "note"),
    );
    if triaged.suppressed > 0 {
        summary.push_str(&format!(" {} suppressed.", counted(triaged.suppressed, "finding")));
    }
    if !triaged.existing().is_empty() {
        summary
            .push_str(&format!(" {} from before the change not shown.", counted(triaged.existing().len(), "finding")));
    }
    if view.hides_notes_of(triaged) {
        summary.push_str(" `--verbose` lists notes.");
    }
    summary
}

fn item(reported: &Reported) -> String {
    let finding = &reported.finding;
    let severity = if reported.severity == Severity::Error { "**error**" } else { reported.severity.name() };
    let file =
        if *reported.path() == reported.manifest { String::new() } else { format!(" of {}", path(reported.path())) };
    let help = finding.help.as_deref().map(|help| format!("\\\n  help: {}", prose(help))).unwrap_or_default();
    let (line, message) = (reported.range().0.line, prose(&headline(finding)));
    format!("- {severity} `{}` on line {line}{file}: {message}{help}\n", finding.rule.id)
}

fn path(path: &RepoPath) -> String {
    code(&escape::line(&path.to_string()))
}

/// A message whose quotes in backticks become code spans. A value can hold backticks of its own,
/// so what stands between the quotes is not trusted either.
pub(super) fn prose(message: &str) -> String {
    let message = escape::message(message);
    let is_balanced = message.matches('`').count().is_multiple_of(2);
    let mut runs = Runs::default();
    for (index, piece) in message.split(|c| is_balanced && c == '`').enumerate() {
        match piece {
            _ if index.is_multiple_of(2) => piece.split_inclusive(' ').for_each(|word| runs.word(word)),
            "" => runs.literal("\"\""),
            _ => runs.literal(piece),
        }
    }
    runs.finish()
}

/// Markdown in the making. Code spans that touch are joined, or their fences would run together.
#[derive(Default)]
struct Runs {
    markdown: String,
    open_code: String,
}

impl Runs {
    fn word(&mut self, word: &str) {
        let rest = word.trim_start_matches(['(', '"', '\'']);
        let core = rest.trim_end_matches([' ', ')', '"', '\'', ',', '.', ';', ':', '?', '!', '…']);
        if core.chars().all(|c| c.is_alphanumeric() || matches!(c, '-' | '\'' | '/')) {
            self.plain(word);
        } else {
            self.plain(&word[..word.len() - rest.len()]);
            self.literal(core);
            self.plain(&rest[core.len()..]);
        }
    }

    fn literal(&mut self, text: &str) {
        self.open_code.push_str(text);
    }

    fn plain(&mut self, text: &str) {
        if !text.is_empty() {
            self.close_code();
            self.markdown.push_str(text);
        }
    }

    fn close_code(&mut self) {
        if !self.open_code.is_empty() {
            self.markdown.push_str(&code(&escape::defuse(std::mem::take(&mut self.open_code))));
        }
    }

    fn finish(mut self) -> String {
        self.close_code();
        self.markdown
    }
}

/// A code span around one line of text. GitHub ignores very long fences, so runs of backticks are
/// broken up and not outgrown.
pub(super) fn code(text: &str) -> String {
    if text.contains('`') || text.starts_with(' ') {
        format!("`` {} ``", text.replace("``", "`<U+0060>"))
    } else {
        format!("`{text}`")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_plain_words_stay_outside_code() {
        for (message, markdown) in [
            ("APM's key `a*b` isn't known (see `c`).", "APM's key `a*b` isn't known (see `c`)."),
            ("see www.example.com, @team or :smile:", "see `www.example.com`, `@team` or `:smile`:"),
            ("key `a` <img src=x> `b`", "key `a` `<img` `src=x>` `b`"),
            ("key `a`[x](y)`b`", "key `a[x](y`)`b`"),
            ("key `a`**b**`", "key `` `a`**b**` ``"),
            ("key `##`[x]`b`", "key `##\\[x]b`"),
            ("key `` is empty", "key `\"\"` is empty"),
            ("a ``` fence\n# b", "a `` `<U+0060>` `` `fence\\n#` b"),
        ] {
            assert_eq!(prose(message), markdown);
        }
    }
}
