//! Code actions: a finding's fix, and a comment that silences it.

use std::collections::HashSet;

use lsp_types::{CodeAction, CodeActionKind, Range, TextEdit, Url, WorkspaceEdit};

use super::diagnostics::diagnostic;
use super::positions;
use crate::finding::{Edit, Fix};
use crate::report::escape;
use crate::triage::{Reported, ignores};

/// No menu is of use with more.
const MOST_FINDINGS: usize = 50;

/// For the `findings` on the lines of `range`; fixes come first.
pub fn offer(findings: &[Reported], uri: &Url, range: Range, only: Option<&[CodeActionKind]>) -> Vec<CodeAction> {
    let is_wanted = only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX));
    let lines = range.start.line as usize + 1..=range.end.line as usize + 1;
    let here = findings.iter().filter(|reported| is_wanted && lines.contains(&reported.range().0.line));
    let here: Vec<_> = here.take(MOST_FINDINGS).collect();

    let fixes = here.iter().filter_map(|reported| {
        let Some(Fix::Edits(edits)) = &reported.finding.fix else { return None };
        let title = format!("Fix: {}", escape::message(&reported.finding.message));
        Some(CodeAction { is_preferred: Some(true), ..action(title, reported, edits, uri) })
    });
    let mut seen = HashSet::new();
    let comments = here.iter().filter_map(|reported| {
        let edit =
            ignores::comment_for(&reported.finding).filter(|edit| seen.insert((edit.span, edit.text.clone())))?;
        Some(action(format!("Ignore {} on this line", reported.finding.rule.id), reported, &[edit], uri))
    });
    fixes.chain(comments).collect()
}

fn action(title: String, reported: &Reported, edits: &[Edit], uri: &Url) -> CodeAction {
    let convert = |edit: &Edit| TextEdit::new(positions::range(&reported.finding.source, edit.span), edit.text.clone());
    CodeAction {
        title,
        kind: Some(CodeActionKind::QUICKFIX),
        diagnostics: Some(vec![diagnostic(reported)]),
        edit: Some(WorkspaceEdit::new([(uri.clone(), edits.iter().map(convert).collect())].into())),
        ..CodeAction::default()
    }
}
