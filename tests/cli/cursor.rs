//! Cursor's plugins and marketplaces.

use crate::rules::assert_examples;

#[test]
fn a_fault_is_an_error_only_where_cursors_sources_agree() {
    assert_examples(
        "cursor-plugin",
        &[
            (r#"{"author": "Acme"}"#, "warning shape/wrong-type"),
            (r#"{"author": ["Acme"]}"#, "error shape/wrong-type"),
            (r#"{"author": {"name": "Acme", "url": "https://example.com"}}"#, "note shape/unknown-key"),
            (r#"{"repository": {"url": "https://example.com"}}"#, "warning shape/wrong-type"),
            (r#"{"homepage": "example.com"}"#, "warning shape/unknown-value"),
            (r#"{"minClientVersions": {"cursor": ">=3.1.0"}}"#, "warning shape/unknown-value"),
            (r#"{"rules": "rules/*.mdc", "logo": "https://example.com/logo.png"}"#, ""),
            (r#"{"rules": "/rules"}"#, "error path/escapes-package"),
            ("{\"rules\": \"docs/../a.mdc\"}\n-- a.mdc --\nHello.", ""),
            (r#"{"hooks": []}"#, "error shape/wrong-type"),
            (r#"{"variables": {"TOKEN": {}}}"#, "error shape/missing-key"),
            (r#"{"mcpServers": [{"a": {"url": "https://example.com/${env:KEY}"}}]}"#, ""),
        ],
    );
}

#[test]
fn a_source_is_looked_for_in_the_plugin_root_and_beside_it() {
    let marketplace = |plugin_root: &str, keys: &str| {
        format!(
            "{{\"metadata\": {{\"pluginRoot\": \"{plugin_root}\"}}, \"plugins\": [{{{keys}}}]}}\n\
             -- plugins/notes/.cursor-plugin/plugin.json --\n{{\"name\": \"notes\"}}"
        )
    };
    let notes =
        |plugin_root: &str, source: &str| marketplace(plugin_root, &format!(r#""name": "notes", "source": {source}"#));
    assert_examples(
        "cursor-marketplace",
        &[
            (notes("plugins", r#""./notes/""#), ""),
            (notes("./plugins", r#""plugins/notes""#), ""),
            (notes("other", r#"{"path": "plugins/notes"}"#), ""),
            (notes("plugins", r#""memos""#), "error path/not-found"),
            (notes("../plugins", r#""notes""#), "error path/escapes-package"),
            (notes("plugins", "1"), "error shape/wrong-type"),
            (notes("plugins", r#""notes", "keywords": "a""#), "warning shape/wrong-type"),
            (marketplace("plugins", r#""name": "notes""#), "warning shape/missing-key"),
            (marketplace("plugins", r#""source": "notes""#), "error shape/missing-key"),
        ],
    );
}
