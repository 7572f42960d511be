//! APM beyond each rule's own example. The verdicts are those of apm-cli 0.35.0.

use crate::rules::assert_examples;
use crate::support::Sandbox;

const REFUSED: &str = "error apm/invalid-dependency";

fn entries(list: &str, cases: &[(&str, &str)]) {
    let wrap = |entry: &str| format!("dependencies:\n  {list}:\n    - {entry}");
    assert_examples("apm", &cases.iter().map(|&(entry, expected)| (wrap(entry), expected)).collect::<Vec<_>>());
}

#[test]
fn dependency_strings() {
    entries(
        "apm",
        &[
            ("acme/kit/skills/my skill/#v1.0.0", ""),
            ("acme/kit#kit@1.2.0", ""),
            ("acme/kit#>=1.0.0 <2.0.0", ""),
            ("git.example.com:8443/acme/kit#v1.0.0", ""),
            ("gitlab.com/group/sub/kit#v1.0.0", ""),
            ("dev.azure.com/org/My Project/_git/kit#v1.0.0", ""),
            ("ssh://deploy@host:7999/acme/kit.git#v1.0.0", ""),
            ("gitlab.com/artifactory/key/acme/review.prompt.md#v1.0.0", ""),
            ("gitlab.com/artifactory/key/.github/skills#v1.0.0", ""),
            ("proxy.example.com/artifactory/key/acme/kit/skills/review#v1.0.0", ""),
            ("kit", REFUSED),
            ("github:acme/kit", REFUSED),
            ("acme/kit@v1.0.0", REFUSED),
            ("acme/kit/../other#v1.0.0", REFUSED),
            ("acme/kit/a.chatmode.md#v1.0.0", REFUSED),
            ("git@host:7999/acme/kit.git", REFUSED),
            ("https://github.com/acme/kit/#v1.0.0", REFUSED),
            ("https://git.example.com/acme/kit/skills/review#v1.0.0", REFUSED),
            ("dev.azure.com/org/kit#v1.0.0", REFUSED),
            ("dev.azure.com/my.org/project/kit/skills/a#v1.0.0", REFUSED),
            ("acme/kit#~1.4", "error apm/invalid-range"),
            ("./gone", "error path/not-found"),
            ("acme/kit #v1.0.0", "warning apm/ref-in-comment"),
            ("7", "warning shape/wrong-type"),
        ],
    );
}

#[test]
fn dependency_objects() {
    entries(
        "apm",
        &[
            ("{git: acme/kit, ref: v1.0.0, skills: [review], targets: [Claude]}", ""),
            ("{git: acme/kit, ref: 1.0}", "error shape/wrong-type"),
            ("{git: acme/kit, ref: v1.0.0, version: 1.0.0}", "error shape/unknown-key"),
            ("{git: acme/kit, ref: v1.0.0, path: ./skills}", "error path/escapes-package"),
            ("{git: parent, path: skills/shared}", REFUSED),
            ("{git: 'http://git.example.com/a/b', ref: v1.0.0, allow_insecure: true}", "warning safety/plain-http"),
            ("{name: kit, marketplace: acme}", ""),
            ("{name: kit, marketplace: acme, version: '>=1.4'}", "error apm/invalid-range"),
            ("{name: kit, marketplace: acme, version: v1.4}", ""),
            ("{marketplace: acme}", "error shape/missing-key"),
            ("{ref: v1.0.0}", "error shape/missing-key"),
        ],
    );
}

#[test]
fn servers() {
    entries(
        "mcp",
        &[
            ("{name: a, registry: no, transport: stdio, command: /opt/My App/a, args: []}", ""),
            ("{name: a, registry: false, transport: stdio}", "error shape/missing-key"),
            ("{name: a, registry: false, transport: grpc, url: 'https://a.example'}", "error shape/unknown-value"),
            ("{name: a, registry: false, transport: http, url: '${URL}'}", "error apm/invalid-server"),
            ("{name: a, env: {PORT: 80}}", "warning shape/wrong-type"),
            ("{name: a, registry: internal}", "error apm/invalid-server"),
            ("{name: a, registry: 'https://a.example/v0?key=1'}", "error apm/invalid-server"),
            ("{name: a, registry: 'https://a.example/v0'}", ""),
            ("{name: a, registry: false, transport: stdio, command: a, args: {b: c}}", "warning shape/wrong-type"),
            ("{name: a, args: {b: c}}", ""),
            ("{name: a, tools: [b]}\n    - {name: a, tools: [b]}\n    - a", ""),
            ("a\n    - {name: a, tools: [b]}", "warning apm/duplicate-server"),
            ("two words", "error apm/invalid-server"),
        ],
    );
    entries("lsp", &[("gopls", ""), ("{name: a, command: a}", "error shape/missing-key")]);
}

