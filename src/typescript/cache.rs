//! Verdicts kept between runs, one small file each. Whatever goes wrong here only costs time.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "the cache is outside the repository")]

use std::env::var_os;
use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Component, Path, PathBuf};

use sha2::{Digest, Sha256};

use super::protocol::Request;
use crate::files::Repo;
use crate::text::to_hex;

/// Entries are spread over 256 folders and each is bounded by itself, so that a write never has to
/// look at the whole cache. Together they hold 64 MiB.
const SHARD_BYTES: u64 = 256 * 1024;
/// What the smallest file takes on disk.
const BLOCK_BYTES: u64 = 4096;

pub type Key = [u8; 32];

/// Covers all that a verdict depends on, apart from the build that gave it.
pub fn key(request: &Request<&str>) -> Key {
    let head = serde_json::to_vec(&(&request.name, &request.settings)).unwrap_or_default();
    Sha256::new().chain_update(head).chain_update(request.text).finalize().into()
}

pub struct Cache {
    folder: PathBuf,
    /// Our version, and the binary's size to tell apart builds between releases.
    build: String,
}

impl Cache {
    /// `None` if there is no place for it outside `repo`, where a pull request could plant entries.
    pub fn open(repo: &Repo) -> Option<Self> {
        let folder = std::path::absolute(configured_folder()?).ok()?.join("verdicts");
        // The nearest part that exists tells where the rest would be made.
        let (existing, real) = folder.ancestors().find_map(|above| Some((above, above.canonicalize().ok()?)))?;
        let rest = folder.strip_prefix(existing).ok()?;
        let is_inside = |above: &Path| above.canonicalize().is_ok_and(|real| real.starts_with(repo.root()));
        let climbs = folder.components().any(|part| part == Component::ParentDir);
        // A path that only passes through the repository could be bent by a link in it.
        if rest.components().any(|part| part == Component::ParentDir)
            || is_inside(existing)
            || !climbs && existing.ancestors().any(is_inside)
        {
            return None;
        }
        let size = super::pool::own_binary().and_then(fs::metadata).ok()?.len();
        Some(Self { folder: real.join(rest), build: format!("{} {size}", env!("CARGO_PKG_VERSION")) })
    }

    pub fn get(&self, key: &Key) -> Option<Vec<u8>> {
        let path = self.path(key);
        // Opening a pipe would block.
        let size = fs::symlink_metadata(&path).ok().filter(fs::Metadata::is_file)?.len().min(SHARD_BYTES);
        let mut entry = Vec::with_capacity(usize::try_from(size).ok()?);
        File::open(path).and_then(|file| file.take(size).read_to_end(&mut entry)).ok()?;
        let (seal, answer) = entry.split_first_chunk()?;
        (*seal == self.seal(key, answer)).then(|| answer.to_vec())
    }

    pub fn put(&self, key: &Key, answer: &[u8]) -> io::Result<()> {
        let (path, entry) = (self.path(key), [&self.seal(key, answer), answer].concat());
        let (Some(shard), Some(room)) = (path.parent(), SHARD_BYTES.checked_sub(on_disk(entry.len() as u64))) else {
            return Ok(());
        };
        fs::create_dir_all(shard)?;
        shrink(shard, room)?;
        // Renamed into place, so that another run sees all of it or nothing.
        let mut file = tempfile::NamedTempFile::new_in(shard)?;
        file.write_all(&entry)?;
        file.persist(&path).map(drop).map_err(|error| error.error)
    }

    fn path(&self, key: &Key) -> PathBuf {
        let name = to_hex(&self.seal(key, &[]));
        let (shard, name) = name.split_at(2);
        self.folder.join(shard).join(name)
    }

    /// Stands before each answer, so that a damaged or misplaced entry is not believed.
    fn seal(&self, key: &Key, answer: &[u8]) -> Key {
        Sha256::new().chain_update(&self.build).chain_update(key).chain_update(answer).finalize().into()
    }
}

fn configured_folder() -> Option<PathBuf> {
    let variable = |name: &str| var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let home = |below: &str| Some(variable("HOME")?.join(below));
    let user = || match std::env::consts::OS {
        "windows" => variable("LOCALAPPDATA"),
        "macos" => home("Library/Caches"),
        _ => variable("XDG_CACHE_HOME").filter(|folder| folder.is_absolute()).or_else(|| home(".cache")),
    };
    variable("MANIFEST_LINT_CACHE_DIR").or_else(|| Some(user()?.join(env!("CARGO_PKG_NAME"))))
}

fn on_disk(size: u64) -> u64 {
    size.max(1).next_multiple_of(BLOCK_BYTES)
}

/// Keeps the newest entries that fit in `room`.
fn shrink(shard: &Path, mut room: u64) -> io::Result<()> {
    let describe = |entry: fs::DirEntry| {
        let file = entry.metadata().ok()?;
        Some((file.modified().ok()?, on_disk(file.len()), entry.path()))
    };
    let mut entries: Vec<_> = fs::read_dir(shard)?.flatten().filter_map(describe).collect();
    entries.sort();
    for (_, size, path) in entries.into_iter().rev() {
        match room.checked_sub(size) {
            Some(left) => room = left,
            // Another run may have removed it first.
            None => drop(fs::remove_file(path)),
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cache(folder: &tempfile::TempDir, build: &str) -> Cache {
        Cache { folder: folder.path().to_owned(), build: build.to_owned() }
    }

    #[test]
    fn an_entry_answers_only_its_own_key_and_build() {
        let folder = tempfile::tempdir().unwrap();
        let (old, new) = (cache(&folder, "1"), cache(&folder, "2"));
        old.put(&[1; 32], b"one").unwrap();
        old.put(&[2; 32], b"two").unwrap();
        assert_eq!(old.get(&[1; 32]).as_deref(), Some(&b"one"[..]));
        assert_eq!(new.get(&[1; 32]), None);
        fs::copy(old.path(&[1; 32]), old.path(&[2; 32])).unwrap();
        assert_eq!(old.get(&[2; 32]), None);
    }

    #[test]
    fn a_shard_stays_within_its_bound() {
        let folder = tempfile::tempdir().unwrap();
        let (cache, key) = (cache(&folder, "1"), [1; 32]);
        let shard = cache.path(&key).parent().unwrap().to_owned();
        fs::create_dir_all(&shard).unwrap();
        (0..100).for_each(|index| fs::write(shard.join(index.to_string()), "old").unwrap());

        cache.put(&key, &vec![0; SHARD_BYTES as usize]).unwrap();
        assert_eq!(cache.get(&key), None);
        cache.put(&key, b"new").unwrap();
        assert!(cache.get(&key).is_some());
        assert_eq!(fs::read_dir(shard).unwrap().count() as u64, SHARD_BYTES / BLOCK_BYTES);
    }
}
