//! What a `deno.json` means for files that are named on Deno's command line.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, LazyLock};

use super::analyser::Task;
use super::exclude::Exclude;
use super::protocol::{FormatOptions, LintOptions, Settings};
use super::schema;
use crate::check::Context;
use crate::check::reading::PAST_LIMIT;
use crate::files::{MANIFEST_LIMIT, Repo, RepoPath, Source, Span};
use crate::finding::{Basis, rule};
use crate::shape::Table;
use crate::tree::{self, Node, Syntax, Value};

/// Each is tried on each file.
const MOST_EXCLUDES: usize = 1000;
/// In a name of the import map that stands for its sub-paths too.
const MOST_SLASHES: usize = 32;

rule! {
    /// `deno fmt` and `deno lint` fail when `deno.json` excludes every file that they are given,
    /// and so does `deno lint` when no rule is left.
    NOTHING_TO_CHECK = "deno/nothing-to-check", Refused, "`deno.json` leaves Deno no file or no rule",
    bad: "-- extensions/models/echo.ts --\nexport {};\n-- deno.json --\n{ \"exclude\": [\"extensions\"] }",
    good: "-- extensions/models/echo.ts --\nexport {};\n-- deno.json --\n{ \"exclude\": [\"vendor\"] }";
}

/// Each lint rule with its tags. The last two are in Deno itself, not in its linter's crate.
static RULES: LazyLock<Vec<(&str, Vec<&str>)>> = LazyLock::new(|| {
    let rules = deno_lint::rules::get_all_rules();
    let built_in = rules.iter().map(|rule| (rule.code(), rule.tags().iter().map(|tag| tag.display()).collect()));
    built_in.chain([("no-sloppy-imports", vec!["recommended"]), ("no-slow-types", vec!["jsr"])]).collect()
});

static WITHOUT_FILE: LazyLock<Settings> =
    LazyLock::new(|| Settings { format: Some(Arc::default()), lint: Some(Arc::new(lint_options(&[]))) });

/// One `deno.json`.
struct Layer {
    source: Arc<Source>,
    root: Node,
}

pub struct Config {
    /// The workspace's file, if any, then the package's own.
    layers: Vec<Layer>,
    /// Without a tool whose part of the file is faulty: its verdicts would only mislead.
    settings: Settings,
    format_excludes: Vec<Exclude>,
    lint_excludes: Vec<Exclude>,
    /// Each name of the import map, with the folder that its target is relative to.
    imports: HashMap<String, (RepoPath, String)>,
    /// Names may also be mapped in ways that we do not follow.
    has_other_names: bool,
}

/// What the import map makes of a bare specifier.
pub enum Mapping {
    Local(RepoPath),
    Remote(String),
    Unmapped,
    Unknown,
}

impl Config {
    /// As with `--no-config`.
    pub fn none() -> Self {
        Self::new(Vec::new(), WITHOUT_FILE.clone())
    }

    /// As with `--config PATH`. Faults of the file are reported.
    pub fn read(path: &RepoPath, cx: &mut Context<'_>) -> Self {
        let own = cx.read(path, MANIFEST_LIMIT, Span::FILE).and_then(|source| {
            cx.in_file(&source, |cx| cx.refuse_bom(Basis::Refused));
            let root = cx.in_file(&source, |cx| cx.parse(Syntax::JsonWithComments, Basis::Refused))?.root;
            Some(Layer { source, root })
        });
        let unusable = || Self { has_other_names: true, ..Self::new(Vec::new(), Settings::default()) };
        let Some(own) = own.filter(|own| own.passes(&schema::COMMON, cx)) else { return unusable() };
        let (can_format, can_lint) = (own.passes(&schema::FORMAT, cx), own.passes(&schema::LINT, cx));
        let layers: Vec<_> = workspace_of(&path.folder(), cx.repo).into_iter().chain([own]).collect();
        if !layers.iter().all(|layer| layer.is_within_limit(cx)) {
            return unusable();
        }
        let settings = Settings {
            format: can_format.then(|| Arc::new(format_options(&layers))),
            lint: can_lint.then(|| Arc::new(lint_options(&layers))),
        };
        Self::new(layers, settings)
    }

