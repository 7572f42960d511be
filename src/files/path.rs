//! Paths inside a repository, spelt the same on every system.

use std::ffi::{OsStr, OsString};
use std::fmt;
use std::path::{Path, PathBuf};

/// A byte of a name that is not UTF-8 is kept as this private-use code point plus the byte.
const RAW_BYTE: u32 = 0x10_FE00;

/// A path from the repository root: `/` between segments, no `.` or `..`, empty for the root.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RepoPath(String);

impl RepoPath {
    pub fn root() -> Self {
        Self::default()
    }

    /// `relative` is a normal path from the root, as a directory walk yields it.
    pub fn from_native(relative: &Path) -> Self {
        match relative.to_str() {
            Some(text) if cfg!(unix) && text.is_ascii() => Self(text.to_owned()),
            _ => Self(relative.iter().map(encode_name).collect::<Vec<_>>().join("/")),
        }
    }

    pub fn to_native(&self) -> PathBuf {
        if cfg!(unix) && self.0.is_ascii() {
            return PathBuf::from(&self.0);
        }
        self.segments().map(native_name).collect()
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The path as the file system spells it.
    pub fn to_bytes(&self) -> Vec<u8> {
        name_bytes(&self.0)
    }

    pub fn is_root(&self) -> bool {
        self.0.is_empty()
    }

    pub fn segments(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.0.split('/').filter(|segment| !segment.is_empty())
    }

    /// The last segment.
    pub fn name(&self) -> &str {
        split_at_last(&self.0, b'/').map_or(&self.0, |(_, name)| name)
    }

    /// What follows the last dot of the name, unless that dot begins it.
    pub fn extension(&self) -> Option<&str> {
        let (stem, extension) = split_at_last(self.name(), b'.')?;
        (!stem.is_empty()).then_some(extension)
    }

    /// The folder that holds this path. The root is its own folder.
    pub fn folder(&self) -> Self {
        Self(split_at_last(&self.0, b'/').map_or("", |(folder, _)| folder).to_owned())
    }

    /// This path, then each folder above it, ending with the root.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> + use<> {
        std::iter::successors(Some(self.clone()), |path| (!path.is_root()).then(|| path.folder()))
    }

    /// Appends a path that is known to be normal. For text from a scanned file, use [`Self::join`].
    pub fn child(&self, name: &str) -> Self {
        if self.is_root() { Self(name.to_owned()) } else { Self([&self.0, "/", name].concat()) }
    }

    /// Appends `relative` by its text alone. `None` if it is absolute or climbs above the root.
    pub fn join(&self, relative: &str) -> Option<Self> {
        if relative.starts_with('/') {
            return None;
        }
        let mut segments: Vec<&str> = self.segments().collect();
        for segment in relative.split('/') {
            match segment {
                "" | "." => {}
                ".." => drop(segments.pop()?),
                name => segments.push(name),
            }
        }
        Some(Self(segments.join("/")))
    }

    /// The part below `folder`: empty for the folder itself, `None` for a path elsewhere.
    pub fn below(&self, folder: &Self) -> Option<&str> {
        match self.0.strip_prefix(&folder.0)? {
            rest if folder.is_root() || rest.is_empty() => Some(rest),
            rest => rest.strip_prefix('/'),
        }
    }

    /// The same as [`Self::below`], as a path whose root is `folder`.
    pub(super) fn relative_to(&self, folder: &Self) -> Option<Self> {
        self.below(folder).map(|below| Self(below.to_owned()))
    }

    pub fn is_within(&self, folder: &Self) -> bool {
        self.below(folder).is_some()
    }
}

impl fmt::Display for RepoPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_root() { f.write_str(".") } else { f.write_str(&String::from_utf8_lossy(&self.to_bytes())) }
    }
}

/// `str::rsplit_once` for an ASCII character. The walk asks every kind about every file's name, and
/// for so short a text this is several times as fast.
fn split_at_last(text: &str, separator: u8) -> Option<(&str, &str)> {
    let at = text.bytes().rposition(|byte| byte == separator)?;
    Some((&text[..at], &text[at + 1..]))
}

/// Whether a written path is absolute on any system: `/x`, `\x`, `C:\x` or `C:/x`.
pub fn is_absolute(written: &str) -> bool {
    matches!(written.as_bytes(), [b'/' | b'\\', ..] | [b'a'..=b'z' | b'A'..=b'Z', b':', b'/' | b'\\', ..])
}

/// Whether a written path has a `..` segment, between slashes of either sort.
pub fn climbs(written: &str) -> bool {
    written.split(['/', '\\']).any(|segment| segment == "..")
}

pub(super) fn encode_name(name: &OsStr) -> String {
    encode_bytes(name.as_encoded_bytes())
}

pub(super) fn encode_bytes(name: &[u8]) -> String {
    if let Some(text) = str::from_utf8(name).ok().filter(|text| text.is_ascii()) {
        return text.to_owned();
    }
    let raw = |byte: u8| char::from_u32(RAW_BYTE + u32::from(byte));
    let mut text = String::with_capacity(name.len());
    for chunk in name.utf8_chunks() {
        for c in chunk.valid().chars() {
            match raw_byte(c) {
                Some(_) => text.extend(c.to_string().bytes().filter_map(raw)),
                None => text.push(c),
            }
        }
        text.extend(chunk.invalid().iter().copied().filter_map(raw));
    }
    text
}

fn raw_byte(c: char) -> Option<u8> {
    u8::try_from(u32::from(c).checked_sub(RAW_BYTE)?).ok().filter(|byte| !byte.is_ascii())
}

fn name_bytes(text: &str) -> Vec<u8> {
    if text.is_ascii() {
        return text.as_bytes().to_vec();
    }
    let mut bytes = Vec::with_capacity(text.len());
    for c in text.chars() {
        match raw_byte(c) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes
}

#[cfg(unix)]
pub(super) fn native_name(name: &str) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(name_bytes(name))
}

#[cfg(not(unix))]
pub(super) fn native_name(name: &str) -> OsString {
    String::from_utf8_lossy(&name_bytes(name)).into_owned().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn join_normalises_and_stays_inside() {
        let base = RepoPath::root().child("a/b");
        assert_eq!(base.join("./c//../d/").unwrap().as_str(), "a/b/d");
        assert_eq!(base.join("../..").unwrap(), RepoPath::root());
        assert_eq!(base.join("../../../x"), None);
        assert_eq!(base.join("/etc"), None);
    }

    #[test]
    fn below_compares_whole_segments() {
        let folder = RepoPath::root().child("a");
        assert_eq!(folder.child("b").below(&folder), Some("b"));
        assert_eq!(RepoPath::root().child("ab").below(&folder), None);
    }

    #[cfg(unix)]
    #[test]
    fn names_that_are_not_utf8_survive() {
        use std::os::unix::ffi::OsStrExt;
        let native = Path::new(OsStr::from_bytes(b"caf\xe9/\xf4\x8f\xba\x80/x"));
        assert_eq!(RepoPath::from_native(native).to_native(), native);
    }
}
