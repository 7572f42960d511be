//! `package.agent.lock`, which is JSON even beside a YAML manifest.

use super::table::table;
use crate::check::{Context, declare};
use crate::files::{Found, LARGE_FILE_LIMIT, Span};
use crate::finding::Basis;
use crate::shape::*;
use crate::tree::Syntax;

pub const LOCKFILE: &str = "package.agent.lock";

const VERSION: Field =
    required("lockVersion", js_integer(1, 2).with_value_basis(Basis::Spec), "The version of the lockfile's format.");
const RESOLVED: Field = required("resolved", map(&ANY), "The locked packages, by name.");

/// Version 1 must still be read, and a later one is unknown.
static ANY_VERSION: Table = table(open(Mention::Never, &[VERSION, RESOLVED]));
static VERSION_2: Table = table(open(Mention::Never, &[VERSION, Field { shape: map(&PACKAGE), ..RESOLVED }]));

const PACKAGE: Shape = open(
    Mention::Typos,
    &[
        required("version", STRING, "The version that is locked."),
        required("integrity", STRING, "The hash of its archive."),
        required(
            "source",
            open(
                Mention::Typos,
                &[
                    required(
                        "type",
                        one_of(&["registry", "file", "bundle"]).with_value_basis(Basis::Spec),
                        "One of registry, file and bundle.",
                    ),
                    optional("registry", STRING.with_string_rule(declare::endpoint), "The registry's URL."),
                    optional("name", STRING, "The package's name in the registry."),
                    optional("version", STRING, "The package's version in the registry."),
                    optional("tarball", STRING.with_string_rule(declare::endpoint), "The archive's URL."),
                    optional("path", STRING, "The archive's or the bundle's file."),
                ],
            )
            .tagged("type", SOURCES)
            .on_missing_key(report_incomplete_source),
            "Where the package comes from.",
        ),
        optional("dependencies", map(&STRING), "The versions of its own dependencies."),
    ],
);

const SOURCES: &[Variant] = &[
    variant(&["registry"], &[]).needing(&["registry", "name", "version", "tarball"]),
    variant(&["file", "bundle"], &[]).needing(&["path"]),
];

pub fn check(cx: &mut Context<'_>) {
    let path = cx.folder.child(LOCKFILE);
    if cx.repo.find(&path) == Found::Missing {
        return;
    }
    let Some(source) = cx.read(&path, LARGE_FILE_LIMIT, Span::FILE) else { return };
    // It is committed with the package, and its URLs can carry credentials.
    declare::ships_located(&source.path, cx);
    cx.in_file(&source, |cx| {
        if let Some(lock) = cx.parse(Syntax::Json, Basis::Refused) {
            let table = if lock.root["lockVersion"].as_whole() == Some(2) { &VERSION_2 } else { &ANY_VERSION };
            table.check(&lock.root, cx);
        }
    });
}

/// Nobody should add a key to a lockfile by hand.
fn report_incomplete_source(missing: &MissingKey<'_>, cx: &mut Context<'_>) {
    let Some(source_type) = missing.tag() else {
        missing.report(cx);
        return;
    };
    cx.report(&MISSING_KEY, missing.mapping, format!("this `{source_type}` source lacks the key `{}`", missing.name))
        .subject(missing.name)
        .help("run the installer to regenerate the lockfile");
}
