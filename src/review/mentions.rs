//! The files of a package that its commands, scripts and prompts name.
//!
//! Scripts come in any language, so this goes by words that are paths of real files. It misses a
//! path that a script computes.

use std::collections::{BTreeSet, HashSet, VecDeque};
use std::sync::LazyLock;

use regex::Regex;

use crate::files::{Found, MANIFEST_LIMIT, Repo, RepoPath};
use crate::package::{At, Command, Fact, Package};

const SCRIPT_EXTENSIONS: [&str; 21] = [
    "sh", "bash", "zsh", "fish", "js", "mjs", "cjs", "jsx", "ts", "mts", "cts", "tsx", "py", "rb", "pl", "php", "lua",
    "ps1", "cmd", "bat", "go",
];
/// What an import may leave off a path.
const IMPORT_ENDINGS: [&str; 7] = [".js", ".ts", ".mjs", ".cjs", ".tsx", "/index.js", "/index.ts"];
/// A variable with one of these in its name stands for a folder of the user's.
const USER_FOLDERS: [&str; 7] = ["PROJECT", "HOME", "DATA", "WORKSPACE", "PWD", "CWD", "TMP"];
/// A variable with one of these in its name stands for the package's own folder.
const OWN_FOLDERS: [&str; 4] = ["PLUGIN", "EXTENSION", "PACKAGE", "DIRNAME"];

static WORD: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"(?:\$\{?(?<variable>[A-Za-z0-9_]+)(?::-[^}\n]*)?\}?["']?)?(?<path>[A-Za-z0-9_@+./\-[^\x00-\x7F]]+)"#)
        .expect("the pattern is valid")
});

/// A script that a command leads to.
pub struct Script {
    pub path: RepoPath,
    /// The script that names it, if the command does not do so itself.
    pub used_by: Option<RepoPath>,
}

/// A word that may be a path.
struct Word<'t> {
    /// The variable before it, as in `${ROOT}/run.sh`.
    variable: Option<String>,
    path: &'t str,
}

pub struct Finder<'a> {
    root: &'a RepoPath,
    repo: &'a Repo,
    /// Every file found so far, scripts or not.
    pub files: BTreeSet<RepoPath>,
    followed: HashSet<RepoPath>,
}

impl<'a> Finder<'a> {
    pub fn new(root: &'a RepoPath, repo: &'a Repo) -> Self {
        Self { root, repo, files: BTreeSet::new(), followed: HashSet::new() }
    }

    /// The scripts that a command starts, and those that they use. None is returned twice.
    pub fn follow_command(&mut self, fact: &At<Fact>) -> Vec<Script> {
        let texts: Vec<&str> = match &fact.value {
            Fact::Runs { command: Command::Shell(line), .. } => vec![line.as_str().text],
            Fact::Runs { command: Command::Words(words), .. } => words.iter().map(|word| word.as_str().text).collect(),
            _ => return Vec::new(),
        };
        let text = texts.join(" ").replace("${/}", "/").replace('\\', "/");
        let mut folders = vec![self.root.clone(), fact.path().folder()];
        let mut started = Vec::new();
        for word in words(&text) {
            let found = self.find(&word, &folders).or_else(|| self.find_in_plugin_around(&word, fact.path()));
            let Some(file) = found else { continue };
            // A wrapper often takes the name of a script beside it.
            folders.push(file.folder());
            self.files.insert(file.clone());
            if self.is_script(&file) {
                started.push(Script { path: file, used_by: None });
            }
        }
        self.follow_scripts(started)
    }

    /// Adds the files that a prompt or a script names, and what the scripts among them use.
    pub fn follow_file(&mut self, path: &RepoPath) {
        let scripts = if self.is_script(path) {
            vec![path.clone()]
        } else if path.extension() == Some("md") {
            self.named_by_prompt(path)
        } else {
            Vec::new()
        };
        self.follow_scripts(scripts.into_iter().map(|path| Script { path, used_by: None }).collect());
    }

    fn follow_scripts(&mut self, started: Vec<Script>) -> Vec<Script> {
        let mut pending = VecDeque::from(started);
        let mut scripts = Vec::new();
        while let Some(script) = pending.pop_front() {
            if !self.followed.insert(script.path.clone()) {
                continue;
            }
            for path in self.named_by_script(&script.path) {
                if self.is_script(&path) {
                    pending.push_back(Script { path: path.clone(), used_by: Some(script.path.clone()) });
                }
                self.files.insert(path);
            }
            scripts.push(script);
        }
        scripts
    }

    /// Returns the scripts among them. A bare path in a prompt is usually one of the user's project.
    fn named_by_prompt(&mut self, prompt: &RepoPath) -> Vec<RepoPath> {
        let Ok(source) = self.repo.read(prompt, MANIFEST_LIMIT) else { return Vec::new() };
        let folders = [self.root.clone(), prompt.folder()];
        let mut named = Vec::new();
        for word in source.text.lines().filter(|line| line.contains('$') || line.contains("../")).flat_map(words) {
            if word.is_in_own_folder() {
                named.extend(self.find(&word, &folders));
            } else if word.path.starts_with("../") {
                named.extend(self.find(&word, &folders[1..]));
            }
        }
        self.files.extend(named.iter().cloned());
        named.retain(|path| self.is_script(path));
        named
    }

