//! The `mcp` and `lsp` lists.

use std::collections::HashMap;

use super::grammar::{consists_of, no_climbing};
use super::{BLOCKS, targets};
use crate::check::{Context, declare};
use crate::files::Span;
use crate::finding::Basis::{Refused, Spec, Suspect};
use crate::finding::{any_of, rule};
use crate::package::Dependency;
use crate::parts::servers::ServerReader;
use crate::shape::*;
use crate::tree::{Entry, Node, Str};

rule! {
    /// A name has up to 128 letters, digits and `._@/:=-`, and starts with a letter, a digit, `@` or `_`. A URL
    /// starts with `https://` or `http://`, so a variable cannot replace the whole URL. A header cannot contain a
    /// line break. The URL of a `registry` cannot have a query or fragment.
    INVALID_SERVER = "apm/invalid-server", Refused, "A server's name, URL or header is not valid",
    bad: "
        dependencies:
          mcp: [team notes]",
    good: "
        dependencies:
          mcp: [io.github.acme/notes]";

    /// APM keeps the first server of each name and silently drops the others.
    DUPLICATE_SERVER = "apm/duplicate-server", Suspect, "Two different MCP servers have the same name",
    bad: "
        dependencies:
          mcp:
            - {name: notes, registry: false, transport: stdio, command: notes}
            - {name: notes, registry: false, transport: stdio, command: notes-next}",
    good: "
        dependencies:
          mcp:
            - {name: notes, registry: false, transport: stdio, command: notes}
            - {name: notes-next, registry: false, transport: stdio, command: notes-next}";

    /// APM does not split `command` at spaces: it is only the program, and the arguments go in `args`. A path that
    /// contains spaces is accepted if `args` is present, even if it is empty.
    SHELL_LINE_AS_COMMAND = "apm/shell-line-as-command", Refused, "An MCP `command` includes its arguments",
    bad: "
        dependencies:
          mcp:
            - {name: notes, registry: false, transport: stdio, command: notes --stdio}",
    good: "
        dependencies:
          mcp:
            - {name: notes, registry: false, transport: stdio, command: notes, args: [--stdio]}";

    /// Only `registry: false` makes a server self-defined. Without it APM looks the name up in a
    /// registry and runs whatever it finds there.
    UNUSED_SERVER_DEFINITION = "apm/unused-server-definition", Suspect, "An MCP `command` or `url` is never used",
    bad: "
        dependencies:
          mcp:
            - {name: notes, transport: stdio, command: notes}",
    good: "
        dependencies:
          mcp:
            - {name: notes, registry: false, transport: stdio, command: notes}";

    /// APM warns, and copies the key into the settings of every target. Keys that could override a
    /// field of its own are dropped. Put keys that a target needs under `extra`.
    UNKNOWN_SERVER_KEY = "apm/unknown-server-key", Suspect, "An MCP server has a key that APM does not know",
    bad: "
        dependencies:
          mcp:
            - {name: io.github.acme/notes, timeout: 30}",
    good: "
        dependencies:
          mcp:
            - {name: io.github.acme/notes, extra: {timeout: 30}}";

    /// `${VAR}` and `${env:VAR}` work for every target. `${input:id}` works only in VS Code, and `<VAR>` works
    /// everywhere except VS Code.
    UNPORTABLE_VARIABLE = "apm/unportable-variable", Advice, "A variable reference works for some targets only",
    bad: "
        dependencies:
          mcp:
            - {name: io.github.acme/notes, env: {REGION: <REGION>}}",
    good: "
        dependencies:
          mcp:
            - {name: io.github.acme/notes, env: {REGION: '${REGION}'}}";
}

/// [`check_url`] declares an address, if APM takes it.
const READER: ServerReader = ServerReader { url_keys: &[], ..ServerReader::PLAIN };

const TRANSPORTS: &[&str] = &["stdio", "sse", "http", "streamable-http"];
/// Other tools' names for fields that APM has.
const DROPPED: [&str; 5] = ["bearer_token_env_var", "env_http_headers", "environment", "http_headers", "id"];

