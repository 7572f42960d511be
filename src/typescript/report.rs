//! Turns a verdict into findings.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::analyser::{Analyser, Task};
use super::pool::Failure;
use super::protocol::{self, Exhausted, Problem, Unformatted, Verdict};
use crate::check::Context;
use crate::check::reading::{PAST_LIMIT, UNREADABLE};
use crate::files::{LARGE_FILE_LIMIT, Span};
use crate::finding::{Basis, Finding, counted, rule};
use crate::text::indentation;

rule! {
    /// Published TypeScript must pass `deno fmt --check`. Deno's own formatter is built in, with the
    /// `fmt` options of the package's `deno.json`. The finding is on the first line that
    /// differs, and `--fix` formats the whole file.
    UNFORMATTED = "deno/unformatted", Refused, "A TypeScript file does not pass `deno fmt --check`",
    bad: "-- extensions/models/echo.ts --\nexport const greeting = 'hello'",
    good: "-- extensions/models/echo.ts --\nexport const greeting = \"hello\";";

    /// Published TypeScript must pass `deno lint`. Deno's own linter is built in, and the message
    /// names its rule. To switch one rule off, use a `// deno-lint-ignore` comment or `lint.rules`
    /// in `deno.json`: the publishing tool sees those too.
    LINT_PROBLEM = "deno/lint-problem", Refused, "A TypeScript file breaks a rule of `deno lint`",
    bad: "-- extensions/models/echo.ts --\nexport const echo = (value: any) => value;",
    good: "-- extensions/models/echo.ts --\nexport const echo = (value: unknown) => value;";

    /// Deno can neither format nor lint a file that does not parse. Where its parser recovers and
    /// only warns, this is a warning.
    INVALID_SYNTAX = "deno/invalid-syntax", Refused, "A TypeScript file does not parse",
    bad: "-- extensions/models/echo.ts --\nexport const sizes = [1, 2;",
    good: "-- extensions/models/echo.ts --\nexport const sizes = [1, 2];";
}

/// One of two ways in which Deno may be run on a file.
pub struct Variant<'a> {
    pub task: &'a Task,
    /// Added to the message of a finding that only this way gives.
    pub caveat: &'a str,
}

impl Analyser<'_> {
    /// The verdict on the task's file, with nothing reported.
    pub fn verdict(&self, task: &Task) -> Option<Arc<Verdict>> {
        self.outcome(task)?.ok()
    }

    /// Reports what Deno would say of the task's file. `None` if there is no verdict, which is a
    /// finding too.
    pub fn check(&self, task: &Task, cx: &mut Context<'_>) -> Option<Arc<Verdict>> {
        let verdict = self.verdict(task);
        if verdict.as_deref().is_some_and(is_clean) {
            return verdict;
        }
        let source = cx.read(&task.path, LARGE_FILE_LIMIT, Span::FILE)?;
        cx.in_file(&source, |cx| {
            let verdict = self.outcome(task)?.map_err(|failure| report_failure(&failure, cx)).ok()?;
            report_syntax(&verdict, cx);
            if let Some(unformatted) = &verdict.unformatted {
                report_unformatted(unformatted, &unformatted.edits, cx);
            }
            for problem in &verdict.problems {
                report_problem(problem, cx);
            }
            Some(verdict)
        })
    }

    /// Like [`Self::check`], where it is not known which of two configs Deno will get. What only one
    /// of them refuses is a warning.
    pub fn check_either(&self, first: Variant<'_>, second: Variant<'_>, cx: &mut Context<'_>) -> Option<Arc<Verdict>> {
        let Some(first_verdict) = self.verdict(first.task) else { return self.check(first.task, cx) };
        let Some(second_verdict) = self.verdict(second.task) else { return self.check(second.task, cx) };
        let source = cx.read(&first.task.path, LARGE_FILE_LIMIT, Span::FILE)?;
        cx.in_file(&source, |cx| {
            report_syntax(&first_verdict, cx);
            // A fix for one config alone would make the file fail with the other.
            match (&first_verdict.unformatted, &second_verdict.unformatted) {
                (Some(one), Some(other)) if one.edits == other.edits => _ = report_unformatted(one, &one.edits, cx),
                (Some(one), Some(_)) => _ = report_unformatted(one, &[], cx),
                (Some(one), None) => first.qualify(report_unformatted(one, &[], cx)),
                (None, Some(other)) => second.qualify(report_unformatted(other, &[], cx)),
                (None, None) => {}
            }
            let mut only_second: HashSet<_> = second_verdict.problems.iter().collect();
            for problem in &first_verdict.problems {
                let finding = report_problem(problem, cx);
                if !only_second.remove(problem) {
                    first.qualify(finding);
                }
            }
            for problem in second_verdict.problems.iter().filter(|problem| only_second.contains(problem)) {
                second.qualify(report_problem(problem, cx));
            }
        });
        Some(first_verdict)
    }
}

impl Variant<'_> {
    fn qualify(&self, finding: &mut Finding) {
        finding.basis(Basis::Suspect).message.push_str(self.caveat);
    }
}

fn is_clean(verdict: &Verdict) -> bool {
    verdict.syntax.is_empty() && verdict.unformatted.is_none() && verdict.problems.is_empty()
}

