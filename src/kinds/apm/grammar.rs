//! The small patterns that APM uses throughout.

use std::borrow::Cow;

use percent_encoding::percent_decode_str;

use crate::check::Context;
use crate::check::paths::ESCAPES;
use crate::text::is_digits;
use crate::tree::Str;

/// Endings that make a path a single primitive and not a folder.
pub const FILE_ENDINGS: [&str; 3] = [".prompt.md", ".instructions.md", ".agent.md"];

/// Not empty, and only ASCII letters, digits and `signs`.
pub fn consists_of(text: &str, signs: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || signs.contains(c))
}

pub fn is_word(text: &str) -> bool {
    consists_of(text, "._-")
}

/// A word that is safe as the name of a folder.
pub fn is_plain_name(text: &str) -> bool {
    is_word(text) && !matches!(text, "." | "..")
}

pub fn is_primitive(path: &str) -> bool {
    FILE_ENDINGS.iter().any(|ending| path.ends_with(ending))
}

pub fn is_host(host: &str) -> bool {
    host.contains('.')
        && host.split('.').all(|label| consists_of(label, "-") && !label.starts_with('-') && !label.ends_with('-'))
}

/// Looser than SemVer proper: numbers may have leading zeros.
pub fn is_semver(text: &str) -> bool {
    let (rest, build) = text.split_once('+').unwrap_or((text, "0"));
    let (core, pre_release) = rest.split_once('-').unwrap_or((rest, "0"));
    core.split('.').count() == 3
        && core.split('.').all(is_digits)
        && pre_release.split('.').chain(build.split('.')).all(|part| consists_of(part, "-"))
}

/// Full versions after an optional operator, or `1.2.x`, with spaces between.
pub fn is_range(text: &str) -> bool {
    !text.trim().is_empty() && text.split_whitespace().all(|part| is_wildcard(part) || is_comparison(part))
}

/// Whether a ref starts with an operator, which makes APM read it as a range.
pub fn is_meant_as_range(selector: &str) -> bool {
    selector.starts_with(['^', '~', '=', '<', '>'])
}

fn is_wildcard(part: &str) -> bool {
    let numbers = part.strip_suffix(['x', 'X', '*']).and_then(|rest| rest.strip_suffix('.')?.split_once('.'));
    numbers.is_some_and(|(major, minor)| is_digits(major) && is_digits(minor))
}

fn is_comparison(part: &str) -> bool {
    let version = [">=", "<=", "^", "~", "=", "<", ">"].iter().find_map(|operator| part.strip_prefix(operator));
    is_semver(version.unwrap_or(part))
}

/// The first segment that is `..`.
pub fn climbing_segment(path: &str) -> Option<&str> {
    path.split(['/', '\\']).find(|segment| fully_decoded(segment) == "..")
}

/// The first segment that is `.` or `..`.
pub fn dot_segment(path: &str) -> Option<&str> {
    path.split(['/', '\\']).find(|segment| matches!(&*fully_decoded(segment), "." | ".."))
}

/// APM decodes a segment up to eight times, so that no nested percent-encoding hides a dot.
fn fully_decoded(segment: &str) -> Cow<'_, str> {
    let mut decoded = Cow::Borrowed(segment);
    if segment.contains('%') {
        for _ in 0..8 {
            decoded = percent_decode_str(&decoded).decode_utf8_lossy().into_owned().into();
        }
    }
    decoded
}

pub fn no_climbing(path: Str<'_>, cx: &mut Context<'_>) {
    if let Some(segment) = climbing_segment(&path) {
        cx.report(&ESCAPES, path.part(segment), format!("`{path}` has a `..` segment"))
            .help("write the path without `..`");
    }
}

/// APM's guard against `..` refuses a harmless `.` too.
pub fn no_dots(path: Str<'_>, cx: &mut Context<'_>) {
    match path.strip_prefix("./").filter(|rest| !rest.is_empty() && dot_segment(rest).is_none()) {
        Some(rest) => {
            cx.report(&ESCAPES, path, format!("APM refuses the `./` in `{path}`"))
                .help(format!("write `{rest}`"))
                .rewrite(path, rest);
        }
        None => {
            if let Some(segment) = dot_segment(&path) {
                cx.report(&ESCAPES, path.part(segment), format!("`{path}` has a `{segment}` segment"))
                    .help("write a path with no `.` or `..` in it");
            }
        }
    }
}
