//! Which files are skills, and which were meant to be.

use super::place::{self, Places};
use crate::check::front_matter;
use crate::files::RepoPath;
use crate::kinds::{Candidate, Naming};
use crate::parts::skill::FILE_NAME;

/// Skills below these are other people's, or are broken on purpose.
const SAMPLE_FOLDERS: [&str; 12] = [
    "test",
    "tests",
    "__tests__",
    "fixture",
    "fixtures",
    "__fixtures__",
    "testdata",
    "test-data",
    "evals",
    "vendor",
    "node_modules",
    "apm_modules",
];

/// A file that looks like a skill, under a name that no host looks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NearMiss {
    /// `skill.md`, in a skill's folder or at the top of the repository.
    LetterCase,
    /// `review.md`, directly in a host's skills folder.
    Loose,
}

pub fn candidate(path: &RepoPath) -> Option<Naming> {
    if path.name() == FILE_NAME { Some(Naming::Usual) } else { near_miss(path).map(|_| Naming::Possible) }
}

/// By the path alone.
pub fn near_miss(path: &RepoPath) -> Option<NearMiss> {
    let name = path.name();
    if name.eq_ignore_ascii_case(FILE_NAME) {
        let above = path.folder().folder();
        let is_in_skill_folder = above.name() == "skills" || place::is_hosts_folder(&above);
        // APM has its own rules for these.
        let is_apm_source = above.folder().name() == ".apm";
        let is_placed = path.folder().is_root() || (is_in_skill_folder && !is_apm_source);
        return (name != FILE_NAME && is_placed).then_some(NearMiss::LetterCase);
    }
    let is_page = name.ends_with(".md") && !name.eq_ignore_ascii_case("README.md");
    (is_page && path.as_str().contains("/skill") && place::is_hosts_folder(&path.folder())).then_some(NearMiss::Loose)
}

pub fn is_skill(file: &Candidate<'_>) -> bool {
    let path = &file.source.path;
    let is_neutral = || Places::default().of(path, file.repo).owner.is_none();
    if is_below_samples(file) || (is_template(path.folder().name()) && is_neutral()) {
        return false;
    }
    let has_description = || {
        let lines = front_matter::span(file.source).map(|span| file.source.slice(span)).unwrap_or_default();
        lines.lines().any(|line| line.starts_with("description:"))
    };
    let is_alone = || !file.repo.is_file(&file.beside(FILE_NAME));
    match near_miss(path) {
        None => true,
        Some(NearMiss::LetterCase) => is_alone() && (has_description() || !is_neutral()),
        // Beside a `SKILL.md` it is a page of that skill.
        Some(NearMiss::Loose) => is_alone() && has_description(),
    }
}

fn is_below_samples(file: &Candidate<'_>) -> bool {
    let above = file.source.path.folder().folder();
    let is_sample = |name: &str| SAMPLE_FOLDERS.contains(&name) || is_template(name);
    // The name of the checkout's own folder says nothing.
    above.segments().any(is_sample)
        && above
            .below(&file.repo.top_of(&file.source.path.folder()))
            .is_some_and(|inside| inside.split('/').any(is_sample))
}

fn is_template(folder: &str) -> bool {
    matches!(folder.strip_prefix(['_', '.']).unwrap_or(folder), "template" | "templates")
}
