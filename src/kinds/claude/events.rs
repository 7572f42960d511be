//! The events that hooks run on, and the shape of the hooks of an event.

use super::values::{NON_EMPTY, STRING_MAP, URL, require_known_type};
use crate::check::Context;
use crate::shape::*;
use crate::tree::Str;

/// An event's name and description.
pub type Event = (&'static str, &'static str);

/// The events whose hooks can stop a tool. Claude Code would rather not load a plugin than load it
/// without one of these.
pub const GUARDS: [Event; 3] = [
    ("PreToolUse", "Before a tool runs."),
    ("PermissionRequest", "When the user is about to be asked for permission."),
    ("PreSkillShellCommand", "Before a skill's inline shell command runs."),
];

pub const OTHERS: [Event; 31] = [
    ("PostToolUse", "After a tool has run."),
    ("PostToolUseFailure", "After a tool has failed."),
    ("PostToolBatch", "After a batch of tools has run."),
    ("PermissionDenied", "After a permission was denied."),
    ("Notification", "When the user is notified."),
    ("UserPromptSubmit", "When the user sends a prompt."),
    ("UserPromptExpansion", "When a command is expanded into a prompt."),
    ("SessionStart", "When a conversation starts or resumes."),
    ("SessionEnd", "When a conversation ends."),
    ("Setup", "When a repository is set up."),
    ("Stop", "When the agent has finished its answer."),
    ("StopFailure", "When an answer ends in an error."),
    ("SubagentStart", "When a subagent starts."),
    ("SubagentStop", "When a subagent has finished."),
    ("PreCompact", "Before the context is compacted."),
    ("PostCompact", "After the context was compacted."),
    ("PreModelSwitch", "Before the model changes."),
    ("PostModelSwitch", "After the model has changed."),
    ("TeammateIdle", "When a teammate is about to go idle."),
    ("TaskCreated", "When a task is created."),
    ("TaskCompleted", "When a task is completed."),
    ("Elicitation", "When an MCP server asks the user for input."),
    ("ElicitationResult", "After the user has answered an MCP server."),
    ("ConfigChange", "When a settings file changes."),
    ("WorktreeCreate", "When a work tree is created."),
    ("WorktreeRemove", "When a work tree is removed."),
    ("InstructionsLoaded", "When a file of instructions is loaded."),
    ("CwdChanged", "When the working folder changes."),
    ("FileChanged", "When a watched file changes."),
    ("DirectoryAdded", "When a working folder is added."),
    ("MessageDisplay", "When a message is shown."),
];

pub fn is_guard(key: &str) -> bool {
    GUARDS.iter().any(|(name, _)| *name == key)
}

pub fn is_event(key: &str) -> bool {
    is_guard(key) || OTHERS.iter().any(|(name, _)| *name == key)
}

/// A field of this shape for each event.
pub const fn fields<const N: usize>(events: [Event; N], shape: Shape) -> [Field; N] {
    let mut fields = [optional("", shape, ""); N];
    let mut index = 0;
    while index < N {
        let (name, doc) = events[index];
        fields[index] = optional(name, shape, doc);
        index += 1;
    }
    fields
}

pub const GROUPS: Shape = list(
    &open(
        Mention::Typos,
        &[
            optional("matcher", STRING, "Names with `|` between them, or a regular expression. All by default."),
            required("hooks", list(&HANDLER), "What to run."),
        ],
    )
    .on_missing_key(report_no_handlers),
);

const HANDLER_TYPES: &[&str] = &["command", "prompt", "agent", "http", "mcp_tool"];

const HANDLER: Shape = open(
    Mention::Typos,
    &[
        required(
            "type",
            suggesting(HANDLER_TYPES).with_string_rule(check_type),
            "The type of hook, usually `command`.",
        ),
        optional("timeout", POSITIVE_NUMBER, "How long it may take, in seconds."),
        optional("if", STRING, "A permission rule that the tool call must match."),
        optional("statusMessage", STRING, "What the user sees while it runs."),
        optional("once", BOOL, "Whether it runs only once."),
        moved("matcher", "put `matcher` on the group, beside its `hooks`"),
    ],
)
.tagged(
    "type",
    &[
        variant(&["command"], COMMAND),
        variant(
            &["prompt"],
            &[PROMPT, MODEL, optional("continueOnBlock", BOOL, "Whether the turn goes on if it blocks.")],
        ),
        variant(&["agent"], &[PROMPT, MODEL]),
        variant(&["http"], HTTP),
        variant(&["mcp_tool"], MCP_TOOL),
    ],
);

const COMMAND: &[Field] = &[
    required("command", STRING, "A shell command, or the program if there are `args`."),
    optional("args", STRINGS, "The program's arguments. With these, no shell is used."),
    optional("shell", one_of(&["bash", "powershell"]), "The shell that runs the command."),
    optional("async", BOOL, "Whether it runs in the background."),
    optional("asyncRewake", BOOL, "Whether it runs in the background and wakes the agent if it blocks."),
    optional("rewakeMessage", NON_EMPTY, "What the agent is told when it is woken."),
    optional("rewakeSummary", NON_EMPTY, "What the user sees when the agent is woken."),
    optional("onFailure", one_of(&["continue", "block"]), "What happens if the command fails."),
];

const PROMPT: Field = required("prompt", STRING, "What the model is asked.");
const MODEL: Field = optional("model", STRING, "The model to ask.");

const HTTP: &[Field] = &[
    required("url", URL, "Where the event is posted."),
    optional("headers", STRING_MAP, "The HTTP headers to send."),
    optional("allowedEnvVars", STRINGS, "The variables that may be filled into the headers."),
];

const MCP_TOOL: &[Field] = &[
    required("server", STRING, "The MCP server's name."),
    required("tool", STRING, "The tool to call."),
    optional("input", map(&ANY), "The tool's arguments."),
];

fn check_type(written: Str<'_>, cx: &mut Context<'_>) {
    require_known_type(written, "hook type", HANDLER_TYPES, cx);
}

fn report_no_handlers(missing: &MissingKey<'_>, cx: &mut Context<'_>) {
    let finding = missing.report(cx);
    if missing.mapping.has("type") || missing.mapping.has("command") {
        finding.help(r#"an event lists groups, so wrap the hook: `{ "hooks": [{ "type": "command", … }] }`"#);
    }
}