fn report_syntax(verdict: &Verdict, cx: &mut Context<'_>) {
    for error in &verdict.syntax {
        cx.report(&INVALID_SYNTAX, error.range.clone(), format!("invalid TypeScript: {}", error.message))
            .basis(if error.is_fatal { Basis::Refused } else { Basis::Suspect });
    }
}

impl Task {
    /// Reports an encoding of the current file, which is the task's, that Deno would refuse.
    pub fn check_encoding(&self, cx: &mut Context<'_>) {
        if self.settings.format.is_some() {
            cx.refuse_bom(Basis::Refused);
        }
        cx.require_utf8(if self.settings.lint.is_some() { Basis::Refused } else { Basis::Suspect });
    }
}

fn report_failure(failure: &Failure, cx: &mut Context<'_>) {
    const SIMPLIFY: &str = "look for deeply nested brackets, objects or type arguments, and flatten them";
    let past = |limit: String| (&PAST_LIMIT, format!("Deno's parser, formatter and linter need {limit}"), SIMPLIFY);
    let (rule, cause, help) = match failure {
        Failure::Exhausted(Exhausted::Time) => {
            past(format!("more than the limit of {} seconds", protocol::time_limit(cx.source.text.len()).as_secs()))
        }
        Failure::Exhausted(Exhausted::Memory) => {
            past(format!("more than the limit of {} MB of memory", protocol::MEMORY_LIMIT / 1_000_000))
        }
        Failure::Exhausted(Exhausted::Stack) => past("more stack than the limit allows".to_owned()),
        Failure::Exhausted(Exhausted::SystemMemory) => (
            &PAST_LIMIT,
            "the system refused memory to Deno's parser, formatter and linter".to_owned(),
            "raise the limit on memory or address space, such as `ulimit -v`",
        ),
        Failure::Crashed => (
            &PAST_LIMIT,
            "Deno's parser, formatter or linter crashed, or ran out of memory or stack".to_owned(),
            "raise any limit on the job's memory, or flatten deeply nested brackets, objects and type arguments",
        ),
        Failure::NotStarted(error) => (
            &UNREADABLE,
            format!("the process for Deno's checks did not start: {error}"),
            "manifest-lint must be allowed to run its own binary as a child process",
        ),
    };
    cx.report(rule, Span::FILE, format!("this file was not checked: {cause}")).help(help);
}

fn report_problem<'c>(problem: &Problem, cx: &'c mut Context<'_>) -> &'c mut Finding {
    let Problem { range, code, message, hint } = problem;
    let finding = cx.report(&LINT_PROBLEM, range.clone(), format!("{} ({code})", message.trim_end_matches('.')));
    finding.subject(code).help = match (code.as_str(), hint) {
        ("no-import-prefix", _) => Some(
            "any `deno.json` switches this rule on; list it under `lint.rules.exclude` there, or import by a name \
             from `imports`"
                .to_owned(),
        ),
        (_, hint) => hint.clone(),
    };
    finding
}

/// `fix` is empty where none is to be offered.
fn report_unformatted<'c>(
    unformatted: &Unformatted,
    fix: &[(Range<usize>, String)],
    cx: &'c mut Context<'_>,
) -> &'c mut Finding {
    let source = Arc::clone(&cx.source);
    let at = source.text.floor_char_boundary(unformatted.at);
    let line = source.line_at(at);
    let (written, wanted) = (source.slice(line), unformatted.line.trim_end_matches(['\r', '\n']));
    let indent = |text: &str| indentation(text).len();
    let label = match (written.trim(), wanted.trim()) {
        ("", _) if at == source.text.len() || unformatted.line.is_empty() => "the file should end before this".into(),
        _ if written == wanted && line.end == source.text.len() => "the file should end with a line break".into(),
        _ if written == wanted && unformatted.line.ends_with("\r\n") => "lines should end in CRLF".into(),
        _ if written == wanted && source.text[line.end..].starts_with("\r\n") => {
            "lines should end in LF, not CRLF".into()
        }
        _ if written == wanted => "lines should end in LF, not CR".into(),
        _ if written.trim_end() == wanted => "the trailing whitespace should be removed".into(),
        ("", _) => "this blank line should be removed".into(),
        (_, "") => "a blank line should come before this".into(),
        (is, should) if is == should => {
            let unit = if wanted.starts_with('\t') { "tab" } else { "space" };
            format!("should be indented by {}", counted(indent(wanted), unit))
        }
        (_, should) => format!("should read `{should}`"),
    };
    // Where only the line's end differs there would be nothing to underline.
    let span = if at < line.end { (at..line.end).into() } else { line };
    let finding = cx.report(&UNFORMATTED, span, "this file does not pass `deno fmt --check`").label(label);
    // The text of any other file has lost bytes in decoding, or would be saved in the wrong form.
    let fix = if source.encoding.is_utf8() { fix } else { &[] };
    for (range, text) in fix {
        finding.edit(range.clone(), text);
    }
    let command = if fix.is_empty() { "run `deno fmt` on the file" } else { "run `manifest-lint --fix` or `deno fmt`" };
    let has_unwanted_crlf = source.text[line.end..].starts_with("\r\n") && !unformatted.line.ends_with("\r\n");
    finding.help(match unformatted.edits.len() {
        _ if has_unwanted_crlf => format!(
            "{command}; if git writes CRLF at checkout, as on Windows runners, add `*.ts text eol=lf` to `.gitattributes`"
        ),
        0 | 1 => command.to_owned(),
        places => format!("{command}; {places} places differ"),
    })
}
