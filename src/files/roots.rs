//! From the paths on the command line to the repository that holds them.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::{Repo, RepoPath};

/// What to scan.
pub struct Targets {
    pub repo: Repo,
    pub files: Vec<RepoPath>,
    pub folders: Vec<RepoPath>,
}

impl Targets {
    /// `current` is the canonical current folder.
    pub fn locate(paths: &[PathBuf], current: &Path) -> Result<Self> {
        let mut located = Vec::new();
        for path in paths {
            let real = canonical(path).with_context(|| format!("cannot scan {}", path.display()))?;
            located.push((real.is_dir() && path.is_dir(), real));
        }
        let mut roots: Vec<&Path> =
            located.iter().map(|(is_folder, real)| root_of(real, *is_folder, current)).collect();
        roots.sort();
        roots.dedup();
        let first = roots.first().copied().unwrap_or(current);
        let holds_all = |folder: &&Path| roots.iter().all(|root| root.starts_with(folder));
        let root = first.ancestors().find(holds_all).context("cannot scan paths on different drives in one run")?;

        let inside = |path: &Path| RepoPath::from_native(path.strip_prefix(root).unwrap_or(path));
        let select = |folders: bool| {
            located.iter().filter(|(is_folder, _)| *is_folder == folders).map(|(_, real)| inside(real)).collect()
        };
        let repo = Repo::new(root.to_owned(), roots.iter().map(|top| inside(top)).collect());
        Ok(Self { repo, files: select(false), folders: select(true) })
    }

    /// For `--root`. A folder that holds the root means all of the root.
    pub fn below_root(given: &Path, paths: &[PathBuf]) -> Result<Self> {
        let root = given.canonicalize().with_context(|| format!("cannot use {} as the root", given.display()))?;
        ensure!(root.is_dir(), "cannot use {} as the root: it is not a folder", given.display());
        let (mut files, mut folders) = (Vec::new(), Vec::new());
        for path in paths {
            let real = canonical(path).with_context(|| format!("cannot scan {}", path.display()))?;
            let inside = match real.strip_prefix(&root) {
                Ok(inside) => RepoPath::from_native(inside),
                Err(_) if root.starts_with(&real) => RepoPath::root(),
                Err(_) => bail!("cannot scan {}: it is outside the root, {}", path.display(), given.display()),
            };
            if real.is_dir() { folders.push(inside) } else { files.push(inside) }
        }
        Ok(Self { repo: Repo::new(root, vec![RepoPath::root()]), files, folders })
    }
}

/// A file that is a link keeps its own name and folder: they decide its kind and its package.
fn canonical(path: &Path) -> std::io::Result<PathBuf> {
    match (path.symlink_metadata()?.is_symlink() && !path.is_dir(), path.parent(), path.file_name()) {
        (true, Some(folder), Some(name)) => Ok(Path::new(".").join(folder).canonicalize()?.join(name)),
        _ => path.canonicalize(),
    }
}

fn root_of<'a>(real: &'a Path, is_folder: bool, current: &'a Path) -> &'a Path {
    let folder = if is_folder { real } else { real.parent().unwrap_or(real) };
    let fallback = if !is_folder && real.starts_with(current) { current } else { folder };
    folder.ancestors().find(|above| above.join(".git").symlink_metadata().is_ok()).unwrap_or(fallback)
}
