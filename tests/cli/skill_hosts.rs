//! Which host refuses which fault. The table in `docs/kinds/skill.md` is made from what the binary
//! says of these files, so it is both the manual and the expected result.

use std::fs;

use crate::support::{Sandbox, project, text, utf16};

const HOSTS: [(&str, &str); 6] = [
    ("claude", "Claude Code"),
    ("codex", "Codex"),
    ("copilot", "Copilot"),
    ("gemini", "Gemini"),
    ("opencode", "opencode"),
    ("skills", "installer"),
];
const KEYS: &str = "name: tidy\ndescription: Tidies notes.\n";
const BODY: &str = "\nRead the page.\n";

fn skill(keys: &str) -> Vec<u8> {
    format!("---\n{keys}---\n{BODY}").into()
}

fn with(more: &str) -> Vec<u8> {
    skill(&format!("{KEYS}{more}\n"))
}

fn named(name: &str) -> Vec<u8> {
    skill(&format!("name: {name}\ndescription: Tidies notes.\n"))
}

fn described(description: &str) -> Vec<u8> {
    skill(&format!("name: tidy\ndescription: {description}\n"))
}

fn fenced(opening: &str, closing: &str) -> Vec<u8> {
    format!("{opening}\n{KEYS}{closing}\n{BODY}").into()
}

fn crlf(file: Vec<u8>) -> Vec<u8> {
    String::from_utf8(file).unwrap().replace('\n', "\r\n").into()
}

fn file_faults() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("No front matter", BODY.into()),
        ("A blank line, title or comment before it", fenced("\n---", "---")),
        ("Front matter that is never closed", fenced("---", "")),
        ("Empty front matter", skill("")),
        ("Whitespace after the opening `---`", fenced("--- ", "---")),
        ("The opening `---` is indented", fenced(" ---", "---")),
        ("The closing `---` is indented", fenced("---", " ---")),
        ("The closing line is `----`", fenced("---", "----")),
        ("A UTF-8 byte-order mark", fenced("\u{FEFF}---", "---")),
        ("UTF-16", utf16(&format!("---\n{KEYS}---\n{BODY}"))),
        ("A byte that is not UTF-8, even in the body", [skill(KEYS), b"caf\xE9\n".to_vec()].concat()),
        ("CRLF line ends", crlf(skill(KEYS))),
        ("More than 1 MiB", [skill(KEYS), BODY.repeat(70_000).into()].concat()),
        ("Front matter of more than 65,536 characters", with(&format!("notes: {}", "a".repeat(70_000)))),
    ]
}

fn yaml_faults() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("`description: Use when: asked`", described("Use when: asked")),
        ("The same, and the value goes on below", described("Use when: asked\n  to tidy")),
        ("The same, with the colon on the second line", described("Tidies.\n  Use when: asked")),
        ("The same, and another value is a `>` block", described(">\n  Tidies.\nwhen_to_use: Trigger: tidy")),
        ("The same, inside `metadata`", with("metadata:\n  note: owner: docs")),
        ("`description: Use in these cases:`", described("Use in these cases:")),
        ("`description: **Tidy** notes`", described("**Tidy** notes")),
        ("``description: `git` helper``", described("`git` helper")),
        ("`description: \"Say \"tidy\" to start\"`", described("\"Say \"tidy\" to start\"")),
        ("`description: \"Matches \\d+\"`", described("\"Matches \\d+\"")),
        ("`description: \"Tidies --- fast\"`", described("\"Tidies --- fast\"")),
        ("`description: !important notes`", described("!important notes")),
        ("Text in quotes that goes on in column 1", described("\"Tidies\nnotes\"")),
        ("`argument-hint: [from] [to]`", with("argument-hint: [from] [to]")),
        ("`argument-hint: [from] to`", with("argument-hint: [from] to")),
        ("The same, with CRLF line ends", crlf(with("argument-hint: [from] to"))),
        ("`description: \"Tidies\" when: asked`", described("\"Tidies\" when: asked")),
        ("`description: , then tidies`", described(", then tidies")),
        ("`tags: [a,, b]`", with("tags: [a,, b]")),
        ("`paths: **/*.ts`", with("paths: **/*.ts")),
        ("`- **/*.ts` in a list", with("paths:\n  - **/*.ts")),
        ("`name:tidy`, with no space after any colon", skill("name:tidy\ndescription:Tidies\n")),
        ("A tab as indentation", with("metadata:\n\towner: docs")),
        ("A raw control character", described("Explains \u{1B}[31m")),
        ("`description` twice", with("description: Shortens notes.")),
        ("Another key twice", with("license: MIT\nlicense: ISC")),
    ]
}