    fn new(layers: Vec<Layer>, settings: Settings) -> Self {
        let excludes = |tool: &str| layers.iter().flat_map(|layer| layer.excludes(tool)).collect();
        let imports = layers.iter().flat_map(|layer| {
            let target = |value: &Node| value.as_str().map_or_else(String::new, |target| target.to_string());
            let entries = layer.root["imports"].entries();
            entries.map(move |entry| (entry.name().to_string(), (layer.source.path.folder(), target(&entry.value))))
        });
        let has_other_names = |layer: &Layer| {
            ["importMap", "scopes", "workspace", "links", "exports"].iter().any(|key| layer.root.has(key))
        };
        Self {
            settings,
            format_excludes: excludes("fmt"),
            lint_excludes: excludes("lint"),
            imports: imports.collect(),
            has_other_names: layers.iter().any(has_other_names),
            layers,
        }
    }

    pub fn task(&self, path: RepoPath) -> Task {
        let takes = |excludes: &[Exclude]| {
            excludes.iter().rfind(|exclude| exclude.matches(&path)).is_none_or(|exclude| exclude.is_negated)
        };
        let settings = Settings {
            format: self.settings.format.clone().filter(|_| takes(&self.format_excludes)),
            lint: self.settings.lint.clone().filter(|_| takes(&self.lint_excludes)),
        };
        Task { path, settings }
    }

