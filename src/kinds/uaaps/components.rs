//! The skills, commands and agents of a package, declared or discovered, and its other files.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::packlist::Packlist;
use super::{YAML, formats, hooks};
use crate::check::Context;
use crate::check::front_matter::{Fences, FrontMatter, Reader};
use crate::check::paths::{self, NOT_FOUND, Want};
use crate::check::programs;
use crate::check::repeats::repeats;
use crate::files::{MANIFEST_LIMIT, RepoPath, Source, Span};
use crate::finding::{Basis, rule};
use crate::shape::Table;
use crate::tree::{Dialect, Node, Str, Syntax};

rule! {
    /// Two skills of a package may not share a name, in `artifacts` or in their `SKILL.md`. For two
    /// agents or two commands this is a warning. A skill and a command can have the same name.
    DUPLICATE_NAME = "uaaps/duplicate-name", Refused, "Two artifacts of one sort have the same name",
    bad: "-- skills/trim/SKILL.md --\n---\nname: tidy\ndescription: Shortens notes.\n---",
    good: "-- skills/trim/SKILL.md --\n---\nname: trim\ndescription: Shortens notes.\n---";

    /// All of a skill's body is loaded into the agent's context, so it should stay under 500 lines.
    /// Detail can go into files that the skill refers to.
    LONG_SKILL = "uaaps/long-skill", Spec, "A skill's body has 500 lines or more",
    bad: "-- skills/tidy/SKILL.md (appended 500 times) --\nCheck the next heading.",
    good: "-- skills/tidy/SKILL.md (appended 20 times) --\nCheck the next heading.";
}

pub const SORTS: [&str; 3] = ["skills", "agents", "commands"];
const SKILL_FILE: &str = "SKILL.md";
const AGENT_FILE: &str = "agent.yaml";
const LONGEST_BODY: usize = 499;
const READER: Reader = Reader { dialect: Dialect::Core, fences: Fences::Lines, basis: Basis::Refused };

struct Package<'m> {
    packlist: Packlist<'m>,
    read: HashSet<RepoPath>,
    /// The name in each `SKILL.md`.
    skills: HashMap<String, (Arc<Source>, Span)>,
}

pub fn check(manifest: &Node, cx: &mut Context<'_>) {
    let mut package = Package { packlist: Packlist::of(manifest, cx), read: HashSet::new(), skills: HashMap::new() };
    for sort in SORTS {
        let folder = package.override_or(&manifest[sort], sort, Want::Folder, Basis::Spec, cx);
        if manifest["artifacts"].has(sort) {
            package.check_declared(sort, manifest["artifacts"][sort].items(), cx);
        } else if let Some(folder) = folder {
            package.discover(sort, &folder, cx);
        }
    }
    package.override_or(&manifest["rules"], "rules", Want::Folder, Basis::Spec, cx);
    for (key, usual, table) in
        [("hooks", "hooks/hooks.json", &hooks::HOOKS), ("mcp", "mcp/servers.json", &hooks::SERVERS)]
    {
        if let Some(path) = package.override_or(&manifest[key], usual, Want::File, Basis::Refused, cx) {
            if manifest[key].is_null() && !cx.repo.is_file(&path) && cx.repo.case_twin(&path).is_some() {
                report_no_main_file(&path, Span::FILE, Basis::Suspect, cx);
            }
            package.open(&path, cx, |package, cx| {
                let file = check_data(table, Syntax::Json, cx)?;
                hooks::own_programs(&file).into_iter().for_each(|program| package.require_program(program, cx));
                Some(())
            });
        }
    }
    for eval in manifest["quality"]["evals"].items().iter().filter_map(|eval| eval["path"].as_str()) {
        package.refer(eval, Want::Either, Basis::Refused, cx);
    }
    package.packlist.check_content(cx);
}

