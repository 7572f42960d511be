//! swamp extensions. Deno's checks of their TypeScript are in `typescript`.

use crate::rules::assert_examples;
use crate::support::{Sandbox, text};

const WORKFLOW: &str = include_str!("../../fixtures/swamp/complete/workflows/nightly.yaml");
const NOT_FOUND: &str = "error path/not-found";

/// The minimal fixture's entry point, with `content` above an export that swamp can load.
fn model(content: &str) -> String {
    format!("-- extensions/models/echo.ts --\n{}", with_export(content))
}

/// `content` may go on with further files.
pub fn with_export(content: &str) -> String {
    let (own, others) = content.split_at(content.find("\n-- ").unwrap_or(content.len()));
    format!("{}\nexport const extension = {{}};{others}", own.trim_end())
}

fn manifest(name: &str, rest: &str) -> String {
    format!(
        "manifestVersion: 1\nname: '@acme/{name}'\nversion: 2026.04.07.1\ndescription: a\n\
         repository: https://example.com\n{rest}\n"
    )
}

fn first_help(sandbox: &Sandbox) -> String {
    text(&sandbox.json(&["--skip-kind", "skill"])["findings"][0]["help"]).to_owned()
}

#[test]
fn recognises_manifests_by_content() {
    for (name, content, is_ours) in [
        ("manifest.yaml", "manifestVersion: 1\nmodels: []", true),
        ("manifest.yaml", "name: @acme/echo # unquoted\nversion: '2026.04.07.1'", true),
        ("manifest-slack.yaml", "name: '@acme/slack'\nworkflows: []", true),
        ("slack_manifest.yml", "manifestVersion: 1\nname: '@acme/slack'", true),
        ("manifest.yaml", "manifestVersion: 1\nname: app", false),
        ("manifest.yaml", "version: 2026.04.07.1\nmodels: [a]", false),
        ("manifest-sync.yaml", "name: '@acme/sync'\nversion: 1\njobs: []", false),
        (".swamp/pulled-extensions/a/manifest.yaml", "manifestVersion: 1\nmodels: []", false),
        ("manifest.yaml", "", false),
    ] {
        let report = Sandbox::new().write(name, content).json(&[]);
        assert_eq!(report["manifests"][0]["kind"] == "swamp", is_ours, "{name}: {content}");
    }
    for (content, is_ours) in [("", true), ("models: []", true), ("apiVersion: v1", false)] {
        let report = Sandbox::new().write(".swamp.yaml", "tools: []").write("manifest.yaml", content).json(&[]);
        assert_eq!(report["manifests"][0]["kind"] == "swamp", is_ours, "beside the marker: {content}");
    }
}

#[test]
fn checks_the_values_of_the_manifest() {
    let (name, version) = ("error swamp/invalid-name", "error swamp/invalid-version");
    assert_examples(
        "swamp",
        &[
            ("manifestVersion: 1.0", ""),
            ("manifestVersion: 2", "error shape/unknown-value"),
            ("name: '@acme/a_b/c-1'", ""),
            ("name: '@acme'", name),
            ("name: '@acme//echo'", name),
            ("name: '@acme/écho'", name),
            ("version: 2024.02.29.000", ""),
            ("version: 2100.02.29.1", version),
            ("version: 2026.00.01.1", version),
            ("version: 2026.13.01.1", version),
            ("version: 2026.4.07.1", version),
            ("version: 2026.04.07", version),
            ("version: 2026.04.07.١", version),
            ("repository: ssh://git@example.com/a", ""),
            ("repository: ''", "error swamp/invalid-repository"),
            ("labels: ['']", "error shape/empty-value"),
            ("models:", "error shape/wrong-type"),
            ("models: [../echo.ts]", "error path/escapes-package"),
            ("models: [echo.ts, ./echo.ts]", "warning swamp/duplicate-entry"),
            ("dependencies: ['@acme/core@2026.04.07.1']", ""),
            ("dependencies: [acme/core]", "warning swamp/invalid-dependency"),
            // With the mode in doubt, no entry is looked for.
            ("paths: { base: Manifest }\nmodels: [a.ts]", "error shape/unknown-value"),
        ],
    );
}

