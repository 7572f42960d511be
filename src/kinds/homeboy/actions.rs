//! Actions and hooks.

use std::collections::{BTreeSet, HashSet};

use super::{scripts, templates};
use crate::check::declare;
use crate::check::repeats::repeats;
use crate::check::{Context, programs};
use crate::finding::{Basis, any_of, rule, spelling};
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// A `command` action needs `command`, and an `api` action needs `endpoint`. Without it the
    /// manifest loads, and the action fails each time it is run.
    INCOMPLETE_ACTION = "homeboy/incomplete-action", Suspect, "An action is missing a key that its type needs",
    bad: r#"{ "actions": [{ "id": "sync", "label": "Sync", "type": "command" }] }"#,
    good: r#"{ "actions": [{ "id": "sync", "label": "Sync", "type": "command", "command": "git pull" }] }"#;

    /// Homeboy runs the first action that has the id, so a later one cannot be reached.
    DUPLICATE_ACTION = "homeboy/duplicate-action", Suspect, "Two actions have the same id",
    bad: r#"
        { "actions": [
          { "id": "sync", "label": "Pull", "type": "command", "command": "git pull" },
          { "id": "sync", "label": "Push", "type": "command", "command": "git push" }
        ] }"#,
    good: r#"
        { "actions": [
          { "id": "pull", "label": "Pull", "type": "command", "command": "git pull" },
          { "id": "push", "label": "Push", "type": "command", "command": "git push" }
        ] }"#;

    /// The published schema shows actions that Homeboy does not carry out as written. A release calls only four
    /// specific action ids, and runs their commands in the component's folder. Placeholders in an endpoint are not
    /// filled in. A `builtin` action runs only in the desktop app. An id that looks like a misspelling of one of
    /// the four is a warning.
    INEFFECTIVE_ACTION = "homeboy/ineffective-action", Advice, "Homeboy will not run an action as it is written",
    bad: r#"{ "actions": [{ "id": "release.publish.github", "label": "Publish", "type": "command", "command": "gh release create" }] }"#,
    good: r#"{ "actions": [{ "id": "release.publish", "label": "Publish", "type": "command", "command": "gh release create" }] }"#;

    /// A release preflight names one of the extension's `actions`, and a CI profile names some of
    /// `ci.jobs`. With any other name the manifest loads, and the release or the profile fails.
    pub UNKNOWN_REFERENCE = "homeboy/unknown-reference", Suspect, "An action or a CI job is named but not declared",
    bad: r#"{ "ci": { "profiles": { "quick": { "jobs": ["unit"] } } } }"#,
    good: r#"{ "ci": { "profiles": { "quick": { "jobs": ["unit"] } }, "jobs": { "unit": { "command": "test" } } } }"#;

    /// Homeboy fires `pre:version:bump`, `post:version:bump`, `post:release` and `post:deploy`. Commands under any
    /// other name never run in Homeboy 0.354.1, and later versions refuse the manifest. Later versions also have
    /// `post:deploy:project`, but run it only for a project's own hooks.
    UNKNOWN_HOOK_EVENT = "homeboy/unknown-hook-event", Suspect, "A hook waits for an event that is never fired",
    bad: r#"{ "hooks": { "pre:deploy": ["zig build"] } }"#,
    good: r#"{ "hooks": { "pre:version:bump": ["zig build"] } }"#;
}

pub const TYPES: [&str; 3] = ["command", "api", "builtin"];
pub const EVENTS: [&str; 4] = ["pre:version:bump", "post:version:bump", "post:release", "post:deploy"];
const RELEASE_IDS: [&str; 4] = ["release.prepare", "release.package", "release.publish", "release.update_dependency"];

pub const ACTION: Shape = open(
    Mention::Note,
    &[
        required("id", STRING, "The name by which the action is run."),
        required("label", STRING, "The display name."),
        required("type", one_of(&TYPES), "One of command, api and builtin."),
        nullable("command", templates::COMMAND.with_string_rule(command), "The shell command of a command action."),
        nullable("endpoint", STRING.with_string_rule(endpoint), "The path that an api action calls."),
        nullable("method", one_of(&["GET", "POST", "PUT", "PATCH", "DELETE"]), "The HTTP method; POST by default."),
        nullable("payload", map(&ANY).with_rule(templates::payload), "The data that the action is given."),
        nullable("builtin", one_of(&["copy-column", "export-csv", "copy-json"]), "What a builtin action does."),
        nullable("requires_auth", BOOL, "Whether the API call needs the project's credentials."),
        nullable("column", STRING, "The column that copy-column copies."),
    ],
);

pub const PREFLIGHT: Shape = open(
    Mention::Note,
    &[
        required("id", STRING, "The step's name."),
        required("label", STRING, "The display name."),
        required("action", STRING, "The id of the action to run."),
        optional("needs", STRINGS, "The steps that must come first."),
    ],
);