const NAME: Shape = STRING.with_string_rule(check_name);
const TRANSPORT: Shape = suggesting(TRANSPORTS).with_basis(Spec);
const PATH: Shape = STRING.with_string_rule(no_climbing);
const VALUES: Shape = map(&STRING.with_string_rule(check_variables).with_basis(Spec));

const IN_REGISTRY: Shape = NAME.with_string_rule(|name, cx| needs_from_registry(name, None, cx));

pub const MCP: Shape =
    either(&[IN_REGISTRY, open(Mention::Never, MCP_FIELDS).with_rule(check_mcp).with_basis(Refused)]);

const MCP_FIELDS: &[Field] = &[
    required("name", NAME, "The server's name in the registry, or your own for a self-defined one."),
    optional(
        "registry",
        either(&[BOOL, STRING.with_string_rule(check_registry)]).with_basis(Spec),
        "`false` for a self-defined server, or the URL of another registry.",
    )
    .grants(),
    optional("transport", TRANSPORT, "How the server is reached."),
    optional("type", TRANSPORT, "Another name for `transport`."),
    optional("command", PATH, "The program of a stdio server, without its arguments."),
    optional(
        "args",
        either(&[list(&ANY), map(&ANY)]).with_basis(Spec),
        "The program's arguments, or values for those of a registry server.",
    ),
    optional("cwd", PATH, "The folder to start the program in."),
    optional("env", VALUES.with_basis(Spec), "Environment variables; `${VAR}` takes one from the user's."),
    optional("url", STRING.with_string_rule(check_url), "The address of a remote server."),
    optional("headers", VALUES.or_any_type().with_rule(check_headers), "HTTP headers for a remote server."),
    optional("tools", STRINGS.with_basis(Spec), "Offer only these tools."),
    optional(
        "package",
        one_of(&["npm", "pypi", "oci"]).with_basis(Spec),
        "Which of a registry server's packages to use.",
    ),
    optional("version", STRING.with_basis(Spec), "The version of a registry server."),
    optional("enabled", ANY, "Whether the server starts switched on."),
    optional("extra", ANY, "Keys to copy as they are into every target's settings."),
    optional("resolved_by", ANY, "The package that brought the server; APM writes this."),
];

const LANGUAGES: Shape = map(&STRING).non_empty().with_rule(check_string_keys);
const MILLISECONDS: Shape = INTEGER.with_basis(Spec);

pub const LSP: Shape = either(&[
    NAME,
    open(
        Mention::Note,
        &[
            required("name", NAME, "The server's name."),
            required("command", PATH.non_empty(), "The program to start."),
            optional("extensionToLanguage", LANGUAGES, "File extensions, with their dot, to language ids. Required."),
            optional("args", STRINGS.with_basis(Spec), "The program's arguments."),
            optional("transport", one_of(&["stdio", "socket"]), "How the server is reached; stdio by default."),
            optional("env", map(&STRING).with_basis(Spec), "Environment variables."),
            optional("initializationOptions", ANY, "Sent to the server when it starts."),
            optional("settings", ANY, "Sent to the server as its configuration."),
            optional("workspaceFolder", PATH, "The folder that the server works in."),
            optional("startupTimeout", MILLISECONDS, "Milliseconds to wait for it to start."),
            optional("shutdownTimeout", MILLISECONDS, "Milliseconds to wait for it to stop."),
            optional("restartOnCrash", BOOL.with_basis(Spec), "Whether to start it again after a crash."),
            optional("maxRestarts", INTEGER.with_basis(Spec), "How often to start it again."),
            optional("extension_to_language", LANGUAGES, "Another name for `extensionToLanguage`."),
            optional("initialization_options", ANY, "Another name for `initializationOptions`."),
            optional("workspace_folder", PATH, "Another name for `workspaceFolder`."),
            optional("startup_timeout", MILLISECONDS, "Another name for `startupTimeout`."),
            optional("shutdown_timeout", MILLISECONDS, "Another name for `shutdownTimeout`."),
            optional("restart_on_crash", BOOL.with_basis(Spec), "Another name for `restartOnCrash`."),
            optional("max_restarts", INTEGER.with_basis(Spec), "Another name for `maxRestarts`."),
        ],
    )
    .with_rule(check_lsp)
    .with_basis(Refused),
]);

