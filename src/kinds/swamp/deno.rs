//! Which config swamp gives to Deno. Newer swamp also looks for `deno.jsonc`, so there can be two.

use std::sync::Arc;

use super::layout::Layout;
use super::releases::{NEWER, OLDER};
use crate::check::Context;
use crate::files::{RepoPath, Span};
use crate::finding::{Basis, rule};
use crate::typescript::{self, Analyser, DenoConfig, Mapping, Task, Variant, Verdict};

rule! {
    /// swamp as of August 2026 hands Deno only a file named `deno.json`, from the manifest's folder
    /// up to the root. Newer swamp takes a `deno.jsonc` too. Code that passes with only one of the
    /// two gets a warning.
    UNUSED_DENO_CONFIG = "swamp/unused-deno-config", Advice, "Older swamp does not read `deno.jsonc`",
    bad: "-- deno.jsonc --\n{ \"fmt\": { \"lineWidth\": 100 } }",
    good: "-- deno.json --\n{ \"fmt\": { \"lineWidth\": 100 } }";
}

pub struct Configs {
    older: DenoConfig,
    /// `None` where newer swamp picks the same file.
    newer: Option<DenoConfig>,
}

impl Configs {
    /// `files` are those that swamp names on Deno's command line.
    pub fn read(layout: &Layout, files: &[RepoPath], cx: &mut Context<'_>) -> Self {
        // swamp starts Deno only if there is TypeScript.
        if files.is_empty() {
            return Self { older: DenoConfig::none(files), newer: None };
        }
        let older = layout.nearest("deno.json", cx.repo);
        let newer = layout.up_to_root().find_map(|folder| typescript::config_in(&folder, cx.repo));
        let newer = newer.filter(|newer| older.as_ref() != Some(newer));
        if let Some(path) = &newer {
            cx.report(&UNUSED_DENO_CONFIG, Span::FILE, format!("{OLDER} ignores `{path}`, which {NEWER} reads"))
                .help("rename it to `deno.json`, which both read and which may hold comments too");
        }
        let basis = if newer.is_some() { Basis::Suspect } else { Basis::Refused };
        let mut read = |path: RepoPath| DenoConfig::read(&path, files, basis, cx);
        Self { older: older.map_or_else(|| DenoConfig::none(files), &mut read), newer: newer.map(read) }
    }

    /// What Deno does with the file under each config. Empty if all exclude it.
    pub fn tasks(&self, path: &RepoPath) -> impl Iterator<Item = Task> {
        let configs = std::iter::once(&self.older).chain(&self.newer);
        configs.map(|config| config.task(path)).filter(|task| !task.is_parse_only())
    }

    /// Reports what `deno fmt` and `deno lint` say of the file.
    pub fn check(&self, path: &RepoPath, analyser: &Analyser<'_>, cx: &mut Context<'_>) -> Option<Arc<Verdict>> {
        let Some(newer) = &self.newer else { return analyser.check(&self.older.task(path), cx) };
        analyser.check_either(
            Variant { task: &self.older.task(path), caveat: &format!(" in {OLDER}, which ignores `deno.jsonc`") },
            Variant { task: &newer.task(path), caveat: &format!(" in {NEWER}, which reads `deno.jsonc`") },
            cx,
        )
    }

    /// Where the import map of either config sends a bare specifier.
    pub fn map(&self, specifier: &str) -> Mapping {
        match (self.older.map(specifier), &self.newer) {
            (Mapping::Unmapped, Some(newer)) => newer.map(specifier),
            (mapping, _) => mapping,
        }
    }

    /// The release whose config lacks the specifier, although the other's has it.
    pub fn only_lacking(&self, specifier: &str) -> Option<&'static str> {
        match (self.older.map(specifier), self.newer.as_ref()?.map(specifier)) {
            (Mapping::Unmapped, Mapping::Unmapped) => None,
            (Mapping::Unmapped, _) => Some(OLDER),
            (_, Mapping::Unmapped) => Some(NEWER),
            _ => None,
        }
    }
}
