//! Dependencies written as a URL or as `user@host:path`.

use percent_encoding::percent_decode_str;

use super::hosts::{self, is_azure};
use super::segments::{self, Escapes};
use super::{Fault, Form, HostType, PRIMITIVE_FOLDERS, Parsed, Remote, Route, USE_OBJECT, fault, split_ref};
use crate::kinds::apm::grammar::{consists_of, is_host, is_plain_name};

/// The user, host and path of `user@host:path`.
pub fn split_scp(text: &str) -> Option<(&str, &str, &str)> {
    let (user, rest) = text.split_once('@')?;
    let (host, path) = rest.split_once(':')?;
    (is_user(user) && !host.is_empty() && !host.contains(['/', '[', ']']) && !path.is_empty() && !path.contains('?'))
        .then_some((user, host, path))
}

fn is_user(user: &str) -> bool {
    consists_of(user, "_.+-") && !user.starts_with(['.', '+', '-'])
}

/// The host of `host[:port]`. A URL may have port 0, or nothing after its colon.
fn without_port(authority: &str) -> Parsed<'_, &str> {
    match hosts::split_port(authority) {
        (_, Some(port)) if !port.is_empty() && hosts::port_number(port).is_none() => hosts::bad_port(port),
        (host, _) => Ok(host),
    }
}

pub fn ssh(rest: &str, host_type: HostType) -> Parsed<'_, Remote<'_>> {
    let (authority, path) = rest.split_once('/').unwrap_or((rest, &rest[rest.len()..]));
    let path = path.split_once('?').map_or(path, |(before_query, _)| before_query);
    let (user, address) = authority.rsplit_once('@').unwrap_or(("git", authority));
    let user = user.split(':').next().unwrap_or(user);
    over_ssh(
        if user.is_empty() { "git" } else { user },
        without_port(address)?,
        path.trim_start_matches('/'),
        host_type,
    )
}

pub fn scp<'a>(user: &'a str, host: &'a str, path: &'a str, host_type: HostType) -> Parsed<'a, Remote<'a>> {
    let first = path.split('/').next().unwrap_or(path);
    if hosts::port_number(first).is_some_and(|port| port > 0) {
        return fault(first, "`user@host:path` cannot have a port", "write `ssh://user@host:PORT/path`");
    }
    over_ssh(user, host, path, host_type)
}

fn over_ssh<'a>(user: &'a str, host: &'a str, path: &'a str, host_type: HostType) -> Parsed<'a, Remote<'a>> {
    if !is_user(user) || user.len() > 64 {
        return fault(user, "this is not an SSH user name", "use up to 64 letters, digits, `_`, `.`, `+` and `-`");
    }
    let (path, alias) = path.rsplit_once('@').map_or((path, ""), |(path, alias)| (path, alias.trim()));
    if !alias.is_empty() && !is_plain_name(alias) {
        return fault(
            alias,
            format!("`{alias}` is not an alias"),
            "after `@`, use only letters, digits, `.`, `_` and `-`",
        );
    }
    let (path, git_ref) = split_ref(path);
    let host = host.to_lowercase();
    refuse_glued_path(path, &host, host_type)?;
    let segments: Vec<_> = path.strip_suffix(".git").unwrap_or(path).split('/').collect();
    if is_azure(&host) && segments.len() != 3 {
        return fault(
            path,
            "over SSH, APM takes exactly `organisation/project/repository` for Azure DevOps",
            "leave out `v3/`, or use the `https://` URL",
        );
    }
    segments::check_repository(&segments, path, &host, Escapes::Refused)?;
    Ok(Remote { form: Form::Ssh, host, repository: segments.join("/"), path: None, git_ref, route: Route::Direct })
}

pub fn web(form: Form, rest: &str, host_type: HostType) -> Parsed<'_, Remote<'_>> {
    let (rest, git_ref) = split_ref(rest);
    let rest = rest.split(['?', '#']).next().unwrap_or(rest);
    let (authority, path) = rest.split_once('/').unwrap_or((rest, &rest[rest.len()..]));
    let written_host = without_port(authority.rsplit('@').next().unwrap_or(authority))?;
    let host = written_host.to_lowercase();
    if !is_host(&host) {
        return fault(
            written_host,
            format!("`{host}` is not a full host name"),
            "use letters, digits and `-`, with at least one dot, as in `git.example.com`",
        );
    }
    refuse_glued_path(path, &host, host_type)?;
    if let Some(rest) = path.strip_suffix('/').filter(|rest| !rest.is_empty() && !rest.ends_with('/')) {
        return Err(Fault {
            part: &path[rest.len()..],
            message: "APM refuses a `/` at the end of a URL".into(),
            help: "delete it",
            repair: Some(""),
        });
    }
    let mut segments: Vec<_> = path.strip_suffix(".git").unwrap_or(path).split('/').collect();
    segments.iter().filter(|_| !path.is_empty()).try_for_each(|segment| check_encoding(segment))?;
    let marker = hosts::take_git_marker(&mut segments);

    let route = hosts::route(&host, &segments);
    let length = if is_azure(&host) { hosts::azure_length(&host, marker, &segments) } else { segments.len() };
    let (repository, inside) = segments.split_at(length.min(segments.len()));
    let repository = if route == Route::Proxy { &repository[2..] } else { repository };
    segments::check_repository(repository, if path.is_empty() { rest } else { path }, &host, Escapes::Allowed)?;
    segments::check_inside(inside)?;
    segments::check_ending(inside)?;
    let repository = hosts::full_name(&host, repository);
    Ok(Remote { form, repository, path: segments::joined(inside), host, git_ref, route })
}

fn refuse_glued_path<'a>(path: &'a str, host: &str, host_type: HostType) -> Parsed<'a, ()> {
    let segments: Vec<_> = path.split('/').filter(|segment| !segment.is_empty()).collect();
    // On GitLab a subgroup may have any name, so only what follows `.git` is surely a path.
    let suspects = if host_type == HostType::GitLab || host == "gitlab.com" {
        segments.iter().position(|segment| segment.ends_with(".git")).map_or(0..0, |at| at + 1..segments.len())
    } else {
        2..segments.len().saturating_sub(1)
    };
    match segments.get(suspects).unwrap_or_default().iter().find(|segment| PRIMITIVE_FOLDERS.contains(segment)) {
        Some(folder) if segments.len() >= 3 && !segments.contains(&"_git") => {
            fault(folder, "a git URL cannot include a path inside the repository", USE_OBJECT)
        }
        _ => Ok(()),
    }
}

fn check_encoding(segment: &str) -> Parsed<'_, ()> {
    let decoded = percent_decode_str(segment).decode_utf8();
    let is_sound = !segment.is_empty()
        && segment.bytes().all(|byte| byte.is_ascii_graphic())
        && decoded.is_ok_and(|text| !text.contains(|c: char| "/\\%".contains(c) || c.is_ascii_control()));
    if is_sound {
        Ok(())
    } else {
        fault(
            segment,
            format!("`{segment}` cannot be a segment of a URL's path"),
            "a segment cannot be empty, and spaces and accents must be percent-encoded exactly once",
        )
    }
}
