//! The strings that name a package: a local path, a URL, `user@host:path` or a shorthand.

mod hosts;
mod segments;
mod shorthand;
mod url;

pub use hosts::is_github;

/// Folders of primitives. In a URL one of them shows that a path was glued to the repository.
const PRIMITIVE_FOLDERS: [&str; 7] =
    ["skills", "agents", "prompts", "instructions", "collections", "contexts", "memory"];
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
    pub route: Route,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    Direct,
    /// Through `artifactory/KEY/`, or a registry.
    Proxy,
}

/// What the `type` key of a dependency says about its host.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum HostType {
    /// Nothing, so APM goes by the host's name.
    Unstated,
    GitLab,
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
    let is_relative = ["./", "../", "~/", ".\\", "..\\", "~\\"].iter().any(|start| text.starts_with(start));
    let is_network_path = text.starts_with("//") || text.starts_with('\\');
    is_relative || (crate::files::is_absolute(text) && !is_network_path)
}

pub fn parse(written: &str, host_type: HostType) -> Parsed<'_, Reference<'_>> {
    let text = written.trim();
    if text.is_empty() {
        return fault(written, "this dependency is empty", "write `owner/repo`, a git URL or a local path");
    }
    if written.contains(|c| c < ' ') {
        return fault(
            written,
            "this dependency contains a line break or another control character",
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
    let remote = match (scheme, url::split_scp(text)) {
        (Some((_, rest)), _) if text.starts_with("ssh://") => url::ssh(rest, host_type),
        (_, Some((user, host, path))) => url::scp(user, host, path, host_type),
        (Some((scheme, rest)), _) if scheme == "https" => url::web(Form::Https, rest, host_type),
        (Some((scheme, rest)), _) if scheme == "http" => url::web(Form::Http, rest, host_type),
        (Some((scheme, _)), _) if !scheme.contains('#') => fault(
            &text[..scheme.len()],
            format!("APM does not accept `{scheme}://` URLs"),
            "use `https://`, `ssh://` or `owner/repo`",
        ),
        _ if text.starts_with("//") => fault(text, "a URL needs its scheme", "start it with `https://`"),
        _ => shorthand::parse(text),
    };
    remote.map(Reference::Remote)
}

fn split_ref(text: &str) -> (&str, Option<&str>) {
    text.rsplit_once('#').map_or((text, None), |(rest, git_ref)| {
        (rest.trim_end(), Some(git_ref.trim()).filter(|git_ref| !git_ref.is_empty()))
    })
}
