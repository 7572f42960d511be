//! Skills, wherever they lie: how each host reads a `SKILL.md`, and what such a file declares.
//!
//! Every `SKILL.md` is a package of its own. A package that holds one ships its files, and adds
//! what its own tool requires of it with a [`SkillReader`].

mod facts;
pub mod fences;
pub mod hosts;
pub mod keys;
mod outline;
mod repair;
pub mod verdict;
mod yaml;

pub use facts::{declare_inline_shell, declare_tools};
pub use hosts::CLAUDE;
pub use outline::SyntaxFault;
pub use yaml::Library;

use crate::check::{Context, front_matter};
use crate::files::{Encoding, Source, Span};
use crate::shape::Table;
use crate::tree::{Node, ParseError};
use fences::NoBlock;
use hosts::Host;

pub const FILE_NAME: &str = "SKILL.md";

/// Front matter as one host reads it. Spans are in the whole file.
pub struct FrontMatter {
    /// A mapping, or null if the front matter is empty.
    pub root: Node,
    pub body: Span,
    /// The `---` that ended it, if that is inside a line.
    pub cut_at: Option<Span>,
}

/// Why a host reads no front matter from a file.
pub enum Unread {
    Absent,
    Unclosed,
    /// It does not parse, even after the host's repair.
    Invalid(ParseError),
    NotAMapping(Node),
}

impl Host {
    /// For the other Markdown files that a host reads like skills, such as commands and agents.
    pub fn front_matter(&self, source: &Source) -> Result<FrontMatter, Unread> {
        let block = match self.fences.find(&source.text) {
            _ if source.encoding == Encoding::Utf16 => return Err(Unread::Absent),
            Err(NoBlock::NotOpened) => return Err(Unread::Absent),
            Err(NoBlock::NotClosed) => return Err(Unread::Unclosed),
            Ok(block) => block,
        };
        let text = yaml::without_controls(&source.text, block.yaml);
        let repaired = || self.repair?.parse(self.library, &text, block, source.encoding)?.ok();
        let root =
            self.library.parse(&text, block.yaml, &[]).or_else(|error| repaired().ok_or(Unread::Invalid(error)))?;
        if !root.is_map() && !root.is_null() {
            return Err(Unread::NotAMapping(root));
        }
        let is_cut = !text[..block.closer.start].ends_with('\n');
        Ok(FrontMatter { root, body: block.body(&text), cut_at: is_cut.then_some(block.closer) })
    }
}

/// How the tool of a package reads the skills in it.
pub struct SkillReader {
    pub front_matter: front_matter::Reader,
    pub table: &'static Table,
}

impl SkillReader {
    /// Checks the current file. Where the skill's hosts stumble over the same mistake, their finding
    /// and this one are given as one.
    pub fn check(&self, cx: &mut Context<'_>) -> Option<front_matter::FrontMatter> {
        let front_matter = self.front_matter.read(cx)?;
        self.table.check(&front_matter.root, cx);
        Some(front_matter)
    }
}
