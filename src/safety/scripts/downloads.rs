//! A download that is handed straight to a shell.

use std::ops::Range;

use super::{Hazard, program_at};
use crate::finding::rule;
use crate::shell::{Command, Script};

rule! {
    /// Whatever the server sends runs on the user's machine without review or verification, and a broken connection
    /// can run half of it. A download that is saved, or read as data, is fine. In a Markdown code block, which no
    /// tool runs by itself, this is a note.
    DOWNLOAD_RUN = "safety/download-run-by-shell", Security, "A download is run by a shell",
    bad: "
        scripts:
          start: curl -fsSL https://example.com/setup.sh | sh",
    good: "
        scripts:
          start: ./scripts/setup.sh";
}

pub const DOWNLOADERS: [&str; 6] = ["curl", "wget", "iwr", "irm", "invoke-webrequest", "invoke-restmethod"];

pub fn find<'a>(script: &Script<'a>, command: &Command<'a>) -> Option<Hazard> {
    (command.is_one_of(&DOWNLOADERS) && script.runs_output_of(command)).then(|| hazard(program_at(command)))
}

pub fn hazard(at: Range<usize>) -> Hazard {
    Hazard {
        rule: &DOWNLOAD_RUN,
        at,
        message: "this downloads code and runs it without verifying it".to_owned(),
        help: "ship the script in the package, or save the download and verify its checksum first",
    }
}
