//! Whether a hook's matcher is a regular expression. The `regex` crate cannot say, because it also
//! refuses look-arounds and back-references.

/// Whose regular expressions a tool uses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RegexDialect {
    /// Only what every dialect refuses is a fault.
    Unknown,
    JavaScript,
}

/// What is wrong with `pattern`, as advice. `*` alone selects everything.
pub fn fault(pattern: &str, dialect: RegexDialect) -> Option<&'static str> {
    const NOTHING_TO_REPEAT: &str = "`*` repeats what comes before it; write `.*` for any text";
    if pattern.starts_with('*') {
        return (pattern != "*").then_some(NOTHING_TO_REPEAT);
    }
    let is_javascript = dialect == RegexDialect::JavaScript;
    let mut open_groups = 0_usize;
    let mut is_in_class = false;
    let mut previous = Token::Start;
    let mut characters = pattern.chars();
    while let Some(character) = characters.next() {
        let mut token = Token::Other;
        match character {
            '\\' if characters.next().is_none() => return Some("the last `\\` escapes nothing"),
            ']' => is_in_class = false,
            _ if is_in_class => {}
            '[' => is_in_class = true,
            '(' if is_javascript && has_inline_flags(characters.as_str()) => {
                return Some("JavaScript has no flags such as `(?i)`; list each spelling, as in `[Bb]ash`");
            }
            '(' => {
                open_groups += 1;
                token = Token::GroupStart;
            }
            ')' if open_groups == 0 => return Some("a `)` closes no group; write `\\)` for the character"),
            ')' => open_groups -= 1,
            '|' | '^' => token = Token::Start,
            '*' if is_javascript && previous != Token::Other => return Some(NOTHING_TO_REPEAT),
            '+' if is_javascript && previous != Token::Other => return Some("a `+` has nothing to repeat"),
            '?' if is_javascript && previous == Token::Start => return Some("a `?` has nothing to repeat"),
            '*' | '+' => token = Token::Repeat,
            _ => {}
        }
        previous = token;
    }
    if is_in_class {
        return Some("a `[` is never closed");
    }
    (open_groups > 0).then_some("a `(` is never closed")
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Token {
    /// The start of the pattern or of an alternative.
    Start,
    GroupStart,
    Repeat,
    Other,
}

/// Whether `group`, which follows a `(`, is like `?i)`.
fn has_inline_flags(group: &str) -> bool {
    group.strip_prefix('?').is_some_and(|rest| rest.trim_start_matches(['i', 'm', 's', 'x']).starts_with(')'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn javascript_refuses_more_than_an_unknown_dialect() {
        for pattern in ["Edit|*.py", "(?i)bash", "a**", "+a", "?a", "(*)"] {
            assert!(fault(pattern, RegexDialect::JavaScript).is_some(), "{pattern}");
            assert_eq!(fault(pattern, RegexDialect::Unknown), None, "{pattern}");
        }
    }

    #[test]
    fn look_arounds_lazy_repeats_and_escapes_pass() {
        for pattern in ["*", "", "^(?!Bash).*", "(?:a|b)+?", r"\(*", "[*+(]*", "mcp__.*__get", "(?<n>a)"] {
            assert_eq!(fault(pattern, RegexDialect::JavaScript), None, "{pattern}");
        }
    }
}
