//! What is in the files of skills, commands and agents, and the names by which they use each other.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use super::artifact_type::ArtifactType;
use super::package::Package;
use super::{YAML, dependencies, formats, mentions};
use crate::check::Context;
use crate::check::front_matter::{Fences, FrontMatter, Reader};
use crate::check::paths::Want;
use crate::files::{RepoPath, Source, Span};
use crate::finding::{Basis, rule};
use crate::parts::skill::SkillReader;
use crate::shape::Table;
use crate::tree::{Dialect, Node};

rule! {
    /// Two skills of a package may not share a name, in `artifacts` or in their `SKILL.md`. For two
    /// agents or two commands this is a warning. A skill and a command can have the same name.
    pub DUPLICATE_NAME = "uaaps/duplicate-name", Refused, "Two artifacts of one type have the same name",
    bad: "
        -- skills/trim/SKILL.md --
        ---
        name: tidy
        description: Shortens notes.
        ---",
    good: "
        -- skills/trim/SKILL.md --
        ---
        name: trim
        description: Shortens notes.
        ---";

    /// All of a skill's body is loaded into the agent's context, so it should stay under 500 lines.
    /// Detail can go into files that the skill refers to.
    LONG_SKILL = "uaaps/long-skill", Spec, "A skill's body has 500 lines or more",
    bad: "
        -- skills/tidy/SKILL.md (appended 500 times) --
        Check the next heading.",
    good: "
        -- skills/tidy/SKILL.md (appended 20 times) --
        Check the next heading.";

    /// An agent's `skills` and `commands` come from its own package or from a dependency. They are
    /// checked only in a package that has no dependencies, where all the names are known.
    UNKNOWN_COMPONENT = "uaaps/unknown-skill-or-command", Suspect, "An agent uses a skill or command that does not exist",
    bad: "
        -- agents/clerk/agent.yaml --
        name: clerk
        description: Files notes.
        system_prompt: system-prompt.md
        skills: [tidy-up]
        -- agents/clerk/system-prompt.md --
        ---
        description: Files notes.
        ---",
    good: "
        -- agents/clerk/agent.yaml --
        name: clerk
        description: Files notes.
        system_prompt: system-prompt.md
        skills: [tidy]
        -- agents/clerk/system-prompt.md --
        ---
        description: Files notes.
        ---";
}

const LONGEST_BODY: usize = 499;
const READER: Reader = Reader { dialect: Dialect::Core, fences: Fences::Lines, basis: Basis::Refused };

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// Listed under the manifest's `artifacts`.
    Declared,
    /// Found in the folder for its type.
    Discovered,
}

/// The artifacts of one package that have been read so far.
#[derive(Default)]
pub struct Artifacts {
    /// Where each name was last defined.
    defined: HashMap<(ArtifactType, String), (Arc<Source>, Span)>,
    /// The names of files and folders, which stand in for a name that could not be read.
    file_names: Vec<(ArtifactType, String)>,
    agents: Vec<(Arc<Source>, Node)>,
}

impl Artifacts {
    pub fn learn_file_names(&mut self, artifact_type: ArtifactType, folder: &RepoPath, cx: &Context<'_>) {
        for entry in cx.repo.list(folder) {
            self.file_names.push((artifact_type, entry.name().trim_end_matches(".md").to_owned()));
        }
    }

    /// Checks the artifact that the file at `path` defines. For an agent, returns its prompt's file.
    pub fn check(
        &mut self,
        artifact_type: ArtifactType,
        origin: Origin,
        path: &RepoPath,
        package: &mut Package<'_>,
        cx: &mut Context<'_>,
    ) -> Option<RepoPath> {
        let source = package.read_once(path, cx)?;
        cx.in_file(&source, |cx| match artifact_type {
            ArtifactType::Skill => {
                let skill = check_markdown(&formats::SKILL, package, cx)?;
                check_length(&skill, cx);
                self.define(artifact_type, origin, &skill.root, cx);
                None
            }
            ArtifactType::Command => {
                let command = check_markdown(&formats::COMMAND, package, cx)?;
                self.define(artifact_type, origin, &command.root, cx);
                None
            }
            // The old form of an agent is its prompt alone.
            ArtifactType::Agent if path.extension() == Some("md") => {
                check_markdown(&formats::PROMPT, package, cx);
                None
            }
            ArtifactType::Agent => self.check_agent(origin, package, cx),
        })
    }

