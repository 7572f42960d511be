//! The fields of `marketplace.json`.

use super::sources::SOURCE;
use crate::check::Context;
use crate::finding::Basis;
use crate::kinds::claude::table::{Failure, LOADED, PERSON, VALIDATED, describing};
use crate::kinds::claude::values::{STRING_MAP, fatal, report_fatal_key, table};
use crate::kinds::claude::{hooks, names};
use crate::shape::*;
use crate::tree::Node;

const REFUSES_MARKETPLACE: &str = "Claude Code refuses the marketplace";

/// A value whose faults keep the marketplace from being added.
const fn vital(shape: &'static Shape) -> Shape {
    shape.with_consequence(Basis::Refused, REFUSES_MARKETPLACE)
}

pub static TABLE: Table = table(
    open(
        Mention::Warning,
        &[
            required("name", vital(&NAME), "The marketplace's id, which users type after `@`."),
            required("owner", vital(&PERSON), "Who keeps the marketplace."),
            required("plugins", list(&ENTRY), "The plugins that it offers."),
            optional("$schema", vital(&STRING), "The URL of a JSON Schema, for editors."),
            optional("description", vital(&STRING), "What it offers."),
            optional("version", vital(&STRING), "The version of this list."),
            optional("metadata", vital(&METADATA), "More about the marketplace."),
            optional(
                "forceRemoveDeletedPlugins",
                vital(&BOOL),
                "Whether a plugin that leaves the list is uninstalled.",
            ),
            optional(
                "allowCrossMarketplaceDependenciesOn",
                vital(&STRINGS),
                "The other marketplaces that its plugins may depend on.",
            )
            .grants(),
            optional(
                "renames",
                vital(&map(&either(&[STRING, Shape::Null]))),
                "The new name of each renamed plugin, or null for one that is gone.",
            ),
        ],
    )
    .on_missing_key(report_vital_key),
);

const NAME: Shape = STRING.with_string_rule(names::check_id);

const METADATA: Shape = open(
    Mention::Warning,
    &[
        optional("description", STRING, "What the marketplace offers."),
        optional("version", STRING, "The version of this list."),
        optional("pluginRoot", STRING, "The folder in which a source that is a bare name is found."),
    ],
);

const ENTRY: Shape = open(
    Mention::Warning,
    &[
        required("name", fatal(&NAME), "The name that users install it by."),
        required("source", fatal(&SOURCE), "Where the plugin is: a path that starts with `./`, or another place."),
        optional("category", fatal(&STRING), "The heading that it is listed under."),
        optional("tags", fatal(&STRINGS), "Search keywords."),
        optional("strict", fatal(&BOOL), "With `false`, this entry alone lists the plugin's components."),
        optional("relevance", fatal(&RELEVANCE.with_type_basis(Basis::Suspect)), "When to suggest the plugin."),
        optional("headers", fatal(&STRING_MAP), "The HTTP headers for fetching an archive."),
        optional("headersHelper", fatal(&STRING), "A shell command that prints such headers."),
        optional(
            "hooks",
            fatal(&either(&[STRING, hooks::STRICT_EVENTS, list(&either(&[STRING, hooks::STRICT_EVENTS]))])),
            "The hooks of each event. An entry cannot name a file of hooks.",
        ),
    ],
)
.extends(&[&describing(Failure::RefusesPlugin), LOADED, VALIDATED])
.on_missing_key(report_fatal_key);

const RELEVANCE: Shape = open(
    Mention::Typos,
    &[
        optional("topic", STRING, "What the user is working with, as in \"Terraform\"."),
        required(
            "signals",
            open(
                Mention::Warning,
                &[
                    optional("cli", STRINGS, "Programs that the user runs."),
                    optional("hosts", STRINGS, "Hosts in the URLs of commands."),
                    optional("filesRead", STRINGS, "Globs for files that are read."),
                    optional("cwd", STRINGS, "Globs for the working folder."),
                    optional("manifestDeps", list(&map(&ANY)), "Patterns for the project's dependencies."),
                ],
            )
            .with_rule(check_some_signal),
            "The signs that the plugin is of use.",
        ),
    ],
);

fn report_vital_key(missing: &MissingKey<'_>, cx: &mut Context<'_>) {
    cx.with_consequence(Basis::Refused, REFUSES_MARKETPLACE, |cx| {
        missing.report(cx);
    });
}

fn check_some_signal(signals: &Node, cx: &mut Context<'_>) {
    if ["cli", "hosts", "filesRead", "cwd", "manifestDeps"].iter().all(|key| signals[*key].is_falsy()) {
        cx.report(&EMPTY_VALUE, signals, "`signals` has no signal")
            .help("list something under `cli`, `hosts`, `filesRead`, `manifestDeps` or `cwd`");
    }
}
