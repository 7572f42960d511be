//! The `test` block, with Homeboy's checks of the environment that tests are given.

use super::scripts::EXTENSION_SCRIPT;
use super::{harness, templates};
use crate::check::Context;
use crate::finding::rule;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// `test.portable_env` lists up to 64 variables and prefixes that are copied to remote runners.
    /// Each is an upper-case name, and none may look like a secret.
    INVALID_PORTABLE_ENV = "homeboy/invalid-portable-env", Refused, "A variable cannot be copied to remote runners",
    bad: r#"{ "test": { "portable_env": { "keys": ["DB_PASSWORD"] } } }"#,
    good: r#"{ "test": { "portable_env": { "keys": ["DB_HOST"] } } }"#;

    /// `test.secret_env` holds names, never values: each upper-case name maps to itself. There may be up to 64
    /// `test.secret_env_projections`, each with paths of 1 to 16 short segments.
    INVALID_SECRET_ENV = "homeboy/invalid-secret-env", Refused, "Test secrets are declared incorrectly",
    bad: r#"{ "test": { "secret_env": { "DB_PASSWORD": "MYSQL_PWD" } } }"#,
    good: r#"{ "test": { "secret_env": { "DB_PASSWORD": "DB_PASSWORD" } } }"#;
}

const MOST_ENTRIES: usize = 64;
const MOST_SEGMENTS: usize = 16;
const MOST_BYTES: usize = 128;
const ENV_NAME_HELP: &str = "use up to 128 upper-case letters, digits and `_`, not starting with a digit";

const SOURCE_DIRS: Field = required("source_dirs", STRINGS, "The component's folders of source files.");
const TEST_DIRS: Field = required("test_dirs", STRINGS, "The component's folders of tests.");
const INLINE_TESTS: Field = optional("inline_tests", BOOL, "Whether source files can hold their own tests.");
const FILE_EXTENSIONS: Field = required("file_extensions", STRINGS, "The extensions of the files that it applies to.");
const PORTABLE_NAMES: Shape = list(&STRING.with_string_rule(portable_name));
const SETTINGS_PATH: Shape = STRINGS.with_rule(settings_path);

pub const TEST: Shape = open(
    Mention::Note,
    &[
        EXTENSION_SCRIPT,
        nullable(
            "drift",
            open(
                Mention::Note,
                &[
                    SOURCE_DIRS,
                    TEST_DIRS,
                    optional("file_extensions", STRINGS, "The extensions of source and test files."),
                    INLINE_TESTS,
                ],
            ),
            "How tests are found for changed sources.",
        ),
        optional(
            "portable_env",
            closed(&[
                optional("keys", PORTABLE_NAMES, "Whole names."),
                optional("prefixes", PORTABLE_NAMES, "Name prefixes."),
            ])
            .with_rule(portable_count),
            "The variables that are copied to remote runners.",
        )
        .grants(),
        optional(
            "secret_env",
            map(&STRING).with_rule(secret_env),
            "The secret variables, each mapped to its own name.",
        )
        .grants(),
        optional(
            "secret_env_projections",
            list(&PROJECTION).with_rule(projection_count),
            "Secret variables named in settings.",
        )
        .grants(),
        nullable("result_parse", harness::RESULT_PARSE, "How counts are read from the tests' output."),
        nullable("inventory", harness::INVENTORY, "How the list of tests is made."),
        nullable("changed_file_routing", harness::ROUTING, "How changed files reach the test runner."),
        nullable("passthrough_filter", harness::FILTER, "How a user's filter reaches the test runner."),
        nullable("no_tests_applicable", closed(&[]), "Lets the runner say that no test applies."),
    ],
);

const PROJECTION: Shape = closed(&[
    required(
        "when",
        closed(&[
            required("path", SETTINGS_PATH, "The keys that lead to a setting."),
            required("equals", STRING.with_string_rule(expected_value), "The value that the setting must have."),
        ]),
        "The condition on the settings.",
    ),
    required("names_path", SETTINGS_PATH, "The keys that lead to the names of the variables."),
    optional("optional", BOOL, "Whether the names may be absent."),
]);

