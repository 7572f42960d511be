//! `.manifest-lint.yaml`. Version 1 is kept for good: add keys, never change one.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context as _, Result, anyhow};
use clap::ValueEnum;
use ignore::gitignore::{Gitignore, GitignoreBuilder};
use indexmap::IndexMap;
use serde::Deserialize;

use super::{Reported, Triaged};
use crate::check::progress::Progress;
use crate::check::{Context, Resources};
use crate::files::{Found, MANIFEST_LIMIT, Repo, RepoPath, Source};
use crate::finding::{Basis, Finding, Rule, Severity};
use crate::kinds;
use crate::parts::skill::hosts;
use crate::safety;
use crate::shape::*;
use crate::tree::{Dialect, Node, Str, Syntax};

pub const FILE_NAME: &str = ".manifest-lint.yaml";

pub const SYNTAX: Syntax = Syntax::Yaml(Dialect::Core);

pub static TABLE: Table = Table {
    tool: "manifest-lint",
    root: closed(&[
        optional("version", integer(1, 1), "The version of this file's format."),
        optional("exclude", GLOBS, "Files and folders not to scan, as .gitignore patterns."),
        optional("strict", BOOL, "Treat specification violations and security findings as errors."),
        optional(
            "fail-on",
            one_of(&["error", "warning", "note", "never"]),
            "The lowest severity that gives exit code 1.",
        ),
        optional("baseline", NON_BLANK, "The file of known findings to hide, from the repository root."),
        optional("hosts", list(&one_of(&hosts::IDS)), "The hosts that every skill must load in."),
        optional("skip-kinds", list(&one_of(&kinds::NAMES)), "The kinds not to look for."),
        optional("rules", RULES, "A severity, or `off`, for a rule id or a whole `group/*`."),
        optional("overrides", list(&OVERRIDE), "Other severities for some paths; a later entry wins."),
        optional(
            "kinds",
            map(&one_of(&kinds::NAMES)).with_rule(check_glob_keys),
            "Patterns, each with the kind of the files it matches.",
        ),
    ]),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Refused,
    repeated_key: Basis::Refused,
};

const GLOBS: Shape = list(&NON_BLANK.with_string_rule(check_glob));
const RULES: Shape = map(&one_of(&["off", "note", "warning", "error"])).with_rule(check_rule_keys);
const OVERRIDE: Shape = closed(&[
    required("paths", GLOBS, "The files it applies to, as .gitignore patterns."),
    required("rules", RULES, "A severity, or `off`, for a rule id or a whole `group/*`."),
]);

/// Every path and pattern is relative to the repository root.
#[derive(Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub struct Config {
    pub exclude: Option<Vec<String>>,
    pub strict: Option<bool>,
    pub fail_on: Option<FailOn>,
    pub baseline: Option<String>,
    pub hosts: Option<Vec<String>>,
    pub skip_kinds: Option<Vec<String>>,
    pub rules: Option<Levels>,
    pub overrides: Option<Vec<Override>>,
    pub kinds: Option<IndexMap<String, String>>,
}

#[derive(Deserialize)]
pub struct Override {
    pub paths: Vec<String>,
    pub rules: Levels,
}

pub type Levels = BTreeMap<String, Level>;

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Off,
    #[serde(untagged)]
    At(Severity),
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum FailOn {
    Error,
    Warning,
    Note,
    Never,
}

impl FailOn {
    pub fn is_met_by(self, severity: Severity) -> bool {
        match self {
            Self::Error => severity >= Severity::Error,
            Self::Warning => severity >= Severity::Warning,
            Self::Note => true,
            Self::Never => false,
        }
    }
}

impl Config {
    /// `named` is `--config`. The repository's own file is as untrusted as the rest of it.
    pub fn load(repo: &Repo, named: Option<&Path>) -> Result<Self> {
        let own = RepoPath::root().child(FILE_NAME);
        let (name, bytes) = match named {
            Some(path) => (path.display().to_string(), repo.read_named(path, MANIFEST_LIMIT)),
            None if matches!(repo.find(&own), Found::Missing | Found::Outside) && !repo.is_link(&own) => {
                return Ok(Self::default());
            }
            None => (FILE_NAME.to_owned(), repo.read_bytes(&own, MANIFEST_LIMIT)),
        };
        let source = Arc::new(Source::decode(own, bytes.with_context(|| format!("cannot read {name}"))?));

        let progress = Progress::default();
        let mut cx = Context::for_file(
            Resources { repo, progress: &progress, use_cache: false, hosts: &[] },
            Arc::clone(&source),
        );
        // UTF-16 is no fault here: it has been decoded, and nobody else reads this file.
        let document =
            crate::tree::parse(&source.text, SYNTAX).map_err(|error| cx.report_unparsed(error, Basis::Refused));
        match &document {
            Ok(document) if document.root.is_null() => return Ok(Self::default()),
            Ok(document) => {
                TABLE.check(&document.root, &mut cx);
            }
            Err(()) => {}
        }
        let mut findings = cx.finish().findings;
        if findings.is_empty() {
            return serde_yaml::from_str(&source.text).with_context(|| format!("cannot read {name}"));
        }
        safety::hide_secrets(&mut findings);
        findings.sort_by_key(|finding| finding.span);
        Err(anyhow!(Faults { name, findings }))
    }
}

/// Everything that is wrong with a config.
#[derive(Debug)]
pub struct Faults {
    name: String,
    findings: Vec<Finding>,
}

impl Faults {
    pub fn lines(&self) -> impl Iterator<Item = String> {
        self.findings.iter().map(|Finding { source, span, message, help, .. }| {
            let help = help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
            format!("{}:{}: {message}{help}", self.name, source.position(span.start).line)
        })
    }

    /// For an editor, which shows them in the config.
    pub fn into_triaged(self) -> Triaged {
        let report = |finding: Finding| {
            let manifest = finding.source.path.clone();
            Reported::new(finding, Severity::Error, manifest)
        };
        Triaged { findings: self.findings.into_iter().map(report).collect(), ..Triaged::default() }
    }
}

impl std::fmt::Display for Faults {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.lines().collect::<Vec<_>>().join("\n"))
    }
}

impl std::error::Error for Faults {}

/// Patterns as in a `.gitignore` at the repository root.
pub fn patterns(globs: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Gitignore, ignore::Error> {
    let mut builder = GitignoreBuilder::new(".");
    builder.allow_unclosed_class(false);
    for glob in globs {
        let glob = glob.as_ref();
        builder.add_line(None, glob.strip_prefix('.').filter(|rest| rest.starts_with('/')).unwrap_or(glob))?;
    }
    builder.build()
}

fn check_glob(glob: Str<'_>, cx: &mut Context<'_>) {
    if let Err(error) = patterns([glob.text]) {
        cx.report(&UNKNOWN_VALUE, glob, error.to_string());
    }
}

fn check_glob_keys(kinds: &Node, cx: &mut Context<'_>) {
    kinds.entries().for_each(|entry| check_glob(entry.name(), cx));
}

fn check_rule_keys(rules: &Node, cx: &mut Context<'_>) {
    for selector in rules.entries().map(|entry| entry.name()) {
        if let Some(help) = Rule::misnamed(&selector) {
            cx.report(&UNKNOWN_KEY, selector, format!("there is no rule `{selector}`")).help(help);
        }
    }
}
