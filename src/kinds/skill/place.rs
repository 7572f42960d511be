//! Where a skill lies, which decides who loads it. This is worked out from the files around it, so
//! that a skill gets the same verdict when it is checked alone.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use crate::files::{Repo, RepoPath, climbs};
use crate::parts::plugin::{self, PluginManifest};
use crate::parts::skill::FILE_NAME;
use crate::parts::skill::hosts::{self, CLAUDE, CODEX, GEMINI, Host, Hosts, SHARED_FOLDER};

const PLUGIN_MANIFEST: &str = ".claude-plugin/plugin.json";
const MARKETPLACE: &str = ".claude-plugin/marketplace.json";
const CODEX_MANIFEST: &str = ".codex-plugin/plugin.json";
const GEMINI_MANIFEST: &str = "gemini-extension.json";

#[derive(Default)]
pub struct Place {
    /// The host that the skill is meant for. `None` in a neutral place.
    pub owner: Option<&'static Host>,
    /// Codex, Gemini or both, if they load the skill as a part of their plugin or extension.
    pub other_owners: Hosts,
    /// The nearest folder above in which hosts look for skills.
    pub skills_folder: Option<SkillsFolder>,
    pub plugin: Option<Plugin>,
    /// False at the top of a repository or plugin, and directly in a skills folder.
    pub has_own_folder: bool,
    /// It lies inside another skill, so it is most likely a page of that one.
    pub is_chapter: bool,
}

pub struct SkillsFolder {
    pub path: RepoPath,
    pub readers: Hosts,
    /// A folder on the way to the skill starts with `_` or `.`, which switches it off on purpose.
    pub is_parked: bool,
    /// 1 for `skills/review/SKILL.md`.
    pub depth: usize,
}

#[derive(Clone)]
pub struct Plugin {
    pub root: RepoPath,
    /// Its manifest or its marketplace entry says where its skills are.
    pub lists_skills: bool,
}

/// Remembers what it has read of plugins and marketplaces, since thousands of skills can share one.
#[derive(Default)]
pub struct Places {
    by_folder: Mutex<HashMap<RepoPath, Arc<Vec<Plugin>>>>,
    /// The skills folders of each Codex plugin, by its root.
    of_codex: Mutex<HashMap<RepoPath, Vec<RepoPath>>>,
}

impl Place {
    /// The owner, unless the skill is in a plugin.
    pub fn folder_owner(&self) -> Option<&'static Host> {
        self.owner.filter(|_| self.plugin.is_none())
    }

    /// The skills folder, if the skill is meant to be found there.
    pub fn searched_folder(&self) -> Option<&SkillsFolder> {
        self.skills_folder.as_ref().filter(|folder| !folder.is_parked && !self.is_chapter)
    }
}

/// Whether this is a folder such as `.claude/skills`.
pub fn is_hosts_folder(folder: &RepoPath) -> bool {
    plugin::is_at(folder, SHARED_FOLDER) || owner_of(folder).is_some()
}

fn owner_of(folder: &RepoPath) -> Option<&'static Host> {
    hosts::ALL.into_iter().find(|host| is_one_of(folder, host.search.own_folders))
}

fn is_one_of(folder: &RepoPath, endings: &[&str]) -> bool {
    endings.iter().any(|ending| plugin::is_at(folder, ending))
}

impl Places {
    pub fn of(&self, file: &RepoPath, repo: &Repo) -> Place {
        let own = file.folder();
        let top = repo.top_of(&own);
        let is_chapter = own.ancestors().skip(1).take_while(|above| *above != top && own != top).any(|above| {
            let is_skill = above.name() != "skills" && repo.open_folder(&above).entry_type(FILE_NAME).is_some();
            is_skill && !is_hosts_folder(&above) && self.plugin_at(&above, repo).is_none()
        });
        let other_owners = self.other_owners(&own, repo);
        if let Some(plugin) = self.plugin_at(&own, repo) {
            return Place { owner: Some(&CLAUDE), other_owners, plugin: Some(plugin), is_chapter, ..Place::default() };
        }
        let has_own_folder = own != top && own.name() != "skills" && !is_hosts_folder(&own);
        let nearest = own.ancestors().find_map(|above| self.in_folder(above, &own, repo)).unwrap_or_default();
        let depth = nearest.skills_folder.as_ref().map(|folder| folder.depth);
        Place { has_own_folder: depth.map_or(has_own_folder, |depth| depth > 0), is_chapter, other_owners, ..nearest }
    }

