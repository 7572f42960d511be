//! `audit.detector_rules`. Homeboy types all of it, so a fault here gets the whole manifest refused.

use super::patterns;
use crate::check::Context;
use crate::finding::{any_of, rule};
use crate::shape::*;
use crate::tree::Str;

rule! {
    /// Homeboy 0.354.1 knows seven types of requested detector, and refuses the whole manifest for
    /// any other. If a later Homeboy has added the type, turn this rule off.
    UNKNOWN_DETECTOR_TYPE = "homeboy/unknown-detector-type", Refused, "A requested detector has a type that Homeboy does not know",
    bad: r#"
        { "audit": { "detector_rules": { "requested_detectors": [{
          "id": "no-panic", "kind": "legacy_comment", "type": "pattern",
          "pattern": "@panic", "description": "Panics.", "suggestion": "Return an error."
        }] } } }"#,
    good: r#"
        { "audit": { "detector_rules": { "requested_detectors": [{
          "id": "no-panic", "kind": "legacy_comment", "type": "regex",
          "pattern": "@panic", "description": "Panics.", "suggestion": "Return an error."
        }] } } }"#;
}

/// The many settings of the built-in detectors are typed here, but described only by Homeboy's manual.
const fn setting(name: &'static str, shape: Shape) -> Field {
    optional(name, shape, "")
}

const fn strings(name: &'static str) -> Field {
    setting(name, STRINGS)
}

const fn required_string(name: &'static str) -> Field {
    required(name, STRING, "")
}

const fn nullable_string(name: &'static str) -> Field {
    nullable(name, STRING, "")
}

const U32: Shape = integer(0, u32::MAX as i128);
const REGEX: Shape = STRING.with_string_rule(patterns::regex);
const ID: Field = required("id", STRING, "The rule's name.");
const SEVERITY: Field = optional("severity", STRING, "How serious its findings are: warning or info.");
const CONVENTION: Field = optional("convention", STRING, "The heading under which its findings are reported.");
const LANGUAGE: Field = nullable("language", STRING, "The language of the files that it reads.");
const DESCRIPTION: Field = required("description", STRING, "What a finding says.");
const SUGGESTION: Field = required("suggestion", STRING, "What a finding advises.");

pub const DETECTORS: Shape = open(
    Mention::Typos,
    &[
        optional("runtime_entrypoint_extends", STRINGS, "The base classes whose methods a framework calls."),
        optional("runtime_entrypoint_markers", STRINGS, "The text that shows a framework calls a file's methods."),
        optional("lifecycle_path_globs", STRINGS, "The files that run outside normal operation."),
        optional("dead_guard_context_comment_patterns", STRINGS, "Regexes for the comments that excuse a guard."),
        optional("utility_suffixes", STRINGS, "The name suffixes of helper types."),
        optional("convention_exception_globs", STRINGS, "The files that may break a convention."),
        optional("convention_tag_globs", list(&TAG), "The tags by which files are grouped."),
        optional("requested_detectors", list(&REQUESTED), "The extension's own detectors."),
        optional("source_policies", list(&SOURCE_POLICY), "The terms that sources may not hold."),
        optional("known_symbols", KNOWN_SYMBOLS, "The symbols that are sure to exist."),
        optional("duplication_detector", DUPLICATION, "The calls that do not count as duplication."),
        optional("core_boundary_leaks", BOUNDARY_LEAKS, "The terms that core code may not use."),
        optional("mutating_resource_access", MUTATING_ACCESS, "How handlers without an access check are found."),
        optional("redirect_validation", REDIRECTS, "How unchecked redirects are found."),
        optional("public_registry_exposure", EXPOSURE, "How public routes that expose a registry are found."),
        optional("config_key_usage", KEY_USAGE, "How settings that are never read are found."),
        optional("command_status_contracts", STATUS_CONTRACTS, "The statuses that commands must report."),
        optional("remote_execution_safety", REMOTE_EXECUTION, "The checks that remote execution must have."),
        optional("artifact_portability", PORTABILITY, "The artifact paths that are not portable."),
        optional("test_wiring", TEST_WIRING, "How tests that never run are found."),
        optional("detector_profile", PROFILE, "The language's markers for the built-in detectors."),
        optional("thin_command_adapter", THIN_ADAPTERS, "How commands with too much logic are found."),
        optional("policy_flow", POLICY_FLOW, "The policies that decisions must follow."),
    ],
);