/// The fields of an MCP server as the lockfile records them.
pub fn recorded_form(server: &Node) -> Vec<(&str, &Node)> {
    let own =
        server.entries().filter(|entry| !entry.value.is_null() || entry.name().text == "enabled").filter_map(|entry| {
            match entry.name().text {
                "type" if server["transport"].is_falsy() => Some(("transport", &entry.value)),
                "type" | "extra" | "resolved_by" => None,
                name => (!DROPPED.contains(&name) && (is_reserved(name) || !server["extra"].has(name)))
                    .then_some((name, &entry.value)),
            }
        });
    let extra =
        server["extra"].entries().map(|entry| (entry.name().text, &entry.value)).filter(|(name, _)| !is_reserved(name));
    own.chain(extra).collect()
}

/// The name of an MCP server in either form.
pub fn name_of(server: &Node) -> Option<Str<'_>> {
    server.as_str().or_else(|| server["name"].as_str())
}

pub fn check_duplicates(root: &Node, cx: &mut Context<'_>) {
    let mut first_named: HashMap<&str, &Node> = HashMap::new();
    for server in BLOCKS.iter().flat_map(|block| root[*block]["mcp"].items()) {
        let Some(name) = name_of(server) else { continue };
        let first = *first_named.entry(name.text).or_insert(server);
        // A bare name, or a copy of the first, says nothing that could be lost.
        if server.keys().any(|key| key != "name") && first != server {
            cx.report(&DUPLICATE_SERVER, name, format!("APM drops this second server named `{name}`"))
                .related(first, "APM keeps this one")
                .help("give it another name, or delete one of the two");
        }
    }
}

fn server_name(server: &Node) -> &str {
    name_of(server).map_or("with no name", |name| name.text)
}

fn needs_from_registry(name: Str<'_>, version: Option<Str<'_>>, cx: &mut Context<'_>) {
    declare::needs(Dependency::other(&name, version.map(|version| version.text)), name, cx);
}

fn is_reserved(key: &str) -> bool {
    DROPPED.contains(&key) || MCP_FIELDS.iter().any(|field| field.name == key)
}

fn check_name(name: Str<'_>, cx: &mut Context<'_>) {
    // Python's `$` also matches before a final line break.
    let line = name.strip_suffix('\n').unwrap_or(&name);
    let is_valid = consists_of(line, "._@/:=-")
        && line.len() <= 128
        && !line.starts_with(['.', '/', ':', '=', '-'])
        && !line.split('/').any(|segment| segment == "..");
    if !is_valid {
        cx.report(&INVALID_SERVER, name, format!("`{name}` is not a server name"))
            .help("use up to 128 letters, digits and `._@/:=-`, starting with a letter, a digit, `@` or `_`");
    } else if line != name.text {
        cx.report(&INVALID_SERVER, name, format!("the name `{line}` ends in a line break, which APM keeps"))
            .basis(Suspect)
            .help("write it without `|` or `>`");
    }
}

fn check_url(url: Str<'_>, cx: &mut Context<'_>) {
    if url
        .trim_start()
        .split_once(':')
        .is_some_and(|(scheme, _)| matches!(scheme.to_lowercase().as_str(), "http" | "https"))
    {
        declare::endpoint(url, cx);
    } else {
        cx.report(&INVALID_SERVER, url, "a server's URL must start with `https://` or `http://`")
            .help("you can use a variable for the rest of the URL, but not for the scheme");
    }
}

