//! The workflows that swamp extensions ship.

use crate::rules::{assert_examples, wording};
use crate::support::Sandbox;

const HEAD: &str = "id: 0b6f3c52-7d1e-4a8b-9c40-5e2f1a7d3b96\nname: '@acme/nightly'\n";
const ASK: &str = "task: {type: manual_approval, prompt: Go on?}";

fn shipping(workflow: &str) -> String {
    format!("workflows: [nightly.yaml]\n-- workflows/nightly.yaml --\n{workflow}")
}

/// A workflow with one job, whose steps have these keys.
fn with_steps(steps: &[&str]) -> String {
    let steps: String = steps.iter().map(|step| format!("      - {{{step}}}\n")).collect();
    format!("{HEAD}jobs:\n  - name: build\n    steps:\n{steps}")
}

fn with_task(task: &str) -> String {
    shipping(&with_steps(&[&format!("name: a, task: {{{task}}}")]))
}

/// The step `name`, which waits for the step `other`.
fn after(name: &str, other: &str, condition: &str) -> String {
    format!("name: {name}, {ASK}, dependsOn: [{{step: {other}, condition: {{type: {condition}}}}}]")
}

#[test]
fn what_swamp_cannot_load_is_a_warning() {
    let sound = with_steps(&[&format!("name: a, {ASK}")]);
    let call = "type: model_method, methodName: run";
    assert_examples(
        "swamp",
        &[
            (shipping(&sound), ""),
            (shipping(&sound.replace("-4a8b-", "-0a8b-")), "warning shape/unknown-value"),
            (shipping(sound.split_once('\n').unwrap().1), "warning shape/missing-key"),
            (shipping(&sound.replace("nightly", "Nightly")), "warning swamp/invalid-workflow"),
            (shipping(&format!("{sound}    needs: [a]\n")), "warning shape/unknown-key"),
            (shipping(&format!("{sound}    dependsOn: [a]\n")), "warning shape/wrong-type"),
            (shipping(&format!("{sound}trigger: {{schedule: '0 25 * * *'}}\n")), "warning shape/unknown-value"),
            (with_task("type: shell"), "warning shape/unknown-value"),
            (with_task(&format!("{call}, modelIdOrName: m, inputs: '${{{{ inputs }}}}'")), ""),
            (with_task(&format!("{call}, modelIdOrName: m, arguments: {{}}")), "warning shape/unknown-key"),
            (with_task(call), "warning swamp/invalid-workflow"),
            (with_task("type: assert, message: m, expr: '${{ true }}'"), "warning swamp/invalid-workflow"),
        ],
    );
    assert_eq!(
        wording("swamp", &with_task("type: workflow")),
        "`task` lacks the required key `workflowIdOrName`; users will find this workflow skipped | \
         add `workflowIdOrName`: the workflow to run"
    );
}

#[test]
fn steps_must_have_an_order() {
    let (first, unordered) = (format!("name: a, {ASK}"), "warning swamp/invalid-workflow-order");
    let steps = |steps: &[&str]| shipping(&with_steps(steps));
    assert_examples(
        "swamp",
        &[
            (steps(&[&first, &after("b", "a", "succeeded"), &after("c", "a", "not, condition: {type: failed}")]), ""),
            (steps(&[&first, &after("b", "a", "not, condition: {type: broke}")]), "warning shape/unknown-value"),
            (steps(&[&first, &after("b", "a", "or, conditions: [{type: failed}]")]), "warning shape/unknown-value"),
            (steps(&[&first, &first]), unordered),
            (steps(&[&after("a", "gone", "always")]), unordered),
            (steps(&[&after("a", "a", "always")]), unordered),
            (steps(&[&after("a", "c", "always"), &after("b", "a", "always"), &after("c", "b", "always")]), unordered),
        ],
    );
}

#[test]
fn workflows_give_facts() {
    let task = "type: model_method, modelType: command/shell, modelName: sh, methodName: execute, \
                inputs: {run: make deploy, env: {A: '${{ env.REGION }}', B: '${{ vault.get(prod, API_KEY) }}'}}";
    let sandbox = Sandbox::fixture("swamp/minimal");
    sandbox.write("manifest.yaml", sandbox.read("manifest.yaml") + "workflows: [nightly.yaml]\n");
    sandbox.write("workflows/nightly.yaml", with_steps(&[&format!("name: ship, task: {{{task}}}")]));
    let report = sandbox.json(&["--inventory"]);
    let facts = report["packages"][0]["facts"].as_array().unwrap().iter();
    let mut facts: Vec<_> = facts.map(|fact| format!("{} {}", fact["fact"], fact["value"]).replace('"', "")).collect();
    facts.sort();
    assert_eq!(facts, ["reads API_KEY", "reads REGION", "runs make deploy"]);
}