const TAG: Shape =
    open(Mention::Typos, &[required("tag", STRING, "The tag's name."), optional("globs", STRINGS, "Its files.")]);

const REQUESTED_TYPES: [&str; 7] = [
    "regex",
    "comment_regex",
    "derived_literal",
    "scoped_proxy",
    "required_regex",
    "derived_absence",
    "config_roundtrip_keys",
];

/// The keys that a type of requested detector needs, beyond those that every type needs.
const REQUESTED_VARIANTS: &[Variant] = &[
    variant(&["regex"], &[]).needing(&["pattern"]),
    variant(&["comment_regex"], &[]).needing(&["comment_pattern", "pattern"]),
    variant(&["derived_literal"], &[]).needing(&["source_pattern", "value_capture", "label", "literal_pattern"]),
    variant(&["scoped_proxy"], &[]).needing(&["claim_pattern", "sink_pattern", "target_pattern", "allowlist_pattern"]),
    variant(&["required_regex"], &[]).needing(&["pattern", "required_pattern"]),
    variant(&["derived_absence"], &[]).needing(&["source_pattern", "value_capture", "label", "required_pattern"]),
    variant(&["config_roundtrip_keys"], &[]).needing(&[
        "object",
        "export_pattern",
        "import_pattern",
        "behavior_pattern",
    ]),
];

/// Some patterns are templates until the detector runs, so only the others are checked as regexes.
const REQUESTED: Shape = open(
    Mention::Typos,
    &[
        ID,
        required("kind", STRING, "The kind of finding that it reports, such as legacy_comment."),
        required(
            "type",
            suggesting(&REQUESTED_TYPES).with_string_rule(requested_type),
            "How it searches, such as regex.",
        ),
        DESCRIPTION,
        SUGGESTION,
        SEVERITY,
        CONVENTION,
        LANGUAGE,
        setting("pattern", REGEX),
        setting("comment_pattern", REGEX),
        setting("source_pattern", REGEX),
        nullable_string("comment_exclude_pattern"),
        setting("value_capture", STRING),
        setting("label", STRING),
        setting("literal_pattern", STRING),
        setting("claim_pattern", STRING),
        setting("sink_pattern", STRING),
        setting("target_pattern", STRING),
        setting("allowlist_pattern", STRING),
        setting("required_pattern", STRING),
        setting("object", STRING),
        setting("export_pattern", STRING),
        setting("import_pattern", STRING),
        setting("behavior_pattern", STRING),
        setting("key_capture", STRING),
        setting("required_scope", one_of(&["same_file", "before_match", "after_match", "any_eligible_file"])),
        strings("file_extensions"),
        strings("exclude_path_contains"),
        strings("exclude_match_context_patterns"),
        strings("exclude_required_path_contains"),
        strings("copy_patterns"),
        strings("exclude_key_patterns"),
    ],
)
.tagged("type", REQUESTED_VARIANTS);

const MATCH_MODE: Shape = one_of(&["token", "literal", "regex"]);

const SOURCE_POLICY: Shape = open(
    Mention::Typos,
    &[
        ID,
        required("type", one_of(&["forbidden_terms"]), "Always forbidden_terms."),
        required("terms", list(&TERM), "The terms to find."),
        DESCRIPTION,
        SUGGESTION,
        SEVERITY,
        CONVENTION,
        LANGUAGE,
        setting("kind", STRING),
        setting("default_match", MATCH_MODE),
        setting("case_insensitive", BOOL),
        setting("scan_comments", BOOL),
        nullable_string("example_classification"),
        strings("file_extensions"),
        strings("include_path_contains"),
        strings("exclude_path_contains"),
        strings("allow_line_contains"),
        strings("ignore_line_prefixes"),
        strings("ignore_after_line_equals"),
        strings("example_path_contains"),
    ],
);

const TERM: Shape = open(
    Mention::Typos,
    &[
        required_string("value"),
        nullable_string("label"),
        nullable("match_mode", MATCH_MODE, ""),
        setting("detect_split", BOOL),
        nullable("context", one_of(&["code", "string_literal"]), ""),
    ],
);