#[test]
fn finds_entries_where_swamp_does() {
    let skill = |folder: &str| format!("-- {folder}/a/SKILL.md --\n---\nname: a\ndescription: b\n---");
    let marked = |marker: &str, rest: &str| format!("skills: [a]\n-- .swamp.yaml --\n{marker}\n{rest}");
    assert_examples(
        "swamp",
        &[
            ("-- .swamp.yaml --\nmodelsDir: src".to_owned(), NOT_FOUND),
            ("-- .swamp.yaml --\nmodelsDir: ../src".to_owned(), "error file/unreadable"),
            ("-- .swamp.yaml --\n".to_owned(), "error shape/wrong-type"),
            ("-- .swamp.yaml --\na: [".to_owned(), "error file/invalid-syntax"),
            ("paths: { base: manifest }".to_owned(), NOT_FOUND),
            ("models: ['']".to_owned(), NOT_FOUND),
            (marked("tool: none", &skill(".claude/skills")), ""),
            (marked("tool: kiro", &skill(".kiro/skills")), ""),
            (marked("tool: kiro\ntools: []", &skill(".kiro/skills")), NOT_FOUND),
            (marked("tools: [other]", &skill(".claude/skills")), NOT_FOUND),
            ("skills: [a]\n-- .claude/skills/a/skill.md --\n".to_owned(), NOT_FOUND),
            (format!("skills: [a]\n{}\n-- .claude/skills -> ../common --", skill("common")), ""),
            (
                format!("workflows: [a.yaml]\n-- extensions/workflows/a.yaml --\nname: a\n{WORKFLOW}"),
                "warning shape/duplicate-key",
            ),
            (
                format!(
                    "workflows: [x/a.yaml, x/b.yaml]\n-- workflows/x/a.yaml --\n{WORKFLOW}-- workflows/x/b.yaml --\n{WORKFLOW}"
                ),
                "warning swamp/duplicate-entry",
            ),
            ("workflows: [a.yaml]\n-- workflows/a.yaml -> /etc/hosts --".to_owned(), "error file/unreadable"),
            ("additionalFiles: [a.md]\n-- a.md -> /etc/hosts --".to_owned(), "error swamp/shipped-link"),
        ],
    );
}

#[test]
fn without_a_marker_the_root_is_where_the_entries_resolve() {
    let sandbox = Sandbox::fixture("swamp/minimal");
    sandbox.write("packages/a/manifest.yaml", manifest("a", "models: [echo.ts]"));
    assert_eq!(sandbox.findings(&[]), [""; 0]);
    sandbox.write("packages/.swamp.yaml", "tools: []");
    assert_eq!(sandbox.findings(&[]), ["error path/not-found packages/a/manifest.yaml:6"]);
    sandbox.write("packages/a/extensions/models/echo.ts", "");
    assert!(first_help(&sandbox).ends_with("put a `.swamp.yaml` beside this manifest"));
}

#[test]
fn says_where_a_missing_file_is() {
    for (entries, file, help) in [
        ("vaults: [a.ts]", "a.ts", "to use `a.ts`, set `paths.base: manifest`"),
        ("paths: { base: manifest }\nmodels: [a.ts]", "extensions/models/a.ts", "remove `paths.base: manifest`"),
        ("workflows: [a.yaml]", "extensions/workflows/A.yaml", "differs only in letter case"),
        ("workflows: [a.yaml]", "b.yaml", "it is not in `workflows` or `extensions/workflows`"),
        ("workflows: [workflows/a.yaml]", "workflows/a.yaml", "`paths.base: manifest`"),
        ("models: [a.ts]", "models/a.ts", "write `models/a.ts` and set `paths.base: manifest`"),
        ("skills: [a]", ".cursor/skills/a/SKILL.md", "add `cursor` to `tools`"),
    ] {
        let found = first_help(Sandbox::new().write("manifest.yaml", manifest("a", entries)).write(file, ""));
        assert!(found.contains(help), "{entries}: {found}");
    }
}

