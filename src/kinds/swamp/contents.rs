//! swamp's scans of the raw text of shipped files.

use std::net::Ipv4Addr;
use std::sync::{Arc, LazyLock};

use memchr::memmem;
use regex::Regex;

use super::lexer;
use super::releases::{NEWER, OLDER};
use crate::check::Context;
use crate::files::{RepoPath, Source, Span};
use crate::finding::{Basis, Finding, rule};

const LONGEST_LINE: usize = 500;
const SHORTEST_BASE64: usize = 100;
const INJECTIONS: [&str; 2] = ["eval(", "new Function("];

rule! {
    /// An extension may not run code that it builds from text, so swamp refuses `eval(…)` and
    /// `new Function(…)`. As of August 2026 it searches for that text anywhere: in a comment, in a
    /// string, or at the end of a name such as `retrieval(`. Newer swamp parses the file instead, and
    /// also refuses `x.eval` and `x.constructor(…)`. What only one of them refuses is a warning.
    pub CODE_INJECTION = "swamp/code-injection", Refused, "TypeScript has `eval(` or `new Function(`",
    bad: "-- extensions/models/echo.ts --\nexport const parse = (text: string) => eval(text);",
    good: "-- extensions/models/echo.ts --\nexport const parse = (text: string) => JSON.parse(text);";

    /// The bundler cannot follow `import()`, so swamp refuses it. It looks for the word and a
    /// bracket outside comments and strings, which also catches the type `import("./x.ts").T`.
    DYNAMIC_IMPORT = "swamp/dynamic-import", Refused, "TypeScript has an `import()`",
    bad: "-- extensions/models/echo.ts --\nexport const { join } = await import(\"node:path\");",
    good: "-- extensions/models/echo.ts --\nexport { join } from \"node:path\";";

    /// swamp warns of `Deno.Command(` and asks before it publishes, since the extension can run any program on its
    /// users' machines. If the extension has to run a program, ignore the finding. The same text in a comment or a
    /// string is a note.
    SUBPROCESS = "swamp/subprocess", Suspect, "TypeScript starts a subprocess",
    bad: "-- extensions/models/echo.ts --\nexport const list = () => new Deno.Command(\"ls\").output();",
    good: "-- extensions/models/echo.ts --\nexport const list = () => Deno.readDir(\".\");";

    /// swamp treats a line with more than 500 characters, not counting whitespace, as minified or obfuscated code,
    /// and asks before it publishes.
    LONG_LINE = "swamp/long-line", Suspect, "A line of TypeScript has more than 500 characters",
    bad: "-- extensions/models/echo.ts (joined 100 times) --\n/* note */",
    good: "-- extensions/models/echo.ts (repeated 100 times) --\n/* note */";

    /// swamp treats 100 letters, digits, `+`, `/` or `=` in a row as an encoded payload, and asks for confirmation
    /// before it publishes. A divider comment made of `=` or `/` triggers this too, and is reported as a note.
    BASE64_TEXT = "swamp/base64-text", Suspect, "TypeScript contains what looks like base64",
    bad: "-- extensions/models/echo.ts (joined 25 times) --\n//QQ",
    good: "-- extensions/models/echo.ts --\n// ----";

    /// An address in a `.md` or `.txt` file may give away real infrastructure, so swamp asks before
    /// it publishes. Loopback, link-local and the ranges for documentation are exempt; private
    /// ranges are not. The coordinates of an SVG path that look like an address are a note.
    IP_ADDRESS = "swamp/ip-address", Suspect, "Shipped documentation contains an IPv4 address",
    bad: "additionalFiles: [README.md]\n-- README.md --\nConnect to 10.0.4.17 first.",
    good: "additionalFiles: [README.md]\n-- README.md --\nConnect to 192.0.2.17 first.";
}

/// In lower case and with its dot; empty if there is none.
pub fn extension(path: &RepoPath) -> String {
    path.extension().map_or_else(String::new, |extension| format!(".{}", extension.to_lowercase()))
}

pub fn is_scanned(path: &RepoPath) -> bool {
    matches!(extension(path).as_str(), ".ts" | ".md" | ".txt")
}

/// Checks the current file.
pub fn check(cx: &mut Context<'_>) {
    let source = Arc::clone(&cx.source);
    match extension(&source.path).as_str() {
        ".ts" => {
            check_calls(&source, cx);
            check_long_lines(&source, cx);
            for run in base64_runs(source.text.as_bytes()) {
                let is_ruler = !source.slice(run).contains(|c: char| c.is_ascii_alphanumeric());
                cx.report(&BASE64_TEXT, run, format!("{} characters in a row look like base64", run.range().len()))
                    .basis(if is_ruler { Basis::Advice } else { Basis::Suspect })
                    .help("swamp warns of 100 or more; break the text up, or ship the data as a file");
            }
        }
        ".md" | ".txt" => check_addresses(&source.text, cx),
        _ => {}
    }
}

