//! The code files: the entry points, and what swamp's import pattern leads to from them.

use std::collections::HashSet;
use std::sync::{Arc, LazyLock};

use regex::Regex;

use super::code_type::CodeType;
use super::layout::Layout;
use super::shipment::{Role, Shipment};
use super::{contents, entries, exports, lexer, review, values};
use crate::check::Context;
use crate::files::{Found, Repo, RepoPath, Source, Span};
use crate::finding::{Finding, rule};
use crate::tree::Node;

rule! {
    /// swamp finds local imports with a text pattern and refuses the push if a target is absent. An
    /// import in a comment or a template string counts, and `.ts` is added to any target that ends
    /// in neither `.ts` nor `.js`, so a JSON file cannot be imported.
    pub MISSING_IMPORT = "swamp/missing-import", Refused, "A local import refers to a file that does not exist",
    bad: "-- extensions/models/echo.ts --\n// import { shout } from \"./old.ts\";\nexport const loud = false;",
    good: "-- extensions/models/echo.ts --\nexport const loud = false;";

    /// Each entry of `models`, `vaults`, `datastores`, `reports` and `webhooks` is bundled as a
    /// module, which fails for Markdown, YAML and plain text.
    INVALID_ENTRY_POINT = "swamp/invalid-entry-point", Refused, "An entry point is not TypeScript",
    bad: "models: [echo.ts, notes.md]\n-- extensions/models/notes.md --\n# Notes",
    good: "additionalFiles: [notes.md]\n-- notes.md --\n# Notes";
}

const FIELDS: [(CodeType, &str); 6] = [
    (CodeType::Model, "models"),
    (CodeType::Model, "behaviors"),
    (CodeType::Vault, "vaults"),
    (CodeType::Datastore, "datastores"),
    (CodeType::Report, "reports"),
    (CodeType::Webhook, "webhooks"),
];

#[derive(Default)]
pub struct Code {
    pub entry_points: Vec<RepoPath>,
    pub files: HashSet<RepoPath>,
    /// Each import reported as missing: its file, and where its specifier starts.
    pub missing: HashSet<(RepoPath, usize)>,
}

pub fn collect(manifest: &Node, layout: &Layout, shipment: &mut Shipment, cx: &mut Context<'_>) -> Code {
    let mut code = Code::default();
    for (code_type, field) in FIELDS.into_iter().filter(|(_, field)| !manifest[field].is_falsy()) {
        let listed = entries::resolve(manifest, field, layout, cx);
        let Some(base) = layout.folders(field).pop() else { continue };
        let entry_points: HashSet<_> = listed.iter().map(|entry| &entry.path).collect();
        let mut seen = HashSet::new();
        // Each file with the place that names it. Entry points come off first.
        let mut pending = Vec::new();
        for entry in listed.iter().filter(|entry| seen.insert(entry.path.clone())) {
            if [".md", ".txt", ".yaml", ".yml"].contains(&contents::extension(&entry.path).as_str()) {
                cx.report(&INVALID_ENTRY_POINT, entry.written, format!("`{}` cannot be bundled", entry.written)).help(
                    format!("`{field}` takes TypeScript; list other files under `workflows` or `additionalFiles`"),
                );
            } else {
                pending.push((entry.path.clone(), Arc::clone(&cx.manifest), entry.written.span));
                code.entry_points.push(entry.path.clone());
            }
        }
        pending.reverse();
        let mut imported = HashSet::new();
        let mut without_export = Vec::new();

        while let Some((path, named_in, at)) = pending.pop() {
            let source = cx.in_file(&named_in, |cx| shipment.add_and_read(&path, Role::Checked, at, cx));
            let is_entry_point = entry_points.contains(&path);
            if is_entry_point {
                review::check_entry_point(&path, source.as_deref(), code_type, at, cx);
            }
            code.files.insert(path.clone());
            let Some(source) = source else { continue };
            if is_entry_point && !exports::is_loadable(&source.text, code_type) {
                without_export.push((path, at));
            }
            cx.in_file(&source, |cx| {
                exports::check(code_type, is_entry_point, values::collective(manifest), cx);
                review::check_lines(code_type, cx);
                for (target, at) in follow(&source, &base, &mut code, cx) {
                    imported.insert(target.clone());
                    if seen.insert(target.clone()) {
                        pending.push((target, Arc::clone(&source), at));
                    }
                }
            });
        }
        // Listing a helper that an entry point imports is needless, but loses nothing.
        for (path, at) in without_export.iter().filter(|(path, _)| !imported.contains(path)) {
            exports::report_unloadable(path, code_type, *at, cx);
        }
    }
    code
}

