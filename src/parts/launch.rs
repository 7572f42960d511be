//! The commands of hooks and servers: which of the package's files they start, and whether that works.

use crate::check::paths::{self, ESCAPES};
use crate::check::references::expansions;
use crate::check::{Context, declare};
use crate::files::{Found, RepoPath, is_absolute};
use crate::finding::{Basis, rule, spelling};
use crate::shell::{self, Script};
use crate::tree::{Node, Str};

rule! {
    /// A script that is started by its own path needs the executable bit, or it fails with
    /// "permission denied". Git records the bit; where the file system has none, git's index is asked.
    NOT_EXECUTABLE = "run/not-executable", Suspect, "A script that a hook or server starts is not executable",
    bad: r#"
        -- .mcp.json --
        { "notes": { "command": "${CLAUDE_PLUGIN_ROOT}/serve.sh" } }
        -- serve.sh --
        exec notes --stdio"#,
    good: r#"
        -- .mcp.json --
        { "notes": { "command": "sh", "args": ["${CLAUDE_PLUGIN_ROOT}/serve.sh"] } }
        -- serve.sh --
        exec notes --stdio"#;

    /// Hooks and servers start in the user's project, not in the package. A relative path works
    /// while the author tries the package in its own folder. For everyone else it fails, or runs the
    /// project's file of that name.
    RELATIVE_PATH = "run/relative-path", Suspect, "A package's script is addressed from the wrong folder",
    bad: r#"
        -- .mcp.json --
        { "notes": { "command": "node", "args": ["./server.js"] } }
        -- server.js --
        serve();"#,
    good: r#"
        -- .mcp.json --
        { "notes": { "command": "node", "args": ["${CLAUDE_PLUGIN_ROOT}/server.js"] } }
        -- server.js --
        serve();"#;

    /// Each tool has its own name for the folder that a package is installed in. Any other name
    /// stays as it is written or becomes empty, so the path leads nowhere.
    pub WRONG_ROOT_VARIABLE = "run/wrong-root-variable", Suspect, "The package's folder is given by a variable that the tool does not set",
    bad: r#"
        -- .mcp.json --
        { "notes": { "command": "notes", "args": ["${CLAUDE_PLUGIN_DIR}"] } }"#,
    good: r#"
        -- .mcp.json --
        { "notes": { "command": "notes", "args": ["${CLAUDE_PLUGIN_ROOT}"] } }"#;

    /// `${user_config.KEY}` stands for an option that the user fills in. The user is asked only for
    /// the options that the manifest declares.
    UNDECLARED_OPTION = "run/undeclared-option", Refused, "A server uses a user option that is not declared",
    bad: r#"
        -- .mcp.json --
        { "notes": { "command": "notes", "args": ["${user_config.vault}"] } }"#,
    good: r#"
        { "userConfig": { "vault": { "type": "directory", "title": "Vault", "description": "Your notes." } } }
        -- .mcp.json --
        { "notes": { "command": "notes", "args": ["${user_config.vault}"] } }"#;
}

/// The vendors' names for a package's folder, then the names that authors guess.
const ROOT_VARIABLES: [&str; 13] = [
    "CLAUDE_PLUGIN_ROOT",
    "CODEX_PLUGIN_ROOT",
    "CURSOR_PLUGIN_ROOT",
    "PLUGIN_ROOT",
    "extensionPath",
    "__dirname",
    "CLAUDE_PLUGIN_DIR",
    "CLAUDE_PLUGIN_HOME",
    "CLAUDE_PLUGIN_PATH",
    "PLUGIN_DIR",
    "PLUGIN_PATH",
    "pluginDir",
    "pluginPath",
];

/// Programs that take subcommands and options before a script, so the script is known by its extension.
const RUNNERS: [&str; 10] = ["bun", "bunx", "deno", "npx", "powershell", "pwsh", "ts-node", "tsx", "uv", "source"];
const SCRIPT_EXTENSIONS: [&str; 8] = [".js", ".cjs", ".mjs", ".ts", ".mts", ".py", ".ps1", ".sh"];

/// How one tool starts a package's commands.
#[derive(Clone, Copy)]
pub struct Launcher {
    pub tool: &'static str,
    /// The variables that the tool replaces with the package's folder. The first is the one to suggest.
    pub root_variables: &'static [&'static str],
    pub starts_in: StartsIn,
    /// The basis for a script that is not there. With `None`, no file is looked at.
    pub missing_file: Option<Basis>,
}

/// A command's working folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum StartsIn {
    /// The user's project.
    Project,
    Package,
    Unknown,
}

