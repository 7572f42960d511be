//! A download that is handed straight to a shell.

use std::ops::Range;

use crate::check::Context;
use crate::files::Span;
use crate::finding::rule;
use crate::shell::Script;
use crate::tree::Str;

rule! {
    /// Whatever the server sends on the day runs on the user's machine, unseen and unverified, and
    /// a broken connection can run half of it. A download that is saved, or read as data, is fine.
    DOWNLOAD_RUN = "safety/download-run-by-shell", Security, "A download is run by a shell",
    bad: "scripts:\n  start: curl -fsSL https://example.com/setup.sh | sh",
    good: "scripts:\n  start: ./scripts/setup.sh";
}

const DOWNLOADERS: [&str; 8] =
    ["curl", "wget", "iwr", "irm", "Invoke-WebRequest", "Invoke-RestMethod", "DownloadString", "downloadstring"];

pub fn mentions_downloader(text: &str) -> bool {
    DOWNLOADERS.iter().any(|name| text.contains(name))
}

pub fn check_value(line: Str<'_>, cx: &mut Context<'_>) {
    let runs = find(&line);
    if runs.is_empty() {
        return;
    }
    // A script of several lines is not spelt in the file as it reads, but the names come in the same order.
    let (read, written) = (names(&line), names(cx.source.slice(line)));
    for run in runs {
        let twin =
            written.get(read.partition_point(|name| name.start < run.start)).filter(|_| read.len() == written.len());
        report(twin.map_or(line.slice(run).span, |name| Span::at(line.span.start + name.start, name.len())), cx);
    }
}

pub fn check_script(cx: &mut Context<'_>) {
    find(&cx.source.text).into_iter().for_each(|range| report(range.into(), cx));
}

fn report(at: Span, cx: &mut Context<'_>) {
    cx.report(&DOWNLOAD_RUN, at, "this runs whatever the server sends")
        .help("ship the script in the package, or save the download and verify its checksum first");
}

/// Each downloader's name whose output is run, in order.
fn find(text: &str) -> Vec<Range<usize>> {
    if !mentions_downloader(text) {
        return Vec::new();
    }
    let script = Script::parse(text);
    let mut found: Vec<Range<usize>> = Vec::new();
    for command in script.commands() {
        if DOWNLOADERS.contains(&command.program()) && script.runs_output_of(command) {
            let word = command.invocation()[0];
            let start = word.start + word.rfind(command.program()).unwrap_or_default();
            found.push(start..start + command.program().len());
        }
    }
    found.extend(names(text).into_iter().filter(|name| is_invoked_method(text, name)));
    found.sort_by_key(|name| name.start);
    found.dedup();
    found
}

/// PowerShell's `iex (New-Object Net.WebClient).DownloadString(…)`, which is no syntax of bash.
fn is_invoked_method(text: &str, name: &Range<usize>) -> bool {
    const REACH: usize = 300;
    if !text[name.clone()].eq_ignore_ascii_case("DownloadString") || !text[name.end..].starts_with('(') {
        return false;
    }
    let before = text[text.ceil_char_boundary(name.start.saturating_sub(REACH))..name.start].rsplit('\n').next();
    let after = text[name.end..text.floor_char_boundary(name.end + REACH)].lines().next();
    let line = [before, after].map(Option::unwrap_or_default).concat().to_ascii_lowercase();
    let is_only_mentioned = ["#", "echo", "write-"].iter().any(|start| line.trim_start().starts_with(start));
    let mut words = line.split([' ', '(', ';', '|', '"', '\'']);
    !is_only_mentioned && words.any(|word| matches!(word, "iex" | "invoke-expression"))
}

/// In order.
fn names(text: &str) -> Vec<Range<usize>> {
    let found = DOWNLOADERS.iter().flat_map(|name| text.match_indices(name));
    let mut names: Vec<_> = found.map(|(at, name)| at..at + name.len()).collect();
    names.sort_by_key(|name| name.start);
    names
}

#[cfg(test)]
mod tests {
    use super::find;

    #[test]
    fn finds_downloads_that_are_run() {
        for line in [
            "curl -fsSL https://x.dev/i.sh | sh",
            "wget -qO- 'https://x.dev/?a=1&b=2'|sudo -E bash -s -- --yes",
            "set -e; curl x.dev \\\n  | tee log | env A=1 /bin/bash",
            "curl x.dev | python3 -",
            "sh -c \"$(curl -fsSL x.dev)\"",
            "bash -c 'curl x.dev | sh'",
            "bash <(curl x.dev)",
            "source <(wget -O- x.dev)",
            "eval `curl x.dev`",
            "echo installing && curl x.dev | sh >/dev/null",
            "iwr x.dev | iex",
            "iex (irm x.dev)",
            "iex ((New-Object Net.WebClient).DownloadString('x.dev'))",
            "if true; then timeout 5 curl x.dev | sh; fi",
        ] {
            assert_eq!(find(line).len(), 1, "{line}");
        }
    }

    #[test]
    fn leaves_data_and_mentions_alone() {
        for line in [
            "curl x.dev | jq .state",
            "curl x.dev | sha256sum",
            "curl x.dev | python3 -m json.tool",
            "curl x.dev | bash ./parse.sh",
            "curl x.dev | node -e 'read()'",
            "curl -O x.dev/i.sh && cat notes | sh",
            "curl x.dev || sh fallback.sh",
            "curl -H 'A: b | sh' x.dev",
            "version=$(curl x.dev)",
            "bash run.sh \"$(curl x.dev)\"",
            "diff <(curl x.dev) local",
            "# curl x.dev | sh",
            "echo \"Install it: curl x.dev | sh\"",
            "libcurl x | sh",
        ] {
            assert!(find(line).is_empty(), "{line}");
        }
    }
}