impl Package<'_> {
    /// A path that the manifest refers to, which must be packed.
    fn refer(&mut self, written: Str<'_>, want: Want, basis: Basis, cx: &mut Context<'_>) -> Option<RepoPath> {
        let path = self.packlist.locate(&cx.folder.clone(), written, want, basis, cx)?;
        self.packlist.require_packed(&path, written.span, basis, cx);
        Some(path)
    }

    /// What git ignores is taken to come from a build.
    fn require_program(&mut self, written: Str<'_>, cx: &mut Context<'_>) {
        let root = cx.folder.clone();
        if root.join(&written).is_some_and(|path| path.is_within(&root) && !cx.repo.is_ignored(&path, false))
            && let Some(path) = programs::require(written, cx)
        {
            self.packlist.require_packed(&path, written.span, Basis::Suspect, cx);
        }
    }

    /// The usual place need not exist.
    fn override_or(
        &mut self,
        written: &Node,
        usual: &str,
        want: Want,
        basis: Basis,
        cx: &mut Context<'_>,
    ) -> Option<RepoPath> {
        match written.as_str() {
            Some(written) => self.refer(written, want, basis, cx),
            None => written.is_null().then(|| cx.folder.child(usual)),
        }
    }

    fn check_declared(&mut self, sort: &str, artifacts: &[Node], cx: &mut Context<'_>) {
        for (name, first) in repeats(artifacts.iter().filter_map(|artifact| artifact["name"].as_str())) {
            cx.report(&DUPLICATE_NAME, name, format!("two {sort} are named `{name}`"))
                .basis(if sort == "skills" { Basis::Refused } else { Basis::Suspect })
                .related(first, "the other one")
                .help("rename one of them");
        }
        for written in artifacts.iter().filter_map(|artifact| artifact["path"].as_str()) {
            let want = if sort == "commands" { Want::File } else { Want::Either };
            let Some(mut path) = self.packlist.locate(&cx.folder.clone(), written, want, Basis::Refused, cx) else {
                continue;
            };
            if cx.repo.is_folder(&path) {
                path = path.child(main_file(sort));
                if !self.packlist.require_no_escape(&path, written.span, cx) {
                    continue;
                }
                if !cx.repo.is_file(&path) {
                    report_no_main_file(&path, written.span, Basis::Refused, cx);
                    continue;
                }
            }
            self.packlist.require_packed(&path, written.span, Basis::Refused, cx);
            if let Some(prompt) = self.check_artifact(sort, &path, cx) {
                self.packlist.require_packed(&prompt, written.span, Basis::Refused, cx);
            }
        }
    }

    fn discover(&mut self, sort: &str, folder: &RepoPath, cx: &mut Context<'_>) {
        for path in cx.repo.list(folder) {
            if !cx.repo.is_folder(&path) {
                if sort != "skills" && path.extension() == Some("md") && !path.name().eq_ignore_ascii_case("README.md")
                {
                    self.check_artifact(sort, &path, cx);
                }
            } else if sort != "commands" {
                let path = path.child(main_file(sort));
                if cx.repo.is_file(&path) {
                    self.check_artifact(sort, &path, cx);
                } else if cx.repo.case_twin(&path).is_some() {
                    report_no_main_file(&path, Span::FILE, Basis::Suspect, cx);
                }
            }
        }
    }

    /// For an agent, gives the file of its prompt.
    fn check_artifact(&mut self, sort: &str, path: &RepoPath, cx: &mut Context<'_>) -> Option<RepoPath> {
        self.open(path, cx, |package, cx| {
            match sort {
                "skills" => package.check_skill(cx),
                "commands" => drop(check_markdown(&formats::COMMAND, cx)),
                _ if path.extension() == Some("md") => drop(check_markdown(&formats::PROMPT, cx)),
                _ => return package.check_agent(cx),
            }
            None
        })
    }

    /// Runs `check` in the file at `path`, once, if it is a file of the package.
    fn open<T>(
        &mut self,
        path: &RepoPath,
        cx: &mut Context<'_>,
        check: impl FnOnce(&mut Self, &mut Context<'_>) -> Option<T>,
    ) -> Option<T> {
        if !cx.repo.is_file(path) || paths::links_out(path, &cx.folder, cx.repo) || !self.read.insert(path.clone()) {
            return None;
        }
        let source = cx.read(path, MANIFEST_LIMIT, Span::FILE)?;
        cx.in_file(&source, |cx| check(self, cx))
    }

    fn check_skill(&mut self, cx: &mut Context<'_>) {
        let Some(skill) = check_markdown(&formats::SKILL, cx) else { return };
        let lines = cx.source.slice(skill.body).trim().lines().count();
        if lines > LONGEST_BODY {
            cx.report(&LONG_SKILL, Span::FILE, format!("this skill's body has {lines} lines"))
                .help("keep it under 500, and move detail into files that it refers to");
        }
        if let Some(name) = skill.root["name"].as_str()
            && let Some((source, at)) = self.skills.insert(name.to_string(), (Arc::clone(&cx.source), name.span))
        {
            cx.report(&DUPLICATE_NAME, name, format!("two skills are named `{name}`"))
                .related_in(&source, at, "the other one")
                .help("rename one of them");
        }
    }

    fn check_agent(&mut self, cx: &mut Context<'_>) -> Option<RepoPath> {
        let agent = check_data(&formats::AGENT, YAML, cx)?;
        let written = agent["system_prompt"].as_text()?;
        let prompt = self.packlist.locate(&cx.source.path.folder(), written, Want::File, Basis::Refused, cx)?;
        self.open(&prompt, cx, |_, cx| check_markdown(&formats::PROMPT, cx));
        Some(prompt)
    }
}

fn main_file(sort: &str) -> &'static str {
    if sort == "skills" { SKILL_FILE } else { AGENT_FILE }
}

fn report_no_main_file(path: &RepoPath, at: Span, basis: Basis, cx: &mut Context<'_>) {
    let twin = cx.repo.case_twin(path);
    let finding = cx.report(&NOT_FOUND, at, format!("`{}` has no `{}`", path.folder(), path.name()));
    finding.basis(basis).subject(path.to_string()).help =
        twin.map(|twin| format!("`{}` differs in letter case, which counts on Linux; rename it", twin.name()));
}

/// The current file, as JSON or YAML.
fn check_data(table: &Table, syntax: Syntax, cx: &mut Context<'_>) -> Option<Node> {
    let root = cx.parse(syntax, Basis::Refused)?.root;
    table.check(&root, cx).then_some(root)
}

fn check_markdown(table: &Table, cx: &mut Context<'_>) -> Option<FrontMatter> {
    // The specification names no encoding for Markdown, but the platforms read only UTF-8.
    cx.require_utf8(Basis::Suspect);
    READER.read(cx).filter(|front| table.check(&front.root, cx))
}
