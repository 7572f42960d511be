//! Tests through the real binary, in one crate so that it is linked once.

#![allow(clippy::disallowed_methods, clippy::disallowed_types, reason = "tests make their repositories on the disk")]

mod agent_plugin;
mod apm;
mod apm_content;
mod architecture;
mod baseline;
mod checkouts;
mod ci_reports;
mod claude_marketplace;
mod claude_plugin;
mod codex;
mod command_line;
mod config;
mod cursor;
mod discovery;
mod encodings;
mod fixes;
mod fixtures;
mod gemini;
mod git;
mod homeboy;
mod homeboy_mistakes;
mod hostile;
mod ignores;
mod inventory;
mod mcp_bundle;
mod mcp_server;
mod mutations;
#[cfg(unix)]
mod real_tools;
mod released;
mod review;
mod review_git;
mod review_plugins;
mod review_silencing;
mod rules;
mod safety;
mod seraph;
mod seraph_schema_2;
mod several_vendors;
mod skill;
mod skill_hosts;
mod support;
mod swamp;
mod swamp_workflows;
#[cfg(unix)]
#[path = "../../src/tools.rs"]
mod tools;
mod typescript;
mod uaaps;
