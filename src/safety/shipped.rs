//! The files that a package ships.

use std::sync::Arc;

use super::HiddenText;
use super::text::check_text;
use crate::check::Context;
use crate::files::{Found, LARGE_FILE_LIMIT, MANIFEST_LIMIT, ReadError, RepoPath, Source, Span};
use crate::finding::rule;

rule! {
    /// Files such as `.env` and `id_rsa` hold credentials, and this one goes to everyone who
    /// installs the package. Templates such as `.env.example` pass.
    CREDENTIAL_FILE = "safety/credential-file", Security, "The package ships a file that looks like credentials",
    bad: "-- .apm/skills/review/.env --\nREGION=eu",
    good: "-- .apm/skills/review/.env.example --\nREGION=eu";

    /// A tool that follows the link packs, or shows to an agent, a file that is no part of the
    /// package. One that keeps the link makes it point at the files of whoever installs it.
    ESCAPING_LINK = "safety/escaping-link", Security, "A shipped link leads out of the package",
    bad: "-- .apm/skills/review/notes.md -> /etc/passwd --",
    good: "-- .apm/skills/review/notes.md -> SKILL.md --";
}

/// Enough of a file to tell that it is not text.
const FIRST_PART: u64 = 8192;

/// A file of the package, which the current file names at `named_at`.
pub fn shipped(path: &RepoPath, named_at: impl Into<Span>, cx: &mut Context<'_>) {
    shipped_as(HiddenText::InContext, path, named_at.into(), cx);
}

/// The rest of a package that is installed by copying the manifest's folder: each file that is not
/// `handled`. Other people's code, tests and hidden folders are full of harmless examples, and what
/// git ignores is not published.
pub fn shipped_folder(handled: impl Fn(&RepoPath) -> bool, cx: &mut Context<'_>) {
    const PASSED_OVER: [&str; 7] = ["node_modules", "vendor", "venv", "test", "tests", "fixtures", "__tests__"];
    let repo = cx.repo;
    let enter = |folder: &RepoPath| {
        !folder.name().starts_with('.') && !PASSED_OVER.contains(&folder.name()) && !repo.is_entry_ignored(folder, true)
    };
    for path in repo.walk(&cx.folder, enter) {
        let is_passed_over = repo.is_entry_ignored(&path, false) || repo.size(&path) > Some(LARGE_FILE_LIMIT);
        if path != cx.manifest.path && !handled(&path) && !is_passed_over {
            shipped(&path, Span::FILE, cx);
        }
    }
}

/// The same as [`shipped`] for a file that has been read already.
pub fn shipped_text(source: &Arc<Source>, cx: &mut Context<'_>) {
    check_name(&source.path, cx);
    check_text(HiddenText::InContext, source, cx);
}

pub fn shipped_as(hidden_text: HiddenText, path: &RepoPath, named_at: Span, cx: &mut Context<'_>) {
    let (found, real) = cx.repo.resolve(path);
    let leaves = found == Found::Outside
        || found != Found::Missing && path.is_within(&cx.folder) && !real.is_within(&cx.repo.resolve(&cx.folder).1);
    if leaves {
        cx.report(&ESCAPING_LINK, named_at, format!("`{path}` leads out of the package through a link"))
            .subject(path.to_string())
            .help("put the file itself in the package");
        return;
    }
    if found != Found::File || !cx.scanned.insert(path.clone()) {
        return;
    }
    check_name(path, cx);
    let is_large_binary = || {
        cx.repo.size(path) > Some(MANIFEST_LIMIT)
            && cx.repo.read_start(path, FIRST_PART).is_ok_and(|start| start.contains(&0))
    };
    if is_large_binary() {
        return;
    }
    match cx.repo.read(path, LARGE_FILE_LIMIT) {
        Ok(source) => check_text(hidden_text, &source, cx),
        Err(ReadError::NotAFile(_)) => {}
        Err(error) => cx.report_unread(path, &error, named_at),
    }
}

fn check_name(path: &RepoPath, cx: &mut Context<'_>) {
    let name = path.name().to_ascii_lowercase();
    let is_template = ["example", "sample", "template", "dist", "defaults", "schema", "tpl", "tmpl"]
        .iter()
        .any(|word| name.split('.').any(|part| part == *word));
    let is_credential = match name.as_str() {
        ".env" | ".netrc" | ".pypirc" | ".pgpass" | ".git-credentials" | "id_rsa" | "id_dsa" | "id_ecdsa"
        | "id_ed25519" => true,
        "credentials" => path.folder().name() == ".aws",
        _ => {
            name.starts_with(".env.")
                || [".p12", ".pfx", ".jks", ".keystore", ".ppk"].iter().any(|ending| name.ends_with(ending))
        }
    };
    if is_credential && !is_template {
        // Not read: no report is to quote it.
        cx.in_file(&Arc::new(Source::empty(path.clone())), |cx| {
            let message = format!("the package ships `{}`, a name for a file of credentials", path.name());
            cx.report(&CREDENTIAL_FILE, Span::FILE, message)
                .help("take it out of the package, and revoke what it holds");
        });
    }
}
