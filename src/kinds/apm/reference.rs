//! The strings that name a package: a local path, a URL, `user@host:path` or a shorthand.

use percent_encoding::percent_decode_str;

use super::grammar::{consists_of, dot_segment, is_digits, is_host, is_primitive, is_word};

/// Folders of primitives. In a URL one of them shows that a path was glued to the repository.
const PRIMITIVE_FOLDERS: [&str; 7] =
    ["skills", "agents", "prompts", "instructions", "collections", "contexts", "memory"];
const TOOL_FOLDERS: [&str; 8] = [".agents", ".claude", ".codex", ".cursor", ".gemini", ".github", ".kiro", ".windsurf"];
const USE_OBJECT: &str = "write an object with the repository under `git` and the rest under `path`";

#[derive(Debug)]
pub enum Reference<'a> {
    Local(&'a str),
    Remote(Remote<'a>),
}

#[derive(Debug)]
pub struct Remote<'a> {
    pub form: Form,
    /// In lower case.
    pub host: String,
    pub repository: String,
    /// Inside the repository.
    pub path: Option<String>,
    pub git_ref: Option<&'a str>,
    /// Reached through `artifactory/KEY/`.
    pub is_proxied: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Shorthand,
    Https,
    Http,
    Ssh,
}

/// Why APM refuses the string.
#[derive(Debug)]
pub struct Fault<'a> {
    /// The piece of the string that is at fault.
    pub part: &'a str,
    pub message: String,
    pub help: &'static str,
    /// What `part` should be, where that is plain.
    pub repair: Option<&'static str>,
}

type Parsed<'a, T> = Result<T, Fault<'a>>;

fn fault<'a, T>(part: &'a str, message: impl Into<String>, help: &'static str) -> Parsed<'a, T> {
    Err(Fault { part, message: message.into(), help, repair: None })
}

pub fn is_local(text: &str) -> bool {
    !text.starts_with("//")
        && (["./", "../", "~/", ".\\", "..\\", "~\\"].iter().any(|start| text.starts_with(start))
            || !text.starts_with('\\') && crate::files::is_absolute(text))
}

pub fn is_github(host: &str) -> bool {
    host == "github.com" || host.ends_with(".ghe.com")
}

fn is_azure(host: &str) -> bool {
    matches!(host, "dev.azure.com" | "ssh.dev.azure.com") || host.ends_with(".visualstudio.com")
}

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

/// `is_gitlab` is the object form's `type: gitlab`.
pub fn parse(written: &str, is_gitlab: bool) -> Parsed<'_, Reference<'_>> {
    let text = written.trim();
    if text.is_empty() {
        return fault(written, "this dependency is empty", "write `owner/repo`, a git URL or a local path");
    }
    if written.contains(|c| c < ' ') {
        return fault(
            written,
            "this dependency holds a line break or another control character",
            "write one package on each line of the list",
        );
    }
    if is_local(text) {
        let separators: &[char] = if text.contains('\\') { &['/', '\\'] } else { &['/'] };
        return match text.split(separators).rfind(|segment| !matches!(*segment, "" | ".")) {
            None | Some("..") => fault(
                text,
                format!("the local path `{text}` does not end in a name"),
                "name the package's folder, as in `../my-package`",
            ),
            Some(_) => Ok(Reference::Local(text)),
        };
    }
    let scheme = text.split_once("://").map(|(scheme, rest)| (scheme.to_ascii_lowercase(), rest));
    let remote = match (scheme, split_scp(text)) {
        (Some((_, rest)), _) if text.starts_with("ssh://") => ssh_url(rest, is_gitlab),
        (_, Some((user, host, path))) => scp(user, host, path, is_gitlab),
        (Some((scheme, rest)), _) if scheme == "https" => web_url(Form::Https, rest, is_gitlab),
        (Some((scheme, rest)), _) if scheme == "http" => web_url(Form::Http, rest, is_gitlab),
        (Some((scheme, _)), _) if !scheme.contains('#') => fault(
            &text[..scheme.len()],
            format!("APM does not take `{scheme}://` URLs"),
            "use `https://`, `ssh://` or `owner/repo`",
        ),
        _ if text.starts_with("//") => fault(text, "a URL needs its scheme", "start it with `https://`"),
        _ => shorthand(text),
    };
    remote.map(Reference::Remote)
}

