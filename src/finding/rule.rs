//! Rules, each declared once beside its check, and the grounds on which they fire.

use serde::{Deserialize, Serialize};

/// Why a finding is one. The basis gives the severity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Basis {
    /// The format's own tool refuses this today.
    Refused,
    /// We could not look: unreadable, or past one of our limits.
    Unchecked,
    /// The specification forbids it and the tool lets it pass, or the specification says SHOULD.
    Spec,
    /// The tool warns, or does something other than what the author meant.
    Suspect,
    /// It can harm whoever installs the package.
    Security,
    /// Legal and working, but could be better.
    Advice,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Severity {
    Note,
    Warning,
    Error,
}

impl Basis {
    pub fn severity(self, strict: bool) -> Severity {
        match self {
            Self::Refused | Self::Unchecked => Severity::Error,
            Self::Spec | Self::Security if strict => Severity::Error,
            Self::Spec | Self::Security | Self::Suspect => Severity::Warning,
            Self::Advice => Severity::Note,
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Refused => "refused",
            Self::Unchecked => "unchecked",
            Self::Spec => "spec",
            Self::Suspect => "suspect",
            Self::Security => "security",
            Self::Advice => "advice",
        }
    }
}

impl Severity {
    pub fn name(self) -> &'static str {
        match self {
            Self::Note => "note",
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

#[derive(Debug)]
pub struct Rule {
    /// `group/what-is-wrong`. Users store these, so one is never removed or given another meaning.
    pub id: &'static str,
    /// The usual basis; a finding may have another.
    pub basis: Basis,
    /// What is wrong, in one line.
    pub summary: &'static str,
    /// The doc comment of the declaration.
    pub doc: &'static str,
    /// Examples, in the notation that `docs/architecture.md` describes.
    pub bad: &'static str,
    pub good: &'static str,
}

inventory::collect!(&'static Rule);

impl Rule {
    /// Sorted by id.
    pub fn all() -> Vec<&'static Self> {
        let mut rules: Vec<_> = inventory::iter::<&Self>().copied().collect();
        rules.sort_by_key(|rule| rule.id);
        rules
    }

    pub fn find(id: &str) -> Option<&'static Self> {
        inventory::iter::<&Self>().copied().find(|rule| rule.id == id)
    }

    /// Advice, if `selector` is neither a rule's id nor a `group/*`.
    pub fn misnamed(selector: &str) -> Option<String> {
        let rules = || inventory::iter::<&Self>();
        if rules().any(|rule| rule.id == selector || selector.strip_suffix("/*") == Some(rule.group())) {
            return None;
        }
        let mut groups: Vec<String> = rules().map(|rule| format!("{}/*", rule.group())).collect();
        groups.sort();
        groups.dedup();
        let name = selector.rsplit('/').next().unwrap_or(selector);
        let meant = super::spelling::nearest(selector, groups.iter().map(String::as_str))
            .or_else(|| super::spelling::nearest(selector, Self::all().iter().map(|rule| rule.id)))
            .map(|near| near.name)
            .or_else(|| {
                Self::all().into_iter().find(|rule| rule.id.rsplit('/').next() == Some(name)).map(|rule| rule.id)
            });
        Some(
            meant.map_or_else(
                || "`manifest-lint rules` lists them".to_owned(),
                |meant| format!("did you mean `{meant}`?"),
            ),
        )
    }

    pub fn group(&self) -> &'static str {
        self.id.split('/').next().unwrap_or_default()
    }

    /// Whether it judges a change, and so runs only under `--since`.
    pub fn is_about_change(&self) -> bool {
        self.group() == "change"
    }

    /// Why it matters, as Markdown.
    pub fn why(&self) -> String {
        self.doc.lines().map(|line| line.strip_prefix(' ').unwrap_or(line)).collect::<Vec<_>>().join("\n")
    }
}

/// Declares a rule and lists it for `rules`, `explain` and the manual. The doc comment says why
/// it matters.
macro_rules! rule {
    ($(
        $(#[doc = $doc:literal])+
        $visibility:vis $name:ident = $id:literal, $basis:ident, $summary:literal,
        bad: $bad:literal,
        good: $good:literal;
    )+) => {$(
        // A field table can refer to a constant, but not to a static.
        $visibility const $name: $crate::finding::Rule = $crate::finding::Rule {
            id: $id,
            basis: $crate::finding::Basis::$basis,
            summary: $summary,
            doc: concat!($($doc, "\n"),+),
            bad: indoc::indoc!($bad),
            good: indoc::indoc!($good),
        };
        inventory::submit!(&$name);
    )+};
}
pub(crate) use rule;
