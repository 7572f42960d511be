//! Opens a candidate, decides whose it is, and checks it as far as its field table goes.

use std::sync::Arc;

use crate::check::{Context, Resources, declare};
use crate::files::{Encoding, MANIFEST_LIMIT, ReadError, Repo, RepoPath, Source, Span};
use crate::finding::{Basis, rule};
use crate::kinds::{self, Candidate, Kind, Naming};
use crate::package::Package;
use crate::scan::discover::{DiscoveredFile, Selection};
use crate::tree::{self, Document, Node, ParseError, Syntax};

/// How much of an oversized file is read to recognise it.
const FIRST_PART: u64 = 64 * 1024;

rule! {
    /// The tool looks for its manifest under one exact name. With any other name, it does not find the package. If
    /// only the letter case differs, it works on macOS and Windows and fails on Linux.
    WRONG_NAME = "file/wrong-name", Suspect, "A manifest has a name that its tool does not read",
    bad: "-- tools/apm.yaml --\nname: tools\nversion: 1.0.0\ndependencies:\n  apm: []",
    good: "-- tools/apm.yml --\nname: tools\nversion: 1.0.0\ndependencies:\n  apm: []";
}

pub struct Manifest<'a> {
    pub kind: &'static Kind,
    pub cx: Context<'a>,
    /// It parsed and has the right type, so the kind's rules can run.
    pub is_sound: bool,
}

/// `Err` is something to tell the user beside the report.
pub fn load<'a>(
    pick: &DiscoveredFile,
    selection: &Selection,
    resources: Resources<'a>,
) -> Result<Option<Manifest<'a>>, String> {
    let path = &pick.path;
    if pick.is_named && selection.kind.is_none() && is_of_skipped_kind(pick, selection) {
        return Ok(None);
    }
    if let Some(manifest) = load_front_matter(pick, selection, resources) {
        return Ok(Some(manifest));
    }
    let (source, unread) = match resources.repo.read(path, MANIFEST_LIMIT) {
        Ok(source) => (source, None),
        Err(error) => (
            Arc::new(Source::decode(path.clone(), resources.repo.read_start(path, FIRST_PART).unwrap_or_default())),
            Some(error),
        ),
    };
    let is_unreadable = unread.as_ref().is_some_and(|error| !matches!(error, ReadError::TooLarge { .. }));

    let kinds: Vec<_> = pick.declared.map_or_else(|| selection.kinds().collect(), |kind| vec![kind]);
    for kind in kinds.into_iter().filter(|kind| (kind.syntax)(path) != Syntax::FrontMatter) {
        let Some(naming) = pick.declared.map_or_else(|| (kind.candidate)(path), |_| Some(Naming::Usual)) else {
            continue;
        };
        if let Naming::Shared(words) = naming
            && !words.iter().any(|word| source.text.contains(word))
        {
            continue;
        }
        let parsed = unread.is_none().then(|| tree::parse(&source.text, (kind.syntax)(path)));
        let root = parsed.as_ref().and_then(|parsed| Some(&parsed.as_ref().ok()?.root));
        // With no content to go by, the name has to do.
        if pick.declared.is_some()
            || is_unreadable && naming == Naming::Usual
            || (kind.recognise)(&Candidate { repo: resources.repo, source: &source, root })
        {
            let mut manifest = check_structure(kind, source, parsed, resources);
            if let Some(error) = &unread {
                manifest.cx.report_unread(path, error, Span::FILE);
            }
            if let Naming::Wrong(name) = naming {
                let message = format!("{} does not read a file named `{}`", kind.table.tool, path.name());
                manifest.cx.report(&WRONG_NAME, Span::FILE, message).help(format!("rename it to `{name}`"));
            }
            return Ok(Some(manifest));
        }
    }
    match unread {
        Some(error) if is_unreadable => Err(format!("{path} was not checked: {error}")),
        _ if pick.is_named => Err(not_a_manifest(&source, resources.repo)),
        None if source.text.trim().is_empty()
            && has_manifest_name(path, selection)
            && path.extension() != Some("md") =>
        {
            Err(format!("{path} was not checked: it is empty"))
        }
        _ => Ok(None),
    }
}

/// Whether only kinds that the user skips could take the file.
fn is_of_skipped_kind(pick: &DiscoveredFile, selection: &Selection) -> bool {
    let is_candidate = |kind: &Kind| (kind.candidate)(&pick.path).is_some();
    match pick.declared {
        Some(kind) => selection.is_skipped(kind),
        None => kinds::ALL.iter().any(|kind| is_candidate(kind)) && !selection.kinds().any(is_candidate),
    }
}

