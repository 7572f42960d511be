//! The files of a pack of schema 2: those that it lists, and all others in its folder.

use std::collections::{BTreeSet, HashMap};

use super::references;
use crate::check::Context;
use crate::check::paths::{self, Want};
use crate::files::{RepoPath, Span};
use crate::finding::{Basis, Finding, rule};
use crate::kinds::seraph::MANIFESTS;
use crate::kinds::seraph::contributions::{DUPLICATE_PATH, INVALID_PATH};
use crate::kinds::seraph::fields::MISSING_CONTRIBUTION;
use crate::tree::{Node, Str};

rule! {
    /// With `schema_version: 2`, Seraph inspects every file below the pack's root, listed or not. It
    /// refuses symbolic links, executable files, anything named `hook` or `hooks`, and a second
    /// manifest. A pack may have 10,000 files of up to 100 MiB each and 250 MiB in all; one with an
    /// adapter may have 32 files and 512 KiB.
    FORBIDDEN_FILE = "seraph/forbidden-file", Refused, "A schema 2 pack contains a file that Seraph refuses",
    bad: "
        -- brief/manifest.yaml --
        schema_version: 2
        id: acme.brief
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [brief] }
        authority: { tools: [read_file] }
        resources: { inference_priority: background, max_inference_cost_microusd: 0 }
        data_policy: {}
        -- brief/hooks/notes.md --
        Nothing runs here.",
    good: "
        -- brief/manifest.yaml --
        schema_version: 2
        id: acme.brief
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [brief] }
        authority: { tools: [read_file] }
        resources: { inference_priority: background, max_inference_cost_microusd: 0 }
        data_policy: {}
        -- brief/docs/notes.md --
        Nothing runs here.";
}

/// The keys of `contributes` that list files. Each has a folder of its name.
const FILE_TYPES: [&str; 8] = ["skills", "workflows", "prompts", "sources", "reports", "evals", "runbooks", "adapters"];

const KIB: u64 = 1 << 10;
const MIB: u64 = 1 << 20;
const LARGEST_FILE: u64 = 100 * MIB;

struct Limits {
    applies_to: &'static str,
    files: usize,
    bytes: u64,
}

const USUAL_LIMITS: Limits = Limits { applies_to: "a pack", files: 10_000, bytes: 250 * MIB };
const ADAPTER_LIMITS: Limits = Limits { applies_to: "a pack with an adapter", files: 32, bytes: 512 * KIB };

pub fn check_listed(root: &Node, cx: &mut Context<'_>) {
    let contributes = &root["contributes"];
    if contributes.is_map() && contributes.entries().all(|list| list.value.is_list() && list.value.is_falsy()) {
        cx.report(&MISSING_CONTRIBUTION, root.key_span("contributes"), "`contributes` lists nothing")
            .help("list at least one capability or file");
    }
    let listed = |key: &str| contributes[key].items().iter().filter_map(Node::as_text);
    let capabilities: HashMap<_, _> = listed("capabilities").map(|id| (id.text, id.span)).collect();
    for key in FILE_TYPES {
        for written in listed(key) {
            check_path(written, key, cx);
            if let Some(&capability) = capabilities.get(written.text) {
                cx.report(&DUPLICATE_PATH, written, format!("`{written}` is listed as a file and as a capability"))
                    .related(capability, "also listed here")
                    .help("give the capability an id of its own");
            }
        }
    }
}

fn check_path(written: Str<'_>, folder: &str, cx: &mut Context<'_>) {
    let prefix = format!("{folder}/");
    let segments: Vec<_> = written.split('/').filter(|segment| !matches!(*segment, "" | ".")).collect();
    let plain = segments.join("/");
    if !written.starts_with(&prefix) {
        let finding = cx.report(&INVALID_PATH, written, format!("`{written}` does not start with `{prefix}`"));
        if written.starts_with("./") && plain.starts_with(&prefix) {
            finding.help(format!("write `{plain}`, without the `./`")).rewrite(written, plain);
        } else if written.contains('\\') {
            finding.help("separate folders with `/`");
        } else {
            finding.help("move the file there, and write its path from the pack's root");
        }
        return;
    }
    if !paths::require_downward(written, Basis::Refused, cx) {
        return;
    }
    let Some(path) = paths::require(&cx.folder.clone(), written, Want::File, Basis::Refused, cx) else { return };
    if plain != written.text {
        cx.report(&INVALID_PATH, written, format!("Seraph looks up `{written}` as it is written, and finds no file"))
            .help(format!("write `{plain}`"))
            .rewrite(written, plain);
    } else if path.extension().is_none_or(str::is_empty) {
        cx.report(&INVALID_PATH, written, format!("`{written}` has no file extension"))
            .help("rename the file so that it has one, such as `.md`");
    } else {
        references::name(written, cx);
    }
}