fn split_ref(text: &str) -> (&str, Option<&str>) {
    text.rsplit_once('#').map_or((text, None), |(rest, git_ref)| {
        (rest.trim_end(), Some(git_ref.trim()).filter(|git_ref| !git_ref.is_empty()))
    })
}

fn split_port(authority: &str, least: u16) -> Parsed<'_, &str> {
    match authority.rsplit_once(':').filter(|_| !authority.ends_with(']')) {
        None => Ok(authority),
        Some((host, port))
            if port.is_empty() && least == 0
                || is_digits(port) && port.parse::<u16>().is_ok_and(|port| port >= least) =>
        {
            Ok(host)
        }
        Some((_, port)) => {
            fault(port, "this is not a port", "a port is a number up to 65535; between the host and the path goes `/`")
        }
    }
}

fn ssh_url(rest: &str, is_gitlab: bool) -> Parsed<'_, Remote<'_>> {
    let (authority, path) = rest.split_once('/').unwrap_or((rest, &rest[rest.len()..]));
    let path = path.split_once('?').map_or(path, |(before_query, _)| before_query);
    let (user, address) = authority.rsplit_once('@').unwrap_or(("git", authority));
    let user = user.split(':').next().unwrap_or(user);
    over_ssh(
        if user.is_empty() { "git" } else { user },
        split_port(address, 0)?,
        path.trim_start_matches('/'),
        is_gitlab,
    )
}

fn scp<'a>(user: &'a str, host: &'a str, path: &'a str, is_gitlab: bool) -> Parsed<'a, Remote<'a>> {
    let first = path.split('/').next().unwrap_or(path);
    if is_digits(first) && first.parse::<u16>().is_ok_and(|port| port > 0) {
        return fault(first, "`user@host:path` cannot have a port", "write `ssh://user@host:PORT/path`");
    }
    over_ssh(user, host, path, is_gitlab)
}

fn over_ssh<'a>(user: &'a str, host: &'a str, path: &'a str, is_gitlab: bool) -> Parsed<'a, Remote<'a>> {
    if !is_user(user) || user.len() > 64 {
        return fault(user, "this is not an SSH user name", "use up to 64 letters, digits, `_`, `.`, `+` and `-`");
    }
    let (path, alias) = path.rsplit_once('@').map_or((path, ""), |(path, alias)| (path, alias.trim()));
    if !alias.is_empty() && (!is_word(alias) || matches!(alias, "." | "..")) {
        return fault(alias, format!("`{alias}` is not an alias"), "after `@` come letters, digits, `.`, `_` and `-`");
    }
    let (path, git_ref) = split_ref(path);
    let host = host.to_lowercase();
    refuse_glued_path(path, is_gitlab || host == "gitlab.com")?;
    let segments: Vec<_> = path.strip_suffix(".git").unwrap_or(path).split('/').collect();
    if is_azure(&host) && segments.len() != 3 {
        return fault(
            path,
            "over SSH, APM takes exactly `organisation/project/repository` for Azure DevOps",
            "leave out `v3/`, or use the `https://` URL",
        );
    }
    check_repository(&segments, path, &host, "")?;
    Ok(Remote { form: Form::Ssh, host, repository: segments.join("/"), path: None, git_ref, is_proxied: false })
}

