//! What each host does with a `SKILL.md`, as data. When a host's new release behaves differently,
//! change its table here and its version in `tools.rs`.

use super::fences::{Closing, Fences, Opening};
use super::keys::Flaw::{self, *};
use super::repair::Repair;
use super::yaml::Library;
use crate::tools::{self, Tool};

/// A program that loads skills.
pub struct Host {
    pub tool: &'static Tool,
    /// As messages call it.
    pub name: &'static str,
    pub refuses_bytes: &'static [Bytes],
    pub size_limit: SizeLimit,
    pub fences: Fences,
    /// The most characters of front matter that it reads.
    pub front_matter_limit: Option<usize>,
    pub library: Library,
    /// What it does when the YAML does not parse.
    pub repair: Option<Repair>,
    /// It refuses front matter that is a list or a scalar, whatever keys it requires.
    pub needs_mapping: bool,
    pub repeated_keys: RepeatedKeys,
    /// What it refuses in each key. A dot leads into a mapping.
    pub keys: &'static [(&'static str, &'static [Flaw])],
    pub search: Search,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bytes {
    Utf8Bom,
    Utf16,
    /// Anywhere in the file.
    InvalidUtf8,
    /// In the front matter.
    ControlCharacter,
    /// In the front matter.
    Nul,
}

#[derive(Clone, Copy)]
pub enum SizeLimit {
    None,
    Anywhere(u64),
    /// Only for a skill in the host's own folder, not for one in a plugin.
    InOwnFolder(u64),
}

#[derive(Clone, Copy)]
pub enum RepeatedKeys {
    Pass,
    Refused,
    /// Only the keys in [`Host::keys`].
    RefusedIfRead,
}

/// How a host finds the skills of a project.
pub struct Search {
    /// The skills folders that are named after it.
    pub own_folders: &'static [&'static str],
    pub other_folders: &'static [&'static str],
    /// How many folders may lie between a skills folder and a `SKILL.md`.
    pub deepest: usize,
    pub top_file: TopFile,
    pub follows_linked_file: bool,
    /// Skills in folders of these names are not loaded.
    pub reserved_folders: &'static [&'static str],
    /// Of two skills with one name, it loads only one.
    pub needs_unique_names: bool,
}

/// What becomes of a `SKILL.md` directly in a skills folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TopFile {
    Loaded,
    Skipped,
    /// The whole folder is taken for one skill.
    HidesOthers,
}

/// The skills folder that is no one host's own.
pub const SHARED_FOLDER: &str = ".agents/skills";

pub static ALL: [&Host; 6] = [&CLAUDE, &CODEX, &COPILOT, &GEMINI, &OPENCODE, &INSTALLER];

/// As in `--host` and in JSON's `refused_by`.
pub const IDS: [&str; 6] =
    [tools::CLAUDE.id, tools::CODEX.id, tools::COPILOT.id, tools::GEMINI.id, tools::OPENCODE.id, tools::SKILLS.id];

const PLAIN_SEARCH: Search = Search {
    own_folders: &[],
    other_folders: &[],
    deepest: usize::MAX,
    top_file: TopFile::Loaded,
    follows_linked_file: true,
    reserved_folders: &[],
    needs_unique_names: false,
};

/// It loads almost anything, so it counts as refusing what `claude plugin validate` fails.
pub static CLAUDE: Host = Host {
    tool: &tools::CLAUDE,
    name: "Claude Code",
    refuses_bytes: &[Bytes::Nul],
    size_limit: SizeLimit::InOwnFolder(1_000_000),
    fences: Fences { opening: Opening::TrailingSpace, closing: Closing::Anywhere, are_required: false },
    front_matter_limit: Some(65_536),
    library: Library::Bun,
    repair: Some(Repair::QuoteSpecialValues),
    needs_mapping: true,
    repeated_keys: RepeatedKeys::Pass,
    keys: &[
        ("name", &[OtherScalar, Collection]),
        ("description", &[Collection]),
        ("allowed-tools", &[NotStrings]),
        ("shell", &[NotOneOf(&["bash", "powershell"])]),
    ],
    search: Search {
        own_folders: &[".claude/skills"],
        deepest: 1,
        top_file: TopFile::Skipped,
        reserved_folders: &["synced", "anthropic-skills"],
        ..PLAIN_SEARCH
    },
};

pub static CODEX: Host = Host {
    tool: &tools::CODEX,
    name: "Codex",
    refuses_bytes: &[Bytes::Utf8Bom, Bytes::Utf16, Bytes::InvalidUtf8, Bytes::ControlCharacter, Bytes::Nul],
    size_limit: SizeLimit::None,
    fences: Fences { opening: Opening::Trimmed, closing: Closing::Trimmed, are_required: true },
    front_matter_limit: None,
    library: Library::LibYaml,
    repair: Some(Repair::QuoteProse),
    needs_mapping: true,
    repeated_keys: RepeatedKeys::RefusedIfRead,
    keys: &[
        ("name", &[Collection, LongerThan(64)]),
        ("description", &[Absent, Null, Blank, Collection]),
        ("metadata", &[NotMapping]),
        ("metadata.short-description", &[Collection]),
    ],
    search: Search {
        own_folders: &[".codex/skills"],
        other_folders: &[SHARED_FOLDER],
        deepest: 6,
        follows_linked_file: false,
        ..PLAIN_SEARCH
    },
};

