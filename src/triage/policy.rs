//! How severe a finding is, given the config.

use std::collections::BTreeSet;

use anyhow::{Context, Result};

use super::config::{Config, Level, Levels};
use super::pattern_lists::PatternLists;
use crate::files::RepoPath;
use crate::finding::{Finding, Severity};

pub struct Policy {
    strict: bool,
    levels: Levels,
    override_levels: Vec<Levels>,
    /// One list for each of `override_levels`.
    override_paths: PatternLists,
}

impl Policy {
    pub fn new(config: &Config, strict: Option<bool>) -> Result<Self> {
        let overrides = config.overrides.iter().flatten();
        Ok(Self {
            strict: strict.or(config.strict).unwrap_or(false),
            levels: config.rules.clone().unwrap_or_default(),
            override_levels: overrides.clone().map(|each| each.rules.clone()).collect(),
            override_paths: PatternLists::new(overrides.map(|each| each.paths.as_slice()))
                .context("cannot use the config's `overrides`")?,
        })
    }

    /// `None` if its rule is off. A later override beats an earlier, and an id beats its group.
    pub fn severity(&self, finding: &Finding, manifest: &RepoPath) -> Option<Severity> {
        let level = finding.with_former_forms().find_map(|form| self.level(form, manifest));
        match level {
            Some(Level::Off) => None,
            Some(Level::At(severity)) => Some(*severity),
            None => Some(finding.basis.severity(self.strict)),
        }
    }

    fn level(&self, finding: &Finding, manifest: &RepoPath) -> Option<&Level> {
        let applying: BTreeSet<usize> =
            [&finding.source.path, manifest].into_iter().flat_map(|path| self.override_paths.matching(path)).collect();
        let layers = applying.iter().rev().map(|&index| &self.override_levels[index]).chain([&self.levels]);
        layers.filter(|levels| !levels.is_empty()).find_map(|levels| {
            levels.get(finding.rule.id).or_else(|| levels.get(&format!("{}/*", finding.rule.group())))
        })
    }
}
