//! The fields of an extension's manifest. The larger blocks have files of their own.

use super::scripts::SCRIPT;
use super::{
    actions, ci, deploy, detectors, evidence, identity, patterns, positional, providers, runners, services, stale,
    templates, testing,
};
use crate::check::declare;
use crate::finding::Basis;
use crate::shape::*;

pub static MANIFEST: Table = Table {
    tool: "Homeboy",
    root: open(
        Mention::Note,
        &[
            required("name", STRING, "The display name."),
            required("version", STRING.with_string_rule(identity::version), "The extension's version, as in 1.0.0."),
            optional("id", STRING, "The extension's id; Homeboy takes it from the folder's name."),
            nullable("description", STRING, "What the extension does."),
            nullable("icon", STRING, "The name of its icon."),
            nullable("author", STRING, "Who wrote it."),
            nullable("homepage", STRING, "Its web site."),
            nullable(
                "source_url",
                STRING.with_string_rule(declare::endpoint),
                "The repository that it is updated from.",
            ),
            optional("sourceUrl", stale::UNTYPED, "The older spelling of source_url."),
            nullable("requires", REQUIRES, "What must be installed for it to run."),
            nullable(
                "composition",
                open(Mention::Note, &[optional("includes", STRINGS, "The ids of the extensions that it includes.")]),
                "How it relates to other extensions.",
            ),
            nullable("provides", PROVIDES, "The files and projects that it handles."),
            nullable("scripts", SCRIPTS, "The scripts that implement its capabilities."),
            nullable("audit", AUDIT, "How documentation and test coverage are audited."),
            nullable("deploy", deploy::DEPLOY, "How components are installed on a server."),
            optional("deployment_providers", providers::DEPLOYMENT, "The providers that it can deploy through."),
            optional(
                "recipe_run_providers",
                providers::RECIPE_RUNS,
                "The programs that run recipes on a remote runner.",
            ),
            optional(
                "external_check_detail_resolvers",
                providers::CHECK_RESOLVERS,
                "The programs that fetch the details of a failed CI check.",
            ),
            nullable(
                "external_storage_retention",
                providers::STORAGE_RETENTION,
                "How the storage that its tools use outside a checkout is reclaimed.",
            ),
            nullable("executable", runners::EXECUTABLE, "How it runs as a tool of its own."),
            nullable("runtime", RUNTIME, "The language runtimes that it needs."),
            nullable("platform", PLATFORM, "Databases, discovery and pinned files of its platform."),
            nullable("cli", runners::CLI, "The command that it adds to Homeboy."),
            nullable("build", runners::BUILD, "How components are built."),
            nullable("lint", runners::LINT, "How components are linted."),
            nullable("test", testing::TEST, "How components are tested."),
            nullable("deps", runners::RUNNER, "How dependencies are managed."),
            nullable("bench", runners::RUNNER, "How benchmarks are run."),
            nullable("trace", evidence::TRACE, "How traces are recorded."),
            nullable("fuzz", evidence::FUZZ, "How components are fuzzed."),
            nullable("ci", ci::CI, "The CI jobs that it can reproduce."),
            nullable("autofix_verify", runners::AUTOFIX_VERIFY, "The check that follows an automatic fix."),
            nullable("component_env", runners::COMPONENT_ENV, "How a component's runtimes are detected."),
            nullable("env_provider", runners::ENV_PROVIDER, "The script that supplies environment variables."),
            optional("toolchain_readiness", list(&runners::PROBE), "The probes that show its tools are installed."),
            optional("diagnostics", runners::DIAGNOSTICS, "The tools to report on when something fails."),
            optional(
                "structured_sidecars",
                map(&SIDECAR).with_rule(patterns::sidecar_names),
                "The machine-readable files that its runs write.",
            ),
            optional(
                "actions",
                list(&actions::ACTION),
                "The operations of `homeboy extension action` and of releases.",
            ),
            optional(
                "hooks",
                map(&list(&templates::COMMAND)).with_rule(actions::hooks),
                "Shell commands to run, by lifecycle event.",
            ),
            optional("release_preflights", list(&actions::PREFLIGHT), "The actions to run before a release."),
            optional("settings", list(&SETTING), "The settings that users can change."),
            optional("notification_transports", services::TRANSPORTS, "The commands that deliver notifications."),
            optional("contract_producers", list(&services::PRODUCER), "The scripts that produce typed contracts."),
            nullable("materialization_source", services::MATERIALIZATION, "Where a remote runner gets the extension."),
            nullable("source_snapshot", services::SOURCE_SNAPSHOT, "What is left out when sources are synced."),
            optional("artifact_cleanup", services::ARTIFACT_CLEANUP, "The build products that may be deleted."),
            optional("agent_runtimes", list(&services::AGENT_RUNTIME), "The agent runtimes that it brings."),
            nullable(
                "agent_task",
                open(Mention::Note, &[nullable("default_backend", STRING, "The back end that runs them.")]),
                "Its defaults for agent tasks.",
            ),
            stale::COMMANDS,
            stale::DOCS,
            stale::CAPABILITIES,
            stale::STORAGE_BACKEND,
        ],
    )
    .on_unknown_key(stale::report_top_level_key)
    .on_wrong_type_inside(positional::report_wrong_type),
    basis: Basis::Refused,
    null: Null::Value,
    repeated_field: Basis::Refused,
    repeated_key: Basis::Suspect,
};

const REQUIRES: Shape = open(
    Mention::Note,
    &[
        nullable("homeboy", STRING.with_string_rule(identity::constraint), "The versions of Homeboy, as in >=0.300."),
        optional("extensions", STRINGS, "The extensions that it needs."),
        optional("components", STRINGS, "The components that it needs."),
    ],
);

