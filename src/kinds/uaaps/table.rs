//! The fields of `package.agent.json`.

use super::permissions::PERMISSIONS;
use super::{dependencies, extras, fields, names, vendors};
use crate::check::declare;
use crate::finding::Basis;
use crate::shape::*;

pub static MANIFEST: Table = table(open(Mention::Note, FIELDS).also_allows(vendors::is_vendor_key));

/// A repeated key is only unwise in JSON, but forbidden in YAML.
pub static MANIFEST_AS_YAML: Table = Table { repeated_field: Basis::Refused, repeated_key: Basis::Refused, ..MANIFEST };

/// How the specification has any of a package's files read.
pub const fn table(root: Shape) -> Table {
    Table {
        tool: "UAAPS",
        root,
        basis: Basis::Refused,
        null: Null::Value,
        repeated_field: Basis::Spec,
        repeated_key: Basis::Spec,
    }
}

pub const IDENTIFIER: Shape = STRING.with_string_rule(names::identifier);
pub const DESCRIPTION: Field = optional("description", STRING.with_string_rule(fields::description), "What it is for.");
const URL: Shape = STRING.with_string_rule(fields::url);
const SEMVER: Shape = STRING.with_string_rule(fields::version);
const SHORT_RANGE: Shape = STRING.with_string_rule(dependencies::short_range);
const DEPENDENCY_MAP: Shape = map(&STRING.with_string_rule(dependencies::range)).with_rule(dependencies::names);
const DEPENDENCIES: Field = optional("dependencies", DEPENDENCY_MAP, "The packages that it needs, each with a range.");
const MODE: Shape = one_of(&["uaaps", "plugin"]).with_value_basis(Basis::Spec);

const FIELDS: &[Field] = &[
    required("name", STRING.with_string_rule(names::package), "The package's name, as in notes or @acme/notes."),
    required("version", SEMVER, "The package's version, as in 1.0.0."),
    DESCRIPTION,
    optional("author", STRING, "Who wrote the package."),
    optional("license", STRING, "An SPDX identifier, or the name of the licence's file."),
    optional("repository", URL, "The URL of its source."),
    optional("homepage", URL, "The URL of its web site or documentation."),
    optional("category", STRING, "Its category in a marketplace."),
    optional("keywords", STRINGS.with_rule(fields::no_repeats), "Search keywords."),
    optional(
        "engines",
        map(&SHORT_RANGE).with_rule(vendors::engines),
        "The versions of each platform that it runs on.",
    ),
    optional("artifacts", ARTIFACTS, "Its skills, agents and commands; those of a type not listed are discovered."),
    optional("files", STRINGS.with_rule(fields::no_repeats), "Globs of the files to publish; all by default."),
    DEPENDENCIES,
    optional("optionalDependencies", DEPENDENCY_MAP, "Its optional dependencies."),
    optional("peerDependencies", DEPENDENCY_MAP, "The packages that its host must provide."),
    optional(
        "dependencyGroups",
        map(&GROUP).with_rule(extras::groups),
        "Sets of dependencies for its authors' own use.",
    ),
    optional("extras", map(&EXTRA).with_rule(extras::extras), "Features that a consumer can select."),
    optional("resolutions", map(&STRING).with_rule(dependencies::resolutions), "Versions forced on the whole tree."),
    optional("resolverVersion", js_integer(1, 1), "The resolution algorithm; only 1 exists."),
    SYSTEM_DEPENDENCIES,
    optional("env", map(&VARIABLE).with_rule(fields::defaults), "The environment variables that it reads."),
    optional("permissions", PERMISSIONS, "What it may do; all else is denied.").grants(),
    optional("permissionGrants", map(&PERMISSIONS), "What each of its dependencies may do.").grants(),
    optional("quality", QUALITY, "Its tests and evals."),
    optional("skills", STRING, "The folder of skills; ./skills by default."),
    optional("commands", STRING, "The folder of commands; ./commands by default."),
    optional("agents", STRING, "The folder of agents; ./agents by default."),
    optional("rules", STRING, "The folder of rules; ./rules by default."),
    optional("hooks", STRING, "The file of hooks; ./hooks/hooks.json by default."),
    optional("mcp", STRING, "The file of MCP servers; ./mcp/servers.json by default."),
    optional("dist-tags", map(&SEMVER).with_rule(names::dist_tags), "Names for published versions, such as stable."),
    optional(
        "installMode",
        either(&[MODE, map(&MODE).with_rule(vendors::install_modes)]),
        "Either uaaps or plugin, or one of them for `default` and for each platform.",
    ),
    optional(
        "deprecated",
        open(
            Mention::Note,
            &[
                required("message", STRING, "Why the package should no longer be used."),
                optional(
                    "replacement",
                    STRING.with_string_rule(dependencies::specifier),
                    "What to use, as in @acme/notes@^2.0.0.",
                ),
            ],
        ),
        "Marks the package as deprecated.",
    ),
];

