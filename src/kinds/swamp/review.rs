//! The warnings of the review that swamp runs before a push.

use std::sync::{Arc, LazyLock};

use regex::bytes::Regex;

use super::code_type::CodeType;
use super::lexer;
use crate::check::Context;
use crate::files::{RepoPath, Source, Span};
use crate::finding::{Basis, rule};
use crate::needles::Needles;

const TEST_ENDING: &str = "_test.ts";
/// How far a field's definition is searched for its mark, in bytes.
const LONGEST_FIELD: usize = 2000;

rule! {
    /// swamp warns of an entry point `NAME.ts` that has no `NAME_test.ts` beside it. Tests under
    /// another name or in another folder do not count.
    MISSING_TEST = "swamp/missing-test", Suspect, "An entry point has no test beside it",
    bad: "models: [shout.ts]\n-- extensions/models/shout.ts --\nexport {};",
    good: r#"
        models: [shout.ts]
        -- extensions/models/shout.ts --
        export {};
        -- extensions/models/shout_test.ts --
        Deno.test("shouts", () => {});"#;

    /// Expressions that refer to a model's data are checked against its schema, which cannot be
    /// done when the schema declares nothing.
    EMPTY_SCHEMA = "swamp/empty-schema", Suspect, "A model's schema declares no properties",
    bad: r#"
        -- extensions/models/echo.ts --
        import { z } from "npm:zod@4";
        export const Reply = z.object({}).passthrough();"#,
    good: r#"
        -- extensions/models/echo.ts --
        import { z } from "npm:zod@4";
        export const Reply = z.object({ text: z.string() }).passthrough();"#;

    /// swamp keeps a field in a vault, and out of logs, only if it is marked as sensitive. Its
    /// review warns of any line that has `z.` and a word such as `token` or `password`, even in a
    /// description, unless `sensitive` is on that line or on the chained lines below. A
    /// type alias, or a field that is marked further down, is a note.
    UNMARKED_SECRET = "swamp/unmarked-secret", Suspect, "A field looks like a secret and is not marked as one",
    bad: r#"
        -- extensions/models/echo.ts --
        import { z } from "npm:zod@4";
        export const apiKey = z.string();"#,
    good: r#"
        -- extensions/models/echo.ts --
        import { z } from "npm:zod@4";
        export const apiKey = z.string().meta({ sensitive: true });"#;

    /// What a driver runs is invisible to the host unless it passes the output to `onLog`.
    MISSING_DRIVER_LOG = "swamp/missing-driver-log", Suspect, "A driver never calls `onLog`",
    bad: "drivers: [box.ts]\n-- extensions/drivers/box.ts --\nexport const run = () => console.log(\"done\");",
    good: r#"
        drivers: [box.ts]
        -- extensions/drivers/box.ts --
        export const run = (onLog: (line: string) => void) => onLog("done");"#;
}

/// Reports at the manifest's entry, which is `at`.
pub fn check_entry_point(
    path: &RepoPath,
    source: Option<&Source>,
    code_type: CodeType,
    at: Span,
    cx: &mut Context<'_>,
) {
    let Some(stem) = path.name().strip_suffix(".ts").filter(|_| !path.name().ends_with(TEST_ENDING)) else { return };
    let test = path.folder().child(&format!("{stem}{TEST_ENDING}"));
    if !cx.repo.is_file(&test) {
        let dotted = path.folder().child(&format!("{stem}.test.ts"));
        if cx.repo.is_file(&dotted) {
            cx.report(&MISSING_TEST, at, format!("swamp does not count `{}` as a test", dotted.name()))
                .help(format!("rename it to `{}`", test.name()));
        } else {
            cx.report(&MISSING_TEST, at, format!("`{}` has no test beside it", path.name()))
                .help(format!("add `{test}`"));
        }
    }
    if code_type == CodeType::Driver && source.is_some_and(|source| !source.text.contains("onLog")) {
        cx.report(&MISSING_DRIVER_LOG, at, format!("the driver `{}` does not forward its logs", path.name()))
            .help("pass each line of output to `callbacks.onLog()`");
    }
}

