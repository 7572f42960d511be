//! References that can come to mean other code than they do today.

use crate::check::Context;
use crate::files::Span;
use crate::finding::rule;
use crate::package::{Dependency, Origin};
use crate::shell::{self, Fetched, Registry};
use crate::tree::Str;

rule! {
    /// With no ref, or with a branch, each fresh install takes whatever was pushed last. A release
    /// tag, a version range or a full commit hash says what was meant.
    MOVING_REF = "safety/moving-ref", Advice, "A dependency follows a branch",
    bad: "dependencies:\n  apm: [acme/kit#main]",
    good: "dependencies:\n  apm: [acme/kit#v1.2.0]";

    /// `npx`, `uvx` and similar tools, and a container image with no tag, fetch the newest release and run it, so a
    /// bad release reaches every user at once.
    UNPINNED_PROGRAM = "safety/unpinned-program", Advice, "A program is fetched and run with no version",
    bad: "scripts:\n  start: npx -y @acme/notes",
    good: "scripts:\n  start: npx -y @acme/notes@1.4.0";
}

pub fn check_dependency(dependency: &Dependency, at: Span, cx: &mut Context<'_>) {
    let Dependency { name, pin: None, origin: Origin::Git { reference } } = dependency else { return };
    let message = match reference {
        None => format!("`{name}` has no ref, so it follows the default branch"),
        Some(reference) => format!("`{name}` follows `{reference}`, which can move"),
    };
    cx.report(&MOVING_REF, at, message).help("name a release tag or a full commit hash");
}

/// `words` are those of one simple command.
pub fn check_command(words: &[Str<'_>], cx: &mut Context<'_>) {
    for Fetched { registry, word, name, .. } in shell::fetched(words).into_iter().filter(|each| each.pin.is_none()) {
        let example = match registry {
            Registry::Image => ":1.2.3",
            Registry::PyPi if words.iter().any(|word| word.text == "pipx") => "==1.2.3",
            Registry::Npm | Registry::PyPi => "@1.2.3",
        };
        cx.report(&UNPINNED_PROGRAM, word, format!("`{word}` is fetched and run with no version"))
            .help(format!("name one, as in `{name}{example}`"));
    }
}
