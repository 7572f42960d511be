//! The names in the lists of a schema 2 manifest. No finding here has a fix, since most of these
//! lists grant something.

use crate::check::Context;
use crate::finding::{any_of, rule};
use crate::tree::Str;

rule! {
    /// With `schema_version: 2`, each tool, scope, secret, destination, data class, overlay and
    /// contribution is a plain name: up to 256 letters, digits and `_.:/@+-`, starting with a letter
    /// or digit. A filesystem scope is one of six words or a relative path, a destination is not a
    /// URL, and the name of a secret does not contain `sk-`.
    INVALID_REFERENCE = "seraph/invalid-reference", Refused, "A schema 2 pack lists a name that Seraph refuses",
    bad: "
        -- brief/manifest.yaml --
        schema_version: 2
        id: acme.brief
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [brief] }
        authority: { filesystem: ['notes/**'] }
        resources: { inference_priority: background, max_inference_cost_microusd: 0 }
        data_policy: {}",
    good: "
        -- brief/manifest.yaml --
        schema_version: 2
        id: acme.brief
        version: 1.0.0
        publisher: { name: Acme }
        compatibility: { seraph: '>=2026.6' }
        contributes: { capabilities: [brief] }
        authority: { filesystem: [workspace_read] }
        resources: { inference_priority: background, max_inference_cost_microusd: 0 }
        data_policy: {}";
}

const LONGEST: usize = 256;
const PUNCTUATION: &str = "_.:/@+-";
const FILESYSTEM_SCOPES: [&str; 6] =
    ["workspace_read", "workspace_write", "artifact_read", "artifact_write", "temporary_read", "temporary_write"];

pub fn name(written: Str<'_>, cx: &mut Context<'_>) {
    require_plain(written, cx);
}

/// Whether `written` is a plain name. The message does not quote it, as it may be a pasted secret.
pub fn require_plain(written: Str<'_>, cx: &mut Context<'_>) -> bool {
    let name = written.trim();
    let stray = name.chars().find(|&c| !c.is_ascii_alphanumeric() && !PUNCTUATION.contains(c));
    let message = match stray {
        Some(stray) if stray.is_whitespace() => "this name may not contain whitespace".to_owned(),
        Some(stray) => format!("this name may not contain `{stray}`"),
        None if !name.starts_with(|c: char| c.is_ascii_alphanumeric()) => {
            "this name must start with a letter or digit".to_owned()
        }
        None if name.len() > LONGEST => format!("this name has {} characters; the limit is {LONGEST}", name.len()),
        None => return true,
    };
    let help = match stray {
        Some('*' | '?') => "Seraph has no wildcards; write each name in full".to_owned(),
        _ => format!("use up to {LONGEST} ASCII letters, digits and `{PUNCTUATION}`, starting with a letter or digit"),
    };
    cx.report(&INVALID_REFERENCE, written, message).help(help);
    false
}

pub fn filesystem_scope(written: Str<'_>, cx: &mut Context<'_>) {
    let scope = written.trimmed();
    if !require_plain(scope, cx) || !require_no_parent(scope, cx) {
        return;
    }
    if !scope.contains('/') && !FILESYSTEM_SCOPES.contains(&scope.text) {
        cx.report(&INVALID_REFERENCE, scope, format!("`{scope}` is not a filesystem scope"))
            .help(format!("use a relative path with a `/`, or {}", any_of(FILESYSTEM_SCOPES)))
            .suggest(&scope, FILESYSTEM_SCOPES);
    }
}

pub fn secret(written: Str<'_>, cx: &mut Context<'_>) {
    if require_plain(written, cx) && written.to_ascii_lowercase().contains("sk-") {
        cx.report(&INVALID_REFERENCE, written, "Seraph treats a name that contains `sk-` as the secret's value")
            .help("list the secret by its name; if this is the name, write `_` in place of that `-`");
    }
}

pub fn destination(written: Str<'_>, cx: &mut Context<'_>) {
    let destination = written.trimmed();
    if starts_with_scheme(&destination) {
        cx.report(&INVALID_REFERENCE, destination, "an entry of `egress` cannot be a URL or have a port")
            .help("write only the destination's name, as in `api.example.com`");
    } else if require_plain(destination, cx) {
        require_no_parent(destination, cx);
    }
}

/// Seraph takes the `host:` of `host:443` for a scheme too.
fn starts_with_scheme(text: &str) -> bool {
    text.split_once(':').is_some_and(|(scheme, _)| {
        scheme.starts_with(|c: char| c.is_ascii_alphabetic())
            && scheme.chars().all(|c| c.is_ascii_alphanumeric() || "+.-".contains(c))
    })
}

fn require_no_parent(name: Str<'_>, cx: &mut Context<'_>) -> bool {
    let has_parent = name.split('/').any(|segment| segment == "..");
    if has_parent {
        cx.report(&INVALID_REFERENCE, name, format!("`{name}` has a `..` segment"));
    }
    !has_parent
}
