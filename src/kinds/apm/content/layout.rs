//! What each file of a package is to `apm install`, which goes by its path alone.

use std::sync::Arc;

use crate::check::Context;
use crate::files::{MANIFEST_LIMIT, Repo, RepoPath, Source, Span};
use crate::finding::rule;
use crate::kinds::apm::MANIFEST;
use crate::kinds::apm::formats::{SKILL_FILE, has_plugin_manifest};

rule! {
    /// `apm install` looks for each type of content under one name and in one folder, and says
    /// nothing about most files that it skips. Instructions are `.apm/instructions/*.instructions.md`,
    /// prompts `.apm/prompts/*.prompt.md`, agents any Markdown under `.apm/agents/`, skills
    /// `.apm/skills/NAME/SKILL.md` and hooks `.apm/hooks/*.json`.
    pub SKIPPED_FILE = "apm/skipped-file", Suspect, "A file looks like content, but APM does not install it",
    bad: "
        -- .apm/prompts/ops/release.prompt.md --
        Draft the release notes.",
    good: "
        -- .apm/prompts/release.prompt.md --
        Draft the release notes.";
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Instruction,
    Prompt,
    Agent,
    /// Parsed and linked to, but never installed.
    Context,
    /// A `SKILL.md` that makes its folder a skill.
    Skill,
    /// Any other file of a skill.
    InSkill,
    Hooks,
    /// Part of an experimental canvas extension.
    Extension,
    /// Meant as content, but not where APM looks.
    Skipped(Mistake),
    Other,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mistake {
    InstructionName,
    InstructionPlace,
    PromptName,
    PromptPlace,
    AgentType,
    AgentPlace,
    Chatmode,
    SkillName,
    SkillPlace,
    HooksType,
    HooksPlace,
}

/// The files that APM looks at, or that are meant for it. Links are left out: a package's own
/// install skips them, while a dependent's may follow them.
pub struct Layout {
    files: Vec<(RepoPath, Role)>,
}

impl Layout {
    pub fn read(local_packages: &[RepoPath], cx: &Context<'_>) -> Self {
        let (repo, root) = (cx.repo, &cx.folder);
        let is_foreign = |folder: &RepoPath| matches!(folder.name(), "node_modules" | "apm_modules");
        let folders = [".apm", "skills", "instructions"].map(|name| root.child(name));
        let below = folders.iter().filter(|folder| !repo.is_link(folder));
        let below = below.flat_map(|folder| repo.walk(folder, |inner| !is_foreign(inner)));
        let hooks = Some(root.child("hooks")).filter(|folder| !repo.is_link(folder));
        let hooks = hooks.into_iter().flat_map(|folder| repo.list(&folder));

        let reader = Reader { repo, root, local_packages };
        let paths = repo.list(root).into_iter().chain(below).chain(hooks);
        let files = paths.map(|path| (reader.role(&path), path));
        let files = files.filter(|(role, path)| *role != Role::Other && repo.is_file(path) && !repo.is_link(path));
        Self { files: files.map(|(role, path)| (path, role)).collect() }
    }

    /// In the order in which APM reads them.
    pub fn paths(&self, wanted: Role) -> impl Iterator<Item = &RepoPath> {
        self.files().filter(move |(_, role)| *role == wanted).map(|(path, _)| path)
    }

    pub fn files(&self) -> impl Iterator<Item = (&RepoPath, Role)> {
        self.files.iter().map(|(path, role)| (path, *role))
    }

    pub fn report_skipped(&self, cx: &mut Context<'_>) {
        for (path, role) in self.files() {
            if let Role::Skipped(mistake) = role
                && !cx.repo.is_ignored(path, false)
            {
                let (reason, help) = mistake.explain();
                report_skipped(path, &format!("`apm install` skips this file, because {reason}"), help, cx);
            }
        }
    }
}

/// Reports on the first line of `path`.
pub fn report_skipped(path: &RepoPath, message: &str, help: &str, cx: &mut Context<'_>) {
    // Only Markdown and hooks are read, for their ignore comments. Anything else may hold a secret.
    let is_content = matches!(path.extension(), Some("md" | "json" | "yaml" | "yml"));
    let source = is_content.then(|| cx.repo.read(path, MANIFEST_LIMIT).ok()).flatten();
    cx.in_file(&source.unwrap_or_else(|| Arc::new(Source::empty(path.clone()))), |cx| {
        cx.report(&SKIPPED_FILE, Span::FILE, message).help(help);
    });
}

impl Mistake {
    fn explain(self) -> (&'static str, &'static str) {
        match self {
            Self::InstructionName => {
                ("its name does not end in `.instructions.md`", "rename it to `NAME.instructions.md`")
            }
            Self::InstructionPlace => {
                ("it is not directly in `.apm/instructions/`", "move it there, with no folder in between")
            }
            Self::PromptName => ("its name does not end in `.prompt.md`", "rename it to `NAME.prompt.md`"),
            Self::PromptPlace => ("it is not directly in `.apm/prompts/`", "move it to `.apm/prompts/NAME.prompt.md`"),
            Self::AgentType => {
                ("an agent is a single Markdown file", "put scripts and data that an agent needs in a skill")
            }
            Self::AgentPlace => ("it is not under `.apm/agents/`", "move it there"),
            Self::Chatmode => ("agents have replaced chat modes", "move it to `.apm/agents/NAME.agent.md`"),
            Self::SkillName => ("its name is not in capitals", "rename it to `SKILL.md`"),
            Self::SkillPlace => (
                "a skill is a folder directly in `.apm/skills/` or `skills/`",
                "move it to `NAME/SKILL.md` there, with no other folder in between",
            ),
            Self::HooksType => ("a hook file must be JSON", "write it as `.apm/hooks/NAME.json`"),
            Self::HooksPlace => ("it is not directly in `.apm/hooks/`", "move it there"),
        }
    }
}

struct Reader<'a> {
    repo: &'a Repo,
    root: &'a RepoPath,
    local_packages: &'a [RepoPath],
}

