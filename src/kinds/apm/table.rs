//! The top level of `apm.yml`. The larger blocks have their tables beside their rules.

use super::grammar::consists_of;
use super::{compilation, dependencies, entry_fixes, marketplace, replace, servers, settings, targets};
use crate::check::declare;
use crate::finding::Basis::{self, Advice, Spec, Suspect};
use crate::shape::*;

pub static MANIFEST: Table = Table {
    tool: "APM",
    root: open(Mention::Warning, FIELDS).also_allows(is_extension_key),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Suspect,
    repeated_key: Suspect,
};

const FIELDS: &[Field] = &[
    required("name", NON_BLANK, "The package's name."),
    required(
        "version",
        NON_BLANK.with_string_rule(settings::check_version).on_wrong_type(settings::report_version_type),
        "The package's version, such as 1.0.0.",
    ),
    optional(
        "description",
        STRING.with_string_rule(settings::check_description).with_basis(Spec),
        "What the package is for.",
    ),
    optional("author", STRING.with_basis(Spec), "Who wrote the package."),
    optional(
        "license",
        STRING.with_string_rule(settings::check_license).with_basis(Spec),
        "An SPDX licence expression.",
    ),
    optional(
        "type",
        one_of(&["instructions", "skill", "hybrid", "prompts"]).trimmed().any_case(),
        "How the content is processed.",
    ),
    optional("target", targets::TARGET, "The older form of `targets`: one name, names with commas, or a list."),
    optional("targets", targets::TARGETS, "The agent tools to install and compile for.").null(Null::Value),
    optional(
        "scripts",
        map(&STRING.with_string_rule(declare::command_field)).with_basis(Spec),
        "Commands for `apm run`, by name.",
    ),
    optional(
        "includes",
        either(&[one_of(&["auto"]), STRINGS.with_rule(settings::check_includes)]),
        "What is published: `auto`, or a list of paths.",
    ),
    optional("dependencies", DEPENDENCIES, "Packages and servers that this package needs."),
    optional("devDependencies", DEPENDENCIES, "The same, for development only; left out of bundles."),
    optional(
        "registries",
        map(&REGISTRY.or_any_type()).with_rule(settings::check_registries),
        "Package registries by name, and which is the `default`.",
    ),
    optional(
        "policy",
        POLICY.with_rule(settings::check_policy),
        "How the organisation's policy is fetched and verified.",
    ),
    optional("compilation", compilation::COMPILATION, "Settings for `apm compile`."),
    optional("marketplace", marketplace::MARKETPLACE, "The plugin marketplace that `apm pack` writes."),
    optional("executables", EXECUTABLES, "Which packages may install executable components.").grants(),
    optional(
        "allowExecutables",
        GRANTS.with_rule(settings::check_old_grants),
        "The older form of `executables.allow`.",
    )
    .grants(),
    optional("replace", replace::RULES, "Other sources for dependencies; needs the source-replacements `$schema`."),
    optional("lifecycle", LIFECYCLE.with_basis(Advice), "What to run before and after install, update and uninstall.")
        .grants(),
    optional("$schema", one_of(settings::SCHEMAS), "The version of the manifest contract."),
    optional("homepage", ANY, "The project's home page."),
    optional("repository", ANY, "Where the source is."),
    optional("keywords", ANY, "Search keywords for the package."),
    optional("tags", ANY, "Search keywords for the package."),
    optional("build", ANY, "Build metadata; APM does not check it."),
    optional("default_host", ANY, "The git host for dependencies that name none."),
    optional("manifestVersion", ANY, "Known to APM and not checked."),
    optional("schemaVersion", ANY, "Known to APM and not checked."),
];

/// APM drops a list or an entry of the wrong type in silence, but refuses a bad field in an entry.
const DEPENDENCIES: Shape = open(
    Mention::Note,
    &[
        optional(
            "apm",
            list(&dependencies::ENTRY).on_wrong_type(entry_fixes::report_list_type).with_basis(Suspect),
            "Packages of skills, prompts and instructions.",
        ),
        optional(
            "mcp",
            list(&servers::MCP).on_wrong_type(entry_fixes::report_list_type).with_basis(Suspect),
            "MCP servers.",
        ),
        optional(
            "lsp",
            list(&servers::LSP).on_wrong_type(entry_fixes::report_list_type).with_basis(Suspect),
            "Language servers.",
        ),
    ],
)
.also_allows(dependencies::is_package_as_key)
.on_wrong_type(entry_fixes::report_block_type);

const REGISTRY: Shape = open(
    Mention::Never,
    &[
        required("url", NON_BLANK, "The registry's base URL."),
        optional("aliases", list(&NON_BLANK), "Other names for it; needs a v0.1 `$schema`."),
    ],
);

const POLICY: Shape = open(
    Mention::Note,
    &[
        optional(
            "fetch_failure_default",
            one_of(&["warn", "block"]).with_basis(Suspect),
            "What to do when no policy can be fetched.",
        ),
        optional("hash", STRING, "The digest that the policy must have, with an optional `algorithm:` before it."),
        optional(
            "hash_algorithm",
            one_of(&["sha256", "sha384", "sha512"]).trimmed().any_case(),
            "The digest's algorithm; sha256 by default.",
        )
        .null(Null::Value),
    ],
)
.also_allows(settings::is_organisation_key);

const EXECUTABLES: Shape = open(
    Mention::Note,
    &[
        optional("allow", GRANTS, "The executable components that each package may install."),
        optional("deny", GRANTS, "The executable components that each package may not install."),
    ],
);

const GRANTS: Shape = map(&closed(&[
    optional("hooks", BOOL, "Hook scripts.").null(Null::Value),
    optional("mcp", BOOL, "MCP servers.").null(Null::Value),
    optional("lsp", BOOL, "Language servers.").null(Null::Value),
    optional("bin", BOOL, "Programs.").null(Null::Value),
    optional("canvas", BOOL, "Canvas extensions.").null(Null::Value),
]));

const LIFECYCLE: Shape = open(
    Mention::Note,
    &[
        optional("pre-install", STEPS, "Before an install."),
        optional("post-install", STEPS, "After an install."),
        optional("pre-update", STEPS, "Before an update."),
        optional("post-update", STEPS, "After an update."),
        optional("pre-uninstall", STEPS, "Before an uninstall."),
        optional("post-uninstall", STEPS, "After an uninstall."),
    ],
);

const STEPS: Shape = list(&open(
    Mention::Never,
    &[
        optional("run", STRING.with_string_rule(declare::command_field), "A shell command."),
        optional("bash", STRING.with_string_rule(declare::command_field), "A command for bash."),
        optional("command", STRING.with_string_rule(declare::command_field), "A shell command."),
        optional("url", STRING.with_string_rule(declare::endpoint), "Where an `http` step posts the event."),
    ],
))
.with_basis(Suspect);

fn is_extension_key(key: &str) -> bool {
    key.strip_prefix("x-").is_some_and(|name| {
        name.starts_with(char::is_lowercase) && consists_of(name, "-") && !name.contains(char::is_uppercase)
    })
}
