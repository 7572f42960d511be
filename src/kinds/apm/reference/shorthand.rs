//! Dependencies written as `[host/]owner/repo[/path][#ref]`.

use super::hosts::{self, is_azure};
use super::segments::{self, Escapes};
use super::{Fault, Form, Parsed, Remote, Route, USE_OBJECT, fault, split_ref};
use crate::kinds::apm::grammar::{is_host, is_range, is_word};
use crate::shell::is_commit_hash;
use crate::text::is_digits;

pub fn parse(text: &str) -> Parsed<'_, Remote<'_>> {
    refuse_at_sign(text)?;
    let (location, git_ref) = split_ref(text);
    let mut segments: Vec<_> = location.split('/').filter(|segment| !segment.is_empty()).collect();
    let first = segments.first().copied().unwrap_or(text);
    let named_host = without_port(first).ok().filter(|host| segments.len() >= 3 && is_host(host));
    let host = named_host.map_or("github.com".to_owned(), str::to_lowercase);
    let marker = hosts::take_git_marker(&mut segments);

    let mut length = 2;
    let mut route = Route::Direct;
    if named_host.is_some() {
        segments.remove(0);
        let Some(hosted_length) = hosts::repository_length(&host, marker, &segments) else {
            return fault(location, format!("APM cannot tell where the repository ends on `{host}`"), USE_OBJECT);
        };
        length = hosted_length;
        route = hosts::route(&host, &segments);
    } else {
        check_owner(first, &segments, location)?;
    }

    let (repository, inside) = segments.split_at(length.min(segments.len()));
    // A host's own rules may end the repository earlier, and then `artifactory` stays in its name.
    let repository = if hosts::starts_with_proxy(repository) { &repository[2..] } else { repository };
    let escapes = if is_azure(&host) { Escapes::Allowed } else { Escapes::Refused };
    segments::check_repository(repository, location, &host, escapes)?;
    refuse_name_that_apm_erases(repository)?;
    let is_gitlab_proxy = route == Route::Proxy && host == "gitlab.com";
    if let ([owner, ..], [_, ..]) = (repository, inside)
        && owner.contains('.')
        && !is_gitlab_proxy
    {
        return fault(owner, format!("before a path, APM cannot read the dotted owner `{owner}`"), USE_OBJECT);
    }
    segments::check_inside(inside)?;
    if named_host.is_none() {
        segments::check_ending(inside)?;
    }
    let name = hosts::full_name(&host, repository);
    let repository = name.strip_suffix(".git").unwrap_or(&name).to_owned();
    Ok(Remote { form: Form::Shorthand, repository, path: segments::joined(inside), host, git_ref, route })
}

/// The host of `host[:port]`. Unlike a URL, the short form cannot have port 0 or an empty one.
fn without_port(authority: &str) -> Parsed<'_, &str> {
    match hosts::split_port(authority) {
        (_, Some(port)) if hosts::port_number(port).is_none_or(|number| number == 0) => hosts::bad_port(port),
        (host, _) => Ok(host),
    }
}

/// The first segment of a `location` that names no host.
fn check_owner<'a>(owner: &'a str, segments: &[&str], location: &'a str) -> Parsed<'a, ()> {
    if let Some((before_colon, _)) = owner.split_once(':') {
        if is_host(before_colon) {
            without_port(owner)?;
        }
        let help = "write `owner/repo` with no prefix, or a full `https://` URL";
        return fault(owner, format!("`{owner}` is neither an owner nor a host with a port"), help);
    }
    if owner.contains('.') && segments.len() > 1 {
        let help = "write `host/owner/repo`; an MCP server belongs under `mcp`";
        return fault(owner, format!("`{owner}` has a dot, so APM treats it as a host name"), help);
    }
    match location.find("//").filter(|&at| !location[..at].contains('/')) {
        Some(at) => fault(&location[at..at + 2], "there is an empty segment here", "write `owner/repo`"),
        None => Ok(()),
    }
}

/// APM strips any of the four characters `.git`, where it means to strip that ending.
fn refuse_name_that_apm_erases<'a>(repository: &[&'a str]) -> Parsed<'a, ()> {
    match repository.iter().find(|name| name.trim_end_matches(['.', 'g', 'i', 't']).is_empty()) {
        Some(name) => {
            fault(name, format!("APM cannot read `{name}` in the short form"), "write the full `https://` URL")
        }
        None => Ok(()),
    }
}

/// `name@v1.2.0` may be a tag, after `#`. Any other `@` is a habit from npm or GitHub Actions.
fn refuse_at_sign(text: &str) -> Parsed<'_, ()> {
    let Some(at) = text.rfind('@') else { return Ok(()) };
    let after = &text[at + 1..];
    if is_version(after) && text.split('#').next().is_some_and(|location| !location.contains('@')) {
        return Ok(());
    }
    let is_ref = is_version(after) || matches!(after, "main" | "master") || is_commit_hash(after) || is_range(after);
    let repair = (is_ref && !text.contains('#') && text.find('@') == Some(at)).then_some("#");
    let help = if repair.is_some() {
        "a ref follows `#`, not `@`"
    } else {
        "a ref follows `#`; for an alias or a marketplace, write an object with `alias` or `marketplace`"
    };
    Err(Fault { part: &text[at..=at], message: "APM refuses `@` in a dependency".into(), help, repair })
}

/// Numbers with dots, an optional `v` before them and an optional `-suffix` or `+suffix`.
fn is_version(text: &str) -> bool {
    let text = text.strip_prefix('v').unwrap_or(text);
    let (number, suffix) = text.split_once(['-', '+']).unwrap_or((text, "0"));
    number.split('.').all(is_digits) && is_word(suffix) && suffix.starts_with(char::is_alphanumeric)
}
