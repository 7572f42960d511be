//! The fields of `package.agent.json`.

use super::permissions::PERMISSIONS;
use super::{dependencies, extras, fields, names, vendors};
use crate::check::declare;
use crate::finding::Basis;
use crate::shape::*;

pub static MANIFEST: Table =
    table(Shape::Object(Object { fields: FIELDS, unknown: Unknown::Ignored, passes: Some(vendors::is_vendor_key) }));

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

/// A string of a known set. Another type is an error, but another string only a warning.
macro_rules! open_enum {
    ($($value:literal),+) => {
        either(&[one_of(&[$($value),+]).graded(Basis::Spec)])
    };
}
pub(super) use open_enum;

pub const IDENTIFIER: Shape = STRING.checked(names::identifier);
pub const DESCRIPTION: Field = optional("description", STRING.checked(fields::description), "What it is for.");
const URL: Shape = STRING.checked(fields::url);
const SEMVER: Shape = STRING.checked(fields::version);
const SHORT_RANGE: Shape = STRING.checked(dependencies::short_range);
const DEPENDENCY_MAP: Shape = map(&STRING.checked(dependencies::range)).ruled(dependencies::names);
const DEPENDENCIES: Field = optional("dependencies", DEPENDENCY_MAP, "The packages that it needs, each with a range.");
const MODE: Shape = open_enum!("uaaps", "plugin");

const FIELDS: &[Field] = &[
    required("name", STRING.checked(names::package), "The package's name, as in notes or @acme/notes."),
    required("version", SEMVER, "The package's version, as in 1.0.0."),
    DESCRIPTION,
    optional("author", STRING, "Who wrote the package."),
    optional("license", STRING, "An SPDX identifier, or the name of the licence's file."),
    optional("repository", URL, "The URL of its source."),
    optional("homepage", URL, "The URL of its web site or documentation."),
    optional("category", STRING, "Its category in a marketplace."),
    optional("keywords", STRINGS.ruled(fields::no_repeats), "Words to find it by."),
    optional("engines", map(&SHORT_RANGE).ruled(vendors::engines), "The versions of each platform that it runs on."),
    optional("artifacts", ARTIFACTS, "Its skills, agents and commands; those of a type not listed are discovered."),
    optional("files", STRINGS.ruled(fields::no_repeats), "Globs of the files to publish; all by default."),
    DEPENDENCIES,
    optional("optionalDependencies", DEPENDENCY_MAP, "The packages that it can do without."),
    optional("peerDependencies", DEPENDENCY_MAP, "The packages that its host must provide."),
    optional("dependencyGroups", map(&GROUP).ruled(extras::groups), "Sets of dependencies for its authors' own use."),
    optional("extras", map(&EXTRA).ruled(extras::extras), "Features that a consumer can select."),
    optional("resolutions", map(&STRING).ruled(dependencies::resolutions), "Versions forced on the whole tree."),
    optional("resolverVersion", Shape::Whole { least: 1, most: 1 }, "The resolution algorithm; only 1 exists."),
    SYSTEM_DEPENDENCIES,
    optional("env", map(&VARIABLE).ruled(fields::defaults), "The environment variables that it reads."),
    optional("permissions", PERMISSIONS, "What it may do; all else is denied.").grants(),
    optional("permissionGrants", map(&PERMISSIONS), "What each of its dependencies may do.").grants(),
    optional("quality", QUALITY, "Its tests and evals."),
    optional("skills", STRING, "The folder of skills; ./skills by default."),
    optional("commands", STRING, "The folder of commands; ./commands by default."),
    optional("agents", STRING, "The folder of agents; ./agents by default."),
    optional("rules", STRING, "The folder of rules; ./rules by default."),
    optional("hooks", STRING, "The file of hooks; ./hooks/hooks.json by default."),
    optional("mcp", STRING, "The file of MCP servers; ./mcp/servers.json by default."),
    optional("dist-tags", map(&SEMVER).ruled(names::dist_tags), "Names for published versions, such as stable."),
    optional(
        "installMode",
        either(&[MODE, map(&MODE).ruled(vendors::install_modes)]),
        "Either uaaps or plugin, or one of them for `default` and for each platform.",
    ),
    optional(
        "deprecated",
        open(&[
            required("message", STRING, "Why the package should no longer be used."),
            optional("replacement", STRING.checked(dependencies::specifier), "What to use, as in @acme/notes@^2.0.0."),
        ]),
        "Marks the package as deprecated.",
    ),
];

const ARTIFACT_LIST: Shape = list(&open(&[
    required("name", IDENTIFIER, "The artifact's name."),
    required("path", STRING, "Its file or folder, from the package's root."),
    DESCRIPTION,
]));

const ARTIFACTS: Shape = open(&[
    optional("skills", ARTIFACT_LIST, "Folders that each hold a SKILL.md."),
    optional("agents", ARTIFACT_LIST, "Folders that each hold an agent.yaml."),
    optional("commands", ARTIFACT_LIST, "Markdown files."),
]);

const SYSTEM_DEPENDENCIES: Field = optional(
    "systemDependencies",
    open(&[
        optional("python", SHORT_RANGE, "The versions of Python."),
        optional("node", SHORT_RANGE, "The versions of Node.js."),
        optional(
            "packages",
            open(&[
                optional("pip", STRINGS, "Python packages."),
                optional("npm", STRINGS, "Node.js packages."),
                optional("brew", STRINGS, "Homebrew formulae."),
                optional("apt", STRINGS, "Debian packages."),
                optional("cargo", STRINGS, "Rust crates."),
            ]),
            "What to install, by package manager.",
        ),
        optional("binaries", STRINGS, "The programs that must be on the PATH."),
        optional("mcp-servers", STRINGS, "The MCP servers that must be configured."),
    ]),
    "What it needs of the machine.",
);

const GROUP: Shape = Shape::Object(Object {
    fields: &[DESCRIPTION, DEPENDENCIES, SYSTEM_DEPENDENCIES],
    unknown: Unknown::Ignored,
    passes: Some(|key| key == "permissions"),
})
.ruled(extras::group_permissions);

const EXTRA: Shape = open(&[
    DESCRIPTION,
    DEPENDENCIES,
    SYSTEM_DEPENDENCIES,
    optional(
        "artifacts",
        open(&[
            optional("skills", STRINGS, "Names from artifacts.skills."),
            optional("agents", STRINGS, "Names from artifacts.agents."),
            optional("commands", STRINGS, "Names from artifacts.commands."),
        ]),
        "The artifacts that are active only with this extra.",
    ),
    optional("permissions", PERMISSIONS, "What the package may also do with this extra.").grants(),
]);

const VARIABLE: Shape = open(&[
    required("description", STRING, "What the variable is for."),
    optional("required", BOOL, "Whether it must be set."),
    optional("default", STRING, "Its value if it is not set."),
]);

const QUALITY: Shape = open(&[
    optional(
        "tests",
        list(&open(&[
            required("name", STRING, "The test's name."),
            required("command", STRING.checked(declare::command_field), "The shell command that runs it."),
            optional("description", STRING, "What it tests."),
        ])),
        "The commands that test the package.",
    ),
    optional(
        "evals",
        list(&open(&[
            required("name", STRING, "The eval's name."),
            required("path", STRING, "Its file, from the package's root."),
            optional("description", STRING, "What it measures."),
            optional(
                "metrics",
                list(&open(&[
                    required("name", STRING, "The metric's name."),
                    required("type", STRING, "Its unit, such as percentage."),
                ])),
                "The figures that it yields.",
            ),
        ])),
        "The evaluations of the package.",
    ),
]);
