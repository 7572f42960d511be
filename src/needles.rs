//! Finds a hundred short words in one pass over a text, in any letter case.
//!
//! Every shipped file is searched for all of them, so this is the scan's inner loop. `aho-corasick`
//! takes several times as long, because its SIMD filter passes too much when it has this many
//! words of plain letters.

use std::ops::Range;

/// A key is a hash of three bytes, so no needle may be shorter.
const KEYS: usize = 1 << u16::BITS;
/// A prime, so that few needles share a group.
const GROUPS: usize = 509;
/// How many bytes are looked up before any of them is looked at.
const BLOCK: usize = 128;

/// A needle, and where a text has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hit {
    pub start: usize,
    pub needle: &'static str,
}

impl Hit {
    pub fn end(self) -> usize {
        self.start + self.needle.len()
    }

    pub fn range(self) -> Range<usize> {
        self.start..self.end()
    }
}

pub struct Needles {
    /// For each key, whether a needle can have it at its first or second byte. So it is enough to look
    /// up the key at every other byte of a text.
    is_used: Box<[bool; KEYS]>,
    /// The needles, grouped by the remainder of their first key.
    groups: Vec<Vec<&'static str>>,
}

impl Needles {
    pub fn new(needles: impl IntoIterator<Item = &'static str>) -> Self {
        let mut is_used: Box<[bool; KEYS]> = vec![false; KEYS].try_into().expect("the length is that of the type");
        let mut groups = vec![Vec::new(); GROUPS];
        for needle in needles {
            let &[first, second, third, ref rest @ ..] = needle.as_bytes() else { panic!("`{needle}` is too short") };
            let first_key = usize::from(key([first, second], third));
            groups[first_key % GROUPS].push(needle);
            is_used[first_key] = true;
            for fourth in rest.first().map_or(0..=u8::MAX, |&fourth| fourth..=fourth) {
                is_used[usize::from(key([second, third], fourth))] = true;
            }
        }
        Self { is_used, groups }
    }

    /// Every place that has a needle, in order. Hits can overlap.
    pub fn find(&self, text: &[u8]) -> Vec<Hit> {
        let mut hits = Vec::new();
        let mut start = 0;
        while let Some(block) = text[start..].first_chunk() {
            let mut candidates = self.candidates_in(block);
            while candidates != 0 {
                let at = start + 2 * candidates.trailing_zeros() as usize;
                self.add_hits_at(text, at, &mut hits);
                self.add_hits_at(text, at + 1, &mut hits);
                candidates &= candidates - 1;
            }
            start += BLOCK;
        }
        (start..text.len()).for_each(|at| self.add_hits_at(text, at, &mut hits));
        hits
    }

    /// A bit for each pair of bytes in which a needle may start. It has no branch, so that the compiler
    /// can vectorize and unroll it.
    #[inline]
    fn candidates_in(&self, block: &[u8; BLOCK + 3]) -> u64 {
        let (pairs, _) = block[1..].as_chunks();
        let keys: [u16; BLOCK / 2] = std::array::from_fn(|at| key(pairs[at], u16::from_le_bytes(pairs[at + 1]) as u8));
        keys.iter().rfold(0, |bits, &key| 2 * bits + u64::from(self.is_used[usize::from(key)]))
    }

    #[inline]
    fn add_hits_at(&self, text: &[u8], start: usize, hits: &mut Vec<Hit>) {
        let rest = &text[start..];
        let &[first, second, third, ..] = rest else { return };
        let key = usize::from(key([first, second], third));
        if !self.is_used[key] {
            return;
        }
        for &needle in &self.groups[key % GROUPS] {
            // The start is known to be alike, so the end differs sooner.
            let is_alike =
                |written: &[u8]| written.iter().zip(needle.as_bytes()).rev().all(|(a, b)| a.eq_ignore_ascii_case(b));
            if rest.get(..needle.len()).is_some_and(is_alike) {
                hits.push(Hit { start, needle });
            }
        }
    }
}

/// It is the same for both cases of a letter.
#[inline]
fn key(pair: [u8; 2], third: u8) -> u16 {
    (u16::from_le_bytes(pair) & 0x5F5F) ^ u16::from(third & 0x5F).wrapping_mul(0x9E37)
}

#[cfg(test)]
mod tests {
    use super::*;

    const NEEDLES: [&str; 6] = ["abc", "abcab", "ABB", "c_a", "a b", "://"];

    fn found_one_by_one(text: &[u8]) -> Vec<Hit> {
        let is_there =
            |hit: &Hit| text.get(hit.range()).is_some_and(|part| part.eq_ignore_ascii_case(hit.needle.as_bytes()));
        (0..text.len()).flat_map(|start| NEEDLES.map(|needle| Hit { start, needle })).filter(is_there).collect()
    }

    #[test]
    fn a_needle_is_found_at_any_offset() {
        let needles = Needles::new(NEEDLES);
        for (start, after) in (0..200).flat_map(|start| [0, 1, 70].map(|after| (start, after))) {
            let text = format!("{}aBb{}", "x".repeat(start), "x".repeat(after));
            assert_eq!(needles.find(text.as_bytes()), [Hit { start, needle: "ABB" }]);
        }
    }

    proptest::proptest! {
        #[test]
        fn it_finds_what_a_plain_search_does(text in "[abcABC_ :/\u{0}\u{1A}á]{0,300}") {
            assert_eq!(Needles::new(NEEDLES).find(text.as_bytes()), found_one_by_one(text.as_bytes()));
        }
    }
}