pub const TEST_MAPPING: Shape = open(
    Mention::Note,
    &[
        SOURCE_DIRS,
        TEST_DIRS,
        required(
            "test_file_pattern",
            STRING.with_string_rule(templates::test_file),
            "The path of a source file's test, with {dir}, {name} and {ext}.",
        ),
        optional("method_prefix", STRING, "The start of a test's name; test_ by default."),
        INLINE_TESTS,
        optional("critical_patterns", STRINGS, "The folders where a missing test is a warning."),
        optional("skip_test_patterns", STRINGS, "The paths that need no test."),
        optional("test_method_patterns", map(&STRING), "How tests are found, by file extension."),
        nullable("default_test_method_pattern", STRING, "How tests are found in other files."),
        optional("trivial_method_names", STRINGS, "The methods that need no test."),
        optional("trivial_method_prefixes", STRINGS, "The name prefixes of methods that need no test."),
        optional(
            "behavior_scenario_names",
            open(
                Mention::Note,
                &[
                    optional("prefixes", STRINGS, "Their name prefixes."),
                    optional("suffixes", STRINGS, "Their name suffixes."),
                ],
            ),
            "How tests of behaviour are named.",
        ),
        nullable(
            "include_wrapper",
            open(
                Mention::Note,
                &[FILE_EXTENSIONS, required("include_template", STRING, "The line that includes a test.")],
            ),
            "How a wrapper file includes tests.",
        ),
        nullable("vacuity", VACUITY, "How tests that check nothing are found."),
    ],
);

const VACUITY: Shape = open(
    Mention::Note,
    &[
        FILE_EXTENSIONS,
        optional("allowed_body_markers", STRINGS, "The text that excuses a test."),
        optional("product_reference_markers", STRINGS, "The text that shows a test uses the product."),
        nullable(
            "package_name",
            open(
                Mention::Note,
                &[
                    required("manifest_file", STRING, "The component's file that holds it."),
                    nullable("section", STRING, "The section of that file."),
                    required("key", STRING, "The key in that section."),
                    optional("normalize_dashes_to_underscores", BOOL, "Whether code spells it with underscores."),
                ],
            ),
            "Where the product's name is found.",
        ),
    ],
);

fn is_env_name(name: &str) -> bool {
    (1..=MOST_BYTES).contains(&name.len())
        && !name.starts_with(|c: char| c.is_ascii_digit())
        && name.chars().all(|c| matches!(c, 'A'..='Z' | '0'..='9' | '_'))
}

fn portable_name(name: Str<'_>, cx: &mut Context<'_>) {
    const SECRET: [&str; 7] = ["PASSWORD", "PASSWD", "SECRET", "TOKEN", "API_KEY", "PRIVATE_KEY", "CREDENTIAL"];
    if !is_env_name(&name) {
        cx.report(&INVALID_PORTABLE_ENV, name, format!("`{name}` is not the name of a variable")).help(ENV_NAME_HELP);
    } else if let Some(word) = SECRET.iter().find(|word| name.contains(*word)) {
        cx.report(&INVALID_PORTABLE_ENV, name, format!("`{name}` contains `{word}`, so Homeboy treats it as a secret"))
            .help("declare secrets in `test.secret_env`");
    }
}

fn portable_count(env: &Node, cx: &mut Context<'_>) {
    let count = env["keys"].items().len() + env["prefixes"].items().len();
    if count > MOST_ENTRIES {
        cx.report(
            &INVALID_PORTABLE_ENV,
            env,
            format!("there are {count} keys and prefixes; the limit is {MOST_ENTRIES}"),
        )
        .help("cover several names with one prefix");
    }
}

fn secret_env(names: &Node, cx: &mut Context<'_>) {
    for entry in names.entries() {
        let name = entry.name();
        if !is_env_name(&name) {
            cx.report(&INVALID_SECRET_ENV, name, format!("`{name}` is not the name of a variable")).help(ENV_NAME_HELP);
        } else if entry.value.as_str().is_some_and(|value| value.text != name.text) {
            cx.report(&INVALID_SECRET_ENV, &entry.value, format!("`{name}` must map to its own name"))
                .help(format!("write `\"{name}\": \"{name}\"`; the value comes from the environment"));
        }
    }
}

fn projection_count(projections: &Node, cx: &mut Context<'_>) {
    if let Some(extra) = projections.items().get(MOST_ENTRIES) {
        cx.report(&INVALID_SECRET_ENV, extra, format!("there are more than {MOST_ENTRIES} projections"));
    }
}

fn settings_path(path: &Node, cx: &mut Context<'_>) {
    if !(1..=MOST_SEGMENTS).contains(&path.items().len()) {
        cx.report(&INVALID_SECRET_ENV, path, format!("this path must have from 1 to {MOST_SEGMENTS} segments"));
    }
    for segment in
        path.strings().filter(|segment| matches!(segment.text, "" | "." | "..") || segment.len() > MOST_BYTES)
    {
        cx.report(&INVALID_SECRET_ENV, segment, format!("`{segment}` cannot be a segment of this path"))
            .help(format!("name a key of the settings, in at most {MOST_BYTES} bytes"));
    }
}

fn expected_value(value: Str<'_>, cx: &mut Context<'_>) {
    if !(1..=MOST_BYTES).contains(&value.len()) {
        cx.report(&INVALID_SECRET_ENV, value, format!("`equals` must have from 1 to {MOST_BYTES} bytes"));
    }
}