/// Whether swamp's search finds the call whose function is named just before `end`.
pub fn is_injection_at(text: &str, end: usize) -> bool {
    text.get(..=end).is_some_and(|call| INJECTIONS.iter().any(|needle| call.ends_with(needle)))
}

fn check_calls(source: &Source, cx: &mut Context<'_>) {
    const REWORD: &str = "it searches the raw text, comments and strings included; reword it";
    let text = source.text.as_bytes();
    let code = LazyLock::new(|| lexer::only_code(text));
    let find = |needle: &'static str| memmem::find_iter(text, needle).map(|at| Span::at(at, needle.len()));
    for span in INJECTIONS.into_iter().flat_map(find) {
        let ends_a_name = text[..span.start].last().is_some_and(|before| lexer::is_word(*before) || *before == b'$');
        let (refuser, basis, help) = if code[span.start] == b' ' {
            (OLDER, Basis::Suspect, format!("{REWORD}, or use {NEWER}"))
        } else if ends_a_name {
            (
                OLDER,
                Basis::Suspect,
                format!("it searches the raw text, so the end of a name counts; rename it, or use {NEWER}"),
            )
        } else {
            ("swamp", Basis::Refused, "an extension may not run code that it builds from text".to_owned())
        };
        cx.report(&CODE_INJECTION, span, format!("{refuser} refuses a file that contains `{}`", source.slice(span)))
            .basis(basis)
            .help(help);
    }

    let (mentions, calls): (Vec<_>, Vec<_>) = find("Deno.Command(").partition(|span| code[span.start] == b' ');
    let message = "swamp warns of `Deno.Command(` and asks before it publishes";
    if let [first, others @ ..] = calls.as_slice() {
        relate(cx.report(&SUBPROCESS, *first, message), others)
            .help("if the extension has to run a program, ignore this finding and confirm the push");
    } else if let [first, others @ ..] = mentions.as_slice() {
        relate(cx.report(&SUBPROCESS, *first, message), others).basis(Basis::Advice).help(REWORD);
    }
}

/// swamp warns once for each file, so the other places belong to the first one's finding.
fn relate<'f>(finding: &'f mut Finding, others: &[Span]) -> &'f mut Finding {
    others.iter().fold(finding, |finding, other| finding.related(*other, "also here"))
}

fn check_long_lines(source: &Source, cx: &mut Context<'_>) {
    let length =
        |line: Span| source.slice(line).chars().filter(|c| !c.is_whitespace()).map(char::len_utf16).sum::<usize>();
    let mut long = lines_with_many_bytes(source.text.as_bytes());
    long.retain(|line| length(*line) > LONGEST_LINE);
    if let [first, others @ ..] = long.as_slice() {
        let message = format!("this line has {} characters apart from whitespace", length(*first));
        relate(cx.report(&LONG_LINE, *first, message), others)
            .help(format!("swamp warns of more than {LONGEST_LINE}; split it"));
    }
}

/// The lines of more than [`LONGEST_LINE`] bytes. It jumps from one line end to the last within that reach.
fn lines_with_many_bytes(text: &[u8]) -> Vec<Span> {
    let (mut lines, mut start) = (Vec::new(), 0);
    while let Some(reach) = text.get(start..=start + LONGEST_LINE) {
        if let Some(end) = memchr::memrchr(b'\n', reach) {
            start += end + 1;
            continue;
        }
        let length = memchr::memchr(b'\n', &text[start..]).unwrap_or(text.len() - start);
        lines.push(Span::at(start, length));
        start += length + 1;
    }
    lines
}

/// Looks only at every hundredth byte, since a long enough run must cover one of them.
fn base64_runs(text: &[u8]) -> Vec<Span> {
    let fits = |byte: &&u8| byte.is_ascii_alphanumeric() || b"+/=".contains(byte);
    let (mut runs, mut probe) = (Vec::new(), SHORTEST_BASE64 - 1);
    while probe < text.len() {
        let end = probe + text[probe..].iter().take_while(fits).count();
        let start = probe - text[..probe].iter().rev().take_while(fits).count();
        if end - start >= SHORTEST_BASE64 {
            runs.push((start..end).into());
        }
        probe = end + SHORTEST_BASE64;
    }
    runs
}

