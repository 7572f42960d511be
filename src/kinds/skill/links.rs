//! Links in a skill's body to files that are not there.

use crate::check::Context;
use crate::files::{Found, RepoPath, Span, climbs};
use crate::finding::{Basis, rule};
use crate::parts::links::{self, BrokenLink};

rule! {
    /// No host checks a skill's links, so the model is sent to read a file that it cannot find. The
    /// target is looked for from the skill's folder and from each folder above it. A link that climbs
    /// with `..` gets only a note, since many of those work once the skill is installed beside
    /// others. Paths in code spans and code blocks are not checked.
    BROKEN_LINK = "skill/broken-link", Suspect, "A skill links to a file that does not exist",
    bad: "
        -- .github/skills/tidy/SKILL.md (appended 1 times) --
        Follow [the checklist](references/checklist.md).",
    good: "
        -- .github/skills/tidy/SKILL.md (appended 1 times) --
        Follow [the checklist](references/checklist.md).
        -- .github/skills/tidy/references/checklist.md --
        Read it twice.";
}

pub fn check(body: Span, cx: &mut Context<'_>) {
    for BrokenLink { path, at } in links::broken(&cx.source, body, |path| exists(path, cx)) {
        report(&path, at, cx);
    }
}

fn exists(path: &str, cx: &Context<'_>) -> bool {
    let repo = cx.repo;
    let is_there = |folder: RepoPath| folder.join(path).is_some_and(|target| repo.find(&target) != Found::Missing);
    // Where `SKILL.md` is a link, its author wrote the paths from the real file's folder.
    cx.folder.ancestors().any(is_there) || is_there(repo.resolve(&cx.manifest.path).1.folder())
}

fn report(path: &str, at: Span, cx: &mut Context<'_>) {
    let twin = cx.folder.join(path).and_then(|target| cx.repo.case_twin(&target));
    let help = match twin {
        Some(twin) => format!("`{twin}` differs only in letter case, and Linux is case-sensitive"),
        None => "add the file or correct the link; if it is only an example, put it in a code span".to_owned(),
    };
    cx.report(&BROKEN_LINK, at, format!("this links to `{path}`, which does not exist"))
        .basis(if climbs(path) { Basis::Advice } else { Basis::Suspect })
        .help(help);
}
