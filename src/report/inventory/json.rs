//! The `packages` of the JSON report. Its fields are a promise: add to them, never change them.

use serde::Serialize;

use crate::package::{FactType, Listed, Package};

#[derive(Serialize)]
pub struct JsonPackage<'p> {
    kind: &'static str,
    root: String,
    manifest: String,
    name: Option<&'p str>,
    version: Option<&'p str>,
    complete: bool,
    facts: Vec<JsonFact<'p>>,
}

#[derive(Serialize)]
pub struct JsonFact<'p> {
    fact: FactType,
    value: &'p str,
    #[serde(skip_serializing_if = "Option::is_none")]
    when: Option<&'p str>,
    /// Only a dependency has this field, and there it is null if the dependency floats.
    #[serde(skip_serializing_if = "Option::is_none")]
    pin: Option<Option<&'p str>>,
    path: String,
    line: usize,
}

impl<'p> From<&'p Package> for JsonPackage<'p> {
    fn from(package: &'p Package) -> Self {
        Self {
            kind: package.kind,
            root: package.root.to_string(),
            manifest: package.manifest.to_string(),
            name: package.name(),
            version: package.version(),
            complete: package.is_complete,
            facts: package.inventory().into_iter().map(JsonFact::from).collect(),
        }
    }
}

impl<'p> From<Listed<'p>> for JsonFact<'p> {
    fn from(listed: Listed<'p>) -> Self {
        Self {
            fact: listed.fact_type,
            value: listed.value,
            when: listed.when,
            pin: listed.dependency.map(|_| listed.pin()),
            path: listed.at.path().to_string(),
            line: listed.at.line(),
        }
    }
}
