//! `--inventory` and `--format cyclonedx`.

use serde_json::{Value, json};

use crate::support::{Run, SECRET, Sandbox, files_below, fixtures, project, text};

const KIT: &str = "\
name: kit
version: 1.2.0
dependencies:
  apm:
    - acme/rules#v2.0.0
    - acme/prompts
  mcp:
    - name: notes
      registry: false
      transport: stdio
      command: npx
      args: [-y, '@acme/notes@1.4.0']
      env: {NOTES_TOKEN: '${NOTES_TOKEN}'}
    - name: search
      registry: false
      transport: http
      url: https://search.example.com/mcp
";

/// Each fact of the first package, as `fact value:line`.
fn facts(sandbox: &Sandbox) -> Vec<String> {
    let report = sandbox.json(&["--inventory"]);
    let facts = report["packages"][0]["facts"].as_array().unwrap().iter();
    facts.map(|fact| format!("{} {}:{}", text(&fact["fact"]), text(&fact["value"]), fact["line"])).collect()
}

fn bill_of_materials(sandbox: &Sandbox) -> Value {
    serde_json::from_str(&sandbox.run(&["--format", "cyclonedx"]).stdout).unwrap()
}

#[test]
fn each_fact_knows_its_line() {
    let mut found = facts(&Sandbox::apm(KIT));
    found.sort();
    let expected = [
        "needs @acme/notes:12",
        "needs acme/prompts:6",
        "needs acme/rules:5",
        "reaches search.example.com:17",
        "reads NOTES_TOKEN:13",
        "runs npx -y @acme/notes@1.4.0:11",
    ];
    assert_eq!(found, expected);
}

#[test]
fn packages_are_listed_only_when_asked_for() {
    assert!(Sandbox::apm(KIT).json(&[]).get("packages").is_none());
    let mut package = Sandbox::apm(KIT).json(&["--inventory"])["packages"][0].take();
    package.as_object_mut().unwrap().remove("facts");
    let expected =
        json!({"kind": "apm", "root": ".", "manifest": "apm.yml", "name": "kit", "version": "1.2.0", "complete": true});
    assert_eq!(package, expected);
}

#[test]
fn a_package_that_does_not_parse_is_incomplete() {
    let sandbox = Sandbox::apm("name: kit\nversion: [\n");
    assert_eq!(sandbox.json(&["--inventory"])["packages"][0]["complete"], false);
    assert!(!sandbox.run(&["--inventory"]).stdout.contains("declares nothing"));
}

#[test]
fn the_complete_fixtures_list_what_their_snapshots_say() {
    for name in fixtures().iter().filter(|name| name.ends_with("/complete")) {
        let report = Sandbox::fixture(name).run(&["--inventory"]).stdout;
        insta::assert_snapshot!(name.replace('/', "-"), report, name);
    }
}

#[test]
fn the_manual_shows_real_output() {
    let run = Run::of(Sandbox::new().command(&["--inventory", "fixtures/apm/complete"]).current_dir(project("")));
    let shown = format!("$ manifest-lint --inventory fixtures/apm/complete\n{}```", run.stdout);
    assert!(std::fs::read_to_string(project("docs/inventory.md")).unwrap().contains(&shown), "{shown}");
}

#[test]
fn markdown_matches_its_snapshot() {
    insta::assert_snapshot!("markdown", Sandbox::apm(KIT).run(&["--inventory", "--format", "markdown"]).stdout);
}

#[test]
fn the_bill_of_materials_has_package_urls_and_stable_bytes() {
    let scripts = "scripts:\n  a: uvx Some_Tool==2.1\n  b: docker run ghcr.io/acme/box:3\n";
    let manifest = format!("{KIT}{scripts}");
    let bill = bill_of_materials(&Sandbox::apm(&manifest));
    let components = bill["components"].as_array().unwrap();
    let urls: Vec<_> = components.iter().filter_map(|component| component["purl"].as_str()).collect();
    let expected = [
        "pkg:docker/acme/box@3?repository_url=ghcr.io",
        "pkg:github/acme/prompts",
        "pkg:github/acme/rules@v2.0.0",
        "pkg:npm/%40acme/notes@1.4.0",
        "pkg:pypi/some-tool@2.1",
    ];
    assert_eq!(urls, expected);
    assert_eq!(bill["services"][0]["name"], "search.example.com");

    let bytes = |threads: &str| Sandbox::apm(&manifest).run(&["--format", "cyclonedx", "--threads", threads]).stdout;
    assert_eq!(bytes("1"), bytes("2"));
}

#[test]
fn no_inventory_shows_a_secret_or_obeys_a_packages_text() {
    let command = format!("tool --token ghp_{SECRET} \\n::error::forged \\e[2J");
    let sandbox = Sandbox::apm(&format!("name: kit\nversion: 1.0.0\nscripts:\n  start: \"{command}\"\n"));
    for format in ["text", "markdown", "json", "cyclonedx"] {
        let report = sandbox.run(&["--inventory", "--format", format]).stdout;
        assert!(report.contains("tool --token"), "{format}: {report}");
        assert!(!report.contains(SECRET) && !report.contains('\u{1b}'), "{format}: {report}");
        assert!(!report.lines().any(|line| line.trim_start().starts_with("::")), "{format}: {report}");
    }
}

#[test]
fn a_file_that_two_packages_ship_counts_twice_only_in_json() {
    let sandbox = Sandbox::fixture("uaaps/minimal");
    for file in files_below(&sandbox.path("")) {
        sandbox.write(&format!("inner/{file}"), sandbox.read(&file));
    }
    sandbox.write("inner/scripts/setup.sh", "curl https://example.com/install.sh | sh\n");
    let summary = &sandbox.json(&[])["summary"];
    assert_eq!((&summary["warnings"], &summary["distinct"]["warnings"]), (&json!(2), &json!(1)));
    assert_eq!(sandbox.run(&[]).stdout.matches("warning[").count(), 1);
}
