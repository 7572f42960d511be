//! `interface`: how a plugin is shown. Codex drops what it cannot use, with at most a line in its log.

use super::components;
use crate::check::Context;
use crate::check::paths::Want;
use crate::finding::{Basis, rule};
use crate::parts::plugin;
use crate::tree::Node;

rule! {
    /// Codex shows the first three prompts, and drops one of more than 512 characters. Releases of mid
    /// 2026 dropped one of more than 128; that is a note.
    DROPPED_PROMPT = "codex/dropped-prompt", Suspect, "A default prompt is one too many, or too long",
    bad: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"interface": {"defaultPrompt": ["Find a note", "Add a note", "Tag a note", "Share a note"]}}"#,
    good: r#"
        -- .codex-plugin/plugin.json (excerpt) --
        {"interface": {"defaultPrompt": ["Find a note", "Add a note", "Tag a note"]}}"#;
}

const MOST_PROMPTS: usize = 3;
const LONGEST_PROMPT: usize = 512;
const FORMER_LONGEST_PROMPT: usize = 128;

pub fn check(interface: &Node, cx: &mut Context<'_>) {
    let single_images = ["composerIcon", "logo", "logoDark"].into_iter().filter_map(|key| interface[key].as_str());
    for image in single_images.chain(interface["screenshots"].strings()).filter(|image| !image.is_empty()) {
        components::PATHS.resolve(&cx.folder.clone(), image, Want::File, cx);
    }
    check_prompts(&interface["defaultPrompt"], cx);
}

fn check_prompts(prompts: &Node, cx: &mut Context<'_>) {
    let mut shown = 0;
    for prompt in plugin::paths_in(prompts).filter(|prompt| !prompt.trim().is_empty()) {
        if shown == MOST_PROMPTS {
            cx.report(&DROPPED_PROMPT, prompt, format!("Codex shows only {MOST_PROMPTS} prompts, and drops the rest"))
                .label("the first one that is dropped")
                .help("keep the three best");
            return;
        }
        // Codex counts each run of whitespace as one space.
        let length = prompt.split_whitespace().collect::<Vec<_>>().join(" ").chars().count();
        if length > LONGEST_PROMPT {
            let message = format!("this prompt has {length} characters; Codex drops one of more than {LONGEST_PROMPT}");
            cx.report(&DROPPED_PROMPT, prompt, message).help("shorten it");
            continue;
        }
        if length > FORMER_LONGEST_PROMPT {
            let limit = FORMER_LONGEST_PROMPT;
            let message =
                format!("this prompt has {length} characters; older versions of Codex drop one of more than {limit}");
            cx.report(&DROPPED_PROMPT, prompt, message).basis(Basis::Advice).help("shorten it");
        }
        shown += 1;
    }
}
