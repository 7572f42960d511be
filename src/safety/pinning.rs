//! References that can come to mean other code than they do today.

use super::shell;
use crate::check::Context;
use crate::files::Span;
use crate::finding::rule;
use crate::tree::Str;

rule! {
    /// With no ref, or with a branch, each fresh install takes whatever was pushed last. A release
    /// tag, a version range or a full commit hash says what was meant.
    MOVING_REF = "safety/moving-ref", Advice, "A dependency follows a branch",
    bad: "dependencies:\n  apm: [acme/kit#main]",
    good: "dependencies:\n  apm: [acme/kit#v1.2.0]";

    /// `npx`, `uvx` and their like, and a container image with no tag, fetch the newest release
    /// and run it, so a bad release reaches every user at once.
    UNPINNED_PROGRAM = "safety/unpinned-program", Advice, "A program is fetched and run with no version",
    bad: "scripts:\n  start: npx -y @acme/notes",
    good: "scripts:\n  start: npx -y @acme/notes@1.4.0";
}

/// The ref of a git dependency, which stands at `at`.
pub fn git_ref(name: &str, reference: Option<&str>, at: Span, cx: &mut Context<'_>) {
    let message = match reference {
        None => format!("`{name}` has no ref, so it follows the default branch"),
        Some(reference) if is_fixed(reference) => return,
        Some(reference) => format!("`{name}` follows `{reference}`, which can move"),
    };
    cx.report(&MOVING_REF, at, message).help("name a release tag or a full commit hash");
}

/// A commit, a range, or a tag with a version in it.
fn is_fixed(reference: &str) -> bool {
    let has_version = reference.as_bytes().windows(3).any(|three| matches!(three, [b'0'..=b'9', b'.', b'0'..=b'9']));
    has_version || reference.len() >= 7 && reference.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The words of one command.
pub(super) fn check_runner(words: &[Str<'_>], cx: &mut Context<'_>) {
    let Some((program, args)) = words[shell::wrappers(words)..].split_first() else { return };
    let is_next = |word: &str| args.first().is_some_and(|first| first.text == word);
    let (fetched, example) = match shell::program_name(program) {
        "npx" | "bunx" | "uvx" => (package(args), "@1.2.3"),
        "pnpm" | "yarn" if is_next("dlx") => (package(&args[1..]), "@1.2.3"),
        "pipx" if is_next("run") => (package(&args[1..]), "==1.2.3"),
        "docker" | "podman" if is_next("run") => (image(&args[1..]), ":1.2.3"),
        _ => return,
    };
    if let Some(name) = fetched.filter(|name| !name.contains(['$', '{', '<']) && !name.starts_with(['.', '/', '~'])) {
        let bare = name.trim_end_matches("@latest").trim_end_matches(":latest");
        cx.report(&UNPINNED_PROGRAM, name, format!("`{name}` is fetched and run with no version"))
            .help(format!("name one, as in `{bare}{example}`"));
    }
}

fn package<'a>(args: &[Str<'a>]) -> Option<Str<'a>> {
    let named =
        args.windows(2).find(|pair| matches!(pair[0].text, "--from" | "--package" | "--spec")).map(|pair| pair[1]);
    let name = named.or_else(|| {
        operand(args, |option| !matches!(option, "--python" | "--with" | "--registry" | "--index" | "--index-url"))
    })?;
    let is_local = args.iter().any(|arg| {
        matches!(arg.text, "--no-install" | "--no" | "--offline")
            || arg.starts_with("--package=")
            || arg.starts_with("--from=")
    });
    let version = name.trim_start_matches('@').split_once(['@', '=', '#']).map(|(_, version)| version);
    (!is_local && version.is_none_or(|version| matches!(version, "latest" | "next" | "main"))).then_some(name)
}

fn image<'a>(args: &[Str<'a>]) -> Option<Str<'a>> {
    let is_switch = |option: &str| {
        matches!(option, "--rm" | "--init" | "--interactive" | "--tty" | "--detach" | "--read-only" | "--privileged")
            || option[1..].chars().all(|c| "itd".contains(c))
    };
    let name = operand(args, is_switch)?;
    let last = name.rsplit('/').next().unwrap_or_default();
    (!last.contains(':') || last.ends_with(":latest")).then_some(name)
}

/// The first word that is neither an option nor an option's value.
fn operand<'a>(args: &[Str<'a>], is_switch: impl Fn(&str) -> bool) -> Option<Str<'a>> {
    let mut args = args.iter();
    loop {
        match args.next()? {
            word if !word.starts_with('-') => return Some(*word).filter(|word| !word.is_empty()),
            option if option.contains('=') || is_switch(option) => {}
            _ => {
                args.next();
            }
        }
    }
}
