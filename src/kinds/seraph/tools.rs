//! Seraph's built-in tools and the execution boundaries that each crosses.

/// The boundary of a tool that Seraph does not know.
pub const UNKNOWN: &str = "unknown";
pub const MCP: &str = "external_mcp";

/// Boundaries, then the tools that cross them.
const TOOLS: &[(&[&str], &[&str])] = &[
    (
        &["external_read"],
        &[
            "web_search",
            "browse_webpage",
            "browser_session",
            "http_request",
            "source_capabilities",
            "collect_source_evidence",
            "plan_source_review",
            "plan_source_mutation",
            "plan_source_report",
        ],
    ),
    (&["workspace_read"], &["read_file", "preview_workspace_patch"]),
    (&["workspace_write"], &["write_file"]),
    (&["workspace_read", "workspace_write"], &["apply_workspace_patch"]),
    (&["workspace_write", "local_compute"], &["propose_capability_evolution"]),
    (&["local_compute"], &["fill_template"]),
    (&["guardian_state_read"], &["view_soul", "get_goals", "get_goal_progress"]),
    (&["guardian_state_write"], &["update_soul", "create_goal", "update_goal"]),
    (&["sandbox_execution"], &["execute_code"]),
    (&["delegation"], &["delegate_task"]),
    (&["conversation"], &["clarify"]),
    (&["conversation_state"], &["todo"]),
    (&["conversation_history_read"], &["session_search"]),
    (&["automation_state"], &["get_scheduled_jobs", "manage_scheduled_job"]),
    (&["container_process_execution", "workspace_scoped_paths"], &["run_command"]),
    (&["container_process_management", "background_execution", "session_process_partition"], &["start_process"]),
    (&["container_process_management", "session_process_partition"], &["stop_process"]),
    (&["container_process_read", "session_process_partition"], &["list_processes", "read_process_output"]),
    (&[MCP, "authenticated_external_source", "connector_mutation"], &["execute_source_mutation"]),
    (&["secret_management"], &["list_secrets", "store_secret", "delete_secret"]),
    (&["secret_ref_migration"], &["get_secret"]),
    (&["secret_injection"], &["get_secret_ref"]),
];

pub fn names() -> impl Iterator<Item = &'static str> {
    TOOLS.iter().flat_map(|(_, tools)| tools.iter().copied())
}

/// Today's name for a tool that a contribution asks for. The manifest's own list is not renamed.
pub fn canonical(tool: &str) -> &str {
    if tool == "shell_execute" { "execute_code" } else { tool }
}

pub fn boundaries(tool: &str) -> &'static [&'static str] {
    match TOOLS.iter().find(|(_, tools)| tools.contains(&tool)) {
        Some((boundaries, _)) => boundaries,
        None if tool.starts_with("mcp_") => &[MCP],
        None => &[UNKNOWN],
    }
}

pub fn is_networked(boundary: &str) -> bool {
    matches!(boundary, "external_read" | MCP)
}

/// The boundaries that the operator must approve at install.
pub const HIGH_RISK: [&str; 6] =
    ["workspace_write", "sandbox_execution", "secret_management", "secret_read", "secret_injection", MCP];
