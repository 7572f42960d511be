//! The `deploy` block, where Homeboy refuses unknown keys at every depth.

use super::{patterns, templates};
use crate::check::Context;
use crate::finding::rule;
use crate::shape::*;
use crate::tree::{Node, Str};

rule! {
    /// `required_header` finds its file by exactly one of `file` and `file_glob`.
    INVALID_HEADER_SELECTOR = "homeboy/invalid-header-selector", Refused, "A required header has no selector, or both",
    bad: r#"{ "deploy": { "archive_install": [{ "path_pattern": "/plugins/", "required_header": { "contains": "Name:" } }] } }"#,
    good: r#"
        { "deploy": { "archive_install": [
          { "path_pattern": "/plugins/", "required_header": { "file_glob": "*.php", "contains": "Name:" } }
        ] } }"#;

    /// `path_pattern` is a substring of the remote path and not a glob, so an entry with a wildcard
    /// never applies. A header's `file_glob` is matched against file names alone, and its `file`
    /// against paths below the archive's root folder. If it matches nothing, every deploy fails.
    UNMATCHABLE_PATTERN = "homeboy/unmatchable-pattern", Suspect, "A deploy pattern can never match",
    bad: r#"{ "deploy": { "archive_install": [{ "path_pattern": "*/plugins/*" }] } }"#,
    good: r#"{ "deploy": { "archive_install": [{ "path_pattern": "/plugins/" }] } }"#;

    /// `path_pattern` is a substring of the remote path, and the first entry that matches is used.
    /// `overrides` are tried before `archive_install`.
    SHADOWED_PATTERN = "homeboy/shadowed-path-pattern", Advice, "An earlier entry matches all of its paths",
    bad: r#"{ "deploy": { "archive_install": [{ "path_pattern": "/plugins/" }, { "path_pattern": "/plugins/mu/" }] } }"#,
    good: r#"{ "deploy": { "archive_install": [{ "path_pattern": "/plugins/mu/" }, { "path_pattern": "/plugins/" }] } }"#;
}

/// Each pattern is compared with the earlier ones, so only this many are.
const MOST_COMPARED: usize = 100;

const PATH_PATTERN: Field = required(
    "path_pattern",
    STRING.with_string_rule(path_pattern),
    "A substring of the remote paths that this applies to.",
);
const STAGING_PATH: Field = optional("staging_path", STRING, "The remote folder for the uploaded artifact.");
const SKIP_PERMISSIONS_FIX: Field =
    optional("skip_permissions_fix", BOOL, "Whether file permissions are left as installed.");
const COMMAND: Shape = templates::COMMAND.with_string_rule(placeholders);

pub const DEPLOY: Shape = closed(&[
    optional("archive_install", list(&ARCHIVE_INSTALL), "How archives are unpacked, by target path."),
    optional("overrides", list(&OVERRIDE), "Custom install commands, by target path."),
    optional("verifications", list(&VERIFICATION), "The checks that follow an install, by target path."),
    optional(
        "version_patterns",
        list(&closed(&[
            required("extension", STRING, "The suffix of the files that hold a version."),
            required(
                "pattern",
                STRING.with_string_rule(patterns::capturing),
                "A regex whose first group is the version.",
            ),
            moved("file", "select the files by their suffix, with `extension`"),
        ])),
        "How a component's version is found.",
    ),
    optional("protected_path_suffixes", STRINGS, "The suffixes of remote paths that are never replaced."),
    optional(
        "owner_hints",
        list(&closed(&[
            required("path_contains", STRING, "A substring of the remote path."),
            required("suggested_owner", STRING, "The user and group to suggest."),
        ])),
        "Who should own deployed files.",
    ),
    optional("remote_path_inference", list(&INFERENCE), "How a component's remote path is worked out."),
    optional("path_roots", list(&PATH_ROOT), "The project roots that remote paths start from."),
    nullable(
        "since_tag",
        closed(&[
            required("extensions", STRINGS, "The suffixes of the files to rewrite."),
            nullable(
                "placeholder_pattern",
                STRING.with_string_rule(patterns::regex),
                "A regex for the placeholder version.",
            ),
        ]),
        "How @since placeholders are filled in at a version bump.",
    ),
])
.with_rule(shadowed);

