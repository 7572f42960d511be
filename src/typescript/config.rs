//! What a `deno.json` means for files that are named on Deno's command line.

use std::collections::{BTreeMap, HashMap};
use std::sync::{Arc, LazyLock};

use super::analyser::Task;
use super::config_file::ConfigFile;
use super::exclude::PathPattern;
use super::protocol::Settings;
use super::workspace::Workspace;
use super::{options, schema};
use crate::check::Context;
use crate::files::RepoPath;
use crate::finding::{Basis, rule};
use crate::shape::Table;
use crate::tree::Node;

/// In a name of the import map that stands for its sub-paths too.
const MOST_SLASHES: usize = 32;

rule! {
    /// `deno fmt` and `deno lint` fail when `deno.json` excludes every file that they are given,
    /// and so does `deno lint` when no rule is left.
    NOTHING_TO_CHECK = "deno/nothing-to-check", Refused, "`deno.json` excludes every file or every lint rule",
    bad: "-- extensions/models/echo.ts --\nexport {};\n-- deno.json --\n{ \"exclude\": [\"extensions\"] }",
    good: "-- extensions/models/echo.ts --\nexport {};\n-- deno.json --\n{ \"exclude\": [\"vendor\"] }";
}

static WITHOUT_FILE: LazyLock<Settings> =
    LazyLock::new(|| Settings { format: Some(Arc::default()), lint: Some(Arc::new(options::lint(&[]))) });

/// What Deno makes of one set of files.
#[derive(Default)]
pub struct DenoConfig {
    /// Of each file. A tool is left out where it excludes the file, or where its part of the config
    /// is faulty: its verdicts would only mislead.
    settings: HashMap<RepoPath, Settings>,
    /// Each name of the import map, with the folder that its target is relative to.
    imports: HashMap<String, (RepoPath, String)>,
    /// Names may also be mapped in ways that are not followed here.
    has_other_names: bool,
}

/// What the import map makes of a bare specifier.
pub enum Mapping {
    Local(RepoPath),
    Remote(String),
    Unmapped,
    Unknown,
}

impl DenoConfig {
    /// As with `deno fmt --no-config FILES`.
    pub fn none(files: &[RepoPath]) -> Self {
        Self { settings: files.iter().map(|file| (file.clone(), WITHOUT_FILE.clone())).collect(), ..Self::default() }
    }

    /// As with `deno fmt --config PATH FILES`. What would make Deno fail is reported on `basis`.
    pub fn read(path: &RepoPath, files: &[RepoPath], basis: Basis, cx: &mut Context<'_>) -> Self {
        let Some(workspace) = Workspace::around(path, basis, cx) else {
            return Self { has_other_names: true, ..Self::default() };
        };
        if let Some(root) = &workspace.root
            && root.passes(&schema::ROOT, cx)
        {
            root.check_named_files(cx);
        }

        // Each file gets the options of the member that holds it, laid over those of the root.
        let mut scopes = BTreeMap::new();
        let mut settings = HashMap::new();
        for file in files {
            let member = workspace.member_of(file);
            let scope = scopes.entry(member.map(ConfigFile::folder)).or_insert_with(|| {
                let layers: Vec<_> = workspace.root.iter().chain(member).collect();
                Scope::read(&layers, basis, cx)
            });
            settings.insert(file.clone(), scope.settings_for(file));
        }

        let layers: Vec<_> = workspace.root.iter().chain(workspace.members.get(&path.folder())).collect();
        if let Some(own) = layers.last() {
            let is_idle = |is_used: fn(&Settings) -> bool| {
                scopes.values().all(|scope| is_used(&scope.settings)) && !settings.values().any(is_used)
            };
            if is_idle(|settings| settings.format.is_some()) {
                report_all_excluded(own, "fmt", basis, cx);
            }
            if is_idle(|settings| settings.lint.is_some()) {
                report_all_excluded(own, "lint", basis, cx);
            }
        }
        let maps_other_names = |layer: &&ConfigFile| {
            ["importMap", "scopes", "workspace", "links", "exports"].iter().any(|key| layer.root.has(key))
        };
        let has_other_names = !workspace.members.is_empty() || layers.iter().any(maps_other_names);
        Self { settings, imports: imports(&layers), has_other_names }
    }

    pub fn task(&self, path: &RepoPath) -> Task {
        Task { path: path.clone(), settings: self.settings.get(path).cloned().unwrap_or_default() }
    }

