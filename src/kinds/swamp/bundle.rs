//! What the bundler meets when it follows the real imports from the entry points. That is more than
//! swamp's own pattern collects, and swamp scans only what it collected.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use super::code::{self, Code};
use super::contents::{self, CODE_INJECTION};
use super::deno::Configs;
use super::facts::CodeFacts;
use super::releases::{NEWER, OLDER};
use crate::check::{Context, declare};
use crate::files::{Found, LARGE_FILE_LIMIT, Repo, RepoPath, Span};
use crate::finding::{Basis, rule};
use crate::typescript::{Analyser, Import, Mapping, Power, Task, Verdict};

const SCRIPTS: [&str; 8] = ["ts", "tsx", "mts", "cts", "js", "jsx", "mjs", "cjs"];

rule! {
    /// The bundler refuses a bare specifier such as `"zod"` unless `imports` in `deno.json`, or a
    /// `package.json`, supplies it. Even then swamp warns, because the registry cannot score the
    /// extension.
    BARE_IMPORT = "swamp/bare-import", Refused, "An import names a package without `npm:` or `jsr:`",
    bad: "-- extensions/models/echo.ts --\nexport { z } from \"zod\";",
    good: "-- extensions/models/echo.ts --\nexport { z } from \"npm:zod@4\";";

    /// The bundler refuses a name that is used as a value when the local file that it is imported
    /// from does not export it.
    UNKNOWN_IMPORT = "swamp/unknown-import", Refused, "An imported name is not exported by its file",
    bad: r#"
        -- extensions/models/echo.ts --
        import { shout } from "./text.ts";
        export const model = { run: shout };
        -- extensions/models/text.ts --
        export const whisper = () => "hello";"#,
    good: r#"
        -- extensions/models/echo.ts --
        import { whisper } from "./text.ts";
        export const model = { run: whisper };
        -- extensions/models/text.ts --
        export const whisper = () => "hello";"#;

    /// swamp's safety scan stops at the folder of the entry point's kind, and misses `import "./x.ts"` and names
    /// from an import map. The bundler follows all of these, so such a file is published even if it uses what swamp
    /// would refuse or warn about: `eval`, `new Function`, `import()` and `Deno.Command`. In the files that it does
    /// scan, swamp as of August 2026 misses any other spelling of the first two, such as `(0, eval)(text)` or
    /// `Function(text)`; newer swamp refuses it.
    UNSCANNED_CODE = "swamp/unscanned-code", Security, "Bundled code escapes swamp's scan and can run other code",
    bad: r#"
        -- extensions/models/echo.ts --
        export { run } from "../lib/run.ts";
        -- extensions/lib/run.ts --
        export const run = (text: string) => eval(text);"#,
    good: r#"
        -- extensions/models/echo.ts --
        export { run } from "../lib/run.ts";
        -- extensions/lib/run.ts --
        export const run = (text: string) => JSON.parse(text);"#;

    /// The file ends up in the bundle, but its source is not in the archive, so neither swamp nor a
    /// user who reviews the extension sees it. An import from outside the repository, or from a
    /// `data:` URL, is a `security` warning, since manifest-lint does not look there either.
    UNSCANNED_IMPORT = "swamp/unscanned-import", Advice, "An imported file is bundled, but neither scanned nor shipped",
    bad: r#"
        -- extensions/models/echo.ts --
        export { limit } from "../lib/limit.ts";
        -- extensions/lib/limit.ts --
        export const limit = 10;"#,
    good: r#"
        -- extensions/models/echo.ts --
        export { limit } from "./lib/limit.ts";
        -- extensions/models/lib/limit.ts --
        export const limit = 10;"#;
}

pub struct Bundle<'a> {
    pub configs: &'a Configs,
    pub has_package_json: bool,
    pub code: &'a Code,
    /// The files that swamp's own checks see.
    pub scanned: HashSet<&'a RepoPath>,
    /// Those of them that Deno was told to leave alone. The bundler parses them all the same.
    pub excluded: &'a HashSet<RepoPath>,
    pub verdicts: HashMap<RepoPath, Arc<Verdict>>,
    pub analyser: &'a Analyser<'a>,
}

