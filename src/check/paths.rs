//! Paths that a manifest names: that they stay where they belong, and that they lead somewhere.

use super::Context;
use crate::files::{Found, Repo, RepoPath, climbs, is_absolute};
use crate::finding::{Basis, Finding, rule};
use crate::tree::Str;

rule! {
    /// The tool looks for the path when it packs or installs. Paths are case-sensitive, as they are on Linux, so a
    /// path that works on macOS or Windows can fail in CI.
    pub NOT_FOUND = "path/not-found", Refused, "A path does not exist, or is the wrong type of file",
    bad: "
        includes: [.apm/skills/Review]
        dependencies: {}",
    good: "
        includes: [.apm/skills/review]
        dependencies: {}";

    /// A package is installed in a different folder from the one that it was written in, so its paths must be
    /// relative and stay inside it.
    pub ESCAPES = "path/escapes-package", Refused, "A path is absolute or leaves the package with `..`",
    bad: "
        includes: [../common/skills]
        dependencies: {}",
    good: "
        includes: [.apm/skills]
        dependencies: {}";
}

/// What a path must lead to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    File,
    Folder,
    Either,
}

/// Whether `written` is relative and has no `..` segment. If not, reports it on `basis`.
pub fn require_downward(written: Str<'_>, basis: Basis, cx: &mut Context<'_>) -> bool {
    let fault = match written.text {
        path if is_absolute(path) => "is an absolute path",
        path if climbs(path) => "has a `..` segment",
        _ => return true,
    };
    cx.report(&ESCAPES, written, format!("`{written}` {fault}"))
        .basis(basis)
        .help("write a relative path without `..`");
    false
}

/// Where `written` leads from `base`. Reports on `basis` if nothing is there, or not what is
/// wanted. What lies outside the repository cannot be judged: `None`, and no finding.
pub fn require(base: &RepoPath, written: Str<'_>, want: Want, basis: Basis, cx: &mut Context<'_>) -> Option<RepoPath> {
    let path = base.join(&written)?;
    let fault = match (cx.repo.find(&path), want) {
        (Found::File, Want::File | Want::Either) | (Found::Folder, Want::Folder | Want::Either) => return Some(path),
        (Found::Outside, _) => return None,
        (Found::Missing, _) => {
            report_missing(base, written, cx).basis(basis);
            return None;
        }
        (Found::Folder, _) => "is a folder, not a file",
        (Found::File, _) => "is a file, not a folder",
        (Found::Special, _) => "is not a regular file",
    };
    cx.report(&NOT_FOUND, written, format!("`{written}` {fault}")).basis(basis);
    None
}

/// Whether links take `path`, which is written inside the package at `root`, out of it.
pub fn links_out(path: &RepoPath, root: &RepoPath, repo: &Repo) -> bool {
    match repo.resolve(path) {
        (Found::Outside, _) => true,
        (_, real) => !real.is_within(&repo.resolve(root).1),
    }
}

/// Reports that `written` does not exist in `base`, with the likely cause.
pub fn report_missing<'c>(base: &RepoPath, written: Str<'_>, cx: &'c mut Context<'_>) -> &'c mut Finding {
    let repo = cx.repo;
    let finding = cx.report(&NOT_FOUND, written, format!("`{written}` does not exist"));
    let Some(path) = base.join(&written) else { return finding };
    if let Some(twin) = repo.case_twin(&path) {
        finding.help(format!("`{twin}` differs only in letter case, and Linux is case-sensitive"));
        if let Some(respelt) = respell(&written, &twin).filter(|respelt| base.join(respelt).as_ref() == Some(&twin)) {
            finding.rewrite(written, respelt);
        }
    } else if repo.is_link(&path) {
        finding.help("it is a broken symbolic link");
    } else if written.contains('\\') {
        finding.help("separate folders with `/`");
    } else if written.contains('*') {
        finding.help("this is a literal path, not a glob");
    } else if path.as_str() != written.text {
        finding.help(format!("looked for `{path}`"));
    }
    finding
}

/// `written` with the letter case of `twin`, keeping its `./`, `../` and slashes.
fn respell(written: &str, twin: &RepoPath) -> Option<String> {
    let mut names = twin.segments().rev();
    let respelt = written
        .rsplit('/')
        .map(|segment| if matches!(segment, "" | "." | "..") { Some(segment) } else { names.next() });
    let mut segments = respelt.collect::<Option<Vec<_>>>()?;
    segments.reverse();
    Some(segments.join("/"))
}