    pub fn map(&self, specifier: &str) -> Mapping {
        // The longest name wins. `deno.json` lets a package's name stand for its sub-paths too.
        let slashes: Vec<_> = specifier.match_indices('/').take(MOST_SLASHES).collect();
        let cuts = slashes.into_iter().rev().flat_map(|(at, _)| [at + 1, at]);
        let found = std::iter::once(specifier.len()).chain(cuts).find_map(|cut| {
            let (name, rest) = specifier.split_at(cut);
            Some((self.imports.get(name)?, rest))
        });
        match found {
            Some(((folder, target), rest)) if target.starts_with('.') => {
                folder.join(&format!("{target}{rest}")).map_or(Mapping::Unknown, Mapping::Local)
            }
            Some(((_, target), rest)) => Mapping::Remote(format!("{target}{rest}")),
            None if self.has_other_names => Mapping::Unknown,
            None => Mapping::Unmapped,
        }
    }
}

/// What holds for the files of one member of a workspace, or for those of no member.
struct Scope {
    settings: Settings,
    format_excludes: Vec<PathPattern>,
    lint_excludes: Vec<PathPattern>,
}

impl Scope {
    fn read(layers: &[&ConfigFile], basis: Basis, cx: &mut Context<'_>) -> Self {
        let mut can_start = |tool: &str, table: &Table| {
            layers.iter().all(|layer| layer.passes(table, cx) && layer.has_valid_lists(tool, cx))
        };
        let settings = Settings {
            format: can_start("fmt", &schema::FORMAT).then(|| Arc::new(options::format(layers))),
            lint: can_start("lint", &schema::LINT).then(|| Arc::new(options::lint(layers))),
        };
        if let (Some(lint), Some(innermost)) = (&settings.lint, layers.last()) {
            if lint.rules.is_empty() {
                report_no_rule(innermost, basis, cx);
            }
            if innermost.is_package() && lint.rules.iter().any(|code| code == "no-slow-types") {
                innermost.check_exports(cx);
            }
        }
        let excludes = |tool: &str| -> Vec<_> {
            layers.iter().flat_map(|layer| layer.excludes(tool)).map(|(_, pattern)| pattern).collect()
        };
        Self {
            format_excludes: settings.format.as_ref().map(|_| excludes("fmt")).unwrap_or_default(),
            lint_excludes: settings.lint.as_ref().map(|_| excludes("lint")).unwrap_or_default(),
            settings,
        }
    }

    fn settings_for(&self, path: &RepoPath) -> Settings {
        let takes = |excludes: &[PathPattern]| {
            excludes.iter().rfind(|exclude| exclude.matches(path)).is_none_or(|exclude| exclude.is_negated)
        };
        Settings {
            format: self.settings.format.clone().filter(|_| takes(&self.format_excludes)),
            lint: self.settings.lint.clone().filter(|_| takes(&self.lint_excludes)),
        }
    }
}

fn imports(layers: &[&ConfigFile]) -> HashMap<String, (RepoPath, String)> {
    let target = |value: &Node| value.as_str().map_or_else(String::new, |target| target.to_string());
    let entries = layers.iter().flat_map(|layer| layer.root["imports"].entries().map(move |entry| (layer, entry)));
    entries.map(|(layer, entry)| (entry.name().to_string(), (layer.folder(), target(&entry.value)))).collect()
}

fn report_all_excluded(file: &ConfigFile, tool: &str, basis: Basis, cx: &mut Context<'_>) {
    let holder = if file.root[tool].has("exclude") { &file.root[tool] } else { &file.root };
    let message = format!("every TypeScript file of the package is excluded, so `deno {tool}` fails");
    cx.in_file(&file.source, |cx| {
        cx.report(&NOTHING_TO_CHECK, holder.key_span("exclude"), message)
            .basis(basis)
            .subject(tool)
            .help("leave at least one of them in");
    });
}

fn report_no_rule(file: &ConfigFile, basis: Basis, cx: &mut Context<'_>) {
    cx.in_file(&file.source, |cx| {
        cx.report(&NOTHING_TO_CHECK, file.root["lint"].key_span("rules"), "no rule is left, so `deno lint` fails")
            .basis(basis)
            .help("add `recommended` to `tags`, or name a rule in `include`");
    });
}