    fn other_owners(&self, own: &RepoPath, repo: &Repo) -> Hosts {
        let is_in_extension =
            own.folder().name() == "skills" && repo.is_file(&own.folder().folder().child(GEMINI_MANIFEST));
        let mut codex_roots =
            own.ancestors().filter(|above| repo.open_folder(above).entry_type(".codex-plugin").is_some());
        let is_in_codex_plugin = codex_roots.any(|root| {
            let mut known = self.of_codex.lock().unwrap_or_else(PoisonError::into_inner);
            let folders = known.entry(root).or_insert_with_key(|root| codex_skills_folders(root, repo));
            folders.iter().any(|folder| own.is_within(folder))
        });
        Hosts::matching(|host| (*host == GEMINI && is_in_extension) || (*host == CODEX && is_in_codex_plugin))
    }

    /// The place of the skill in `own`, if hosts look for skills in `folder`.
    fn in_folder(&self, folder: RepoPath, own: &RepoPath, repo: &Repo) -> Option<Place> {
        let (owner, readers, plugin) = if is_hosts_folder(&folder) {
            let reads = |host: &Host| {
                is_one_of(&folder, host.search.own_folders) || is_one_of(&folder, host.search.other_folders)
            };
            (owner_of(&folder), Hosts::matching(reads), None)
        } else if folder.name() == "skills" {
            (Some(&CLAUDE), Hosts::only(&CLAUDE), Some(self.plugin_at(&folder.folder(), repo)?))
        } else {
            return None;
        };
        let steps: Vec<&str> = own.below(&folder)?.split('/').filter(|step| !step.is_empty()).collect();
        let is_parked = steps.iter().any(|step| step.starts_with(['_', '.']));
        let skills_folder = Some(SkillsFolder { path: folder, readers, is_parked, depth: steps.len() });
        Some(Place { owner, skills_folder, plugin, ..Place::default() })
    }

    /// The Claude Code plugin whose root is `folder`.
    fn plugin_at(&self, folder: &RepoPath, repo: &Repo) -> Option<Plugin> {
        let declaring =
            folder.ancestors().filter(|above| repo.open_folder(above).entry_type(".claude-plugin").is_some());
        let mut found: Option<Plugin> = None;
        for above in declaring {
            for plugin in self.declared_in(&above, repo).iter().filter(|plugin| plugin.root == *folder) {
                found.get_or_insert_with(|| plugin.clone()).lists_skills |= plugin.lists_skills;
            }
        }
        found
    }

    /// The plugins that the files in `folder`'s `.claude-plugin` declare.
    fn declared_in(&self, folder: &RepoPath, repo: &Repo) -> Arc<Vec<Plugin>> {
        let mut known = self.by_folder.lock().unwrap_or_else(PoisonError::into_inner);
        Arc::clone(known.entry(folder.clone()).or_insert_with(|| Arc::new(read_plugins(folder, repo))))
    }
}

/// The paths under `skills` that Codex takes, or else its default.
fn codex_skills_folders(root: &RepoPath, repo: &Repo) -> Vec<RepoPath> {
    let Some(manifest) = PluginManifest::read(root, &[CODEX_MANIFEST], repo) else { return Vec::new() };
    let taken = plugin::paths_in(&manifest.root["skills"]).filter(|path| path.starts_with("./") && !climbs(path));
    let named: Vec<RepoPath> = taken.filter_map(|path| root.join(&path)).filter(|folder| folder != root).collect();
    if named.is_empty() { vec![root.child("skills")] } else { named }
}

fn read_plugins(folder: &RepoPath, repo: &Repo) -> Vec<Plugin> {
    let own = PluginManifest::read(folder, &[PLUGIN_MANIFEST], repo)
        .map(|manifest| Plugin { root: folder.clone(), lists_skills: manifest.root.has("skills") });
    let marketplace = PluginManifest::read(folder, &[MARKETPLACE], repo);
    let entries = marketplace.iter().flat_map(|marketplace| marketplace.root["plugins"].items());
    let listed = entries.filter_map(|entry| {
        let source = entry["source"].as_str().filter(|source| source.starts_with("./") || source.text == ".")?;
        Some(Plugin { root: folder.join(&source)?, lists_skills: entry.has("skills") })
    });
    own.into_iter().chain(listed).collect()
}