const MARKERS: Shape = list(&STRING.with_string_rule(patterns::marker));

const PROVIDES: Shape = open(
    Mention::Note,
    &[
        optional(
            "file_extensions",
            list(&STRING.with_string_rule(patterns::file_extension)),
            "File extensions, without the dot.",
        ),
        optional(
            "discovery_markers",
            list(
                &open(
                    Mention::Note,
                    &[
                        optional("all", MARKERS, "Paths or globs that must all exist in the component."),
                        optional("any", MARKERS, "Paths or globs of which one must exist in the component."),
                    ],
                )
                .with_rule(patterns::marker_rule),
            ),
            "The files by which a component is known to need this extension.",
        ),
        stale::CAPABILITIES,
    ],
);

const SCRIPTS: Shape = open(
    Mention::Note,
    &[
        nullable("fingerprint", SCRIPT, "The script that extracts the structure of a source file."),
        nullable("refactor", SCRIPT, "The script that applies edits to a source file."),
        nullable("format", SCRIPT, "The script that formats source files."),
        nullable("compiler_warnings", SCRIPT, "The script that lists compiler warnings."),
        nullable("compiler_warning_fixes", SCRIPT, "The script that proposes fixes for compiler warnings."),
    ],
);

const AUDIT: Shape = open(
    Mention::Note,
    &[
        optional("ignore_claim_patterns", STRINGS, "Globs of paths in documentation that are not checked."),
        optional(
            "feature_patterns",
            list(&STRING.with_string_rule(patterns::capturing)),
            "Regexes that capture a feature's name.",
        ),
        optional("feature_labels", map(&STRING), "A label for each substring of a feature pattern."),
        optional(
            "doc_targets",
            map(&open(
                Mention::Note,
                &[
                    required("file", STRING, "The documentation file."),
                    nullable("heading", STRING, "The heading under which features are listed."),
                    nullable("template", STRING, "How each feature is written."),
                ],
            )),
            "Where the features of each label are documented.",
        ),
        optional(
            "feature_context",
            map(&open(
                Mention::Note,
                &[
                    optional("doc_comment", BOOL, "Whether the comment above the feature is extracted."),
                    optional("block_fields", BOOL, "Whether the fields of the block after it are extracted."),
                ],
            )),
            "What is extracted with each feature.",
        ),
        nullable("test_mapping", testing::TEST_MAPPING, "How source files map to their tests."),
        nullable("setup_references", SCRIPT, "The script that finds the sources of dependencies."),
        optional("detector_rules", detectors::DETECTORS, "Settings for the audit's detectors."),
    ],
);

const RUNTIME: Shape = closed(&[optional(
    "runtimes",
    map(&closed(&[required("version", STRING, "The version that is needed.")])),
    "Each runtime, by an id of the extension's choosing.",
)])
.extends(&[stale::OLD_RUNTIME_KEYS]);

const PLATFORM: Shape = open(
    Mention::Note,
    &[
        nullable("database", DATABASE, "How Homeboy reaches a project's database."),
        nullable(
            "discovery",
            open(
                Mention::Note,
                &[
                    required("find_command", templates::COMMAND, "The command that finds projects on a server."),
                    required("base_path_transform", STRING, "How a match becomes a project's path, as in dirname."),
                    nullable("display_name_command", templates::COMMAND, "The command that prints a project's name."),
                ],
            ),
            "How projects are found on a server.",
        ),
        nullable("config_schema", STRING, "The schema of a project's configuration."),
        optional("default_pinned_files", STRINGS, "The files that a new project pins."),
        optional("default_pinned_logs", STRINGS, "The logs that a new project pins."),
        optional("commands", STRINGS, "The commands that the platform offers."),
        stale::DEPLOYMENT,
        stale::VERSION_PATTERNS,
    ],
);

const DATABASE: Shape = open(
    Mention::Note,
    &[
        nullable(
            "cli",
            open(
                Mention::Note,
                &[
                    required("tables_command", templates::COMMAND, "The command that lists tables."),
                    required("describe_command", templates::COMMAND, "The command that describes {{table}}."),
                    required("query_command", templates::COMMAND, "The command that runs {{query}}."),
                    stale::database_command("connect"),
                    stale::database_command("tables"),
                    stale::database_command("describe"),
                    stale::database_command("query"),
                ],
            )
            .on_missing_key(stale::report_missing_database_command)
            .with_rule(stale::check_old_database_commands),
            "The commands that query the database.",
        ),
        stale::DATABASE_DEFAULTS,
    ],
);

const SIDECAR: Shape = either(&[
    BOOL,
    closed(&[
        optional("enabled", BOOL, "Whether the sidecar is declared; true by default."),
        nullable("path", STRING.with_string_rule(patterns::sidecar_path), "Its path in the run's folder."),
        nullable("schema_version", STRING, "The version of its content."),
        nullable("producer", STRING, "The command that writes it."),
    ]),
]);

/// Official extensions describe their settings with keys that only the desktop app shows.
const SETTING: Shape = open(
    Mention::Typos,
    &[
        required("id", STRING, "The name under which the setting is stored."),
        required("type", STRING, "The type of value, such as string."),
        required("label", STRING, "The display name."),
        nullable("placeholder", STRING, "The placeholder text of the input box."),
        nullable("default", ANY, "The value until a user sets one."),
    ],
)
.with_rule(|setting, cx| {
    if let (Some(id), Some(default)) = (setting["id"].as_str(), setting["default"].as_str()) {
        declare::variable(&id, default, cx);
    }
});
