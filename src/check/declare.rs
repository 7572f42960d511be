//! How a kind says what its package does. Each function records a fact at a place in the current
//! file; the safety checks judge the facts later, and the inventory lists them.

use super::{Context, references};
use crate::files::{RepoPath, Span};
use crate::package::{Command, Dependency, Fact, HiddenText, Links, Offer, ShippedFile};
use crate::shell;
use crate::tree::{Node, Str, StrBuf, Value};

/// Every shell has these, so reading one says nothing about a package.
const ORDINARY_VARIABLES: [&str; 9] = ["HOME", "IFS", "OLDPWD", "PATH", "PWD", "RANDOM", "SHELL", "TMPDIR", "USER"];

/// Where it is not the manifest's `name`.
pub fn name(name: &str, at: impl Into<Span>, cx: &mut Context<'_>) {
    cx.package.name = Some(cx.here(name.to_owned(), at));
}

/// Where it is not the manifest's `version`. A number counts as it is written.
pub fn version(version: &Node, cx: &mut Context<'_>) {
    let text = match version.value {
        Value::Int(_) | Value::Float(_) => Some(cx.source.slice(version)),
        _ => version.as_text().map(|text| text.text),
    };
    cx.package.version = text.map(|text| cx.here(text.to_owned(), version));
}

/// A line that a shell runs, with the packages, hosts and variables that it names. `when` says
/// what starts it, as in "MCP server notes".
pub fn command(line: Str<'_>, when: impl Into<String>, cx: &mut Context<'_>) {
    cx.declare(Fact::runs(Command::Shell(line.into()), when.into()), line);
    what_a_script_names(line, cx);
}

/// The same for a field of a table, where the path of its key says what starts it.
pub fn command_field(line: Str<'_>, cx: &mut Context<'_>) {
    command(line, cx.key_path(), cx);
}

/// The same for a program that is started with a list of arguments. Tools take a program with no
/// arguments for a whole command line.
pub fn program(name: Str<'_>, args: &Node, when: impl Into<String>, cx: &mut Context<'_>) {
    let words: Vec<Str<'_>> = std::iter::once(name).chain(args.strings()).collect();
    if args.items().is_empty() { command(name, when, cx) } else { invocation(&words, when, cx) }
}

/// A program and its arguments, which no shell reads.
pub fn invocation(words: &[Str<'_>], when: impl Into<String>, cx: &mut Context<'_>) {
    let Some(&program) = words.first() else { return };
    cx.declare(Fact::runs(Command::Words(words.iter().copied().map(StrBuf::from).collect()), when.into()), program);
    what_is_fetched(words, cx);
    for &word in words {
        hosts_in(word, cx);
        references(word, cx);
    }
    if let Some(script) = shell::code_in(words) {
        what_a_script_names(script, cx);
    }
}

fn what_a_script_names(script: Str<'_>, cx: &mut Context<'_>) {
    for words in shell::commands(script) {
        what_is_fetched(&words, cx);
    }
    hosts_in(script, cx);
    // Tools fill in forms such as `${env:NAME}` before a shell sees them.
    for name in shell::variables(script).into_iter().chain(references::namespaced_variables(script)) {
        referenced(name, cx);
    }
}

fn what_is_fetched(words: &[Str<'_>], cx: &mut Context<'_>) {
    for fetched in shell::fetched(words) {
        let at = fetched.word.span;
        needs(fetched.into(), at, cx);
    }
}

fn hosts_in(text: Str<'_>, cx: &mut Context<'_>) {
    references::hosts(text).for_each(|name| host(&name, name, cx));
}

/// A URL that the tool or the package connects to.
pub fn endpoint(url: Str<'_>, cx: &mut Context<'_>) {
    let url = url.trimmed();
    endpoint_at(&url, url.span, cx);
    references(url, cx);
}

/// The same for a URL that is no value of a tree.
pub fn endpoint_at(url: &str, at: Span, cx: &mut Context<'_>) {
    let Some((scheme, rest)) = url.split_once("://") else { return };
    let host = references::host_of(rest);
    if !host.is_empty() {
        cx.declare(Fact::Reaches { host: host.to_owned(), scheme: Some(scheme.to_ascii_lowercase()) }, at);
    }
}

/// A host, or a pattern of hosts, that is named without a scheme, as in a network permission.
pub fn host(name: &str, at: impl Into<Span>, cx: &mut Context<'_>) {
    cx.declare(Fact::Reaches { host: name.to_owned(), scheme: None }, at);
}

/// The name of a variable, secret or user setting that the package asks for.
pub fn reads(name: Str<'_>, cx: &mut Context<'_>) {
    cx.declare(Fact::Reads(name.to_string()), name);
}

/// A text in which the tool fills in `${NAME}`.
pub fn references(text: Str<'_>, cx: &mut Context<'_>) {
    references::variables(text).for_each(|name| referenced(name, cx));
}

fn referenced(name: Str<'_>, cx: &mut Context<'_>) {
    if !cx.placeholders.contains(&name.text) && !ORDINARY_VARIABLES.contains(&name.text) {
        reads(name, cx);
    }
}

/// The value that the package gives to an environment variable or a header.
pub fn variable(name: &str, value: Str<'_>, cx: &mut Context<'_>) {
    cx.declare(Fact::Sets { name: name.to_owned(), value: value.into() }, value);
    references(value, cx);
}

/// A mapping of environment variables or headers.
pub fn variables(values: &Node, cx: &mut Context<'_>) {
    for entry in values.entries() {
        if let Some(value) = entry.value.as_str() {
            variable(&entry.name(), value, cx);
        }
    }
}

/// A tool or permission that the package asks for.
pub fn may_use(tool: &str, at: impl Into<Span>, cx: &mut Context<'_>) {
    cx.declare(Fact::MayUse(tool.to_owned()), at);
}

pub fn needs(dependency: Dependency, at: impl Into<Span>, cx: &mut Context<'_>) {
    cx.declare(Fact::Needs(dependency), at);
}

/// A file, or a folder of files, that the tool loads, such as `commands/`. It need not exist.
pub fn loads(path: &RepoPath, cx: &mut Context<'_>) {
    cx.package.loaded.push(path.clone());
}

/// An entry of a marketplace. Returns it, so that the kind can fill in what else it knows.
pub fn offers<'c>(name: Str<'_>, cx: &'c mut Context<'_>) -> &'c mut Offer {
    let name = cx.here(name.to_string(), name);
    cx.package.offers.push_mut(Offer { name, root: None, version: None, loaded: Vec::new() })
}

