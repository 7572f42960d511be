//! Agent Skills' `SKILL.md`. Six hosts load skills and they disagree, so a finding says whom it
//! concerns. `parts::skill` knows how each host reads the file.

mod audience;
mod bad_keys;
mod facts;
mod layout;
mod links;
mod openai;
mod place;
mod recognise;
mod refusals;
mod table;
mod warnings;

use std::sync::Arc;

use super::{Kind, Packaging};
use crate::check::{self, Context};
use crate::files::LARGE_FILE_LIMIT;
use crate::package::Role;
use crate::parts::skill::verdict::{self, SkillFile};
use crate::tree::Syntax;
use audience::Audience;
use place::{Place, Places};

pub static KIND: Kind = Kind {
    name: "skill",
    install_folders: &[],
    rule_groups: &["skill"],
    file_names: "SKILL.md",
    candidate: recognise::candidate,
    syntax: |_| Syntax::FrontMatter,
    recognise: recognise::is_skill,
    table: &table::FRONT_MATTER,
    packaging: Packaging { placeholders: &facts::PLACEHOLDERS, ..Packaging::PLAIN },
    check: check_all,
};

fn check_all(skills: &mut [Context<'_>]) {
    let places = Places::default();
    let checked = check::each(skills, |cx| check_skill(&places, cx));
    layout::check_unique_names(skills, &checked);
}

fn check_skill(places: &Places, cx: &mut Context<'_>) -> Place {
    cx.package.role = Role::Skill;
    let place = places.of(&cx.manifest.path, cx.repo);
    let audience = Audience::new(&place, cx.resources.hosts);
    if let Some(near_miss) = recognise::near_miss(&cx.manifest.path) {
        layout::report_near_miss(near_miss, &place, audience, cx);
        return Place::default();
    }
    layout::check(&place, audience, cx);
    openai::check(&place, audience, cx);
    if cx.open_manifest(LARGE_FILE_LIMIT) {
        check_content(&place, audience, cx);
        facts::declare_files(&place, cx);
        cx.trim_manifest();
    }
    place
}

fn check_content(place: &Place, audience: Audience, cx: &mut Context<'_>) {
    let source = Arc::clone(&cx.manifest);
    let folder = cx.folder.clone();
    let folder_name = place.has_own_folder.then(|| folder.name());
    let verdict = verdict::judge(SkillFile { source: &source, folder_name, owner: place.folder_owner() });

    let reported = refusals::report(&verdict, audience, cx);
    warnings::check(&verdict, folder_name, &reported, audience, cx);
    let body = verdict.block.map_or((0..source.text.len()).into(), |block| block.body(&source.text));
    links::check(body, cx);
    facts::declare(&verdict, body, cx);
}
