//! Tools copy a skill into the folder of each host. Reports for people give a finding once for
//! identical copies, and name the others.

use foldhash::HashMap;

use crate::files::Span;
use crate::finding::{counted, join_with};
use crate::package::Role;
use crate::triage::{Reported, Triaged};

/// How many of the other copies a finding names.
const MOST_NAMED: usize = 8;

/// Findings that agree in this are copies if their files are equal too.
#[derive(PartialEq, Eq, Hash)]
struct Likeness<'r> {
    /// The file's path, from the name of the skill's folder on.
    path: &'r str,
    rule: &'static str,
    span: Span,
    message: &'r str,
    text: &'r str,
}

/// The findings with each group of copies made one, or `None` if there are no copies.
pub fn folded(triaged: &Triaged) -> Option<Triaged> {
    let mut groups: Vec<Vec<&Reported>> = Vec::new();
    let mut group_of: HashMap<Likeness<'_>, usize> = HashMap::default();
    for reported in &triaged.findings {
        let index =
            likeness(reported, triaged).map_or(groups.len(), |like| *group_of.entry(like).or_insert(groups.len()));
        match groups.get_mut(index) {
            Some(group) => group.push(reported),
            None => groups.push(vec![reported]),
        }
    }
    if groups.len() == triaged.findings.len() {
        return None;
    }
    let mut findings: Vec<Reported> = groups.iter().filter_map(|group| representative(group)).collect();
    findings.sort_by(|a, b| a.path().cmp(b.path()).then(a.finding.span.cmp(&b.finding.span)));
    let Triaged { packages, findings: _, suppressed, stale, fixed, review } = triaged;
    let (packages, fixed, review) = (packages.clone(), fixed.clone(), review.clone());
    Some(Triaged { packages, findings, suppressed: *suppressed, stale: *stale, fixed, review })
}

/// `None` for a finding in a file of no skill.
fn likeness<'r>(reported: &'r Reported, triaged: &Triaged) -> Option<Likeness<'r>> {
    let skill = triaged.package(&reported.manifest).filter(|package| package.role == Role::Skill)?;
    let finding = &reported.finding;
    let path = reported.path().below(&skill.root.folder())?;
    Some(Likeness {
        path,
        rule: finding.rule.id,
        span: finding.span,
        message: &finding.message,
        text: &finding.source.text,
    })
}

/// The first of the most severe, since a copy's place decides how severe its faults are.
fn representative(group: &[&Reported]) -> Option<Reported> {
    let worst = *group.iter().rev().max_by_key(|reported| reported.severity)?;
    let mut shown = worst.clone();
    let others: Vec<_> = group.iter().filter(|other| other.path() != worst.path()).collect();
    if !others.is_empty() {
        let mut names: Vec<String> =
            others.iter().take(MOST_NAMED).map(|other| format!("`{}`", other.path())).collect();
        if others.len() > MOST_NAMED {
            names.push(counted(others.len() - MOST_NAMED, "more file"));
        }
        let also = format!("the same goes for the identical {}", join_with("and", names));
        shown.finding.help = Some(worst.finding.help.as_ref().map_or(also.clone(), |help| format!("{help}; {also}")));
    }
    Some(shown)
}
