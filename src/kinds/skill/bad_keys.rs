//! The wording for a key for which a host refuses a skill.

use std::sync::Arc;

use crate::files::{Source, Span};
use crate::finding::{Finding, Rule, any_of, rule, spelling};
use crate::parts::skill::keys::{BadKey, Flaw};
use crate::shape::{EMPTY_VALUE, MISSING_KEY, UNKNOWN_KEY, UNKNOWN_VALUE, WRONG_TYPE};
use crate::tree::{Entry, Node};

rule! {
    /// The specification allows up to 64 lower-case letters, digits and single hyphens. Codex and
    /// Copilot refuse a longer name. Copilot also refuses one that has anything but ASCII letters,
    /// digits, spaces and `_ . : -`, or that does not start with a letter or a digit.
    pub INVALID_NAME = "skill/invalid-name", Refused, "A skill's name is too long or has other characters than allowed",
    bad: "
        -- .github/skills/tidy/SKILL.md --
        ---
        name: acme/tidy
        description: Tidies notes.
        ---",
    good: "
        -- .github/skills/tidy/SKILL.md --
        ---
        name: tidy
        description: Tidies notes.
        ---";

    /// The specification allows 1,024 characters, and Copilot refuses a skill with more. It counts
    /// UTF-16 units, so most emoji count twice.
    LONG_DESCRIPTION = "skill/long-description", Refused, "A skill's description is longer than 1,024 characters",
    bad: "
        -- .github/skills/tidy/SKILL.md --
        ---
        name: tidy
        description: >-
        -- .github/skills/tidy/SKILL.md (appended 50 times) --
          Tidies notes, lists and tables.
        -- .github/skills/tidy/SKILL.md (appended 1 times) --
        ---",
    good: "
        -- .github/skills/tidy/SKILL.md --
        ---
        name: tidy
        description: Tidies notes, lists and tables.
        ---";
}

pub const NAME_HELP: &str = "use lower-case letters, digits and single hyphens, as in `release-notes`";

/// `root` is the front matter, in which a missing key may stand misspelt.
pub fn describe(bad: &BadKey, root: Option<&Node>, source: &Arc<Source>) -> Finding {
    let Some(entry) = &bad.entry else { return missing(bad.key, root, source) };
    let key = bad.key;
    let value = &entry.value;
    let text = value.as_str().map_or("", |text| text.text);
    let (rule, message, help): (&Rule, String, String) = match bad.flaw {
        Flaw::Null | Flaw::Absent => (&EMPTY_VALUE, format!("`{key}` has no value"), help_for_null(entry, source)),
        Flaw::Empty | Flaw::Blank => (&EMPTY_VALUE, format!("`{key}` is empty"), fill_in(key).to_owned()),
        Flaw::OtherScalar | Flaw::Collection => wrong_type(bad, value, "a string", help_for_string(value, source)),
        Flaw::NotBoolean => wrong_type(bad, value, "a boolean", "write `true` or `false`, without quotes".to_owned()),
        Flaw::NotMapping => {
            wrong_type(bad, value, "a mapping", "write indented `key: value` lines below it".to_owned())
        }
        Flaw::NotStrings => {
            let message = format!("`{key}` must be a string or a list of strings");
            (&WRONG_TYPE, message, "list the tools with spaces between, as in `Read Bash(git log:*)`".to_owned())
        }
        Flaw::NotOneOf(words) => (
            &UNKNOWN_VALUE,
            format!("`{key}` must be {}", any_of(words.iter().copied())),
            "change it or delete it".to_owned(),
        ),
        Flaw::LongerThan(most) => {
            let message = format!("this name has {} characters, and the limit is {most}", text.trim().chars().count());
            (&INVALID_NAME, message, "shorten it".to_owned())
        }
        Flaw::MoreUtf16UnitsThan(most) => {
            let units = text.encode_utf16().count();
            let unit = if units == text.chars().count() { "characters" } else { "UTF-16 units" };
            let message = format!("this description has {units} {unit}, and the limit is {most}");
            (
                &LONG_DESCRIPTION,
                message,
                "say what the skill does and when to use it; move the rest into the body".to_owned(),
            )
        }
        Flaw::NotPlainAscii => (&INVALID_NAME, describe_characters(text.trim()), NAME_HELP.to_owned()),
    };
    let mut finding = Finding::new(rule, source, on_key_line(entry, source), message);
    finding.help(help);
    finding
}

/// The value if it starts on its key's line, or else the key.
pub fn on_key_line(entry: &Entry, source: &Source) -> Span {
    let value = entry.value.span;
    let is_beside_key = value.start > entry.key.span.start && value.start < source.line_at(entry.key.span.start).end;
    if is_beside_key && !value.is_empty() { value } else { entry.key.span }
}

fn missing(key: &'static str, root: Option<&Node>, source: &Arc<Source>) -> Finding {
    let mut written = root.into_iter().flat_map(Node::entries).map(Entry::name);
    if let Some(misspelt) = written.find(|name| spelling::nearest(name, [key]).is_some()) {
        let message = format!("`{key}` is missing, and `{misspelt}` is not a key of a skill");
        let mut finding = Finding::new(&UNKNOWN_KEY, source, misspelt.span, message);
        finding.subject(key).help(format!("did you mean `{key}`?"));
        return finding;
    }
    let mut finding = Finding::new(&MISSING_KEY, source, Span::FILE, format!("the front matter has no `{key}`"));
    finding.subject(key).help(format!("add `{key}`: {}", fill_in(key)));
    finding
}

fn fill_in(key: &str) -> &'static str {
    match key {
        "name" => "write the name of the skill's folder",
        "description" => "say what the skill does and when to use it",
        _ => "give it a value, or delete the key",
    }
}

fn help_for_null(entry: &Entry, source: &Source) -> String {
    let rest = source.slice(entry.key.span.end..source.line_at(entry.key.span.start).end);
    if rest.trim_start_matches([':', ' ']).starts_with(['#', '&', '!']) {
        "YAML does not read what follows as text; put it in quotes".to_owned()
    } else {
        fill_in(&entry.name()).to_owned()
    }
}

fn help_for_string(value: &Node, source: &Source) -> String {
    let written = source.slice(value);
    let is_block = (value.is_list() || value.is_map()) && !written.starts_with(['[', '{']);
    if is_block || written.contains(['\n', '"', '\\']) {
        "write it as text, in quotes".to_owned()
    } else {
        format!("put it in quotes: `\"{written}\"`")
    }
}

fn wrong_type(bad: &BadKey, value: &Node, expected: &str, help: String) -> (&'static Rule, String, String) {
    (&WRONG_TYPE, format!("`{}` must be {expected}, not {}", bad.key, value.type_name()), help)
}

fn describe_characters(name: &str) -> String {
    match name.chars().find(|&c| !c.is_ascii_alphanumeric() && !"_.: -".contains(c)) {
        Some(stray) => format!("the name `{name}` has the character `{stray}`"),
        None => format!("the name `{name}` does not start with a letter or a digit"),
    }
}
