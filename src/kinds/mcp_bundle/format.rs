//! The version of the manifest format, and what each version allows.

use crate::check::Context;
use crate::files::Span;
use crate::finding::{any_of, rule};
use crate::shape::MISSING_KEY;
use crate::tools;
use crate::tree::{Node, Str};

rule! {
    /// `manifest_version` is the version of the manifest format, not of the bundle. If you pack with
    /// a newer `mcpb` that knows the version, lower this rule.
    UNKNOWN_FORMAT = "mcpb/unknown-format", Refused, "`manifest_version` is not a version of the format",
    bad: r#"
        -- manifest.json (excerpt) --
        {"manifest_version": "1.0"}"#,
    good: r#"
        -- manifest.json (excerpt) --
        {"manifest_version": "0.3"}"#;

    /// `mcpb validate` checks a manifest by the format that it names, and refuses what came later.
    /// `privacy_policies` needs 0.2; `icons`, `localization` and `_meta` need 0.3; a `uv` server
    /// needs 0.4. If `dxt_version` is also there, it must be the same version.
    MISMATCHED_FORMAT = "mcpb/mismatched-format", Refused, "A manifest uses another format than it names",
    bad: r#"
        -- manifest.json (excerpt) --
        {"manifest_version": "0.1", "privacy_policies": ["https://example.com/privacy"]}"#,
    good: r#"
        -- manifest.json (excerpt) --
        {"manifest_version": "0.2", "privacy_policies": ["https://example.com/privacy"]}"#;

    /// The type says which runtime the host provides. If you pack with a newer `mcpb` that knows the
    /// type, lower this rule.
    UNKNOWN_SERVER_TYPE = "mcpb/unknown-server-type", Refused, "`server.type` is not a runtime that mcpb knows",
    bad: r#"
        -- manifest.json (excerpt) --
        {"server": {"type": "stdio", "entry_point": "server.js", "mcp_config": {"command": "node"}}}"#,
    good: r#"
        -- manifest.json (excerpt) --
        {"server": {"type": "node", "entry_point": "server.js", "mcp_config": {"command": "node"}}}"#;
}

pub const VERSIONS: [&str; 4] = ["0.1", "0.2", "0.3", "0.4"];
pub const SERVER_TYPES: [&str; 4] = ["node", "python", "binary", "uv"];

/// Each top-level key that the first format lacks, with the format that added it.
const ADDED_KEYS: [(&str, &str); 4] =
    [("privacy_policies", "0.2"), ("icons", "0.3"), ("localization", "0.3"), ("_meta", "0.3")];
const FORMAT_WITH_UV: &str = "0.4";

/// N, for the string `0.N`.
pub fn minor_of(version: &Node) -> Option<u32> {
    version.as_str()?.strip_prefix("0.")?.parse().ok()
}

pub fn check(root: &Node, cx: &mut Context<'_>) {
    let server_type = &root["server"]["type"];
    if let Some(written) = server_type.as_str().filter(|written| !SERVER_TYPES.contains(&written.text)) {
        cx.report(&UNKNOWN_SERVER_TYPE, written, format!("{} has no server type `{written}`", tools::MCPB))
            .help(format!("use {}", any_of(SERVER_TYPES)))
            .respell(written, SERVER_TYPES);
    }

    let Some(format) = named_format(root, cx) else { return };
    for (key, added_in) in ADDED_KEYS.into_iter().filter(|(key, _)| root.has(key)) {
        require(added_in, format, &format!("`{key}`"), root.key_span(key), cx);
    }
    if server_type.is("uv") {
        require(FORMAT_WITH_UV, format, "a `uv` server", server_type.span, cx);
    }
}

/// `None` if the manifest names no known format, which is reported.
fn named_format<'n>(root: &'n Node, cx: &mut Context<'_>) -> Option<Str<'n>> {
    // The table has reported `mcpb_version` as the wrong name for this key.
    if !["manifest_version", "dxt_version", "mcpb_version"].iter().any(|key| root.has(key)) {
        cx.report(&MISSING_KEY, Span::FILE, "the required key `manifest_version` is missing")
            .subject("manifest_version")
            .help("add `\"manifest_version\": \"0.3\"`");
    }
    let (current, legacy) = (known(&root["manifest_version"], cx), known(&root["dxt_version"], cx));
    if let (Some(current), Some(legacy)) = (current, legacy)
        && current.text != legacy.text
    {
        cx.report(
            &MISMATCHED_FORMAT,
            legacy,
            format!("`dxt_version` is `{legacy}`, but `manifest_version` is `{current}`"),
        )
        .help("delete `dxt_version`");
    }
    current.or(legacy)
}

fn known<'n>(version: &'n Node, cx: &mut Context<'_>) -> Option<Str<'n>> {
    let written = version.as_str()?;
    if VERSIONS.contains(&written.text) {
        return Some(written);
    }
    let mut help = format!("use {}", any_of(VERSIONS));
    if minor_of(version).is_some_and(|minor| minor > 0) {
        help += ", unless this format is newer than manifest-lint";
    }
    cx.report(&UNKNOWN_FORMAT, written, format!("{} has no manifest format `{written}`", tools::MCPB)).help(help);
    None
}

fn require(needed: &str, format: Str<'_>, what: &str, at: Span, cx: &mut Context<'_>) {
    let rank = |version: &str| VERSIONS.iter().position(|known| *known == version);
    if rank(&format) < rank(needed) {
        cx.report(&MISMATCHED_FORMAT, at, format!("{what} needs format {needed}, and this manifest has {format}"))
            .related(format, "the format")
            .help(format!("set `manifest_version` to `{needed}`"));
    }
}
