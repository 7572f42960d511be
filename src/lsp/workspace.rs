//! The open buffers, and the pipeline run over them.

#![allow(clippy::disallowed_methods, reason = "editors name paths on the disk")]

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use anyhow::Result;
use lsp_types::TextDocumentContentChangeEvent;
use url::Url;

use super::cursor::Format;
use super::positions;
use crate::check::CheckedPackage;
use crate::check::progress::Progress;
use crate::files::{LARGE_FILE_LIMIT, MANIFEST_LIMIT, Repo, RepoPath, Source, Targets};
use crate::kinds::{self, Kind, Naming};
use crate::scan::discover::{DiscoveredFile, discover};
use crate::scan::job::{Flags, ScanJob};
use crate::text::indentation;
use crate::triage::config::{self, Faults};
use crate::triage::{Reported, Triaged};

/// With more candidates than this, a keystroke checks only those near an open file.
const MOST_CHECKED_WHOLE: usize = 64;

pub struct Buffer {
    pub source: Source,
    pub version: i32,
    /// What it was last recognised as. This outlasts a half-typed state that is recognised as nothing.
    pub format: Option<Format>,
    /// Its repository, spelt as the editor spells it.
    root: PathBuf,
}

#[derive(Default)]
pub struct Workspace {
    folders: Vec<PathBuf>,
    buffers: BTreeMap<Url, Buffer>,
    /// Each repository's candidates on disk, kept from one keystroke to the next.
    picks: HashMap<PathBuf, Vec<DiscoveredFile>>,
}

#[derive(Default)]
pub struct Findings {
    pub by_uri: BTreeMap<Url, Vec<Reported>>,
    /// The repository of each of those files.
    pub roots: HashMap<Url, PathBuf>,
    /// Why a repository could not be checked.
    pub troubles: BTreeSet<String>,
}

impl Workspace {
    /// Without `.git`, a folder is the root of the files in it, so the open ones are placed again.
    pub fn change_folders(&mut self, added: &[Url], removed: &[Url]) {
        let removed: Vec<PathBuf> = removed.iter().filter_map(native).collect();
        self.folders.retain(|folder| !removed.contains(folder));
        self.folders.extend(added.iter().filter_map(native));
        for (uri, Buffer { source, version, format, .. }) in std::mem::take(&mut self.buffers) {
            self.open(&uri, source.text.clone(), version);
            self.buffers.entry(uri).and_modify(|buffer| buffer.format = format);
        }
    }

    pub fn buffer(&self, uri: &Url) -> Option<&Buffer> {
        self.buffers.get(uri)
    }

    pub fn buffers(&self) -> impl Iterator<Item = (&Url, &Buffer)> {
        self.buffers.iter()
    }

    pub fn open(&mut self, uri: &Url, text: String, version: i32) {
        let Some(file) = native(uri) else { return };
        let above = || file.ancestors().skip(1);
        let root = above()
            .find(|folder| folder.join(".git").symlink_metadata().is_ok())
            .or_else(|| above().find(|folder| self.folders.iter().any(|own| own == folder)))
            .or_else(|| above().find(|folder| folder.is_dir()));
        let Some((root, Ok(relative))) = root.map(|root| (root, file.strip_prefix(root))) else { return };
        let source = Source::decode(RepoPath::from_native(relative), text.into_bytes());
        self.buffers.insert(uri.clone(), Buffer { source, version, format: None, root: root.to_owned() });
        self.forget_disk();
    }

    pub fn change(&mut self, uri: &Url, changes: Vec<TextDocumentContentChangeEvent>, version: i32) {
        let Some(buffer) = self.buffers.get_mut(uri) else { return };
        buffer.version = version;
        for TextDocumentContentChangeEvent { range, mut text, .. } in changes {
            let old = &buffer.source;
            if let Some(range) = range {
                let (start, end) = (positions::offset(old, range.start), positions::offset(old, range.end));
                text = [&old.text[..start], &text, &old.text[end.max(start)..]].concat();
            }
            buffer.source = Source::decode(old.path.clone(), text.into_bytes());
        }
    }

    pub fn close(&mut self, uri: &Url) {
        self.buffers.remove(uri);
    }

    pub fn forget_disk(&mut self) {
        self.picks.clear();
    }

    /// An open file keeps the URI that the editor gave it.
    pub fn uri_of(&self, root: &Path, path: &RepoPath) -> Option<Url> {
        let open = self.buffers.iter().find(|(_, buffer)| buffer.root == root && buffer.source.path == *path);
        open.map(|(uri, _)| uri.clone()).or_else(|| Url::from_file_path(root.join(path.to_native())).ok())
    }

