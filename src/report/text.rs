//! `--format text`: each finding with the line at fault, then a one-line summary. A long report
//! also counts its findings by rule.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};
use rayon::prelude::*;

use super::{Counts, View, changes, escape, inventory};
use crate::check::front_matter;
use crate::files::{Position, Source, Span};
use crate::finding::{Related, Severity, counted};
use crate::shape::MISSING_KEY;
use crate::triage::{Fixed, Reported, Triaged};

/// Bytes shown on either side of a span, and of the span itself.
const CONTEXT: usize = 60;
const LONGEST_SPAN: usize = 100;
/// How much is shown of front matter that lacks a key.
const FRONT_MATTER_LINES: usize = 8;
/// From this many findings on, a report no longer fits on a screen or two.
const LONG_REPORT: usize = 10;
/// How many findings are rendered, on all threads, before they are written.
const BATCH: usize = 1024;

pub fn write(triaged: &Triaged, view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let renderer = if view.color { Renderer::styled() } else { Renderer::plain() }.term_width(usize::from(u16::MAX));
    let is_shown = |reported: &&Reported| match view.quiet {
        true => reported.severity == Severity::Error || view.fail_on.is_met_by(reported.severity),
        false => view.shows(reported),
    };
    if let Some(review) = triaged.review.as_ref().filter(|_| !view.quiet) {
        changes::text::write(review, view, out)?;
    }
    if view.inventory {
        inventory::text::write(&triaged.packages, view, out)?;
    }
    let shown: Vec<&Reported> = triaged.findings.iter().filter(is_shown).collect();
    for batch in shown.chunks(BATCH) {
        let rendered: Vec<String> =
            batch.par_iter().map(|reported| escape::defuse(render(reported, view, &renderer))).collect();
        rendered.iter().try_for_each(|text| writeln!(out, "{text}\n"))?;
    }
    if view.quiet || triaged.packages.is_empty() {
        return Ok(());
    }
    for Fixed { path, line, rule, message } in &triaged.fixed {
        let text = format!("fixed[{rule}]: {}:{line}: {}", view.relative(path), escape::message(message));
        writeln!(out, "{}", escape::defuse(text))?;
    }
    if shown.len() >= LONG_REPORT {
        write_counts_by_rule(&shown, out)?;
    }
    writeln!(out, "{}", summary(triaged, view))
}

/// Errors come first, and within a severity the most frequent rule.
fn write_counts_by_rule(shown: &[&Reported], out: &mut dyn Write) -> io::Result<()> {
    let mut counts: BTreeMap<(Severity, &str), usize> = BTreeMap::new();
    for reported in shown {
        *counts.entry((reported.severity, reported.finding.rule.id)).or_default() += 1;
    }
    let mut rows: Vec<_> = counts.into_iter().collect();
    rows.sort_by_key(|&((severity, _), count)| Reverse((severity, count)));

    let width = shown.len().to_string().len();
    writeln!(out, "Findings by rule:")?;
    for ((severity, rule), count) in rows {
        writeln!(out, "  {count:>width$}  {:7}  {rule}", severity.name())?;
    }
    writeln!(out, "Run `manifest-lint explain RULE` to see why a rule matters and how to fix its findings.\n")
}

