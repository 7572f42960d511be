//! Monitors: commands that run in the background and report to the agent.

use super::hooks;
use super::values::{LAUNCHER, NON_EMPTY, table};
use crate::check::Context;
use crate::check::repeats::repeats;
use crate::files::{RepoPath, Span};
use crate::finding::Basis;
use crate::parts::json_file;
use crate::shape::*;
use crate::tree::Node;

pub const DEFAULT_FILE: &str = "monitors/monitors.json";

pub const MONITORS: Shape = list(&closed(&[
    required("name", NON_EMPTY, "A name that no other monitor of the plugin has."),
    required("command", NON_EMPTY, "The shell command whose output goes to the agent."),
    required("description", NON_EMPTY, "What it watches."),
    optional(
        "when",
        STRING.matching("^(always$|on-skill-invoke:.)", "`always` or `on-skill-invoke:` and a skill's name"),
        "When it starts; always by default.",
    ),
]))
.with_rule(check_unique_names);

static FILE: Table = table(MONITORS.with_consequence(Basis::Refused, "the plugin loads with an error and no monitors"));

fn check_unique_names(monitors: &Node, cx: &mut Context<'_>) {
    for (name, first) in repeats(monitors.items().iter().filter_map(|monitor| monitor["name"].as_str())) {
        cx.report(&UNKNOWN_VALUE, name, format!("two monitors are named `{name}`"))
            .related(first, "the first one")
            .help("rename one of them");
    }
}

pub fn check_file(path: &RepoPath, named_at: Span, cx: &mut Context<'_>) {
    json_file::check(path, named_at, Basis::Refused, cx, |file, cx| {
        FILE.check(file, cx);
        check_commands(file, cx);
    });
}

pub fn check_commands(monitors: &Node, cx: &mut Context<'_>) {
    for monitor in monitors.items() {
        let (Some(name), Some(line)) = (monitor["name"].as_str(), monitor["command"].as_str()) else { continue };
        LAUNCHER.shell_line(line, &format!("monitor {name}"), cx);
        LAUNCHER.check_root_variables(&monitor["command"], cx);
        hooks::check_no_options(line, cx);
    }
}
