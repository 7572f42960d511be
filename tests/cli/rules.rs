//! Every rule's examples do what they say, and `docs/rules/` says what the rules do.

use std::collections::BTreeMap;
use std::fs;

use rayon::prelude::*;
use serde_json::Value;

use crate::support::{Sandbox, names_in, project, text, utf16};

/// The header in an example above which is the base of a change.
const THE_CHANGE: &str = "the change";

pub fn rules() -> Vec<Value> {
    serde_json::from_str(&Sandbox::new().run(&["rules", "--format", "json"]).stdout).unwrap()
}

/// Notes are shown, and an example of a change is reviewed.
fn arguments(rule: &Value) -> &'static [&'static str] {
    if group(rule) == "change" { &["--since", "HEAD"] } else { &["--verbose"] }
}

pub fn group(rule: &Value) -> &str {
    text(&rule["id"]).split('/').next().unwrap()
}

/// Each part of an example as its header and its content. The first has an empty header.
fn sections(example: &str) -> Vec<(&str, String)> {
    let mut sections = vec![("", String::new())];
    for line in example.lines() {
        match line.strip_prefix("-- ").and_then(|rest| rest.strip_suffix(" --")) {
            Some(header) => sections.push((header, String::new())),
            None => sections.last_mut().unwrap().1.push_str(&format!("{line}\n")),
        }
    }
    sections
}

/// The minimal fixture of the rule's kind, or else of the kind that has the example's first file.
fn base(rule: &Value) -> Sandbox {
    let mut headers = sections(text(&rule["bad"])).into_iter().skip(1).map(|(header, _)| header);
    let first = headers.find(|header| *header != THE_CHANGE).map(|header| header.split(' ').next().unwrap().to_owned());
    let kinds = names_in("fixtures");
    let has_first = |kind: &&String| {
        first.as_ref().is_some_and(|file| project(&format!("fixtures/{kind}/minimal/{file}")).exists())
    };
    let kind = match group(rule) {
        "marketplace" => "claude-marketplace",
        "claude" if first.as_deref() == Some(".claude-plugin/marketplace.json") => "claude-marketplace",
        "claude" | "hook" | "plugin" | "run" => "claude-plugin",
        group => {
            let kind = kinds.iter().find(|kind| *kind == group).or_else(|| kinds.iter().rfind(has_first));
            kind.map_or("apm", String::as_str)
        }
    };
    Sandbox::fixture(&format!("{kind}/minimal"))
}

/// `which` is `bad` or `good`.
#[cfg(unix)]
pub fn example_of(rule: &Value, which: &str) -> Sandbox {
    lay_out(base(rule), text(&rule[which])).unwrap()
}

/// `whole`, with the top-level keys of `excerpt` added or replaced.
fn merge(whole: &str, excerpt: &str) -> String {
    if let Ok(Value::Object(mut merged)) = serde_json::from_str(whole) {
        merged.extend(serde_json::from_str::<serde_json::Map<_, _>>(excerpt).unwrap());
        return format!("{:#}\n", Value::Object(merged));
    }
    let key =
        |line: &str| line.split_once(':').filter(|_| !line.starts_with([' ', '-'])).map(|(key, _)| key.to_owned());
    let replaced: Vec<_> = excerpt.lines().filter_map(key).collect();
    let mut keep = true;
    let kept = whole.lines().filter(|line| {
        keep = key(line).map_or(keep, |key| !replaced.contains(&key));
        keep
    });
    kept.map(|line| format!("{line}\n")).collect::<String>() + excerpt
}

/// The arguments that leave out what hosts say of the skills in a package of another kind.
fn own_findings(kind: &str) -> &'static [&'static str] {
    if kind == "skill" { &[] } else { &["--skip-kind", "skill"] }
}

