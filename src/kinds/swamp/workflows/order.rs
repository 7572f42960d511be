//! `dependsOn`: the order of jobs, and of the steps in a job.

use std::collections::HashMap;

use crate::check::Context;
use crate::check::graph::strong_components;
use crate::check::repeats::repeats;
use crate::finding::{Basis, rule};
use crate::kinds::swamp::table::yaml_file;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// swamp loads the workflow, but it fails `swamp workflow validate`. Job names are unique in a
    /// workflow and step names in a job, and a step can wait only for steps of its own job.
    INVALID_ORDER = "swamp/invalid-workflow-order", Suspect, "A workflow's jobs or steps cannot be put in order",
    bad: "
        workflows: [nightly.yaml]
        -- workflows/nightly.yaml --
        id: 0b6f3c52-7d1e-4a8b-9c40-5e2f1a7d3b96
        name: '@acme/nightly'
        jobs:
          - name: report
            dependsOn: [{job: build, condition: {type: succeeded}}]
            steps:
              - {name: ask, task: {type: manual_approval, prompt: Send it?}}",
    good: "
        workflows: [nightly.yaml]
        -- workflows/nightly.yaml --
        id: 0b6f3c52-7d1e-4a8b-9c40-5e2f1a7d3b96
        name: '@acme/nightly'
        jobs:
          - name: report
            steps:
              - {name: ask, task: {type: manual_approval, prompt: Send it?}}";
}

const TYPES: &[&str] = &["always", "succeeded", "failed", "completed", "skipped", "and", "or", "not"];

pub const CONDITION: Shape = open(Mention::Note, &[required("type", one_of(TYPES), "The outcome to wait for.")])
    .tagged(
        "type",
        &[
            variant(&["always", "succeeded", "failed", "completed", "skipped"], &[]),
            variant(
                &["and", "or"],
                &[required("conditions", list(&INNER).with_rule(check_count), "Two or more conditions.")],
            ),
            variant(&["not"], &[required("condition", INNER, "The condition that must not hold.")]),
        ],
    );

/// A table cannot hold itself, so a condition inside another is checked by a rule.
const INNER: Shape = Shape::Any.with_rule(check_inner);

fn check_inner(condition: &Node, cx: &mut Context<'_>) {
    yaml_file(CONDITION, Basis::Refused).check_item(&CONDITION, condition, cx);
}

fn check_count(conditions: &Node, cx: &mut Context<'_>) {
    if conditions.items().len() < 2 {
        cx.report(&UNKNOWN_VALUE, conditions, "`conditions` must have two or more entries");
    }
}

/// `members` are the jobs of a workflow or the steps of a job. `noun` is `job` or `step`, which is
/// also the key by which one names another.
pub fn check(members: &[Node], noun: &str, cx: &mut Context<'_>) {
    let names: Vec<Str<'_>> = members.iter().filter_map(|member| member["name"].as_str()).collect();
    for (name, first) in repeats(names.iter().copied()) {
        cx.report(&INVALID_ORDER, name, format!("two {noun}s are named `{name}`, so the workflow fails validation"))
            .related(first, "the other one");
    }
    // A member without a name has been reported, and may be the one that others mean.
    if names.len() < members.len() {
        return;
    }
    let index_of: HashMap<&str, usize> = names.iter().enumerate().map(|(index, name)| (name.text, index)).collect();
    let mut waits_for = vec![Vec::new(); members.len()];
    for (member, edges) in members.iter().zip(&mut waits_for) {
        for name in member["dependsOn"].items().iter().filter_map(|entry| entry[noun].as_str()) {
            if let Some(&index) = index_of.get(name.text) {
                edges.push((index, name));
                continue;
            }
            let place = if noun == "step" { " in this job" } else { "" };
            let message = format!("no {noun}{place} is named `{name}`, so the workflow fails validation");
            cx.report(&INVALID_ORDER, name, message).suggest(&name, names.iter().map(|name| name.text));
        }
    }
    if let Some(name) = closes_a_cycle(&waits_for) {
        cx.report(
            &INVALID_ORDER,
            name,
            format!("waiting for `{name}` makes a cycle, so the workflow fails validation"),
        )
        .help(format!("remove one `dependsOn` entry from the {noun}s that wait for each other"));
    }
}

/// The first dependency whose two ends lie in one loop.
fn closes_a_cycle<'a>(waits_for: &[Vec<(usize, Str<'a>)>]) -> Option<Str<'a>> {
    let forward: Vec<Vec<usize>> = waits_for.iter().map(|edges| edges.iter().map(|(to, _)| *to).collect()).collect();
    let group = strong_components(&forward).group;
    let mut edges = waits_for.iter().enumerate().flat_map(|(from, edges)| edges.iter().map(move |edge| (from, edge)));
    edges.find(|(from, (to, _))| group[*from] == group[*to]).map(|(_, (_, name))| *name)
}
