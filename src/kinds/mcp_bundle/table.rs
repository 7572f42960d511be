//! The fields of `manifest.json` in the newest format. `format` knows which of them came later.

use super::{format, icon};
use crate::check::Context;
use crate::check::versions::note_unless_semver;
use crate::finding::{Basis, rule};
use crate::shape::*;
use crate::tree::Str;

rule! {
    /// `mcpb validate` wants an absolute URL, with any scheme. An e-mail address needs `mailto:`.
    INVALID_URL = "mcpb/invalid-url", Refused, "A link is not an absolute URL",
    bad: r#"
        -- manifest.json (excerpt) --
        {"support": "help@example.com"}"#,
    good: r#"
        -- manifest.json (excerpt) --
        {"support": "mailto:help@example.com"}"#;
}

pub static MANIFEST: Table = Table {
    tool: "mcpb",
    root: closed(BUNDLE),
    basis: Basis::Refused,
    null: Null::Value,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

const BUNDLE: &[Field] = &[
    optional("$schema", STRING, "The URL of a JSON Schema, for editors."),
    optional("manifest_version", suggesting(&format::VERSIONS), "The version of the manifest format."),
    optional("dxt_version", suggesting(&format::VERSIONS), "The earlier name of `manifest_version`."),
    renamed("mcpb_version", "manifest_version"),
    required("name", STRING, "The bundle's name, for programs."),
    optional("display_name", STRING, "The name that users see."),
    required("version", STRING.with_string_rule(note_unless_semver), "The bundle's semantic version."),
    required("description", STRING, "What the server does, in a sentence."),
    optional("long_description", STRING, "A longer description, in Markdown."),
    required("author", closed(AUTHOR), "Who made the bundle."),
    optional("repository", closed(REPOSITORY), "Where the source code is."),
    optional("homepage", URL, "The bundle's home page."),
    optional("documentation", URL, "Where its manual is."),
    optional("support", URL, "Where users get help."),
    optional("icon", STRING.with_string_rule(icon::check), "The path of a PNG file in the bundle."),
    optional("icons", list(&closed(ICON)), "Icons for each size and theme. It needs format 0.3."),
    optional("screenshots", STRINGS, "The paths of screenshots."),
    optional("localization", closed(LOCALIZATION), "Where the translations are. It needs format 0.3."),
    required("server", closed(SERVER), "How the server is started."),
    optional("tools", list(&closed(TOOL)), "The tools that the server offers."),
    optional("tools_generated", BOOL, "Whether it offers more tools while it runs."),
    optional("prompts", list(&closed(PROMPT)), "The prompts that the server offers."),
    optional("prompts_generated", BOOL, "Whether it offers more prompts while it runs."),
    optional("keywords", STRINGS, "Words to search by."),
    optional("license", STRING, "The bundle's license."),
    optional("privacy_policies", list(&URL), "The policies of services that get user data. It needs format 0.2."),
    optional("compatibility", closed(COMPATIBILITY), "What the server needs to run."),
    optional("user_config", map(&closed(OPTION)), "The settings that users are asked for."),
    optional("_meta", map(&map(&ANY)), "An object for each client, by its reverse DNS name. It needs format 0.3."),
];

const URL: Shape = STRING.with_string_rule(check_url);

const EMAIL: Shape = STRING.matching(
    r"^([A-Za-z0-9_'+-]+\.)*[A-Za-z0-9_'+-]*[A-Za-z0-9_+-]@([A-Za-z0-9][A-Za-z0-9-]*\.)+[A-Za-z]{2,}$",
    "an e-mail address",
);

const AUTHOR: &[Field] = &[
    required("name", STRING, "The author's name."),
    optional("email", EMAIL, "The author's e-mail address."),
    optional("url", URL, "The author's home page."),
];

const REPOSITORY: &[Field] = &[
    required("type", STRING, "The version control system, such as `git`."),
    required("url", URL, "The repository's URL."),
];

const ICON: &[Field] = &[
    required("src", STRING, "The image's path or URL."),
    required("size", STRING.matching(r"^[0-9]+x[0-9]+$", "a size such as `16x16`"), "The image's size, as in `16x16`."),
    optional("theme", STRING.non_empty(), "The theme that it is made for, such as `dark`."),
];

const LOCALIZATION: &[Field] = &[
    required(
        "resources",
        STRING.matching(r"\$\{[Ll][Oo][Cc][Aa][Ll][Ee]\}", "a path with `${locale}` in it"),
        "The path of each translation, with `${locale}` in it.",
    ),
    required(
        "default_locale",
        STRING.matching(r"^[A-Za-z0-9]{2,8}(-[A-Za-z0-9]{1,8})*$", "a language tag such as `en-US`"),
        "The language of the manifest itself.",
    ),
];

const SERVER: &[Field] = &[
    required("type", suggesting(&format::SERVER_TYPES), "The runtime: `node`, `python`, `binary` or `uv`."),
    required("entry_point", STRING, "The path of the server's main file."),
    required("mcp_config", closed(LAUNCH).extends(&[OVERRIDE]), "The command that starts the server."),
];

const LAUNCH: &[Field] = &[
    required("command", STRING, "The program to start."),
    optional("platform_overrides", map(&closed(OVERRIDE)), "What differs on `darwin`, `win32` or `linux`."),
];

const OVERRIDE: &[Field] = &[
    optional("command", STRING, "The program to start."),
    optional("args", STRINGS, "Its arguments, in which `${__dirname}` is the bundle's folder."),
    optional("env", map(&STRING), "Its environment variables."),
];

const TOOL: &[Field] =
    &[required("name", STRING, "The tool's name."), optional("description", STRING, "What the tool does.")];

const PROMPT: &[Field] = &[
    required("name", STRING, "The prompt's name."),
    required("text", STRING, "The prompt itself."),
    optional("description", STRING, "What the prompt is for."),
    optional("arguments", STRINGS, "The names of its arguments."),
];

pub const PLATFORMS: [&str; 3] = ["darwin", "win32", "linux"];

const COMPATIBILITY: &[Field] = &[
    optional("claude_desktop", STRING, "The range of Claude Desktop versions."),
    optional("platforms", list(&one_of(&PLATFORMS)), "The operating systems that it runs on."),
    optional("runtimes", closed(RUNTIMES), "The range of versions of each runtime."),
];

const RUNTIMES: &[Field] = &[
    optional("python", STRING, "The range of Python versions."),
    optional("node", STRING, "The range of Node.js versions."),
];

const OPTION: &[Field] = &[
    required("type", one_of(&["string", "number", "boolean", "directory", "file"]), "The type of the value."),
    required("title", STRING, "The label of the field."),
    required("description", STRING, "What the user should enter."),
    optional("required", BOOL, "Whether the server needs a value."),
    optional("default", either(&[STRING, NUMBER, BOOL, STRINGS]), "The value unless the user gives one."),
    optional("multiple", BOOL, "Whether the user can choose several files or folders."),
    optional("sensitive", BOOL, "Whether the value is kept secret."),
    optional("min", NUMBER, "The minimum value."),
    optional("max", NUMBER, "The maximum value."),
];

fn check_url(written: Str<'_>, cx: &mut Context<'_>) {
    if url::Url::parse(&written).is_ok() {
        return;
    }
    let (message, help) = match written.text {
        "" => ("an empty string is not a URL".to_owned(), "write one, or delete the key"),
        _ => (format!("`{written}` is not an absolute URL"), "start it with a scheme, such as `https://` or `mailto:`"),
    };
    cx.report(&INVALID_URL, written, message).help(help);
}