impl Reader<'_> {
    fn role(&self, path: &RepoPath) -> Role {
        let segments: Vec<&str> = path.below(self.root).unwrap_or_default().split('/').collect();
        let role = match segments[..] {
            [".apm", "skills", name, ref inner @ ..] if self.is_skill(".apm/skills", name) => in_skill(inner),
            ["skills", name, ref inner @ ..] if self.is_skill("skills", name) => in_skill(inner),
            [".apm", ref inner @ ..] => self.in_apm_folder(inner, path),
            ["skills", ref inner @ ..] if self.is_bundle() => in_skills_folder(inner),
            ["hooks", name] if name.ends_with(".json") && self.is_meant_as_hooks(path) => Role::Hooks,
            ["instructions", .., name] if name.ends_with(".instructions.md") && !self.has_instruction(name) => {
                Role::Skipped(Mistake::InstructionPlace)
            }
            [SKILL_FILE] => Role::Skill,
            [name] if name.ends_with(".prompt.md") => Role::Prompt,
            [name] if name.ends_with(".agent.md") => Role::Agent,
            [name] if name.ends_with(".chatmode.md") => Role::Skipped(Mistake::Chatmode),
            _ => Role::Other,
        };
        let is_doubtful = matches!(role, Role::Skipped(_) | Role::Context);
        if is_doubtful && self.belongs_elsewhere(path) { Role::Other } else { role }
    }

    fn in_apm_folder(&self, segments: &[&str], path: &RepoPath) -> Role {
        let name = path.name();
        match segments {
            ["extensions", _, ..] => Role::Extension,
            ["agents", _, ..] if name.ends_with(".md") => Role::Agent,
            ["agents", _, ..] if !name.starts_with('.') => Role::Skipped(Mistake::AgentType),
            ["hooks", _] if name.ends_with(".json") => Role::Hooks,
            ["hooks", _] if self.is_hooks_as_yaml(path) => Role::Skipped(Mistake::HooksType),
            ["hooks.yaml" | "hooks.yml"] => Role::Skipped(Mistake::HooksType),
            ["hooks.json"] | ["hooks", _, "hooks.json"] => Role::Skipped(Mistake::HooksPlace),
            ["hooks", ..] => Role::Other,
            ["instructions", _] if name.ends_with(".instructions.md") => Role::Instruction,
            ["prompts", _] if name.ends_with(".prompt.md") => Role::Prompt,
            _ if name.ends_with(".context.md") || name.ends_with(".memory.md") => Role::Context,
            _ if !name.ends_with(".md") || is_readme(name) => Role::Other,
            _ if name.ends_with(".instructions.md") => Role::Skipped(Mistake::InstructionPlace),
            _ if name.ends_with(".prompt.md") => Role::Skipped(Mistake::PromptPlace),
            _ if name.ends_with(".agent.md") => Role::Skipped(Mistake::AgentPlace),
            _ if name.ends_with(".chatmode.md") => Role::Skipped(Mistake::Chatmode),
            ["skills", _] => Role::Skipped(Mistake::SkillPlace),
            ["skills", inner @ ..] => in_skills_folder(inner),
            _ if name == SKILL_FILE => Role::Skipped(Mistake::SkillPlace),
            ["instructions", _] => Role::Skipped(Mistake::InstructionName),
            ["prompts", _] => Role::Skipped(Mistake::PromptName),
            ["commands", ..] => Role::Skipped(Mistake::PromptPlace),
            ["chatmodes", ..] => Role::Skipped(Mistake::Chatmode),
            _ => Role::Other,
        }
    }

    fn has_file(&self, relative: &str) -> bool {
        self.root.join(relative).is_some_and(|path| self.repo.is_file(&path))
    }

    fn is_skill(&self, folder: &str, name: &str) -> bool {
        self.has_file(&format!("{folder}/{name}/{SKILL_FILE}"))
    }

    /// A top-level copy of an installed instruction loses nothing.
    fn has_instruction(&self, name: &str) -> bool {
        self.has_file(&format!(".apm/instructions/{name}"))
    }

    /// Whether nothing but APM's own search could find the skills in `skills/`. A plugin manifest
    /// can name deeper ones, and a top-level skill takes the whole folder along.
    fn is_bundle(&self) -> bool {
        !self.has_file(SKILL_FILE) && !has_plugin_manifest(self.root, self.repo)
    }

    /// In a project that only installs packages, `hooks/` is as likely to be application code.
    fn is_meant_as_hooks(&self, path: &RepoPath) -> bool {
        self.repo.is_folder(&self.root.child(".apm")) || self.has_text(path, |text| text.contains("\"hooks\""))
    }

    /// Beside a hook file, YAML may be a script's settings.
    fn is_hooks_as_yaml(&self, path: &RepoPath) -> bool {
        let has_json = || self.repo.list(&path.folder()).iter().any(|other| other.extension() == Some("json"));
        matches!(path.extension(), Some("yaml" | "yml"))
            && (!has_json() || self.has_text(path, |text| text.lines().any(|line| line.starts_with("hooks:"))))
    }

    fn has_text(&self, path: &RepoPath, test: impl Fn(&str) -> bool) -> bool {
        self.repo.read(path, MANIFEST_LIMIT).is_ok_and(|source| test(&source.text))
    }

    /// Whether `path` is part of a local dependency, of another package, or of a misplaced skill.
    fn belongs_elsewhere(&self, path: &RepoPath) -> bool {
        let owns = |folder: &RepoPath| {
            let skill = folder.child(SKILL_FILE);
            self.repo.is_file(&folder.child(MANIFEST)) || (skill != *path && self.repo.is_file(&skill))
        };
        self.local_packages.iter().any(|package| package != self.root && path.is_within(package))
            || path.folder().ancestors().take_while(|folder| folder != self.root).any(|folder| owns(&folder))
    }
}

fn in_skill(segments: &[&str]) -> Role {
    if segments == [SKILL_FILE] { Role::Skill } else { Role::InSkill }
}

/// For a file in a folder of skills that is in no skill.
fn in_skills_folder(segments: &[&str]) -> Role {
    match segments {
        [.., SKILL_FILE] => Role::Skipped(Mistake::SkillPlace),
        [_, name] if name.eq_ignore_ascii_case(SKILL_FILE) => Role::Skipped(Mistake::SkillName),
        _ => Role::Other,
    }
}

pub fn is_readme(name: &str) -> bool {
    name.eq_ignore_ascii_case("README.md")
}