fn web_url(form: Form, rest: &str, is_gitlab: bool) -> Parsed<'_, Remote<'_>> {
    let (rest, git_ref) = split_ref(rest);
    let rest = rest.split(['?', '#']).next().unwrap_or(rest);
    let (authority, path) = rest.split_once('/').unwrap_or((rest, &rest[rest.len()..]));
    let written_host = split_port(authority.rsplit('@').next().unwrap_or(authority), 0)?;
    let host = written_host.to_lowercase();
    if !is_host(&host) {
        return fault(
            written_host,
            format!("`{host}` is not a full host name"),
            "APM wants letters, digits and `-`, with a dot among them, as in `git.example.com`",
        );
    }
    refuse_glued_path(path, is_gitlab || host == "gitlab.com")?;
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
    let marker = segments.iter().position(|segment| *segment == "_git").map(|at| segments.remove(at));

    let is_proxied = !is_azure(&host) && is_proxy(&segments);
    let length = if is_azure(&host) { azure_length(&host, marker.is_some(), &segments) } else { segments.len() };
    let (repository, inside) = segments.split_at(length.min(segments.len()));
    let repository = if is_proxied { &repository[2..] } else { repository };
    check_repository(repository, if path.is_empty() { rest } else { path }, &host, "%")?;
    check_inside(inside, true)?;
    Ok(Remote { form, repository: full_name(&host, repository), path: joined(inside), host, git_ref, is_proxied })
}

fn shorthand(text: &str) -> Parsed<'_, Remote<'_>> {
    refuse_at_sign(text)?;
    let (location, git_ref) = split_ref(text);
    let mut segments: Vec<_> = location.split('/').filter(|segment| !segment.is_empty()).collect();
    let first = segments.first().copied().unwrap_or(text);
    let named_host = split_port(first, 1).ok().filter(|host| segments.len() >= 3 && is_host(host));
    let host = named_host.map_or("github.com".to_owned(), str::to_lowercase);
    let had_marker = segments.iter().position(|segment| *segment == "_git").map(|at| segments.remove(at)).is_some();

    let length = if named_host.is_some() {
        segments.remove(0);

        hosted_length(&host, had_marker, &segments)
            .or_else(|help| fault(location, format!("APM cannot tell where the repository ends on `{host}`"), help))?
    } else if first.contains(':') {
        if first.split(':').next().is_some_and(is_host) {
            split_port(first, 1)?;
        }
        return fault(
            first,
            format!("`{first}` is neither an owner nor a host with a port"),
            "write `owner/repo` with no prefix, or a full `https://` URL",
        );
    } else if first.contains('.') && segments.len() > 1 {
        return fault(
            first,
            format!("`{first}` has a dot, so it is taken for a host"),
            "write `host/owner/repo`; an MCP server belongs under `mcp`",
        );
    } else if let Some(at) = location.find("//").filter(|&at| location[..at].matches('/').count() == 0) {
        return fault(&location[at..at + 2], "there is an empty segment here", "write `owner/repo`");
    } else {
        2
    };
    let is_proxied = named_host.is_some() && !is_azure(&host) && is_proxy(&segments);
    let (repository, inside) = segments.split_at(length.min(segments.len()));
    // A host's own rules may end the repository earlier, and then `artifactory` stays in its name.
    let repository = if is_proxy(repository) { &repository[2..] } else { repository };
    check_repository(repository, location, &host, if is_azure(&host) { "%" } else { "" })?;
    // APM strips these four characters, where it means to strip the ending `.git`.
    if let Some(name) = repository.iter().find(|name| name.trim_end_matches(['.', 'g', 'i', 't']).is_empty()) {
        return fault(name, format!("APM cannot read `{name}` in the short form"), "write the full `https://` URL");
    }
    if let ([owner, ..], [_, ..]) = (repository, inside)
        && owner.contains('.')
        && !(is_proxied && host == "gitlab.com")
    {
        return fault(owner, format!("before a path, APM cannot read the dotted owner `{owner}`"), USE_OBJECT);
    }
    check_inside(inside, named_host.is_none())?;
    let name = full_name(&host, repository);
    let repository = name.strip_suffix(".git").unwrap_or(&name).to_owned();
    Ok(Remote { form: Form::Shorthand, repository, path: joined(inside), host, git_ref, is_proxied })
}