/// What is to be said of one import.
enum Remark {
    /// A bare specifier that nothing supplies.
    Unresolved,
    /// A bare specifier that only the config of the other release supplies.
    UnresolvedIn(&'static str),
    /// A bare specifier that swamp only warns of, with what the import map makes of it.
    Bare(Option<String>),
    AbsolutePath,
    NotExported {
        name: String,
        at: Range<usize>,
        target: Arc<Verdict>,
    },
    Missing(RepoPath),
    Unscanned(RepoPath),
    Outside,
    Inline,
    PlainHttp(String),
}

impl Bundle<'_> {
    pub fn check(&self, cx: &mut Context<'_>) {
        let mut bundled: HashSet<_> = self.code.entry_points.iter().cloned().collect();
        let mut pending = self.code.entry_points.clone();
        let mut facts = CodeFacts::default();
        while let Some(path) = pending.pop() {
            pending.extend(
                self.check_file(&path, true, &mut facts, cx).into_iter().filter(|next| bundled.insert(next.clone())),
            );
        }
        // A file that only types are taken from is shipped and reviewed, but not bundled.
        for path in self.code.files.iter().filter(|path| !bundled.contains(path)) {
            self.check_file(path, false, &mut facts, cx);
        }
    }

    /// Returns the local files that it loads.
    fn check_file(
        &self,
        path: &RepoPath,
        is_bundled: bool,
        facts: &mut CodeFacts,
        cx: &mut Context<'_>,
    ) -> Vec<RepoPath> {
        let is_scanned = self.scanned.contains(path);
        let verdict = match self.verdicts.get(path) {
            None if is_bundled && is_script(path) && (!is_scanned || self.excluded.contains(path)) => {
                self.analyser.check(&Task::parse_only(path.clone()), cx)
            }
            known => known.cloned(),
        };
        if !is_scanned {
            declare::ships(&cx.repo.resolve(path).1, Span::FILE, cx);
        }
        let is_parsed = verdict.as_ref().is_some_and(|verdict| !verdict.syntax.iter().any(|error| error.is_fatal));
        if is_bundled && is_script(path) && !is_parsed {
            // Its imports are facts of the package.
            cx.package.is_complete = false;
        }
        let Some(verdict) = verdict else { return Vec::new() };
        if is_bundled {
            facts.declare_new(path, &verdict, |specifier| self.configs.map(specifier), cx);
        }
        let (mut loaded, mut remarks) = (Vec::new(), Vec::new());
        for import in &verdict.imports {
            let remark = |remark| remarks.push((import, remark));
            if let Some(target) = self.resolve(path, import, is_bundled && import.is_loaded, cx.repo, remark) {
                remarks.extend(self.names_not_exported(import, &target).into_iter().map(|remark| (import, remark)));
                loaded.push(target);
            }
        }
        let is_of_interest = |power: Power| !is_scanned || matches!(power, Power::Eval | Power::PossibleEval);
        let powers: Vec<_> = verdict.powers.iter().filter(|(power, _)| is_of_interest(*power)).collect();
        if (!remarks.is_empty() || !powers.is_empty())
            && let Some(source) = cx.read(path, LARGE_FILE_LIMIT, Span::FILE)
        {
            cx.in_file(&source, |cx| {
                remarks.into_iter().for_each(|(import, remark)| report_import(import, remark, cx));
                for (power, at) in powers {
                    if !is_scanned {
                        report_power(*power, at.clone(), cx);
                    } else if !contents::is_injection_at(&source.text, at.end) {
                        report_other_spelling(*power, at.clone(), cx);
                    }
                }
            });
        }
        loaded
    }

