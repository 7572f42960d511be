//! The rules for what a package can do now that it could not before.

use std::collections::{BTreeMap, HashSet};

use super::mentions::{self, Script};
use super::pairs::Pair;
use super::{Sides, lines};
use crate::files::{Difference, RepoPath};
use crate::finding::{Finding, rule};
use crate::package::{At, Fact, FactChanges, FactType, Listed, Package, Repinned};

rule! {
    /// The package starts a command that it did not start before, or starts it at another time, or
    /// a script that it starts was edited. This runs on the machine of everyone who updates. A
    /// command that differs only in the version of what it fetches is no gain.
    NOW_RUNS = "change/now-runs", Advice, "A package runs something new",
    bad: "-- the change --\nscripts:\n  start: node server.js",
    good: "scripts:\n  start: npx -y @acme/notes@1.4.0\n-- the change --\nscripts:\n  start: npx -y @acme/notes@1.5.0";

    /// The package names a host that it did not name before: a remote server, an HTTP hook, a
    /// network permission, or a URL in a command. Users' data can go there.
    NOW_REACHES = "change/now-reaches", Advice, "A package reaches a new host",
    bad: "scripts:\n  start: curl https://example.com/a\n-- the change --\nscripts:\n  start: curl https://example.org/a",
    good: "scripts:\n  start: curl https://example.com/a\n-- the change --\nscripts:\n  start: curl https://example.com/b";

    /// The package asks for a variable, a secret or a user setting that it did not ask for before.
    NOW_READS = "change/now-reads", Advice, "A package reads a new variable or secret",
    bad: "scripts:\n  start: notes\n-- the change --\nscripts:\n  start: notes --token \"$NOTES_TOKEN\"",
    good: "scripts:\n  start: notes\n-- the change --\nscripts:\n  start: notes --home \"$HOME\"";

    /// The package asks for a tool or a permission that it did not ask for before. An agent uses
    /// an allowed tool without asking the user.
    NOW_MAY_USE = "change/now-may-use", Advice, "A package may use a new tool or permission",
    bad: "
        -- the change --
        -- package.agent.json (excerpt) --
        {\"permissions\": {\"shell\": {\"allow\": true, \"binaries\": [\"git\"]}}}",
    good: "
        -- package.agent.json (excerpt) --
        {\"permissions\": {\"shell\": {\"allow\": true, \"binaries\": [\"git\", \"make\"]}}}
        -- the change --
        -- package.agent.json (excerpt) --
        {\"permissions\": {\"shell\": {\"allow\": true, \"binaries\": [\"git\"]}}}";

    /// The package pulls in a package that it did not pull in before. A new version of one that it
    /// already had is in the table of changes, and is no gain.
    NOW_NEEDS = "change/now-needs", Advice, "A package pulls in a new package",
    bad: "-- the change --\ndependencies:\n  apm: [acme/kit#v1.2.0]",
    good: "dependencies:\n  apm: [acme/kit#v1.2.0]\n-- the change --\ndependencies:\n  apm: [acme/kit#v1.3.0]";

    /// The dependency was held to a version, and now each install takes whatever is newest. Its
    /// next release reaches users without a review.
    PIN_DROPPED = "change/pin-dropped", Security, "A dependency that was pinned now floats",
    bad: "dependencies:\n  apm: [acme/kit#v1.2.0]\n-- the change --\ndependencies:\n  apm: [acme/kit#main]",
    good: "dependencies:\n  apm: [acme/kit#v1.2.0]\n-- the change --\ndependencies:\n  apm: [acme/kit#v1.3.0]";
}

/// A script that the package already ran, and that the change edits.
pub struct EditedScript<'p> {
    pub script: Script,
    /// The first command that leads to it.
    command: Listed<'p>,
}

pub fn check(package: &Package, facts: &FactChanges) -> Vec<Finding> {
    let gains = facts.gained.iter().filter_map(Listed::of).filter_map(|listed| report_gain(package, listed));
    gains.chain(facts.repinned.iter().filter_map(report_dropped_pin)).collect()
}

fn report_gain(package: &Package, listed: Listed<'_>) -> Option<Finding> {
    let rule = match listed.fact_type {
        FactType::Runs => &NOW_RUNS,
        FactType::Reaches => &NOW_REACHES,
        FactType::Reads => &NOW_READS,
        FactType::MayUse => &NOW_MAY_USE,
        FactType::Needs => &NOW_NEEDS,
        // The package that it holds reports its own gains.
        FactType::Holds => return None,
    };
    let verb = if listed.fact_type == FactType::MayUse {
        "may now use".into()
    } else {
        format!("now {}", listed.fact_type.verb())
    };
    let message = format!("{} {verb} `{}`", package.title(), listed.value);
    let mut finding = Finding::new(rule, &listed.at.source, listed.at.span, message);
    finding.subject(listed.value).label = listed.when.map(str::to_owned);
    Some(finding)
}

fn report_dropped_pin(Repinned { name, before, after }: &Repinned) -> Option<Finding> {
    let pin = before.as_ref().filter(|_| after.is_none())?;
    let message = format!("`{}` was pinned to `{pin}`, and now floats", name.value);
    let mut finding = Finding::new(&PIN_DROPPED, &name.source, name.span, message);
    finding.subject(&name.value).help("pin it again, so that each new version of it is reviewed");
    Some(finding)
}

/// A script that only a `gained` command starts is left out, since that command is reported.
pub fn edited_scripts<'p>(pair: Pair<'p>, gained: &[At<Fact>], sides: &Sides<'_>) -> Vec<EditedScript<'p>> {
    let gained: HashSet<_> = gained.iter().map(|fact| (fact.path(), fact.span)).collect();
    let mut commands = pair.new.inventory();
    commands.retain(|each| each.fact_type == FactType::Runs && !gained.contains(&(each.at.path(), each.at.span)));
    let mut finder = mentions::Finder::new(&pair.new.root, sides.files.after);
    let mut edited: BTreeMap<RepoPath, EditedScript<'p>> = BTreeMap::new();
    for command in commands {
        for script in finder.follow_command(command.at) {
            let difference = sides.files.of_file(&pair.old_path(&script.path, sides.files), &script.path);
            if matches!(difference, Some(Difference::Edited | Difference::Added)) {
                edited.insert(script.path.clone(), EditedScript { script, command });
            }
        }
    }
    edited.into_values().collect()
}

pub fn report_edited_script(package: &Package, edited: &EditedScript<'_>, sides: &Sides<'_>) -> Finding {
    let EditedScript { script, command } = edited;
    let (source, span) = lines::first_edit(&script.path, sides);
    let path = package.relative(&script.path);
    let message = match &script.used_by {
        None => format!("{} runs `{path}`, which this change edits", package.title()),
        Some(user) => {
            format!(
                "{} runs `{}`, which uses `{path}`, which this change edits",
                package.title(),
                package.relative(user)
            )
        }
    };
    let mut finding = Finding::new(&NOW_RUNS, &source, span, message);
    let started = format!("started here ({})", command.when.unwrap_or_default());
    finding.related_in(&command.at.source, command.at.span, started);
    finding
}
