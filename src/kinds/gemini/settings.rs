//! `settings`: the values that users are asked for when they install an extension.

use crate::check::{Context, declare};
use crate::finding::{Basis, rule};
use crate::shell::is_variable_name;
use crate::tree::Node;

rule! {
    /// The answer is written to a `.env` file under this name, so installing fails as soon as the user
    /// answers. A `sensitive` setting goes to the keychain and skips the check; there it is a warning.
    INVALID_VARIABLE = "gemini/invalid-variable", Refused, "A setting's `envVar` is not the name of a variable",
    bad: r#"
        -- gemini-extension.json (excerpt) --
        {"settings": [{"name": "Folder", "envVar": "notes-folder"}]}"#,
    good: r#"
        -- gemini-extension.json (excerpt) --
        {"settings": [{"name": "Folder", "envVar": "NOTES_FOLDER"}]}"#;
}

pub fn check(settings: &Node, cx: &mut Context<'_>) {
    for setting in settings.items() {
        let Some(name) = setting["envVar"].as_str() else { continue };
        if is_variable_name(&name) {
            declare::reads(name, cx);
            continue;
        }
        let (basis, consequence) = if setting["sensitive"].is_falsy() {
            (Basis::Refused, "installing fails once the user answers")
        } else {
            (Basis::Suspect, "a server cannot refer to it")
        };
        cx.report(&INVALID_VARIABLE, name, format!("`{name}` is not the name of a variable, so {consequence}"))
            .basis(basis)
            .help("use letters, digits and `_`, and do not start with a digit");
    }
}
