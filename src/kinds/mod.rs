//! The formats we know. A kind is a folder here and one line in [`ALL`].

mod agent_plugin;
mod apm;
mod claude;
mod codex;
mod cursor;
mod gemini;
mod homeboy;
mod mcp_bundle;
mod mcp_server;
mod seraph;
mod skill;
mod swamp;
mod uaaps;

use crate::check::Context;
use crate::files::{Repo, RepoPath, Source};
use crate::finding::{Basis, Rule};
use crate::package::{Delivery, HiddenText, Lockstep};
use crate::shape::Table;
use crate::tree::{Node, Syntax};

/// Where two kinds recognise one file, the earlier has it.
pub static ALL: &[&Kind] = &[
    &apm::KIND, //
    &seraph::KIND,
    &homeboy::KIND,
    &uaaps::KIND,
    &swamp::KIND,
    &codex::PLUGIN,
    &codex::MARKETPLACE,
    &cursor::PLUGIN,
    &cursor::MARKETPLACE,
    &agent_plugin::KIND,
    &gemini::KIND,
    &mcp_server::KIND,
    &mcp_bundle::KIND,
    &skill::KIND,
    &claude::PLUGIN,
    &claude::MARKETPLACE,
];

pub static NAMES: [&str; ALL.len()] = {
    let (mut names, mut index) = ([""; ALL.len()], 0);
    while index < names.len() {
        names[index] = ALL[index].name;
        index += 1;
    }
    names
};

/// The files besides manifests that have a field table.
pub static COMPANIONS: [&Companion; 3] = [&apm::POLICY, &apm::MARKETPLACE_FILE, &swamp::WORKFLOW];

pub struct Kind {
    /// As in `--kind`, in reports and in rule ids.
    pub name: &'static str,
    /// Folders where the tool keeps other people's packages. The walk never enters them.
    pub install_folders: &'static [&'static str],
    /// The groups of its own rules, for `rules --kind`. A group that no kind lists is shared.
    pub rule_groups: &'static [&'static str],
    /// What its manifests are called, for the message that none was found.
    pub file_names: &'static str,
    /// Whether a file could be a manifest, by its path alone. It is asked of every file.
    pub candidate: fn(&RepoPath) -> Option<Naming>,
    pub syntax: fn(&RepoPath) -> Syntax,
    /// Whether a candidate is ours, even if broken, and not a stranger's file of the same name.
    pub recognise: fn(&Candidate<'_>) -> bool,
    /// Checked before `check` runs.
    pub table: &'static Table,
    pub packaging: Packaging,
    /// The rules beyond the table. They get all manifests of the kind at once, so that work can be
    /// shared and cycles seen; most kinds just call [`crate::check::each`].
    pub check: fn(&mut [Context<'_>]),
}

/// A file that a kind checks besides its manifest, and that has a schema, completion and hover.
pub struct Companion {
    /// As in `manifest-lint schema NAME`.
    pub name: &'static str,
    /// The name of the kind that checks it.
    pub kind: &'static str,
    pub syntax: Syntax,
    pub table: &'static Table,
    /// Whether a file that the kind has read is this one.
    pub recognise: fn(&Source) -> bool,
}

impl Kind {
    /// Whether the rule is one of this kind's own, or a shared one.
    pub fn may_report(&self, rule: &Rule) -> bool {
        let is_owner = |kind: &Self| kind.rule_groups.contains(&rule.group());
        is_owner(self) || !ALL.iter().any(|kind| is_owner(kind))
    }

    pub fn companion(&self, file: &Source) -> Option<&'static Companion> {
        COMPANIONS.into_iter().find(|companion| companion.kind == self.name && (companion.recognise)(file))
    }

    /// The companion that the kind lists in place of a manifest, if `file` is one.
    pub fn lone_companion(&self, file: &Source) -> Option<&'static Companion> {
        self.companion(file).filter(|_| (self.candidate)(&file.path) == Some(Naming::Usual))
    }
}

/// How a manifest relates to its package.
pub struct Packaging {
    /// The package's root, given the path of its manifest.
    pub root: fn(&RepoPath) -> RepoPath,
    /// The variables that the tool fills in by itself, such as the package's folder.
    pub placeholders: &'static [&'static str],
    /// How invisible characters in the manifest are judged.
    pub hidden_text: HiddenText,
    pub delivery: Delivery,
    pub lockstep: Lockstep,
    /// The basis for a manifest that is saved in a legacy code page and is otherwise readable.
    pub legacy_code_page: Basis,
    /// Takes the place of the kind's table for a manifest in YAML, where the rules for that differ.
    pub yaml_table: Option<&'static Table>,
}

impl Packaging {
    /// The package is the manifest's folder.
    pub const PLAIN: Self = Self {
        root: RepoPath::folder,
        placeholders: &[],
        hidden_text: HiddenText::InContext,
        delivery: Delivery::PLAIN,
        lockstep: Lockstep::None,
        legacy_code_page: Basis::Refused,
        yaml_table: None,
    };
}

/// How a candidate's name stands to the tool.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Naming {
    /// The tool's own name for a manifest.
    Usual,
    /// A name that the tool can read, and that any file might have.
    Possible,
    /// The tool's own name, which many other tools use too. The file is parsed only if its text has
    /// one of these words, so that other tools' files cost next to nothing.
    Shared(&'static [&'static str]),
    /// A name that the tool never reads, with the one it does.
    Wrong(String),
}

impl Naming {
    /// `Usual` for one of `names`, and `Wrong` for one in another letter case.
    pub fn among(path: &RepoPath, names: &[&str]) -> Option<Self> {
        let written = path.name();
        let name = names.iter().find(|name| name.eq_ignore_ascii_case(written))?;
        Some(if *name == written { Self::Usual } else { Self::Wrong((*name).to_owned()) })
    }
}

/// A file whose path says it could be a manifest.
pub struct Candidate<'a> {
    pub repo: &'a Repo,
    /// Only the first part of an oversized file.
    pub source: &'a Source,
    /// `None` if it does not parse, or is oversized.
    pub root: Option<&'a Node>,
}

impl Candidate<'_> {
    /// Whether there is such a top-level key. In YAML that does not parse: such a line in column 1.
    pub fn has_key(&self, key: &str) -> bool {
        self.root.map_or_else(|| self.line_value(key).is_some(), |root| root.has(key))
    }

    /// What follows `key:` on the first line that starts with it.
    pub fn line_value(&self, key: &str) -> Option<&str> {
        self.source.text.lines().find_map(|line| Some(line.strip_prefix(key)?.trim_start().strip_prefix(':')?.trim()))
    }

    /// The path of `name` in the candidate's folder.
    pub fn beside(&self, name: &str) -> RepoPath {
        self.source.path.folder().child(name)
    }
}

pub fn named(name: &str) -> Option<&'static Kind> {
    ALL.iter().copied().find(|kind| kind.name == name)
}
