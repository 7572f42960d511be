//! A scratch repository to run the binary in.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

pub const CLEAN: &str = "name: kit\nversion: 1.0.0\n";
pub const FORMATS: [&str; 7] = ["text", "json", "sarif", "github", "gitlab", "junit", "markdown"];
/// Made up. It stands without a vendor's prefix, so that no scanner takes it for a leak.
pub const SECRET: &str = "Zt4Mw8Hq1Lc6Vy3Nb9Rk5Xd2Pf7Js0Ga8Ue3";

pub struct Sandbox(TempDir);

pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The names in a folder of the project, sorted.
pub fn names_in(folder: &str) -> Vec<String> {
    let mut names: Vec<_> =
        fs::read_dir(project(folder)).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// Every `KIND/NAME` under `fixtures/`.
pub fn fixtures() -> Vec<String> {
    let of_kind =
        |kind: String| names_in(&format!("fixtures/{kind}")).into_iter().map(move |name| format!("{kind}/{name}"));
    names_in("fixtures").into_iter().flat_map(of_kind).collect()
}

/// Every file below `root`, relative to it and sorted.
pub fn files_below(root: &Path) -> Vec<String> {
    let entries = ignore::WalkBuilder::new(root).standard_filters(false).sort_by_file_name(Ord::cmp).build().flatten();
    let files = entries.filter(|entry| entry.path().is_file());
    files.map(|entry| entry.path().strip_prefix(root).unwrap().to_str().unwrap().replace('\\', "/")).collect()
}

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(TempDir::new().unwrap());
        fs::create_dir_all(sandbox.path(".git")).unwrap();
        sandbox
    }

    /// With this `apm.yml` and nothing else.
    pub fn apm(manifest: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("apm.yml", manifest);
        sandbox
    }

    pub fn fixture(name: &str) -> Self {
        Self::copy(&format!("fixtures/{name}"))
    }

    /// A copy of a folder of the project.
    pub fn copy(folder: &str) -> Self {
        let (sandbox, root) = (Self::new(), project(folder));
        for file in files_below(&root) {
            sandbox.write(&file, fs::read(root.join(&file)).unwrap());
        }
        sandbox
    }

    pub fn path(&self, relative: &str) -> PathBuf {
        self.0.path().join("repo").join(relative)
    }

    pub fn write(&self, relative: &str, content: impl AsRef<[u8]>) -> &Self {
        fs::create_dir_all(self.path(relative).parent().unwrap()).unwrap();
        fs::write(self.path(relative), content).unwrap();
        self
    }

    pub fn read(&self, relative: &str) -> String {
        fs::read_to_string(self.path(relative)).unwrap()
    }

    #[cfg(unix)]
    pub fn link(&self, relative: &str, target: &str) -> &Self {
        fs::create_dir_all(self.path(relative).parent().unwrap()).unwrap();
        let _ = fs::remove_file(self.path(relative));
        std::os::unix::fs::symlink(target, self.path(relative)).unwrap();
        self
    }

    /// The binary, in the repository, with a cache of its own beside it.
    pub fn command(&self, args: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_manifest-lint"));
        command.args(args).current_dir(self.path("")).env("MANIFEST_LINT_CACHE_DIR", self.0.path().join("cache"));
        command.env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run(&self, args: &[&str]) -> Run {
        Run::of(&mut self.command(args))
    }

    pub fn json(&self, args: &[&str]) -> Value {
        let run = self.run(&[&["--format", "json"], args].concat());
        assert!(!run.stderr.contains("panicked"), "{}", run.stderr);
        serde_json::from_str(&run.stdout).unwrap_or_else(|_| panic!("no report: {}", run.stderr))
    }

    /// Errors and warnings, each as `severity rule path:line`.
    pub fn findings(&self, args: &[&str]) -> Vec<String> {
        let report = self.json(args);
        let serious = report["findings"].as_array().unwrap().iter().filter(|finding| finding["severity"] != "note");
        serious
            .map(|f| format!("{} {} {}:{}", text(&f["severity"]), text(&f["rule"]), text(&f["path"]), f["line"]))
            .collect()
    }
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let (stdout, stderr) = (String::from_utf8(output.stdout).unwrap(), String::from_utf8(output.stderr).unwrap());
        Self { code: output.status.code().expect("killed by a signal"), stdout, stderr }
    }
}

pub fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// As Windows PowerShell saves it.
pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}
