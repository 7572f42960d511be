//! How swamp tells code from comments and strings. It knows no regular expression literals, so a
//! quote inside one opens a string, here as there.

use regex::Regex;

/// JavaScript's `\w`.
pub fn is_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// One of our own patterns, with `\s` as ASCII alone: that compiles several times faster.
pub fn pattern(text: &str) -> Regex {
    Regex::new(&text.replace(r"\s", "[[:space:]]")).expect("the patterns are constants, and the tests use each")
}

/// `text` with spaces for its comments, strings and template text. Offsets and lines are kept.
pub fn only_code(text: &[u8]) -> Vec<u8> {
    let mut code = text.to_vec();
    // For each `${` that we are in, how many of its own braces are open.
    let mut holes: Vec<usize> = Vec::new();
    let mut at = 0;
    while at < text.len() {
        let rest = &text[at..];
        let length = match (rest, holes.last_mut()) {
            ([b'/', b'/', ..], _) => memchr::memchr(b'\n', rest).unwrap_or(rest.len()),
            ([b'/', b'*', inner @ ..], _) => memchr::memmem::find(inner, b"*/").map_or(rest.len(), |end| end + 4),
            ([quote @ (b'"' | b'\''), ..], _) => literal_length(rest, |tail| tail[0] == *quote || tail[0] == b'\n'),
            ([b'`', ..], _) | ([b'}', ..], Some(0)) => {
                if rest[0] == b'}' {
                    holes.pop();
                }
                let length = literal_length(rest, |tail| tail[0] == b'`' || tail.starts_with(b"${"));
                let opens_hole = rest.get(length - 1..).is_some_and(|tail| tail.starts_with(b"${"));
                holes.extend(opens_hole.then_some(0));
                length + usize::from(opens_hole)
            }
            ([brace @ (b'{' | b'}'), ..], Some(open)) => {
                *open = if *brace == b'{' { *open + 1 } else { *open - 1 };
                1
            }
            _ => {
                at += 1 + rest[1..]
                    .iter()
                    .take_while(|byte| !matches!(byte, b'/' | b'"' | b'\'' | b'`' | b'{' | b'}'))
                    .count();
                continue;
            }
        };
        code[at..at + length].iter_mut().for_each(|byte| *byte = if *byte == b'\n' { b'\n' } else { b' ' });
        at += length;
    }
    code
}

/// From the byte that opens `literal` through the first unescaped one at which it `ends`.
fn literal_length(literal: &[u8], ends: impl Fn(&[u8]) -> bool) -> usize {
    let mut at = 1;
    while at < literal.len() && !ends(&literal[at..]) {
        at += if literal[at] == b'\\' { 2 } else { 1 };
    }
    literal.len().min(at + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blanks_all_but_code() {
        for (text, code) in [
            ("a // b\nc /* d\n*/ e", "a     \nc     \n   e"),
            (r#"a "b\"c" 'd' e"#, "a            e"),
            ("a \"b\nc", "a   \nc"),
            ("`a${b({c: `d`})}e` f", "    b( c:     )    f"),
            ("`a\\${b}` c", "         c"),
            ("/'/.test(a)", "/          "),
        ] {
            assert_eq!(String::from_utf8(only_code(text.as_bytes())).unwrap(), code, "{text}");
        }
    }

    proptest::proptest! {
        #[test]
        fn keeps_the_length_of_any_text(text in "[a`'\"$\\\\{}/*\n]{0,24}") {
            assert_eq!(only_code(text.as_bytes()).len(), text.len());
        }
    }
}
