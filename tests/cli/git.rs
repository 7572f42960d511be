//! Repositories that the real `git` makes, whatever this machine's git config says.

use std::fs;
use std::process::Command;

use crate::support::{Run, Sandbox};

const SETTINGS: [&str; 5] = [
    "user.name=test",
    "user.email=test@example.com",
    "init.defaultBranch=main",
    "maintenance.auto=false",
    // Submodules come from folders beside the repository.
    "protocol.file.allow=always",
];

/// Runs `git` in one folder of a sandbox.
pub struct Git<'a> {
    sandbox: &'a Sandbox,
    folder: &'a str,
}

impl Sandbox {
    /// An empty repository.
    pub fn repository() -> Self {
        let sandbox = Self::new();
        sandbox.git().init();
        sandbox
    }

    pub fn git(&self) -> Git<'_> {
        self.git_in("")
    }

    /// `folder` may lie beside the repository: `../upstream`.
    pub fn git_in<'a>(&'a self, folder: &'a str) -> Git<'a> {
        Git { sandbox: self, folder }
    }
}

impl Git<'_> {
    /// Returns standard output, and panics if git fails.
    pub fn run(&self, args: &[&str]) -> String {
        let mut command = Command::new("git");
        // In a git hook, `GIT_DIR` and `GIT_INDEX_FILE` point at the project's own repository.
        for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("GIT_")) {
            command.env_remove(name);
        }
        let no_home = self.sandbox.path("../no-home");
        command.env("GIT_CONFIG_NOSYSTEM", "1").env("HOME", &no_home).env("XDG_CONFIG_HOME", &no_home);
        command.args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
        let run = Run::of(command.args(args).current_dir(self.sandbox.path(self.folder)));
        assert_eq!(run.code, 0, "git {args:?} failed: {}", run.stderr);
        run.stdout
    }

    pub fn init(&self) -> &Self {
        fs::create_dir_all(self.sandbox.path(self.folder)).unwrap();
        self.run(&["init"]);
        self
    }

    /// Commits every file, even those that `.gitignore` matches.
    pub fn commit_all(&self) -> &Self {
        self.run(&["add", "--all", "--force"]);
        self.run(&["commit", "--allow-empty", "--message", "Change files"]);
        self
    }
}
