//! What a pack of schema 2 may use and spend.

use super::references;
use crate::check::Context;
use crate::finding::{any_of, rule};
use crate::shape::{EMPTY_VALUE, UNKNOWN_VALUE};
use crate::tree::{Node, Str};

rule! {
    /// With `schema_version: 2`, a pack may not ask for a tool that runs processes. Network access requires a list
    /// of destinations and a cost limit above zero. A pack that uses the network or secrets cannot turn approval
    /// off.
    INVALID_AUTHORITY = "seraph/invalid-authority", Refused, "A schema 2 pack asks for forbidden authority",
    bad: "
        -- brief/manifest.yaml --
        schema_version: 2
        id: acme.brief
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [brief] }
        authority: { tools: [run_command] }
        resources: { inference_priority: background, max_inference_cost_microusd: 0 }
        data_policy: {}",
    good: "
        -- brief/manifest.yaml --
        schema_version: 2
        id: acme.brief
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [brief] }
        authority: { tools: [read_file] }
        resources: { inference_priority: background, max_inference_cost_microusd: 0 }
        data_policy: {}";
}

/// The names of Seraph's five queues, most urgent first, and then their aliases.
pub const PRIORITIES: [&str; 18] = [
    "interactive_chat",
    "approved_operator",
    "accepted_scheduled_goal",
    "reports_research_memory",
    "screenshot_background",
    "interactive",
    "chat",
    "onboarding",
    "operator",
    "high",
    "scheduled",
    "scheduled_goal",
    "normal",
    "report",
    "research",
    "memory",
    "screenshot",
    "background",
];
const QUEUES: usize = 5;

pub fn check(root: &Node, cx: &mut Context<'_>) {
    let authority = &root["authority"];
    // Without it, each finding below would only repeat that it is missing or malformed.
    if !authority.is_map() {
        return;
    }
    let network = &authority["network"];
    let egress = &root["data_policy"]["egress"];
    let cost = &root["resources"]["max_inference_cost_microusd"];
    let approval = &authority["approval"];
    let is_online = network.as_bool() == Some(true);
    let has_secrets = !authority["secrets"].items().is_empty();

    if is_online && egress.is_falsy() {
        cx.report(&INVALID_AUTHORITY, network, "network access needs a list under `data_policy.egress`");
    }
    if network.is_falsy() && !egress.items().is_empty() {
        cx.report(&INVALID_AUTHORITY, egress, "`egress` needs `authority.network: true`");
    }
    if is_online && cost.as_int() == Some(0) {
        cx.report(&INVALID_AUTHORITY, cost, "network access needs a cost limit above zero");
    }
    if (is_online || has_secrets) && approval.as_text().is_some_and(|when| when.text == "never") {
        cx.report(
            &INVALID_AUTHORITY,
            approval,
            "`approval` cannot be `never` in a pack that uses the network or secrets",
        );
    }
}

/// A tool or a priority, as Seraph compares it.
pub fn normalised(name: &str) -> String {
    name.trim().to_lowercase().replace('-', "_")
}

pub fn tool(tool: Str<'_>, cx: &mut Context<'_>) {
    let name = normalised(&tool);
    let last = name.rsplit('.').next().unwrap_or_default();
    if name.contains("process")
        || name.split(['.', ':', '/']).any(|part| matches!(part, "exec" | "shell" | "sudo"))
        || matches!(last, "execute_code" | "run_command" | "shell_execute")
    {
        cx.report(&INVALID_AUTHORITY, tool, format!("Seraph treats `{tool}` as a tool that runs processes"))
            .help("a schema 2 pack cannot use such a tool");
    } else {
        references::name(tool, cx);
    }
}

pub fn priority(written: Str<'_>, cx: &mut Context<'_>) {
    let name = normalised(&written);
    if name.is_empty() {
        cx.report(&EMPTY_VALUE, written, "`inference_priority` is empty");
    } else if !PRIORITIES.contains(&name.as_str()) {
        cx.report(&UNKNOWN_VALUE, written, format!("`inference_priority` cannot be `{written}`"))
            .help(format!("use {}", any_of(PRIORITIES.into_iter().take(QUEUES))))
            .suggest(&name, PRIORITIES);
    }
}