/// Checks examples, in the notation of the rules, on top of the kind's minimal fixture. Each comes
/// with all that it must give, notes too, as `severity rule` joined by commas.
pub fn assert_examples<S: AsRef<str> + Sync>(kind: &str, cases: &[(S, &str)]) {
    let check = |(example, expected): &(S, &str)| {
        let example = example.as_ref();
        let report = lay_out(Sandbox::fixture(&format!("{kind}/minimal")), example)?.json(own_findings(kind));
        let findings = report["findings"].as_array().unwrap();
        let found: Vec<_> = findings.iter().map(|f| format!("{} {}", text(&f["severity"]), text(&f["rule"]))).collect();
        (found.join(", ") != *expected).then(|| format!("{example}\n  expected: {expected}\n  found: {findings:?}\n"))
    };
    let wrong: Vec<_> = cases.par_iter().filter_map(check).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// The message and help of the only finding of an example, with ` | ` between them.
pub fn wording(kind: &str, example: &str) -> String {
    let report = lay_out(Sandbox::fixture(&format!("{kind}/minimal")), example).unwrap().json(own_findings(kind));
    let [finding] = report["findings"].as_array().unwrap().as_slice() else { panic!("{}", report["findings"]) };
    format!("{} | {}", text(&finding["message"]), finding["help"].as_str().unwrap_or_default())
}

/// `None` where this system cannot make the example's links.
pub fn lay_out(sandbox: Sandbox, example: &str) -> Option<Sandbox> {
    for (mut header, content) in sections(example) {
        if header == THE_CHANGE {
            sandbox.git().init().commit_all();
            header = "";
        }
        let (path, how) = header.split_once(' ').unwrap_or((header, ""));
        match (path, how.trim_matches(['(', ')']).split(' ').collect::<Vec<_>>().as_slice()) {
            ("", _) if content.is_empty() => continue,
            ("", _) => {
                let report = sandbox.json(&[]);
                let manifests = report["manifests"].as_array().unwrap();
                let outermost = manifests.iter().find(|manifest| manifest["kind"] != "skill").unwrap_or(&manifests[0]);
                let manifest = text(&outermost["path"]);
                sandbox.write(manifest, merge(&sandbox.read(manifest), &content))
            }
            (_, [""]) => sandbox.write(path, content),
            (_, ["excerpt"]) => sandbox.write(path, merge(&sandbox.read(path), &content)),
            (_, ["a", "PNG", "image"]) => sandbox.write(path, b"\x89PNG\r\n\x1a\n"),
            (_, ["UTF-16"]) => sandbox.write(path, utf16(&content)),
            (_, ["repeated", count, "times"]) => sandbox.write(path, content.repeat(count.parse().unwrap())),
            (_, ["joined", count, "times"]) => {
                sandbox.write(path, content.trim_end().repeat(count.parse().unwrap()) + "\n")
            }
            (_, ["appended", count, "times"]) => {
                sandbox.write(path, sandbox.read(path) + &content.repeat(count.parse().unwrap()))
            }
            (_, ["for", "n", "up", "to", last]) => (1..=last.parse().unwrap()).fold(&sandbox, |sandbox, n: u32| {
                let fill = |text: &str| text.replace("{n}", &n.to_string()).replace("{n+1}", &(n + 1).to_string());
                sandbox.write(&fill(path), fill(&content))
            }),
            #[cfg(unix)]
            (_, ["->", target]) => sandbox.link(path, target),
            #[cfg(not(unix))]
            (_, ["->", _]) => return None,
            _ => panic!("unknown header `{header}`"),
        };
    }
    Some(sandbox)
}

#[test]
fn bad_examples_fire_their_rule_and_good_ones_do_not() {
    let check = |rule: &Value, which: &str| {
        let report = lay_out(base(rule), text(&rule[which]))?.json(arguments(rule));
        let findings = report["findings"].as_array().unwrap();
        let fired = findings.iter().any(|finding| finding["rule"] == rule["id"]);
        let holds = if which == "bad" {
            fired
        } else {
            !fired && report["summary"]["errors"] == 0 && report["manifests"][0].is_object()
        };
        (!holds).then(|| format!("{which} example of {}: {}", rule["id"], report["findings"]))
    };
    let wrong: Vec<_> =
        rules().par_iter().flat_map(|rule| [check(rule, "bad"), check(rule, "good")]).flatten().collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn ids_are_unique_and_well_formed() {
    let (rules, form) = (rules(), regex::Regex::new("^[a-z]+/[a-z0-9]+(-[a-z0-9]+)*$").unwrap());
    assert!(rules.windows(2).all(|pair| pair[0]["id"] != pair[1]["id"]));
    for rule in &rules {
        assert!(form.is_match(text(&rule["id"])), "{}", rule["id"]);
        // SARIF's fullDescription.
        assert!(text(&rule["why"]).split("\n\n").next().unwrap().len() <= 1024, "{}", rule["id"]);
    }
}

/// What `explain` prints, with the report on the bad example below that example.
#[cfg(unix)]
fn section_of(rule: &Value, sandbox: &Sandbox) -> String {
    let id = text(&rule["id"]);
    let explanation = sandbox.run(&["explain", id]).stdout;
    let (bad, good) = explanation.rsplit_once("\nGood:\n").unwrap();
    let report = lay_out(base(rule), text(&rule["bad"])).unwrap().run(arguments(rule)).stdout;
    let is_of_rule = |finding: &&str| finding.lines().next().is_some_and(|title| title.contains(&format!("[{id}]")));
    let finding = report.split("\n\n").find(is_of_rule).unwrap_or_else(|| panic!("{id} is not in:\n{report}"));
    let fence = if finding.contains("```") { "````" } else { "```" };
    let provenance = crate::real_tools::provenance(rule);
    format!("\n{bad}\nIt is reported as:\n\n{fence}text\n{finding}\n{fence}\n\nGood:\n{good}\n{provenance}\n")
}

/// The pages are also the snapshot of every rule's line, wording and help.
#[cfg(unix)]
#[test]
fn the_rule_pages_are_current() {
    let (sandbox, rules) = (Sandbox::new(), rules());
    let mut groups: BTreeMap<&str, Vec<&Value>> = BTreeMap::new();
    rules.iter().for_each(|rule| groups.entry(group(rule)).or_default().push(rule));

    let mut stale = Vec::new();
    for (group, rules) in &groups {
        let mut page = format!(
            "# `{group}` rules\n\n<!-- Generated from the rule declarations: UPDATE_DOCS=1 cargo test -->\n\n\
             An example shows only the keys or files that matter; the rest of the package is valid.\n\n\
             | rule | usually | what is wrong |\n|---|---|---|\n"
        );
        for rule in rules {
            let id = text(&rule["id"]);
            page += &format!(
                "| [`{id}`](#{}) | {} | {} |\n",
                id.replace('/', ""),
                text(&rule["severity"]),
                text(&rule["summary"]).replace('|', "\\|")
            );
        }
        page.extend(rules.par_iter().map(|rule| section_of(rule, &sandbox)).collect::<Vec<_>>());
        let path = project(&format!("docs/rules/{group}.md"));
        if std::env::var_os("UPDATE_DOCS").is_some() {
            fs::write(path, page).unwrap();
        } else if fs::read_to_string(path).ok() != Some(page) {
            stale.push(format!("{group}.md"));
        }
    }
    stale.extend(names_in("docs/rules").into_iter().filter(|name| !groups.contains_key(name.trim_end_matches(".md"))));
    assert!(stale.is_empty(), "stale in docs/rules: {stale:?}; run `UPDATE_DOCS=1 cargo test`");
}