#[test]
fn yaml_is_read_as_pyyaml_reads_it() {
    assert_examples(
        "apm",
        &[
            ("name: no", "error shape/wrong-type"),
            ("name: 1e3", ""),
            ("keywords: [-, x, -]\nscripts: {a: -}", ""),
            ("author: 'me'#é\nx-a: [b]#c", ""),
            ("x-a:\u{2028}x-b: 1", ""),
            ("author: \"a\u{2028}b\"\u{85}x-a: 1", ""),
            ("version: 2026-01-05", "error shape/wrong-type"),
            ("x-day: 2026-02-30", "error file/invalid-syntax"),
            ("x-a: &a {author: me}\n<<: *a", ""),
            ("author: me\t# a tab", "error file/invalid-syntax"),
            ("author: me\n---\nauthor: you", "error file/invalid-syntax"),
        ],
    );
}

#[test]
fn a_bad_marketplace_source_is_one_fault() {
    let with =
        |source: &str| format!("marketplace:\n  owner: {{name: a}}\n  packages: [{{name: a, source: {source}}}]");
    let invalid = "error apm/invalid-marketplace-source";
    assert_examples(
        "apm",
        &[
            (with("./"), ""),
            (with("."), invalid),
            (with("kit"), invalid),
            (with("acme/kit"), "error shape/missing-key"),
        ],
    );
    let manifest = |source| format!("name: a\nversion: 1.0.0\n{}\n", with(source));
    let sandbox = Sandbox::apm(&manifest("."));
    assert_eq!((sandbox.run(&["--fix"]).code, sandbox.read("apm.yml")), (0, manifest("./")));
}

#[test]
fn blank_space_that_apm_lets_pass_is_no_error() {
    let outputs = "marketplace:\n  owner: {name: a}\n  outputs: ['claude ']";
    let server = "dependencies:\n  mcp:\n    - >\n      acme/search\n";
    assert_examples("apm", &[(outputs, "warning apm/deprecated-form"), (server, "warning apm/invalid-server")]);
}

#[test]
fn registries() {
    let with = |rest: &str| format!("registries:\n  corp: {{url: 'https://a.example'}}\n  {rest}");
    assert_examples(
        "apm",
        &[
            (with("default:"), ""),
            (with("default: [corp]"), "error shape/wrong-type"),
            (with("other:"), "error shape/wrong-type"),
            (with("default: corp\ndependencies:\n  apm: [{name: a, marketplace: b}]"), REFUSED),
        ],
    );
}

#[test]
fn a_lockfile_that_apm_cannot_read() {
    let with =
        |rest: &str| format!("-- apm.lock.yaml --\ndependencies:\n- {{repo_url: a/b, resolved_by: c/d, {rest}}}");
    let refused = "error shape/wrong-type";
    assert_examples("apm", &[(with("host: 1"), refused), (with("deployed_files: "), refused), (with("host: "), "")]);
}

#[test]
fn targets() {
    assert_examples(
        "apm",
        &[
            ("-- apm.yml --\nname: a\nversion: 1.0.0\ntarget: claude, copilot", ""),
            ("-- apm.yml --\nname: a\nversion: 1.0.0\ntarget: Claude", "warning apm/deprecated-target"),
            ("-- apm.yml --\nname: a\nversion: 1.0.0\ntarget: [all, claude]", "error apm/conflicting-targets"),
            ("-- apm.yml --\nname: a\nversion: 1.0.0\ntarget:\ntargets: [claude]", "error apm/conflicting-targets"),
            ("targets: [claude-code]", "error apm/unknown-target"),
            ("targets: []", "error shape/empty-value"),
        ],
    );
}

