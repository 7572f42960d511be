//! `deno fmt --check`, and the edits that would make it pass.

use std::ops::Range;
use std::path::Path;

use deno_ast::ParsedSource;
use dprint_core::configuration::{ConfigKeyMap, ConfigKeyValue, GlobalConfiguration};
use dprint_plugin_typescript::configuration::{Configuration, resolve_config};
use dprint_plugin_typescript::{FormatTextOptions, format_parsed_source, format_text};
use similar::{Algorithm, DiffTag};

use crate::typescript::protocol::{FormatOptions, Unformatted};

/// The formatter does not always leave its own output alone, but real files settle in two or three.
const MOST_PASSES: usize = 5;
/// A diff can take quadratic time, so more lines than this are replaced as one.
const MOST_LINES_TO_DIFF: usize = 10_000;

/// `Err` if the formatter refuses the text.
pub fn check(parsed: &ParsedSource, name: &str, options: &FormatOptions) -> anyhow::Result<Option<Unformatted>> {
    let (text, style) = (&**parsed.text(), style(options));
    let Some(formatted) = format_parsed_source(parsed, &style, None)? else { return Ok(None) };
    let settled = settle(formatted.clone(), name, &style);
    let edits = settled.as_ref().map(|settled| edits(text, settled)).unwrap_or_default();
    let formatted = settled.unwrap_or(formatted);
    let at = text.bytes().zip(formatted.bytes()).take_while(|(is, should)| is == should).count();
    let at = formatted.floor_char_boundary(at);
    let line_start = formatted[..at].rfind('\n').map_or(0, |before| before + 1);
    let line = formatted[line_start..].split_inclusive('\n').next().unwrap_or_default().to_owned();
    Ok(Some(Unformatted { at, line, edits }))
}

fn style(options: &FormatOptions) -> Configuration {
    let typed = |value: &String| match (value.parse(), value.parse::<u32>()) {
        (Ok(flag), _) => ConfigKeyValue::Bool(flag),
        (_, Ok(number)) => ConfigKeyValue::Number(number.try_into().unwrap_or(i32::MAX)),
        _ => ConfigKeyValue::String(value.clone()),
    };
    let mut keys: ConfigKeyMap = options.iter().map(|(key, value)| (key.clone(), typed(value))).collect();
    keys.insert("deno".to_owned(), ConfigKeyValue::Bool(true));
    resolve_config(keys, &GlobalConfiguration::default()).config
}

fn settle(mut text: String, name: &str, config: &Configuration) -> Option<String> {
    let path = Path::new(name);
    for _ in 0..MOST_PASSES {
        let options = FormatTextOptions { path, extension: None, text: text.clone(), config, external_formatter: None };
        match format_text(options).ok()? {
            Some(changed) => text = changed,
            None => return Some(text),
        }
    }
    None
}

/// Whole lines to replace, in order and apart from each other.
fn edits(old: &str, new: &str) -> Vec<(Range<usize>, String)> {
    let (old, new): (Vec<_>, Vec<_>) = (old.split_inclusive('\n').collect(), new.split_inclusive('\n').collect());
    let head = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let tail = old[head..].iter().rev().zip(new[head..].iter().rev()).take_while(|(a, b)| a == b).count();
    let (from, to) = (head..old.len() - tail, head..new.len() - tail);

    let mut changes = vec![(from.clone(), to.clone())];
    if from.len() + to.len() <= MOST_LINES_TO_DIFF {
        changes.clear();
        let (mut old_at, mut new_at) = (head, head);
        for step in similar::capture_diff(Algorithm::Myers, &old, from, &new, to) {
            let (from, to) = (old_at..old_at + step.old_range().len(), new_at..new_at + step.new_range().len());
            (old_at, new_at) = (from.end, to.end);
            match changes.last_mut() {
                _ if step.tag() == DiffTag::Equal => {}
                Some(last) if last.0.end == from.start => (last.0.end, last.1.end) = (from.end, to.end),
                _ => changes.push((from, to)),
            }
        }
    }
    let ends = old.iter().scan(0, |end, line| {
        *end += line.len();
        Some(*end)
    });
    let starts: Vec<_> = std::iter::once(0).chain(ends).collect();
    changes.into_iter().map(|(from, to)| (starts[from.start]..starts[from.end], new[to].concat())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settles_a_text_that_one_pass_leaves_unformatted() {
        let text = indoc::indoc! {r#"
            export const model = { type: "@acme/cloud/storage/bucketlistings",
              version: "2026.04.07.1", upgrades: [ {
                }, ], globalArguments: GlobalArguments, inputsSchema: InputsSchema, resources: { state: { description: "The buckets of one account, as the last listing saw them.", schema: BucketState,
                  arguments: z.object({ identifier: z.string().describe("The name of the account to list from"), }), execute: async (args: { identifier: string }, context: Run) => {
                    if (args["sortKey"] !== undefined) { params["sortKey"] = String(args["sortKey"]);
                    }
                  },
                }, }, };
        "#};
        let config = &style(&Vec::new());
        let path = Path::new("a.ts");
        let pass = |text: &str| {
            let text = text.to_owned();
            format_text(FormatTextOptions { path, extension: None, text, config, external_formatter: None }).unwrap()
        };
        assert!(pass(&pass(text).unwrap()).is_some(), "one pass is now enough for this text");
        assert_eq!(pass(&settle(text.to_owned(), "a.ts", config).unwrap()), None);
    }

    proptest::proptest! {
        #[test]
        fn edits_give_the_new_text_and_do_not_touch(old in "[abé\n]{0,40}", new in "[abé\n]{0,40}") {
            let edits = edits(&old, &new);
            assert!(edits.windows(2).all(|pair| pair[0].0.end < pair[1].0.start));
            let mut text = old;
            edits.into_iter().rev().for_each(|(range, with)| text.replace_range(range, &with));
            assert_eq!(text, new);
        }
    }
}
