//! Gathers what one manifest ships, checking each file on the way, and then asks Deno about it.

use std::collections::HashSet;
use std::sync::Arc;

use super::bundle::Bundle;
use super::code::{self, Code};
use super::layout::Layout;
use super::shipment::{Role, Shipment};
use super::{entries, skills, workflows};
use crate::check::Context;
use crate::files::{RepoPath, Span};
use crate::finding::rule;
use crate::typescript::{Analyser, Config, Task};

rule! {
    /// swamp hands Deno only a file named `deno.json`, from the manifest's folder up to the root.
    /// Options, rules and imports in a `deno.jsonc` hold in the editor and not in the push.
    UNUSED_DENO_CONFIG = "swamp/unused-deno-config", Advice, "swamp does not read `deno.jsonc`",
    bad: "-- deno.jsonc --\n{ \"fmt\": { \"lineWidth\": 100 } }",
    good: "-- deno.json --\n{ \"fmt\": { \"lineWidth\": 100 } }";
}

/// What is kept between the two halves of the check. It holds no text, so memory stays low.
pub struct Package {
    config: Config,
    has_package_json: bool,
    code: Code,
    /// What swamp gives to `deno fmt` and `deno lint`.
    tasks: Vec<Task>,
    /// What `deno.json` keeps from both.
    excluded: HashSet<RepoPath>,
}

impl Package {
    pub fn collect(cx: &mut Context<'_>) -> Option<Self> {
        let document = Arc::clone(&cx.document);
        let manifest = &document.root;
        entries::check_repeats(manifest, cx);
        let layout = Layout::find(cx)?;
        let nearest = |name: &str| {
            let folders = layout.here.ancestors().take_while(|folder| folder.is_within(&layout.root));
            folders.map(|folder| folder.child(name)).find(|path| cx.repo.is_file(path))
        };
        let (deno_json, deno_jsonc) = (nearest("deno.json"), nearest("deno.jsonc"));
        let has_package_json = nearest("package.json").is_some();

        let mut shipment = Shipment::default();
        let code = code::collect(manifest, &layout, &mut shipment, cx);
        workflows::check(manifest, &layout, &mut shipment, cx);
        for (field, role) in [("binaries", Role::Binary), ("additionalFiles", Role::Checked), ("include", Role::Plain)]
        {
            for listed in entries::resolve(manifest, field, &layout, cx) {
                shipment.add(&listed.path, role, listed.written.span, cx);
            }
        }
        skills::check(manifest, &layout, cx);
        let typescript = shipment.finish(cx);

        // swamp starts Deno only if there is TypeScript.
        let config = match (deno_json, deno_jsonc) {
            _ if typescript.is_empty() => Config::none(),
            (Some(path), _) => Config::read(&path, cx),
            (None, jsonc) => {
                jsonc.iter().for_each(|path| report_ignored(path, cx));
                Config::none()
            }
        };
        let mut tasks: Vec<_> = typescript.iter().map(|(path, _)| config.task(path.clone())).collect();
        config.require_work(&tasks, cx);
        for (task, source) in tasks.iter().zip(typescript).filter_map(|(task, (_, odd))| Some((task, odd?))) {
            cx.in_file(&source, |cx| task.check_encoding(cx));
        }
        let excluded = tasks.extract_if(.., |task| task.is_parse_only()).map(|task| task.path).collect();
        Some(Self { config, has_package_json, code, tasks, excluded })
    }

    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    pub fn check_typescript(self, analyser: &Analyser<'_>, cx: &mut Context<'_>) {
        let verdicts = self.tasks.iter().filter_map(|task| Some((task.path.clone(), analyser.check(task, cx)?)));
        let verdicts = verdicts.collect();
        let Self { config, has_package_json, code, tasks, excluded } = &self;
        let scanned = tasks.iter().map(|task| &task.path).chain(excluded).chain(&code.files).collect();
        Bundle { config, has_package_json: *has_package_json, code, scanned, excluded, verdicts, analyser }.check(cx);
    }
}

fn report_ignored(path: &RepoPath, cx: &mut Context<'_>) {
    cx.report(&UNUSED_DENO_CONFIG, Span::FILE, format!("swamp ignores `{path}`, and uses Deno's defaults"))
        .help("rename it to `deno.json`, which may hold comments too");
}
