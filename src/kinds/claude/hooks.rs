//! Hooks, in a file or inline.

use super::events::{self, GROUPS, GUARDS, OTHERS};
use super::guards;
use super::values::{LAUNCHER, PLACEHOLDERS, REFUSES_PLUGIN, UNKNOWN_TYPE, fatal, table};
use crate::check::paths::{self, Want};
use crate::check::references::{Expansion, expansions};
use crate::check::{Context, declare};
use crate::files::{RepoPath, Span};
use crate::finding::{Basis, rule};
use crate::parts::hooks::{self, Hook, HookReader, RegexDialect};
use crate::parts::{json_file, launch};
use crate::shape::*;
use crate::tools;
use crate::tree::{Node, Str};

rule! {
    /// A shell splits an unquoted path at each space, so the hook fails for a user whose home folder
    /// or project has one. `claude plugin validate` warns of this in a hooks file. In a manifest it
    /// does not, and there it is a note.
    UNQUOTED_VARIABLE = "claude/unquoted-variable", Suspect, "A hook uses a folder's variable outside quotes",
    bad: r#"
        -- hooks/hooks.json --
        { "hooks": { "Stop": [{ "hooks": [{ "type": "command", "command": "ls ${CLAUDE_PLUGIN_ROOT}" }] }] } }"#,
    good: r#"
        -- hooks/hooks.json --
        { "hooks": { "Stop": [{ "hooks": [{ "type": "command", "command": "ls \"${CLAUDE_PLUGIN_ROOT}\"" }] }] } }"#;

    /// Claude Code does not paste a user's option into a line that a shell will parse, so the hook or
    /// monitor fails each time that it runs.
    OPTION_IN_SHELL = "claude/option-in-shell", Suspect, "A shell command holds `${user_config.KEY}`",
    bad: r#"{ "hooks": { "Stop": [{ "hooks": [{ "type": "command", "command": "sync ${user_config.vault}" }] }] } }"#,
    good: r#"{ "hooks": { "Stop": [{ "hooks": [{ "type": "command", "command": "sync \"$CLAUDE_PLUGIN_OPTION_VAULT\"" }] }] } }"#;

    /// A matcher is compared with the tool's name alone, and letter case counts. So neither `bash` nor
    /// the permission rule `Bash(git commit:*)` selects the tool `Bash`, and the hook never runs.
    UNMATCHED_TOOL = "claude/unmatched-tool", Suspect, "A matcher can never match the tool that it names",
    bad: r#"{ "hooks": { "PostToolUse": [{ "matcher": "edit", "hooks": [] }] } }"#,
    good: r#"{ "hooks": { "PostToolUse": [{ "matcher": "Edit", "hooks": [] }] } }"#;

    /// Some events have no conversation to ask a model in. Claude Code loads a `prompt` or `agent`
    /// hook there and never runs it. At start-up the same goes for `http`.
    UNSUPPORTED_HOOK = "claude/unsupported-hook", Suspect, "An event does not run this type of hook",
    bad: r#"{ "hooks": { "SessionStart": [{ "hooks": [{ "type": "prompt", "prompt": "Say hello." }] }] } }"#,
    good: r#"{ "hooks": { "SessionStart": [{ "hooks": [{ "type": "command", "command": "echo Say hello." }] }] } }"#;
}

pub const DEFAULT_FILE: &str = "hooks/hooks.json";

const READER: HookReader =
    HookReader { launcher: LAUNCHER, regex_dialect: Some(RegexDialect::JavaScript), ..HookReader::PLAIN };

const TOOL_EVENTS: [&str; 5] =
    ["PreToolUse", "PermissionRequest", "PermissionDenied", "PostToolUse", "PostToolUseFailure"];
const TOOLS: [&str; 9] = ["Bash", "Edit", "Write", "Read", "Glob", "Grep", "WebFetch", "WebSearch", "NotebookEdit"];

const GUARD_FIELDS: &[Field] = &events::fields(GUARDS, fatal(&GROUPS.on_wrong_type(report_guard_type)));
const OTHER_FIELDS: &[Field] =
    &events::fields(OTHERS, GROUPS.with_consequence(Basis::Suspect, "the plugin loads without this hook"));

pub const EVENTS: Shape = open(Mention::Warning, GUARD_FIELDS)
    .extends(&[OTHER_FIELDS])
    .on_unknown_key(guards::report_unknown_event)
    .with_rule(guards::check_events);

/// In a marketplace's entry, nothing is forgiven.
pub const STRICT_EVENTS: Shape =
    closed(&events::fields(GUARDS, GROUPS)).extends(&[&events::fields(OTHERS, GROUPS)]).on_unknown_key(refuse_event);

