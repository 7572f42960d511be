//! Builds the tree from valid JSON, several times faster than by way of `jsonc-parser`'s own tree.
//!
//! `serde_json` says whether the text is valid and decodes its escapes, so what is left is to find
//! where each value starts and ends. Any other text is left to [`super::json`].

use serde::de::IgnoredAny;

use super::{DEPTH_LIMIT, Map, Node, Value};
use crate::files::Span;

pub(super) fn parse(text: &str) -> Option<Node> {
    serde_json::from_str::<IgnoredAny>(text).ok()?;
    Reader { text, at: 0 }.value(0)
}

struct Reader<'t> {
    text: &'t str,
    at: usize,
}

impl Reader<'_> {
    fn rest(&self) -> &[u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Moves to the next value or closing bracket, and returns its first byte.
    fn skip_separators(&mut self) -> Option<u8> {
        self.at += self.rest().iter().position(|&byte| byte > b' ' && byte != b',' && byte != b':')?;
        self.rest().first().copied()
    }

    fn value(&mut self, depth: usize) -> Option<Node> {
        match self.skip_separators()? {
            b'"' => self.string(),
            b'[' | b'{' if depth >= DEPTH_LIMIT => None,
            b'[' => self.list(depth),
            b'{' => self.map(depth),
            _ => Some(self.word()),
        }
    }

    /// Reads one more byte, and returns all that was read since `start`.
    fn close(&mut self, start: usize) -> Span {
        self.at += 1;
        (start..self.at).into()
    }

    fn list(&mut self, depth: usize) -> Option<Node> {
        let (start, mut items) = (self.at, Vec::new());
        self.at += 1;
        while self.skip_separators()? != b']' {
            items.push(self.value(depth + 1)?);
        }
        Some(Node::new(Value::list(items), self.close(start)))
    }

    fn map(&mut self, depth: usize) -> Option<Node> {
        let (start, mut map) = (self.at, Map::default());
        self.at += 1;
        while self.skip_separators()? != b'}' {
            let key = self.string()?;
            map.insert(key, self.value(depth + 1)?, self.text);
        }
        Some(map.into_node(self.close(start)))
    }

    fn string(&mut self) -> Option<Node> {
        let (start, mut has_escapes) = (self.at, false);
        self.at += 1;
        loop {
            self.at += memchr::memchr2(b'"', b'\\', self.rest())?;
            if self.rest()[0] == b'"' {
                break;
            }
            has_escapes = true;
            self.at += 2;
        }
        let span = self.close(start);
        let written = &self.text[span.range()];
        if has_escapes {
            // This fails for half of a surrogate pair.
            return Some(Node::string(&serde_json::from_str::<String>(written).ok()?, span, self.text));
        }
        Some(Node::string(&written[1..written.len() - 1], span, self.text))
    }

    /// A number, `true`, `false` or `null`.
    fn word(&mut self) -> Node {
        let length = self.rest().iter().take_while(|&&byte| byte > b' ' && !matches!(byte, b',' | b']' | b'}')).count();
        let span = Span::at(self.at, length);
        self.at = span.end;
        let value = match &self.text[span.range()] {
            "null" => Value::Null,
            "true" => Value::Bool(true),
            "false" => Value::Bool(false),
            number => Value::number(number),
        };
        Node::new(value, span)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::tree::json::parse_any;

    /// Valid JSON with odd whitespace, escapes, numbers and repeated keys.
    fn documents() -> impl Strategy<Value = String> {
        let string = r#""(a|é|,|:|\]|\\"|\\\\|\\n|\\/|\\u00e9|\\ud83d\\ude00){0,3}""#;
        let scalar = prop_oneof![string, r"-?(0|[1-9][0-9]{0,45})(\.[0-9])?([eE][+-]?[0-9])?", "null|true|false"];
        scalar.prop_recursive(3, 24, 4, move |value| {
            let padded =
                ("[ \t\r\n]?", value, "[ \t\r\n]?").prop_map(|(before, value, after)| [before, value, after].concat());
            let entry = (string, padded.clone()).prop_map(|(key, value)| format!("{key} :{value}"));
            prop_oneof![
                prop::collection::vec(padded, 0..4).prop_map(|items| format!("[{}]", items.join(","))),
                prop::collection::vec(entry, 0..4).prop_map(|entries| format!("{{{}}}", entries.join(","))),
            ]
        })
    }

    proptest! {
        #[test]
        fn it_builds_the_same_tree_as_the_other_reader(text in documents()) {
            assert_eq!(format!("{:?}", parse(&text).unwrap()), format!("{:?}", parse_any(&text, false).unwrap()));
        }
    }

    #[test]
    fn it_leaves_errors_to_the_other_reader() {
        let nested = |depth: usize| ["[".repeat(depth), "]".repeat(depth)].concat();
        assert!(parse(&nested(DEPTH_LIMIT)).is_some());
        for text in ["", "[1,]", "{\"a\" 1}", "\"\\ud83d\"", "1 2", &nested(DEPTH_LIMIT + 1)] {
            assert!(parse(text).is_none(), "{text}");
        }
    }
}