    fn check_agent(&mut self, origin: Origin, package: &mut Package<'_>, cx: &mut Context<'_>) -> Option<RepoPath> {
        let agent = cx.parse(YAML, Basis::Refused)?.root;
        if !formats::AGENT.check(&agent, cx).is_sound {
            return None;
        }
        self.define(ArtifactType::Agent, origin, &agent, cx);
        self.agents.push((Arc::clone(&cx.source), agent.clone()));

        let written = agent["system_prompt"].as_text()?;
        let prompt = package.packlist.locate(&cx.source.path.folder(), written, Want::File, Basis::Refused, cx)?;
        if let Some(source) = package.read_once(&prompt, cx) {
            cx.in_file(&source, |cx| check_markdown(&formats::PROMPT, package, cx));
        }
        Some(prompt)
    }

    /// Records the name that the current file gives its artifact, and reports if another has it.
    fn define(&mut self, artifact_type: ArtifactType, origin: Origin, definition: &Node, cx: &mut Context<'_>) {
        let Some(name) = definition["name"].as_str() else { return };
        let here = (Arc::clone(&cx.source), name.span);
        let Some((source, at)) = self.defined.insert((artifact_type, name.to_string()), here) else { return };
        let basis = match (artifact_type, origin) {
            (ArtifactType::Skill, _) => Basis::Refused,
            (_, Origin::Discovered) => Basis::Suspect,
            // The names of these are compared in the manifest.
            (_, Origin::Declared) => return,
        };
        cx.report(&DUPLICATE_NAME, name, format!("two {} are named `{name}`", artifact_type.key()))
            .basis(basis)
            .related_in(&source, at, "the other one")
            .help("rename one of them");
    }

    /// The skills and commands that agents list. Call it once all artifacts have been read.
    pub fn check_uses(&self, manifest: &Node, cx: &mut Context<'_>) {
        if self.agents.is_empty() || dependencies::may_have_any(manifest, cx) {
            return;
        }
        for artifact_type in [ArtifactType::Skill, ArtifactType::Command] {
            let key = artifact_type.key();
            let known = self.names(artifact_type, manifest);
            for (source, agent) in &self.agents {
                for used in agent[key].strings() {
                    // A name can be qualified by its package, as in `notes:recap`.
                    let name = used.text.rsplit([':', '/']).next().unwrap_or(used.text);
                    if known.contains(name) {
                        continue;
                    }
                    cx.in_file(source, |cx| {
                        cx.report(&UNKNOWN_COMPONENT, used, format!("none of the package's {key} is named `{used}`"))
                            .help("add it to the package, or depend on the package that has it")
                            .suggest(name, known.iter().copied());
                    });
                }
            }
        }
    }

    /// Every name that an artifact of this type may go by.
    fn names<'a>(&'a self, artifact_type: ArtifactType, manifest: &'a Node) -> BTreeSet<&'a str> {
        let in_files = self.defined.keys().chain(&self.file_names);
        let in_files = in_files.filter(|(own_type, _)| *own_type == artifact_type).map(|(_, name)| name.as_str());
        let declared = manifest["artifacts"][artifact_type.key()].items().iter();
        let declared = declared.filter_map(|artifact| artifact["name"].as_str()).map(|name| name.text);
        in_files.chain(declared).collect()
    }
}

/// Commands and prompts are read just as skills are.
fn check_markdown(table: &'static Table, package: &mut Package<'_>, cx: &mut Context<'_>) -> Option<FrontMatter> {
    // The specification names no encoding for Markdown, but the platforms read only UTF-8.
    cx.require_utf8(Basis::Suspect);
    let front_matter = SkillReader { front_matter: READER, table }.check(cx)?;
    mentions::require_packed(front_matter.body, &mut package.packlist, cx);
    Some(front_matter)
}

fn check_length(skill: &FrontMatter, cx: &mut Context<'_>) {
    let lines = cx.source.slice(skill.body).trim().lines().count();
    if lines > LONGEST_BODY {
        cx.report(&LONG_SKILL, Span::FILE, format!("this skill's body has {lines} lines"))
            .help("keep it under 500, and move detail into files that it refers to");
    }
}
