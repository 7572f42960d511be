//! The names of plugins and marketplaces.

use std::sync::LazyLock;

use regex::Regex;
use unicode_properties::{GeneralCategoryGroup, UnicodeGeneralCategory};

use crate::check::Context;
use crate::finding::{Basis, rule};
use crate::tree::{Node, Str};

rule! {
    /// A plugin's name becomes part of commands such as `/notes:recap`, and of the id
    /// `notes@marketplace`. Claude Code refuses spaces, `@`, `:`, slashes and invisible characters in
    /// it, and warns unless it is in kebab case, which the sync to claude.ai requires. The name of a
    /// marketplace or an entry has only letters, digits, `.`, `_` and `-`.
    INVALID_NAME = "claude/invalid-name", Refused, "A plugin or marketplace has a name that Claude Code does not take",
    bad: r#"{ "name": "Team Notes" }"#,
    good: r#"{ "name": "team-notes", "displayName": "Team Notes" }"#;

    /// Names that pass for Anthropic's own are reserved. Claude Code refuses such a marketplace. Such
    /// a plugin fails `claude plugin validate` but installs, and many published plugins have one, so
    /// that is a warning. A new name cuts off a plugin's users unless its marketplace lists the old
    /// one under `renames`.
    RESERVED_NAME = "claude/reserved-name", Suspect, "A name is reserved, or passes for one of Anthropic's",
    bad: r#"{ "name": "claude-notes" }"#,
    good: r#"{ "name": "team-notes" }"#;
}

const VENDOR_MARKETPLACES: [&str; 19] = [
    "agent-skills",
    "anthropic-agent-skills",
    "anthropic-marketplace",
    "anthropic-plugin-directory",
    "anthropic-plugins",
    "claude-code-marketplace",
    "claude-code-plugins",
    "claude-community",
    "claude-for-financial-services",
    "claude-for-legal",
    "claude-plugin-directory",
    "claude-plugins-community",
    "claude-plugins-official",
    "claude-tag-plugins",
    "financial-services-plugins",
    "first-party-plugins",
    "healthcare",
    "knowledge-work-plugins",
    "life-sciences",
];
const INTERNAL_MARKETPLACES: [&str; 5] = ["inline", "builtin", "synced", "skills-dir", "claude-plugin-test"];
const DESKTOP_MARKETPLACES: [&str; 3] = ["org", "org-provisioned", "unknown"];

/// Each of these is matched against [`words_of`] a name.
static CLAIMS_TO_BE_OFFICIAL: LazyLock<Regex> =
    LazyLock::new(|| pattern("official-?(claude|anthropic)|(claude|anthropic)-?official"));
static VENDOR_PLUGIN: LazyLock<Regex> = LazyLock::new(|| pattern("^(claude|anthropics?|cc-plugin)-"));
static VENDOR_MARKETPLACE: LazyLock<Regex> = LazyLock::new(|| pattern("^(claude|anthropic)-?(marketplace|plugins)"));

fn pattern(regex: &str) -> Regex {
    Regex::new(regex).expect("the pattern is valid")
}

/// The name in lower case, with one `-` for each run of other characters than letters and digits.
fn words_of(name: &str) -> String {
    let lower = name.to_lowercase();
    lower.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
}

/// Whether `name` can be one half of an id such as `notes@team`.
pub fn is_id(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphanumeric())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '_' | '-'))
}

pub fn check_id(name: Str<'_>, cx: &mut Context<'_>) {
    if !is_id(&name) {
        cx.report(&INVALID_NAME, name, format!("`{name}` is not a valid name"))
            .help("use letters, digits, `.`, `_` and `-`, and start with a letter or a digit");
    }
}

