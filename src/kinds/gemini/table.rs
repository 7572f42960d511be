//! The fields of `gemini-extension.json`. Gemini CLI has no schema, so a wrong type is an error only
//! where its code trips over it.

use crate::check::Context;
use crate::check::paths::ESCAPES;
use crate::check::versions::{NOT_SEMANTIC, is_semver_with_any_v};
use crate::files::is_absolute;
use crate::finding::{Basis, rule};
use crate::shape::*;
use crate::tree::{Node, Str, Value};

rule! {
    /// The name becomes the folder that the extension is installed in, so it has only letters, digits
    /// and hyphens. An npm scope or an underscore is refused.
    INVALID_NAME = "gemini/invalid-name", Refused, "An extension's name has a character that Gemini CLI refuses",
    bad: r#"
        -- gemini-extension.json (excerpt) --
        {"name": "@acme/notes"}"#,
    good: r#"
        -- gemini-extension.json (excerpt) --
        {"name": "acme-notes"}"#;
}

pub static MANIFEST: Table = Table {
    tool: "Gemini CLI",
    root: open(Mention::Typos, EXTENSION),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

const EXTENSION: &[Field] = &[
    required("name", NAME, "The extension's name, of letters, digits and hyphens."),
    required("version", VERSION, "The extension's semantic version."),
    optional("description", STRING.with_basis(Basis::Advice), "What the gallery says of the extension."),
    optional(
        "contextFileName",
        CONTEXT_FILES,
        "The files that are added to the model's context. The default is `GEMINI.md`.",
    ),
    optional("mcpServers", SERVERS, "The MCP servers, by name."),
    optional("settings", SETTINGS, "The values that users are asked for when they install the extension."),
    optional("excludeTools", EXCLUDED_TOOLS, "The tools, or the commands of a tool, that the model may not use."),
    optional("plan", open(Mention::Typos, PLAN).with_basis(Basis::Suspect), "Settings for planning."),
    optional("themes", ANY, "A list of color themes."),
    optional("migratedTo", ANY, "The URL of the repository that the extension has moved to."),
    renamed("contextFiles", "contextFileName"),
    renamed("contextFile", "contextFileName"),
    moved("hooks", "hooks are read only from `hooks/hooks.json`"),
];

const NAME: Shape = STRING.matching("^[a-zA-Z0-9-]+$", "letters, digits and hyphens").reported_as(&INVALID_NAME);

const VERSION: Shape = STRING.non_empty().with_string_rule(check_version).on_wrong_type(report_version_type);

const CONTEXT_FILES: Shape = either(&[STRING, list(&NON_BLANK)]).on_wrong_type(report_unless_falsy);

const SERVERS: Shape =
    map(&open(Mention::Note, SERVER).with_value_basis(Basis::Suspect)).on_wrong_type(report_unless_falsy);

const SERVER: &[Field] = &[
    optional("command", STRING, "The program that starts a local server."),
    optional("args", ARGUMENTS, "Its arguments, in which `${extensionPath}` is the extension's folder."),
    optional("env", map(&STRING), "Its environment variables."),
    optional("cwd", STRING, "The folder that it starts in."),
    optional("url", STRING, "The address of a remote server."),
    optional("httpUrl", STRING, "Deprecated: use `url` with the type `http`."),
    optional("headers", map(&STRING), "The HTTP headers to send."),
    optional("tcp", either(&[STRING, NUMBER]), "The address of a WebSocket server."),
    optional("type", suggesting(&["http", "sse", "stdio"]), "The transport."),
    optional("timeout", NUMBER, "How long to wait for an answer, in milliseconds."),
    optional("trust", ANY, "It has no effect in an extension.").unused(),
    optional("description", STRING, "What the server does."),
    optional("includeTools", STRINGS, "The only tools of the server to offer."),
    optional("excludeTools", STRINGS, "The tools of the server not to offer."),
    optional("oauth", ANY, "The settings for signing in with OAuth."),
    optional("authProviderType", STRING, "How to sign in, such as `google_credentials`."),
    optional("targetAudience", STRING, "The OAuth client id of a server behind Google's proxy."),
    optional("targetServiceAccount", STRING, "The Google service account to act as."),
];

const ARGUMENTS: Shape = STRINGS.with_type_basis(Basis::Refused).on_wrong_type(report_unless_falsy);

const SETTINGS: Shape =
    list(&open(Mention::Typos, SETTING)).with_value_basis(Basis::Suspect).on_wrong_type(report_unless_falsy);

const SETTING: &[Field] = &[
    optional("name", STRING, "What the user is asked for."),
    optional("description", STRING, "More about it."),
    required("envVar", STRING, "The environment variable that gets the answer."),
    optional("sensitive", BOOL, "Whether the answer is kept in the system's keychain."),
];

const EXCLUDED_TOOLS: Shape = STRINGS.with_value_basis(Basis::Suspect).on_wrong_type(report_unless_falsy);

const PLAN: &[Field] =
    &[optional("directory", STRING.with_string_rule(check_plan_folder), "The folder in the user's project for plans.")];

/// JavaScript's falsy values, for which an empty list or object is not one.
fn is_falsy(value: &Node) -> bool {
    value.is_falsy() && !matches!(value.value, Value::List(_) | Value::Map(_))
}

/// Gemini CLI skips a falsy value before it looks at the type.
fn report_unless_falsy(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let finding = fault.report(cx);
    if is_falsy(fault.value) {
        finding.basis(Basis::Suspect);
    }
}

/// A falsy version counts as missing. Any other value only draws a warning.
fn report_version_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    fault.report(cx).basis(if is_falsy(fault.value) { Basis::Refused } else { Basis::Suspect });
}

fn check_version(version: Str<'_>, cx: &mut Context<'_>) {
    if !is_semver_with_any_v(version.trim()) {
        cx.report(&NOT_SEMANTIC, version, format!("`{version}` is not a semantic version"))
            .basis(Basis::Suspect)
            .help("write three numbers, as in `1.4.0`; `gemini extensions validate` warns of anything else");
    }
}

fn check_plan_folder(path: Str<'_>, cx: &mut Context<'_>) {
    if is_absolute(&path) || path.contains("..") {
        cx.report(&ESCAPES, path, format!("Gemini CLI ignores `{path}`, because it is absolute or contains `..`"))
            .basis(Basis::Suspect)
            .help("write a relative path without `..`");
    }
}