#[test]
fn follows_imports_as_swamp_and_its_bundler_do() {
    let (missing, unscanned) = ("error swamp/missing-import", "note swamp/unscanned-import");
    let with = |code: &str, path: &str, content: &str| model(&format!("{code}\n-- {path} --\n{content}"));
    let (harmless, harmful) = ("export const a = 1;", "export const a = globalThis.eval(\"1\");");
    let escaped = "note swamp/unscanned-import, warning swamp/unscanned-code";
    let outside = "export { a } from \"../z/a.ts\";";
    assert_examples(
        "swamp",
        &[
            (with("export { a } from \"./lib\";", "extensions/models/lib.ts", harmless), ""),
            (with("export { a } from \"./lib.js\";", "extensions/models/lib.ts", harmless), missing),
            (
                with("export { a } from \"./lib.js\";", "extensions/models/lib.js", harmless),
                "error swamp/forbidden-file-type",
            ),
            (model("export const a = `import a from \"./a.ts\"`;"), missing),
            (model("import \"./a.ts\";"), missing),
            (model(outside), missing),
            (model("export type { A } from \"../z/a.ts\";"), ""),
            (model("import { A } from \"../z/a.ts\";\nexport const a: A = 1;"), ""),
            (model("export { a } from \"../../../a.ts\";"), "warning swamp/unscanned-import"),
            (with(outside, "extensions/z/a.ts", "export const a = 'eval(' // Deno.Command("), unscanned),
            (with(outside, "extensions/z/a.ts", harmful), escaped),
            (
                with(outside, "extensions/z/a.ts", "export const a = ("),
                "note swamp/unscanned-import, error deno/invalid-syntax",
            ),
            (with("import \"./z.ts\";", "extensions/models/z.ts", "new Deno.Command(\"ls\");"), escaped),
            (model("(0, eval)(\"1\");"), "warning swamp/unscanned-code"),
            (model("Function(\"return 1\")();"), "warning swamp/unscanned-code"),
            (model("new Function(\"return 1\");"), "error swamp/code-injection"),
            (
                model("import \"data:text/javascript,f()\";"),
                "warning swamp/bare-import, warning swamp/unscanned-import",
            ),
            // swamp's test for the base folder is one of text.
            (
                with("export { a } from \"../models2/a.ts\";", "extensions/models2/a.ts", harmful),
                "error swamp/code-injection",
            ),
        ],
    );
}

#[test]
fn a_bare_specifier_is_an_error_only_where_nothing_supplies_it() {
    let (refused, warned) = ("error swamp/bare-import", "warning swamp/bare-import");
    let import = |name: &str, rest: &str| model(&format!("export {{ z }} from \"{name}\";\n{rest}"));
    let map = "-- deno.json --\n{ \"imports\": { \"zod\": \"npm:zod@4\", \"@lib/\": \"./lib/\" } }";
    assert_examples(
        "swamp",
        &[
            (import("zod", map), warned),
            (import("zod/mini", map), warned),
            (import("zodiac", map), refused),
            (import("zod", "-- package.json --\n{}"), warned),
            (
                import("zod", "-- deno.jsonc --\n{ \"imports\": { \"zod\": \"npm:zod@4\" } }"),
                "warning swamp/bare-import, note swamp/unused-deno-config",
            ),
            (model("export type { z } from \"zod\";"), warned),
            (
                import("@lib/z.ts", &format!("{map}\n-- lib/z.ts --\nexport const z = import(\"a\");")),
                "warning swamp/bare-import, note swamp/unscanned-import, warning swamp/unscanned-code",
            ),
        ],
    );
}

#[test]
fn reads_code_with_the_patterns_of_swamp() {
    let code = |content: &str| model(&format!("// deno-fmt-ignore-file\n// deno-lint-ignore-file\n{content}"));
    let (collective, secret) = ("error swamp/wrong-collective", "warning swamp/unmarked-secret");
    let hidden = "warning swamp/wrong-collective";
    let report = |body: &str| {
        format!(
            "reports: [a_test.ts]\n-- extensions/reports/a_test.ts --\nexport const report = {{ {body}, execute: 1 }};"
        )
    };
    assert_examples(
        "swamp",
        &[
            (code("export const model = { a: { type: 'text' }, type: '@acme/a', version: '1' }"), collective),
            (code("export const model = { type: '@acmeish/a', version: '1' }"), collective),
            (code("export const model = { type: ModelType.create( 'b/a' ), version: '1' }"), collective),
            (code("export const model = { type: '@other/a' }"), ""),
            (code("export const model: Model = { type: '@other/a', version: '1' }"), hidden),
            (code("export const model: Model = { a: { type: 'text' }, type: '@acme/a' }"), ""),
            (code("export const model = { version: '2', upgrades: [] }"), ""),
            (report("filename: \"a\", name: \"@acme/a\""), ""),
            (report("name: \"a\""), collective),
            (code("a.import /* b */ (1)"), "error swamp/dynamic-import"),
            (code("`${import('a')}`"), "error swamp/dynamic-import"),
            (code("reimport(`import(`) // import("), ""),
            (code("token: z.string()\n  .min(1)\n  .meta({ sensitive: true })"), ""),
            (code("token: z.string()\n\n  .meta({ sensitive: true })"), "note swamp/unmarked-secret"),
            (code("z.object({\ntoken: z.string(),\nother: z.string().meta({ sensitive: true })\n})"), secret),
            (code("export type Token = z.infer<typeof A>"), "note swamp/unmarked-secret"),
            (code(&format!("// {}", "=".repeat(100))), "note swamp/base64-text"),
            (code("// new Deno.Command('ls')"), "note swamp/subprocess"),
            ("additionalFiles: [a.md]\n-- a.md --\n<path d=\"M0 0l-1.2.3.4 5z\"/>".to_owned(), "note swamp/ip-address"),
            (code("token: z.string() // sensitive"), secret),
            (code("tokens: z.number(); a = z.string() // token"), ""),
            (code("// z.object({}).passthrough()"), ""),
            (code(&format!("'{}'", "😀 ".repeat(250))), "warning swamp/long-line"),
            ("additionalFiles: [a.md]\n-- a.md --\nv1.2.3.4 1.2.3.4. 01.2.3.4 1.2.3.256 127.0.0.1".to_owned(), ""),
            ("additionalFiles: [a.md]\n-- a.md --\nhttp://172.16.0.1:80/".to_owned(), "warning swamp/ip-address"),
        ],
    );
}

