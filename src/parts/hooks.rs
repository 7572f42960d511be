//! Hooks: what a tool runs when an event happens.

use super::launch::Launcher;
use super::matcher;
pub use super::matcher::RegexDialect;
use crate::check::{Context, declare};
use crate::finding::rule;
use crate::tree::{Entry, Node, Str};

rule! {
    /// A `matcher` is a regular expression, not a glob. One that does not compile matches nothing,
    /// so its hooks never run. An empty matcher and `*` both select everything.
    INVALID_MATCHER = "hook/invalid-matcher", Suspect, "A hook's matcher is not a regular expression",
    bad: r#"
        -- hooks/hooks.json --
        { "hooks": { "PostToolUse": [{ "matcher": "(Write|Edit", "hooks": [] }] } }"#,
    good: r#"
        -- hooks/hooks.json --
        { "hooks": { "PostToolUse": [{ "matcher": "Write|Edit", "hooks": [] }] } }"#;
}

/// How one tool reads hooks.
#[derive(Clone, Copy)]
pub struct HookReader {
    pub launcher: Launcher,
    /// The keys of a handler that hold a command line.
    pub command_keys: &'static [&'static str],
    /// `None` if matchers are not regular expressions.
    pub regex_dialect: Option<RegexDialect>,
}

/// One handler, with what starts it.
#[derive(Clone, Copy)]
pub struct Hook<'a> {
    pub event: Str<'a>,
    pub matcher: &'a Node,
    pub handler: &'a Node,
}

/// The handlers in `events`, which maps each event to a list of handlers or of groups of them.
pub fn each(events: &Node) -> impl Iterator<Item = Hook<'_>> {
    events.entries().flat_map(of_event)
}

fn of_event(event: &Entry) -> impl Iterator<Item = Hook<'_>> {
    event.value.items().iter().flat_map(move |item| {
        let handlers = if item.has("hooks") { item["hooks"].items() } else { std::slice::from_ref(item) };
        handlers.iter().map(move |handler| Hook { event: event.name(), matcher: &item["matcher"], handler })
    })
}

impl HookReader {
    pub const PLAIN: Self =
        Self { launcher: Launcher::FACTS_ONLY, command_keys: &["command"], regex_dialect: Some(RegexDialect::Unknown) };

    /// Declares what the hooks in `events` run, reach and read, and checks their matchers and scripts.
    pub fn check(&self, events: &Node, cx: &mut Context<'_>) {
        events.entries().for_each(|event| self.check_event(event, cx));
    }

    /// The same for one event.
    pub fn check_event(&self, event: &Entry, cx: &mut Context<'_>) {
        for matcher in event.value.items().iter().filter_map(|group| group["matcher"].as_str()) {
            self.check_matcher(matcher, cx);
        }
        for hook in of_event(event) {
            self.check_handler(hook, cx);
        }
    }

    pub fn is_regex(&self, matcher: &str) -> bool {
        self.regex_dialect.is_some_and(|dialect| matcher::fault(matcher, dialect).is_none())
    }

    fn check_matcher(&self, matcher: Str<'_>, cx: &mut Context<'_>) {
        if let Some(dialect) = self.regex_dialect
            && let Some(fault) = matcher::fault(&matcher, dialect)
        {
            cx.report(&INVALID_MATCHER, matcher, format!("`{matcher}` is not a regular expression")).help(fault);
        }
    }

    fn check_handler(&self, Hook { event, matcher, handler }: Hook<'_>, cx: &mut Context<'_>) {
        let when = match matcher.as_text().filter(|matcher| matcher.text != "*") {
            Some(matcher) => format!("{event} hook for {matcher}"),
            None => format!("{event} hook"),
        };
        for value in self.command_keys.iter().map(|key| &handler[*key]) {
            let Some(command) = value.as_str() else { continue };
            self.launcher.program(command, &handler["args"], &when, cx);
            self.launcher.check_root_variables(value, cx);
        }
        self.launcher.check_root_variables(&handler["args"], cx);
        if let Some(url) = handler["url"].as_str().filter(|_| handler["type"].is("http")) {
            declare::endpoint(url, cx);
            declare::variables(&handler["headers"], cx);
            handler["allowedEnvVars"].strings().for_each(|name| declare::reads(name, cx));
        }
    }
}
