//! Text that is decoded and then run.

use std::ops::Range;

use super::{Hazard, program_at};
use crate::finding::rule;
use crate::shell::{Command, Script};

rule! {
    /// A reviewer cannot read what an encoded command does, which is the usual reason to encode one.
    /// Decoding into a file or a variable is fine. In a Markdown code block this is a note.
    DECODED_RUN = "safety/decoded-text-run-by-shell", Security, "Encoded text is decoded and run",
    bad: "
        scripts:
          start: echo ZWNobyBoaQ== | base64 -d | sh",
    good: "
        scripts:
          start: echo hi";
}

pub const DECODERS: [&str; 5] = ["base64", "base32", "basenc", "xxd", "openssl"];

pub fn find<'a>(script: &Script<'a>, command: &Command<'a>) -> Option<Hazard> {
    (decodes(command) && script.runs_output_of(command)).then(|| hazard(program_at(command)))
}

fn decodes(command: &Command<'_>) -> bool {
    if !command.is_one_of(&DECODERS) {
        return false;
    }
    let has = |option: &str| command.arguments().iter().any(|word| word.text == option);
    match command.program() {
        "xxd" => command.has_short_option('r'),
        "openssl" => has("-d"),
        _ => has("--decode") || command.has_short_option('d') || command.has_short_option('D'),
    }
}

pub fn hazard(at: Range<usize>) -> Hazard {
    Hazard {
        rule: &DECODED_RUN,
        at,
        message: "this decodes text and runs it, so a reviewer cannot see what it does".to_owned(),
        help: "write the commands as plain text",
    }
}
