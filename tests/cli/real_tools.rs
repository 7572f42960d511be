//! What each rule's verdict rests on. This gives the rule pages their line about it, and
//! `.ci/checks/real-tools` its examples, so that no page can claim a test that is not run.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

use rayon::prelude::*;
use regex::Regex;
use serde_json::{Value, json};

use crate::rules::{example_of, group, rules};
use crate::support::{Sandbox, files_below, project, text};
use crate::tools::{self, Tool};

#[derive(Clone, Copy)]
enum Evidence {
    Tested(&'static [&'static Tool]),
    /// The tool is a package, but cannot show this verdict offline. With the reason.
    NeedsNetwork(&'static str),
    Source(&'static Tool),
    Specification(&'static Tool),
    /// The rule says nothing about a tool.
    Own,
}

const SKILL_HOSTS: &[&Tool] =
    &[&tools::CLAUDE, &tools::CODEX, &tools::COPILOT, &tools::GEMINI, &tools::OPENCODE, &tools::SKILLS];

fn evidence_of_kind(kind: &str) -> Evidence {
    match kind {
        "apm" => Evidence::Tested(&[&tools::APM]),
        "claude-plugin" | "claude-marketplace" => Evidence::Tested(&[&tools::CLAUDE]),
        "codex-plugin" | "codex-marketplace" | "agent-plugin" => Evidence::Tested(&[&tools::CODEX]),
        "gemini-extension" => Evidence::Tested(&[&tools::GEMINI]),
        "mcp-bundle" => Evidence::Tested(&[&tools::MCPB]),
        "skill" => Evidence::Tested(SKILL_HOSTS),
        "homeboy" => Evidence::Source(&tools::HOMEBOY),
        "mcp-server" => Evidence::Source(&tools::MCP_REGISTRY),
        "seraph" => Evidence::Source(&tools::SERAPH),
        "swamp" => Evidence::Source(&tools::SWAMP),
        "cursor-plugin" | "cursor-marketplace" => Evidence::Specification(&tools::CURSOR),
        "uaaps" => Evidence::Specification(&tools::UAAPS),
        _ => panic!("say what the verdicts of the kind `{kind}` rest on"),
    }
}

/// What these and `skill/misplaced` find depends on where the skill is, so only the hosts that read the
/// example's folder are asked.
const IN_COPILOTS_FOLDER: [&str; 4] =
    ["skill/duplicate-name", "skill/hides-other-skills", "skill/large-file", "skill/wrong-file-name"];

/// Rules that are not tested although their kind is, and what completes "it is not tested, because".
const NEED_NETWORK: &[(&str, &str)] =
    &[("apm/branch-as-marketplace-ref", "`apm pack` first asks the package's repository for its refs")];

/// Warnings whose bad example the tool refuses, and what completes "it is only a warning, because".
const REFUSED_WARNINGS: &[(&str, &str)] = &[
    ("apm/deprecated-target", "`apm install` accepts it"),
    ("apm/edited-deployed-file", ONLY_THE_AUDIT),
    ("apm/missing-deployed-file", ONLY_THE_AUDIT),
    ("apm/stale-lockfile", ONLY_THE_AUDIT),
    ("claude/reserved-name", "only `claude plugin validate` fails, and the plugin still installs"),
    ("skill/duplicate-name", "one of the two skills loads"),
];
const ONLY_THE_AUDIT: &str = "only `apm audit --ci` fails, and the next install repairs it";

fn reason_in(list: &[(&str, &'static str)], rule: &Value) -> Option<&'static str> {
    list.iter().find(|(id, _)| rule["id"] == *id).map(|(_, reason)| *reason)
}

/// Those about manifest-lint itself, its limits or hazards make no claim about a tool.
fn is_own(rule: &Value) -> bool {
    matches!(text(&rule["basis"]), "unchecked" | "security") || matches!(group(rule), "change" | "ignore" | "safety")
}

fn claims_refusal(rule: &Value) -> bool {
    rule["basis"] == "refused"
}

/// For each rule that is about a tool, the kind of package in which its bad example is reported.
static KINDS: LazyLock<BTreeMap<String, String>> = LazyLock::new(|| {
    let kind_of = |rule: &Value| {
        let report = example_of(rule, "bad").json(&[]);
        let finding = items(&report["findings"]).find(|finding| finding["rule"] == rule["id"])?;
        let manifest = items(&report["manifests"]).find(|manifest| manifest["path"] == finding["manifest"])?;
        Some((text(&rule["id"]).to_owned(), text(&manifest["kind"]).to_owned()))
    };
    // Not on the shared pool, whose threads may all be waiting for this value.
    let pool = rayon::ThreadPoolBuilder::new().build().unwrap();
    std::thread::scope(|scope| {
        let all = || rules().par_iter().filter(|rule| !is_own(rule)).filter_map(kind_of).collect();
        scope.spawn(move || pool.install(all)).join().unwrap()
    })
});

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn evidence(rule: &Value) -> Evidence {
    match (KINDS.get(text(&rule["id"])), reason_in(NEED_NETWORK, rule)) {
        (None, _) => Evidence::Own,
        (_, Some(reason)) => Evidence::NeedsNetwork(reason),
        _ if rule["id"] == "skill/misplaced" => Evidence::Tested(&[&tools::CLAUDE, &tools::COPILOT, &tools::OPENCODE]),
        _ if IN_COPILOTS_FOLDER.contains(&text(&rule["id"])) => Evidence::Tested(&[&tools::COPILOT]),
        _ if group(rule) == "deno" => Evidence::Tested(&[&tools::DENO]),
        (Some(kind), None) => evidence_of_kind(kind),
    }
}

fn listed(tools: &[&Tool]) -> String {
    tools.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

/// The paragraph of a rule's page that says what its verdict rests on.
pub fn provenance(rule: &Value) -> String {
    const TESTED: &str = "Both examples are [tested](../real-tools.md) against";
    match evidence(rule) {
        Evidence::Tested([tool]) => match reason_in(REFUSED_WARNINGS, rule) {
            Some(reason) => {
                format!("{TESTED} {tool}, which refuses the bad one. It is only a warning, because {reason}.")
            }
            None if claims_refusal(rule) => format!("{TESTED} {tool}, which refuses the bad one."),
            None => format!("{TESTED} {tool}, which refuses neither."),
        },
        Evidence::Tested(hosts) => {
            format!("{TESTED} {}. Exactly the hosts that the finding names refuse the bad one.", listed(hosts))
        }
        Evidence::NeedsNetwork(reason) => {
            format!("This is read from the tool's source. It is not tested, because {reason}.")
        }
        Evidence::Source(tool) => format!("This is read from the source of {tool}, and is not tested against it."),
        Evidence::Specification(tool) => format!("This is read from {tool}, and is not tested against a tool."),
        Evidence::Own => "This is manifest-lint's own check.".to_owned(),
    }
}

/// The ids of the tools that refuse the example, by our findings.
fn refusing(rule: &Value, which: &str, report: &Value, tools: &[&'static Tool]) -> BTreeSet<String> {
    let findings = || items(&report["findings"]);
    let [tool] = tools else {
        let hosts: BTreeSet<String> =
            findings().flat_map(|finding| items(&finding["refused_by"])).map(|host| text(host).to_owned()).collect();
        assert!(
            which == "good" || !claims_refusal(rule) || !hosts.is_empty(),
            "{} names no host that refuses",
            rule["id"]
        );
        return hosts;
    };
    let is_claimed = which == "bad" && (claims_refusal(rule) || reason_in(REFUSED_WARNINGS, rule).is_some());
    if which == "bad" && !is_claimed {
        let errors: Vec<_> = findings().filter(|finding| finding["basis"] == "refused").collect();
        assert!(errors.is_empty(), "{} claims no refusal, so its bad example must have none: {errors:?}", rule["id"]);
    }
    is_claimed.then(|| tool.id.to_owned()).into_iter().collect()
}

/// Copies one example into `folder`, and describes it.
fn export(rule: &Value, which: &str, tools: &[&'static Tool], folder: &Path) -> Value {
    let (id, sandbox): (&str, Sandbox) = (text(&rule["id"]), example_of(rule, which));
    let (kind, report) = (&KINDS[id], sandbox.json(&[]));
    let place = folder.join(format!("{}-{which}", id.replace('/', "-")));
    assert!(Command::new("cp").arg("-a").arg(sandbox.path("")).arg(&place).status().unwrap().success());
    let manifests = items(&report["manifests"]).filter(|manifest| manifest["kind"] == **kind);
    json!({
        "rule": id,
        "which": which,
        "kind": kind,
        "folder": place,
        "manifests": manifests.map(|manifest| &manifest["path"]).collect::<Vec<_>>(),
        "tools": tools.iter().map(|tool| tool.id).collect::<Vec<_>>(),
        "refused_by": refusing(rule, which, &report, tools),
    })
}

#[test]
#[ignore = "a step of .ci/checks/real-tools"]
fn write_the_examples() {
    let folder = PathBuf::from(std::env::var_os("EXAMPLES").unwrap());
    let prefix = std::env::var("RULE_PREFIX").unwrap_or_default();
    let examples_of = |rule: &Value| match evidence(rule) {
        Evidence::Tested(tools) => ["bad", "good"].map(|which| export(rule, which, tools, &folder)).to_vec(),
        _ => Vec::new(),
    };
    let wanted = |rule: &&Value| text(&rule["id"]).starts_with(&prefix);
    let examples: Vec<Value> = rules().par_iter().filter(wanted).flat_map(examples_of).collect();
    fs::write(folder.join("plan.json"), json!({ "tools": tools::ALL, "examples": examples }).to_string()).unwrap();
}

#[test]
fn each_exception_is_about_a_rule_that_needs_it() {
    let rules = rules();
    let rule = |id: &str| rules.iter().find(|rule| rule["id"] == id).unwrap_or_else(|| panic!("no rule `{id}`"));
    for (id, _) in NEED_NETWORK {
        assert!(matches!(evidence_of_kind(&KINDS[text(&rule(id)["id"])]), Evidence::Tested(_)), "{id}");
    }
    for (id, _) in REFUSED_WARNINGS {
        assert!(!claims_refusal(rule(id)), "{id}");
    }
}

/// A row for each kind: what its verdicts rest on, and how many of its rules are tested.
fn coverage_table() -> String {
    let rules = rules();
    let mut table =
        "| kind | its verdicts are | refusal rules tested | other rules tested |\n|---|---|--:|--:|\n".to_owned();
    for kind in crate::support::names_in("fixtures") {
        let share = |is_counted: fn(&Value) -> bool| {
            let of_kind = rules.iter().filter(|rule| is_counted(rule) && KINDS.get(text(&rule["id"])) == Some(&kind));
            let tested = of_kind.clone().filter(|rule| matches!(evidence(rule), Evidence::Tested(_)));
            format!("{} of {}", tested.count(), of_kind.count())
        };
        let basis = match evidence_of_kind(&kind) {
            Evidence::Tested(tools) => format!("tested against {}", listed(tools)),
            Evidence::Source(tool) if kind == "swamp" => {
                format!("read from the source of {tool}; the `deno` rules are tested against {}", tools::DENO)
            }
            Evidence::Source(tool) => format!("read from the source of {tool}"),
            Evidence::Specification(tool) => format!("read from {tool}"),
            Evidence::NeedsNetwork(_) | Evidence::Own => unreachable!("these are for single rules"),
        };
        table +=
            &format!("| `{kind}` | {basis} | {} | {} |\n", share(claims_refusal), share(|rule| !claims_refusal(rule)));
    }
    table
}

#[test]
fn the_table_of_what_is_tested_is_current() {
    let path = project("docs/real-tools.md");
    let page = fs::read_to_string(&path).unwrap();
    let table = Regex::new(r"(?m)^\| kind \|.*\n(\|.*\n)*").unwrap().find(&page).unwrap();
    let current = format!("{}{}{}", &page[..table.start()], coverage_table(), &page[table.end()..]);
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(path, current).unwrap();
    } else {
        assert!(page == current, "docs/real-tools.md is stale; run `UPDATE_DOCS=1 cargo test`");
    }
}

/// Prose cannot read `src/tools.rs`, so after an upgrade this lists the sentences to look at again.
#[test]
fn no_page_or_comment_names_another_version_of_a_tool() {
    let in_folder = |folder: &str| {
        files_below(&project(folder)).into_iter().map(|file| format!("{folder}/{file}")).collect::<Vec<_>>()
    };
    let files = [in_folder("docs"), in_folder("src"), vec!["README.md".to_owned(), ".ci/requirements.txt".to_owned()]];
    let mention = |tool: &Tool| {
        let name = regex::escape(tool.name.trim_start_matches("the ").trim_end_matches(" CLI"));
        Regex::new(&format!(r"(?i-u)\b{name}(?:\sCLI)?(?:\s|==)(\d+\.\d+\.\d+(?:-draft)?)")).unwrap()
    };
    let mentions: Vec<_> =
        tools::ALL.iter().filter(|tool| tool.version.contains('.')).map(|tool| (tool, mention(tool))).collect();
    let mut stale = Vec::new();
    for file in files.concat() {
        let content = fs::read_to_string(project(&file)).unwrap_or_default();
        for (tool, mention) in &mentions {
            let others = mention.captures_iter(&content).filter(|found| &found[1] != tool.version);
            stale.extend(others.map(|found| format!("{file}: {}, but we mirror {}", &found[0], tool.version)));
        }
    }
    assert!(stale.is_empty(), "{stale:#?}");
}
