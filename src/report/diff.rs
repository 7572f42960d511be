//! A plan as a unified diff.

use std::io::{self, Write};
use std::time::Duration;

use similar::TextDiff;

use super::escape;
use crate::files::{Encoding, Source};
use crate::fix::Plan;
use crate::safety;

/// Past this a diff is still right, only longer than it need be.
const PATIENCE: Duration = Duration::from_secs(2);
/// Invisible, but part of ordinary text: tabs, joiners and the byte-order mark.
const HARMLESS: [char; 4] = ['\t', '\u{200C}', '\u{200D}', '\u{FEFF}'];

/// Paths are from the repository root, so `git apply` takes it, unless a line had to be made safe.
pub fn write_diff(plan: &Plan, out: &mut dyn Write) -> io::Result<()> {
    for (path, change) in &plan.changes {
        let (before, name) = (&*change.before, escape::line(&path.to_string()));
        let after = Source::decode(path.clone(), change.after.clone());
        if before.encoding == Encoding::Utf16 {
            writeln!(out, "Would save {name} as UTF-8.")?;
        }
        let [old, new] = safety::masked_alike(before, &after);
        let mark = |source: &Source| if source.encoding == Encoding::Utf8WithBom { "\u{FEFF}" } else { "" };
        let (old, new) = (format!("{}{old}", mark(before)), format!("{}{new}", mark(&after)));
        let diff = TextDiff::configure().timeout(PATIENCE).diff_lines(&old, &new);
        for line in
            diff.unified_diff().header(&format!("a/{name}"), &format!("b/{name}")).to_string().split_inclusive('\n')
        {
            let content = line.trim_end_matches(['\r', '\n']);
            let safe = escape::line_but(content, &HARMLESS);
            // A line of context starts with a space, after which a runner still looks for `::`.
            let safe = if safe.trim_start().starts_with("::") { safe.replacen("::", ":\\:", 1) } else { safe };
            write!(out, "{safe}{}", &line[content.len()..])?;
        }
    }
    Ok(())
}
