//! The forms of PowerShell that the grammar of bash cannot read, such as calls of .NET methods.

use std::sync::LazyLock;

use regex::bytes::{Regex, RegexBuilder};

use super::{Hazard, decoding, downloads};
use crate::shell::Code;

/// A line that matches one of the forms names one of these.
pub const CLUES: [&str; 5] = ["downloadstring", "frombase64string", "scriptblock", "powershell", "pwsh"];

/// Each form has one group, at which it is reported.
static FORMS: LazyLock<Regex> = LazyLock::new(|| {
    let pattern = r"
          \b(?:iex|invoke-expression)\b [^\n;]*? [.:] (downloadstring|frombase64string) \(
        | [.:] (downloadstring|frombase64string) \( [^\n;]* \| \s* (?:iex|invoke-expression)\b
        | [&.] \s* \( \[scriptblock\]::create \( [$(]+ (irm|iwr|invoke-restmethod|invoke-webrequest)\b
        | \b(powershell|pwsh) (?:\.exe)? (?:[\ ]+-\w+(?:[\ ]+\w+)?)* [\ ]+ -(?:e|ec|enc|encodedcommand) [\ ]+ [\x22']? [a-z0-9+/]{16}";
    let mut builder = RegexBuilder::new(pattern);
    builder.unicode(false).case_insensitive(true).ignore_whitespace(true).build().expect("the pattern is valid")
});

pub fn is_in(code: &[u8]) -> bool {
    FORMS.is_match(code)
}

pub fn find(code: &Code) -> Vec<Hazard> {
    let mut hazards = Vec::new();
    let mut line_start = 0;
    for line in code.bytes().split_inclusive(|byte| *byte == b'\n') {
        let name = FORMS.captures(line).and_then(|form| form.iter().skip(1).flatten().next());
        if let Some(name) = name.filter(|_| !is_only_mentioned(line)) {
            let at = code.origin(line_start + name.start()..line_start + name.end());
            let decodes =
                matches!(&name.as_bytes().to_ascii_lowercase()[..], b"frombase64string" | b"powershell" | b"pwsh");
            hazards.push(if decodes { decoding::hazard(at) } else { downloads::hazard(at) });
        }
        line_start += line.len();
    }
    hazards
}

fn is_only_mentioned(line: &[u8]) -> bool {
    let line = line.trim_ascii_start();
    let starts_with =
        |word: &&str| line.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word.as_bytes()));
    ["#", "echo", "printf", "write-", "throw"].iter().any(starts_with)
}