pub fn check_folder(cx: &mut Context<'_>) {
    let repo = cx.repo;
    // What git ignores is not in the pack that others get.
    let mut members = repo.walk(&cx.folder, |folder| !repo.is_entry_ignored(folder, true));
    members.retain(|path| !repo.is_entry_ignored(path, false));
    let (links, files): (Vec<_>, Vec<_>) = members.into_iter().partition(|path| repo.is_link(path));

    for link in &links {
        forbid(link, "is a symbolic link", cx).help("put the file itself in the pack, or delete the link");
    }
    check_modes(&files, cx);
    check_hooks(&files, cx);
    check_sizes(&files, cx);
    for manifest in MANIFESTS.map(|name| cx.folder.child(name)) {
        if manifest != cx.manifest.path && files.contains(&manifest) {
            forbid(&manifest, "is a second manifest", cx).help("keep one of `manifest.yaml` and `manifest.yml`");
        }
    }
}

fn forbid<'c>(path: &RepoPath, fault: &str, cx: &'c mut Context<'_>) -> &'c mut Finding {
    let name = path.below(&cx.folder).unwrap_or_default();
    let message = format!("`{name}` {fault}, which Seraph refuses in a schema 2 pack");
    cx.report(&FORBIDDEN_FILE, Span::FILE, message).subject(name)
}

fn check_modes(files: &[RepoPath], cx: &mut Context<'_>) {
    let executable: Vec<_> = files.iter().filter(|path| cx.repo.is_executable(path)).collect();
    // A Windows drive mounted in WSL or Docker shows every file as executable, whatever git has.
    if !files.is_empty() && executable.len() == files.len() {
        cx.report(&FORBIDDEN_FILE, Span::FILE, "every file of this pack is executable here, which Seraph refuses")
            .basis(Basis::Suspect)
            .help("run `chmod -x` on them, unless this file system shows all files as executable");
        return;
    }
    for path in executable {
        forbid(path, "is executable", cx).help("run `chmod -x` on it, or move it out of the pack");
    }
}

/// Reports a folder once, however many files it has.
fn check_hooks(files: &[RepoPath], cx: &mut Context<'_>) {
    let is_hook = |path: &RepoPath| {
        let is_inside = path.is_within(&cx.folder) && *path != cx.folder;
        is_inside && ["hook", "hooks"].iter().any(|name| path.name().eq_ignore_ascii_case(name))
    };
    let hooks: BTreeSet<_> = files.iter().filter_map(|file| file.ancestors().filter(is_hook).last()).collect();
    for path in &hooks {
        forbid(path, "is named like a hook", cx).help("rename it; only the name matters, not the content");
    }
}

fn check_sizes(files: &[RepoPath], cx: &mut Context<'_>) {
    let has_adapter = !cx.document.root["contributes"]["adapters"].items().is_empty();
    let limits = if has_adapter { ADAPTER_LIMITS } else { USUAL_LIMITS };
    let mut total: u64 = 0;
    for path in files {
        let size = cx.repo.size(path).unwrap_or_default();
        total = total.saturating_add(size);
        if size > LARGEST_FILE {
            forbid(path, "is larger than 100 MiB", cx);
        }
    }
    if files.len() > limits.files {
        let message = format!("this pack has {} files; {} may have {}", files.len(), limits.applies_to, limits.files);
        cx.report(&FORBIDDEN_FILE, Span::FILE, message).subject("number of files");
    }
    if total > limits.bytes {
        let message = format!("this pack has {total} bytes; {} may have {}", limits.applies_to, limits.bytes);
        cx.report(&FORBIDDEN_FILE, Span::FILE, message).subject("total size");
    }
}
