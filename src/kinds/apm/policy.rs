//! `apm-policy.yml`: what an organisation allows its projects to install.

use super::settings::DEPRECATED_FORM;
use super::{MANIFEST, YAML};
use crate::check::Context;
use crate::finding::{Basis, rule, spelling};
use crate::kinds::{Candidate, Companion};
use crate::shape::*;
use crate::tree::Node;

rule! {
    /// APM accepts `executables.enforce` and treats it as `recommend`, so a user's own `deny` still
    /// wins and nothing is enforced.
    UNENFORCED_POLICY = "apm/unenforced-policy", Suspect, "A policy sets something that APM does not enforce",
    bad: "
        -- apm-policy.yml --
        executables:
          enforce: [acme/guard]",
    good: "
        -- apm-policy.yml --
        executables:
          recommend: [acme/guard]";
}

pub const FILE_NAME: &str = "apm-policy.yml";

pub static POLICY: Companion = Companion {
    name: "apm-policy",
    kind: "apm",
    syntax: YAML,
    table: &TABLE,
    recognise: |file| file.path.name() == FILE_NAME,
};

static TABLE: Table = Table {
    tool: "APM",
    root: block(FIELDS),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};

/// APM warns of an unknown key only at the top, but at any depth it is a rule that does not apply.
const fn block(fields: &'static [Field]) -> Shape {
    open(Mention::Warning, fields)
}

/// APM does not check these, and takes anything but a list for no rule at all.
const LOOSE_LIST: Shape = list(&ANY).with_consequence(Basis::Suspect, "APM reads this as no rule");
/// APM takes any value here for true or false as Python does, so the string "false" is true.
const LOOSE_BOOL: Shape = BOOL.with_basis(Basis::Suspect);
/// YAML 1.1 reads a bare `off` as false, which APM takes.
const LEVEL: Shape = either(&[one_of(&["off", "warn", "block"]), BOOL.with_rule(refuse_true)]);

const FIELDS: &[Field] = &[
    optional("name", ANY, "The policy's name."),
    optional("version", ANY, "The policy's version."),
    optional(
        "extends",
        STRING.or_any_type().with_rule(require_string),
        "The policy that this one tightens: `org`, a repository or a URL.",
    ),
    optional("enforcement", LEVEL, "What a violation does; `warn` by default."),
    optional("fetch_failure", one_of(&["warn", "block"]), "What to do when the policy cannot be fetched."),
    optional(
        "cache",
        block(&[optional("ttl", integer(1, i128::MAX), "How many seconds a fetched policy is kept.")]),
        "How the policy is cached.",
    ),
    optional("dependencies", DEPENDENCIES, "Which packages a project may or must have."),
    optional("mcp", MCP, "Which MCP servers a project may have."),
    optional("compilation", COMPILATION, "Which targets and strategy a project may compile with."),
    optional("manifest", MANIFEST_RULES, "What a project's apm.yml must have."),
    optional("unmanaged_files", UNMANAGED_FILES, "What to do about agent files that APM did not install."),
    optional("registry_source", REGISTRY_SOURCE, "Which registries packages must come from."),
    optional("security", SECURITY, "Audits and integrity checks."),
    optional("executables", EXECUTABLES, "Which packages may install executable components."),
    optional("bin_deploy", BIN_DEPLOY, "The older form of `executables`, for programs only."),
];

const DEPENDENCIES: Shape = block(&[
    optional("allow", STRINGS, "Patterns of the only packages that are allowed.").grants(),
    optional("deny", STRINGS, "Patterns of packages that are forbidden."),
    optional("require", STRINGS, "Packages that every project must have."),
    optional(
        "require_resolution",
        one_of(&["project-wins", "policy-wins", "block"]),
        "What to do when a project has another version of a required package.",
    ),
    optional("max_depth", integer(1, i128::MAX), "How deep dependencies of dependencies may go."),
    optional("require_pinned_constraint", BOOL, "Whether every dependency must be pinned."),
]);

const MCP: Shape = block(&[
    optional("allow", LOOSE_LIST, "Patterns of the only servers that are allowed.").grants(),
    optional("deny", LOOSE_LIST, "Patterns of servers that are forbidden."),
    optional("transport", TRANSPORT.or_any_type().with_rule(require_mapping), "How servers may be reached."),
    optional("self_defined", one_of(&["deny", "warn", "allow"]), "What to do about servers from no registry."),
    optional("trust_transitive", LOOSE_BOOL, "Whether the servers of dependencies are trusted.").grants(),
]);

const TRANSPORT: Shape = block(&[optional("allow", LOOSE_LIST, "The only transports that are allowed.")]);

const COMPILATION: Shape = block(&[
    optional("target", TARGET.or_any_type().with_rule(require_mapping), "Which targets are allowed."),
    optional("strategy", STRATEGY.or_any_type().with_rule(require_mapping), "Which strategy is required."),
    optional("source_attribution", LOOSE_BOOL, "Whether compiled files must name their sources."),
]);

const TARGET: Shape = block(&[
    optional("allow", LOOSE_LIST, "The only targets that are allowed."),
    optional("enforce", ANY, "The target that every project must have."),
]);

const STRATEGY: Shape = block(&[optional("enforce", ANY, "The strategy that every project must use.")]);

