//! Gets each file's verdict once: from this run, from the cache, or from a worker.

use std::cmp::Reverse;
use std::hash::Hash;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use deno_ast::MediaType;
use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::cache::{self, Cache, Key};
use super::pool::{Failure, Pool};
use super::protocol::{Request, Settings, Verdict};
use crate::check::Resources;
use crate::files::{LARGE_FILE_LIMIT, RepoPath};

/// A file and what to do with it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Task {
    pub path: RepoPath,
    pub(super) settings: Settings,
}

impl Task {
    /// Neither formats nor lints: for a file's syntax and imports alone.
    pub fn parse_only(path: RepoPath) -> Self {
        Self { path, settings: Settings::default() }
    }

    /// True for a file that `deno.json` keeps from both tools.
    pub fn is_parse_only(&self) -> bool {
        self.settings == Settings::default()
    }
}

pub(super) type Outcome = Result<Arc<Verdict>, Failure>;

pub struct Analyser<'a> {
    resources: Resources<'a>,
    pool: Pool,
    cache: OnceLock<Option<Cache>>,
    /// `None` for a file that cannot be read.
    by_task: Memo<Task, Option<Outcome>>,
    /// Generated packages often hold copies of one helper.
    by_content: Memo<Key, Outcome>,
}

impl<'a> Analyser<'a> {
    pub fn new(resources: Resources<'a>) -> Self {
        Self { resources, pool: Pool::default(), cache: OnceLock::new(), by_task: Memo::new(), by_content: Memo::new() }
    }

    /// Does `tasks` on all threads, the largest first so that none is left to run alone at the end.
    pub fn prepare<'t>(&self, tasks: impl IntoIterator<Item = &'t Task>) {
        let mut tasks: Vec<_> = tasks.into_iter().collect::<HashSet<_>>().into_iter().collect();
        tasks.par_sort_by_cached_key(|task| Reverse(self.resources.repo.size(&task.path)));
        self.resources.progress.expect(tasks.len());
        tasks.into_iter().par_bridge().for_each(|task| {
            self.outcome(task);
            self.resources.progress.advance();
        });
    }

    pub(super) fn outcome(&self, task: &Task) -> Option<Outcome> {
        self.by_task.get_or(task, || {
            let source = self.resources.repo.read(&task.path, LARGE_FILE_LIMIT).ok()?;
            let request = Request { name: stand_in(&task.path), settings: task.settings.clone(), text: &*source.text };
            let key = cache::key(&request);
            Some(self.by_content.get_or(&key, || self.obtain(&key, &request)))
        })
    }

    fn obtain(&self, key: &Key, request: &Request<&str>) -> Outcome {
        let cache =
            self.cache.get_or_init(|| self.resources.use_cache.then(|| Cache::open(self.resources.repo)).flatten());
        let decode = |answer: &[u8]| serde_json::from_slice(answer).ok().map(Arc::new);
        if let Some(verdict) = cache.as_ref().and_then(|cache| decode(&cache.get(key)?)) {
            return Ok(verdict);
        }
        let answer = self.pool.ask(&serde_json::to_vec(request).unwrap_or_default())?;
        let verdict = decode(&answer).ok_or(Failure::Crashed)?;
        if let Some(cache) = cache {
            // A cache that cannot be written only makes the next run slower.
            let _ = cache.put(key, &answer);
        }
        Ok(verdict)
    }
}

/// The name under which a file is analysed, so that files with the same text share one result. It keeps
/// only what can change that result: the language, and whether the file is under `routes/`, which a
/// lint rule looks at.
fn stand_in(path: &RepoPath) -> String {
    let folder = if path.segments().any(|segment| segment == "routes") { "routes/" } else { "" };
    format!("{folder}module{}", MediaType::from_path(Path::new(path.name())).as_ts_extension())
}

/// Makes each value once, even when several threads ask for it at the same time.
struct Memo<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K: Clone + Eq + Hash, V: Clone> Memo<K, V> {
    fn new() -> Self {
        Self(Mutex::default())
    }

    fn get_or(&self, key: &K, make: impl FnOnce() -> V) -> V {
        let cell = Arc::clone(self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(key.clone()).or_default());
        cell.get_or_init(make).clone()
    }
}
