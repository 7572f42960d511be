//! The `changes` of the JSON report. Its fields are a promise: add to them, never change them.

use serde::Serialize;

use crate::files::RepoPath;
use crate::package::{At, Fact, Listed, PackageChange, Repinned, Status};
use crate::report::inventory::json::JsonFact;

#[derive(Serialize)]
pub struct JsonChange<'c> {
    status: Status,
    kind: &'static str,
    root: String,
    manifest: String,
    name: Option<&'c str>,
    moved_from: Option<String>,
    renamed_from: Option<&'c str>,
    version_before: Option<&'c str>,
    version_after: Option<&'c str>,
    compared: bool,
    gained: Vec<JsonFact<'c>>,
    lost: Vec<JsonFact<'c>>,
    repinned: Vec<JsonPin<'c>>,
    edited_scripts: Vec<String>,
    files: Vec<String>,
}

#[derive(Serialize)]
struct JsonPin<'c> {
    value: &'c str,
    before: Option<&'c str>,
    after: Option<&'c str>,
}

impl<'c> From<&'c PackageChange> for JsonChange<'c> {
    fn from(change: &'c PackageChange) -> Self {
        let facts = |facts: &'c [At<Fact>]| facts.iter().filter_map(Listed::of).map(JsonFact::from).collect();
        let paths = |paths: &[RepoPath]| paths.iter().map(RepoPath::to_string).collect();
        let pin = |Repinned { name, before, after }: &'c Repinned| JsonPin {
            value: &name.value,
            before: before.as_deref(),
            after: after.as_deref(),
        };
        Self {
            status: change.status,
            kind: change.kind,
            root: change.root.to_string(),
            manifest: change.manifest.to_string(),
            name: change.name.as_deref(),
            moved_from: change.moved_from.as_ref().map(RepoPath::to_string),
            renamed_from: change.renamed_from.as_deref(),
            version_before: change.version_before.as_deref(),
            version_after: change.version_after.as_deref(),
            compared: change.is_compared,
            gained: facts(&change.facts.gained),
            lost: facts(&change.facts.lost),
            repinned: change.facts.repinned.iter().map(pin).collect(),
            edited_scripts: paths(&change.edited_scripts),
            files: paths(&change.files),
        }
    }
}