const MANIFEST_RULES: Shape = block(&[
    optional("required_fields", LOOSE_LIST, "The keys that apm.yml must have."),
    optional("scripts", one_of(&["allow", "deny"]), "Whether apm.yml may have `scripts`."),
    optional("require_explicit_includes", BOOL, "Whether `includes` must be a list of paths."),
    optional("content_types", ANY, "The types of content that a package may have."),
]);

const UNMANAGED_FILES: Shape = block(&[
    optional("action", one_of(&["ignore", "warn", "deny"]), "What such a file does to an audit."),
    optional("directories", LOOSE_LIST, "The folders to look in."),
    optional("exclude", list(&ANY), "Patterns of files to leave alone.").grants(),
]);

const REGISTRY_SOURCE: Shape = block(&[
    optional("require", LOOSE_LIST, "The registries that a project must configure."),
    optional("allow_non_registry", LOOSE_BOOL, "Whether git and local dependencies are allowed."),
]);

const SECURITY: Shape = block(&[
    optional("audit", AUDIT, "How packages are audited."),
    optional(
        "integrity",
        block(&[optional("require_hashes", BOOL, "Whether every locked package must have a hash.")]),
        "How packages are verified.",
    ),
]);

const AUDIT: Shape = block(&[
    optional("on_install", LEVEL, "What a finding of the audit does to an install."),
    optional("fail_on_drift", BOOL, "Whether an edited installed file fails the audit."),
    optional("external", LOOSE_LIST, "Other scanners that must run."),
    optional(
        "scanners",
        block(&[
            optional("skillspector", SCANNER, "For SkillSpector."),
            optional("sarif", SCANNER, "For SARIF files."),
        ]),
        "Settings for each scanner.",
    ),
]);

const SCANNER: Shape = block(&[optional("allow_args", BOOL, "Whether users may pass it arguments.").grants()]);

const EXECUTABLES: Shape = block(&[
    optional("deny_all", BOOL, "Whether no package may bring anything that runs."),
    optional("deny", list(&ANY), "Packages that may not."),
    optional("require", list(&ANY), "Packages that a project must have approved."),
    optional("recommend", list(&ANY), "Packages that may, unless a user denies it.").grants(),
    optional("enforce", list(&ANY), "Has no effect beyond `recommend`.").grants(),
]);

const BIN_DEPLOY: Shape = block(&[
    optional("deny_all", LOOSE_BOOL, "Whether no package may bring programs."),
    optional("deny", LOOSE_LIST, "Packages that may not."),
]);

/// Whether the file is APM's, and has no manifest beside it to be checked with.
pub fn stands_alone(file: &Candidate<'_>) -> bool {
    const FOREIGN: [&str; 3] = ["apiVersion", "jobs", "services"];
    let telling = || FIELDS.iter().map(|field| field.name).filter(|name| !matches!(*name, "name" | "version"));

    let is_policy = match file.root {
        Some(root) => {
            root.keys().any(|key| telling().any(|name| name == key) || spelling::nearest(key, telling()).is_some())
        }
        None => telling().any(|key| file.has_key(key)),
    };
    is_policy && !FOREIGN.iter().any(|key| file.has_key(key)) && !file.repo.is_file(&file.beside(MANIFEST))
}

/// The policy in the package's folder, if there is one.
pub fn check_beside(cx: &mut Context<'_>) {
    let path = cx.folder.child(FILE_NAME);
    if !cx.repo.is_file(&path) {
        return;
    }
    super::in_yaml_file(&path, cx, |policy, cx| {
        if !policy.is_null() {
            TABLE.check(policy, cx);
            check_settings(policy, cx);
        }
    });
}

/// The rules beyond the table.
pub fn check_settings(policy: &Node, cx: &mut Context<'_>) {
    if policy["bin_deploy"].is_map() {
        cx.report(&DEPRECATED_FORM, policy.key_span("bin_deploy"), "`bin_deploy` is deprecated")
            .help("write `deny_all` or `deny` under `executables`");
    }
    let executables = &policy["executables"];
    if !executables["enforce"].items().is_empty() {
        cx.report(&UNENFORCED_POLICY, executables.key_span("enforce"), "APM treats `enforce` as `recommend`")
            .help("list these packages under `recommend`, or under `require` if projects must approve them");
    }
}

/// APM takes an empty value of any type for none.
fn require_string(value: &Node, cx: &mut Context<'_>) {
    if value.as_str().is_none() && !value.is_falsy() {
        cx.report(&WRONG_TYPE, value, format!("`{}` must be a string, not {}", cx.key_path(), value.type_name()));
    }
}

fn refuse_true(level: &Node, cx: &mut Context<'_>) {
    if level.as_bool() == Some(true) {
        let message = format!("`{}` cannot be `{}`", cx.key_path(), cx.source.slice(level));
        cx.report(&UNKNOWN_VALUE, level, message).help("use `off`, `warn` or `block`");
    }
}

/// APM takes an empty value of any type for an empty mapping here.
fn require_mapping(value: &Node, cx: &mut Context<'_>) {
    if !value.is_map() && !value.is_falsy() {
        let message = format!("`{}` must be a mapping, not {}", cx.key_path(), value.type_name());
        let inner = if cx.keys().next_back() == Some("strategy") { "enforce" } else { "allow" };
        cx.report(&WRONG_TYPE, value, message).help(format!("put the value under `{inner}`"));
    }
}