pub static COPILOT: Host = Host {
    tool: &tools::COPILOT,
    name: "Copilot",
    refuses_bytes: &[Bytes::Utf16, Bytes::ControlCharacter, Bytes::Nul],
    size_limit: SizeLimit::Anywhere(1024 * 1024),
    fences: Fences { opening: Opening::TrailingSpace, closing: Closing::TrailingSpace, are_required: true },
    front_matter_limit: None,
    library: Library::LibYaml,
    repair: None,
    needs_mapping: false,
    repeated_keys: RepeatedKeys::Refused,
    keys: &[
        ("name", &[Null, Blank, OtherScalar, Collection, LongerThan(64), NotPlainAscii]),
        ("description", &[Null, OtherScalar, Collection, MoreUtf16UnitsThan(1024)]),
        ("argument-hint", &[OtherScalar, Collection]),
        ("allowed-tools", &[Null, NotStrings]),
        ("user-invocable", &[NotBoolean]),
        ("disable-model-invocation", &[NotBoolean]),
    ],
    search: Search {
        own_folders: &[".github/skills"],
        other_folders: &[".claude/skills", SHARED_FOLDER],
        top_file: TopFile::HidesOthers,
        needs_unique_names: true,
        ..PLAIN_SEARCH
    },
};

pub static GEMINI: Host = Host {
    tool: &tools::GEMINI,
    name: "Gemini",
    refuses_bytes: &[],
    size_limit: SizeLimit::None,
    fences: Fences { opening: Opening::TrailingSpace, closing: Closing::TrailingSpaceAfterALine, are_required: true },
    front_matter_limit: None,
    library: Library::JsYaml,
    repair: Some(Repair::PickLines),
    needs_mapping: true,
    repeated_keys: RepeatedKeys::Pass,
    keys: &[
        ("name", &[Absent, Null, OtherScalar, Collection]),
        ("description", &[Absent, Null, OtherScalar, Collection]),
    ],
    search: Search {
        own_folders: &[".gemini/skills"],
        other_folders: &[SHARED_FOLDER],
        deepest: 1,
        needs_unique_names: true,
        ..PLAIN_SEARCH
    },
};

pub static OPENCODE: Host = Host {
    tool: &tools::OPENCODE,
    name: "opencode",
    refuses_bytes: &[Bytes::Utf16, Bytes::ControlCharacter, Bytes::Nul],
    size_limit: SizeLimit::None,
    fences: Fences { opening: Opening::WithLanguage, closing: Closing::LineStartOrEnd, are_required: true },
    front_matter_limit: None,
    library: Library::JsYaml,
    repair: Some(Repair::MakeBlocks),
    needs_mapping: true,
    repeated_keys: RepeatedKeys::Refused,
    keys: &[("name", &[Absent, Null, OtherScalar, Collection]), ("description", &[Null, OtherScalar, Collection])],
    search: Search {
        own_folders: &[".opencode/skills", ".opencode/skill"],
        other_folders: &[".claude/skills", SHARED_FOLDER],
        needs_unique_names: true,
        ..PLAIN_SEARCH
    },
};

/// npm's `skills`, which copies skills from any folder of a repository to the other hosts.
pub static INSTALLER: Host = Host {
    tool: &tools::SKILLS,
    name: "the skills installer",
    refuses_bytes: &[Bytes::Utf8Bom, Bytes::Utf16],
    size_limit: SizeLimit::None,
    fences: Fences { opening: Opening::Exact, closing: Closing::LineStartAfterALine, are_required: true },
    front_matter_limit: None,
    library: Library::Strict,
    repair: None,
    needs_mapping: true,
    repeated_keys: RepeatedKeys::Refused,
    keys: &[
        ("name", &[Absent, Null, Empty, OtherScalar, Collection]),
        ("description", &[Absent, Null, Empty, OtherScalar, Collection]),
    ],
    search: PLAIN_SEARCH,
};

impl PartialEq for Host {
    fn eq(&self, other: &Self) -> bool {
        self.tool.id == other.tool.id
    }
}

/// Some of the hosts. It lists them in the order of [`ALL`].
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Hosts([bool; ALL.len()]);

impl Hosts {
    pub fn matching(is_member: impl Fn(&'static Host) -> bool) -> Self {
        Self(ALL.map(is_member))
    }

    pub fn only(host: &Host) -> Self {
        Self::matching(|each| each == host)
    }

    pub fn iter(self) -> impl Iterator<Item = &'static Host> {
        ALL.into_iter().zip(self.0).filter_map(|(host, is_member)| is_member.then_some(host))
    }

    pub fn contains(self, host: &Host) -> bool {
        self.iter().any(|member| member == host)
    }

    pub fn filter(self, keep: impl Fn(&'static Host) -> bool) -> Self {
        Self::matching(|host| self.contains(host) && keep(host))
    }

    pub fn union(self, other: Self) -> Self {
        Self::matching(|host| self.contains(host) || other.contains(host))
    }

    pub fn count(self) -> usize {
        self.iter().count()
    }

    pub fn is_empty(self) -> bool {
        self.count() == 0
    }

    pub fn ids(self) -> Vec<&'static str> {
        self.iter().map(|host| host.tool.id).collect()
    }
}

/// "Codex, Copilot and the skills installer"
impl std::fmt::Display for Hosts {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(&crate::finding::join_with("and", self.iter().map(|host| host.name.to_owned()).collect()))
    }
}