pub fn check_plugin_name(name: Str<'_>, cx: &mut Context<'_>) {
    let is_invisible = |c: char| c.general_category_group() == GeneralCategoryGroup::Other;
    let kebab_case = words_of(&name);
    let fault = match name.chars().find(|&c| c.is_whitespace() || is_invisible(c) || "@:/\\".contains(c)) {
        Some(' ') => Some("a space".to_owned()),
        Some(c) if c.is_ascii_punctuation() => Some(format!("`{c}`")),
        Some(c) => Some(format!("the character U+{:04X}", u32::from(c))),
        None => None,
    };
    let finding = match fault {
        Some(fault) => cx.report(&INVALID_NAME, name, format!("a plugin's name cannot contain {fault}")),
        None if kebab_case == name.text => return,
        None => {
            let message = format!("`{name}` is not in kebab case; it loads, but the sync to claude.ai refuses it");
            cx.report(&INVALID_NAME, name, message).basis(Basis::Suspect)
        }
    };
    if !kebab_case.is_empty() {
        finding.help(format!("write `{kebab_case}`; `displayName` holds the name that people see"));
    }
}

/// How a plugin's name stands to the vendor's.
pub enum Likeness {
    Reserved,
    HasVendorWord,
}

pub fn likeness_to_vendor(name: &str) -> Option<Likeness> {
    const VENDOR_WORDS: [&str; 3] = ["claude", "anthropic", "anthropics"];
    let words = words_of(name);
    let joined = words.replace('-', "");
    let is_vendor = VENDOR_WORDS.contains(&joined.as_str()) || matches!(joined.as_str(), "claudecode" | "claudemods");
    if is_vendor || VENDOR_PLUGIN.is_match(&words) || CLAIMS_TO_BE_OFFICIAL.is_match(&words) {
        return Some(Likeness::Reserved);
    }
    words.split('-').any(|word| VENDOR_WORDS.contains(&word)).then_some(Likeness::HasVendorWord)
}

pub fn report_likeness(name: Str<'_>, likeness: Likeness, cx: &mut Context<'_>) {
    let message = match likeness {
        Likeness::Reserved => {
            format!("`{name}` is reserved for Anthropic; it installs, but `claude plugin validate` fails")
        }
        Likeness::HasVendorWord => {
            format!("`{name}` reads as one of Anthropic's own; `claude plugin validate` warns of it")
        }
    };
    cx.report(&RESERVED_NAME, name, message)
        .help("name it for what it does; if it has users, list the old name under the marketplace's `renames`");
}

/// Whether the marketplace has one of the names that Anthropic publishes under.
pub fn has_vendor_name(marketplace: &Node) -> bool {
    marketplace["name"].as_str().is_some_and(|name| {
        let name = name.strip_suffix('.').unwrap_or(&name).replace('.', "-").to_lowercase();
        VENDOR_MARKETPLACES.contains(&name.as_str())
    })
}

pub fn check_marketplace_name(marketplace: &Node, cx: &mut Context<'_>) {
    let Some(name) = marketplace["name"].as_str().filter(|name| is_id(name)) else { return };
    if name.contains("..") {
        cx.report(&INVALID_NAME, name, "a marketplace's name cannot contain `..`; Claude Code refuses the marketplace");
        return;
    }
    let lower = name.to_lowercase();
    let words = words_of(&name);
    let (basis, fault) = if has_vendor_name(marketplace) {
        // Where a repository is published cannot be seen offline, so its owner has to do.
        let mut owner = ["name", "email"].into_iter().filter_map(|key| marketplace["owner"][key].as_str());
        if owner.any(|text| text.to_lowercase().contains("anthropic")) {
            return;
        }
        (Basis::Refused, "is reserved; Claude Code adds it only from Anthropic's organisation on GitHub")
    } else if INTERNAL_MARKETPLACES.contains(&lower.as_str()) || lower.starts_with("claudeai-") {
        (Basis::Refused, "is reserved for internal use; Claude Code refuses the marketplace")
    } else if CLAIMS_TO_BE_OFFICIAL.is_match(&words) || VENDOR_MARKETPLACE.is_match(&words) {
        (Basis::Refused, "passes for one of Anthropic's own; Claude Code refuses the marketplace")
    } else if DESKTOP_MARKETPLACES.contains(&lower.as_str()) {
        (Basis::Suspect, "is reserved in Claude Desktop; `claude plugin validate` warns of it")
    } else {
        return;
    };
    cx.report(&RESERVED_NAME, name, format!("the name `{name}` {fault}"))
        .basis(basis)
        .help("start it with your own name, as in `acme-plugins`");
}