const ARCHIVE_INSTALL: Shape = closed(&[
    PATH_PATTERN,
    STAGING_PATH,
    optional("root_must_match_target_basename", BOOL, "Whether the archive's root must be named like the target."),
    nullable(
        "required_header",
        closed(&[
            required("contains", STRING, "The text that the installed file must hold."),
            nullable("file", STRING.with_string_rule(header_file), "The file's path in the archive."),
            nullable("file_glob", STRING.with_string_rule(header_glob), "A glob for the file's name, as in *.php."),
        ])
        .with_rule(header_selector),
        "The text that proves the install worked.",
    ),
    SKIP_PERMISSIONS_FIX,
]);

const OVERRIDE: Shape = closed(&[
    PATH_PATTERN,
    STAGING_PATH,
    required("install_command", COMMAND, "The shell command that installs the artifact."),
    nullable("cleanup_command", COMMAND, "The shell command that runs afterwards."),
    SKIP_PERMISSIONS_FIX,
]);

const VERIFICATION: Shape = closed(&[
    PATH_PATTERN,
    nullable("verify_command", templates::COMMAND, "The shell command that checks the install."),
    nullable("verify_error_message", STRING, "What to say when the check fails."),
]);

const INFERENCE: Shape = closed(&[
    required(
        "when_file_contains",
        closed(&[required("file", STRING, "A file of the component."), required("text", STRING, "The text to find.")]),
        "The condition under which the rule applies.",
    ),
    required("remote_path", STRING, "The remote path that follows."),
]);

const PATH_ROOT: Shape = closed(&[
    required("path_prefix", STRING, "The start of the remote paths that this applies to."),
    required("root", STRING, "The name of the project root."),
    optional("strip_prefix", BOOL, "Whether the prefix is removed."),
    nullable("detect_command", templates::COMMAND, "The shell command that prints the root."),
]);

fn placeholders(text: Str<'_>, cx: &mut Context<'_>) {
    templates::check(text, templates::DEPLOY, cx);
}

fn path_pattern(pattern: Str<'_>, cx: &mut Context<'_>) {
    if pattern.contains('*') {
        cx.report(
            &UNMATCHABLE_PATTERN,
            pattern,
            format!("Homeboy looks for the literal text `{pattern}` in the remote path"),
        )
        .help("this is not a glob; write a part of the path, as in `/plugins/`");
    }
}

fn header_file(file: Str<'_>, cx: &mut Context<'_>) {
    placeholders(file, cx);
    if file.starts_with('/') || file.starts_with("./") {
        cx.report(&UNMATCHABLE_PATTERN, file, format!("no file in an archive has the path `{file}`"))
            .help("write the path below the archive's root folder, with no leading `/` or `./`");
    } else if file.contains('*') {
        cx.report(&UNMATCHABLE_PATTERN, file, format!("Homeboy looks for a file that is literally named `{file}`"))
            .help("use `file_glob` for a glob");
    }
}

fn header_glob(glob: Str<'_>, cx: &mut Context<'_>) {
    if glob.contains('/') {
        cx.report(
            &UNMATCHABLE_PATTERN,
            glob,
            format!("Homeboy matches `{glob}` against file names, which have no `/`"),
        )
        .help("leave out the folder, or give the exact path as `file`");
    } else if patterns::has_alternatives(&glob) {
        cx.report(&UNMATCHABLE_PATTERN, glob, format!("Homeboy takes the braces in `{glob}` literally"))
            .help("the only wildcards here are `*` and `?`");
    }
}

fn header_selector(header: &Node, cx: &mut Context<'_>) {
    match (header["file"].is_null(), header["file_glob"].is_null()) {
        (true, true) => cx
            .report(&INVALID_HEADER_SELECTOR, header, "`required_header` has neither `file` nor `file_glob`")
            .help("add one of them"),
        (false, false) => cx
            .report(&INVALID_HEADER_SELECTOR, header.key_span("file_glob"), "`required_header` has both selectors")
            .related(header.key_span("file"), "the other selector")
            .help("keep one of `file` and `file_glob`"),
        _ => return,
    };
}

fn shadowed(deploy: &Node, cx: &mut Context<'_>) {
    for lists in [&["overrides", "archive_install"][..], &["verifications"]] {
        let entries = lists.iter().flat_map(|list| deploy[*list].items());
        let mut earlier: Vec<Str<'_>> = Vec::new();
        for pattern in entries.filter_map(|entry| entry["path_pattern"].as_str()).take(MOST_COMPARED) {
            if let Some(&winner) = earlier.iter().find(|winner| pattern.contains(winner.text)) {
                cx.report(
                    &SHADOWED_PATTERN,
                    pattern,
                    format!("every path that matches `{pattern}` also matches `{winner}`"),
                )
                .related(winner, "this entry is tried first")
                .help("put the narrower pattern first");
            }
            earlier.push(pattern);
        }
    }
}
