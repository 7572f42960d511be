//! The MCP registry's `server.json`.

use crate::rules::assert_examples;
use crate::support::{SECRET, Sandbox};

/// A listing with one package, which has these keys beside a `stdio` transport.
fn package(keys: &str) -> String {
    format!(r#"{{"packages": [{{"transport": {{"type": "stdio"}}, {keys}}}]}}"#)
}

fn npm(keys: &str) -> String {
    package(&format!(r#""registryType": "npm", "identifier": "weather", "version": "1.2.0", {keys}"#))
}

#[test]
fn recognises_listings_by_content() {
    for (content, is_ours) in [
        (r#"{"$schema": "https://static.modelcontextprotocol.io/schemas/2025-12-11/server.schema.json"}"#, true),
        (r#"{"$schema": "https://modelcontextprotocol.io/schemas/draft/server.json",}"#, true),
        (r#"{"name": "a.b/c", "packages": [{"registry_type": "npm"}]}"#, true),
        (r#"{"name": "a.b/c", "remotes": [{"type": "sse", "url": "https://example.com"}]}"#, true),
        (r#"{"name": "app", "remotes": [{"type": "git", "url": "https://example.com"}]}"#, false),
        (r#"{"name": "a/b", "version": "1.0.0", "description": "Uses modelcontextprotocol."}"#, false),
        (r#"{"web": {"http": {"port": 8080}},}"#, false),
        ("", false),
    ] {
        let run = Sandbox::new().write("a/server.json", content).run(&["--format", "json"]);
        assert_eq!(run.stdout.contains("mcp-server"), is_ours, "{content}");
        assert!(!run.stderr.contains("a/server.json"), "{}", run.stderr);
    }
}

#[test]
fn the_listing_follows_the_registry() {
    let repository = |source: &str, url: &str| format!(r#"{{"repository": {{"source": "{source}", "url": "{url}"}}}}"#);
    let schema =
        |date: &str| format!(r#"{{"$schema": "https://modelcontextprotocol.io/schemas/{date}/server.schema.json"}}"#);
    assert_examples(
        "mcp-server",
        &[
            (schema("2027-03-01"), "note mcp/unknown-schema"),
            (schema("2025-01-01"), "error mcp/unknown-schema"),
            (format!(r#"{{"description": "{}"}}"#, "é".repeat(100)), ""),
            (format!(r#"{{"description": "{}"}}"#, "e".repeat(101)), "error shape/unknown-value"),
            (r#"{"name": "com.example/a"}"#.into(), "error mcp/invalid-name"),
            (r#"{"version": "2026.01.05"}"#.into(), "note package/unordered-version"),
            (r#"{"title": null, "websiteUrl": "", "icons": []}"#.into(), ""),
            (r#"{"title": " "}"#.into(), "error shape/empty-value"),
            (r#"{"websiteUrl": "https://example.com/a b"}"#.into(), "warning mcp/invalid-url"),
            (r#"{"repository": {}}"#.into(), "warning shape/missing-key"),
            (r#"{"repository": {"url": "https://github.com/acme/weather"}}"#.into(), "error shape/missing-key"),
            (repository("github", "https://www.github.com/acme/weather.git/"), ""),
            (repository("github", "git+https://github.com/acme/weather"), "error mcp/invalid-repository"),
            (repository("github", "https://gitlab.com/acme/weather"), "error mcp/invalid-repository"),
            (repository("gitlab", "https://gitlab.com/acme/team/weather"), "warning mcp/invalid-repository"),
            (repository("codeberg", "https://codeberg.org/acme/weather"), "warning mcp/invalid-repository"),
        ],
    );
}

#[test]
fn keys_work_in_any_letter_case_but_not_in_snake_case() {
    assert_examples(
        "mcp-server",
        &[
            (r#"{"websiteURL": "https://example.com"}"#.into(), "note shape/unknown-key"),
            (r#"{"websiteURL": "example.com"}"#.into(), "note shape/unknown-key, error mcp/invalid-url"),
            (r#"{"website_url": "https://example.com"}"#.into(), "warning shape/unknown-key"),
            (package(r#""RegistryType": "oci", "identifier": "acme/weather:1""#), "note shape/unknown-key"),
            (package(r#""registry_type": "oci", "identifier": "acme/weather:1""#), "error shape/unknown-key"),
        ],
    );
}

#[test]
fn each_type_of_package_has_its_own_keys() {
    let bundle = |url: &str, hash: &str| {
        package(&format!(r#""registryType": "mcpb", "identifier": "{url}", "fileSha256": "{hash}""#))
    };
    let (release, hash) = ("https://github.com/acme/weather/releases/download", "a".repeat(64));
    assert_examples(
        "mcp-server",
        &[
            (package(r#""registryType": "pypi", "identifier": "weather", "version": """#), "error shape/missing-key"),
            (npm(r#""registryBaseUrl": "https://npm.example.com""#), "error mcp/invalid-package"),
            (npm(r#""registryBaseUrl": "https://example.com""#).replace("npm", "pypi"), "warning mcp/invalid-package"),
            (bundle(&format!("{release}/v1/weather.mcpb"), &hash), ""),
            (bundle(&format!("{release}/v1/weather.zip"), &hash), "error mcp/invalid-package"),
            (bundle(&format!("{release}/weather/v1/weather.mcpb"), &hash), "warning mcp/invalid-package"),
            (bundle("${URL}", "__HASH__"), "note mcp/unfilled-placeholder, note mcp/unfilled-placeholder"),
            (npm(r#""packageArguments": [{"type": "positional"}]"#), "error shape/missing-key"),
            (npm(r#""packageArguments": [{"type": "positional", "value": ""}]"#), ""),
            (
                npm(r#""packageArguments": [{"type": "named", "name": "-p", "value": "-p 80"}]"#),
                "error mcp/invalid-argument",
            ),
            (
                npm(&format!(r#""environmentVariables": [{{"name": "API_TOKEN", "default": "{SECRET}"}}]"#)),
                "warning safety/hardcoded-secret",
            ),
        ],
    );
}

#[test]
fn a_remote_must_be_public() {
    let remote = |url: &str| format!(r#"{{"remotes": [{{"type": "sse", "url": "{url}"}}]}}"#);
    assert_examples(
        "mcp-server",
        &[
            (remote("https://app.localhost/sse"), "error mcp/invalid-url"),
            (remote("wss://example.com"), "error mcp/invalid-url"),
            (remote("https://10.0.0.8/sse"), "warning mcp/invalid-url"),
            (remote("https://weather/sse"), "warning mcp/invalid-url"),
            (remote("http://example.com/sse"), "warning safety/plain-http"),
        ],
    );
}

#[test]
fn a_package_is_compared_wherever_its_source_is() {
    let with = |files: &str| format!("{}\n{files}", npm(r#""runtimeHint": "npx""#));
    let workspace = "-- package.json --\n{\"name\": \"weather\", \"workspaces\": [\"local\"]}";
    let member = "-- local/package.json --\n{\"name\": \"weather\", \"mcpName\": \"com.example/weather\"}";
    let python = |readme: &str| {
        let project = "[project]\nname = 'Weather'\nversion = '1.2.0'\nreadme = { file = 'docs/intro.md' }";
        with(&format!("-- pyproject.toml --\n{project}\n-- docs/intro.md --\n{readme}")).replace("npm", "pypi")
    };
    assert_examples(
        "mcp-server",
        &[
            (with("-- packages/mcp/package.json --\n{\"name\": \"weather\"}"), "warning mcp/unclaimed-package"),
            (with("-- node_modules/weather/package.json --\n{\"name\": \"weather\"}"), ""),
            (with("-- package.json --\n{\"name\": \"weather\", \"private\": true}"), ""),
            (with("-- package.json --\n{\"name\": \"tools\", \"version\": \"9.0.0\"}"), ""),
            (
                with(
                    "-- package.json --\n{\"name\": \"weather\", \"version\": \"0.0.0-dev\", \"mcpName\": \"com.example/weather\"}",
                ),
                "",
            ),
            (with(workspace), "warning mcp/unclaimed-package"),
            (with(&format!("{workspace}\n{member}")), ""),
            (python("<!-- mcp-name: com.example/weather -->"), ""),
            (python("mcp-name: com.example/weather-pro"), "warning mcp/unclaimed-package"),
        ],
    );
}
