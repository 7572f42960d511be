//! What an extension's bundled code pulls in, and whether it starts programs.

use std::collections::HashSet;

use crate::check::Context;
use crate::files::{LARGE_FILE_LIMIT, RepoPath, Span};
use crate::package::{Dependency, Fact};
use crate::shell::Registry;
use crate::typescript::{Mapping, Power, Verdict};

const SUBPROCESS: &str = "subprocess";

/// What has been declared. Most files import the same packages, and need not be read again for that.
#[derive(Default)]
pub struct CodeFacts(HashSet<String>);

impl CodeFacts {
    /// `map` says what the import map makes of a specifier.
    pub fn declare_new(
        &mut self,
        path: &RepoPath,
        verdict: &Verdict,
        map: impl Fn(&str) -> Mapping,
        cx: &mut Context<'_>,
    ) {
        let mut facts: Vec<(Fact, Span)> = Vec::new();
        for import in verdict.imports.iter().filter(|import| import.is_loaded && !import.specifier.starts_with('.')) {
            if !self.0.insert(import.specifier.clone()) {
                continue;
            }
            let dependency = match map(&import.specifier) {
                Mapping::Remote(target) => dependency(&target),
                _ => dependency(&import.specifier),
            };
            facts.extend(dependency.map(|dependency| (Fact::Needs(dependency), import.range.clone().into())));
        }
        if let Some((_, at)) = verdict.powers.iter().find(|(power, _)| *power == Power::Subprocess)
            && self.0.insert(SUBPROCESS.to_owned())
        {
            facts.push((Fact::MayUse(SUBPROCESS.to_owned()), at.clone().into()));
        }
        if !facts.is_empty()
            && let Ok(source) = cx.repo.read(path, LARGE_FILE_LIMIT)
        {
            cx.in_file(&source, |cx| facts.into_iter().for_each(|(fact, at)| cx.declare(fact, at)));
        }
    }
}

/// `None` for Node's own modules, and for whatever else is not fetched.
fn dependency(specifier: &str) -> Option<Dependency> {
    let (scheme, rest) = specifier.split_once(':')?;
    if matches!(scheme, "http" | "https") {
        return Some(Dependency::other(specifier, None));
    }
    // `@scope/name@version/path` or `name@version/path`.
    let rest = rest.trim_start_matches('/');
    let segments = if rest.starts_with('@') { 2 } else { 1 };
    let package = rest.match_indices('/').nth(segments - 1).map_or(rest, |(end, _)| &rest[..end]);
    let (name, version) = match package.rsplit_once('@').filter(|(name, _)| !name.is_empty()) {
        Some((name, version)) => (name, Some(version)),
        None => (package, None),
    };
    match scheme {
        "npm" => Some(Dependency::public(Registry::Npm, name, version)),
        "jsr" => Some(Dependency::other(&format!("jsr:{name}"), version)),
        _ => None,
    }
}