/// Checks the current file.
pub fn check_lines(code_type: CodeType, cx: &mut Context<'_>) {
    static EMPTY: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"z\s*\.\s*object\s*\(\s*\{\s*\}\s*\)\s*\.\s*passthrough\s*\("));
    // Each match of `SECRET` holds one of these.
    static CLUES: LazyLock<Needles> = LazyLock::new(|| Needles::new(["passw", "secret", "token", "key", "credential"]));
    static SECRET: LazyLock<Regex> = LazyLock::new(|| {
        pattern("(?i)password|passwd|secret|token|api[_-]?key|access[_-]?key|credential|private[_-]?key")
    });
    static FIELD: LazyLock<Regex> = LazyLock::new(|| pattern(r"z\s*\."));
    static NOT_TEXT: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"z\s*\.\s*(?:number|boolean|literal|object|array|enum)\s*\("));
    static MARK: LazyLock<Regex> = LazyLock::new(|| pattern("(?i)sensitive"));

    let source = Arc::clone(&cx.source);
    if !matches!(code_type, CodeType::Model | CodeType::Vault)
        || !source.path.name().ends_with(".ts")
        || source.path.name().ends_with(TEST_ENDING)
    {
        return;
    }
    let text = source.text.as_bytes();
    if code_type == CodeType::Model {
        for (start, line) in lines_at(text, memchr::memmem::find_iter(text, "passthrough")) {
            if let Some(found) = EMPTY.find(line) {
                cx.report(
                    &EMPTY_SCHEMA,
                    Span::at(start + found.start(), found.len()),
                    "this schema declares no properties",
                )
                .help("declare those that expressions refer to");
            }
        }
    }
    // The end of the chain last looked at, and where its last mark stands, so that it is read once.
    let (mut chain_end, mut marked_until) = (0, 0);
    let lines = lines_at(text, CLUES.find(text).into_iter().map(|clue| clue.start));
    for (start, line) in lines.filter(|(_, line)| FIELD.is_match(line) && !NOT_TEXT.is_match(line)) {
        let Some(word) = SECRET.find(line) else { continue };
        if start >= chain_end {
            chain_end = start;
            for (index, whole) in text[start..].split_inclusive(|byte| *byte == b'\n').enumerate() {
                let code = before_comment(whole);
                if index > 0 && !(code.trim_ascii_start().starts_with(b".") && code[0] != b'.') {
                    break;
                }
                chain_end += whole.len();
                if MARK.is_match(code) {
                    marked_until = chain_end;
                }
            }
        }
        if start >= marked_until {
            report_secret(Span::at(start + word.start(), word.len()), &text[start..], cx);
        }
    }
}

/// Reports a `word` that swamp warns of. `from_line` is the text from the start of its line on.
fn report_secret(word: Span, from_line: &[u8], cx: &mut Context<'_>) {
    static TYPE_ALIAS: LazyLock<Regex> = LazyLock::new(|| pattern(r"\A\s*(?:export\s+)?type\s+\w+"));
    static MARK: LazyLock<Regex> = LazyLock::new(|| pattern(r"sensitive\s*:\s*true"));
    let code = lexer::only_code(&from_line[..from_line.len().min(LONGEST_FIELD)]);
    let finding = if TYPE_ALIAS.is_match(&code) {
        cx.report(&UNMARKED_SECRET, word, "swamp treats this type alias as an unmarked secret, and warns about it")
            .basis(Basis::Advice)
            .help("confirm the push, or rename the type")
    } else if MARK.is_match(first_definition(&code)) {
        cx.report(&UNMARKED_SECRET, word, "this field is marked as sensitive, but on a line where swamp does not look")
            .basis(Basis::Advice)
            .help("confirm the push, or start a line with `.meta({ sensitive: true })`")
    } else {
        cx.report(&UNMARKED_SECRET, word, "this field looks like a secret, and is not marked as one")
            .help("add `.meta({ sensitive: true })` on this line or the chained ones below, if it is a secret")
    };
    finding.label("this word triggers swamp's warning");
}

/// `code` up to the comma, semicolon or bracket that ends its first field or statement.
fn first_definition(code: &[u8]) -> &[u8] {
    let mut depth = 0_usize;
    for (at, byte) in code.iter().enumerate() {
        match byte {
            b')' | b']' | b'}' | b',' | b';' if depth == 0 => return &code[..at],
            b')' | b']' | b'}' => depth -= 1,
            b'(' | b'[' | b'{' => depth += 1,
            _ => {}
        }
    }
    code
}

/// ASCII only, as JavaScript's patterns nearly are, and faster to compile.
fn pattern(text: &str) -> Regex {
    Regex::new(&format!("(?-u){text}")).expect("the patterns are constants, and the tests use each")
}

/// Each line that holds one of the rising `offsets`, once: where it starts, and its code.
fn lines_at(text: &[u8], offsets: impl Iterator<Item = usize>) -> impl Iterator<Item = (usize, &[u8])> {
    let mut end = 0;
    offsets.filter_map(move |at| {
        if at < end {
            return None;
        }
        let start = memchr::memrchr(b'\n', &text[..at]).map_or(0, |before| before + 1);
        end = memchr::memchr(b'\n', &text[at..]).map_or(text.len(), |length| at + length);
        Some((start, before_comment(&text[start..end])))
    })
}

/// swamp cuts at the first `//`, even one in a URL.
fn before_comment(line: &[u8]) -> &[u8] {
    let comment = memchr::memchr_iter(b'/', line).find(|&at| line[at..].starts_with(b"//"));
    &line[..comment.unwrap_or(line.len())]
}
