//! What the registry shows of a server: its schema, name, links and repository.

use super::{is_absent, text, value};
use crate::check::Context;
use crate::files::Span;
use crate::finding::{Basis, rule};
use crate::shape::{EMPTY_VALUE, MISSING_KEY};
use crate::tools;
use crate::tree::{Node, Str};

rule! {
    /// The registry takes only the schemas that it has released, by their dated URL. A date after
    /// the newest one that manifest-lint knows is a note, since it may have been released since.
    UNKNOWN_SCHEMA = "mcp/unknown-schema", Refused, "`$schema` is not a released schema of the registry",
    bad: r#"
        -- server.json (excerpt) --
        {"$schema": "https://static.modelcontextprotocol.io/schemas/draft/server.schema.json"}"#,
    good: r#"
        -- server.json (excerpt) --
        {"$schema": "https://static.modelcontextprotocol.io/schemas/2025-12-11/server.schema.json"}"#;

    /// The `mcp-publisher` of 2025 and early 2026 refuses any schema but the current one. The fields
    /// are read by the current schema whichever one the file names.
    OUTDATED_SCHEMA = "mcp/outdated-schema", Suspect, "`$schema` is an earlier schema of the registry",
    bad: r#"
        -- server.json (excerpt) --
        {"$schema": "https://static.modelcontextprotocol.io/schemas/2025-09-29/server.schema.json"}"#,
    good: r#"
        -- server.json (excerpt) --
        {"$schema": "https://static.modelcontextprotocol.io/schemas/2025-12-11/server.schema.json"}"#;

    /// A name is a namespace that you own, in reverse DNS form, then `/` and the server's own name.
    /// Both have letters, digits, `.` and `-`, and the second may also have `_`.
    pub INVALID_NAME = "mcp/invalid-name", Refused, "A server's name is not `namespace/name`",
    bad: r#"
        -- server.json (excerpt) --
        {"name": "weather"}"#,
    good: r#"
        -- server.json (excerpt) --
        {"name": "io.github.acme/weather"}"#;

    /// The website and the icons need absolute HTTPS URLs, and a remote server needs an address that
    /// other people can reach.
    pub INVALID_URL = "mcp/invalid-url", Refused, "A URL is not one that the registry accepts",
    bad: r#"
        -- server.json (excerpt) --
        {"websiteUrl": "http://example.com"}"#,
    good: r#"
        -- server.json (excerpt) --
        {"websiteUrl": "https://example.com"}"#;

    /// `url` is the home page of a repository on the service that `source` names. A folder inside it
    /// goes in `subfolder`. Other services and GitLab subgroups are only a warning, since the
    /// registry may have added them.
    INVALID_REPOSITORY = "mcp/invalid-repository", Refused, "`repository` does not name a GitHub or GitLab repository",
    bad: r#"
        -- server.json (excerpt) --
        {"repository": {"source": "github", "url": "https://github.com/acme/servers/tree/main/weather"}}"#,
    good: r#"
        -- server.json (excerpt) --
        {"repository": {"source": "github", "url": "https://github.com/acme/servers", "subfolder": "weather"}}"#;

    /// The registry keeps at most 4,096 bytes of a publisher's own data, counted as compact JSON.
    LARGE_METADATA = "mcp/large-metadata", Refused, "The publisher's data in `_meta` is too large",
    bad: r#"
        -- server.json --
        {"$schema": "https://static.modelcontextprotocol.io/schemas/2025-12-11/server.schema.json",
        "name": "com.example/weather", "description": "Forecasts.", "version": "1.0.0",
        "_meta": {"io.modelcontextprotocol.registry/publisher-provided": {"cities": [
        -- server.json (appended 500 times) --
        "Amsterdam",
        -- server.json (appended 1 times) --
        "Zagreb"]}}}"#,
    good: r#"
        -- server.json (excerpt) --
        {"_meta": {"io.modelcontextprotocol.registry/publisher-provided": {"cities": "https://example.com/cities"}}}"#;

    /// The registry accepts such a listing, but no client can install the server or connect to it.
    NOTHING_TO_INSTALL = "mcp/nothing-to-install", Advice, "A server has neither packages nor remotes",
    bad: r#"
        -- server.json (excerpt) --
        {"remotes": []}"#,
    good: r#"
        -- server.json (excerpt) --
        {"remotes": [{"type": "streamable-http", "url": "https://mcp.example.com/mcp"}]}"#;
}

pub const FORGES: [&str; 2] = ["github", "gitlab"];
const CURRENT_SCHEMA: &str = "2025-12-11";
const EARLIER_SCHEMAS: [&str; 5] = ["2025-07-09", "2025-09-16", "2025-09-29", "2025-10-11", "2025-10-17"];
const METADATA_LIMIT: usize = 4096;

pub fn check_schema(url: Str<'_>, cx: &mut Context<'_>) {
    let folder = url.text.split_once("/server.schema.json").map(|(folder, _)| folder);
    let date = folder.and_then(|folder| folder.rsplit_once("/schemas/")).map_or("", |(_, date)| date);
    if date == CURRENT_SCHEMA {
        return;
    }
    let current = format!("https://static.modelcontextprotocol.io/schemas/{CURRENT_SCHEMA}/server.schema.json");
    if EARLIER_SCHEMAS.contains(&date) {
        let message = format!("the schema of {date} is outdated, and some versions of `mcp-publisher` refuse it");
        cx.report(&OUTDATED_SCHEMA, url, message).help(format!("use `{current}`")).rewrite(url, current);
    } else if is_dated(date) && date > CURRENT_SCHEMA {
        let message = format!("the schema of {date} is newer than manifest-lint, which checks by {CURRENT_SCHEMA}");
        cx.report(&UNKNOWN_SCHEMA, url, message).basis(Basis::Advice);
    } else {
        cx.report(&UNKNOWN_SCHEMA, url, format!("`{url}` is not a released schema of {}", tools::MCP_REGISTRY))
            .help(format!("use `{current}`"));
    }
}

