//! Gathers what one manifest ships, checking each file on the way, and then asks Deno about it.

use std::collections::HashSet;
use std::sync::Arc;

use super::bundle::Bundle;
use super::code::{self, Code};
use super::deno::Configs;
use super::layout::Layout;
use super::shipment::{Role, Shipment};
use super::{drivers, entries, skills, workflows};
use crate::check::Context;
use crate::files::RepoPath;
use crate::typescript::{Analyser, Task};

/// What is kept between the two halves of the check. It holds no text, so memory stays low.
pub struct Package {
    configs: Configs,
    has_package_json: bool,
    code: Code,
    /// What swamp gives to `deno fmt` and `deno lint`.
    typescript: Vec<RepoPath>,
    /// Those of them that `deno.json` keeps from both.
    excluded: HashSet<RepoPath>,
    tasks: Vec<Task>,
}

impl Package {
    pub fn collect(cx: &mut Context<'_>) -> Option<Self> {
        let document = Arc::clone(&cx.document);
        let manifest = &document.root;
        entries::check_repeats(manifest, cx);
        let layout = Layout::find(cx)?;
        let has_package_json = layout.nearest("package.json", cx.repo).is_some();

        let mut shipment = Shipment::default();
        let code = code::collect(manifest, &layout, &mut shipment, cx);
        drivers::check(manifest, &layout, cx);
        workflows::check(manifest, &layout, &mut shipment, cx);
        for (field, role) in [("binaries", Role::Binary), ("additionalFiles", Role::Checked), ("include", Role::Plain)]
        {
            for listed in entries::resolve(manifest, field, &layout, cx) {
                shipment.add(&listed.path, role, listed.written.span, cx);
            }
        }
        skills::check(manifest, &layout, cx);
        let shipped = shipment.finish(cx);

        let typescript: Vec<_> = shipped.iter().map(|(path, _)| path.clone()).collect();
        let configs = Configs::read(&layout, &typescript, cx);
        for source in shipped.iter().filter_map(|(_, not_utf8)| not_utf8.as_ref()) {
            let task = configs.tasks(&source.path).next().unwrap_or_else(|| Task::parse_only(source.path.clone()));
            cx.in_file(source, |cx| task.check_encoding(cx));
        }
        let excluded = typescript.iter().filter(|path| configs.tasks(path).next().is_none()).cloned().collect();
        let tasks = typescript.iter().flat_map(|path| configs.tasks(path)).collect();
        Some(Self { configs, has_package_json, code, typescript, excluded, tasks })
    }

    pub fn tasks(&self) -> &[Task] {
        &self.tasks
    }

    pub fn check_typescript(self, analyser: &Analyser<'_>, cx: &mut Context<'_>) {
        let Self { configs, has_package_json, code, typescript, excluded, .. } = &self;
        let checked = typescript.iter().filter(|path| !excluded.contains(path));
        let verdicts = checked.filter_map(|path| Some((path.clone(), configs.check(path, analyser, cx)?))).collect();
        let scanned = typescript.iter().chain(&code.files).collect();
        Bundle { configs, has_package_json: *has_package_json, code, scanned, excluded, verdicts, analyser }.check(cx);
    }
}