    fn named_by_script(&mut self, script: &RepoPath) -> BTreeSet<RepoPath> {
        let Ok(source) = self.repo.read(script, MANIFEST_LIMIT) else { return BTreeSet::new() };
        let folders = [script.folder(), self.root.clone()];
        let is_comment = |line: &&str| ["#", "//", "/*", "* "].iter().any(|opener| line.starts_with(opener));
        let mut named = BTreeSet::new();
        for line in source.text.lines().map(str::trim_start).filter(|line| !is_comment(line)) {
            if script.extension() == Some("py") {
                named.extend(self.python_imports(line, script));
            }
            for word in words(line).filter(|word| word.path.contains(['/', '.'])) {
                // Only a path that follows a variable or a command's output can start at the root.
                let folders = if word.path.starts_with('/') { &folders[..] } else { &folders[..1] };
                named.extend(self.find(&word, folders));
            }
        }
        named
    }

    /// `import a.b` and `from .a import b`.
    fn python_imports(&self, line: &str, script: &RepoPath) -> Vec<RepoPath> {
        let words: Vec<&str> = line.split([' ', ',', '(', ')']).filter(|word| !word.is_empty()).collect();
        let modules: Vec<String> = match words.as_slice() {
            ["import", modules @ ..] => modules.iter().map(|module| (*module).to_owned()).collect(),
            ["from", module, "import", names @ ..] => {
                let inner = names.iter().map(|name| format!("{}.{name}", module.strip_suffix('.').unwrap_or(module)));
                inner.chain([(*module).to_owned()]).collect()
            }
            _ => return Vec::new(),
        };
        // Scripts put folders above themselves on the search path.
        let folders: Vec<RepoPath> = script.folder().ancestors().filter(|above| above.is_within(self.root)).collect();
        let find = |module: &String| {
            let stem = module.trim_start_matches('.').replace('.', "/");
            let files = [format!("{stem}.py"), format!("{stem}/__init__.py")];
            let mut paths = folders.iter().flat_map(|folder| files.iter().filter_map(|file| folder.join(file)));
            paths.find(|path| self.repo.is_file(path))
        };
        modules.iter().filter_map(find).collect()
    }

    /// The file of the package that `word` names, from the first of `folders` that has it. If it
    /// plainly names one of the package's folders, all files in that are added.
    fn find(&mut self, word: &Word<'_>, folders: &[RepoPath]) -> Option<RepoPath> {
        if word.has_variable_like(&USER_FOLDERS) {
            return None;
        }
        let relative = word.path.trim_start_matches('/');
        let is_import = relative.starts_with("./") || relative.starts_with("../");
        for folder in folders {
            let Some(path) = folder.join(relative).filter(|path| path.is_within(self.root)) else { continue };
            match self.repo.find(&path) {
                Found::File => return Some(path),
                Found::Folder if word.is_in_own_folder() && !folder.is_within(&path) => {
                    self.files.extend(files_below(&path, self.repo));
                    return None;
                }
                _ if is_import && !folder.is_within(&path) => {
                    let stem = path.as_str().strip_suffix(".js").unwrap_or(path.as_str());
                    let mut completed =
                        IMPORT_ENDINGS.iter().map(|ending| RepoPath::root().child(&format!("{stem}{ending}")));
                    if let Some(file) = completed.find(|file| self.repo.is_file(file)) {
                        return Some(file);
                    }
                }
                _ => {}
            }
        }
        None
    }

    /// The plugin's folder is not the package's root if the package is a skill in it, or is the
    /// marketplace that stands in for its manifest.
    fn find_in_plugin_around(&self, word: &Word<'_>, declaring_file: &RepoPath) -> Option<RepoPath> {
        let folders = declaring_file.folder().ancestors().filter(|_| word.has_variable_like(&["PLUGIN"]));
        let paths = folders.filter_map(|folder| folder.join(word.path.trim_start_matches('/')));
        paths.filter(|_| !word.has_variable_like(&USER_FOLDERS)).find(|path| self.repo.is_file(path))
    }

    fn is_script(&self, path: &RepoPath) -> bool {
        match path.extension() {
            Some(extension) => SCRIPT_EXTENSIONS.contains(&extension) || extension == "exe" || extension == "jar",
            None => self.repo.is_executable(path) || self.repo.read_start(path, 2).is_ok_and(|start| start == b"#!"),
        }
    }
}

/// A finder that has followed each of the package's commands.
pub fn files_of_commands<'a>(package: &'a Package, repo: &'a Repo) -> Finder<'a> {
    let mut finder = Finder::new(&package.root, repo);
    for fact in &package.facts {
        finder.follow_command(fact);
    }
    finder
}

/// Without what git ignores, and other people's code.
pub fn files_below(folder: &RepoPath, repo: &Repo) -> Vec<RepoPath> {
    repo.walk(folder, |below| below.name() != "node_modules" && !repo.is_entry_ignored(below, true))
}

fn words(text: &str) -> impl Iterator<Item = Word<'_>> {
    WORD.captures_iter(text).filter_map(|found| {
        let variable = found.name("variable").map(|name| name.as_str().to_ascii_uppercase());
        // A full stop may end the sentence.
        let path = found.name("path")?.as_str().trim_end_matches('.');
        let is_url = path.starts_with("//");
        let is_path = !path.is_empty() && !is_url && (variable.is_none() || path.starts_with('/'));
        is_path.then_some(Word { variable, path })
    })
}

impl Word<'_> {
    fn has_variable_like(&self, parts: &[&str]) -> bool {
        self.variable.as_ref().is_some_and(|name| parts.iter().any(|part| name.contains(part)))
    }

    fn is_in_own_folder(&self) -> bool {
        self.has_variable_like(&OWN_FOLDERS)
    }
}