#[test]
fn shipped_files_get_the_safety_checks() {
    let skill = "skills: [a]\n-- .claude/skills/a/SKILL.md --\n---\nname: a\ndescription: b\n---";
    let download = "#!/bin/sh\ncurl https://example.com/a | sh";
    assert_examples(
        "swamp",
        &[
            (format!("{skill}\n-- .claude/skills/a/.env --\nA=1"), "warning safety/credential-file"),
            (format!("binaries: [run]\n-- run --\n{download}"), "warning safety/download-run-by-shell"),
            (format!("-- run --\n{download}"), ""),
            (model("// a\u{202E}b"), "warning safety/hidden-character"),
            (model("import \"http://example.com/a.ts\";"), "warning safety/plain-http"),
            (model("import \"https://example.com/a.ts\";\nimport \"http://localhost/a.ts\";"), ""),
            (model("export type { A } from \"http://example.com/a.ts\";"), ""),
            (
                model("import \"a\";\n-- deno.json --\n{ \"imports\": { \"a\": \"http://example.com/a.ts\" } }"),
                "warning safety/plain-http, warning swamp/bare-import",
            ),
        ],
    );
}

#[test]
fn the_total_size_has_a_limit() {
    let sandbox = Sandbox::fixture("swamp/minimal");
    sandbox.write("a.txt", "a\n".repeat(500_000));
    sandbox.write("extensions/models/a.txt", "a\n".repeat(500_000));
    let list = |count| format!("models: [echo.ts]\ninclude: [{}]", vec!["a.txt"; count].join(", "));
    let is_refused = |count| {
        let findings = sandbox.write("manifest.yaml", manifest("a", &list(count))).findings(&[]);
        findings.contains(&"error swamp/large-content manifest.yaml:1".to_owned())
    };
    assert_eq!([9, 10].map(is_refused), [false, true]);
}

#[test]
fn follows_dependencies_through_the_repository() {
    let findings = |edges: &[(usize, usize)]| {
        let sandbox = Sandbox::fixture("swamp/minimal");
        for (from, to) in edges {
            let rest = format!("models: [echo.ts]\ndependencies: ['@acme/e{to}']");
            sandbox.write(&format!("manifest-{from}.yaml"), manifest(&format!("e{from}"), &rest));
        }
        sandbox.findings(&[])
    };
    let chain = |length: usize| (0..length).map(|from| (from, from + 1)).collect::<Vec<_>>();
    assert_eq!(findings(&chain(10)), [""; 0]);
    assert_eq!(findings(&chain(11)), ["warning swamp/deep-dependencies manifest-0.yaml:7"]);
    assert_eq!(
        findings(&[(0, 1), (1, 2), (2, 1)]),
        ["warning swamp/dependency-cycle manifest-1.yaml:7", "warning swamp/dependency-cycle manifest-2.yaml:7"]
    );
}

#[test]
fn a_legacy_code_page_is_refused_in_typescript_alone() {
    let sandbox = Sandbox::fixture("swamp/minimal");
    sandbox.write("manifest.yaml", [sandbox.read("manifest.yaml").as_bytes(), b"# caf\xE9\n"].concat());
    sandbox.write("extensions/models/echo.ts", b"// caf\xE9\nexport const model = {};\n");
    assert_eq!(
        sandbox.findings(&[]),
        ["error file/wrong-encoding extensions/models/echo.ts:1", "warning file/wrong-encoding manifest.yaml:8"]
    );
}

