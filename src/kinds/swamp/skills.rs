//! Skill folders. They have limits of their own, and none of the checks of other shipped files.

use std::collections::HashMap;

use super::entries::{self, Listed};
use super::layout::{self, Layout};
use super::shipment::{LARGE_CONTENT, SYMLINK};
use super::table;
use crate::check::declare;
use crate::check::front_matter::{Fences, Reader};
use crate::check::{Context, paths};
use crate::files::{Found, MANIFEST_LIMIT, Span};
use crate::finding::Basis;
use crate::parts::skill::SkillReader;
use crate::shape::{Mention, NON_BLANK, Table, open, required};
use crate::tree::{Dialect, Node};

const LARGEST_FILE: u64 = 512_000;
const LARGEST_TOTAL: u64 = 2_097_152;

const READER: Reader = Reader { dialect: Dialect::DenoStd, fences: Fences::TrimmedLines, basis: Basis::Refused };

static FRONT_MATTER: Table = table::yaml_file(
    open(
        Mention::Never,
        &[
            required("name", NON_BLANK, "The skill's name."),
            required("description", NON_BLANK, "What the skill is for, and when to use it."),
        ],
    ),
    Basis::Refused,
);

pub fn check(manifest: &Node, layout: &Layout, cx: &mut Context<'_>) {
    let (mut sizes, mut total) = (HashMap::new(), 0);
    for skill in entries::resolve(manifest, "skills", layout, cx) {
        total += *sizes.entry(skill.path.clone()).or_insert_with(|| check_skill(&skill, cx));
    }
    if total > LARGEST_TOTAL {
        let message = format!("the skills have {total} bytes; swamp allows {LARGEST_TOTAL}");
        cx.report(&LARGE_CONTENT, manifest.key_span("skills"), message);
    }
}

/// Returns its size in bytes.
fn check_skill(skill: &Listed<'_>, cx: &mut Context<'_>) -> u64 {
    let (repo, at) = (cx.repo, skill.written.span);
    let mut total = 0;
    for path in repo.walk(&skill.path, |_| true).iter() {
        if repo.is_link(path) {
            cx.report(&SYMLINK, at, format!("`{path}` is a symbolic link, which swamp leaves out of the skill"))
                .basis(Basis::Spec)
                .subject(path.to_string())
                .help("put a copy in its place");
            continue;
        }
        let size = repo.size(path).unwrap_or_default();
        if size > LARGEST_FILE {
            cx.report(
                &LARGE_CONTENT,
                at,
                format!("`{path}` has {size} bytes; swamp allows {LARGEST_FILE} in a skill's file"),
            )
            .subject(path.to_string());
        } else {
            // A skill folder is often a link to that of another tool, which is no escape.
            declare::ships(&repo.resolve(path).1, at, cx);
        }
        total += size;
    }
    check_description(skill, at, cx);
    total
}

fn check_description(skill: &Listed<'_>, at: Span, cx: &mut Context<'_>) {
    let path = skill.path.child("SKILL.md");
    if matches!(cx.repo.find(&path), Found::Missing | Found::Folder) {
        let help = cx.repo.case_twin(&path).map_or_else(
            || format!("add `{path}`, with `name` and `description` in its front matter"),
            |twin| format!("`{twin}` differs only in letter case, and Linux is case-sensitive"),
        );
        cx.report(&paths::NOT_FOUND, at, format!("the skill `{}` has no `SKILL.md`", skill.written)).help(help);
    } else if let Some(source) = cx.read(&path, MANIFEST_LIMIT, at) {
        cx.in_file(&source, |cx| {
            layout::require_readable(Basis::Refused, cx);
            SkillReader { front_matter: READER, table: &FRONT_MATTER }.check(cx)
        });
    }
}