/// The files within `base` that the current file imports. Absent ones are reported.
fn follow(source: &Source, base: &RepoPath, code: &mut Code, cx: &mut Context<'_>) -> Vec<(RepoPath, Span)> {
    let (repo, folder) = (cx.repo, source.path.folder());
    let only_code = LazyLock::new(|| lexer::only_code(source.text.as_bytes()));
    let mut targets = Vec::new();
    for (keyword, at) in local_imports(&source.text) {
        let written = source.slice(at);
        let Some(named) = folder.join(written) else { continue };
        let has_extension = named.name().ends_with(".ts") || named.name().ends_with(".js");
        let target = if has_extension { named.clone() } else { named.folder().child(&format!("{}.ts", named.name())) };
        // swamp compares the paths as strings, so `models-old/` counts as inside `models`.
        if !target.as_str().starts_with(base.as_str()) {
            continue;
        }
        if matches!(repo.find(&target), Found::File | Found::Outside) {
            targets.push((target, at));
            continue;
        }
        code.missing.insert((source.path.clone(), at.start));
        let finding = report_missing(&target, at, cx);
        if only_code[keyword] == b' ' {
            finding.fix = None;
            finding.help("swamp treats this as an import although it is in a comment or a string; reword it");
        } else if target != named && repo.find(&named) != Found::Missing {
            finding.help("swamp appends `.ts` to any other file extension; import a `.ts` file by its full name");
        }
    }
    targets
}

/// Reports that the import at `at` in the current file leads to `target`, which is not there.
pub fn report_missing<'c>(target: &RepoPath, at: Span, cx: &'c mut Context<'_>) -> &'c mut Finding {
    let (repo, source) = (cx.repo, Arc::clone(&cx.source));
    let finding = cx.report(&MISSING_IMPORT, at, format!("the imported file `{target}` does not exist"));
    if let Some(twin) = repo.case_twin(target) {
        finding.help(format!("`{twin}` differs only in letter case, and Linux is case-sensitive"));
        if twin.folder() == target.folder() && source.slice(at).ends_with(target.name()) {
            finding.edit(at.end - target.name().len()..at.end, twin.name());
        }
    } else if let Some(typescript) = typescript_twin(target, repo) {
        finding.help(format!("did you mean `{}`?", typescript.name()));
    }
    finding
}

/// The `.ts` file that an import of a `.js` file means to TypeScript.
pub fn typescript_twin(path: &RepoPath, repo: &Repo) -> Option<RepoPath> {
    Some(path.folder().child(&format!("{}.ts", path.name().strip_suffix(".js")?))).filter(|twin| repo.is_file(twin))
}

/// Where each `from` and its relative specifier stand. To swamp, any `import` or `export` since the
/// last match will do, however far back.
fn local_imports(text: &str) -> impl Iterator<Item = (usize, Span)> {
    static KEYWORD: LazyLock<Regex> = LazyLock::new(|| lexer::pattern(r"(?:import|export)\s"));
    static FROM: LazyLock<Regex> = LazyLock::new(|| lexer::pattern(r#"from\s+["']\.\.?/[^"']+["']"#));
    let mut done = 0;
    std::iter::from_fn(move || {
        let from = FROM.find_at(text, KEYWORD.find_at(text, done)?.end())?;
        done = from.end();
        Some((from.start(), (from.start() + from.as_str().find('.')?..from.end() - 1).into()))
    })
}
