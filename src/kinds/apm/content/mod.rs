//! What a package holds: instructions, prompts, agents, skills and hooks, as `apm install` reads
//! them for the package's targets.

mod agents;
mod hooks;
mod instructions;
mod layout;
pub mod markdown;
mod prompts;
mod scanned;
mod skills;

pub use hooks::PLACEHOLDERS;
pub use skills::names_in as skill_names_in;

use super::targets::Targets;
use crate::check::Context;
use crate::files::RepoPath;
use crate::tree::Node;
use layout::{Layout, Role};

/// `local_packages` are the files and folders that the manifest names as packages of their own.
pub fn check(root: &Node, lock: Option<&Node>, local_packages: &[RepoPath], cx: &mut Context<'_>) {
    let targets = Targets::of(root);
    let layout = Layout::read(local_packages, cx);
    layout.report_skipped(cx);
    layout.paths(Role::Instruction).for_each(|path| instructions::check(path, &targets, cx));
    layout.paths(Role::Context).for_each(|path| instructions::check_context(path, cx));
    layout.paths(Role::Prompt).for_each(|path| prompts::check(path, &targets, cx));
    agents::check(&layout, &targets, cx);
    skills::check(root, &layout, local_packages, cx);
    let script_folders = hooks::check(root, &layout, &targets, cx);
    hooks::check_installed(lock, &targets, cx);

    scanned::declare_shipped(root, &layout, &targets, &script_folders, cx);
    scanned::check_audited(root, lock, cx);
}