static FILE: Table = table(
    open(
        Mention::Typos,
        &[
            optional(
                "hooks",
                EVENTS.with_type_help("map each event's name to a list of groups"),
                "The hooks of each event.",
            ),
            optional("description", fatal(&STRING), "What the hooks are for."),
            optional("modules", fatal(&STRINGS), "Files of code, beside this one, that register hooks."),
        ],
    )
    .on_unknown_key(report_key_beside_hooks)
    .on_wrong_type(report_file_type),
);

const WRAPPER: &str = r#"Claude Code loads hooks only from `{ "hooks": { "EVENT": [ … ] } }`"#;

const LOADS_NO_HOOKS: &str = "the plugin loads with an error and without these hooks";

fn report_file_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    cx.with_consequence(Basis::Refused, LOADS_NO_HOOKS, |cx| {
        fault.report(cx).help(WRAPPER);
    });
}

fn report_guard_type(fault: &WrongType<'_>, cx: &mut Context<'_>) {
    let finding = fault.report(cx);
    if fault.value.is_null() {
        finding.basis(Basis::Suspect);
    }
}

fn refuse_event(key: &UnknownKey<'_>, cx: &mut Context<'_>) {
    let name = key.entry.name();
    cx.report(&UNKNOWN_TYPE, name, format!("{} has no hook event `{name}`", tools::CLAUDE))
        .suggest(&name, GUARDS.iter().chain(&OTHERS).map(|(event, _)| *event));
}

fn report_key_beside_hooks(key: &UnknownKey<'_>, cx: &mut Context<'_>) {
    if has_hooks(key.mapping) {
        guards::report_unknown_key(key, cx);
    }
}

fn has_hooks(file: &Node) -> bool {
    file.has("hooks") || !file["modules"].items().is_empty()
}

pub fn check_file(path: &RepoPath, named_at: Span, cx: &mut Context<'_>) {
    json_file::check(path, named_at, Basis::Refused, cx, |file, cx| {
        if !FILE.check(file, cx).is_sound {
            return;
        }
        if !has_hooks(file) {
            let at = file.entries().next().map_or(file.span, |first| first.key.span);
            cx.report(&MISSING_KEY, at, format!("this file has no key `hooks`; {LOADS_NO_HOOKS}"))
                .subject("hooks")
                .help(WRAPPER);
            return;
        }
        guards::check_beside_hooks(file, cx);
        for module in file["modules"].strings() {
            let require = |cx: &mut Context<'_>| paths::require(&path.folder(), module, Want::File, Basis::Refused, cx);
            if let Some(module) = cx.with_consequence(Basis::Refused, REFUSES_PLUGIN, require) {
                declare::loads(&module, cx);
            }
        }
        check_events(&file["hooks"], Basis::Suspect, cx);
    });
}

/// The hooks that are written in a manifest or an entry, whose table has checked their shape.
pub fn check_inline(events: &Node, cx: &mut Context<'_>) {
    check_events(events, Basis::Advice, cx);
}

fn check_events(events: &Node, unquoted: Basis, cx: &mut Context<'_>) {
    READER.check(events, cx);
    for group in TOOL_EVENTS.iter().flat_map(|event| events[*event].items()) {
        group["matcher"].as_str().into_iter().for_each(|matcher| check_tool_names(matcher, cx));
    }
    for hook in hooks::each(events).filter(|hook| events::is_event(&hook.event)) {
        check_supported(hook, cx);
        let is_shell_line = hook.handler["type"].is("command") && !hook.handler.has("args");
        if let Some(line) = hook.handler["command"].as_str().filter(|_| is_shell_line) {
            check_no_options(line, cx);
            if !hook.handler["shell"].is("powershell") {
                check_quoting(line, unquoted, cx);
            }
        }
    }
}

fn check_tool_names(matcher: Str<'_>, cx: &mut Context<'_>) {
    if let Some((tool, arguments)) = matcher.split_once('(')
        && TOOLS.contains(&tool)
        && arguments.contains([' ', ':', '/'])
        && READER.is_regex(&matcher)
    {
        cx.report(
            &UNMATCHED_TOOL,
            matcher,
            format!("a matcher sees only the tool's name, so `{matcher}` never matches"),
        )
        .help(format!("match `{tool}`, and put the permission rule in the hook's `if`"));
    }
    // Anything else makes it a regular expression.
    if !matcher.chars().all(|c| c.is_ascii_alphanumeric() || "_-,| ".contains(c)) {
        return;
    }
    let names = || matcher.text.split(['|', ',']).map(str::trim);
    for name in names() {
        // Both spellings are written where the file also serves another tool.
        let meant = TOOLS.iter().find(|tool| tool.eq_ignore_ascii_case(name));
        if let Some(tool) = meant.filter(|tool| !names().any(|other| other == **tool)) {
            let message = format!("`{name}` matches no tool, so the hook does not run for `{tool}`");
            cx.report(&UNMATCHED_TOOL, matcher.part(name), message).help(format!("write `{tool}`"));
        }
    }
}

