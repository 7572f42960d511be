//! Reading a package's Markdown as APM does: as UTF-8, with front matter that may be absent.

use std::sync::Arc;

use crate::check::Context;
use crate::check::front_matter::{self, Fences};
use crate::check::paths::NOT_FOUND;
use crate::files::{Found, LARGE_FILE_LIMIT, RepoPath, Source, Span};
use crate::finding::{Basis, rule};
use crate::parts::links::{self, BrokenLink};
use crate::shape::*;
use crate::tree::{self, Dialect, Document, Node};

rule! {
    /// APM installs such a file, and `apm compile` may warn of it. Agents choose instructions,
    /// prompts and other agents by their descriptions, and an instruction without `applyTo` is
    /// loaded for every file.
    INCOMPLETE_CONTENT = "apm/incomplete-content", Advice, "An instruction, prompt or agent lacks a description, a scope or a body",
    bad: "
        -- .apm/agents/reviewer.agent.md --
        List the risks of the change.",
    good: "
        -- .apm/agents/reviewer.agent.md --
        ---
        description: Reviews a change for risks.
        ---
        List the risks of the change.";
}

/// APM has no list of keys, so this finds only the repeated ones.
pub static ANY_KEYS: Table = Table {
    tool: "APM",
    root: ANY,
    basis: Basis::Suspect,
    null: Null::Absent,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

pub struct Markdown {
    /// Null if there is none.
    pub front_matter: Node,
    pub body: Span,
}

/// Runs `check` with `path` as the current file, unless it cannot be read or is not UTF-8. The
/// latter is reported on `basis`.
pub fn in_text_file<T>(
    path: &RepoPath,
    basis: Basis,
    cx: &mut Context<'_>,
    check: impl FnOnce(&mut Context<'_>) -> Option<T>,
) -> Option<T> {
    // The scan of shipped files reports what cannot be read.
    let Ok(source) = cx.repo.read(path, LARGE_FILE_LIMIT) else {
        cx.package.is_complete = false;
        return None;
    };
    cx.in_file(&source, |cx| {
        cx.require_utf8(basis);
        if source.encoding.is_utf8() { check(cx) } else { None }
    })
}

/// The current file. `None` if its front matter is broken, which is reported on `basis` with its
/// `consequence`.
pub fn read(basis: Basis, consequence: &'static str, cx: &mut Context<'_>) -> Option<Markdown> {
    let markdown = cx.with_consequence(basis, consequence, split)?;
    if markdown.front_matter.is_map() {
        ANY_KEYS.check(&markdown.front_matter, cx);
    }
    Some(markdown)
}

/// APM is more lenient than the shared reader: a fence may have more dashes, and front matter may
/// be absent, empty or no mapping.
fn split(cx: &mut Context<'_>) -> Option<Markdown> {
    let source = Arc::clone(&cx.source);
    let mut lines = source.lines();
    if !lines.next().is_some_and(|(_, first)| is_fence(first)) {
        return Some(Markdown { front_matter: Document::default().root, body: Span::at(0, source.text.len()) });
    }
    let Some((closing, _)) = lines.find(|(_, line)| is_fence(line)) else {
        cx.report(&front_matter::INVALID, source.line(1), "the front matter is never closed")
            .help("end it with a line that contains only `---`");
        return None;
    };
    match tree::parse_embedded_yaml(&source.text, (source.line(1).end..closing.start).into(), Dialect::PyYaml) {
        Ok(document) => Some(Markdown { front_matter: document.root, body: (closing.end..source.text.len()).into() }),
        Err(error) => {
            cx.report_unparsed(error, Basis::Refused);
            None
        }
    }
}

fn is_fence(line: &str) -> bool {
    let dashes = line.trim_end();
    dashes.len() >= 3 && dashes.bytes().all(|byte| byte == b'-')
}

/// Whether blank lines stand before what is meant as front matter.
fn starts_late(source: &Source) -> bool {
    let mut lines = source.text.trim_start().lines();
    !is_fence(source.slice(source.line(1)))
        && lines.next().is_some_and(|line| line.trim_end() == "---")
        && lines.next().is_some_and(|line| line.contains(':'))
        && lines.any(is_fence)
}

impl Markdown {
    /// What instructions, prompts and agents share. `keys` are those that the file should have.
    pub fn check(&self, keys: &[&str], cx: &mut Context<'_>) {
        self.check_complete(keys, cx);
        self.check_links(cx);
    }

    /// Only notes, since a link may be meant for the project that installs the package.
    fn check_links(&self, cx: &mut Context<'_>) {
        let is_in =
            |folder: &RepoPath, path: &str| folder.join(path).is_none_or(|path| cx.repo.find(&path) != Found::Missing);
        let exists = |path: &str| is_in(&cx.source.path.folder(), path) || is_in(&cx.folder, path);
        for BrokenLink { path, at } in links::broken(&cx.source, self.body, exists) {
            cx.report(&NOT_FOUND, at, format!("this links to `{path}`, which does not exist")).basis(Basis::Advice);
        }
    }

    /// Warns if the front matter is lost, and else notes which of `keys` the file lacks.
    fn check_complete(&self, keys: &[&str], cx: &mut Context<'_>) {
        if starts_late(&cx.source) {
            front_matter::Reader { dialect: Dialect::PyYaml, fences: Fences::Lines, basis: Basis::Suspect }.read(cx);
            return;
        }
        if !self.front_matter.is_null() && !self.front_matter.is_map() {
            let message = format!("the front matter is {}, so APM ignores it", self.front_matter.type_name());
            cx.report(&front_matter::INVALID, &self.front_matter, message)
                .basis(Basis::Suspect)
                .help("write `key: value` lines between the fences");
            return;
        }
        let absent = keys.iter().filter(|key| self.front_matter[**key].is_falsy());
        let mut lacking: Vec<String> = absent.map(|key| format!("`{key}`")).collect();
        if cx.source.slice(self.body).trim().is_empty() {
            lacking.push("body".to_owned());
        }
        if !lacking.is_empty() {
            cx.report(&INCOMPLETE_CONTENT, Span::FILE, format!("this file has no {}", lacking.join(" and no ")));
        }
    }
}
