//! `--format github`: workflow commands that annotate a pull request.

use std::io::{self, Write};

use super::{Counts, View, escape, full_message};
use crate::finding::{Severity, counted};
use crate::triage::Triaged;

/// GitHub turns this many commands of each severity into annotations; the rest reach the log.
const ANNOTATED: usize = 10;
/// More than this would only bury the log.
const MOST_PRINTED: usize = 1000;

pub fn write(triaged: &Triaged, view: View<'_>, out: &mut dyn Write) -> io::Result<()> {
    let shown = view.worst_first(triaged);
    for reported in shown.iter().take(MOST_PRINTED) {
        let command = if reported.severity == Severity::Note { "notice" } else { reported.severity.name() };
        let (start, end) = reported.range();
        writeln!(
            out,
            "::{command} file={},line={},endLine={},col={},endColumn={},title={}::{}",
            property(&reported.path().to_string()),
            start.line,
            end.line,
            start.column,
            end.column,
            property(reported.finding.rule.id),
            data(&full_message(&reported.finding)),
        )?;
    }
    let Counts { errors, warnings, notes } = Counts::of(shown.iter().copied());
    if shown.len() > MOST_PRINTED {
        writeln!(out, "This list was cut: {} not shown.", counted(shown.len() - MOST_PRINTED, "more finding"))?;
    } else if errors.max(warnings).max(notes) > ANNOTATED {
        writeln!(
            out,
            "GitHub annotates only the first {ANNOTATED} findings of each severity; all {} are listed above.",
            shown.len()
        )?;
    }
    Ok(())
}

fn data(text: &str) -> String {
    text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")
}

fn property(text: &str) -> String {
    escape::line(&data(text)).replace(':', "%3A").replace(',', "%2C")
}