fn check_supported(Hook { event, handler, .. }: Hook<'_>, cx: &mut Context<'_>) {
    let unsupported: &[&str] = match event.text {
        "SessionStart" | "Setup" => &["prompt", "agent", "http"],
        "Notification" | "SessionEnd" | "PreCompact" | "PostCompact" | "SubagentStart" => &["prompt", "agent"],
        _ => return,
    };
    if let Some(written) = handler["type"].as_str().filter(|written| unsupported.contains(&written.text)) {
        cx.report(&UNSUPPORTED_HOOK, written, format!("Claude Code does not run `{written}` hooks on `{event}`"))
            .help("use a `command` hook");
    }
}

pub fn check_no_options(line: Str<'_>, cx: &mut Context<'_>) {
    if let Some(key) = launch::options_in(line).next() {
        let message = format!("`${{user_config.{key}}}` is not allowed in a shell command, which fails when it runs");
        cx.report(&OPTION_IN_SHELL, key, message)
            .help(format!("a hook can take it in `args`, or read `$CLAUDE_PLUGIN_OPTION_{}`", key.to_uppercase()));
    }
}

fn check_quoting(line: Str<'_>, basis: Basis, cx: &mut Context<'_>) {
    let unquoted = unquoted_folders(&line);
    let Some(first) = unquoted.first() else { return };
    let variable = line.slice(first.whole.span.range());
    let message = format!("`{variable}` is not in quotes, so the hook fails where that path has a space");
    let finding = cx.report(&UNQUOTED_VARIABLE, variable, message).basis(basis);
    finding.help("put the path in double quotes, or pass it in `args`");
    // In a here-document, quotes would become part of the text.
    if !line.contains("<<") {
        finding.edit(line, serde_json::Value::from(with_quotes(&line, &unquoted)).to_string());
    }
}

/// The folder variables that are outside all quotes. Their spans are offsets in `line`.
fn unquoted_folders(line: &str) -> Vec<Expansion<'_>> {
    let mut open_quote = None;
    let mut unquoted_dollars = Vec::new();
    let mut bytes = line.bytes().enumerate();
    while let Some((offset, byte)) = bytes.next() {
        match (byte, open_quote) {
            (b'\\', None | Some(b'"')) => drop(bytes.next()),
            (b'"' | b'\'', None) => open_quote = Some(byte),
            (_, Some(quote)) if quote == byte => open_quote = None,
            (b'$', None) => unquoted_dollars.push(offset),
            _ => {}
        }
    }
    let folders = expansions(Str::verbatim(line, 0)).filter(|found| PLACEHOLDERS.contains(&found.name.text));
    folders
        .filter(|found| !found.has_default && unquoted_dollars.binary_search(&found.whole.span.start).is_ok())
        .collect()
}

/// `line` with quotes around each of `variables` and the plain path that follows it.
fn with_quotes(line: &str, variables: &[Expansion<'_>]) -> String {
    let mut quoted = String::new();
    let mut copied = 0;
    for Span { start, end } in variables.iter().map(|found| found.whole.span) {
        let path = line[end..].bytes().take_while(|byte| byte.is_ascii_alphanumeric() || b"/._-".contains(byte));
        let end = end + path.count();
        quoted += &format!("{}\"{}\"", &line[copied..start], &line[start..end]);
        copied = end;
    }
    quoted + &line[copied..]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn fixed(line: &str) -> String {
        with_quotes(line, &unquoted_folders(line))
    }

    #[test]
    fn quotes_go_around_the_variable_and_its_path_but_not_around_a_glob() {
        assert_eq!(
            fixed("sh ${CLAUDE_PLUGIN_ROOT}/a.sh $CLAUDE_PROJECT_DIR/src/*.rs; x"),
            r#"sh "${CLAUDE_PLUGIN_ROOT}/a.sh" "$CLAUDE_PROJECT_DIR/src/"*.rs; x"#
        );
    }

    #[test]
    fn what_is_quoted_or_escaped_stays() {
        for line in
            [r#"sh "a \" ${CLAUDE_PLUGIN_ROOT}"/b"#, "sh -c '$CLAUDE_PLUGIN_ROOT/a'", r"echo \$CLAUDE_PLUGIN_ROOT"]
        {
            assert_eq!(fixed(line), line);
        }
    }
}