/// A kind whose manifests are front matter gets them unopened. It is asked about a file with the
/// usual name by the path alone, and only if the user has not named that file.
fn load_front_matter<'a>(
    pick: &DiscoveredFile,
    selection: &Selection,
    resources: Resources<'a>,
) -> Option<Manifest<'a>> {
    let path = &pick.path;
    let (kind, naming) = match pick.declared {
        Some(kind) => (kind, Naming::Usual),
        None => selection.kinds().find_map(|kind| Some((kind, (kind.candidate)(path)?)))?,
    };
    if (kind.syntax)(path) != Syntax::FrontMatter {
        return None;
    }
    let is_usual = naming == Naming::Usual;
    let start = if is_usual { Vec::new() } else { resources.repo.read_start(path, FIRST_PART).ok()? };
    let source = Source::decode(path.clone(), start);
    let is_ours = pick.declared.is_some()
        || (is_usual && pick.is_named)
        || (kind.recognise)(&Candidate { repo: resources.repo, source: &source, root: None });
    let unopened = || new_context(kind, Arc::new(Source::empty(path.clone())), Arc::default(), resources);
    is_ours.then(|| Manifest { kind, cx: unopened(), is_sound: true })
}

/// Whether a tool would look for its manifest at `path`.
pub fn has_manifest_name(path: &RepoPath, selection: &Selection) -> bool {
    let is_named_after_folder = path.name().rsplit_once('.').is_some_and(|(stem, _)| stem == path.folder().name());
    selection.kinds().any(|kind| match (kind.candidate)(path) {
        Some(Naming::Usual) => true,
        Some(Naming::Possible) => is_named_after_folder,
        Some(Naming::Shared(_) | Naming::Wrong(_)) | None => false,
    })
}

/// Whether any kind recognises the file at `path`.
pub fn is_manifest(path: &RepoPath, repo: &Repo) -> bool {
    kinds::ALL.iter().filter(|kind| (kind.candidate)(path).is_some()).any(|kind| {
        let Ok(bytes) = repo.read_start(path, MANIFEST_LIMIT) else { return false };
        let source = Source::decode(path.clone(), bytes);
        let document = tree::parse(&source.text, (kind.syntax)(path)).ok();
        (kind.recognise)(&Candidate { repo, source: &source, root: document.as_ref().map(|document| &document.root) })
    })
}

/// The nearest manifest in `folder` or a folder above it.
pub fn manifest_above(folder: &RepoPath, repo: &Repo) -> Option<RepoPath> {
    folder.ancestors().flat_map(|above| repo.list(&above)).find(|path| is_manifest(path, repo))
}

fn not_a_manifest(source: &Source, repo: &Repo) -> String {
    let path = &source.path;
    let mut notice = format!("{path} is not a manifest");
    if let Some(manifest) = manifest_above(&path.folder(), repo) {
        notice += &format!("; to check a file of a package, name its manifest (the nearest is {manifest})");
    }
    let is_data = path.extension().is_none() || [".yaml", ".yml", ".json"].iter().any(|end| path.name().contains(end));
    if is_data {
        notice += "; to check it as a manifest anyway, add --kind";
    }
    notice
}

fn check_structure<'a>(
    kind: &'static Kind,
    source: Arc<Source>,
    parsed: Option<Result<Document, ParseError>>,
    resources: Resources<'a>,
) -> Manifest<'a> {
    let (document, error) = match parsed {
        Some(Ok(document)) => (Some(Arc::new(document)), None),
        Some(Err(error)) => (None, Some(error)),
        None => (None, None),
    };
    let mut cx = new_context(kind, source, document.clone().unwrap_or_default(), resources);
    if let Some(document) = &document {
        declare_identity(&document.root, &mut cx);
    }
    if document.is_some() || error.is_some() {
        let is_readable = document.as_ref().is_some_and(|document| document.root.is_map());
        let is_legacy = matches!(cx.manifest.encoding, Encoding::Unknown(_));
        cx.require_utf8(if is_readable && is_legacy { kind.packaging.legacy_code_page } else { Basis::Refused });
    }
    if let Some(error) = error {
        cx.report_unparsed(error, Basis::Refused);
    }
    let is_yaml = matches!((kind.syntax)(&cx.manifest.path), Syntax::Yaml(_));
    let table = kind.packaging.yaml_table.filter(|_| is_yaml).unwrap_or(kind.table);
    let table = kind.lone_companion(&cx.manifest).map_or(table, |companion| companion.table);
    let verdict = document.and_then(|document| cx.guarded(|cx| table.check(&document.root, cx)));
    let is_sound = verdict.is_some_and(|verdict| verdict.is_sound);
    cx.package.is_complete &= is_sound;
    Manifest { kind, cx, is_sound }
}

fn new_context<'a>(kind: &Kind, source: Arc<Source>, document: Arc<Document>, resources: Resources<'a>) -> Context<'a> {
    let mut package = Package::new(kind.name, (kind.packaging.root)(&source.path), source.path.clone());
    package.manifest_hidden_text = kind.packaging.hidden_text;
    package.delivery = kind.packaging.delivery;
    package.lockstep = kind.packaging.lockstep;
    let mut cx = Context::new(resources, package, source, document);
    cx.placeholders = kind.packaging.placeholders;
    cx
}

/// A kind that keeps its name or version under another key declares it again.
fn declare_identity(root: &Node, cx: &mut Context<'_>) {
    if let Some(name) = root["name"].as_text() {
        declare::name(&name, name, cx);
    }
    declare::version(&root["version"], cx);
}