const SYMBOL_KIND: Field = required("kind", one_of(&["function", "class", "constant"]), "");
const SYMBOLS: Field = setting("symbols", list(&open(Mention::Typos, &[required_string("name"), SYMBOL_KIND])));
const VERSIONED_SYMBOLS: Field = setting(
    "symbols",
    list(&open(Mention::Typos, &[required_string("name"), SYMBOL_KIND, required_string("introduced")])),
);

const KNOWN_SYMBOLS: Shape = open(
    Mention::Typos,
    &[
        setting(
            "header_versions",
            list(&open(
                Mention::Typos,
                &[required_string("file_marker"), required_string("version_header"), VERSIONED_SYMBOLS],
            )),
        ),
        setting(
            "manifest_packages",
            list(&open(
                Mention::Typos,
                &[required_string("manifest_file"), required_string("package"), strings("package_keys"), SYMBOLS],
            )),
        ),
        setting("bootstrap_paths", list(&open(Mention::Typos, &[required_string("path_contains"), SYMBOLS]))),
        nullable(
            "source_scan",
            open(
                Mention::Typos,
                &[strings("entry_file_extensions"), strings("require_keywords"), strings("guard_markers")],
            ),
            "",
        ),
    ],
);

const DUPLICATION: Shape = open(Mention::Typos, &[strings("trivial_calls"), strings("plumbing_calls")]);

const BOUNDARY_LEAKS: Shape = open(
    Mention::Typos,
    &[
        strings("terms"),
        strings("scan_path_contains"),
        strings("allow_path_contains"),
        strings("allow_line_contains"),
        strings("example_path_contains"),
        strings("ignore_line_prefixes"),
    ],
);

const MUTATING_ACCESS: Shape = open(
    Mention::Typos,
    &[
        strings("handler_registration_markers"),
        strings("mutating_operation_markers"),
        strings("resource_identifier_patterns"),
        strings("access_helper_markers"),
        strings("trusted_delegation_markers"),
        strings("mutator_markers"),
    ],
);

const REDIRECTS: Shape = open(
    Mention::Typos,
    &[
        strings("request_names"),
        strings("request_source_markers"),
        strings("request_source_patterns"),
        strings("redirect_sinks"),
        strings("validation_markers"),
        strings("file_extensions"),
        strings("exclude_path_contains"),
    ],
);

const EXPOSURE: Shape = open(
    Mention::Typos,
    &[
        nullable("route_context_lines", COUNT, ""),
        setting("resolver_same_namespace", BOOL),
        strings("route_markers"),
        strings("public_access_markers"),
        strings("raw_getter_patterns"),
        strings("permission_aware_resolver_patterns"),
        strings("resolver_path_contains"),
        strings("allow_path_contains"),
        strings("allow_line_contains"),
    ],
);

const KEY_PATTERNS: Shape = list(&open(
    Mention::Typos,
    &[required_string("pattern"), setting("key_capture", STRING), nullable_string("symbol_capture")],
));

const KEY_USAGE: Shape = open(
    Mention::Typos,
    &[setting(
        "rules",
        list(&open(
            Mention::Typos,
            &[
                ID,
                setting("write_patterns", KEY_PATTERNS),
                setting("accessor_patterns", KEY_PATTERNS),
                setting("read_patterns", KEY_PATTERNS),
                strings("exclude_path_contains"),
                strings("accessor_symbol_read_patterns"),
            ],
        )),
    )],
);

const STATUS_CONTRACTS: Shape = open(
    Mention::Typos,
    &[strings("required_commands"), strings("required_output_error_commands"), setting("scenarios", list(&SCENARIO))],
);

const SCENARIO: Shape = open(
    Mention::Typos,
    &[
        ID,
        required_string("file"),
        nullable_string("command"),
        nullable_string("outcome"),
        nullable_string("expected_status"),
        nullable("expected_dry_run", BOOL, ""),
        nullable("expected_success", BOOL, ""),
        setting("expected_fields", map(&ANY)),
        setting("output_file", BOOL),
        setting("empty_success", BOOL),
        strings("status_fields"),
        strings("dry_run_fields"),
    ],
);

