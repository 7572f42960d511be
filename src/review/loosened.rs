//! Edits to the config, the baseline, an `.ignore` file or an ignore comment that hide something.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::silencing::{Comments, CommentsOfFile};
use super::{EditedSettings, Raised, Sides, existing, lines};
use crate::check::CheckedPackage;
use crate::files::{RepoPath, Source, Span};
use crate::finding::{Finding, Rule, Severity, rule};
use crate::triage::Triaged;

rule! {
    /// The change edits the config, the baseline, an `.ignore` file or an ignore comment, and the
    /// edit hides a package, or hides or lowers a finding. That can be right, but it is for a
    /// reviewer to decide. Lowering a `change/*` rule is always reported, since it affects later
    /// reviews. Any other edit that hides nothing is not.
    CHECKS_LOOSENED = "change/checks-loosened", Security, "The change hides a finding or a package",
    bad: "-- the change --\nlicense: Ours # manifest-lint: ignore[apm/unknown-license]",
    good: "license: Ours # manifest-lint: ignore[apm/unknown-license]\n-- the change --\ndescription: Reviews code";
}

const HELP: &str = "have a reviewer agree that this should no longer be checked";

/// What a run found, and what is left of that after its config, comments and baseline.
#[derive(Clone, Copy)]
pub struct Outcome<'a> {
    pub scanned: &'a [CheckedPackage],
    pub triaged: &'a Triaged,
}

/// A finding's place and rule, by which it is recognised in another scan of the same files.
type Place<'f> = (&'f RepoPath, Span, &'static str);

/// What is to blame for a finding that the base's settings would show.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Cause {
    /// The config, or else an `.ignore` file, keeps the finding's file from the scan.
    NotScanned,
    RuleOff(&'static str),
    RuleLowered(&'static str),
    FailOn,
    Baseline,
    Comment(RepoPath, Span),
}

/// `reviewed` is the working tree as the base's settings find it.
pub fn check(
    sides: &Sides<'_>,
    settings: &EditedSettings,
    reviewed: &[CheckedPackage],
    before: Outcome<'_>,
    after: Outcome<'_>,
) -> Vec<Raised> {
    let scanned: HashSet<&RepoPath> = after.scanned.iter().map(|checked| &checked.package.manifest).collect();
    let (visible, hidden): (Vec<_>, Vec<_>) =
        reviewed.iter().partition(|checked| scanned.contains(&checked.package.manifest));
    let mut findings = report_hidden_packages(&hidden, settings, sides);

    let blamed = blame(&visible, after, settings, sides);
    let shown_before = severities(before.triaged);
    let all_before = before.scanned.iter().flat_map(|checked| &checked.findings);
    let hidden_before: Vec<&Finding> =
        all_before.filter(|finding| !shown_before.contains_key(&place_of(finding))).collect();
    let hidden_now: Vec<&Finding> = blamed.iter().map(|(_, finding)| *finding).collect();
    let was_hidden = existing::which_were_there(&hidden_before, &hidden_now, sides);
    let mut by_cause: BTreeMap<Cause, Vec<&Finding>> = BTreeMap::new();
    for ((cause, finding), _) in blamed.into_iter().zip(was_hidden).filter(|(_, was_hidden)| !was_hidden) {
        by_cause.entry(cause).or_default().push(finding);
    }
    findings.extend(by_cause.iter().map(|(cause, hidden)| report_hidden_findings(cause, hidden, settings, sides)));
    if settings.has_edited_config {
        findings.extend(report_lowered_review(reviewed, sides));
    }
    findings.into_iter().map(|finding| Raised { manifest: finding.source.path.clone(), finding }).collect()
}

/// Each finding that the base's config would show, and that the change hides or lowers.
fn blame<'p>(
    packages: &[&'p CheckedPackage],
    after: Outcome<'_>,
    settings: &EditedSettings,
    sides: &Sides<'_>,
) -> Vec<(Cause, &'p Finding)> {
    let Sides { base_job, job, .. } = sides;
    let shown = severities(after.triaged);
    let found: HashSet<Place<'_>> = after.scanned.iter().flat_map(|checked| &checked.findings).map(place_of).collect();
    let mut comments = Comments::new(sides);
    let mut cause_of = |finding: &Finding, manifest: &RepoPath| {
        let was = base_job.policy.severity(finding, manifest)?;
        if let Some(&now) = shown.get(&place_of(finding)) {
            let no_longer_fails = base_job.fail_on.is_met_by(was) && !job.fail_on.is_met_by(now);
            return if now < was {
                Some(Cause::RuleLowered(finding.rule.id))
            } else {
                no_longer_fails.then_some(Cause::FailOn)
            };
        }
        if !found.contains(&place_of(finding)) {
            return Some(Cause::NotScanned);
        }
        if job.policy.severity(finding, manifest).is_none() {
            return Some(Cause::RuleOff(finding.rule.id));
        }
        if let Some(CommentsOfFile { before, after }) = comments.around(finding)
            && let Some(&comment) = after.comments_on(finding).first()
        {
            let is_new = !before.would_silence_same_line(finding) && after.has_more_comments_than(before, finding.rule);
            return is_new.then(|| Cause::Comment(finding.source.path.clone(), comment));
        }
        settings.has_edited_baseline.then_some(Cause::Baseline)
    };
    let mut seen = HashSet::new();
    let mut blamed = Vec::new();
    for checked in packages {
        for finding in checked.findings.iter().filter(|finding| seen.insert(place_of(finding))) {
            blamed.extend(cause_of(finding, &checked.package.manifest).map(|cause| (cause, finding)));
        }
    }
    blamed
}

fn place_of(finding: &Finding) -> Place<'_> {
    (&finding.source.path, finding.span, finding.rule.id)
}