fn check_registry(url: Str<'_>, cx: &mut Context<'_>) {
    let address =
        url.trim().split_once("://").filter(|(scheme, _)| matches!(scheme.to_lowercase().as_str(), "http" | "https"));
    if address.is_some_and(|(_, rest)| !rest.is_empty() && !rest.starts_with('/') && !rest.contains(['?', '#'])) {
        return declare::endpoint(url, cx);
    }
    let help = match url.text {
        "false" | "true" => "write it without quotes",
        _ => "write `https://host/path`, with no query or fragment, or `false` for a self-defined server",
    };
    if !url.trim().is_empty() {
        cx.report(&INVALID_SERVER, url, format!("`{url}` is not the URL of a registry")).help(help);
    }
}

fn check_headers(headers: &Node, cx: &mut Context<'_>) {
    if !headers.is_map() && !headers.is_falsy() {
        cx.report(&WRONG_TYPE, headers, format!("`headers` must be a mapping, not {}", headers.type_name()))
            .help("write each as `Name: value`");
    }
    for text in headers
        .entries()
        .flat_map(|entry| entry.value.as_str().into_iter().chain([entry.name()]))
        .filter(|text| text.contains(['\r', '\n']))
    {
        cx.report(&INVALID_SERVER, text, "a header cannot contain a line break")
            .help("`|` and `>` add a line break to the value; use `>-`, or write it on one line");
    }
}

fn check_variables(value: Str<'_>, cx: &mut Context<'_>) {
    let is_name = |name: &&str| {
        consists_of(name, "_") && name.starts_with(char::is_uppercase) && !name.contains(char::is_lowercase)
    };
    if let Some(name) = value.split('<').skip(1).filter_map(|rest| Some(rest.split_once('>')?.0)).find(is_name) {
        cx.report(&UNPORTABLE_VARIABLE, value, format!("VS Code does not fill in `<{name}>`"))
            .help(format!("write `${{{name}}}`"));
    } else if value.contains("${input:") && targets::declared(&cx.document.root) != ["vscode"] {
        cx.report(&UNPORTABLE_VARIABLE, value, "`${input:…}` works only in VS Code")
            .help("for other targets, use `${VAR}`");
    }
}

fn check_mcp(server: &Node, cx: &mut Context<'_>) {
    let is_self_defined = server["registry"].as_bool() == Some(false);
    let transport = if server["transport"].is_falsy() { &server["type"] } else { &server["transport"] };
    let known = transport.as_str().filter(|name| TRANSPORTS.contains(&name.text));
    if let Some(name) = transport.as_str().filter(|name| known.is_none() && !name.is_empty()) {
        let finding = cx
            .report(&UNKNOWN_VALUE, name, format!("`{name}` is not an MCP transport"))
            .basis(if is_self_defined { Refused } else { Spec })
            .help(format!("use {}", any_of(TRANSPORTS.iter().copied())))
            .respell(name, TRANSPORTS.iter().copied());
        if name.eq_ignore_ascii_case("https") {
            finding.help("the transport is called `http`; an `https://` URL still makes it use TLS");
        }
    } else if is_self_defined && known.is_none() {
        cx.report(&MISSING_KEY, server, "a server with `registry: false` needs a `transport`")
            .subject("transport")
            .help(format!("use {}", any_of(TRANSPORTS.iter().copied())));
    }

    if let Some(transport) = known.filter(|_| is_self_defined) {
        let needed = if transport.text == "stdio" { "command" } else { "url" };
        if server[needed].is_falsy() {
            cx.report(
                &MISSING_KEY,
                server,
                format!("a `{transport}` server with `registry: false` needs a `{needed}`"),
            )
            .subject(needed);
        } else if let Some(command) = server["command"]
            .as_str()
            .filter(|command| needed == "command" && command.contains(char::is_whitespace) && server["args"].is_null())
        {
            report_shell_line(server, command, cx);
        }
    }
    if is_self_defined && server["args"].is_map() && !server["args"].is_falsy() {
        cx.report(
            &WRONG_TYPE,
            server.key_span("args"),
            "APM passes only the keys of these `args` and drops the values",
        )
        .basis(Suspect)
        .help("write a list; a mapping is for servers from a registry");
    }
    if let Some(key) = ["command", "url"].into_iter().find(|key| !is_self_defined && !server[*key].is_falsy()) {
        cx.report(
            &UNUSED_SERVER_DEFINITION,
            server.key_span(key),
            format!("APM looks this server up in a registry and does not use its `{key}`"),
        )
        .help("add `registry: false`, without quotes");
    }
    READER.check(server_name(server), server, cx);
    if let Some(name) = name_of(server).filter(|_| !is_self_defined) {
        needs_from_registry(name, server["version"].as_text(), cx);
    }
    check_other_keys(server, cx);
}

