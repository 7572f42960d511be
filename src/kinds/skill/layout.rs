//! Skills that hosts do not find, because of where they lie or what they are called.

use std::collections::HashMap;

use super::audience::Audience;
use super::place::{Place, SkillsFolder};
use super::recognise::NearMiss;
use crate::check::Context;
use crate::files::{RepoPath, Span};
use crate::finding::{Basis, Rule, rule};
use crate::package::At;
use crate::parts::skill::FILE_NAME;
use crate::parts::skill::hosts::{Host, Hosts, INSTALLER, TopFile};

rule! {
    /// Hosts look for `SKILL.md`, in capitals, in a folder of the skill's own. Another letter case
    /// works on macOS and Windows, and fails on Linux.
    WRONG_NAME = "skill/wrong-file-name", Refused, "A skill is in a file that is not called SKILL.md",
    bad: "
        -- .github/skills/trim/skill.md --
        ---
        name: trim
        description: Shortens notes.
        ---",
    good: "
        -- .github/skills/trim/SKILL.md --
        ---
        name: trim
        description: Shortens notes.
        ---";

    /// Claude Code and Gemini look only one folder deep, and Codex six. Claude Code does not load a
    /// `SKILL.md` that lies directly in `.claude/skills`, nor the folders `synced` and
    /// `anthropic-skills`. Codex skips a `SKILL.md` that is a symbolic link. None of them says so.
    /// To switch a skill off on purpose, put it below a folder whose name starts with `_` or `.`.
    MISPLACED = "skill/misplaced", Refused, "A skill lies where a host does not look",
    bad: "
        -- .claude/skills/writing/trim/SKILL.md --
        ---
        name: trim
        description: Shortens notes.
        ---",
    good: "
        -- .claude/skills/trim/SKILL.md --
        ---
        name: trim
        description: Shortens notes.
        ---";

    /// Copilot, and Claude Code in a plugin, take a skills folder with a `SKILL.md` of its own for
    /// one skill, and do not look into the folders beside that file.
    HIDES_OTHERS = "skill/hides-other-skills", Refused, "A SKILL.md directly in a skills folder hides the other skills",
    bad: "
        -- .github/skills/SKILL.md --
        ---
        name: trim
        description: Shortens notes.
        ---",
    good: "
        -- .github/skills/trim/SKILL.md --
        ---
        name: trim
        description: Shortens notes.
        ---";

    /// Copilot, Gemini and opencode keep one skill of each name, and which one depends on the order
    /// in which they find them. Copies in different skills folders are normal.
    DUPLICATE_NAME = "skill/duplicate-name", Suspect, "Two skills in one skills folder have the same name",
    bad: "
        -- .github/skills/writing/tidy/SKILL.md --
        ---
        name: tidy
        description: Shortens notes.
        ---",
    good: "
        -- .github/skills/writing/trim/SKILL.md --
        ---
        name: trim
        description: Shortens notes.
        ---";
}

/// A way in which hosts miss a skill.
struct Miss {
    rule: &'static Rule,
    hosts: Hosts,
    /// Unless the user has chosen hosts.
    basis: Basis,
    cause: String,
    help: String,
}

impl Miss {
    /// `missed` is what the hosts will not find.
    fn report(self, missed: &str, audience: Audience, cx: &mut Context<'_>) {
        let hosts = audience.among(self.hosts);
        if !hosts.is_empty() {
            let finding = cx.report(self.rule, Span::FILE, format!("{}; {hosts} will not find {missed}", self.cause));
            finding.basis(audience.basis_of_miss(self.basis)).help(self.help).refused_by = hosts.ids();
        }
    }
}

pub fn report_near_miss(near_miss: NearMiss, place: &Place, audience: Audience, cx: &mut Context<'_>) {
    let name = cx.manifest.path.name().to_owned();
    let hosts = match &place.skills_folder {
        Some(folder) => folder.readers,
        None if audience.is_everyone() => Hosts::only(&INSTALLER),
        // Wherever it is installed, it keeps its name.
        None => Hosts::matching(|_| true),
    };
    let is_parked = place.skills_folder.as_ref().is_some_and(|folder| folder.is_parked) || name.starts_with(['_', '.']);
    let miss = match near_miss {
        _ if is_parked => return,
        NearMiss::LetterCase => Miss {
            rule: &WRONG_NAME,
            hosts,
            basis: if place.has_own_folder && !place.is_chapter { Basis::Refused } else { Basis::Suspect },
            cause: format!("this file is called `{name}`, not `{FILE_NAME}`"),
            help: format!("rename it to `{FILE_NAME}`, with `git mv` if your system ignores letter case"),
        },
        NearMiss::Loose => Miss {
            rule: &WRONG_NAME,
            hosts,
            basis: Basis::Suspect,
            cause: format!("a skill must be a `{FILE_NAME}` in a folder of its own"),
            help: format!("move it to `{}/{FILE_NAME}`", name.trim_end_matches(".md")),
        },
    };
    let missed = if near_miss == NearMiss::LetterCase { "this skill on Linux" } else { "this one" };
    miss.report(missed, audience, cx);
}

