//! The files that packages ship. Each is read and scanned once, however many packages ship it.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::FileTest;
use super::text::{check_text, is_checked_alike};
use super::{credential_files, sharing};
use crate::check::reading::PAST_LIMIT;
use crate::check::{Context, Resources, Visited};
use crate::files::{Found, LARGE_FILE_LIMIT, MANIFEST_LIMIT, ReadError, RepoPath, Source, Span, is_binary};
use crate::finding::{Finding, rule};
use crate::package::{At, HiddenText, Links, ShippedFile};

rule! {
    /// A tool that follows the link packs, or shows to an agent, a file that is not part of the package. One that
    /// keeps the link makes it point at the files of whoever installs it.
    ESCAPING_LINK = "safety/escaping-link", Security, "A shipped symbolic link points outside the package",
    bad: "-- .apm/skills/review/notes.md -> /etc/passwd --",
    good: "-- .apm/skills/review/notes.md -> SKILL.md --";
}

/// All of most files, and enough of the rest to tell whether they are text.
const FIRST_PART: u64 = 64 * 1024;

/// Few enough that no thread is left alone at the end, and enough that most copies stay together.
const FILES_PER_TASK: usize = 64;

/// What the scan of one file found.
struct Scanned {
    findings: Vec<Finding>,
    visited: Visited,
    unread: Option<ReadError>,
}

/// A text in which the scan found nothing. Collections of skills hold each one several times over,
/// and comparing a copy takes far less time than scanning it.
struct CleanText {
    source: Arc<Source>,
    hidden_text: HiddenText,
}

impl CleanText {
    fn is_copied_by(&self, other: &Source, hidden_text: HiddenText) -> bool {
        let own = &self.source;
        self.hidden_text == hidden_text
            && own.encoding == other.encoding
            && is_checked_alike(&own.path, &other.path)
            && own.text == other.text
    }
}