#[test]
fn what_only_one_release_refuses_is_a_warning() {
    let (injection, ignored) = ("warning swamp/code-injection", "warning swamp/ignored-list");
    let only = |list: &str, export: &str| {
        format!(
            "models: []\n{list}: [a_test.ts]\n-- extensions/{list}/a_test.ts --\nexport const {export} = {{ onLog: 1 }};"
        )
    };
    assert_examples(
        "swamp",
        &[
            (model("eval(\"1\");"), "error swamp/code-injection"),
            (model("page.$eval(\"a\");"), injection),
            (model("retrieval(\"a\");"), injection),
            (model("// never call eval() here"), injection),
            (model("f.constructor(\"a\");"), injection),
            (model("g(redis.eval);"), injection),
            (only("webhooks", "webhook"), "warning swamp/missing-content"),
            (only("drivers", "driver"), "warning swamp/ignored-list, warning swamp/missing-content"),
            ("webhooks: [a.ts]".to_owned(), NOT_FOUND),
            ("drivers: [a.ts]".to_owned(), "warning swamp/ignored-list, warning path/not-found"),
            ("behaviors: [a.ts]".to_owned(), ignored),
            ("visibility: private\nlicense: MIT".to_owned(), ""),
            ("visibility: internal".to_owned(), "error shape/unknown-value"),
        ],
    );
    let sandbox = Sandbox::fixture("swamp/minimal");
    sandbox.write("manifest.yaml", manifest("a", "behaviors: [echo.ts]"));
    assert_eq!(sandbox.findings(&[]), ["warning swamp/missing-content manifest.yaml:6"]);
}

#[test]
fn an_imported_value_must_be_exported() {
    let unknown = "error swamp/unknown-import";
    let with = |code: &str, library: &str| model(&format!("{code}\n-- extensions/models/a.ts --\n{library}"));
    let (used, other) = ("import { b } from \"./a.ts\";\nb();", "export const c = 1;");
    assert_examples(
        "swamp",
        &[
            (with(used, other), unknown),
            (with("import b from \"./a.ts\";\nb();", other), unknown),
            (with("import { c as b } from \"./a.ts\";\nb();", other), ""),
            (with("import { B } from \"./a.ts\";\nf<B>();", other), ""),
            (with(used, "const c = 1;\nexport { c as b };"), ""),
            (with(used, "export const { b } = f();"), ""),
            (with(used, "export * from \"npm:b@1\";"), ""),
        ],
    );
}

#[test]
fn an_entry_point_needs_the_export_that_swamp_loads() {
    let helper = "-- extensions/models/a_test.ts --\nexport const a = 1;";
    let imported = model("export { a } from \"./a_test.ts\";");
    assert_examples(
        "swamp",
        &[
            (format!("models: [echo.ts, a_test.ts]\n{helper}"), "warning swamp/missing-export"),
            (format!("models: [echo.ts, a_test.ts]\n{helper}\n{imported}"), ""),
        ],
    );
}

#[test]
fn warns_once_for_each_file_as_swamp_does() {
    let sandbox = Sandbox::fixture("swamp/minimal");
    let commands = with_export("new Deno.Command(\"a\");\nnew Deno.Command(\"b\");");
    sandbox.write("extensions/models/echo.ts", format!("{commands}\n"));
    assert_eq!(sandbox.findings(&[]), ["warning swamp/subprocess extensions/models/echo.ts:1"]);
    assert!(sandbox.run(&[]).stdout.contains("also here"));
}

#[test]
fn names_the_cause_where_the_usual_words_would_mislead() {
    let sandbox = Sandbox::fixture("swamp/minimal");
    sandbox.write("extensions/models/echo.ts", format!("{}\n", with_export("import \"/srv/a.ts\";")));
    assert!(first_help(&sandbox).ends_with("write it relative to this file"));

    let sandbox = Sandbox::fixture("swamp/minimal");
    let models = sandbox.path("extensions/models");
    std::fs::rename(models.join("echo_test.ts"), models.join("echo.test.ts")).unwrap();
    assert_eq!(first_help(&sandbox), "rename it to `echo_test.ts`");

    sandbox.write("manifest.yaml", "manifestVersion: 1\nname: '@acme/a'\nversion: 2026-04-07\nmodels: [echo.ts]");
    let findings = sandbox.json(&[])["findings"].as_array().unwrap().clone();
    let wrong_type = findings.iter().find(|finding| finding["rule"] == "shape/wrong-type").unwrap();
    assert!(text(&wrong_type["help"]).starts_with("swamp versions are"));
    assert_eq!(wrong_type["fixable"], false);
}

#[test]
fn a_link_in_a_skill_is_left_out() {
    let skill = "skills: [a]\n-- .claude/skills/a/SKILL.md --\n---\nname: a\ndescription: b\n---";
    let link = "-- b.md --\n# B\n-- .claude/skills/a/b.md -> ../../../b.md --";
    assert_examples("swamp", &[(format!("{skill}\n{link}"), "warning swamp/shipped-link")]);
}
