//! One finding for each cause for which hosts refuse a file.

use super::audience::Audience;
use super::bad_keys;
use crate::check::reading::{INVALID_SYNTAX, PAST_LIMIT, WRONG_ENCODING};
use crate::check::{Context, front_matter};
use crate::files::{Encoding, Source, Span};
use crate::finding::{Basis, Finding, Fix, rule};
use crate::parts::skill::SyntaxFault;
use crate::parts::skill::fences::FENCE;
use crate::parts::skill::hosts::{self, Hosts};
use crate::parts::skill::verdict::{self, Cause, Refusal, Verdict};
use crate::shape::DUPLICATE_KEY;

rule! {
    /// Copilot refuses a `SKILL.md` of more than 1 MiB. Claude Code refuses one of more than
    /// 1,000,000 bytes in `.claude/skills`, and front matter of more than 65,536 characters anywhere.
    LARGE_FILE = "skill/large-file", Refused, "A skill is larger than a host reads",
    bad: "
        -- .github/skills/tidy/SKILL.md (appended 50000 times) --
        Check the next heading.",
    good: "
        -- .github/skills/tidy/SKILL.md (appended 20 times) --
        Check the next heading.";
}

/// Returns where it has reported, so that those lines get no second finding.
pub fn report(verdict: &Verdict, audience: Audience, cx: &mut Context<'_>) -> Vec<Span> {
    let mut findings: Vec<(Finding, Hosts)> = Vec::new();
    for Refusal { cause, hosts } in &verdict.refusals {
        let finding = describe(cause, verdict, cx);
        let hosts = audience.among(*hosts);
        if finding.rule.id == PAST_LIMIT.id {
            cx.package.is_complete = false;
            cx.adopt([finding]);
        } else if !hosts.is_empty() {
            findings.push((finding, hosts));
        }
    }
    findings.sort_by_key(|(finding, _)| finding.span);

    for (finding, hosts) in &mut findings {
        finding.basis = audience.basis_of_refusal(*hosts);
        finding.refused_by = hosts.ids();
        finding.message = format!("{}; {}", finding.message, consequence(*hosts, verdict, audience));
    }
    // Where several causes make an error only together, the first carries it.
    if findings.iter().all(|(finding, _)| finding.basis != Basis::Refused)
        && let Some((first, _)) = findings.first_mut()
    {
        first.basis = audience.basis_of_refusal(verdict.refusing());
    }
    let places = findings.iter().map(|(finding, _)| finding.span).collect();
    cx.adopt(findings.into_iter().map(|(finding, _)| finding));
    places
}

/// "Copilot and the skills installer will refuse this skill (the other four load it)"
fn consequence(refusing: Hosts, verdict: &Verdict, audience: Audience) -> String {
    let others = Hosts::matching(|host| !refusing.contains(host));
    let rest = match others.count() {
        _ if !audience.is_everyone() || refusing != verdict.refusing() => String::new(),
        0 => return format!("all {} hosts will refuse this skill", in_words(hosts::ALL.len())),
        1 => format!(" (only {others} loads it)"),
        count => format!(" (the other {} load it)", in_words(count)),
    };
    format!("{refusing} will refuse this skill{rest}")
}

fn in_words(count: usize) -> String {
    let words = ["zero", "one", "two", "three", "four", "five", "six"];
    words.get(count).map_or_else(|| count.to_string(), |word| (*word).to_owned())
}

/// The finding, before it says whom it concerns.
fn describe(cause: &Cause, verdict: &Verdict, cx: &Context<'_>) -> Finding {
    let source = &cx.manifest;
    let new = |rule, at: Span, message: String, help: &str| {
        let mut finding = Finding::new(rule, source, at, message);
        finding.help(help);
        finding
    };
    match cause {
        Cause::Encoding => wrong_encoding(cx),
        Cause::ControlCharacter(at) => {
            let code = source.slice(*at).chars().next().map_or(0, u32::from);
            let message = format!("YAML does not allow the control character U+{code:04X}");
            new(&INVALID_SYNTAX, *at, message, "delete it, or write it as an escape inside double quotes")
        }
        Cause::LargeFile { limit } => {
            let message = format!("this file has {} bytes, and the limit is {limit}", source.text.len());
            new(&LARGE_FILE, Span::FILE, message, "move detail into files that the skill links to")
        }
        Cause::LargeFrontMatter { limit } => {
            let message = format!("the front matter has more than {limit} characters");
            new(&LARGE_FILE, source.line(1), message, "move text from it into the body")
        }
        Cause::NotOpened => not_opened(cx),
        Cause::NotClosed => not_closed(verdict, cx),
        Cause::Cut(at) => {
            let message = "this `---` is taken for the end of the front matter".to_owned();
            new(&front_matter::INVALID, *at, message, "write the text without `---`")
        }
        Cause::Syntax(index) => invalid_syntax(&verdict.syntax_faults[*index], cx),
        Cause::NotAMapping(root) => {
            let (at, found) = if root.is_null() { (source.line(1), "empty") } else { (root.span, root.type_name()) };
            let message = format!("the front matter is {found}, and it must be a mapping");
            new(
                &front_matter::INVALID,
                at,
                message,
                "write `name: …` and `description: …` lines, with a space after each colon",
            )
        }
        Cause::Repeated(key) => {
            let mut finding =
                new(&DUPLICATE_KEY, key.last, format!("the key `{}` is repeated", key.name), "keep one of them");
            finding.related(key.first, "it is first set here");
            finding
        }
        Cause::Key(bad) => bad_keys::describe(bad, verdict.root.as_ref(), source),
    }
}