pub fn check(packages: &mut [Context<'_>], is_excluded: FileTest<'_>, is_known_clean: FileTest<'_>) {
    let Some(resources) = packages.first().map(|cx| cx.resources) else { return };
    let mut files_by_package: Vec<Vec<At<ShippedFile>>> =
        packages.par_iter_mut().map(|cx| cx.package.files.clone()).collect();
    sharing::give_skill_files_one_owner(
        &packages.iter().map(|cx| &cx.package).collect::<Vec<_>>(),
        &mut files_by_package,
    );
    packages.par_iter_mut().zip(&mut files_by_package).for_each(|(cx, files)| {
        keep_files_to_scan(files, cx);
        files.retain(|file| !is_known_clean(&file.value.path));
    });
    let mut distinct: Vec<(&RepoPath, HiddenText)> =
        files_by_package.iter().flatten().map(|file| (&file.value.path, file.value.hidden_text)).collect();
    distinct.par_sort_by_cached_key(|&(path, hidden_text)| (ending(path), path, hidden_text));
    distinct.dedup();
    let results: Vec<Scanned> = distinct
        .par_iter()
        .with_max_len(FILES_PER_TASK)
        .map_init(|| None, |last_clean, &(path, hidden_text)| scan(path, hidden_text, last_clean, resources))
        .collect();
    let results: HashMap<(&RepoPath, HiddenText), &Scanned> = distinct.into_iter().zip(&results).collect();

    packages.par_iter_mut().zip(&files_by_package).for_each(|(cx, files)| {
        for file in files {
            let scanned = &results[&(&file.value.path, file.value.hidden_text)];
            cx.adopt(scanned.findings.iter().cloned());
            cx.visited.extend(scanned.visited.clone());
            match &scanned.unread {
                Some(ReadError::TooLarge { .. }) if is_excluded(&file.value.path) => {}
                Some(error) => report_unread(file, error, cx),
                None => {}
            }
        }
    });
}

/// The end of the path, backward. Sorting by it puts the copies of a file next to each other.
fn ending(path: &RepoPath) -> [u128; 3] {
    let mut bytes = path.as_str().bytes().rev();
    std::array::from_fn(|_| u128::from_be_bytes(std::array::from_fn(|_| bytes.next().unwrap_or_default())))
}

/// Keeps each file once. One that a link takes out of the package is reported and left out.
fn keep_files_to_scan(files: &mut Vec<At<ShippedFile>>, cx: &mut Context<'_>) {
    let real_root = cx.repo.resolve(&cx.folder).1;
    let mut seen = HashSet::default();
    files.retain(|file| {
        let path = &file.value.path;
        let (found, real) = cx.repo.resolve(path);
        let leaves_package = found != Found::Missing && path.is_within(&cx.folder) && !real.is_within(&real_root);
        if file.value.links == Links::Unchecked && (found == Found::Outside || leaves_package) {
            cx.in_file(&file.source, |cx| {
                cx.report(&ESCAPING_LINK, file.span, format!("`{path}` leads out of the package through a link"))
                    .subject(path.to_string())
                    .help("put the file itself in the package");
            });
            return false;
        }
        found == Found::File && seen.insert(path.clone())
    });
}

fn scan(
    path: &RepoPath,
    hidden_text: HiddenText,
    last_clean: &mut Option<CleanText>,
    resources: Resources<'_>,
) -> Scanned {
    let mut cx = Context::for_file(resources, Arc::new(Source::empty(path.clone())));
    let text = read_text(path, resources);
    credential_files::check(path, text.as_ref().ok().and_then(Option::as_deref), &mut cx);
    let unread = match text {
        Ok(Some(source)) if last_clean.as_ref().is_some_and(|clean| clean.is_copied_by(&source, hidden_text)) => {
            // This marks the file as checked, and keeps it if it has an ignore comment.
            cx.in_file(&source, |_| {});
            None
        }
        Ok(Some(source)) => {
            let (_, found) = cx.tally(|cx| cx.guarded(|cx| check_text(hidden_text, &source, cx)));
            *last_clean = found.is_empty().then_some(CleanText { source, hidden_text });
            None
        }
        Ok(None) | Err(ReadError::NotAFile(_)) => None,
        Err(error) => Some(error),
    };
    let checked = cx.finish();
    Scanned { findings: checked.findings, visited: checked.visited, unread }
}

/// `None` for a file that is not text.
fn read_text(path: &RepoPath, Resources { repo, .. }: Resources<'_>) -> Result<Option<Arc<Source>>, ReadError> {
    if let Some(kept) = repo.kept_text(path) {
        return Ok(Some(kept));
    }
    let start = repo.read_start(path, FIRST_PART)?;
    if is_binary(&start) {
        return Ok(None);
    }
    if (start.len() as u64) < FIRST_PART {
        return Ok(Some(Arc::new(Source::decode(path.clone(), start))));
    }
    // Large archives and databases can start with nothing but ASCII and zeros.
    if start.contains(&0) && repo.size(path) > Some(MANIFEST_LIMIT) {
        return Ok(None);
    }
    // Nothing reads it after this, so it is not to be kept.
    Ok(Some(Arc::new(Source::decode(path.clone(), repo.read_bytes(path, LARGE_FILE_LIMIT)?))))
}

fn report_unread(file: &At<ShippedFile>, error: &ReadError, cx: &mut Context<'_>) {
    let path = &file.value.path;
    if !matches!(error, ReadError::TooLarge { .. }) {
        return cx.in_file(&file.source, |cx| cx.report_unread(path, error, file.span));
    }
    cx.in_file(&Arc::new(Source::empty(path.clone())), |cx| {
        cx.report(&PAST_LIMIT, Span::FILE, format!("`{path}` is shipped, but was not checked: {error}"))
            .help("take it out of the package, or accept it unchecked by adding it to `exclude` in the config")
            .formerly(&PAST_LIMIT, &file.source, file.span)
            .subject(path.to_string());
    });
}