    /// All findings of the manifests that are open or lead to an open file.
    pub fn check(&mut self) -> Findings {
        let mut findings = Findings::default();
        for root in self.buffers.values().map(|buffer| buffer.root.clone()).collect::<BTreeSet<_>>() {
            let triaged = self.check_repository(&root).or_else(|error| error.downcast().map(Faults::into_triaged));
            let triaged = triaged.unwrap_or_else(|error| {
                findings.troubles.insert(format!("manifest-lint: {error:#}"));
                Triaged::default()
            });
            for reported in triaged.findings {
                let Some(uri) = self.uri_of(&root, reported.path()) else { continue };
                findings.roots.insert(uri.clone(), root.clone());
                findings.by_uri.entry(uri).or_default().push(reported);
            }
        }
        findings
    }

    fn check_repository(&mut self, root: &Path) -> Result<Triaged> {
        let mut buffers: Vec<&mut Buffer> = self.buffers.values_mut().filter(|buffer| buffer.root == root).collect();
        let mut targets = Targets::locate(&[root.to_owned()], root)?;
        for Buffer { source, format, .. } in &mut buffers {
            // While it is as saved, the file is read: its encoding is not to be seen in the buffer.
            if !targets.repo.read(&source.path, LARGE_FILE_LIMIT).is_ok_and(|saved| saved.text == source.text) {
                targets.repo.overlay(source.path.clone(), source.text.clone().into_bytes());
            }
            if source.path.name() == config::FILE_NAME {
                *format = Some(Format { table: &config::TABLE, syntax: config::SYNTAX });
            }
        }
        let job = ScanJob::new(targets, &Flags::default())?;
        let repo = &job.targets.repo;
        let open: Vec<RepoPath> = buffers.iter().map(|buffer| buffer.source.path.clone()).collect();

        let on_disk = self.picks.entry(root.to_owned()).or_insert_with(|| discover(&job.targets, &job.selection).picks);
        let is_wanted = |pick: &&DiscoveredFile| {
            !open.contains(&pick.path) && (on_disk.len() <= MOST_CHECKED_WHOLE || is_near(&pick.path, &open, repo))
        };
        let mut picks: Vec<DiscoveredFile> =
            open.iter().filter_map(|path| job.selection.pick_unsaved(repo, path)).collect();
        picks.extend(on_disk.iter().filter(is_wanted).cloned());

        let mut packages = job.scan(&picks, &Progress::default()).packages;
        for Buffer { source, format, .. } in buffers {
            let recognised = packages.iter().find(|checked| checked.package.manifest == source.path);
            let is_picked = picks.iter().any(|pick| pick.path == source.path);
            let kind = recognised
                .and_then(|checked| kinds::named(checked.package.kind))
                .or_else(|| is_picked.then(|| begun_as(source, &job))?);
            let of_manifest = kind.map(|kind| Format { table: kind.table, syntax: (kind.syntax)(&source.path) });
            *format = companion_format(source, kind, &packages).or(of_manifest).or(*format);
        }
        packages.retain(|CheckedPackage { package, visited, .. }| {
            open.iter().any(|path| package.manifest == *path || visited.contains_key(path))
        });
        Ok(job.triage(packages))
    }
}

/// The format of a file that a package has read beside its manifest, or that `kind` lists in place of one.
fn companion_format(source: &Source, kind: Option<&Kind>, packages: &[CheckedPackage]) -> Option<Format> {
    let readers = packages.iter().filter(|checked| checked.visited.contains_key(&source.path));
    let companion = match kind {
        Some(kind) => kind.lone_companion(source),
        None => {
            readers.filter_map(|checked| kinds::named(checked.package.kind)).find_map(|kind| kind.companion(source))
        }
    };
    companion.map(|companion| Format { table: companion.table, syntax: companion.syntax })
}

/// Whether the manifest lies above an open file, or holds its name.
fn is_near(manifest: &RepoPath, open: &[RepoPath], repo: &Repo) -> bool {
    let names_one =
        |source: &Source| open.iter().any(|path| path.name() != manifest.name() && source.text.contains(path.name()));
    open.iter().any(|path| path.is_within(&manifest.folder()))
        || repo.read(manifest, MANIFEST_LIMIT).is_ok_and(|source| names_one(&source))
}

/// The only kind that a file too new to be recognised can become: it has that kind's name, and no
/// key that the kind lacks.
fn begun_as(source: &Source, job: &ScanJob) -> Option<&'static Kind> {
    let top = source.text.lines().filter(|line| line.contains(':') && !line.trim_start().starts_with('#'));
    let depth = |line: &str| indentation(line).len();
    let least = top.clone().map(depth).min();
    let keys = top.filter(|line| Some(depth(line)) == least).filter_map(|line| line.split(':').next());
    let mut kinds = job.selection.kinds().filter(|kind| {
        (kind.candidate)(&source.path) == Some(Naming::Usual)
            && keys.clone().all(|key| kind.table.knows(key.trim_matches([' ', '\t', '{', '"'])))
    });
    kinds.next().filter(|_| kinds.next().is_none())
}

fn native(uri: &Url) -> Option<PathBuf> {
    if uri.scheme() == "file" { uri.to_file_path().ok() } else { None }
}