fn render(reported: &Reported, view: View<'_>, renderer: &Renderer) -> String {
    let finding = &reported.finding;
    let level = match reported.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    // The renderer counts a column in the excerpt: each place as it will write it, and as it is.
    let mut places = Vec::new();
    let mut place = |source: &Source, span: Span, label: Option<&str>| -> Element<'static> {
        let (path, Position { line, column }) = (view.relative(&source.path), source.position(span.start));
        if span == Span::FILE {
            if let Some(text) = front_matter_excerpt(source).filter(|_| finding.rule.id == MISSING_KEY.id) {
                let whole = AnnotationKind::Visible.span(0..text.len());
                return Snippet::source(text)
                    .path(path)
                    .annotation(AnnotationKind::Primary.span(0..3))
                    .annotation(whole)
                    .into();
            }
            return Origin::path(path).line(line).char_column(column).into();
        }
        let (text, marked) = excerpt(source, span);
        let in_excerpt = text[..marked.start].chars().count() + 1;
        if in_excerpt != column {
            places.push((format!("{path}:{line}:{in_excerpt}\n"), format!("{path}:{line}:{column}\n")));
        }
        let annotation = AnnotationKind::Primary.span(marked).label(label.map(escape::message));
        Snippet::source(text).path(path).line_start(line).annotation(annotation).into()
    };

    let title = level.primary_title(escape::message(&finding.message)).id(finding.rule.id);
    let help = finding.help.as_deref().map(|help| Level::HELP.message(escape::message(help)));
    let mut groups = vec![title.element(place(&finding.source, finding.span, finding.label.as_deref())).elements(help)];
    // As groups of their own: a second place in one group starts its line with `::`, like a runner's command.
    groups.extend(finding.related.iter().map(|Related { source, span, label }| {
        Level::NOTE.secondary_title(escape::message(label)).element(place(source, *span, None))
    }));
    places.iter().fold(renderer.render(&groups), |text, (written, true_place)| text.replacen(written, true_place, 1))
}

/// The first lines of the front matter with its fences, safe to print.
fn front_matter_excerpt(source: &Source) -> Option<String> {
    let end = front_matter::span(source).filter(|_| source.text.starts_with("---"))?.end;
    let lines = source.lines().take_while(|(line, _)| line.start <= end).take(FRONT_MATTER_LINES);
    Some(lines.map(|(line, _)| excerpt(source, Span::at(line.start, 0)).0).collect::<Vec<_>>().join("\n"))
}

/// The part of the line around `span`, safe to print, and where the span is in it.
fn excerpt(source: &Source, span: Span) -> (String, Range<usize>) {
    let (text, line) = (source.shown(), source.line_at(span.start));
    let end = text.floor_char_boundary(span.end.min(span.start + LONGEST_SPAN));
    let from = text.ceil_char_boundary(span.start.saturating_sub(CONTEXT)).max(line.start);
    let to = text.floor_char_boundary(end + CONTEXT).min(line.end);
    let safe = |range: Range<usize>| escape::line(&text[range].replace('\t', "    "));
    let ellipsis = |is_cut: bool| if is_cut { "…" } else { "" };

    let before = format!("{}{}", ellipsis(from > line.start), safe(from..span.start));
    let marked = safe(span.start..end);
    (format!("{before}{marked}{}{}", safe(end..to), ellipsis(to < line.end)), before.len()..before.len() + marked.len())
}

fn summary(triaged: &Triaged, view: View<'_>) -> String {
    let Counts { errors, warnings, notes } = Counts::of(triaged.findings.iter());
    let mut parts: Vec<_> = [(errors, "error"), (warnings, "warning"), (notes, "note")]
        .into_iter()
        .filter(|&(count, _)| count > 0)
        .map(|(count, noun)| counted(count, noun))
        .collect();
    match parts.last_mut() {
        None if triaged.review.is_some() => parts.push("no new findings".to_owned()),
        None => parts.push("no findings".to_owned()),
        Some(last) if view.hides_notes_of(triaged) => last.push_str(" (--verbose shows notes)"),
        Some(_) => {}
    }
    let count_if_any = |count: usize, what: &str| (count > 0).then(|| format!("{count} {what}"));
    parts.extend(count_if_any(triaged.suppressed, "suppressed"));
    parts.extend(count_if_any(triaged.existing().len(), "from before the change"));
    let stale = triaged.stale.unwrap_or_default();
    let extras = [
        count_if_any(triaged.fixed.len(), "fixed"),
        count_if_any(
            triaged.findings.iter().filter(|reported| reported.finding.fix.is_some()).count(),
            "fixable with --fix",
        ),
        count_if_any(
            stale,
            if stale == 1 { "baseline entry no longer matches" } else { "baseline entries no longer match" },
        ),
    ];
    let extras: String = extras.into_iter().flatten().map(|extra| format!("; {extra}")).collect();
    format!("Checked {}: {}{extras}.", counted(triaged.packages.len(), "manifest"), parts.join(", "))
}
