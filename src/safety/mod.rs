//! Checks that every kind shares. A kind says which values are commands and endpoints, and which
//! files it ships, by calling the functions here; the manifest's own text is scanned for it.

mod downloads;
mod endpoints;
mod hidden;
mod pinning;
mod redact;
mod secrets;
pub mod shell;
mod shipped;
mod text;

pub use endpoints::{PLAIN_HTTP, endpoint, endpoint_at};
pub use hidden::HiddenText;
pub use pinning::git_ref;
pub use redact::{hide_secrets, mask, masked_alike};
pub use secrets::variable;
pub use shipped::{shipped, shipped_as, shipped_folder, shipped_text};

use crate::check::Context;
use crate::tree::{Node, Str};

/// A line that a shell will run.
pub fn command(line: Str<'_>, cx: &mut Context<'_>) {
    downloads::check_value(line, cx);
    for words in shell::commands(&line) {
        pinning::check_runner(&words.iter().map(|word| line.part(word)).collect::<Vec<_>>(), cx);
    }
}

/// A program that is started with a list of arguments, and no shell unless it is one.
pub fn program(name: Str<'_>, args: &Node, cx: &mut Context<'_>) {
    if args.items().is_empty() {
        return command(name, cx);
    }
    let words: Vec<_> = std::iter::once(name).chain(args.strings()).collect();
    if words.iter().any(|word| shell::is_shell(word)) {
        words.iter().for_each(|word| command(*word, cx));
    }
    pinning::check_runner(&words, cx);
}

/// A mapping of environment variables or headers, outside the manifest.
pub fn variables(values: &Node, cx: &mut Context<'_>) {
    for entry in values.entries() {
        entry.value.as_str().into_iter().for_each(|value| variable(&entry.name(), value, cx));
    }
}

/// The manifest's own text, whether or not it parsed.
pub fn manifest(hidden_text: HiddenText, cx: &mut Context<'_>) {
    secrets::check_file(cx);
    hidden_text.check_file(cx);
    let document = cx.document.clone();
    document.root.walk(&mut |entry, node| {
        // The scans of the text cannot see through escapes, or from a key to a value on another line.
        for text in entry.map(|entry| entry.name()).into_iter().chain(node.as_str()) {
            hidden_text.check_escaped(text, cx);
            secrets::check_escaped(text, cx);
        }
        if let (Some(entry), Some(value)) = (entry, node.as_str()) {
            variable(&entry.name(), value, cx);
        }
    });
}
