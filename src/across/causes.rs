//! A skill is read by its hosts and by the tool of each package that holds it. One mistake in it
//! can trouble all of them, each in other words.

use foldhash::HashMap;

use crate::check::reading::INVALID_SYNTAX;
use crate::check::{CheckedPackage, front_matter};
use crate::files::{RepoPath, Span};
use crate::finding::{Finding, Identity};
use crate::package::Role;

/// Marks each finding of a package that repeats one of its skill's, so that triage gives the two as
/// one. Whatever hides the package's finding then hides the skill's too.
pub fn link_findings_of_skills(packages: &mut [CheckedPackage]) {
    let (mut skills, holders): (Vec<_>, Vec<_>) =
        packages.iter_mut().partition(|checked| checked.package.role == Role::Skill);
    let mut by_manifest: HashMap<&RepoPath, &mut Vec<Finding>> =
        skills.iter_mut().map(|skill| (&skill.package.manifest, &mut skill.findings)).collect();
    for theirs in holders.into_iter().flat_map(|holder| &mut holder.findings) {
        let Some(findings) = by_manifest.get_mut(&theirs.source.path) else { continue };
        if let Some(own) = findings.iter_mut().find(|own| is_same_cause(own, theirs)) {
            own.formerly.extend(theirs.with_former_forms().cloned());
            theirs.same_cause_as = Some(Identity { rule: own.rule.id, span: own.span, subject: own.subject.clone() });
        }
    }
}

fn is_same_cause(own: &Finding, theirs: &Finding) -> bool {
    if own.source.path != theirs.source.path {
        return false;
    }
    let line = |finding: &Finding| finding.source.position(finding.span.start).line;
    let is_same_place = match (&own.subject, &theirs.subject) {
        (Some(own), Some(theirs)) => own == theirs,
        _ => line(own) == line(theirs) && (own.span == Span::FILE) == (theirs.span == Span::FILE),
    };
    match (Topic::of(own), Topic::of(theirs)) {
        // Parsers stop in different places.
        (Topic::Unreadable, Topic::Unreadable) => true,
        (Topic::Safety, _) => false,
        (own, theirs) => own == theirs && is_same_place,
    }
}

#[derive(PartialEq, Eq)]
enum Topic {
    /// The front matter is absent or does not parse.
    Unreadable,
    /// A key is missing or misspelt, or its value has the wrong type.
    Shape,
    /// These do not depend on who reads the file, so equal ones are merged anyway.
    Safety,
    /// The second half of a rule's id, such as `invalid-name`.
    Named(&'static str),
}

impl Topic {
    fn of(finding: &Finding) -> Self {
        let id = finding.rule.id;
        match id.split_once('/') {
            _ if [front_matter::MISSING.id, front_matter::INVALID.id, INVALID_SYNTAX.id].contains(&id) => {
                Self::Unreadable
            }
            Some(("shape", _)) => Self::Shape,
            Some(("safety", _)) => Self::Safety,
            Some((_, name)) => Self::Named(name),
            None => Self::Named(id),
        }
    }
}