fn is_dated(name: &str) -> bool {
    name.split('-').map(str::len).eq([4, 2, 2]) && name.chars().all(|c| c.is_ascii_digit() || c == '-')
}

pub fn check_title(title: Str<'_>, cx: &mut Context<'_>) {
    if !title.is_empty() && title.trim().is_empty() {
        cx.report(&EMPTY_VALUE, title, "`title` has only whitespace").help("write a title, or delete the key");
    }
}

pub fn check_website(url: Str<'_>, cx: &mut Context<'_>) {
    if !url.is_empty() && !is_https(&url) {
        check_https(url, cx);
    } else if url.contains(|c: char| c.is_whitespace() || "\"'<>".contains(c)) {
        let message = format!("`{url}` has a quote, an angle bracket or whitespace, which the registry may refuse");
        cx.report(&INVALID_URL, url, message).basis(Basis::Suspect).help("percent-encode that character");
    }
}

pub fn check_https(url: Str<'_>, cx: &mut Context<'_>) {
    if !is_https(&url) {
        cx.report(&INVALID_URL, url, format!("`{url}` is not an HTTPS URL"))
            .help("write an absolute URL that starts with `https://`");
    }
}

fn is_https(url: &str) -> bool {
    url.split_once(':').is_some_and(|(scheme, _)| scheme.eq_ignore_ascii_case("https"))
}

pub fn check_repository(repository: &Node, cx: &mut Context<'_>) {
    let missing: Vec<&str> = ["url", "source"].into_iter().filter(|key| is_absent(repository, key)).collect();
    if let [_, _] = missing[..] {
        // `mcp-publisher init` used to write this, and only later versions of the registry refuse it.
        cx.report(
            &MISSING_KEY,
            repository,
            "`repository` has neither `url` nor `source`, which the registry may refuse",
        )
        .basis(Basis::Suspect)
        .help("add both, or delete `repository`");
    } else if let [key] = missing[..] {
        cx.report(&MISSING_KEY, repository, format!("`repository` lacks the required key `{key}`"))
            .help("write both `url` and `source`, which is `github` or `gitlab`");
    } else if let (Some(url), Some(source)) = (text(repository, "url"), text(repository, "source")) {
        check_repository_url(url, source, cx);
    }
}

fn check_repository_url(url: Str<'_>, source: Str<'_>, cx: &mut Context<'_>) {
    if !FORGES.contains(&source.text) {
        let is_wrong_case = FORGES.iter().any(|forge| forge.eq_ignore_ascii_case(&source));
        cx.report(&INVALID_REPOSITORY, source, format!("{} does not know the source `{source}`", tools::MCP_REGISTRY))
            .basis(if is_wrong_case { Basis::Refused } else { Basis::Suspect })
            .help("use `github` or `gitlab`, or delete `repository`")
            .respell(source, FORGES);
        return;
    }
    let basis = match segments_on(&format!("{source}.com"), &url).as_deref() {
        Some([_, _]) => return,
        Some(segments @ [_, _, _, ..]) if source.text == "gitlab" && !segments.contains(&"-") => Basis::Suspect,
        _ => Basis::Refused,
    };
    cx.report(&INVALID_REPOSITORY, url, format!("`{url}` is not of the form `https://{source}.com/OWNER/REPOSITORY`"))
        .basis(basis)
        .help("end the URL at the repository; a folder inside it goes in `subfolder`");
}

/// The segments of the URL's path, if it is on `host` and they are all plain names.
fn segments_on<'u>(host: &str, url: &'u str) -> Option<Vec<&'u str>> {
    let rest = url.strip_prefix("https://").or_else(|| url.strip_prefix("http://"))?;
    let path = rest.strip_prefix("www.").unwrap_or(rest).strip_prefix(host)?.strip_prefix('/')?;
    let segments: Vec<&str> = path.strip_suffix('/').unwrap_or(path).split('/').collect();
    segments.iter().all(|segment| is_plain_name(segment)).then_some(segments)
}

fn is_plain_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_.-".contains(c))
}

pub fn check_subfolder(path: Str<'_>, cx: &mut Context<'_>) {
    let is_clean = |path: &str| path.split('/').all(|segment| is_plain_name(segment) && !matches!(segment, "." | ".."));
    if path.is_empty() || is_clean(&path) {
        return;
    }
    let finding = cx.report(&INVALID_REPOSITORY, path, format!("`{path}` is not a plain relative path"));
    let bare = path.trim_start_matches("./").trim_matches('/');
    if is_clean(bare) {
        finding.help(format!("write `{bare}`")).rewrite(path, bare);
    } else {
        finding.help("use letters, digits, `_`, `.` and `-`, with no `.` or `..` segment; leave it out for the root");
    }
}

pub fn check_metadata_size(metadata: &Node, cx: &mut Context<'_>) {
    let Ok(data) = serde_json::from_str::<serde_json::Value>(cx.source.slice(metadata)) else { return };
    let size = data.to_string().len();
    if size > METADATA_LIMIT {
        cx.report(&LARGE_METADATA, metadata, format!("this data has {size} bytes, and the limit is {METADATA_LIMIT}"))
            .help("publish it elsewhere and give its URL here");
    }
}

pub fn check_is_installable(root: &Node, cx: &mut Context<'_>) {
    if value(root, "packages").is_falsy() && value(root, "remotes").is_falsy() {
        cx.report(&NOTHING_TO_INSTALL, Span::FILE, "this server has neither `packages` nor `remotes`")
            .help("add one of them, so that clients can use the server");
    }
}