    fn names_not_exported(&self, import: &Import, target: &RepoPath) -> Vec<Remark> {
        if import.used_names.is_empty() || !is_script(target) {
            return Vec::new();
        }
        let verdict = self.verdicts.get(target).cloned();
        let Some(verdict) = verdict.or_else(|| self.analyser.verdict(&Task::parse_only(target.clone()))) else {
            return Vec::new();
        };
        let Some(exports) = &verdict.exports else { return Vec::new() };
        let absent = import.used_names.iter().filter(|(name, _)| exports.binary_search(name).is_err());
        absent
            .map(|(name, at)| Remark::NotExported { name: name.clone(), at: at.clone(), target: Arc::clone(&verdict) })
            .collect()
    }

    fn resolve(
        &self,
        importer: &RepoPath,
        import: &Import,
        is_loaded: bool,
        repo: &Repo,
        mut remark: impl FnMut(Remark),
    ) -> Option<RepoPath> {
        let specifier = import.specifier.as_str();
        let named = if specifier.starts_with('.') {
            let plain = specifier.split(['?', '#']).next().unwrap_or_default();
            importer.folder().join(&percent_encoding::percent_decode_str(plain).decode_utf8_lossy())
        } else if ["npm:", "jsr:", "http:", "https:", "node:"].iter().any(|scheme| specifier.starts_with(scheme)) {
            remote(specifier).filter(|_| is_loaded).into_iter().for_each(remark);
            return None;
        } else {
            let (mapping, is_path) =
                (self.configs.map(specifier), specifier.starts_with('/') || specifier.starts_with("file:"));
            let is_supplied = self.has_package_json || is_path || specifier.starts_with("data:");
            let needs_mapping = is_loaded && !is_supplied;
            if needs_mapping && matches!(mapping, Mapping::Unmapped) {
                remark(Remark::Unresolved);
            } else if needs_mapping && let Some(release) = self.configs.only_lacking(specifier) {
                remark(Remark::UnresolvedIn(release));
            } else if self.code.files.contains(importer) {
                remark(match &mapping {
                    _ if is_path => Remark::AbsolutePath,
                    Mapping::Remote(target) => Remark::Bare(Some(target.clone())),
                    _ => Remark::Bare(None),
                });
            }
            match mapping {
                Mapping::Local(path) => Some(path),
                _ if is_path => None,
                mapping => {
                    let target = if let Mapping::Remote(target) = &mapping { target } else { specifier };
                    remote(target).filter(|_| is_loaded).into_iter().for_each(remark);
                    return None;
                }
            }
        };
        if !is_loaded || self.code.missing.contains(&(importer.clone(), import.range.start)) {
            return None;
        }
        match named.map(|named| locate(&named, repo).ok_or(named)) {
            Some(Ok(path)) if self.scanned.contains(&path) => return Some(path),
            Some(Ok(path)) if repo.is_file(&path) => {
                if self.scanned.contains(importer) {
                    remark(Remark::Unscanned(path.clone()));
                }
                return Some(path);
            }
            Some(Err(named)) => remark(Remark::Missing(named)),
            _ => remark(Remark::Outside),
        }
        None
    }
}

fn is_script(path: &RepoPath) -> bool {
    path.extension().is_some_and(|extension| SCRIPTS.contains(&extension))
}

/// What is to be said of bundling a module that is no file.
fn remote(url: &str) -> Option<Remark> {
    match url.split_once(':')?.0 {
        "data" => Some(Remark::Inline),
        "http" => Some(Remark::PlainHttp(url.to_owned())),
        _ => None,
    }
}

/// The bundler also tries other endings, and a folder's index.
fn locate(named: &RepoPath, repo: &Repo) -> Option<RepoPath> {
    let endings = SCRIPTS.iter().map(|ending| named.folder().child(&format!("{}.{ending}", named.name())));
    let indexes = SCRIPTS.iter().map(|ending| named.child(&format!("index.{ending}")));
    let mut tried = std::iter::once(named.clone()).chain(endings).chain(indexes);
    tried
        .find(|path| matches!(repo.find(path), Found::File | Found::Outside))
        .or_else(|| code::typescript_twin(named, repo))
}

