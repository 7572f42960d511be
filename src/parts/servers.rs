//! MCP servers and language servers.

use super::launch::{Launcher, StartsIn};
use crate::check::{Context, declare};
use crate::tree::Node;

/// How one tool reads a server's definition.
#[derive(Clone, Copy)]
pub struct ServerReader {
    pub launcher: Launcher,
    /// The keys that hold the address of a remote server.
    pub url_keys: &'static [&'static str],
}

/// The servers of a file such as `.mcp.json`, by name. They are under `mcpServers`, or else at the top.
pub fn in_file(root: &Node) -> &Node {
    if root.has("mcpServers") { &root["mcpServers"] } else { root }
}

impl ServerReader {
    pub const PLAIN: Self = Self { launcher: Launcher::FACTS_ONLY, url_keys: &["url"] };

    /// [`Self::check`] for each server of a mapping from names to servers.
    pub fn check_each(&self, servers: &Node, cx: &mut Context<'_>) {
        for entry in servers.entries() {
            self.check(&entry.name(), &entry.value, cx);
        }
    }

    /// Declares what an MCP server runs, reaches and reads, and checks the files that it starts.
    pub fn check(&self, name: &str, server: &Node, cx: &mut Context<'_>) {
        self.check_process(&format!("MCP server {name}"), server, cx);
        for url in self.url_keys.iter().filter_map(|key| server[*key].as_str()) {
            declare::endpoint(url, cx);
        }
        declare::variables(&server["headers"], cx);
    }

    pub fn check_language_server(&self, name: &str, server: &Node, cx: &mut Context<'_>) {
        self.check_process(&format!("language server {name}"), server, cx);
    }

    fn check_process(&self, when: &str, server: &Node, cx: &mut Context<'_>) {
        let starts_in = if server.has("cwd") { StartsIn::Unknown } else { self.launcher.starts_in };
        if let Some(program) = server["command"].as_str() {
            Launcher { starts_in, ..self.launcher }.program(program, &server["args"], when, cx);
        }
        declare::variables(&server["env"], cx);
        self.launcher.check_root_variables(server, cx);
    }
}
