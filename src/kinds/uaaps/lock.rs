//! `package.agent.lock`, which is JSON even beside a YAML manifest.

use super::table::{open_enum, table};
use crate::check::{Context, declare};
use crate::files::{Found, LARGE_FILE_LIMIT, Span};
use crate::finding::Basis;
use crate::shape::*;
use crate::tree::{Node, Syntax};

pub const LOCKFILE: &str = "package.agent.lock";

const VERSION: Field = required(
    "lockVersion",
    either(&[Shape::Whole { least: 1, most: 2 }.graded(Basis::Spec)]),
    "The version of the lockfile's format.",
);
const RESOLVED: Field = required("resolved", map(&ANY), "The locked packages, by name.");

/// Version 1 must still be read, and a later one is unknown.
static ANY_VERSION: Table = table(object(Unknown::Free, &[VERSION, RESOLVED]));
static VERSION_2: Table = table(object(Unknown::Free, &[VERSION, Field { shape: map(&PACKAGE), ..RESOLVED }]));

const PACKAGE: Shape = tolerant(&[
    required("version", STRING, "The version that is locked."),
    required("integrity", STRING, "The hash of its archive."),
    required(
        "source",
        tolerant(&[
            required("type", open_enum!("registry", "file", "bundle"), "One of registry, file and bundle."),
            optional("registry", STRING.checked(declare::endpoint), "The registry's URL."),
            optional("name", STRING, "The package's name in the registry."),
            optional("version", STRING, "The package's version in the registry."),
            optional("tarball", STRING.checked(declare::endpoint), "The archive's URL."),
            optional("path", STRING, "The archive's or the bundle's file."),
        ])
        .ruled(source),
        "Where the package comes from.",
    ),
    optional("dependencies", map(&STRING), "The versions of its own dependencies."),
]);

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

fn source(source: &Node, cx: &mut Context<'_>) {
    let Some(sort) = source["type"].as_str() else { return };
    let keys: &[&str] = match sort.text {
        "registry" => &["registry", "name", "version", "tarball"],
        "file" | "bundle" => &["path"],
        _ => &[],
    };
    for key in keys.iter().filter(|key| !source.has(key)) {
        cx.report(&MISSING_KEY, source, format!("this `{sort}` source lacks the key `{key}`"))
            .subject(*key)
            .help("have the installer write the lockfile again");
    }
}
