//! The formatter's options and the linter's rules, from config files of which each overrides the one before.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::LazyLock;

use super::config_file::ConfigFile;
use super::protocol::{FormatOptions, LintOptions};
use crate::tree::Value;

/// Each lint rule with its tags. The last two are in Deno itself, not in its linter's crate.
static RULES: LazyLock<Vec<(&str, Vec<&str>)>> = LazyLock::new(|| {
    let rules = deno_lint::rules::get_all_rules();
    let built_in = rules.iter().map(|rule| (rule.code(), rule.tags().iter().map(|tag| tag.display()).collect()));
    built_in.chain([("no-sloppy-imports", vec!["recommended"]), ("no-slow-types", vec!["jsr"])]).collect()
});

pub fn format(layers: &[&ConfigFile]) -> FormatOptions {
    let is_style = |key: &str| !matches!(key, "options" | "include" | "exclude" | "files");
    let mut options = BTreeMap::new();
    for section in layers.iter().map(|layer| &layer.root["fmt"]) {
        // The older, nested form counts only where the flat one sets nothing.
        let is_flat = section.entries().any(|entry| is_style(&entry.name()) && !entry.value.is_null());
        for entry in (if is_flat { section } else { &section["options"] }).entries() {
            let value = match &entry.value.value {
                Value::Bool(value) => value.to_string(),
                Value::Int(value) => value.get().to_string(),
                Value::String(value) => value.to_string(),
                _ => continue,
            };
            options.insert(entry.name().text, value);
        }
    }
    let mut translated = Vec::new();
    for (key, value) in &options {
        let choose = |yes, no| if value == "true" { yes } else { no };
        let (keys, value): (&[&str], &str) = match *key {
            "singleQuote" => (&["quoteStyle"], choose("preferSingle", "preferDouble")),
            "semiColons" => (&["semiColons"], choose("prefer", "asi")),
            "typeLiteralSeparatorKind" => (&["typeLiteral.separatorKind"], value),
            "newLineKind" if value == "system" => (&["newLineKind"], if cfg!(windows) { "crlf" } else { "lf" }),
            "operatorPosition" => (
                &[
                    "binaryExpression.operatorPosition",
                    "conditionalExpression.operatorPosition",
                    "conditionalType.operatorPosition",
                ],
                value,
            ),
            "spaceSurroundingProperties" => (
                &[
                    "spaceSurroundingProperties",
                    "importDeclaration.spaceSurroundingNamedImports",
                    "exportDeclaration.spaceSurroundingNamedExports",
                ],
                value,
            ),
            _ => (std::slice::from_ref(key), value),
        };
        translated.extend(keys.iter().map(|key| ((*key).to_owned(), value.to_owned())));
    }
    translated
}

pub fn lint(layers: &[&ConfigFile]) -> LintOptions {
    let sections = || layers.iter().map(|layer| &layer.root["lint"]);
    let tags = match (sections().map(|lint| &lint["rules"]["tags"]).rfind(|tags| tags.is_list()), layers.last()) {
        (Some(tags), _) => tags.strings().map(|tag| tag.text).collect(),
        (None, Some(own)) if own.is_package() => vec!["recommended", "workspace", "jsr"],
        (None, Some(_)) => vec!["recommended", "workspace"],
        (None, None) => vec!["recommended"],
    };
    let tagged = RULES.iter().filter(|(_, own)| own.iter().any(|tag| tags.contains(tag)));
    let mut rules: BTreeSet<&str> = tagged.map(|(code, _)| *code).collect();
    for section in sections().map(|lint| &lint["rules"]) {
        let included = section["include"].strings().map(|code| code.text);
        rules.extend(included.filter(|code| RULES.iter().any(|(known, _)| known == code)));
        for code in section["exclude"].strings() {
            rules.remove(code.text);
        }
    }
    LintOptions {
        rules: rules.into_iter().map(str::to_owned).collect(),
        has_plugins: sections().any(|lint| !lint["plugins"].is_falsy()),
    }
}
