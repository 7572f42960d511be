//! Runs a part of a check in a scope that sees what it reports, so that no kind needs to read or
//! edit findings.

use super::Context;
use crate::finding::{Basis, Finding};

/// The bases of the findings that some code reported.
pub struct Tally(Vec<Basis>);

impl Tally {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, basis: Basis) -> bool {
        self.0.contains(&basis)
    }

    pub fn is_refused(&self) -> bool {
        self.has(Basis::Refused)
    }
}

impl Context<'_> {
    /// Runs `check`, and also returns what it reported.
    pub fn tally<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Tally) {
        let start = self.findings.len();
        let result = check(self);
        (result, Tally(self.findings[start..].iter().map(|finding| finding.basis).collect()))
    }

    /// Runs `check` on something that the tool can fail on without refusing the whole package. What
    /// would be a refusal gets `basis`, and `consequence` follows its message: "Codex drops this entry".
    pub fn with_consequence<T>(&mut self, basis: Basis, consequence: &str, check: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.findings.len();
        let result = check(self);
        for finding in self.findings[start..].iter_mut().filter(|finding| finding.basis == Basis::Refused) {
            finding.basis = basis;
            if !consequence.is_empty() {
                finding.message = format!("{}; {consequence}", finding.message);
            }
        }
        result
    }

    /// Runs `check` without reporting its refusals, and returns the first of them. This is for a
    /// caller that reports one finding in place of them all.
    pub fn first_refusal<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Option<Finding>) {
        let start = self.findings.len();
        let result = check(self);
        let refusals: Vec<Finding> =
            self.findings.extract_if(start.., |finding| finding.basis == Basis::Refused).collect();
        (result, refusals.into_iter().next())
    }
}
