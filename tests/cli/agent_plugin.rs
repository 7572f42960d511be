//! Plugins in the vendor-neutral format, Agent Plugins.

use crate::rules::assert_examples;
use crate::support::Sandbox;

#[test]
fn recognises_plugins_by_their_schema_and_place() {
    let ours = r#"{"$schema": "https://agent-plugins.org/schemas/1.0.0/plugin.schema.json",}"#;
    for (path, content, is_ours) in [
        ("a/plugin.json", ours, true),
        (".acme-plugin/plugin.json", ours, false),
        ("src/plugin.json", r#"{"type": "panel", "name": "Clock", "id": "acme-clock"}"#, false),
    ] {
        let report = Sandbox::new().write(path, content).json(&[]);
        assert_eq!(report["manifests"][0]["kind"] == "agent-plugin", is_ours, "{path}");
    }
}

#[test]
fn names_have_no_doubled_hyphen_or_dot() {
    let name = |name: &str| format!(r#"{{"name": "{name}"}}"#);
    let invalid = "error agentplugin/invalid-name";
    assert_examples(
        "agent-plugin",
        &[
            (name("a"), ""),
            (name("a.-.b-c"), ""),
            (name(&"a".repeat(64)), ""),
            (name(&"a".repeat(65)), invalid),
            (name("a..b"), invalid),
            (name("a-"), invalid),
        ],
    );
}

#[test]
fn a_fault_in_the_servers_is_a_warning() {
    let server = |keys: &str| {
        let schema = "https://agent-plugins.org/schemas/1.0.0/mcp.schema.json";
        format!("-- mcp.json --\n{{\"$schema\": \"{schema}\", \"mcpServers\": {{\"a\": {{{keys}}}}}}}")
    };
    assert_examples(
        "agent-plugin",
        &[
            (server(r#""type": "stdio", "command": "notes", "cwd": "${PLUGIN_DATA}""#), ""),
            (server(r#""command": "notes""#), "warning shape/missing-key"),
            (server(r#""type": "stdio", "command": "notes --stdio""#), "warning shape/unknown-value"),
            (server(r#""type": "stdio", "command": "./bin/notes""#), "warning path/not-found"),
            ("-- mcp.json --\n{\"mcpServers\": {}}".into(), "warning shape/missing-key"),
        ],
    );
}