/// `name@v1.2.0` may be a tag, after `#`. Any other `@` is a habit from npm or GitHub Actions.
fn refuse_at_sign(text: &str) -> Parsed<'_, ()> {
    let Some(at) = text.rfind('@') else { return Ok(()) };
    let after = &text[at + 1..];
    let (number, suffix) = after
        .strip_prefix('v')
        .unwrap_or(after)
        .split_once(['-', '+'])
        .unwrap_or((after.strip_prefix('v').unwrap_or(after), "0"));
    let is_version = number.split('.').all(is_digits) && is_word(suffix) && suffix.starts_with(char::is_alphanumeric);
    if is_version && text.split('#').next().is_some_and(|location| !location.contains('@')) {
        return Ok(());
    }
    let is_ref = is_version
        || matches!(after, "main" | "master")
        || after.len() >= 7 && after.bytes().all(|byte| byte.is_ascii_hexdigit())
        || super::grammar::is_range(after);
    let repair = (is_ref && !text.contains('#') && text.find('@') == Some(at)).then_some("#");
    let help = if repair.is_some() {
        "a ref follows `#`, not `@`"
    } else {
        "a ref follows `#`; for an alias or a marketplace, write an object with `alias` or `marketplace`"
    };
    Err(Fault { part: &text[at..=at], message: "APM refuses `@` in a dependency".into(), help, repair })
}

/// How many segments after the host are the repository. `Err` is advice.
fn hosted_length(host: &str, had_marker: bool, segments: &[&str]) -> Result<usize, &'static str> {
    let later = |names: &[&str]| segments.iter().skip(2).position(|segment| names.contains(segment)).map(|at| at + 2);
    let (has_file, has_collections) =
        (segments.iter().any(|segment| is_primitive(segment)), segments.contains(&"collections"));
    if is_azure(host) {
        return Ok(azure_length(host, had_marker, segments));
    }
    if is_github(host) {
        return Ok(2);
    }
    if host == "gitlab.com" {
        let by_file =
            || later(&["prompts", "instructions", "collections"]).unwrap_or(if segments.len() > 3 { 3 } else { 2 });
        let by_content = || later(&["collections"]).or_else(|| (has_file && !has_collections).then(by_file));
        return Ok(later(&TOOL_FOLDERS).or_else(by_content).unwrap_or(segments.len()));
    }
    let has_label = |labels: [&str; 2]| host.split('.').any(|label| labels.contains(&label));
    let is_deep = if has_label(["ghe", "github"]) {
        segments.len() > 2
    } else {
        has_label(["ado", "azure"]) && segments.iter().filter(|segment| **segment != "_git").count() > 3
    };
    let has_path = has_file
        || has_collections
        || is_deep
        || later(&TOOL_FOLDERS).or(later(&PRIMITIVE_FOLDERS)).or(later(&["rules"])).is_some();
    match host.split('.').next() {
        Some("ghe" | "github" | "gitlab" | "ado" | "azure") if has_path && !host.starts_with("github.com.") => {
            Err(USE_OBJECT)
        }
        _ if is_proxy(segments) => Ok(4),
        _ if has_file || has_collections => Ok(2),
        _ => Ok(segments.len()),
    }
}

/// On the old host the organisation is in the host's name.
fn azure_length(host: &str, had_marker: bool, segments: &[&str]) -> usize {
    if host.ends_with(".visualstudio.com") && (had_marker || segments.len() == 2) { 2 } else { 3 }
}

fn is_proxy(segments: &[&str]) -> bool {
    segments.len() >= 4 && segments[0].eq_ignore_ascii_case("artifactory")
}

fn full_name(host: &str, repository: &[&str]) -> String {
    let name = repository.join("/");
    match host.strip_suffix(".visualstudio.com").filter(|_| repository.len() == 2) {
        _ if !is_azure(host) => name,
        Some(organisation) => format!("{organisation}/{}", percent_decode_str(&name).decode_utf8_lossy()),
        None => percent_decode_str(&name).decode_utf8_lossy().into_owned(),
    }
}

