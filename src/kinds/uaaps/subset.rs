//! The YAML that converts to JSON without loss, and which of the two files counts.

use super::{JSON_MANIFEST, YAML, YAML_MANIFEST, syntax};
use crate::check::Context;
use crate::files::Span;
use crate::finding::rule;
use crate::tree::{Construct, Document, Value};

rule! {
    /// Tools turn `package.agent.yaml` into JSON, so it must be YAML 1.2 with nothing that JSON
    /// lacks: no anchors, aliases, merge keys or tags, only strings as keys, and finite numbers.
    FORBIDDEN_YAML = "uaaps/forbidden-yaml", Refused, "The manifest uses YAML that does not convert to JSON",
    bad: "-- tools/package.agent.yaml --\nname: &name tools\nversion: 1.0.0\nkeywords: [*name]",
    good: "-- tools/package.agent.yaml --\nname: tools\nversion: 1.0.0\nkeywords: [tools]";

    /// Where both files exist, tools read the JSON. The YAML file is not checked, and can get out of date.
    UNUSED_YAML = "uaaps/unused-yaml", Advice, "The folder has both a YAML and a JSON manifest",
    bad: "-- package.agent.yaml --\nname: notes\nversion: 1.0.0",
    good: "-- tools/package.agent.yaml --\nname: tools\nversion: 1.0.0";
}

pub fn check(document: &Document, cx: &mut Context<'_>) {
    if syntax(&cx.manifest.path) != YAML {
        if cx.repo.is_file(&cx.folder.child(YAML_MANIFEST)) {
            cx.report(
                &UNUSED_YAML,
                Span::FILE,
                format!("`{YAML_MANIFEST}` is not used, since `{JSON_MANIFEST}` is here"),
            )
            .help("keep one of the two");
        }
        return;
    }
    for &(construct, at) in &document.constructs {
        let (what, help) = match construct {
            Construct::Version(1, 2) => continue,
            Construct::Version(..) => ("a YAML version other than 1.2", "delete the directive"),
            Construct::Anchor => ("an anchor", "delete it; if the `&` is part of the value, put the value in quotes"),
            Construct::Alias => ("an alias", "write the value out"),
            Construct::MergeKey => ("a merge key", "write the merged keys out"),
            Construct::Tag => ("a tag", "delete it, and put the value in quotes if it is a string"),
        };
        cx.report(&FORBIDDEN_YAML, at, format!("a manifest may not use {what}")).help(help);
    }
    document.root.walk(&mut |entry, node| {
        if let Some(entry) = entry.filter(|entry| entry.key.as_str().is_none()) {
            let (name, found) = (entry.name(), entry.key.type_name());
            let finding = cx.report(&FORBIDDEN_YAML, name, format!("this key is {found}, and keys must be strings"));
            if !name.is_empty() && !entry.key.is_list() && !entry.key.is_map() {
                finding.help("put it in quotes").edit(name, format!("\"{name}\""));
            }
        }
        if matches!(node.value, Value::Float(number) if !number.is_finite()) {
            cx.report(&FORBIDDEN_YAML, node, "JSON has no such number").help("write a finite number, or a string");
        }
    });
}