/// The worst severity at each place.
fn severities(triaged: &Triaged) -> HashMap<Place<'_>, Severity> {
    let mut worst = HashMap::new();
    for reported in &triaged.findings {
        let severity = worst.entry(place_of(&reported.finding)).or_insert(reported.severity);
        *severity = reported.severity.max(*severity);
    }
    worst
}

fn report_hidden_packages(hidden: &[&CheckedPackage], settings: &EditedSettings, sides: &Sides<'_>) -> Vec<Finding> {
    let mut edits: Vec<_> = hidden
        .iter()
        .map(|checked| (&checked.package.manifest, edit_that_hides(&checked.package.manifest, settings, sides)))
        .collect();
    edits.sort_by_key(|(_, (source, span))| (source.path.clone(), *span));
    let mut findings = Vec::new();
    for same_edit in edits.chunk_by(|(_, a), (_, b)| a.0.path == b.0.path && a.1 == b.1) {
        let (manifest, (source, span)) = &same_edit[0];
        let message = match same_edit.len() {
            1 => format!("this change hides the package of `{manifest}`"),
            count => format!("this change hides the package of `{manifest}` and {} more", count - 1),
        };
        findings.push_mut(Finding::new(&CHECKS_LOOSENED, source, *span, message)).help(HELP);
    }
    findings
}

fn report_hidden_findings(cause: &Cause, hidden: &[&Finding], settings: &EditedSettings, sides: &Sides<'_>) -> Finding {
    let first = hidden[0];
    let baseline = sides.job.baseline_path.as_ref().filter(|path| sides.files.has_changed(path));
    let (source, span) = match (cause, baseline) {
        (Cause::NotScanned, _) => edit_that_hides(&first.source.path, settings, sides),
        (Cause::RuleOff(_) | Cause::RuleLowered(_), _) => edit_of_rule(first.rule, sides),
        (Cause::FailOn, _) => config_edit(&["fail-on"], sides),
        (Cause::Baseline, Some(path)) => lines::edit_with(&[first.rule.id], path, sides),
        (Cause::Baseline, None) => config_edit(&["baseline"], sides),
        (Cause::Comment(_, span), _) => (Arc::clone(&first.source), *span),
    };
    let what = match hidden.len() {
        1 => format!("a finding of `{}`", first.rule.id),
        count if hidden.iter().all(|each| each.rule.id == first.rule.id) => {
            format!("{count} findings of `{}`", first.rule.id)
        }
        count => format!("{count} findings"),
    };
    let message = match cause {
        Cause::RuleLowered(_) => format!("this change lowers the severity of {what}"),
        Cause::FailOn => format!("this change lets the run pass with {what}"),
        _ => format!("this change hides {what}"),
    };
    let mut finding = Finding::new(&CHECKS_LOOSENED, &source, span, message);
    finding.subject(first.rule.id).related_in(&first.source, first.span, first.message.clone()).help(HELP);
    finding
}

/// The rules of the review that the config lowers for any package, or for the config itself.
fn report_lowered_review(reviewed: &[CheckedPackage], sides: &Sides<'_>) -> Option<Finding> {
    let Sides { base_job, job, .. } = sides;
    let manifests = reviewed.iter().map(|checked| checked.package.manifest.clone());
    let places: Vec<Arc<Source>> =
        manifests.chain(job.config_path()).map(|path| Arc::new(Source::empty(path))).collect();
    let is_lowered = |rule: &&'static Rule| {
        places.iter().any(|place| {
            let probe = Finding::new(rule, place, Span::FILE, String::new());
            let (was, now) = (base_job.policy.severity(&probe, &place.path), job.policy.severity(&probe, &place.path));
            let failed = was.is_some_and(|was| base_job.fail_on.is_met_by(was));
            now < was || (failed && !now.is_some_and(|now| job.fail_on.is_met_by(now)))
        })
    };
    let lowered: Vec<&Rule> =
        Rule::all().into_iter().filter(|rule| rule.is_about_change()).filter(is_lowered).collect();
    let (source, span) = edit_of_rule(lowered.first()?, sides);
    let message = match lowered.len() {
        1 => format!("this change loosens `{}` for later reviews", lowered[0].id),
        count => format!("this change loosens {count} `change/*` rules for later reviews"),
    };
    let mut finding = Finding::new(&CHECKS_LOOSENED, &source, span, message);
    finding.subject("review").help(HELP);
    Some(finding)
}

fn edit_that_hides(path: &RepoPath, settings: &EditedSettings, sides: &Sides<'_>) -> (Arc<Source>, Span) {
    let hints: Vec<&str> = path.segments().collect();
    let nearest =
        path.folder().ancestors().map(|above| above.child(".ignore")).find(|file| settings.dot_ignores.contains(file));
    match nearest.filter(|_| sides.job.targets.repo.is_ignored(path, false)) {
        Some(dot_ignore) => lines::edit_with(&hints, &dot_ignore, sides),
        None => config_edit(&hints, sides),
    }
}

fn edit_of_rule(rule: &Rule, sides: &Sides<'_>) -> (Arc<Source>, Span) {
    config_edit(&[rule.id, &format!("{}/*", rule.group()), "strict", "fail-on"], sides)
}

fn config_edit(hints: &[&str], sides: &Sides<'_>) -> (Arc<Source>, Span) {
    lines::edit_with(hints, &sides.job.config_path().unwrap_or_default(), sides)
}