const REMOTE_EXECUTION: Shape = open(
    Mention::Typos,
    &[
        CONVENTION,
        strings("dispatch_markers"),
        strings("path_translation_markers"),
        strings("argument_forward_markers"),
        strings("capability_preflight_markers"),
        strings("artifact_capture_markers"),
        strings("artifact_snapshot_markers"),
        strings("extension_parity_markers"),
        strings("extension_selector_markers"),
        strings("artifact_report_markers"),
        strings("artifact_access_markers"),
    ],
);

const PORTABILITY: Shape = open(
    Mention::Typos,
    &[
        nullable("observation_run_window", COUNT, ""),
        strings("non_portable_path_prefixes"),
        strings("non_portable_path_contains"),
    ],
);

const TEST_WIRING: Shape = open(
    Mention::Typos,
    &[setting(
        "policies",
        list(&open(
            Mention::Typos,
            &[
                ID,
                CONVENTION,
                SEVERITY,
                Field { required: false, ..DESCRIPTION },
                Field { required: false, ..SUGGESTION },
                setting("require_explicit_wiring", BOOL),
                strings("source_path_globs"),
                strings("test_path_globs"),
                strings("auto_discovered_test_path_globs"),
                strings("support_test_path_globs"),
                strings("explicit_wiring_marker_patterns"),
            ],
        )),
    )],
);

const PROFILE: Shape = open(
    Mention::Typos,
    &[
        setting("use_builtin_defaults", BOOL),
        setting("version_sources", list(&VERSION_SOURCE)),
        strings("workaround_marker_literals"),
        strings("workaround_leading_markers"),
        strings("workaround_marker_regexes"),
        strings("tracker_reference_regexes"),
        strings("version_guard_regexes"),
        strings("version_guard_constants"),
        strings("version_guard_languages"),
        strings("vendored_path_markers"),
        strings("test_file_suffixes"),
        strings("dead_guard_languages"),
        strings("lifecycle_basenames"),
        strings("lifecycle_basename_suffixes"),
        strings("lifecycle_path_segments"),
        strings("deprecation_languages"),
        strings("repeated_literal_shape_extensions"),
    ],
);

const VERSION_SOURCE: Shape = open(
    Mention::Typos,
    &[
        required("kind", one_of(&["header_regex", "json_manifest"]), "Either header_regex or json_manifest."),
        setting("file_extension", STRING),
        setting("pattern", REGEX),
        setting("file", STRING),
        setting("key", STRING),
    ],
)
.tagged(
    "kind",
    &[
        variant(&["header_regex"], &[]).needing(&["file_extension", "pattern"]),
        variant(&["json_manifest"], &[]).needing(&["file", "key"]),
    ],
);

const THIN_ADAPTERS: Shape = open(
    Mention::Typos,
    &[
        CONVENTION,
        setting("skip_test_paths", BOOL),
        setting("max_orchestration_weight", U32),
        setting(
            "orchestration_markers",
            list(&open(
                Mention::Typos,
                &[
                    required_string("label"),
                    setting("weight", U32),
                    strings("patterns"),
                    strings("exempt_when_line_matches"),
                ],
            )),
        ),
        strings("include_path_contains"),
        strings("exclude_path_contains"),
        strings("file_extensions"),
        strings("allow_line_contains"),
        strings("ignore_line_prefixes"),
        strings("ignore_line_matches"),
        strings("ignore_after_line_equals"),
    ],
);

const POLICY_FLOW: Shape = open(
    Mention::Typos,
    &[setting(
        "rules",
        list(&open(
            Mention::Typos,
            &[
                ID,
                CONVENTION,
                Field { shape: one_of(&["warning", "info"]), ..SEVERITY },
                required_string("source_type_id"),
                required_string("authoritative_method_id"),
                strings("policy_fields"),
                setting(
                    "decision_sinks",
                    list(&open(
                        Mention::Typos,
                        &[
                            required_string("carrier_type_id"),
                            required_string("callable_id"),
                            required_string("domain_type_id"),
                        ],
                    )),
                ),
            ],
        )),
    )],
);

fn requested_type(written: Str<'_>, cx: &mut Context<'_>) {
    if !REQUESTED_TYPES.contains(&written.text) {
        cx.report(
            &UNKNOWN_DETECTOR_TYPE,
            written,
            format!("{} has no detector of the type `{written}`", crate::tools::HOMEBOY),
        )
        .help(format!("use {}", any_of(REQUESTED_TYPES)))
        .respell(written, REQUESTED_TYPES);
    }
}
