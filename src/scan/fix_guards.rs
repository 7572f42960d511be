//! Withdraws the fixes that would lose something, whichever rule offers them. This runs before
//! triage, so `--fix`, SARIF and the editor all offer the same fixes.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use crate::check::CheckedPackage;
use crate::check::front_matter;
use crate::files::{Repo, RepoPath, Source, Span};
use crate::finding::{Edit, Finding, Fix};
use crate::kinds;
use crate::tree::{self, Dialect, Document, Node, Str, Syntax};

/// The fixes that replace one piece of text, by where it starts.
type Replacements<'a> = BTreeMap<usize, &'a Edit>;

pub fn withdraw_harmful(checked: &mut CheckedPackage, repo: &Repo) {
    let mut by_file: BTreeMap<RepoPath, Vec<&mut Finding>> = BTreeMap::new();
    for finding in checked.findings.iter_mut().filter(|finding| finding.fix.is_some()) {
        by_file.entry(finding.source.path.clone()).or_default().push(finding);
    }
    for (path, findings) in by_file {
        let source = Arc::clone(&findings[0].source);
        if repo.why_unfixable(&source).is_some() {
            findings.into_iter().for_each(|finding| finding.fix = None);
            continue;
        }
        let manifest_syntax = kinds::named(checked.package.kind)
            .filter(|_| path == checked.package.manifest)
            .map(|kind| (kind.syntax)(&path));
        let Some(document) = parse(&source, manifest_syntax) else { continue };
        let edits = findings.iter().filter_map(|finding| only_edit(finding));
        let replacements: Replacements<'_> = edits.map(|edit| (edit.span.start, edit)).collect();
        let harmful = harmful_places(&document.root, &replacements);
        for finding in findings {
            if only_edit(finding).is_some_and(|edit| harmful.contains(&edit.span)) {
                finding.fix = None;
            }
        }
    }
}

fn only_edit(finding: &Finding) -> Option<&Edit> {
    match &finding.fix {
        Some(Fix::Edits(edits)) if edits.len() == 1 => edits.first(),
        _ => None,
    }
}

/// `None` for code, prose and whatever does not parse.
fn parse(source: &Source, known: Option<Syntax>) -> Option<Document> {
    let syntax = match (known, source.path.extension()) {
        (Some(syntax), _) => syntax,
        (None, Some("yaml" | "yml")) => Syntax::Yaml(Dialect::Core),
        (None, Some("json" | "jsonc")) => Syntax::JsonWithComments,
        (None, Some("toml")) => Syntax::Toml,
        (None, _) => return tree::parse_embedded_yaml(&source.text, front_matter::span(source)?, Dialect::Core).ok(),
    };
    tree::parse(&source.text, syntax).ok()
}

/// The replacements that would repeat a key or an item, or change a second key through an alias.
fn harmful_places(root: &Node, replacements: &Replacements<'_>) -> HashSet<Span> {
    let mut harmful = HashSet::new();
    let mut key_of_place: HashMap<Span, &str> = HashMap::new();
    root.walk(&mut |entry, node| {
        harmful.extend(repeats(node.entries().map(|entry| entry.name()), replacements));
        harmful.extend(repeats(node.strings(), replacements));
        let Some(text) = node.as_str() else { return };
        let Some(edit) = replacement_in(text, replacements) else { return };
        harmful.extend(repeats(text.text.split(',').map(|piece| text.part(piece.trim())), replacements));
        let key = entry.map_or("", |entry| entry.name().text);
        if *key_of_place.entry(edit.span).or_insert(key) != key {
            harmful.insert(edit.span);
        }
    });
    harmful
}

/// The replacements that would make one of `members` equal to another.
fn repeats<'a>(members: impl Iterator<Item = Str<'a>> + Clone, replacements: &Replacements<'_>) -> Vec<Span> {
    let changed: Vec<(Span, String)> = members
        .clone()
        .filter_map(|member| {
            let (edit, start) = (replacement_in(member, replacements)?, member.editable()?.start);
            let (before, after) = (member.get(..edit.span.start - start)?, member.get(edit.span.end - start..)?);
            Some((edit.span, format!("{before}{}{after}", edit.text))).filter(|(_, new)| new != member.text)
        })
        .collect();
    if changed.is_empty() {
        return Vec::new();
    }
    let mut taken: HashSet<&str> = members.map(|member| member.text).collect();
    changed.iter().filter(|(_, new)| !taken.insert(new)).map(|&(span, _)| span).collect()
}

fn replacement_in<'e>(text: Str<'_>, replacements: &Replacements<'e>) -> Option<&'e Edit> {
    let place = text.editable()?;
    let (_, edit) = replacements.range(place.range()).next()?;
    (edit.span.end <= place.end).then_some(*edit)
}