pub fn check(root: &Node, cx: &mut Context<'_>) {
    let preflights = root["release_preflights"].items().iter().filter_map(|step| step["action"].as_str());
    let called: HashSet<_> = preflights.clone().map(|id| id.text).chain(RELEASE_IDS).collect();
    let ids = root["actions"].items().iter().filter_map(|action| action["id"].as_str());
    let declared: BTreeSet<_> = ids.clone().map(|id| id.text).collect();
    let is_readable = root["actions"].is_list() || !root.has("actions");
    for id in preflights.filter(|id| is_readable && !declared.contains(id.text)) {
        cx.report(&UNKNOWN_REFERENCE, id, format!("no action has the id `{id}`, so a release stops here"))
            .help("declare it under `actions`")
            .respell(id, declared.iter().copied());
    }
    for (id, first) in repeats(ids) {
        cx.report(&DUPLICATE_ACTION, id, format!("an earlier action has the id `{id}`, so this one never runs"))
            .related(first, "this one runs")
            .help("give each action its own id");
    }
    for action in root["actions"].items() {
        check_type(action, cx);
        let Some(id) = action["id"].as_str() else { continue };
        if RELEASE_IDS.contains(&id.text) {
            check_release_command(action, cx);
        } else if !called.contains(id.text) {
            check_other_action(action, id, &declared, cx);
        }
    }
}

/// An action that no release calls.
fn check_other_action(action: &Node, id: Str<'_>, declared: &BTreeSet<&str>, cx: &mut Context<'_>) {
    let message = format!("a release never calls `{id}`");
    if let Some(meant) = spelling::nearest(&id, RELEASE_IDS.into_iter().filter(|known| !declared.contains(known))) {
        // There is no fix, since the right id makes the next release run the command.
        cx.report(&INEFFECTIVE_ACTION, id, message)
            .basis(Basis::Suspect)
            .help(format!("did you mean `{}`?", meant.name));
    } else if id.starts_with("release.") {
        cx.report(&INEFFECTIVE_ACTION, id, message).help(format!("use {}", any_of(RELEASE_IDS)));
    } else if let Some(command) = action["command"].as_str()
        && action["type"].is("command")
        // A payload can move the command into the component's folder.
        && !action["payload"].has("release")
    {
        scripts::require_relative_program(command, cx);
    }
}

fn check_type(action: &Node, cx: &mut Context<'_>) {
    let sort = &action["type"];
    for (name, key) in [("command", "command"), ("api", "endpoint")] {
        if sort.is(name) && action[key].is_null() {
            cx.report(&INCOMPLETE_ACTION, sort, format!("this `{name}` action has no `{key}`"))
                .help(format!("add `{key}`"));
        }
    }
    if sort.is("builtin") {
        cx.report(&INEFFECTIVE_ACTION, sort, "Homeboy's command line does not run `builtin` actions");
    }
}

fn check_release_command(action: &Node, cx: &mut Context<'_>) {
    let Some(command) = action["command"].as_str() else { return };
    let is_own = |program: &Str<'_>| cx.folder.join(program).is_some_and(|path| cx.repo.is_file(&path));
    if let Some(program) = programs::program(&programs::first_command(command)).filter(is_own) {
        let message = format!("a release looks for `{program}` in the component, not in the extension");
        cx.report(&INEFFECTIVE_ACTION, program, message)
            .help(format!("write `{{{{extension_path}}}}/{}`", program.trim_start_matches("./")));
    }
}

fn command(command: Str<'_>, cx: &mut Context<'_>) {
    templates::check(command, templates::ACTION, cx);
    scripts::require_program(command, cx);
}

fn endpoint(endpoint: Str<'_>, cx: &mut Context<'_>) {
    templates::check(endpoint, &[], cx);
    declare::endpoint(endpoint, cx);
    if let Some(name) = templates::single_braces(&endpoint) {
        cx.report(&INEFFECTIVE_ACTION, endpoint, format!("Homeboy sends `{{{name}}}` as it is written"))
            .help("an endpoint is not a template; write the path in full");
    }
}

pub fn hooks(hooks: &Node, cx: &mut Context<'_>) {
    for hook in hooks.entries() {
        let event = hook.name();
        if event.text == "post:deploy:project" {
            cx.report(&UNKNOWN_HOOK_EVENT, event, format!("Homeboy never runs an extension's `{event}` hook"))
                .help("versions after 0.354.1 take this event only from a project's `hooks`; use `post:deploy` here");
            continue;
        }
        if !EVENTS.contains(&event.text) {
            let message =
                format!("{} never fires `{event}`, and later versions refuse the manifest", crate::tools::HOMEBOY);
            let finding = cx.report(&UNKNOWN_HOOK_EVENT, event, message);
            finding.help(format!("use {}", any_of(EVENTS)));
            // `pre` for `post` is another moment, not a slip.
            let moment = event.get(..3).unwrap_or_default().to_ascii_lowercase();
            finding.respell(event, EVENTS.into_iter().filter(|known| known.starts_with(&moment) && !hooks.has(known)));
            continue;
        }
        let names = if event.text == "post:deploy" { templates::POST_DEPLOY } else { &[] };
        hook.value.strings().for_each(|command| templates::check(command, names, cx));
    }
}
