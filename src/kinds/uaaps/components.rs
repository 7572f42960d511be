//! Finds what a package holds, declared or discovered. `artifacts` checks what is in each file.

use super::artifact_type::ArtifactType;
use super::artifacts::{Artifacts, DUPLICATE_NAME, Origin};
use super::package::Package;
use super::{hooks, servers};
use crate::check::paths::{NOT_FOUND, Want};
use crate::check::repeats::repeats;
use crate::check::{Context, programs};
use crate::files::{RepoPath, Span};
use crate::finding::Basis;
use crate::shape::Table;
use crate::tree::{Node, Str, Syntax};

const USUAL_PROMPT: &str = "system-prompt.md";

pub fn check(manifest: &Node, cx: &mut Context<'_>) {
    let mut package = Package::new(manifest, cx);
    let mut artifacts = Artifacts::default();
    for artifact_type in ArtifactType::ALL {
        let key = artifact_type.key();
        let folder = package.folder_for(key, cx);
        if let Some(folder) = &folder {
            artifacts.learn_file_names(artifact_type, folder, cx);
        }
        if manifest["artifacts"].has(key) {
            check_declared(artifact_type, &mut package, &mut artifacts, cx);
        } else if let Some(folder) = &folder {
            discover(artifact_type, folder, &mut package, &mut artifacts, cx);
        }
    }
    artifacts.check_uses(manifest, cx);

    package.folder_for("rules", cx);
    check_settings("hooks", "hooks/hooks.json", &hooks::HOOKS, &mut package, cx);
    check_settings("mcp", "mcp/servers.json", &servers::SERVERS, &mut package, cx);
    for eval in manifest["quality"]["evals"].items().iter().filter_map(|eval| eval["path"].as_str()) {
        package.require(eval, Want::Either, Basis::Refused, cx);
    }
    check_license_file(&mut package, cx);
    package.packlist.check_content(cx);
}

fn check_declared(
    artifact_type: ArtifactType,
    package: &mut Package<'_>,
    artifacts: &mut Artifacts,
    cx: &mut Context<'_>,
) {
    let key = artifact_type.key();
    let declared = package.manifest["artifacts"][key].items();
    for (name, first) in repeats(declared.iter().filter_map(|artifact| artifact["name"].as_str())) {
        cx.report(&DUPLICATE_NAME, name, format!("two {key} are named `{name}`"))
            .basis(if artifact_type == ArtifactType::Skill { Basis::Refused } else { Basis::Suspect })
            .related(first, "the other one")
            .help("rename one of them");
    }
    for written in declared.iter().filter_map(|artifact| artifact["path"].as_str()) {
        let Some(path) = locate_declared(artifact_type, written, package, cx) else { continue };
        package.packlist.require_packed(&path, written.span, Basis::Refused, cx);
        if let Some(prompt) = artifacts.check(artifact_type, Origin::Declared, &path, package, cx) {
            package.packlist.require_packed(&prompt, written.span, Basis::Refused, cx);
        }
    }
}

/// The file that defines a declared artifact, whose `path` names either that file or its folder.
fn locate_declared(
    artifact_type: ArtifactType,
    written: Str<'_>,
    package: &mut Package<'_>,
    cx: &mut Context<'_>,
) -> Option<RepoPath> {
    let main_file = artifact_type.main_file();
    let want = if main_file.is_some() { Want::Either } else { Want::File };
    let path = package.packlist.locate(&cx.folder.clone(), written, want, Basis::Refused, cx)?;
    if !cx.repo.is_folder(&path) {
        return Some(path);
    }
    let path = path.child(main_file?);
    if !package.packlist.require_no_escape(&path, written.span, cx) {
        return None;
    }
    if !cx.repo.is_file(&path) {
        report_no_main_file(&path, written.span, Basis::Refused, cx);
        return None;
    }
    Some(path)
}

fn discover(
    artifact_type: ArtifactType,
    folder: &RepoPath,
    package: &mut Package<'_>,
    artifacts: &mut Artifacts,
    cx: &mut Context<'_>,
) {
    for entry in cx.repo.list(folder) {
        if !cx.repo.is_folder(&entry) {
            let is_markdown = entry.extension() == Some("md") && !entry.name().eq_ignore_ascii_case("README.md");
            if is_markdown && artifact_type != ArtifactType::Skill {
                artifacts.check(artifact_type, Origin::Discovered, &entry, package, cx);
            }
            continue;
        }
        let Some(main_file) = artifact_type.main_file() else { continue };
        let path = entry.child(main_file);
        if cx.repo.is_file(&path) {
            artifacts.check(artifact_type, Origin::Discovered, &path, package, cx);
        } else if cx.repo.case_twin(&path).is_some() {
            report_no_main_file(&path, Span::FILE, Basis::Suspect, cx);
        } else if artifact_type == ArtifactType::Agent && cx.repo.is_file(&entry.child(USUAL_PROMPT)) {
            // The prompt shows that the folder is an agent, and not just files that agents share.
            report_no_main_file(&path, Span::FILE, Basis::Refused, cx);
        }
    }
}

fn report_no_main_file(path: &RepoPath, at: Span, basis: Basis, cx: &mut Context<'_>) {
    let case_twin = cx.repo.case_twin(path);
    let has_yml_twin = path.name() == "agent.yaml" && cx.repo.is_file(&path.folder().child("agent.yml"));
    let finding = cx.report(&NOT_FOUND, at, format!("`{}` has no `{}`", path.folder(), path.name()));
    finding.basis(basis).subject(path.to_string());
    if let Some(twin) = case_twin {
        finding.help(format!("`{}` differs in letter case, and Linux is case-sensitive; rename it", twin.name()));
    } else if has_yml_twin {
        finding.help("rename `agent.yml`, since only `agent.yaml` is read");
    }
}

/// The file of hooks or of MCP servers, and the package's own programs that it starts.
fn check_settings(key: &str, default: &str, table: &Table, package: &mut Package<'_>, cx: &mut Context<'_>) {
    let Some(path) = package.file_for(key, default, cx) else { return };
    let is_default = package.manifest[key].is_null();
    if is_default && !cx.repo.is_file(&path) && cx.repo.case_twin(&path).is_some() {
        report_no_main_file(&path, Span::FILE, Basis::Suspect, cx);
    }
    let Some(source) = package.read_once(&path, cx) else { return };
    cx.in_file(&source, |cx| {
        let Some(file) = cx.parse(Syntax::Json, Basis::Refused) else { return };
        if table.check(&file.root, cx).is_sound {
            for program in own_programs(&file.root) {
                package.require_program(program, cx);
            }
        }
    });
}

/// The package's own files that a hooks or an MCP file starts, as paths from the package's root.
fn own_programs(file: &Node) -> Vec<Str<'_>> {
    let mut found = Vec::new();
    file.walk(&mut |_, node| {
        let Some(command) = node["command"].as_str() else { return };
        let words = match node["args"].items() {
            [] => programs::first_command(command),
            _ => std::iter::once(command).chain(node["args"].strings()).collect(),
        };
        found.extend(programs::own_program(&words, "${PACKAGE_ROOT}"));
    });
    found
}

/// `license` is an SPDX identifier, unless the package has a file of that name.
fn check_license_file(package: &mut Package<'_>, cx: &mut Context<'_>) {
    let Some(license) = package.manifest["license"].as_text() else { return };
    let Some(path) = cx.folder.join(&license) else { return };
    if path.is_within(&cx.folder) && cx.repo.is_file(&path) {
        package.packlist.require_packed(&path, license.span, Basis::Spec, cx);
    }
}
