//! The packages and images that `npx`, `uvx`, `docker run` and their like fetch before they run them.

use super::programs::{program_name, without_wrappers};
use crate::tree::Str;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Registry {
    Npm,
    PyPi,
    Image,
}

#[derive(Clone, Debug)]
pub struct Fetched<'a> {
    pub registry: Registry,
    /// The name and version as they are written.
    pub word: Str<'a>,
    /// For a package that comes from a URL or from git, that address.
    pub name: String,
    /// The version, range, tag or digest. `None` if there is none, or if it is one like `latest`.
    pub pin: Option<String>,
}

/// Whether `text` is a git commit's hash, whole or shortened.
pub fn is_commit_hash(text: &str) -> bool {
    (7..=64).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// What the simple command `words` fetches. A local path, or a name that a variable gives, is left out.
pub fn fetched<'a>(words: &[Str<'a>]) -> Vec<Fetched<'a>> {
    let Some((program, arguments)) = without_wrappers(words).split_first() else { return Vec::new() };
    let subcommands: Vec<&str> = arguments.iter().take(2).map(|word| word.text).collect();
    let (registry, skipped) = match (program_name(program), subcommands.as_slice()) {
        ("npx" | "bunx" | "pnpx", _) => (Registry::Npm, 0),
        ("pnpm" | "yarn", ["dlx", ..]) | ("npm", ["exec", ..]) | ("bun", ["x", ..]) => (Registry::Npm, 1),
        ("uvx", _) => (Registry::PyPi, 0),
        ("pipx", ["run", ..]) => (Registry::PyPi, 1),
        ("uv", ["tool", "run"]) => (Registry::PyPi, 2),
        ("docker" | "podman", ["run", ..]) => (Registry::Image, 1),
        ("docker" | "podman", ["container", "run"]) => (Registry::Image, 2),
        _ => return Vec::new(),
    };
    let names = names(registry, &arguments[skipped..]);
    names.into_iter().filter_map(|word| registry.read(word)).collect()
}

/// The words that name what is fetched. Options after the first operand belong to the fetched program.
fn names<'a>(registry: Registry, arguments: &[Str<'a>]) -> Vec<Str<'a>> {
    let mut names = Vec::new();
    let mut operand_is_name = true;
    let mut arguments = arguments.iter().copied();
    while let Some(word) = arguments.next() {
        if !word.starts_with('-') {
            names.extend(operand_is_name.then_some(word));
            break;
        }
        let (option, value) = match word.text.split_once('=') {
            Some((option, value)) => (option, Some(word.part(value.trim_start_matches(['"', '\''])))),
            None if registry.takes_value(&word) => (word.text, arguments.next()),
            None => (word.text, None),
        };
        match (registry, option) {
            (Registry::Npm, "--package" | "-p") | (Registry::PyPi, "--from" | "--spec") => {
                operand_is_name = false;
                names.extend(value);
            }
            (Registry::PyPi, "--with" | "-w") => names.extend(value),
            (Registry::Npm | Registry::PyPi, "--no-install" | "--no" | "--offline") => return Vec::new(),
            _ => {}
        }
    }
    names
}

impl Registry {
    fn takes_value(self, option: &str) -> bool {
        let is_among = |options: &str| options.split_whitespace().any(|known| known == option);
        match self {
            Self::Npm => is_among(
                "--package -p --call -c --registry --cache --prefix --userconfig --workspace -w --node-options \
                 --loglevel",
            ),
            Self::PyPi => is_among(
                "--from --spec --with -w --with-editable --with-requirements --python -p --index --index-url -i \
                 --default-index --extra-index-url --index-strategy --find-links -f --constraints -c --overrides \
                 --env-file --directory --project --cache-dir --config-file --prerelease --exclude-newer \
                 --refresh-package --reinstall-package --upgrade-package --python-preference --pip-args",
            ),
            // Nearly all of Docker's options take a value.
            Self::Image => {
                let is_switch = is_among(
                    "-- --rm --init --interactive --tty --detach --read-only --privileged --publish-all --quiet \
                     --no-healthcheck --oom-kill-disable",
                );
                let is_short = !option.starts_with("--");
                let needs_no_word = is_short && (option.len() > 2 || option[1..].chars().all(|c| "itdqP".contains(c)));
                !is_switch && !needs_no_word
            }
        }
    }

    /// `None` for a local path, or a name that a variable gives.
    pub fn read(self, word: Str<'_>) -> Option<Fetched<'_>> {
        let (name, version) = match self {
            Self::Npm => split_npm(word.text),
            Self::PyPi => split_pypi(word.text),
            Self::Image => split_image(word.text),
        };
        let is_local = name.starts_with(['.', '/', '~']) || name.starts_with("file:");
        if name.is_empty() || is_local || name.contains(['$', '{', '<', '`', '%']) {
            return None;
        }
        let floats = |version: &str| matches!(version, "" | "latest") || (self != Self::Image && is_channel(version));
        let pin = version.filter(|version| !floats(version)).map(str::to_owned);
        Some(Fetched { registry: self, word, name: name.to_owned(), pin })
    }
}

fn is_channel(version: &str) -> bool {
    matches!(version, "next" | "main")
}

/// `@scope/name@1.2.3` or `github:owner/name#v1`.
fn split_npm(word: &str) -> (&str, Option<&str>) {
    let separator = if word.contains('#') || word.contains("://") { '#' } else { '@' };
    match word.match_indices(separator).find(|(at, _)| *at > 0) {
        Some((at, _)) => (&word[..at], Some(&word[at + 1..])),
        None => (word, None),
    }
}

/// `name[extra]==1.2.3`, `name>=1`, `name@1.2.3` or `git+https://host/name@v1`.
fn split_pypi(word: &str) -> (&str, Option<&str>) {
    if word.contains("://") {
        let address = word.split('#').next().unwrap_or(word);
        // An `@` before the path belongs to a user's name.
        return match address.rsplit_once('@').filter(|(name, _)| name.matches('/').count() > 2) {
            Some((name, reference)) => (name, Some(reference)),
            None => (address, None),
        };
    }
    let end = word.find(['@', '=', '<', '>', '~', '!']).filter(|&at| at > 0).unwrap_or(word.len());
    let name = word[..end].split('[').next().unwrap_or_default().trim_end();
    (name, Some(word[end..].trim_start_matches(['@', '='])))
}

/// `host:5000/name:1.2` or `name@sha256:…`.
fn split_image(word: &str) -> (&str, Option<&str>) {
    let (tagged, digest) = word.split_once('@').map_or((word, None), |(tagged, digest)| (tagged, Some(digest)));
    match tagged.rsplit_once(':').filter(|(_, tag)| !tag.contains('/')) {
        Some((name, tag)) => (name, digest.or(Some(tag))),
        None => (tagged, digest),
    }
}