/// The file that a command starts.
#[derive(Clone, Copy)]
struct Target<'a> {
    word: Str<'a>,
    /// It is the program itself, and not a script that an interpreter reads.
    is_program: bool,
}

impl Launcher {
    pub const FACTS_ONLY: Self =
        Self { tool: "", root_variables: &[], starts_in: StartsIn::Unknown, missing_file: None };

    /// Declares a line that a shell runs, and checks the files that it starts.
    pub fn shell_line(&self, line: Str<'_>, when: &str, cx: &mut Context<'_>) {
        declare::command(line, when, cx);
        self.check_line(line, cx);
    }

    /// The same for a program and its list of arguments. With no arguments it is a whole line.
    pub fn program(&self, program: Str<'_>, args: &Node, when: &str, cx: &mut Context<'_>) {
        if args.items().is_empty() {
            return self.shell_line(program, when, cx);
        }
        let words: Vec<Str<'_>> = std::iter::once(program).chain(args.strings()).collect();
        declare::invocation(&words, when, cx);
        if let Some(line) = shell::code_in(&words) {
            self.check_line(line, cx);
        } else if let Some(target) = Target::of(shell::without_wrappers(&words)) {
            self.for_command(&words).check_target(target, cx);
        }
    }

    fn check_line(&self, line: Str<'_>, cx: &mut Context<'_>) {
        if self.missing_file.is_none() {
            return;
        }
        let script = Script::parse(&line);
        let mut commands: Vec<_> = script.commands().iter().map(shell::Command::invocation).collect();
        commands.retain(|words| !words.is_empty());
        commands.sort_by_key(|words| words[0].start);
        let mut launcher = *self;
        let mut own_files_started = 0;
        for command in commands {
            // Any other earlier use of the package's folder may be a test for the file, or its build.
            if self.root_mentions(&line[..command[0].start]) > own_files_started {
                return;
            }
            let words: Vec<Str<'_>> = command.iter().map(|word| line.slice(word.range())).collect();
            launcher = launcher.for_command(&words);
            if let Some(target) = Target::of(&words) {
                own_files_started += self.root_mentions(&target.word);
                launcher.check_target(target, cx);
            }
        }
    }

    /// The launcher for `words` and what follows them, which may have changed the working folder.
    fn for_command(self, words: &[Str<'_>]) -> Self {
        let changes_folder = |word: &Str<'_>| {
            matches!(word.split('=').next(), Some("cd" | "pushd" | "--directory" | "--cwd" | "--chdir" | "-C"))
        };
        if words.iter().any(changes_folder) { Self { starts_in: StartsIn::Unknown, ..self } } else { self }
    }

    fn root_mentions(&self, text: &str) -> usize {
        expansions(Str::verbatim(text, 0)).filter(|found| self.root_variables.contains(&found.name.text)).count()
    }

    fn check_target(&self, target: Target<'_>, cx: &mut Context<'_>) {
        let Some(basis) = self.missing_file else { return };
        if let Some(relative) = self.below_root(target.word) {
            return check_own_file(relative, target, basis, cx);
        }
        // A program with no `/` is looked up in PATH.
        let is_path = target.word.contains('/') || (!target.is_program && target.word.contains('.'));
        if !is_path || !is_literal(&target.word) || is_absolute(&target.word) {
            return;
        }
        match self.starts_in {
            StartsIn::Package => check_own_file(target.word, target, basis, cx),
            StartsIn::Project => self.check_relative(target.word, cx),
            StartsIn::Unknown => {}
        }
    }

    /// The literal path that follows the variable for the package's folder.
    fn below_root<'w>(&self, word: Str<'w>) -> Option<Str<'w>> {
        let root = expansions(word).next().filter(|found| self.root_variables.contains(&found.name.text))?;
        let rest = word.text.strip_prefix(root.whole.text)?.trim_start_matches(['"', '\'']);
        let relative = rest.strip_prefix('/').or_else(|| rest.strip_prefix("${/}"))?;
        is_literal(relative).then(|| word.part(relative.trim_start_matches('/')))
    }

    fn check_relative(&self, written: Str<'_>, cx: &mut Context<'_>) {
        let Some(path) = cx.folder.join(&written).filter(|path| cx.repo.is_file(path)) else { return };
        let (Some(below), Some(root)) = (path.below(&cx.folder), self.root_variables.first()) else { return };
        let message = format!("{} looks for `{written}` in the user's project, not in the package", self.tool);
        cx.report(&RELATIVE_PATH, written, message).help(format!("write `${{{root}}}/{below}`"));
    }

    /// Reports each string in `value` that has another name for the package's folder.
    pub fn check_root_variables(&self, value: &Node, cx: &mut Context<'_>) {
        let Some(&right) = self.root_variables.first() else { return };
        value.walk(&mut |_, node| {
            // A text that also has the right name serves several tools.
            let Some(text) = node.as_str().filter(|text| self.root_mentions(text) == 0) else { return };
            for found in expansions(text).filter(|found| !found.has_default) {
                let name = found.name;
                let is_meant = ROOT_VARIABLES.contains(&name.text) || spelling::nearest(&name, [right]).is_some();
                if is_meant && !text.contains(&format!("{name}=")) {
                    cx.report(&WRONG_ROOT_VARIABLE, name, format!("{} does not fill in `{}`", self.tool, found.whole))
                        .help(format!("the package's folder is `${{{right}}}`"));
                }
            }
        });
    }
}