fn joined(segments: &[&str]) -> Option<String> {
    (!segments.is_empty()).then(|| segments.join("/"))
}

fn refuse_glued_path(path: &str, is_gitlab: bool) -> Parsed<'_, ()> {
    let segments: Vec<_> = path.split('/').filter(|segment| !segment.is_empty()).collect();
    // On GitLab a subgroup may have any name, so only what follows `.git` is surely a path.
    let suspects = if is_gitlab {
        segments.iter().position(|segment| segment.ends_with(".git")).map_or(0..0, |at| at + 1..segments.len())
    } else {
        2..segments.len().saturating_sub(1)
    };
    match segments.get(suspects).unwrap_or_default().iter().find(|segment| PRIMITIVE_FOLDERS.contains(segment)) {
        Some(folder) if segments.len() >= 3 && !segments.contains(&"_git") => {
            fault(folder, "a git URL cannot hold a path inside the repository", USE_OBJECT)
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
            "a segment is not empty, and spaces and accents are percent-encoded once",
        )
    }
}

/// `whole` is blamed if there are too few segments. `extra` holds `%` where escapes are allowed.
fn check_repository<'a>(segments: &[&'a str], whole: &'a str, host: &str, extra: &str) -> Parsed<'a, ()> {
    if is_azure(host) && segments.len() < if host.ends_with(".visualstudio.com") { 2 } else { 3 } {
        return fault(
            whole,
            format!("`{whole}` is too short for Azure DevOps"),
            "write `dev.azure.com/organisation/project/_git/repository`",
        );
    }
    if segments.len() < 2 {
        return fault(
            whole,
            format!("`{whole}` does not name an owner and a repository"),
            "write `owner/repo`; a local path starts with `./`",
        );
    }
    for (index, &segment) in segments.iter().enumerate() {
        let is_allowed = if is_azure(host) {
            let decoded =
                if extra.is_empty() { segment.into() } else { percent_decode_str(segment).decode_utf8_lossy() };
            consists_of(&decoded, if index == 0 && segments.len() == 3 { "._-" } else { "._- " })
        } else {
            consists_of(segment, &format!("._~-{extra}"))
        };
        if !is_allowed || dot_segment(segment, false).is_some() {
            return fault(
                segment,
                format!("`{segment}` cannot be part of a repository's name"),
                "use letters, digits, `.`, `_` and `-`",
            );
        }
        if is_primitive(segment) && !is_azure(host) {
            return fault(segment, format!("the file `{segment}` cannot be part of a repository's name"), USE_OBJECT);
        }
    }
    Ok(())
}

/// The path inside the repository. Only some forms mind its ending.
fn check_inside<'a>(segments: &[&'a str], minds_ending: bool) -> Parsed<'a, ()> {
    if let Some(dots) = segments.iter().find_map(|segment| dot_segment(segment, false)) {
        return fault(
            dots,
            format!("the path has a `{dots}` segment"),
            "write the path from the top of the repository",
        );
    }
    match segments.last() {
        Some(last) if last.ends_with(".collection.yml") || last.ends_with(".collection.yaml") => fault(
            last,
            "APM no longer installs collection files",
            "turn the collection into an `apm.yml` and name its folder",
        ),
        Some(last) if minds_ending && last.ends_with(".chatmode.md") => {
            fault(last, "APM no longer installs chat modes", "rename the file to end in `.agent.md`")
        }
        Some(last) if minds_ending && *last == "SKILL.md" => {
            fault(last, "a skill is named by its folder", "leave out `/SKILL.md`")
        }
        Some(last) if minds_ending && last.contains('.') && !is_primitive(last) => fault(
            last,
            format!("`{last}` has a dot, and is not a `.prompt.md`, `.instructions.md` or `.agent.md` file"),
            "for a folder with a dot in its name, write an object with `git` and `path`",
        ),
        _ => Ok(()),
    }
}
