//! A package's facts as users see them: plain values, in order, each once.

use std::collections::HashSet;

use serde::Serialize;

use super::{At, Dependency, Fact, Package};

/// In the order in which reports list them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum FactType {
    Runs,
    Reaches,
    Reads,
    MayUse,
    Needs,
    Holds,
}

/// One line of the inventory.
#[derive(Clone, Copy)]
pub struct Listed<'p> {
    pub fact_type: FactType,
    pub value: &'p str,
    /// For a command, what starts it.
    pub when: Option<&'p str>,
    pub dependency: Option<&'p Dependency>,
    /// The first place that declares it.
    pub at: &'p At<Fact>,
}

impl FactType {
    /// As in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Runs => "runs",
            Self::Reaches => "reaches",
            Self::Reads => "reads",
            Self::MayUse => "may-use",
            Self::Needs => "needs",
            Self::Holds => "holds",
        }
    }

    /// As in a sentence.
    pub fn verb(self) -> &'static str {
        if self == Self::MayUse { "may use" } else { self.name() }
    }
}

impl Package {
    /// Sorted by type and then by place.
    pub fn inventory(&self) -> Vec<Listed<'_>> {
        let mut listed: Vec<Listed<'_>> = self.facts.iter().filter_map(Listed::of).collect();
        listed.sort_by_key(|each| (each.fact_type, each.at.path() != &self.manifest, each.at.path(), each.at.span));
        let mut seen = HashSet::new();
        listed.retain(|each| seen.insert((each.fact_type, each.value, each.when, each.pin())));
        listed
    }
}

impl<'p> Listed<'p> {
    /// `None` for a fact that users are not shown.
    pub fn of(at: &'p At<Fact>) -> Option<Self> {
        let plain = |fact_type: FactType, value: &'p str| Self { fact_type, value, when: None, dependency: None, at };
        let listed = match &at.value {
            Fact::Runs { line, when, .. } => Self { when: Some(when), ..plain(FactType::Runs, line) },
            Fact::Reaches { host, .. } => plain(FactType::Reaches, host),
            Fact::Reads(name) => plain(FactType::Reads, name),
            Fact::MayUse(tool) => plain(FactType::MayUse, tool),
            Fact::Needs(needed) => Self { dependency: Some(needed), ..plain(FactType::Needs, &needed.name) },
            Fact::Holds(root) => plain(FactType::Holds, if root.is_root() { "." } else { root.as_str() }),
            Fact::Sets { .. } => return None,
        };
        Some(listed).filter(|listed| !listed.value.is_empty())
    }

    pub fn pin(&self) -> Option<&'p str> {
        self.dependency?.pin.as_deref()
    }
}