#[test]
fn a_syntax_error_names_its_likely_cause() {
    for (rest, line, cause) in [
        ("author: @me", 3, "quote"),
        ("scripts:\n\ta: b", 4, "tab"),
        ("<<<<<<< HEAD\na: b", 3, "conflict"),
        ("scripts:\n  a:\u{A0}b\n  c: d", 4, "no-break space"),
        ("scripts:\n  a:b\n  c: d", 4, "no space after"),
        ("author:me\nlicense: MIT", 3, "no space after"),
        ("author\u{A0}: me", 3, "`author<U+00A0>`"),
    ] {
        let finding = &Sandbox::apm(&format!("name: kit\nversion: 1.0.0\n{rest}\n")).json(&[])["findings"][0];
        let said = format!("{} {}", finding["message"], finding["help"]);
        assert!(finding["line"] == line && said.contains(cause), "{finding}");
    }
    let fenced = Sandbox::apm("```yaml\nname: kit\nversion: 1.0.0\n```\n").json(&[]);
    assert_eq!(fenced["findings"][0]["message"], "this file is inside a Markdown code fence");
}

#[test]
fn a_misspelt_required_key_is_one_fault() {
    let sandbox = Sandbox::fixture("apm/minimal");
    sandbox.write("apm.yml", "name: kit\nverison: 1.0.0\n");
    assert_eq!(sandbox.findings(&[]), ["error shape/unknown-key apm.yml:2"]);
}

#[test]
fn a_misspelt_key_beside_the_right_one_is_still_a_warning() {
    assert_examples(
        "apm",
        &[
            ("compilation: {exclude: [a], exlude: [b]}", "warning shape/unknown-key"),
            ("compilation: {exclude: [a], comment: b}", "note shape/unknown-key"),
        ],
    );
}

#[test]
fn drift_is_shown_in_the_file_that_is_behind() {
    let sandbox = Sandbox::apm(
        "name: kit\nversion: 1.0.0\ndependencies:\n  apm:\n    - Acme/Kit#v1.0.0\n    - acme/new#v1.0.0\n",
    );
    let entry = |name: &str| format!("- repo_url: acme/{name}\n  resolved_ref: v1.0.0\n");
    sandbox.write("apm.lock.yaml", format!("lockfile_version: '1'\ndependencies:\n{}{}", entry("kit"), entry("old")));
    assert_eq!(
        sandbox.findings(&[]),
        ["warning apm/stale-lockfile apm.lock.yaml:5", "warning apm/stale-lockfile apm.yml:6"]
    );
}

#[test]
fn compile_looks_for_markers_in_the_file_that_it_writes() {
    let with = |target: &str, settings: &str, files: &str| {
        format!("targets: [{target}]\ncompilation: {{agents_md: {{mode: managed_section}}, {settings}}}\n{files}")
    };
    let plain = "-- AGENTS.md --\n# Notes\n";
    let marked = "-- RULES.md --\n<!-- apm:start -->\n<!-- apm:end -->\n";
    let invalid = "error apm/invalid-markers";
    assert_examples(
        "apm",
        &[
            (with("claude", "", plain), ""),
            (with("claude, codex", "", plain), invalid),
            (with("codex", "", ""), ""),
            (with("codex", "single_file: true", ""), invalid),
            (with("codex", "output: RULES.md", &format!("{plain}{marked}")), invalid),
            (with("codex", "strategy: single-file, output: RULES.md", &format!("{plain}{marked}")), ""),
            (with("codex", "", &format!("{marked}-- AGENTS.md -> RULES.md --")), invalid),
        ],
    );
}

#[test]
fn a_wrong_type_is_an_error_only_where_compile_uses_the_value() {
    let with = |settings: &str| format!("targets: [codex]\ncompilation: {{{settings}}}");
    assert_examples(
        "apm",
        &[
            (with("placement: {min_instructions_per_file: '2'}"), "error shape/wrong-type"),
            (with("single_file: true, placement: {min_instructions_per_file: '2'}"), "warning shape/wrong-type"),
            (with("single_file: true, output: [a]"), "error shape/wrong-type"),
            (with("output: [a]"), "warning shape/wrong-type"),
            (with("agents_md: {mode: managed_section, end_marker: 1}"), "error shape/wrong-type"),
            (with("agents_md: {end_marker: 1}"), "warning shape/wrong-type"),
        ],
    );
}