/// A former name of an entry, which the format's own means redirects or retires.
pub fn redirects(old_name: &str, cx: &mut Context<'_>) {
    cx.package.redirected.push(old_name.to_owned());
}

/// A file of the package, which the current file names at `named_at`.
pub fn ships(path: &RepoPath, named_at: impl Into<Span>, cx: &mut Context<'_>) {
    ships_as(HiddenText::InContext, path, named_at.into(), cx);
}

/// The same for a file whose invisible characters are judged in another way.
pub fn ships_as(hidden_text: HiddenText, path: &RepoPath, named_at: Span, cx: &mut Context<'_>) {
    let file = cx.here(ShippedFile { path: path.clone(), hidden_text, links: Links::Unchecked }, named_at);
    cx.package.files.push(file);
}

/// The same for a file that the kind has read, after its own checks of where links lead.
pub fn ships_located(path: &RepoPath, cx: &mut Context<'_>) {
    let file = ShippedFile { path: path.clone(), hidden_text: HiddenText::InContext, links: Links::CheckedByKind };
    let file = cx.here(file, Span::FILE);
    cx.package.files.push(file);
}

/// The rest of a package that is installed by copying its root: each file that is not `handled`.
pub fn ships_folder(handled: impl Fn(&RepoPath) -> bool, cx: &mut Context<'_>) {
    ships_folder_at(&cx.folder.clone(), |_| false, handled, cx);
}

/// The same for any folder, without the folders in it that are `foreign`. Other people's code, tests
/// and hidden folders are skipped too, because they are full of harmless examples, and what git
/// ignores is not published.
pub fn ships_folder_at(
    root: &RepoPath,
    foreign: impl Fn(&RepoPath) -> bool,
    handled: impl Fn(&RepoPath) -> bool,
    cx: &mut Context<'_>,
) {
    const SKIPPED: [&str; 7] = ["node_modules", "vendor", "venv", "test", "tests", "fixtures", "__tests__"];
    let repo = cx.repo;
    let enter = |folder: &RepoPath| {
        !folder.name().starts_with('.') && !SKIPPED.contains(&folder.name()) && !repo.is_entry_ignored(folder, true)
    };
    for path in repo.walk(root, |folder| enter(folder) && !foreign(folder)) {
        if path != cx.manifest.path && !handled(&path) && !repo.is_entry_ignored(&path, false) {
            ships(&path, Span::FILE, cx);
        }
    }
}
