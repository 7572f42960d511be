//! The patterns of one `.gitignore`, read as git reads them: as bytes, and with no `{a,b}`.

use gix::bstr::ByteSlice;
use gix::glob::pattern::Case;
use gix::glob::{Pattern, wildmatch};

const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";

/// What the last pattern that matches a path says about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Ignore,
    /// The pattern starts with `!`.
    Keep,
}

#[derive(Default)]
pub(super) struct GitPatterns(Vec<Pattern>);

impl GitPatterns {
    pub fn parse(content: &[u8]) -> Self {
        let lines = content.strip_prefix(BYTE_ORDER_MARK).unwrap_or(content).split(|&byte| byte == b'\n');
        Self(lines.filter(|line| !line.starts_with(b"#")).map(pattern_text).filter_map(Pattern::from_bytes).collect())
    }

    /// `path` starts at the folder of the `.gitignore`.
    pub fn verdict(&self, path: &[u8], is_folder: bool) -> Option<Verdict> {
        let name_start = path.rfind_byte(b'/').map(|slash| slash + 1);
        let mode = wildmatch::Mode::NO_MATCH_SLASH_LITERAL;
        let last_match = self.0.iter().rfind(|pattern| {
            pattern.matches_repo_relative_path(path.as_bstr(), name_start, Some(is_folder), Case::Sensitive, mode)
        })?;
        Some(if last_match.is_negative() { Verdict::Keep } else { Verdict::Ignore })
    }
}

/// A line up to its end or first NUL, without the trailing spaces that no backslash protects.
fn pattern_text(line: &[u8]) -> &[u8] {
    let line = line.strip_suffix(b"\r").unwrap_or(line);
    let line = &line[..line.find_byte(0).unwrap_or(line.len())];
    let end = line.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1);
    let backslashes = line[..end].iter().rev().take_while(|&&byte| byte == b'\\').count();
    let escapes_a_space = backslashes % 2 == 1 && end < line.len();
    &line[..end + usize::from(escapes_a_space)]
}
