//! The top level of `apm.yml`. The larger blocks have their tables beside their rules.

use super::grammar::consists_of;
use super::{compilation, dependencies, marketplace, replace, servers, settings, targets};
use crate::check::declare;
use crate::finding::Basis::{self, Advice, Spec, Suspect};
use crate::shape::*;

pub static MANIFEST: Table = Table {
    tool: "APM",
    root: Shape::Object(Object { fields: FIELDS, unknown: Unknown::Warned, passes: Some(is_extension_key) }),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Suspect,
    repeated_key: Suspect,
};

const FIELDS: &[Field] = &[
    required("name", TEXT, "The package's name."),
    required("version", TEXT.checked(settings::check_version), "The package's version, such as 1.0.0."),
    optional("description", STRING.checked(settings::check_description).graded(Spec), "What the package is for."),
    optional("author", STRING.graded(Spec), "Who wrote the package."),
    optional("license", STRING.checked(settings::check_license).graded(Spec), "An SPDX licence expression."),
    optional(
        "type",
        choices(Matching::TrimmedAnyCase, &["instructions", "skill", "hybrid", "prompts"]),
        "How the content is processed.",
    ),
    optional("target", targets::TARGET, "The older form of `targets`: one name, names with commas, or a list."),
    optional("targets", targets::TARGETS, "The agent tools to install and compile for.").null(Null::Value),
    optional("scripts", map(&STRING.checked(declare::command_field)).graded(Spec), "Commands for `apm run`, by name."),
    optional(
        "includes",
        either(&[one_of(&["auto"]), STRINGS.ruled(settings::check_includes)]),
        "What is published: `auto`, or a list of paths.",
    ),
    optional("dependencies", DEPENDENCIES, "Packages and servers that this package needs."),
    optional("devDependencies", DEPENDENCIES, "The same, for development only; left out of bundles."),
    optional(
        "registries",
        map(&either(&[REGISTRY, ANY])).ruled(settings::check_registries),
        "Package registries by name, and which is the `default`.",
    ),
    optional("policy", POLICY.ruled(settings::check_policy), "How the organisation's policy is fetched and verified."),
    optional("compilation", compilation::COMPILATION, "Settings for `apm compile`."),
    optional("marketplace", marketplace::MARKETPLACE, "The plugin marketplace that `apm pack` writes."),
    optional("executables", EXECUTABLES, "Which packages may bring things that run.").grants(),
    optional("allowExecutables", GRANTS.ruled(settings::check_old_grants), "The older form of `executables.allow`.")
        .grants(),
    optional("replace", replace::RULES, "Other sources for dependencies; needs the source-replacements `$schema`."),
    optional("lifecycle", LIFECYCLE.graded(Advice), "What to run before and after install, update and uninstall.")
        .grants(),
    optional("$schema", one_of(settings::SCHEMAS), "The version of the manifest contract."),
    optional("homepage", ANY, "The project's home page."),
    optional("repository", ANY, "Where the source is."),
    optional("keywords", ANY, "Words to find the package by."),
    optional("tags", ANY, "Words to find the package by."),
    optional("build", ANY, "Build metadata; APM does not check it."),
    optional("default_host", ANY, "The git host for dependencies that name none."),
    optional("manifestVersion", ANY, "Known to APM and not checked."),
    optional("schemaVersion", ANY, "Known to APM and not checked."),
];

/// APM drops a list or an entry of the wrong type in silence, but refuses a bad field in an entry.
const DEPENDENCIES: Shape = Shape::Object(Object {
    fields: &[
        optional("apm", list(&dependencies::ENTRY).graded(Suspect), "Packages of skills, prompts and instructions."),
        optional("mcp", list(&servers::MCP).graded(Suspect), "MCP servers."),
        optional("lsp", list(&servers::LSP).graded(Suspect), "Language servers."),
    ],
    unknown: Unknown::Ignored,
    passes: Some(dependencies::is_package_as_key),
});

const REGISTRY: Shape = object(
    Unknown::Free,
    &[
        required("url", TEXT, "The registry's base URL."),
        optional("aliases", list(&TEXT), "Other names for it; needs a v0.1 `$schema`."),
    ],
);

const POLICY: Shape = Shape::Object(Object {
    fields: &[
        optional(
            "fetch_failure_default",
            one_of(&["warn", "block"]).graded(Suspect),
            "What to do when no policy can be fetched.",
        ),
        optional("hash", STRING, "The digest that the policy must have, with an optional `algorithm:` before it."),
        optional(
            "hash_algorithm",
            choices(Matching::TrimmedAnyCase, &["sha256", "sha384", "sha512"]),
            "The digest's algorithm; sha256 by default.",
        )
        .null(Null::Value),
    ],
    unknown: Unknown::Ignored,
    passes: Some(settings::is_organisation_key),
});

const EXECUTABLES: Shape = object(
    Unknown::Ignored,
    &[
        optional("allow", GRANTS, "What each package may bring."),
        optional("deny", GRANTS, "What each package may not bring."),
    ],
);

const GRANTS: Shape = map(&object(
    Unknown::Refused,
    &[
        optional("hooks", BOOL, "Hook scripts.").null(Null::Value),
        optional("mcp", BOOL, "MCP servers.").null(Null::Value),
        optional("lsp", BOOL, "Language servers.").null(Null::Value),
        optional("bin", BOOL, "Programs.").null(Null::Value),
        optional("canvas", BOOL, "Canvas extensions.").null(Null::Value),
    ],
));

const LIFECYCLE: Shape = object(
    Unknown::Ignored,
    &[
        optional("pre-install", STEPS, "Before an install."),
        optional("post-install", STEPS, "After an install."),
        optional("pre-update", STEPS, "Before an update."),
        optional("post-update", STEPS, "After an update."),
        optional("pre-uninstall", STEPS, "Before an uninstall."),
        optional("post-uninstall", STEPS, "After an uninstall."),
    ],
);

const STEPS: Shape = list(&object(
    Unknown::Free,
    &[
        optional("run", STRING.checked(declare::command_field), "A shell command."),
        optional("bash", STRING.checked(declare::command_field), "A command for bash."),
        optional("command", STRING.checked(declare::command_field), "A shell command."),
        optional("url", STRING.checked(declare::endpoint), "Where an `http` step posts the event."),
    ],
))
.graded(Suspect);

fn is_extension_key(key: &str) -> bool {
    key.strip_prefix("x-").is_some_and(|name| {
        name.starts_with(char::is_lowercase) && consists_of(name, "-") && !name.contains(char::is_uppercase)
    })
}