fn report_import(import: &Import, remark: Remark, cx: &mut Context<'_>) {
    let (at, specifier) = (Span::from(import.range.clone()), &import.specifier);
    match remark {
        Remark::Unresolved => cx
            .report(&BARE_IMPORT, at, format!("the bundler cannot resolve `{specifier}`"))
            .help("write it with `npm:` or `jsr:` and a version, or with `node:`; or map it in `deno.json`"),
        Remark::UnresolvedIn(release) => cx
            .report(&BARE_IMPORT, at, format!("{release} cannot resolve `{specifier}`"))
            .basis(Basis::Suspect)
            .help("map it in a `deno.json`; older swamp does not read `deno.jsonc`"),
        Remark::AbsolutePath => cx
            .report(&BARE_IMPORT, at, format!("swamp warns of the import by absolute path `{specifier}`"))
            .basis(Basis::Suspect)
            .help("the path works only on one machine; write it relative to this file"),
        Remark::NotExported { name, at, target } => cx
            .report(&UNKNOWN_IMPORT, at, format!("`{specifier}` does not export `{name}`"))
            .subject(&name)
            .help("the bundler refuses the import; export the name there, or correct it here")
            .suggest(&name, target.exports.iter().flatten().map(String::as_str)),
        Remark::Bare(target) => cx
            .report(&BARE_IMPORT, at, format!("swamp warns of the bare specifier `{specifier}`"))
            .basis(Basis::Suspect)
            .help(target.map_or_else(
                || "the registry cannot score such an extension; write the specifier in full".to_owned(),
                |target| format!("the registry cannot score such an extension; write `{target}`"),
            )),
        #[expect(clippy::needless_return, reason = "the other arms have a value")]
        Remark::PlainHttp(url) => return declare::endpoint_at(&url, at, cx),
        Remark::Missing(target) => code::report_missing(&target, at, cx),
        Remark::Unscanned(target) => cx
            .report(
                &UNSCANNED_IMPORT,
                at,
                format!("`{target}` is bundled, but swamp neither scans it nor ships its source"),
            )
            .help("keep it in the entry point's base folder, and import it with `from` and a relative path"),
        Remark::Outside => cx
            .report(&UNSCANNED_IMPORT, at, format!("`{specifier}` bundles code from outside the repository, unscanned"))
            .basis(Basis::Security)
            .help("move the file into the extension"),
        Remark::Inline => cx
            .report(&UNSCANNED_IMPORT, at, "this bundles code from a `data:` URL, where no scan or reviewer reads it")
            .basis(Basis::Security)
            .help("put the code in a file of the extension"),
    };
}

/// Reports what swamp's text search misses in a file that it scans.
fn report_other_spelling(power: Power, at: Range<usize>, cx: &mut Context<'_>) {
    if power == Power::Eval {
        cx.report(&UNSCANNED_CODE, at, "this runs code that is built from text")
            .help(format!("{NEWER} refuses it; {OLDER} forbids it too, but misses this spelling"));
    } else {
        cx.report(&CODE_INJECTION, at, format!("{NEWER} refuses this as a way to reach `eval` or `Function`"))
            .basis(Basis::Suspect)
            .help("do not use a property named `eval`, or call one named `constructor`");
    }
}

fn report_power(power: Power, at: Range<usize>, cx: &mut Context<'_>) {
    let deed = match power {
        Power::Eval => "runs code that is built from text",
        Power::PossibleEval => return,
        Power::Subprocess => "starts a subprocess",
        Power::DynamicImport => "loads a module at run time",
    };
    cx.report(&UNSCANNED_CODE, at, format!("this {deed}, in a file that is bundled but escapes swamp's scan"))
        .help("move the file into the entry point's base folder, where swamp and its users see it");
}
