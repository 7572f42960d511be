//! Cycles and long chains among the extensions of the scanned repository.

use std::collections::HashMap;

use super::values::dependency_name;
use crate::check::Context;
use crate::check::graph::{Components, strong_components};
use crate::files::Span;
use crate::finding::rule;

const DEEPEST: usize = 10;

rule! {
    /// Dependencies are installed first, so they cannot form a loop. Only extensions in the scanned
    /// repository are followed.
    CYCLE = "swamp/dependency-cycle", Spec, "An extension depends on itself, directly or through others",
    bad: "dependencies: [\"@acme/echo\"]",
    good: "dependencies: [\"@acme/core\"]";

    /// swamp follows dependencies ten levels down and the install fails if there are more. Only extensions in the
    /// scanned repository are followed.
    TOO_DEEP = "swamp/deep-dependencies", Spec, "A chain of dependencies is more than 10 deep",
    bad: r#"
        dependencies: ["@acme/e1"]
        -- manifest-{n}.yaml (for n up to 10) --
        manifestVersion: 1
        name: "@acme/e{n}"
        dependencies: ["@acme/e{n+1}"]"#,
    good: "dependencies: [\"@acme/core\"]";
}

struct Edge {
    at: Span,
    name: String,
    /// The manifest of that name, if it is here.
    to: Option<usize>,
}

pub fn check(manifests: &mut [Context<'_>]) {
    let graph = graph(manifests);
    let targets: Vec<Vec<usize>> =
        graph.iter().map(|edges| edges.iter().filter_map(|edge| edge.to).collect()).collect();
    let Components { order, group } = strong_components(&targets);
    let mut depth = vec![0; graph.len()];
    // Dependencies come before what needs them.
    for from in order {
        let cx = &mut manifests[from];
        for Edge { at, name, to } in &graph[from] {
            if to.is_some_and(|to| group[to] == group[from]) {
                let way = if *to == Some(from) { "is this extension itself" } else { "leads back to this extension" };
                cx.report(&CYCLE, *at, format!("the dependency `{name}` {way}"))
                    .help("remove one dependency of the loop, or move what they share into an extension of its own");
                continue;
            }
            let levels = 1 + to.map_or(0, |to| depth[to]);
            depth[from] = depth[from].max(levels);
            if levels > DEEPEST {
                let message = format!("dependencies go {levels} levels deep through `{name}`; swamp follows {DEEPEST}");
                cx.report(&TOO_DEEP, *at, message).help("shorten the chain");
            }
        }
    }
}

fn graph(manifests: &[Context<'_>]) -> Vec<Vec<Edge>> {
    let names = manifests.iter().map(|cx| cx.document.root["name"].as_str().map(|name| name.text));
    let by_name: HashMap<_, _> = names.clone().enumerate().filter_map(|(index, name)| Some((name?, index))).collect();
    let edges = |(index, (cx, own)): (usize, (&Context<'_>, Option<&str>))| {
        let edge = |written: crate::tree::Str<'_>| {
            let name = dependency_name(written.text);
            let to = if own == Some(name) { Some(index) } else { by_name.get(name).copied() };
            Edge { at: written.span, name: name.to_owned(), to }
        };
        cx.document.root["dependencies"].strings().map(edge).collect()
    };
    manifests.iter().zip(names).enumerate().map(edges).collect()
}