fn check_addresses(text: &str, cx: &mut Context<'_>) {
    static SVG_PATH: LazyLock<Regex> =
        LazyLock::new(|| lexer::pattern(r#"\s(?:d|points)=["'](?:[-+.,0-9eEMmLlHhVvCcSsQqTtAaZz]|\s)+"#));
    let svg_paths = LazyLock::new(|| SVG_PATH.find_iter(text).map(|found| found.range()).collect::<Vec<_>>());
    let is_in_svg_path = |span: &Span| {
        let next = svg_paths.partition_point(|path| path.end <= span.start);
        svg_paths.get(next).is_some_and(|path| path.contains(&span.start))
    };
    let (coordinates, addresses): (Vec<_>, Vec<_>) = address_like(text).into_iter().partition(is_in_svg_path);
    if let [first, others @ ..] = addresses.as_slice() {
        let message = format!("`{}` may be the address of a real machine", &text[first.range()]);
        relate(cx.report(&IP_ADDRESS, *first, message), others)
            .help("in examples use `192.0.2.x`, `198.51.100.x`, `203.0.113.x` or `example.com`");
    } else if let [first, others @ ..] = coordinates.as_slice() {
        relate(
            cx.report(&IP_ADDRESS, *first, "swamp takes these SVG coordinates for an address, and warns of it"),
            others,
        )
        .basis(Basis::Advice)
        .help("confirm the push, or put spaces between the numbers");
    }
}

/// What swamp takes for IPv4 addresses of real machines.
fn address_like(text: &str) -> Vec<Span> {
    let mut found = Vec::new();
    let is_part = |byte: &&u8| lexer::is_word(**byte) || **byte == b'.';
    let (bytes, mut end) = (text.as_bytes(), 0);
    for dot in memchr::memchr_iter(b'.', bytes) {
        if dot < end {
            continue;
        }
        let start = dot - bytes[..dot].iter().rev().take_while(is_part).count();
        end = dot + bytes[dot..].iter().take_while(is_part).count();
        if let Ok(address) = text[start..end].parse::<Ipv4Addr>()
            && !(address.is_documentation()
                || address.is_loopback()
                || address.is_link_local()
                || address.is_unspecified())
        {
            found.push((start..end).into());
        }
    }
    found
}

pub fn check_dynamic_imports(cx: &mut Context<'_>) {
    // A comment between the word and the bracket is whitespace to swamp.
    static LIKELY: LazyLock<Regex> = LazyLock::new(|| lexer::pattern(r"import[ \t]*[(/]"));
    let source = Arc::clone(&cx.source);
    let code = LazyLock::new(|| lexer::only_code(source.text.as_bytes()));
    for at in LIKELY.find_iter(&source.text).map(|found| found.start()) {
        let (before, rest) = code.split_at(at);
        let Some(after) = rest.strip_prefix(b"import") else { continue };
        let gap = after.iter().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        if after.get(gap) != Some(&b'(') || before.last().is_some_and(|byte| lexer::is_word(*byte)) {
            continue;
        }
        let help = match before.trim_ascii_end() {
            [.., b'.'] => "swamp matches the text, so a method named `import` counts too; rename it",
            start if start.ends_with(b"await") => "import the module at the top of the file",
            _ => "import it at the top of the file; swamp matches the text, so a type or a method counts too",
        };
        cx.report(&DYNAMIC_IMPORT, Span::at(at, "import(".len() + gap), "swamp refuses `import()`").help(help);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    proptest::proptest! {
        #[test]
        fn jumping_finds_every_long_line(lengths in proptest::collection::vec(proptest::prop_oneof![0..9_usize, 498..504_usize], 0..6)) {
            let text = lengths.iter().map(|length| "A".repeat(*length)).collect::<Vec<_>>().join("\n");
            let lines = lexer::pattern("A+").find_iter(&text).filter(|line| line.len() > LONGEST_LINE).map(|line| line.range().into()).collect::<Vec<Span>>();
            assert_eq!(lines_with_many_bytes(text.as_bytes()), lines);
        }

        #[test]
        fn probing_finds_the_runs_that_a_pattern_does(lengths in proptest::collection::vec(0..230_usize, 0..6)) {
            let text = lengths.iter().map(|length| "A".repeat(*length)).collect::<Vec<_>>().join("é");
            let runs = lexer::pattern("A{100,}").find_iter(&text).map(|run| run.range().into()).collect::<Vec<Span>>();
            assert_eq!(base64_runs(text.as_bytes()), runs);
        }
    }
}
