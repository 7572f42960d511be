//! Texts that stay in memory during a scan. A kind, the safety checks and Deno's checks often read the
//! same file, and opening it again takes longer than most of what they do with it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use foldhash::HashMap;

use super::{Encoding, MANIFEST_LIMIT, RepoPath, Source};

/// The most bytes that one scan keeps. Later texts are read again when they are needed.
const BUDGET: usize = 24_000_000;

#[derive(Default)]
pub(super) struct KeptTexts(Mutex<State>);

#[derive(Default)]
struct State {
    texts: HashMap<RepoPath, Arc<Source>>,
    /// In bytes. Outside a scan there is none, because files can change between scans.
    room: usize,
}

impl KeptTexts {
    pub fn during<T>(&self, scan: impl FnOnce() -> T) -> T {
        *self.state() = State { texts: HashMap::default(), room: BUDGET };
        let result = scan();
        *self.state() = State::default();
        result
    }

    pub fn get(&self, path: &RepoPath) -> Option<Arc<Source>> {
        self.state().texts.get(path).cloned()
    }

    /// Keeps only plain UTF-8 of a moderate size, so that a text is as long as its file and is no binary.
    pub fn offer(&self, source: &Arc<Source>) {
        let length = source.text.len();
        let mut state = self.state();
        if source.encoding == Encoding::Utf8 && length as u64 <= MANIFEST_LIMIT && length < state.room {
            state.room -= length;
            state.texts.insert(source.path.clone(), Arc::clone(source));
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use crate::files::{ReadError, Repo, RepoPath};

    #[test]
    fn a_text_is_kept_for_one_scan_and_within_each_reader_s_limit() {
        let folder = tempfile::tempdir().unwrap();
        let repo = Repo::new(folder.path().to_owned(), vec![RepoPath::root()]);
        let path = RepoPath::root().child("a.md");
        let write = |text: &str| std::fs::write(repo.native(&path), text).unwrap();
        let read = || repo.read(&path, 3).unwrap().text.clone();

        write("one");
        repo.keeping_texts(|| {
            assert_eq!(read(), "one");
            write("two");
            assert_eq!(read(), "one");
            assert!(matches!(repo.read(&path, 2), Err(ReadError::TooLarge { limit: 2 })));
        });
        assert_eq!(read(), "two");
        write("six");
        assert_eq!(read(), "six");
    }
}
