//! Paths inside a repository, spelt the same on every system.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::ffi::{OsStr, OsString};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};

use ecow::EcoString;

/// A byte of a name that is not UTF-8 is kept as this private-use code point plus the byte.
const RAW_BYTE: u32 = 0x10_FE00;

/// A path from the repository root: `/` between segments, no `.` or `..`, empty for the root.
///
/// Copies and the folders above a path share its text, since a run makes millions of them.
#[derive(Clone, Default)]
pub struct RepoPath {
    shared: EcoString,
    /// How much of `shared` is this path.
    length: usize,
    /// Where its last segment starts. The walk asks every kind about every file's name.
    name_start: usize,
}

impl RepoPath {
    pub fn root() -> Self {
        Self::default()
    }

    fn new(text: impl Into<EcoString>) -> Self {
        let shared = text.into();
        let length = shared.len();
        Self::start_of(shared, length)
    }

    fn start_of(shared: EcoString, length: usize) -> Self {
        let name_start = shared[..length].bytes().rposition(|byte| byte == b'/').map_or(0, |slash| slash + 1);
        Self { shared, length, name_start }
    }

    /// `relative` is a normal path from the root, as a directory walk yields it.
    pub fn from_native(relative: &Path) -> Self {
        match relative.to_str() {
            Some(text) if cfg!(unix) && text.is_ascii() => Self::new(text),
            _ => Self::new(relative.iter().map(encode_name).collect::<Vec<_>>().join("/")),
        }
    }

    pub fn to_native(&self) -> PathBuf {
        if cfg!(unix) && self.as_str().is_ascii() {
            return PathBuf::from(self.as_str());
        }
        self.segments().map(native_name).collect()
    }

    pub fn as_str(&self) -> &str {
        &self.shared[..self.length]
    }

    /// The path as the file system spells it.
    pub fn to_bytes(&self) -> Cow<'_, [u8]> {
        name_bytes(self.as_str())
    }

    pub fn is_root(&self) -> bool {
        self.length == 0
    }

    pub fn segments(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.as_str().split('/').filter(|segment| !segment.is_empty())
    }

    /// The last segment.
    pub fn name(&self) -> &str {
        &self.shared[self.name_start..self.length]
    }

    /// What follows the last dot of the name, unless that dot begins it.
    pub fn extension(&self) -> Option<&str> {
        let name = self.name();
        name.bytes().rposition(|byte| byte == b'.').filter(|&dot| dot > 0).map(|dot| &name[dot + 1..])
    }

    /// The folder that holds this path. The root is its own folder.
    pub fn folder(&self) -> Self {
        Self::start_of(self.shared.clone(), self.name_start.saturating_sub(1))
    }

    /// This path, then each folder above it, ending with the root.
    pub fn ancestors(&self) -> impl Iterator<Item = Self> + use<> {
        std::iter::successors(Some(self.clone()), |path| (!path.is_root()).then(|| path.folder()))
    }

    /// Appends a path that is known to be normal. For text from a scanned file, use [`Self::join`].
    pub fn child(&self, name: &str) -> Self {
        let mut text = EcoString::with_capacity(self.length + 1 + name.len());
        if !self.is_root() {
            text.push_str(self.as_str());
            text.push('/');
        }
        text.push_str(name);
        Self::new(text)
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
        Some(Self::new(segments.join("/")))
    }

    /// The part below `folder`: empty for the folder itself, `None` for a path elsewhere.
    pub fn below(&self, folder: &Self) -> Option<&str> {
        match self.as_str().strip_prefix(folder.as_str())? {
            rest if folder.is_root() || rest.is_empty() => Some(rest),
            rest => rest.strip_prefix('/'),
        }
    }

    pub fn is_within(&self, folder: &Self) -> bool {
        self.below(folder).is_some()
    }
}

impl PartialEq for RepoPath {
    fn eq(&self, other: &Self) -> bool {
        self.as_str() == other.as_str()
    }
}

impl Eq for RepoPath {}

impl Ord for RepoPath {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_str().cmp(other.as_str())
    }
}

impl PartialOrd for RepoPath {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for RepoPath {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.as_str().hash(state);
    }
}

impl fmt::Debug for RepoPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(f)
    }
}

impl fmt::Display for RepoPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_root() { f.write_str(".") } else { f.write_str(&String::from_utf8_lossy(&self.to_bytes())) }
    }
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

pub(super) fn name_bytes(text: &str) -> Cow<'_, [u8]> {
    if text.is_ascii() {
        return text.as_bytes().into();
    }
    let mut bytes = Vec::with_capacity(text.len());
    for c in text.chars() {
        match raw_byte(c) {
            Some(byte) => bytes.push(byte),
            None => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        }
    }
    bytes.into()
}

#[cfg(unix)]
pub(super) fn native_name(name: &str) -> OsString {
    std::os::unix::ffi::OsStringExt::from_vec(name_bytes(name).into_owned())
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