pub fn check(place: &Place, audience: Audience, cx: &mut Context<'_>) {
    let Some(folder) = place.searched_folder() else { return };
    if place.plugin.as_ref().is_some_and(|plugin| plugin.lists_skills) && folder.depth > 0 {
        return;
    }
    let miss = |rule, hosts: Hosts, cause: String, help: &str| {
        let is_error = place.folder_owner().is_some_and(|owner| hosts.contains(owner));
        Miss {
            rule,
            hosts,
            basis: if is_error { Basis::Refused } else { Basis::Suspect },
            cause,
            help: help.to_owned(),
        }
    };
    let readers = folder.readers;
    let into_own_folder = "move it into a folder that is named after the skill";

    let too_deep = readers.filter(|host| folder.depth > host.search.deepest);
    if !too_deep.is_empty() {
        let cause = format!("this skill lies {} folders below `{}`", folder.depth, folder.path);
        let help = match place.plugin {
            Some(_) => "move its folder directly into `skills`, or list it under `skills` in the plugin's manifest",
            None => "move its folder directly into the skills folder",
        };
        miss(&MISPLACED, too_deep, cause, help).report("it", audience, cx);
    }
    if folder.depth == 0 {
        let top_file = |host: &Host| match place.plugin {
            Some(_) => TopFile::HidesOthers,
            None => host.search.top_file,
        };
        let cause = || format!("this file lies directly in `{}`", folder.path);
        let skipping = readers.filter(|host| top_file(host) == TopFile::Skipped);
        miss(&MISPLACED, skipping, cause(), into_own_folder).report("it", audience, cx);
        if has_other_skills(folder, cx) && !place.plugin.as_ref().is_some_and(|plugin| plugin.lists_skills) {
            let blinded = readers.filter(|host| top_file(host) == TopFile::HidesOthers);
            miss(&HIDES_OTHERS, blinded, cause(), into_own_folder).report("the skills beside it", audience, cx);
        }
    }
    let name = cx.folder.name().to_owned();
    let reserving = readers.filter(|host| host.search.reserved_folders.contains(&name.as_str()));
    if !reserving.is_empty() && folder.depth == 1 && place.plugin.is_none() {
        let cause = format!("the folder name `{name}` is reserved");
        miss(&MISPLACED, reserving, cause, "rename the folder").report("this skill", audience, cx);
    }
    let not_following = readers.filter(|host| !host.search.follows_linked_file);
    if !not_following.is_empty() && cx.repo.is_link(&cx.manifest.path) {
        let cause = format!("this `{FILE_NAME}` is a symbolic link");
        miss(&MISPLACED, not_following, cause, "link the skill's folder instead, or put a copy here")
            .report("it", audience, cx);
    }
}

fn has_other_skills(folder: &SkillsFolder, cx: &Context<'_>) -> bool {
    cx.repo.list(&folder.path).iter().any(|entry| cx.repo.is_file(&entry.child(FILE_NAME)))
}

/// `places` has one entry for each of `skills`.
pub fn check_unique_names(skills: &mut [Context<'_>], places: &[Option<Place>]) {
    let mut namesakes: HashMap<(&RepoPath, String), Vec<(usize, Hosts)>> = HashMap::new();
    for (index, (cx, place)) in skills.iter().zip(places).enumerate() {
        let Some(place) = place else { continue };
        let (Some(folder), Some(name)) = (place.searched_folder(), cx.package.name()) else { continue };
        let keeping_one =
            folder.readers.filter(|host| host.search.needs_unique_names && folder.depth <= host.search.deepest);
        let hosts = Audience::new(place, cx.resources.hosts).among(keeping_one);
        if !hosts.is_empty() {
            namesakes.entry((&folder.path, name.to_owned())).or_default().push((index, hosts));
        }
    }
    for group in namesakes.into_values().filter(|group| group.len() > 1) {
        for (position, &(index, hosts)) in group.iter().enumerate() {
            let (other, _) = group[usize::from(position == 0)];
            if let (Some(name), Some(twin)) = (skills[index].package.name.clone(), skills[other].package.name.clone()) {
                report_duplicate(&name, &twin, hosts, &mut skills[index]);
            }
        }
    }
}

fn report_duplicate(name: &At<String>, twin: &At<String>, hosts: Hosts, cx: &mut Context<'_>) {
    let message = format!("another skill in this skills folder is named `{}`; {hosts} will keep only one", name.value);
    cx.in_file(&name.source, |cx| {
        cx.report(&DUPLICATE_NAME, name.span, message)
            .related_in(&twin.source, twin.span, "the other one")
            .help("rename one of them");
    });
}
