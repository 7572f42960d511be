//! How severe a finding is, given the config.

use anyhow::Result;
use ignore::gitignore::Gitignore;

use super::config::{Config, Level, Levels, patterns};
use crate::files::RepoPath;
use crate::finding::{Finding, Severity};

pub struct Policy {
    strict: bool,
    levels: Levels,
    overrides: Vec<(Gitignore, Levels)>,
}

impl Policy {
    pub fn new(config: &Config, strict: Option<bool>) -> Result<Self> {
        let overrides = config.overrides.iter().flatten().map(|each| Ok((patterns(&each.paths)?, each.rules.clone())));
        Ok(Self {
            strict: strict.or(config.strict).unwrap_or(false),
            levels: config.rules.clone().unwrap_or_default(),
            overrides: overrides.collect::<Result<_>>()?,
        })
    }

    /// `None` if its rule is off. A later override beats an earlier, and an id beats its group.
    pub fn severity(&self, finding: &Finding, manifest: &RepoPath) -> Option<Severity> {
        let applies = |paths: &Gitignore| {
            [&finding.source.path, manifest]
                .iter()
                .any(|path| paths.matched_path_or_any_parents(path.as_str(), false).is_ignore())
        };
        let layers = self
            .overrides
            .iter()
            .rev()
            .filter(|(paths, _)| applies(paths))
            .map(|(_, levels)| levels)
            .chain([&self.levels]);
        let level = layers.filter(|levels| !levels.is_empty()).find_map(|levels| {
            levels.get(finding.rule.id).or_else(|| levels.get(&format!("{}/*", finding.rule.group())))
        });
        match level {
            Some(Level::Off) => None,
            Some(Level::At(severity)) => Some(*severity),
            None => Some(finding.basis.severity(self.strict)),
        }
    }
}
