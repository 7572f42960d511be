//! The line hash by which GitHub code scanning follows an alert from one commit to the next.
//!
//! It must equal the upload action's own, which warns about every result where it does not.

use std::collections::HashMap;

/// UTF-16 units that one hash covers.
const WINDOW: usize = 100;
const END_OF_FILE: u16 = 0xFFFF;

/// One value for each line, the empty one after a final line end included.
pub fn line_hashes(text: &str) -> Vec<String> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut units: Vec<u16> =
        text.encode_utf16().filter(|&unit| unit != u16::from(b' ') && unit != u16::from(b'\t')).collect();
    let after_line_ends = units.iter().enumerate().filter(|&(_, &unit)| unit == u16::from(b'\n')).map(|(at, _)| at + 1);
    let starts: Vec<usize> = std::iter::once(0).chain(after_line_ends).collect();
    units.push(END_OF_FILE);
    units.extend([0; WINDOW]);

    let mut seen: HashMap<u64, usize> = HashMap::new();
    let hashes = starts.into_iter().map(|start| {
        let hash = units[start..start + WINDOW]
            .iter()
            .fold(0u64, |hash, &unit| hash.wrapping_mul(37).wrapping_add(unit.into()));
        let count = seen.entry(hash).or_default();
        *count += 1;
        format!("{hash:x}:{count}")
    });
    hashes.collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equals_the_upload_actions_values() {
        assert_eq!(line_hashes(""), ["c129715d7a2bc9a3:1"]);
        assert_eq!(line_hashes("{\r\n  \"name\": \"x\"\r\n}\r\n")[..2], ["b8292a9cca0e3954:1", "f544552be0eee9f3:1"]);
    }
}
