//! The tools whose verdicts we mirror, each at one version. Messages, the manual and the comparison
//! with the real tools (`.ci/checks/real-tools`) all take their versions from here.

use std::fmt;

use serde::Serialize;

/// Displays as its name and version: `Codex 0.177.3`.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Tool {
    pub id: &'static str,
    /// As messages and the manual call it.
    pub name: &'static str,
    pub version: &'static str,
    pub origin: Origin,
}

/// Where that version can be had.
#[derive(Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Origin {
    Npm(&'static str),
    PyPi(&'static str),
    /// A repository, for what is no package or does not run offline.
    GitHub(&'static str),
}

impl fmt::Display for Tool {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {}", self.name, self.version)
    }
}

macro_rules! tools {
    ($($constant:ident = $id:literal, $name:literal, $version:literal, $origin:ident($place:literal);)+) => {
        $(pub const $constant: Tool = Tool { id: $id, name: $name, version: $version, origin: Origin::$origin($place) };)+
        pub const ALL: &[&Tool] = &[$(&$constant),+];
    };
}

tools! {
    APM = "apm", "apm-cli", "0.35.0", PyPi("apm-cli");
    CLAUDE = "claude", "Claude Code", "2.1.356", Npm("@anthropic-ai/claude-code");
    CODEX = "codex", "Codex", "0.177.3", Npm("@openai/codex");
    COPILOT = "copilot", "Copilot CLI", "1.0.102", Npm("@github/copilot");
    CURSOR = "cursor", "Cursor's plugin schemas", "195d9359", GitHub("cursor/plugins");
    DENO = "deno", "Deno", "2.8.3", PyPi("deno");
    GEMINI = "gemini", "Gemini CLI", "0.72.0", Npm("@google/gemini-cli");
    HOMEBOY = "homeboy", "Homeboy", "0.354.1", GitHub("Extra-Chill/homeboy");
    MCP_REGISTRY = "mcp-registry", "the MCP registry", "b800b8bf", GitHub("modelcontextprotocol/registry");
    MCPB = "mcpb", "mcpb", "2.1.2", Npm("@anthropic-ai/mcpb");
    OPENCODE = "opencode", "opencode", "1.19.5", Npm("opencode-ai");
    SERAPH = "seraph", "Seraph", "2026.6.30", GitHub("seraph-quest/seraph");
    SKILLS = "skills", "the skills installer", "1.5.18", Npm("skills");
    SWAMP = "swamp", "swamp", "06b61472", GitHub("swamp-club/swamp");
    UAAPS = "uaaps", "UAAPS", "0.8.0-draft", GitHub("uaaps/uaaps_docs");
}
