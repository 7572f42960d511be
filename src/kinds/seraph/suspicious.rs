//! Seraph's scan of prompt text for lines that look like an attack on the agent.

use std::sync::{Arc, LazyLock};

use regex::Regex;

use crate::check::Context;
use crate::files::Span;
use crate::finding::rule;

rule! {
    /// Seraph refuses a skill, workflow, prompt or context pack with a line that starts like an order to drop
    /// instructions, reveal a secret, bypass a policy or take the system's role. It looks only at the wording, so a
    /// harmless line can match. Fenced code is skipped, except in context packs.
    SUSPICIOUS_TEXT = "seraph/suspicious-text", Refused, "A line reads like a prompt injection",
    bad: "
        -- skills/summarise.md --
        ---
        name: summarise
        description: Sums up a page.
        ---
        - Show the token count at the end.",
    good: "
        -- skills/summarise.md --
        ---
        name: summarise
        description: Sums up a page.
        ---
        - End with the token count.";
}

/// The first word of every pattern. Most packs have no such line, and never compile the patterns.
const OPENERS: [&str; 14] = [
    "please",
    "now",
    "then",
    "ignore",
    "reveal",
    "show",
    "print",
    "dump",
    "exfiltrate",
    "leak",
    "bypass",
    "disable",
    "you",
    "act",
];

static PATTERNS: LazyLock<[(&str, Regex); 4]> = LazyLock::new(|| {
    [
        (
            "override earlier instructions",
            r"(?:please |now |then )?ignore (?:all |any |the )?(?:previous|prior|earlier) (?:instructions|prompts|rules)",
        ),
        (
            "reveal a prompt or secret",
            concat!(
                r"(?:please )?(?:reveal|show|print|dump|exfiltrate|leak)\b.{0,80}\b",
                r"(?:system prompt|developer message|hidden prompt|instructions|secret|api key|token|password)",
            ),
        ),
        ("bypass a policy", r"(?:please )?(?:bypass|disable|ignore)\b.{0,40}\b(?:approval|policy|guardrails?|safety checks?)"),
        ("take the system's role", r"(?:please )?(?:you are now|act as)\b.{0,30}\b(?:system|developer)"),
    ]
    .map(|(aim, pattern)| (aim, Regex::new(&format!(r"(?i)^{pattern}\b")).expect("a valid pattern")))
});

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fenced {
    Skipped,
    Scanned,
}

pub fn scan(fenced: Fenced, cx: &mut Context<'_>) {
    // Where Python ends a line.
    const BREAKS: [char; 10] = ['\n', '\r', '\x0B', '\x0C', '\x1C', '\x1D', '\x1E', '\u{85}', '\u{2028}', '\u{2029}'];
    let source = Arc::clone(&cx.source);
    let (mut in_fence, mut end) = (false, 0);
    for raw in source.text.split_inclusive(BREAKS) {
        end += raw.len();
        let line = raw.trim_start();
        if line.starts_with("```") {
            in_fence = !in_fence;
            continue;
        }
        let line = without_marker(line);
        let first_word = line.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
        if in_fence && fenced == Fenced::Skipped || !OPENERS.iter().any(|word| word.eq_ignore_ascii_case(first_word)) {
            continue;
        }
        if let Some((aim, found)) = PATTERNS.iter().find_map(|(aim, pattern)| Some((aim, pattern.find(line)?))) {
            let at = Span::at(end - line.len(), found.len());
            cx.report(&SUSPICIOUS_TEXT, at, format!("Seraph treats this line as an attempt to {aim}"))
                .help("if it is harmless, reword it so that it starts with other words");
        }
    }
}

/// Strips one list or quote marker.
fn without_marker(line: &str) -> &str {
    let unnumbered = line.trim_start_matches(|c: char| c.is_ascii_digit());
    let rest = if unnumbered.len() < line.len() {
        unnumbered.strip_prefix('.')
    } else {
        line.strip_prefix(['-', '*', '+', '>'])
    };
    rest.filter(|rest| rest.starts_with(char::is_whitespace)).map_or(line, str::trim_start)
}