    /// Reports a command that would fail for want of work, when given `tasks` in one call.
    pub fn require_work(&self, tasks: &[Task], cx: &mut Context<'_>) {
        let (Some(own), false) = (self.layers.last(), tasks.is_empty()) else { return };
        let idle = [
            ("fmt", self.settings.format.is_some() && tasks.iter().all(|task| task.settings.format.is_none())),
            ("lint", self.settings.lint.is_some() && tasks.iter().all(|task| task.settings.lint.is_none())),
        ];
        cx.in_file(&own.source, |cx| {
            for (tool, _) in idle.into_iter().filter(|(_, is_idle)| *is_idle) {
                let holder = if own.root[tool].has("exclude") { &own.root[tool] } else { &own.root };
                let message = format!("every TypeScript file of the package is excluded, so `deno {tool}` fails");
                cx.report(&NOTHING_TO_CHECK, holder.key_span("exclude"), message)
                    .subject(tool)
                    .help("leave at least one of them in");
            }
            if self.settings.lint.as_ref().is_some_and(|lint| lint.rules.is_empty()) {
                cx.report(
                    &NOTHING_TO_CHECK,
                    own.root["lint"].key_span("rules"),
                    "no rule is left, so `deno lint` fails",
                )
                .help("add `recommended` to `tags`, or name a rule in `include`");
            }
        });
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

impl Layer {
    fn passes(&self, table: &Table, cx: &mut Context<'_>) -> bool {
        let before = cx.findings.len();
        if !self.root.is_null() {
            cx.in_file(&self.source, |cx| table.check(&self.root, cx));
        }
        cx.findings[before..].iter().all(|finding| finding.basis != Basis::Refused)
    }

    fn is_within_limit(&self, cx: &mut Context<'_>) -> bool {
        let lists = [&self.root, &self.root["fmt"], &self.root["lint"]].map(|section| section["exclude"].items());
        let Some(extra) = lists.iter().find_map(|list| list.get(MOST_EXCLUDES)) else { return true };
        let message =
            format!("Deno's checks were not run: `exclude` has more than the limit of {MOST_EXCLUDES} entries");
        cx.in_file(&self.source, |cx| {
            cx.report(&PAST_LIMIT, extra, message).help("exclude whole folders, or use globs");
        });
        false
    }

    fn excludes(&self, tool: &str) -> impl Iterator<Item = Exclude> {
        let patterns = self.root["exclude"].strings().chain(self.root[tool]["exclude"].strings());
        patterns.filter_map(|pattern| Exclude::new(&self.source.path.folder(), &pattern))
    }
}

/// The file above `member` that lists it under `workspace`. Deno lays the member's over it.
fn workspace_of(member: &RepoPath, repo: &Repo) -> Option<Layer> {
    let files =
        member.ancestors().skip(1).flat_map(|folder| ["deno.json", "deno.jsonc"].map(|name| folder.child(name)));
    let mut layers = files.filter_map(|path| {
        let source = repo.read(&path, MANIFEST_LIMIT).ok()?;
        Some(Layer { root: tree::parse(&source.text, Syntax::JsonWithComments).ok()?.root, source })
    });
    layers.find(|layer| layer.root.has("workspace")).filter(|layer| {
        let listed = layer.root["workspace"].strings().chain(layer.root["workspace"]["members"].strings());
        let members = listed.filter_map(|written| Exclude::new(&layer.source.path.folder(), &written));
        let named = members.filter(|entry| entry.names(member));
        named.last().is_some_and(|entry| !entry.is_negated)
    })
}

fn format_options(layers: &[Layer]) -> FormatOptions {
    let is_style = |key: &str| !matches!(key, "options" | "include" | "exclude" | "files");
    let mut options = BTreeMap::new();
    for section in layers.iter().map(|layer| &layer.root["fmt"]) {
        // The older, nested form counts only where the flat one sets nothing.
        let is_flat = section.entries().any(|entry| is_style(&entry.name()) && !entry.value.is_null());
        for entry in (if is_flat { section } else { &section["options"] }).entries() {
            let value = match &entry.value.value {
                Value::Bool(value) => value.to_string(),
                Value::Int(value) => value.to_string(),
                Value::String(value) => value.to_string(),
                _ => continue,
            };
            options.insert(entry.name().text, value);
        }
    }
    let mut translated = Vec::new();
    for (key, value) in &options {
        let choose = |yes, no| if value == "true" { yes } else { no };
        let (keys, value): (&[&str], &str) = match *key {
            "singleQuote" => (&["quoteStyle"], choose("preferSingle", "preferDouble")),
            "semiColons" => (&["semiColons"], choose("prefer", "asi")),
            "typeLiteralSeparatorKind" => (&["typeLiteral.separatorKind"], value),
            "newLineKind" if value == "system" => (&["newLineKind"], if cfg!(windows) { "crlf" } else { "lf" }),
            "operatorPosition" => (
                &[
                    "binaryExpression.operatorPosition",
                    "conditionalExpression.operatorPosition",
                    "conditionalType.operatorPosition",
                ],
                value,
            ),
            "spaceSurroundingProperties" => (
                &[
                    "spaceSurroundingProperties",
                    "importDeclaration.spaceSurroundingNamedImports",
                    "exportDeclaration.spaceSurroundingNamedExports",
                ],
                value,
            ),
            _ => (std::slice::from_ref(key), value),
        };
        translated.extend(keys.iter().map(|key| ((*key).to_owned(), value.to_owned())));
    }
    translated
}

fn lint_options(layers: &[Layer]) -> LintOptions {
    let sections = || layers.iter().map(|layer| &layer.root["lint"]);
    let tags = match (sections().map(|lint| &lint["rules"]["tags"]).rfind(|tags| tags.is_list()), layers.last()) {
        (Some(tags), _) => tags.strings().map(|tag| tag.text).collect(),
        (None, Some(own)) if own.root.has("name") && own.root.has("exports") => vec!["recommended", "workspace", "jsr"],
        (None, Some(_)) => vec!["recommended", "workspace"],
        (None, None) => vec!["recommended"],
    };
    let tagged = RULES.iter().filter(|(_, own)| own.iter().any(|tag| tags.contains(tag)));
    let mut rules: BTreeSet<&str> = tagged.map(|(code, _)| *code).collect();
    for section in sections().map(|lint| &lint["rules"]) {
        let included = section["include"].strings().map(|code| code.text);
        rules.extend(included.filter(|code| RULES.iter().any(|(known, _)| known == code)));
        for code in section["exclude"].strings() {
            rules.remove(code.text);
        }
    }
    LintOptions {
        rules: rules.into_iter().map(str::to_owned).collect(),
        has_plugins: sections().any(|lint| !lint["plugins"].is_falsy()),
    }
}
