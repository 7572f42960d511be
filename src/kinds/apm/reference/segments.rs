//! The segments of a repository's name, and of the path inside the repository.

use percent_encoding::percent_decode_str;

use super::hosts::is_azure;
use super::{Parsed, USE_OBJECT, fault};
use crate::kinds::apm::grammar::{consists_of, dot_segment, is_primitive};

/// Whether a segment may have `%XX` in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Escapes {
    Allowed,
    Refused,
}

pub fn joined(segments: &[&str]) -> Option<String> {
    (!segments.is_empty()).then(|| segments.join("/"))
}

/// `whole` is blamed if there are too few segments.
pub fn check_repository<'a>(segments: &[&'a str], whole: &'a str, host: &str, escapes: Escapes) -> Parsed<'a, ()> {
    if is_azure(host) && segments.len() < if host.ends_with(".visualstudio.com") { 2 } else { 3 } {
        return fault(
            whole,
            format!("`{whole}` is too short for Azure DevOps"),
            "write `dev.azure.com/organisation/project/_git/repository`",
        );
    }
    if segments.len() < 2 {
        return fault(
            whole,
            format!("`{whole}` does not name an owner and a repository"),
            "write `owner/repo`; a local path starts with `./`",
        );
    }
    for (index, &segment) in segments.iter().enumerate() {
        let is_allowed = if is_azure(host) {
            let decoded = if escapes == Escapes::Refused {
                segment.into()
            } else {
                percent_decode_str(segment).decode_utf8_lossy()
            };
            consists_of(&decoded, if index == 0 && segments.len() == 3 { "._-" } else { "._- " })
        } else {
            consists_of(segment, if escapes == Escapes::Allowed { "._~-%" } else { "._~-" })
        };
        if !is_allowed || dot_segment(segment).is_some() {
            return fault(
                segment,
                format!("`{segment}` cannot be part of a repository's name"),
                "use letters, digits, `.`, `_` and `-`",
            );
        }
        if is_primitive(segment) && !is_azure(host) {
            return fault(segment, format!("the file `{segment}` cannot be part of a repository's name"), USE_OBJECT);
        }
    }
    Ok(())
}

/// The path inside the repository.
pub fn check_inside<'a>(segments: &[&'a str]) -> Parsed<'a, ()> {
    if let Some(dots) = segments.iter().find_map(|segment| dot_segment(segment)) {
        return fault(
            dots,
            format!("the path has a `{dots}` segment"),
            "write the path from the top of the repository",
        );
    }
    match segments.last() {
        Some(last) if last.ends_with(".collection.yml") || last.ends_with(".collection.yaml") => fault(
            last,
            "APM no longer installs collection files",
            "turn the collection into an `apm.yml` and name its folder",
        ),
        _ => Ok(()),
    }
}

/// Most forms take only a folder with no dot in its name, or a single primitive.
pub fn check_ending<'a>(segments: &[&'a str]) -> Parsed<'a, ()> {
    match segments.last() {
        Some(last) if last.ends_with(".chatmode.md") => {
            fault(last, "APM no longer installs chat modes", "rename the file to end in `.agent.md`")
        }
        Some(last) if *last == "SKILL.md" => fault(last, "a skill is named by its folder", "leave out `/SKILL.md`"),
        Some(last) if last.contains('.') && !is_primitive(last) => fault(
            last,
            format!("`{last}` has a dot, and is not a `.prompt.md`, `.instructions.md` or `.agent.md` file"),
            "for a folder with a dot in its name, write an object with `git` and `path`",
        ),
        _ => Ok(()),
    }
}
