//! Arguments, environment variables and headers: the values that a client fills in or asks for.

use super::{is_absent, text, value};
use crate::check::{Context, declare};
use crate::finding::rule;
use crate::shape::MISSING_KEY;
use crate::tree::Node;

rule! {
    /// A client writes the flag and then its value. So `name` is the flag alone, and `value` and
    /// `default` do not repeat it.
    INVALID_ARGUMENT = "mcp/invalid-argument", Refused, "A named argument mixes its flag and its value",
    bad: r#"
        -- server.json (excerpt) --
        {"packages": [{"registryType": "oci", "identifier": "ghcr.io/acme/weather:1.2.0", "transport": {"type": "stdio"},
          "packageArguments": [{"type": "named", "name": "--port 8080"}]}]}"#,
    good: r#"
        -- server.json (excerpt) --
        {"packages": [{"registryType": "oci", "identifier": "ghcr.io/acme/weather:1.2.0", "transport": {"type": "stdio"},
          "packageArguments": [{"type": "named", "name": "--port", "value": "8080"}]}]}"#;
}

pub fn check_argument(argument: &Node, cx: &mut Context<'_>) {
    let kind = value(argument, "type");
    if kind.is("named") {
        check_named(argument, cx);
    } else if kind.is("positional") && value(argument, "value").is_null() && is_absent(argument, "valueHint") {
        cx.report(&MISSING_KEY, argument, "a positional argument needs `value` or `valueHint`")
            .help("write `value` for a fixed argument, or `valueHint` to name one that the user gives");
    }
}

fn check_named(argument: &Node, cx: &mut Context<'_>) {
    if is_absent(argument, "name") {
        cx.report(&MISSING_KEY, argument, "a named argument needs `name`").help("add the flag, as in `--port`");
    }
    let Some(name) = text(argument, "name") else { return };
    if name.contains([' ', '<', '>', '$']) {
        cx.report(&INVALID_ARGUMENT, name, format!("`{name}` is more than a flag"))
            .help("keep only the flag in `name`; its value goes in `value` or `default`");
    }
    for given in ["value", "default"].into_iter().filter_map(|key| text(argument, key)) {
        if given.starts_with(name.text) {
            cx.report(&INVALID_ARGUMENT, given, format!("`{given}` starts with the argument's name, `{name}`"))
                .help("write only the value");
        }
    }
}

/// The user is asked for each variable or header that has no fixed value.
pub fn declare_variables(inputs: &Node, cx: &mut Context<'_>) {
    for input in inputs.items() {
        if let Some(name) = text(input, "name").filter(|_| is_absent(input, "value")) {
            declare::reads(name, cx);
        }
    }
    declare_values(inputs, cx);
}

/// The values that the listing gives, and the variables that are filled into them.
pub fn declare_values(inputs: &Node, cx: &mut Context<'_>) {
    for input in inputs.items() {
        let name = text(input, "name").map_or("", |name| name.text);
        for given in ["value", "default"].into_iter().filter_map(|key| text(input, key)) {
            declare::variable(name, given, cx);
        }
        declare_template_variables(input, cx);
    }
}

pub fn declare_template_variables(owner: &Node, cx: &mut Context<'_>) {
    for variable in value(owner, "variables").entries() {
        declare::reads(variable.name(), cx);
    }
}
