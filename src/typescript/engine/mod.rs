//! The worker: reads a request, parses the text once, formats and lints it, and answers.

mod format;
mod gates;
mod limits;
mod lint;
mod outline;

use std::io::{self, BufRead, Write};
use std::ops::Range;
use std::process::ExitCode;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use deno_ast::diagnostics::Diagnostic;
use deno_ast::{MediaType, ModuleSpecifier, ParseDiagnostic, ParseParams, SourceRange, StartSourcePos};

use super::protocol::{self, Exhausted, Request, SyntaxError, Verdict};

/// Serves requests until standard input ends, if this process was started as a worker.
pub fn serve_if_asked() -> Option<ExitCode> {
    std::env::args_os().nth(1).filter(|argument| argument == protocol::WORKER_ARGUMENT)?;
    let (clock, alarms) = mpsc::channel();
    let thread = std::thread::Builder::new().stack_size(limits::STACK_SIZE).spawn(move || serve(&clock));
    let Ok(thread) = thread else { return Some(ExitCode::from(Exhausted::SystemMemory as u8)) };

    // This thread keeps the time, so a worker ends even if its parent was killed.
    let mut allowed = Duration::MAX;
    loop {
        match alarms.recv_timeout(allowed) {
            Ok(next) => allowed = next,
            Err(RecvTimeoutError::Timeout) => return Some(ExitCode::from(Exhausted::Time as u8)),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    let is_done = matches!(thread.join(), Ok(Ok(())));
    Some(if is_done { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn serve(clock: &Sender<Duration>) -> anyhow::Result<()> {
    for line in io::stdin().lock().lines() {
        let request: Request<String> = serde_json::from_str(&line?)?;
        clock.send(protocol::time_limit(request.text.len()))?;
        let mut answer = serde_json::to_vec(&limits::within(|| judge(request))?)?;
        clock.send(Duration::MAX)?;
        answer.push(b'\n');
        io::stdout().write_all(&answer)?;
    }
    Ok(())
}

fn judge(Request { name, settings, text }: Request<String>) -> anyhow::Result<Verdict> {
    let mut verdict = Verdict::default();
    // The parent has taken off one byte-order mark. The parser would drop a second, and shift all spans.
    if text.starts_with('\u{FEFF}') {
        verdict.syntax.push(SyntaxError { range: 0..3, message: "a second byte-order mark".into(), is_fatal: true });
        return Ok(verdict);
    }
    let specifier = ModuleSpecifier::parse(&format!("file:///{name}"))?;
    let parsed = deno_ast::parse_program(ParseParams {
        media_type: MediaType::from_specifier(&specifier),
        specifier,
        text: text.into(),
        capture_tokens: true,
        scope_analysis: settings.lint.is_some(),
        maybe_syntax: None,
    });
    let parsed = match parsed {
        Ok(parsed) => parsed,
        Err(error) => return Ok(Verdict { syntax: vec![syntax_error(&error, true)], ..verdict }),
    };

    // Of the errors that the parser recovers from, the formatter refuses some and the linter none.
    let formatted = settings.format.map(|options| format::check(&parsed, &name, &options)).transpose();
    match (formatted, parsed.diagnostics().as_slice()) {
        (Ok(unformatted), errors) => {
            verdict.unformatted = unformatted.flatten();
            verdict.syntax.extend(errors.first().map(|first| syntax_error(first, false)));
        }
        (Err(_), [first, ..]) => verdict.syntax.push(syntax_error(first, true)),
        (Err(error), []) => {
            verdict.syntax.push(SyntaxError { range: 0..0, message: error.to_string(), is_fatal: true })
        }
    }
    verdict.problems = settings.lint.map(|options| lint::check(&parsed, &options)).unwrap_or_default();
    (verdict.imports, verdict.powers) = outline::of(&parsed);
    verdict.exports = outline::exports(&parsed);
    Ok(verdict)
}

fn syntax_error(error: &ParseDiagnostic, is_fatal: bool) -> SyntaxError {
    let mut message = error.message().into_owned();
    // For a token that its lexer refused, the parser quotes a dump of the lexer's error.
    if let (Some(start), Some(end)) = (message.find("<lexing error: "), message.rfind('>')) {
        let character = message[start..].split_once("UnexpectedChar { c: ").and_then(|(_, rest)| rest.split_once(" }"));
        let token = character.map_or_else(|| "a malformed token".to_owned(), |(c, _)| format!("the character {c}"));
        // The dump stands in quotes.
        let (before, after) = (message[..start].trim_end_matches(['\'', '`']), message.get(end + 2..));
        message =
            format!("{}{token}{}", before.replace("Unexpected token", "Did not expect"), after.unwrap_or_default());
    }
    SyntaxError { range: bytes(error.range()), message, is_fatal }
}

fn bytes(range: SourceRange) -> Range<usize> {
    range.as_byte_range(StartSourcePos::START_SOURCE_POS)
}
