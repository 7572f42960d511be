//! `userConfig` and `channels`: the options that a user is asked for.

use super::values::NON_EMPTY;
use crate::check::{Context, declare};
use crate::finding::{Basis, rule};
use crate::shape::*;
use crate::tree::{Node, Str, Value};

rule! {
    /// `options` turns a plain string option into a choice. It then needs a `default` that is one of
    /// the choices, or `required: true`. A default of another type than the option's is a warning.
    INVALID_OPTION = "claude/invalid-option", Refused, "The keys of a user option contradict each other",
    bad: r#"
        { "userConfig": { "tone": {
            "type": "string", "title": "Tone", "description": "", "options": ["dry", "warm"], "default": "cold" } } }"#,
    good: r#"
        { "userConfig": { "tone": {
            "type": "string", "title": "Tone", "description": "", "options": ["dry", "warm"], "default": "dry" } } }"#;
}

pub const USER_CONFIG: Shape = map(&OPTION)
    .with_keys(&STRING.matching("^[A-Za-z_][A-Za-z0-9_]*$", "letters, digits and `_`, not starting with a digit"));

pub const CHANNELS: Shape = list(&closed(&[
    required("server", NON_EMPTY, "The name of one of the plugin's MCP servers."),
    optional("displayName", STRING, "The display name."),
    optional("userConfig", map(&OPTION), "The options that the user is asked for."),
]));

const OPTION: Shape = closed(&[
    required("type", one_of(&["string", "number", "boolean", "directory", "file"]), "The type of value."),
    required("title", STRING, "The label that the user sees."),
    required("description", STRING, "The help that the user sees."),
    optional("required", BOOL, "Whether it must be filled in."),
    optional("multiple", BOOL, "Whether it takes a list of strings."),
    optional("sensitive", BOOL, "Whether it is a secret, which is masked and kept in the keychain."),
    optional("min", NUMBER, "The minimum value."),
    optional("max", NUMBER, "The maximum value."),
    optional("default", either(&[STRING, NUMBER, BOOL, STRINGS]), "The value if the user gives none."),
    optional("options", list(&STRING.length(1, 64)).non_empty(), "The values to choose from."),
])
.with_rule(check_option);

pub fn declare_all(manifest: &Node, cx: &mut Context<'_>) {
    for owner in std::iter::once(manifest).chain(manifest["channels"].items()) {
        owner["userConfig"].entries().for_each(|option| declare::reads(option.name(), cx));
    }
}

fn check_option(option: &Node, cx: &mut Context<'_>) {
    if option["options"].items().is_empty() {
        return check_default_type(option, cx);
    }
    let is_set = |key: &str| option[key].as_bool() == Some(true);
    let choices: Vec<Str<'_>> = option["options"].strings().collect();
    check_choices(&choices, cx);
    if !option["type"].is("string") || is_set("multiple") || is_set("sensitive") {
        cx.report(&INVALID_OPTION, option.key_span("options"), "only a plain string option can have `options`")
            .help("use `\"type\": \"string\"`, with neither `multiple` nor `sensitive`");
    } else if !option.has("default") && !is_set("required") {
        cx.report(&INVALID_OPTION, option.key_span("options"), "an option with `options` needs a value")
            .help("add a `default`, or `\"required\": true`");
    } else if option.has("default") && !choices.iter().any(|choice| option["default"].is(choice)) {
        cx.report(&INVALID_OPTION, &option["default"], "the default is not one of the `options`")
            .help("use one of them, or add it to them");
    }
}

fn check_choices(choices: &[Str<'_>], cx: &mut Context<'_>) {
    let mut seen = std::collections::HashSet::new();
    for &choice in choices {
        if choice.trim() != choice.text {
            cx.report(&INVALID_OPTION, choice, "a choice cannot start or end with whitespace");
        } else if !seen.insert(choice.to_lowercase()) {
            cx.report(&INVALID_OPTION, choice, format!("`{choice}` is listed twice, if letter case is ignored"));
        }
    }
}

fn check_default_type(option: &Node, cx: &mut Context<'_>) {
    let (Some(declared), default) = (option["type"].as_str(), &option["default"]) else { return };
    let fits = match (declared.text, &default.value) {
        (_, Value::Null | Value::Map(_)) => true,
        ("number", value) => matches!(value, Value::Int(_) | Value::Float(_)),
        ("boolean", value) => matches!(value, Value::Bool(_)),
        (_, Value::List(_)) => option["multiple"].as_bool() == Some(true),
        ("string" | "directory" | "file", value) => matches!(value, Value::String(_)),
        _ => true,
    };
    if !fits {
        let message = format!("the default is {}, but the option's type is `{declared}`", default.type_name());
        cx.report(&INVALID_OPTION, default, message).basis(Basis::Suspect).help("give the default the option's type");
    }
}
