//! `rules` and `explain`.

use std::io::{self, Write};

use anyhow::{Result, bail};
use serde_json::json;

use super::args::ListFormat;
use crate::finding::Rule;
use crate::finding::manual;
use crate::kinds::Kind;
use crate::report::escape;

pub fn list(format: ListFormat, kind: Option<&Kind>, out: &mut dyn Write) -> io::Result<()> {
    let mut rules = Rule::all();
    rules.retain(|rule| kind.is_none_or(|kind| kind.may_report(rule)));
    match format {
        ListFormat::Text => {
            let width = rules.iter().map(|rule| rule.id.len()).max().unwrap_or_default();
            rules.iter().try_for_each(|rule| {
                writeln!(out, "{:width$}  {:7}  {}", rule.id, rule.basis.severity(false).name(), rule.summary)
            })
        }
        ListFormat::Json => {
            let describe = |rule: &&Rule| {
                json!({
                    "id": rule.id, "severity": rule.basis.severity(false), "basis": rule.basis,
                    "summary": rule.summary, "why": rule.why(), "bad": rule.bad, "good": rule.good,
                })
            };
            escape::write_json(&rules.iter().map(describe).collect::<Vec<_>>(), out)
        }
    }
}

pub fn explain(id: &str) -> Result<()> {
    let Some(rule) = Rule::find(id) else {
        bail!(
            "there is no rule `{id}`; {}",
            Rule::misnamed(id).unwrap_or_else(|| "name one rule of the group".to_owned())
        );
    };
    super::print(|out| write!(out, "## {}\n\n{}", rule.id, manual::explanation(rule)))
}