#[test]
fn what_pack_refuses_in_a_marketplace() {
    let block = |settings: &str| format!("marketplace: {{owner: {{name: a}}, {settings}}}");
    let package = |keys: &str| block(&format!("packages: [{{name: a, source: acme/kit, {keys}}}]"));
    assert_examples(
        "apm",
        &[
            (package("version: '>=3.0.0 <4.0.0'"), ""),
            (package("version: '>=3.0'"), "error apm/invalid-range"),
            (package("version: 3.1"), "error apm/invalid-range"),
            (package("version: latest, ref: v1.0.0"), ""),
            (package("ref: refs/heads/next"), "error apm/branch-as-marketplace-ref"),
            (package("ref: main"), "warning apm/branch-as-marketplace-ref"),
            (package("ref: 1.10"), "warning shape/wrong-type"),
            (package("ref: 1.5"), ""),
            (block("codex: {output: /srv/a.json}"), "error path/escapes-package"),
            (
                block("sourceBase: 'https://a.example/b', packages: [{name: a, source: team.tools/a, ref: v1}]"),
                "warning apm/invalid-marketplace-source",
            ),
            ("marketplace: {owner: {name: a, emial: b, team: c}}".to_owned(), "warning shape/unknown-key"),
            ("marketplace: {owner: {name: a, url: [b]}}".to_owned(), "warning shape/wrong-type"),
        ],
    );
}

#[test]
fn a_sibling_with_no_ref_must_be_in_this_repository() {
    let with = |keys: &str| {
        format!("-- a/apm.yml --\nname: a\nversion: 1.0.0\ndependencies:\n  apm: [{{git: parent, {keys}}}]")
    };
    assert_examples(
        "apm",
        &[
            (with("path: .apm/skills/review"), ""),
            (with("path: gone"), "warning path/not-found"),
            (with("path: gone, ref: v1.0.0"), ""),
        ],
    );
}

#[test]
fn what_loses_nothing_is_at_most_a_note() {
    let input = "dependencies: {mcp: [{name: a, env: {B: '${input:b}'}}]}";
    assert_examples(
        "apm",
        &[
            ("dependencies: {mcp: {}}".to_owned(), "note shape/wrong-type"),
            ("dependencies: {mcp: {a: b}}".to_owned(), "warning shape/wrong-type"),
            ("policy: {fetch_failure: block}".to_owned(), "warning shape/unknown-key"),
            (format!("targets: [vscode]\n{input}"), ""),
            (format!("targets: [vscode, claude]\n{input}"), "note apm/unportable-variable"),
        ],
    );
}

#[test]
fn advice_fits_the_mistake() {
    for (rest, words) in [
        ("version: 1.0", "MAJOR.MINOR.PATCH"),
        ("version: 1.0.0\npolicy: {hash: 'md5:0c'}", "compute the digest again"),
        ("version: 1.0.0\nincludes: [auto]", "`includes: auto`"),
        ("version: 1.0.0\ndependencies: {apm: [acme/kit/a.chatmode.md]}", "no longer installs chat modes"),
        ("version: 1.0.0\ndependencies: {mcp: [{name: a, transport: https}]}", "TLS"),
        ("version: 1.0.0\ndependencies: {apm: [{id: a/b, version: 1.0.0, git: a/b}]}", "cannot be used together"),
    ] {
        let findings = Sandbox::apm(&format!("name: kit\n{rest}\n")).json(&[])["findings"].to_string();
        assert!(findings.contains(words), "{findings}");
    }
}

#[test]
fn many_lockfile_entries_with_one_fault_are_one_finding() {
    const EMPTY_FILE_DIGEST: &str = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
    let sandbox = Sandbox::apm("name: kit\nversion: 1.0.0\n");
    let mut lock = "local_deployed_file_hashes:\n  edited.md: sha256:0c\n".to_owned();
    for number in 1..=5 {
        sandbox.write(&format!("{number}.md"), "");
        lock += &format!("  {number}.md: {EMPTY_FILE_DIGEST}\n");
    }
    sandbox.write("edited.md", "").write("apm.lock.yaml", lock);
    let report = sandbox.json(&[]);
    let messages: Vec<_> = report["findings"].as_array().unwrap().iter().map(|finding| &finding["message"]).collect();
    assert_eq!(
        messages,
        [
            "`edited.md` has changed since APM installed it",
            "`1.md` is unchanged, but its hash lacks the prefix `sha256:`; the same goes for 4 more entries"
        ]
    );
}
