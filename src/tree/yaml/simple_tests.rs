//! Wherever the reader of simple YAML gives a tree, the full parser must give the same.

use indoc::indoc;
use proptest::prelude::*;

use super::{parse_in_full, simple};
use crate::files::Span;
use crate::tree::Dialect;

const SAMPLES: [&str; 5] = [
    indoc! {r#"
        name: tidy # why
        # a comment
        version: 1.0
        description: Tidies a:b,
          and c#d.
        name: 'it''s'
        quoted: "a \"b\"\n"
    "#},
    indoc! {"
        tags: [a, 'b c', 1, no]
        none: []
        dates:
        - 2020-02-28
        -   é
    "},
    indoc! {"
        steps:
          - run: a
            with:
              b: null

          - c
    "},
    indoc! {"
        folded: >
          a
          b

          c
        literal: |-
          a
            # b

        last: 1
    "},
    indoc! {"
        list:
          - |
            a
          - >-
            b
    "},
];
const INSERTS: [&str; 30] = [
    "", " ", "\n", "\n ", "\n  ", "\n- ", "\n---", "\t", "\r", ":", ": ", "#", " #", "- ", "'", "\"", "\\", "[", "]",
    ",", "{", "|", ">", "&a ", "*", "!", "?", "<<", "\u{85}", "\u{FEFF}",
];
const DIALECTS: [Dialect; 3] = [Dialect::Core, Dialect::PyYaml, Dialect::DenoStd];

/// Returns whether the text is simple.
#[track_caller]
fn assert_read_alike(text: &str, dialect: Dialect) -> bool {
    let whole = Span::at(0, text.len());
    let Some(document) = simple::parse(text, whole, dialect) else { return false };
    let in_full = parse_in_full(text, whole, dialect);
    assert_eq!(format!("{:?}", Ok::<_, ()>(document)), format!("{in_full:?}"), "{text:?} as {dialect:?}");
    true
}

#[test]
fn the_samples_are_simple() {
    for sample in SAMPLES {
        assert!(DIALECTS.into_iter().all(|dialect| assert_read_alike(sample, dialect)), "{sample}");
    }
}

#[test]
fn no_single_change_is_read_differently() {
    for sample in SAMPLES {
        for ((at, c), insert) in sample.char_indices().flat_map(|place| INSERTS.map(|insert| (place, insert))) {
            for end in [at, at + c.len_utf8(), sample.len()] {
                assert_read_alike(&[&sample[..at], insert, &sample[end..]].concat(), DIALECTS[at % 3]);
            }
        }
    }
}

proptest! {
    #[test]
    fn lines_in_any_order_are_read_alike(
        lines in prop::collection::vec(prop::sample::select(SAMPLES.iter().flat_map(|sample| sample.lines()).collect::<Vec<_>>()), 1..5),
        dialect in prop::sample::select(&DIALECTS[..]),
    ) {
        assert_read_alike(&lines.join("\n"), dialect);
    }
}