const ARTIFACT_LIST: Shape = list(&open(
    Mention::Note,
    &[
        required("name", IDENTIFIER, "The artifact's name."),
        required("path", STRING, "Its file or folder, from the package's root."),
        DESCRIPTION,
    ],
));

const ARTIFACTS: Shape = open(
    Mention::Note,
    &[
        optional("skills", ARTIFACT_LIST, "Folders that each hold a SKILL.md."),
        optional("agents", ARTIFACT_LIST, "Folders that each hold an agent.yaml."),
        optional("commands", ARTIFACT_LIST, "Markdown files."),
    ],
);

const SYSTEM_DEPENDENCIES: Field = optional(
    "systemDependencies",
    open(
        Mention::Note,
        &[
            optional("python", SHORT_RANGE, "The versions of Python."),
            optional("node", SHORT_RANGE, "The versions of Node.js."),
            optional(
                "packages",
                open(
                    Mention::Note,
                    &[
                        optional("pip", STRINGS, "Python packages."),
                        optional("npm", STRINGS, "Node.js packages."),
                        optional("brew", STRINGS, "Homebrew formulae."),
                        optional("apt", STRINGS, "Debian packages."),
                        optional("cargo", STRINGS, "Rust crates."),
                    ],
                ),
                "What to install, by package manager.",
            ),
            optional("binaries", STRINGS, "The programs that must be on the PATH."),
            optional("mcp-servers", STRINGS, "The MCP servers that must be configured."),
        ],
    ),
    "What it needs of the machine.",
);

const GROUP: Shape = open(Mention::Note, &[DESCRIPTION, DEPENDENCIES, SYSTEM_DEPENDENCIES])
    .also_allows(|key| key == "permissions")
    .with_rule(extras::group_permissions);

const EXTRA: Shape = open(
    Mention::Note,
    &[
        DESCRIPTION,
        DEPENDENCIES,
        SYSTEM_DEPENDENCIES,
        optional(
            "artifacts",
            open(
                Mention::Note,
                &[
                    optional("skills", STRINGS, "Names from artifacts.skills."),
                    optional("agents", STRINGS, "Names from artifacts.agents."),
                    optional("commands", STRINGS, "Names from artifacts.commands."),
                ],
            ),
            "The artifacts that are active only with this extra.",
        ),
        optional("permissions", PERMISSIONS, "What the package may also do with this extra.").grants(),
    ],
);

const VARIABLE: Shape = open(
    Mention::Note,
    &[
        required("description", STRING, "What the variable is for."),
        optional("required", BOOL, "Whether it must be set."),
        optional("default", STRING, "Its value if it is not set."),
    ],
);

const QUALITY: Shape = open(
    Mention::Note,
    &[
        optional(
            "tests",
            list(&open(
                Mention::Note,
                &[
                    required("name", STRING, "The test's name."),
                    required(
                        "command",
                        STRING.with_string_rule(declare::command_field),
                        "The shell command that runs it.",
                    ),
                    optional("description", STRING, "What it tests."),
                ],
            )),
            "The commands that test the package.",
        ),
        optional(
            "evals",
            list(&open(
                Mention::Note,
                &[
                    required("name", STRING, "The eval's name."),
                    required("path", STRING, "Its file, from the package's root."),
                    optional("description", STRING, "What it measures."),
                    optional(
                        "metrics",
                        list(&open(
                            Mention::Note,
                            &[
                                required("name", STRING, "The metric's name."),
                                required("type", STRING, "Its unit, such as percentage."),
                            ],
                        )),
                        "The figures that it yields.",
                    ),
                ],
            )),
            "The evaluations of the package.",
        ),
    ],
);
