//! The fixes of one file that can be applied together.

use std::collections::BTreeMap;

use crate::files::{Encoding, Source};
use crate::finding::{Edit, Finding, Fix};

pub struct Batch<'a> {
    /// The findings that it fixes.
    pub findings: Vec<&'a Finding>,
    /// By where each starts and, as one fix may insert twice at one place, by its position in the fix.
    edits: BTreeMap<(usize, usize), &'a Edit>,
    encoding: Encoding,
}

impl<'a> Batch<'a> {
    /// Takes each fix that overlaps none before it. The others have their turn in the next round.
    pub fn of(source: &Source, findings: impl Iterator<Item = &'a Finding>) -> Self {
        let mut batch = Self { findings: Vec::new(), edits: BTreeMap::new(), encoding: source.encoding };
        for finding in findings {
            match &finding.fix {
                Some(Fix::SaveAsUtf8) => batch.encoding = Encoding::Utf8,
                Some(Fix::Edits(own)) if own.iter().all(|edit| batch.has_room_for(edit, source)) => {
                    batch.edits.extend(own.iter().enumerate().map(|(index, edit)| ((edit.span.start, index), edit)));
                }
                _ => continue,
            }
            batch.findings.push(finding);
        }
        batch
    }

    fn has_room_for(&self, edit: &Edit, source: &Source) -> bool {
        let previous = self.edits.range(..=(edit.span.end, usize::MAX)).next_back();
        let overlaps = previous.is_some_and(|(_, other)| other.span.end >= edit.span.start);
        !overlaps && source.text.get(edit.span.range()).is_some()
    }

    /// The new content of the file. `None` if it would not be UTF-8.
    pub fn apply(&self, source: &Source) -> Option<Vec<u8>> {
        let mut text = String::from(match self.encoding {
            Encoding::Utf8 => "",
            Encoding::Utf8WithBom => "\u{FEFF}",
            Encoding::Utf16 | Encoding::Unknown(_) => return None,
        });
        let mut copied = 0;
        for edit in self.edits.values() {
            text.push_str(source.text.get(copied..edit.span.start)?);
            text.push_str(&edit.text);
            copied = edit.span.end;
        }
        text.push_str(&source.text[copied..]);
        Some(text.into_bytes())
    }

    /// Turns offsets in the old text into offsets in the new.
    pub fn move_offsets<'o>(&self, offsets: impl Iterator<Item = &'o mut usize>) {
        let mut offsets: Vec<_> = offsets.collect();
        offsets.sort();
        let mut edits = self.edits.values().peekable();
        let (mut added, mut removed) = (0, 0);
        for offset in offsets {
            while let Some(edit) = edits.next_if(|edit| edit.span.end <= *offset) {
                added += edit.text.len();
                removed += edit.span.range().len();
            }
            // Inside replaced text, it moves to the start of the replacement.
            let old = edits.peek().map_or(*offset, |edit| edit.span.start.min(*offset));
            *offset = old + added - removed;
        }
    }
}