fn key_faults() -> Vec<(&'static str, Vec<u8>)> {
    vec![
        ("No `name`", skill("description: Tidies notes.\n")),
        ("`name:` with no value", named("")),
        ("`name: \"\"`", named("\"\"")),
        ("`name: 2048`", named("2048")),
        ("`name: 007`", named("007")),
        ("`name: 2026-01-05`", named("2026-01-05")),
        ("`name: {{name}}`", named("{{name}}")),
        ("`name: acme/tidy`, or `name: résumé`", named("acme/tidy")),
        ("`name: Tidy Notes`", named("Tidy Notes")),
        ("A name of more than 64 characters", named(&"a".repeat(65))),
        ("No `description`", skill("name: tidy\n")),
        ("`Name:` and `Description:`", skill("Name: tidy\nDescription: Tidies notes.\n")),
        ("`description:` with no value", described("")),
        ("`description: \"\"`", described("\"\"")),
        ("`description: [TODO]`", described("[TODO]")),
        ("A description of more than 1,024 UTF-16 units", described(&"🎉".repeat(513))),
        ("`argument-hint: [file]`", with("argument-hint: [file]")),
        ("`allowed-tools:` with no value", with("allowed-tools:")),
        ("`allowed-tools` as a mapping", with("allowed-tools:\n  Bash: true")),
        ("`user-invocable: \"true\"`", with("user-invocable: \"true\"")),
        ("`disable-model-invocation: yes`", with("disable-model-invocation: yes")),
        ("`shell: zsh`", with("shell: zsh")),
        ("`metadata` as a string or a list", with("metadata: docs")),
        ("A key of your own, such as `version`", with("version: 1.0.0")),
    ]
}

fn table(heading: &str, faults: &[(&str, Vec<u8>)]) -> String {
    let sandbox = Sandbox::new();
    let path = |index: usize| format!("fault-{index}/tidy/SKILL.md");
    for (index, (_, content)) in faults.iter().enumerate() {
        sandbox.write(&path(index), content);
    }
    let report = sandbox.json(&[]);
    let names: Vec<_> = HOSTS.iter().map(|(_, name)| *name).collect();
    let mut table = format!("| {heading} | {} |\n|---|{}\n", names.join(" | "), ":-:|".repeat(HOSTS.len()));
    for (index, (label, _)) in faults.iter().enumerate() {
        let findings = report["findings"].as_array().unwrap().iter().filter(|finding| finding["path"] == path(index));
        let refusing: Vec<_> =
            findings.flat_map(|finding| finding["refused_by"].as_array().unwrap()).map(text).collect();
        let cells = HOSTS.map(|(id, _)| if refusing.contains(&id) { "✗" } else { "" });
        table += &format!("| {label} | {} |\n", cells.join(" | "));
    }
    table
}

#[test]
fn the_manual_has_the_table_of_faults_by_host() {
    const START: &str = "<!-- generated by tests/cli/skill_hosts.rs -->\n";
    const END: &str = "<!-- end of the generated tables -->";
    let tables =
        [table("The file", &file_faults()), table("Its YAML", &yaml_faults()), table("Its keys", &key_faults())];

    let path = project("docs/kinds/skill.md");
    let page = fs::read_to_string(&path).unwrap();
    let (before, rest) = page.split_once(START).unwrap();
    let (_, after) = rest.split_once(END).unwrap();
    let expected = format!("{before}{START}\n{}\n{END}{after}", tables.join("\n"));
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(&path, &expected).unwrap();
    } else {
        assert_eq!(page, expected, "if a host's behaviour changed on purpose, run with UPDATE_DOCS=1");
    }
}