fn wrong_encoding(cx: &Context<'_>) -> Finding {
    let (at, message, help) = match cx.manifest.encoding {
        Encoding::Unknown(at) => (Span::at(at, 1), "this byte is not UTF-8", "save the file as UTF-8"),
        Encoding::Utf16 => (Span::FILE, "this file is saved as UTF-16", "save it as UTF-8"),
        Encoding::Utf8 | Encoding::Utf8WithBom => {
            (Span::FILE, "this file starts with a byte-order mark (BOM)", "save it as UTF-8 without a BOM")
        }
    };
    let mut finding = Finding::new(&WRONG_ENCODING, &cx.manifest, at, message.to_owned());
    finding.help(help).fix = (at == Span::FILE).then_some(Fix::SaveAsUtf8);
    finding
}

fn not_opened(cx: &Context<'_>) -> Finding {
    const ADD_IT: &str = "start it with a `---` line, `name: …`, `description: …` and another `---` line";
    let source = &cx.manifest;
    let text = source.text.as_str();
    let first = source.line(1);
    let leading = Span::at(0, text.len() - text.trim_start().len());
    let opening = text.trim_start().lines().next().unwrap_or_default();

    let mut delete = None;
    let (message, help) = match opening.strip_prefix(FENCE) {
        _ if verdict::is_binary(source) => ("this file is binary, not Markdown", "replace it with the skill's text"),
        _ if text.trim().is_empty() => ("this file is empty", ADD_IT),
        Some(rest) if rest.starts_with('\r') => ("this file's lines end in CR alone", "save it with LF line ends"),
        Some("") if leading.is_empty() => ("the front matter is never closed", "add its keys and a `---` line"),
        Some(rest) if rest.trim().is_empty() && leading.is_empty() => {
            delete = Some(Span::at(FENCE.len(), rest.len()));
            ("there is whitespace after the opening `---`", "delete it")
        }
        Some(rest) if rest.trim().is_empty() => {
            delete = Some(leading);
            (
                "the front matter does not start at the very top of the file",
                "delete the whitespace before the first `---`",
            )
        }
        Some(_) => ("the first line is not exactly `---`", "write three dashes, with nothing else on the line"),
        None if has_later_front_matter(source) => (
            "the front matter does not start at the very top of the file",
            "move or delete what stands before the first `---`",
        ),
        None => ("this file has no front matter", ADD_IT),
    };
    // A report would print the first line of a binary file.
    let at = if verdict::is_binary(source) { Span::FILE } else { first };
    let mut finding = Finding::new(&front_matter::MISSING, source, at, message.to_owned());
    finding.help(help);
    if let Some(span) = delete {
        finding.edit(span, "");
    }
    finding
}

/// Whether a `---` line near the top is followed by one of the two main keys.
fn has_later_front_matter(source: &Source) -> bool {
    let lines: Vec<&str> = source.text.lines().take(30).collect();
    lines.windows(2).any(|pair| {
        pair[0].trim_end() == FENCE && (pair[1].starts_with("name:") || pair[1].starts_with("description:"))
    })
}

fn not_closed(verdict: &Verdict, cx: &Context<'_>) -> Finding {
    let source = &cx.manifest;
    let (at, message, help) = match verdict.block.map(|block| source.line_at(block.closer.start)) {
        None => (source.line(1), "the front matter is never closed", "end it with a line that contains only `---`"),
        Some(line) if source.slice(line).trim_end() == FENCE => {
            (source.line(1), "the front matter is empty", "write `name: …` and `description: …` between the fences")
        }
        Some(line) => {
            (line, "the closing line is not exactly `---`", "write three dashes, with nothing else on the line")
        }
    };
    let mut finding = Finding::new(&front_matter::INVALID, source, at, message.to_owned());
    finding.help(help);
    finding
}

fn invalid_syntax(fault: &SyntaxFault, cx: &Context<'_>) -> Finding {
    let rule = if fault.error.past_limit { &PAST_LIMIT } else { &INVALID_SYNTAX };
    let mut finding = Finding::new(rule, &cx.manifest, fault.error.span, fault.error.message.clone());
    finding.help.clone_from(&fault.error.help);
    if let Some(quotes) = &fault.quotes {
        finding.help("put the whole value in quotes").edit(quotes.span, quotes.text.clone());
    }
    finding
}