fn report_shell_line(server: &Node, command: Str<'_>, cx: &mut Context<'_>) {
    let source = cx.source.clone();
    let finding =
        cx.report(&SHELL_LINE_AS_COMMAND, command, "`command` must be one program; APM does not split it at spaces");
    finding.help("put the arguments in `args`; if the path itself has spaces, add `args: []`");

    let words: Vec<&str> = command.split_whitespace().collect();
    let Some((program, args)) = words.split_first() else { return };
    let needs_shell =
        command.contains(['"', '\'', '\\', '|', '&', ';', '<', '>', '(', '`', '*', '~', '#']) || program.contains('=');
    let may_be_one_path = program.contains('/') && args.first().is_some_and(|next| !next.starts_with('-'));
    if needs_shell || may_be_one_path || args.is_empty() || server.has("args") || command.editable().is_none() {
        return;
    }
    let list = format!("args: [{}]", args.iter().map(|arg| format!("\"{arg}\"")).collect::<Vec<_>>().join(", "));
    finding.rewrite(command, *program);
    if source.slice(server).starts_with('{') {
        finding.edit(Span::at(command.span.end, 0), format!(", {list}"));
    } else {
        let indentation = " ".repeat(source.position(server.key_span("command").start).column - 1);
        finding.edit(
            Span::at(source.line_at(command.span.end).end, 0),
            format!("{}{indentation}{list}", source.newline()),
        );
    }
}

fn check_other_keys(server: &Node, cx: &mut Context<'_>) {
    let unused = MCP_FIELDS.iter().filter(|field| !server.has(field.name));
    for key in server.entries().map(Entry::name).filter(|key| MCP_FIELDS.iter().all(|field| field.name != key.text)) {
        match key.text {
            "environment" => {
                cx.report(&UNKNOWN_SERVER_KEY, key, "APM drops the key `environment`").help("did you mean `env`?")
            }
            "http_headers" => {
                cx.report(&UNKNOWN_SERVER_KEY, key, "APM drops the key `http_headers`").help("did you mean `headers`?")
            }
            _ if DROPPED.contains(&key.text) => {
                cx.report(&UNKNOWN_SERVER_KEY, key, format!("APM drops the key `{key}`"))
            }
            _ => cx
                .report(
                    &UNKNOWN_SERVER_KEY,
                    key,
                    format!("APM does not know the key `{key}`, and copies it to every target"),
                )
                .help("if that is intended, put it under `extra`")
                .respell(key, unused.clone().filter(|field| !field.grants).map(|field| field.name))
                .suggest(&key, unused.clone().map(|field| field.name)),
        };
    }
    for key in server["extra"].entries().map(Entry::name).filter(|key| is_reserved(key)) {
        cx.report(&UNKNOWN_SERVER_KEY, key, format!("APM drops `{key}` from `extra`"))
            .help("`extra` cannot override a field that APM has");
    }
}

fn check_lsp(server: &Node, cx: &mut Context<'_>) {
    if server["extensionToLanguage"].is_null() && server["extension_to_language"].is_null() {
        cx.report(&MISSING_KEY, server, "this language server lacks the required key `extensionToLanguage`")
            .help("map its file extensions to language ids, as in `.py: python`");
    }
    READER.check_language_server(server_name(server), server, cx);
}

fn check_string_keys(languages: &Node, cx: &mut Context<'_>) {
    for entry in languages.entries().filter(|entry| entry.key.as_str().is_none()) {
        cx.report(&WRONG_TYPE, &entry.key, format!("this key must be a string, not {}", entry.key.type_name()))
            .help("put it in quotes");
    }
}
