//! A download that is handed straight to a shell.

use std::ops::Range;

use super::shell::{self, Token, Tokens};
use crate::check::Context;
use crate::files::Span;
use crate::finding::rule;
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
/// Bytes looked at on either side of a downloader's name.
const BEFORE: usize = 120;
const AFTER: usize = 1000;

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

/// Each downloader's name whose output is run.
fn find(text: &str) -> Vec<Range<usize>> {
    let is_run = |name: &Range<usize>| {
        let before = text[text.ceil_char_boundary(name.start.saturating_sub(BEFORE))..name.start]
            .rsplit('\n')
            .next()
            .unwrap_or_default();
        let after = &text[name.end..text.floor_char_boundary(name.end + AFTER)];
        let is_word = !before.ends_with(|c: char| c.is_alphanumeric() || c == '-' || c == '_')
            && after.trim_start_matches(".exe").starts_with([' ', '\t', '(']);
        is_word && !is_only_mentioned(before) && (is_substituted(before) || is_piped(after))
    };
    names(text).into_iter().filter(is_run).collect()
}

/// In order.
fn names(text: &str) -> Vec<Range<usize>> {
    let found = DOWNLOADERS.iter().flat_map(|name| text.match_indices(name));
    let mut names: Vec<_> = found.map(|(at, name)| at..at + name.len()).collect();
    names.sort_by_key(|name| name.start);
    names
}

/// In a comment, or in a message that tells the user what they could run.
fn is_only_mentioned(before: &str) -> bool {
    let commands = shell::commands(before);
    let prints = commands.last().and_then(|words| words.first()).is_some_and(|first| {
        let is_logger = ["echo", "print", "log", "warn", "err", "info", "die", "fail", "Write-"]
            .iter()
            .any(|start| first.starts_with(start));
        is_logger && !before.ends_with("$(")
    });
    prints || before.trim_start().starts_with('#') || before.contains(" # ")
}

/// `sh -c "$(curl …)"`, `bash <(curl …)`, ``eval `curl …` ``, `iex (iwr …)`
fn is_substituted(before: &str) -> bool {
    let lower = before.to_ascii_lowercase();
    if before.contains('(')
        && lower.split([' ', '(', ';', '"', '\'']).any(|word| matches!(word, "iex" | "invoke-expression"))
    {
        return true;
    }
    let before = before.trim_end().trim_end_matches("/usr/bin/");
    let Some((opening, is_file)) = [("$(", false), ("`", false), ("<(", true)]
        .into_iter()
        .find_map(|(mark, is_file)| Some((before.strip_suffix(mark)?, is_file)))
    else {
        return false;
    };
    let commands = shell::commands(opening.trim_end_matches(['"', '\'', ' ']));
    let Some(words) = commands.last() else { return false };
    let options = words.iter().rev().take_while(|word| word.starts_with(['-', '<'])).count();
    let (Some(program), options) = (words.iter().rev().nth(options), &words[words.len() - options..]) else {
        return false;
    };
    let program = program.rsplit(['"', '\'']).next().unwrap_or(program);
    let takes_code = options.last().is_some_and(|last| last.ends_with(['c', 'e']) || *last == "<<<");
    match program {
        "eval" => !is_file,
        "source" | "." => is_file,
        _ => (shell::is_shell(program) || is_interpreter(program)) && (is_file || takes_code),
    }
}

/// A later stage of the pipeline takes its program from standard input.
fn is_piped(after: &str) -> bool {
    let mut stages = vec![Vec::new()];
    for token in (Tokens { rest: after }).take_while(|token| *token != Token::Next) {
        match (token, stages.last_mut()) {
            (Token::Word(word), Some(words)) => words.push(word.trim_end_matches([')', '"', '\'', '`'])),
            _ => stages.push(Vec::new()),
        }
    }
    stages.iter().skip(1).any(|words| {
        let Some((program, args)) = words[shell::wrappers(words)..].split_first() else { return false };
        let mut own = args
            .iter()
            .take_while(|arg| !matches!(**arg, "-s" | "-" | "--" | "/dev/stdin" | "&") && !arg.contains('>'));
        match *program {
            _ if program.eq_ignore_ascii_case("iex") || program.eq_ignore_ascii_case("invoke-expression") => true,
            // Any operand, such as a script or the code after `-c`, makes the download mere data.
            _ => {
                (shell::is_shell(program) || is_interpreter(program))
                    && own.all(|arg| arg.starts_with('-') && !arg.starts_with("-m") || *arg == "pipefail")
            }
        }
    })
}

fn is_interpreter(word: &str) -> bool {
    matches!(shell::program_name(word), "python" | "python3" | "node" | "perl" | "ruby" | "php")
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
