//! `--format cyclonedx`: the inventory as a CycloneDX 1.6 bill of materials.
//!
//! It has no timestamp and no serial number, so the same input gives the same bytes.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{self, Write};

use serde::Serialize;

use super::{escape, purl};
use crate::package::{Dependency, FactType, Listed, Origin, Package};
use crate::shell::Registry;

/// The schema allows no longer version.
const LONGEST_VERSION: usize = 1024;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Bom<'p> {
    #[serde(rename = "$schema")]
    schema: &'static str,
    bom_format: &'static str,
    spec_version: &'static str,
    version: u32,
    metadata: serde_json::Value,
    components: Vec<Component<'p>>,
    services: Vec<Service<'p>>,
    dependencies: Vec<Edges>,
}

#[derive(Serialize)]
struct Component<'p> {
    #[serde(rename = "type")]
    component_type: &'static str,
    #[serde(rename = "bom-ref")]
    reference: String,
    name: &'p str,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<&'p str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    purl: Option<String>,
    properties: Vec<Property>,
}

/// A host that a package reaches.
#[derive(Serialize)]
struct Service<'p> {
    #[serde(rename = "bom-ref")]
    reference: String,
    name: &'p str,
}

#[derive(Serialize)]
struct Property {
    name: String,
    value: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Edges {
    #[serde(rename = "ref")]
    reference: String,
    depends_on: BTreeSet<String>,
}

pub fn write(packages: &[Package], out: &mut dyn Write) -> io::Result<()> {
    let mut references_by_root: HashMap<&str, Vec<String>> = HashMap::new();
    for package in packages {
        references_by_root.entry(package.root.as_str()).or_default().push(reference_of(package));
    }

    let mut components = Vec::new();
    let mut needed = BTreeMap::new();
    let mut services = BTreeMap::new();
    let mut dependencies = Vec::new();
    for package in packages {
        let inventory = package.inventory();
        let mut depends_on = BTreeSet::new();
        for listed in &inventory {
            if let Some(dependency) = listed.dependency {
                let component = needed_component(dependency, package.kind);
                depends_on.insert(component.reference.clone());
                needed.entry(component.reference.clone()).or_insert(component);
            } else if listed.fact_type == FactType::Reaches {
                let reference = format!("host:{}", listed.value);
                depends_on.insert(reference.clone());
                services.insert(reference.clone(), Service { reference, name: listed.value });
            } else if listed.fact_type == FactType::Holds {
                depends_on.extend(references_by_root.get(listed.value).into_iter().flatten().cloned());
            }
        }
        depends_on.remove(&reference_of(package));
        dependencies.push(Edges { reference: reference_of(package), depends_on });
        components.push(package_component(package, &inventory));
    }
    components.extend(needed.into_values());

    let tool = serde_json::json!({
        "type": "application",
        "name": env!("CARGO_PKG_NAME"),
        "version": env!("CARGO_PKG_VERSION"),
    });
    let bom = Bom {
        schema: "http://cyclonedx.org/schema/bom-1.6.schema.json",
        bom_format: "CycloneDX",
        spec_version: "1.6",
        version: 1,
        metadata: serde_json::json!({ "tools": { "components": [tool] } }),
        components,
        services: services.into_values().collect(),
        dependencies,
    };
    escape::write_json(&bom, out)
}

fn reference_of(package: &Package) -> String {
    format!("package:{}", package.manifest)
}

fn package_component<'p>(package: &'p Package, inventory: &[Listed<'_>]) -> Component<'p> {
    let mut properties = vec![
        property("kind", package.kind),
        property("manifest", &package.manifest.to_string()),
        property("complete", &package.is_complete.to_string()),
    ];
    // CycloneDX has fields of its own for the other types of fact.
    for listed in inventory {
        match (listed.fact_type, listed.when) {
            (FactType::Runs, Some(when)) => properties.push(property("runs", &format!("{when}: {}", listed.value))),
            (FactType::Reads | FactType::MayUse, _) => properties.push(property(listed.fact_type.name(), listed.value)),
            _ => {}
        }
    }
    Component {
        component_type: "application",
        reference: reference_of(package),
        name: package.name().unwrap_or(package.manifest.as_str()),
        version: package.version().filter(|version| version.len() <= LONGEST_VERSION),
        purl: None,
        properties,
    }
}

/// `kind` is that of the package that needs it: two formats' registries can use one name.
fn needed_component<'p>(dependency: &'p Dependency, kind: &str) -> Component<'p> {
    let purl = purl::of(dependency);
    let version = purl::exact_version(dependency).filter(|version| version.len() <= LONGEST_VERSION);
    let mut reference = purl.clone().unwrap_or_else(|| format!("needs:{kind}:{}", dependency.name));
    let is_pin_in_purl = purl.is_some() && version.is_some();
    if let Some(pin) = dependency.pin.as_ref().filter(|_| !is_pin_in_purl) {
        reference = format!("{reference} {pin}");
    }
    let is_image = dependency.origin == Origin::Public(Registry::Image);
    Component {
        component_type: if is_image { "container" } else { "library" },
        reference,
        name: &dependency.name,
        version,
        purl,
        properties: vec![match &dependency.pin {
            Some(pin) => property("pin", pin),
            None => property("floats", "true"),
        }],
    }
}

fn property(name: &str, value: &str) -> Property {
    Property { name: format!("manifest-lint:{name}"), value: value.to_owned() }
}