impl<'a> Target<'a> {
    /// `words` start at the program.
    fn of(words: &[Str<'a>]) -> Option<Self> {
        let (&program, arguments) = words.split_first()?;
        let script = if RUNNERS.contains(&program.text) || program.text == "." {
            arguments.iter().find(|word| SCRIPT_EXTENSIONS.iter().any(|extension| word.ends_with(extension)))
        } else if !program.contains('$') && (shell::is_shell(&program) || shell::is_interpreter(&program)) {
            let is_code_or_module = |word: &&Str<'_>| matches!(word.text, "-c" | "-e" | "-m" | "-p" | "--eval");
            arguments.iter().take_while(|word| !is_code_or_module(word)).find(|word| !word.starts_with('-'))
        } else {
            return Some(Self { word: program, is_program: true });
        };
        script.map(|&word| Self { word, is_program: false })
    }
}

fn is_literal(path: &str) -> bool {
    !path.starts_with('~') && !path.contains(|c| "${*?[`\\\"'<>()&:".contains(c))
}

/// `relative` is where `target` lies in the package.
fn check_own_file(relative: Str<'_>, target: Target<'_>, basis: Basis, cx: &mut Context<'_>) {
    let root = cx.folder.clone();
    let Some(path) = root.join(&relative).filter(|path| path.is_within(&root)) else {
        cx.report(&ESCAPES, relative, format!("`{relative}` is outside the package, so it is not installed with it"))
            .basis(Basis::Suspect)
            .help("move the script into the package");
        return;
    };
    match cx.repo.find(&path) {
        Found::Missing => report_missing(relative, &path, basis, cx),
        Found::File if target.is_program && cx.repo.executable_bit(&path) == Some(false) => {
            cx.report(&NOT_EXECUTABLE, relative, format!("`{relative}` is not executable, so it cannot be started"))
                .help(format!("run `chmod +x {path}` and commit it; on Windows, `git update-index --chmod=+x {path}`"));
        }
        _ => {}
    }
}

fn report_missing(relative: Str<'_>, path: &RepoPath, basis: Basis, cx: &mut Context<'_>) {
    // Node and Windows find a file without its extension.
    let with_extension = |extension: &&str| path.folder().child(&format!("{}.{extension}", path.name()));
    if ["js", "exe", "cmd"].iter().any(|extension| cx.repo.is_file(&with_extension(extension))) {
        return;
    }
    let is_build_product = cx.repo.is_ignored(path, false) && !cx.repo.is_ignored(&cx.folder, true);
    let finding = paths::report_missing(&cx.folder.clone(), relative, cx).basis(basis);
    if is_build_product {
        finding.basis(Basis::Advice).help("git ignores it, so it reaches users only if a release step adds it");
    }
}

/// The key of each `${user_config.KEY}` in `text`.
pub fn options_in(text: Str<'_>) -> impl Iterator<Item = Str<'_>> {
    let keys = text.text.split("${user_config.").skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
    keys.filter(|key| !key.is_empty()).map(move |key| text.part(key))
}

/// Reports each `${user_config.KEY}` in the strings of `value` whose key is not `declared`.
pub fn check_options(value: &Node, declared: &[&str], basis: Basis, cx: &mut Context<'_>) {
    value.walk(&mut |_, node| {
        for key in node.as_str().into_iter().flat_map(options_in).filter(|key| !declared.contains(&key.text)) {
            let finding = cx.report(&UNDECLARED_OPTION, key, format!("the manifest declares no user option `{key}`"));
            finding.basis(basis).subject(key.text);
            if key.contains(":-") {
                finding.help("`:-` gives no default here; set `default` where the option is declared");
            } else {
                finding.help("declare it, so that the user is asked for it").suggest(&key, declared.iter().copied());
            }
        }
    });
}
