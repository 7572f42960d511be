//! A skill's files are also shipped by every package around it. What is found in one is reported
//! for the skill or for such a package, never for both.

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use crate::files::RepoPath;
use crate::package::{At, Package, Role, ShippedFile};

/// `files` has a list for each of `packages`.
pub fn give_skill_files_one_owner(packages: &[&Package], files: &mut [Vec<At<ShippedFile>>]) {
    let paths_of = |role: Role| {
        let members = packages.iter().filter(move |package| package.role == role);
        members.flat_map(|package| package.files.iter().map(move |file| (&file.value.path, *package)))
    };
    let kept_by_others: HashSet<&RepoPath> = paths_of(Role::Other).map(|(path, _)| path).collect();
    let mut innermost: HashMap<&RepoPath, &Package> = HashMap::default();
    for (path, skill) in paths_of(Role::Skill) {
        let owner = innermost.entry(path).or_insert(skill);
        if skill.root.is_within(&owner.root) {
            *owner = skill;
        }
    }
    packages.par_iter().zip(files).for_each(|(package, files)| {
        files.retain(|file| {
            let path = &file.value.path;
            let owner = innermost.get(path);
            match package.role {
                Role::Skill => {
                    !kept_by_others.contains(path) && owner.is_some_and(|owner| owner.manifest == package.manifest)
                }
                Role::Plugin => owner.is_none(),
                Role::Other => true,
            }
        });
    });
}
