//! Triage for `change/*` findings. The change must not be able to silence its own review, so only
//! a config, a comment or a baseline entry that the base has can hide one.

use std::collections::HashMap;

use super::{Raised, Sides, lines};
use crate::check::IGNORE_MARKER;
use crate::files::RepoPath;
use crate::finding::Finding;
use crate::triage::ignores::Ignores;
use crate::triage::{Reported, Triaged};

/// The ignore comments of files on both sides, each read once.
pub struct Comments<'a> {
    sides: &'a Sides<'a>,
    by_path: HashMap<RepoPath, CommentsOfFile>,
}

pub struct CommentsOfFile {
    pub before: Ignores,
    pub after: Ignores,
}

impl<'a> Comments<'a> {
    pub fn new(sides: &'a Sides<'a>) -> Self {
        Self { sides, by_path: HashMap::new() }
    }

    /// Those of the file that `finding` is in. `None` if it has none now.
    pub fn around(&mut self, finding: &Finding) -> Option<&CommentsOfFile> {
        let source = &finding.source;
        if !self.by_path.contains_key(&source.path) && !source.text.contains(IGNORE_MARKER) {
            return None;
        }
        Some(self.by_path.entry(source.path.clone()).or_insert_with(|| {
            let old = lines::text_of(&self.sides.pairs.old_path(&source.path), self.sides.files.before);
            CommentsOfFile { before: Ignores::read(&old), after: Ignores::read(source) }
        }))
    }
}

pub fn triage(raised: Vec<Raised>, sides: &Sides<'_>) -> Triaged {
    let mut comments = Comments::new(sides);
    let mut triaged = Triaged::default();
    for Raised { finding, manifest } in raised {
        // A change may make its own review stricter.
        let by_base = sides.base_job.policy.severity(&finding, &manifest);
        let Some(severity) = by_base.max(sides.job.policy.severity(&finding, &manifest)) else { continue };
        let is_silenced = comments.around(&finding).is_some_and(|CommentsOfFile { before, after }| {
            !after.comments_on(&finding).is_empty() && before.would_silence_same_line(&finding)
        });
        if is_silenced {
            triaged.suppressed += 1;
        } else {
            triaged.findings.push(Reported::new(finding, severity, manifest));
        }
    }
    triaged.merge_repeats();
    if let Some(baseline) = &sides.base_job.baseline {
        baseline.apply(&mut triaged, |_| false);
    }
    triaged
}
