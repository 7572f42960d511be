//! Deno's formatter and linter: their settings, their limits and their cache.

use std::fs;
use std::path::Path;

use crate::rules::assert_examples;
use crate::support::{Run, Sandbox, files_below, text};

const MODEL: &str = "extensions/models/echo.ts";
/// These tests are about Deno, so their code need not be a model that swamp could load.
const ANY_CODE: &str = "rules:\n  swamp/missing-export: 'off'";

fn with_model(content: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::fixture("swamp/minimal");
    sandbox.write(MODEL, content).write(".manifest-lint.yaml", ANY_CODE);
    sandbox
}

#[test]
fn honours_deno_json() {
    let with = |config: &str, code: &str| {
        format!("-- .manifest-lint.yaml --\n{ANY_CODE}\n-- deno.json --\n{config}\n-- {MODEL} --\n{code}")
    };
    let (lint, idle) = ("error deno/lint-problem", "error deno/nothing-to-check");
    let prefixed = "import \"npm:zod@4\";";
    assert_examples(
        "swamp",
        &[
            (with("", prefixed), lint),
            (with("{ lint: { rules: { tags: ['recommended'], }, }, } // loose", prefixed), ""),
            (with(r#"{ "lint": { "rules": { "tags": [] } } }"#, "f();"), idle),
            (with(r#"{ "fmt": { "exclude": ["**/*.ts"] } }"#, "f()"), idle),
            (with(r#"{ "name": "@a/b", "exports": "./a.ts" }"#, "import { A } from \"node:a\";\nf<A>();"), lint),
            (with(r#"{ "lint": { "plugins": ["./a.ts"] } }"#, "// deno-lint-ignore a/b\nf();"), ""),
            (with("{}", "// deno-lint-ignore a/b\nf();"), lint),
            (with("{}", "// deno-lint-ignore no-slow-types\nf();"), ""),
            (with(&format!("{{ \"exclude\": {:?} }}", ["a"; 1000]), "f();"), ""),
            (with(&format!("{{ \"exclude\": {:?} }}", ["a"; 1001]), "f();"), "error file/past-limit"),
            // A faulty section is the one cause, so its tool gives no verdict.
            (with("{ ]", "var a"), "error file/invalid-syntax"),
            (
                with(r#"{ "fmt": { "semicolons": false } }"#, "debugger"),
                "error shape/unknown-key, error deno/lint-problem",
            ),
            (with(r#"{ "fmt": { "indentWidth": 256 } }"#, "f();"), "error shape/unknown-value"),
            // Only the bundler reads an excluded file, and only if it is code.
            ("additionalFiles: [a.ts]\n-- a.ts --\nf(\n-- deno.json --\n{ \"exclude\": [\"a.ts\"] }".to_owned(), ""),
            (
                with(r#"{ "exclude": ["**/a.ts"] }"#, "export * from \"./a.ts\";\n-- extensions/models/a.ts --\nf("),
                "error deno/invalid-syntax",
            ),
        ],
    );
}

#[test]
fn a_member_of_a_workspace_inherits_its_settings() {
    let (package, sandbox) = (with_model("export var a = 'b'\n"), Sandbox::new());
    for file in files_below(&package.path("")) {
        sandbox.write(&format!("packages/a/{file}"), package.read(&file));
    }
    sandbox.write(".manifest-lint.yaml", ANY_CODE);
    sandbox.write("packages/a/deno.json", r#"{ "fmt": { "singleQuote": true } }"#);
    let root = |members: &str| {
        format!(
            r#"{{ "workspace": [{members}], "fmt": {{ "semiColons": false }}, "lint": {{ "rules": {{ "exclude": ["no-var"] }} }} }}"#
        )
    };
    assert_eq!(sandbox.write("deno.json", root(r#""packages/*""#)).findings(&[]), [""; 0]);
    assert_eq!(sandbox.write("deno.json", root("")).findings(&[]).len(), 2);
    let without_config = sandbox.write("deno.json", root(r#""packages""#)).findings(&[]);
    assert_eq!(without_config, ["error deno/invalid-config deno.json:1"]);
}

#[test]
fn says_how_the_first_line_that_differs_should_read() {
    for (code, line, label) in [
        ("f();\ng('a');\nh('b');\n", 2, "should read `g(\"a\");`"),
        ("f();\r\ng();\r\n", 1, "lines should end in LF, not CRLF"),
        ("f();\rg();\r", 1, "lines should end in LF, not CR\n"),
        ("f();\ng();", 2, "the file should end with a line break"),
        ("f();\n\n", 2, "the file should end before this"),
        ("f(); \n", 1, "the trailing whitespace should be removed"),
        ("f();\n\n\ng();\n", 3, "this blank line should be removed"),
        ("if (a) {\n\tf();\n}\n", 2, "should be indented by 2 spaces"),
    ] {
        let sandbox = with_model(code);
        assert_eq!(sandbox.findings(&[]), [format!("error deno/unformatted {MODEL}:{line}")], "{code:?}");
        assert_eq!(sandbox.json(&[])["findings"][0]["fixable"], true, "{code:?}");
        let report = sandbox.run(&[]).stdout;
        assert!(report.contains(label), "{code:?}: {report}");
    }
}

#[test]
fn the_fix_formats_the_whole_file_with_the_options_of_the_package() {
    for (config, before, after) in [
        ("{}", "f('a')\r\ng( 'é' )", "f(\"a\");\ng(\"é\");\n"),
        ("{}", "\u{FEFF}f('a')\n", "f(\"a\");\n"),
        (r#"{ "fmt": { "singleQuote": true, "newLineKind": "crlf" } }"#, "f(\"a\")\n", "f('a');\r\n"),
        ("{}", "f('a'\n", "f('a'\n"),
        // Formatted, it would hold the text that swamp refuses.
        ("{}", "eval ('a'); eval ('b');\n", "eval ('a'); eval ('b');\n"),
    ] {
        let sandbox = with_model(before);
        sandbox.write("deno.json", config).run(&["--fix"]);
        assert_eq!(sandbox.read(MODEL), after, "{before:?}");
    }
}

#[test]
fn a_syntax_error_names_the_character_that_the_lexer_refused() {
    for (code, message) in [
        ("f(a\u{2603});\n", "Expected ',', got the character '\u{2603}'"),
        ("f(a 0x);\n", "Expected ',', got a malformed token"),
    ] {
        assert_eq!(with_model(code).json(&[])["findings"][0]["message"], format!("invalid TypeScript: {message}"));
    }
}

#[test]
fn a_byte_order_mark_fails_the_format_check() {
    assert_eq!(with_model("\u{FEFF}f();\n").findings(&[]), [format!("error file/wrong-encoding {MODEL}:1")]);
    let mut with_two = with_model("\u{FEFF}\u{FEFF}f();\n").findings(&[]);
    with_two.sort();
    assert_eq!(with_two, ["deno/invalid-syntax", "file/wrong-encoding"].map(|rule| format!("error {rule} {MODEL}:1")));
}

#[test]
fn a_file_past_a_limit_gets_one_finding_and_the_run_goes_on() {
    let nested = |open: &str, middle: &str, close: &str, depth| {
        format!("f({}{middle}{});\n", format!("{open}\n").repeat(depth), format!("{close}\n").repeat(depth))
    };
    for (code, cause) in [
        (nested("[", "", "]", 100_000), "stack"),
        (format!("{}{}", "{\n".repeat(200_000), "}\n".repeat(200_000)), "stack"),
        (format!("f({}1{});\n", "{a:".repeat(40), "}".repeat(40)), "the limit of"),
        (nested("<T>(", "a", ")", 60), "10 seconds"),
    ] {
        // The larger file goes first, so with one thread the other needs a new worker.
        let sandbox = with_model(format!("export * from \"./a.ts\";\n{code}"));
        let report = sandbox.write("extensions/models/a.ts", "f()\n").json(&["--threads", "1"]);
        let findings = report["findings"].as_array().unwrap();
        let rules: Vec<_> = findings.iter().map(|finding| text(&finding["rule"])).collect();
        assert_eq!(rules, ["deno/unformatted", "file/past-limit"]);
        assert!(text(&findings[1]["message"]).contains(cause), "{}", findings[1]);
    }
}

fn run_with_cache(sandbox: &Sandbox, cache: &Path, args: &[&str]) -> String {
    Run::of(sandbox.command(args).env("MANIFEST_LINT_CACHE_DIR", cache)).stdout
}

#[test]
fn the_cache_changes_no_result() {
    let sandbox = Sandbox::fixture("swamp/typescript");
    let cache = sandbox.path("../elsewhere");
    let run = |args: &[&str]| run_with_cache(&sandbox, &cache, args);
    let expected = run(&["--no-cache"]);
    assert!(!cache.exists());
    assert_eq!(run(&[]), expected);

    let entries: Vec<_> = files_below(&cache).iter().map(|entry| cache.join(entry)).collect();
    let written = || entries.iter().map(|entry| fs::metadata(entry).unwrap().modified().unwrap()).collect::<Vec<_>>();
    let first = written();
    assert_eq!((entries.len(), run(&[]), written()), (6, expected.clone(), first));

    for (index, entry) in entries.iter().enumerate() {
        let mut bytes = fs::read(entry).unwrap();
        match bytes.iter().rposition(u8::is_ascii_digit).filter(|_| index % 2 == 0) {
            Some(digit) => bytes[digit] ^= 1,
            None => bytes.truncate(20),
        }
        fs::write(entry, bytes).unwrap();
    }
    assert_eq!(run(&[]), expected);
    sandbox.write("../file", "");
    assert_eq!(run_with_cache(&sandbox, &sandbox.path("../file"), &[]), expected);
}

#[test]
fn runs_at_the_same_time_share_one_cache() {
    let sandbox = Sandbox::fixture("swamp/typescript");
    let (cache, expected) = (sandbox.path("../elsewhere"), sandbox.run(&["--no-cache"]).stdout);
    std::thread::scope(|scope| {
        for _ in 0..6 {
            scope.spawn(|| assert_eq!(run_with_cache(&sandbox, &cache, &[]), expected));
        }
    });
    assert_eq!(files_below(&cache).len(), 6);
}

#[test]
fn a_file_without_a_verdict_is_not_cached() {
    let sandbox = with_model(format!("{}{}", "{\n".repeat(200_000), "}\n".repeat(200_000)));
    let cache = sandbox.path("../elsewhere");
    assert!(run_with_cache(&sandbox, &cache, &[]).contains("file/past-limit"));
    assert_eq!(files_below(&cache), [""; 0]);
}

#[test]
fn the_cache_follows_content_and_settings() {
    let sandbox = with_model("f('a');\n");
    assert_eq!(sandbox.findings(&[]).len(), 1);
    assert_eq!(sandbox.write("deno.json", r#"{ "fmt": { "singleQuote": true } }"#).findings(&[]).len(), 0);
    assert_eq!(sandbox.write(MODEL, "f(\"a\");\n").findings(&[]).len(), 1);
}

#[test]
fn no_cache_is_kept_inside_the_repository() {
    let sandbox = Sandbox::fixture("swamp/minimal");
    let before = files_below(&sandbox.path(""));
    for inside in [sandbox.path("a/b"), "cache".into(), sandbox.path("../new/../repo/cache")] {
        run_with_cache(&sandbox, &inside, &[]);
    }
    #[cfg(unix)]
    {
        sandbox.link("../link", "repo").link("out", "..");
        run_with_cache(&sandbox, &sandbox.path("../link/cache"), &[]);
        run_with_cache(&sandbox, &sandbox.path("out/bent"), &[]);
        assert!(!sandbox.path("../bent").exists());
    }
    assert_eq!(files_below(&sandbox.path("")), before);
}

#[test]
fn a_config_that_deno_cannot_load_is_an_error() {
    let config = |text: &str| format!("-- deno.json --\n{text}");
    assert_examples(
        "swamp",
        &[
            (config("\u{FEFF}{}"), "error file/wrong-encoding"),
            (config(r#"{"fmt": {}, "fmt": {}}"#), "error shape/duplicate-key"),
            (config(r#"{"version": 1}"#), "error shape/wrong-type"),
            (config(r#"{"nodeModulesDir": "always"}"#), "error shape/unknown-value"),
            (config(r#"{"version": null, "lock": false, "nodeModulesDir": "auto"}"#), ""),
        ],
    );
}

#[test]
fn code_that_passes_with_only_one_of_two_configs_is_a_warning_without_a_fix() {
    let sandbox = with_model("f('a');\n");
    sandbox.write("deno.jsonc", r#"{ "fmt": { "singleQuote": true } }"#).run(&["--fix"]);
    assert_eq!(sandbox.findings(&[]), [format!("warning deno/unformatted {MODEL}:1")]);
    assert_eq!(sandbox.write(MODEL, "f('a')\n").findings(&[]), [format!("error deno/unformatted {MODEL}:1")]);
}

#[test]
fn the_help_for_formatting_names_the_fix_and_the_cause_of_crlf() {
    let help = |code: &str| text(&with_model(code).json(&[])["findings"][0]["help"]).to_owned();
    assert_eq!(help("f()\n"), "run `manifest-lint --fix` or `deno fmt`");
    assert!(help("f();\r\n").ends_with("add `*.ts text eol=lf` to `.gitattributes`"));
}
