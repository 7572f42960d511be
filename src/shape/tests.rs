use std::path::Path;
use std::sync::Arc;

use serde_json::json;

use super::checker::describe_range;
use super::*;
use crate::check::progress::Progress;
use crate::check::{Resources, reading};
use crate::files::{RepoPath, Source, Targets};
use crate::finding::Fix;
use crate::tree::{self, Dialect, Syntax};

const fn table(root: Shape) -> Table {
    Table {
        tool: "Acme",
        root,
        basis: Basis::Refused,
        null: Null::Value,
        repeated_field: Basis::Refused,
        repeated_key: Basis::Suspect,
    }
}

/// Runs `check` on `yaml`, and gives each finding as `basis rule at `text`: message | help -> fix`.
fn run<T>(yaml: &str, check: impl FnOnce(&Node, &mut Context<'_>) -> T) -> (T, Vec<String>) {
    let repo = Targets::below_root(Path::new(env!("CARGO_MANIFEST_DIR")), &[]).unwrap().repo;
    let progress = Progress::default();
    let source = Arc::new(Source::decode(RepoPath::root().child("a.yaml"), yaml.into()));
    let mut cx =
        Context::for_file(Resources { repo: &repo, progress: &progress, use_cache: false, hosts: &[] }, source.clone());
    let result = check(&tree::parse(yaml, Syntax::Yaml(Dialect::PyYaml)).unwrap().root, &mut cx);
    let lines = cx.finish().findings.into_iter().map(|finding| {
        let rule = finding.rule.id.trim_start_matches("shape/");
        let help = finding.help.map(|help| format!(" | {help}")).unwrap_or_default();
        let fix = match finding.fix {
            Some(Fix::Edits(edits)) => format!(" -> {}", edits[0].text),
            _ => String::new(),
        };
        format!("{} {rule} at `{}`: {}{help}{fix}", finding.basis.name(), source.slice(finding.span), finding.message)
    });
    (result, lines.collect())
}

#[track_caller]
fn assert_findings(shape: Shape, cases: &[(&str, &[&str])]) {
    for (yaml, expected) in cases {
        assert_eq!(run(yaml, |root, cx| table(shape).check(root, cx)).1, *expected, "{yaml}");
    }
}

fn schema(shape: Shape) -> serde_json::Value {
    table(shape).json_schema("", Syntax::Json)
}

const SERVER: Shape = closed(&[optional("type", one_of(&["stdio", "http", "sse"]).trimmed(), "")])
    .extends(&[&[optional("timeout", POSITIVE_NUMBER, "")]])
    .tagged(
        "type",
        &[
            variant(&["stdio"], &[required("command", STRING, "")]).by_default(),
            variant(&["http", "sse"], &[required("url", STRING, ""), optional("timeout", STRING, "")]),
        ],
    );

#[test]
fn the_tag_chooses_the_fields() {
    assert_findings(
        SERVER,
        &[
            ("{command: a, timeout: 0.5}", &[]),
            ("{type: ' sse ', url: a, timeout: 1s}", &[]),
            ("{type: http}", &["refused missing-key at ``: the required key `url` is missing"]),
            ("{command: a, timeout: 0}", &["refused unknown-value at `0`: `timeout` must be above 0"]),
            (
                "{command: a, url: b}",
                &["refused unknown-key at `url`: Acme refuses the unknown key `url` | \
                   `url` applies only where `type` is `http` or `sse`"],
            ),
        ],
    );
}

#[test]
fn a_bad_tag_is_one_finding() {
    let expected = "refused unknown-value at `htpp`: `type` cannot be `htpp` | did you mean `http`? -> http";
    assert_findings(SERVER, &[("{type: htpp, url: 1}", &[expected])]);
}

#[test]
fn a_union_is_exported_as_conditions() {
    let schema = schema(SERVER);
    assert_eq!(schema["properties"].as_object().unwrap().keys().collect::<Vec<_>>(), ["type"]);
    assert_eq!(schema["allOf"][0]["if"], json!({ "properties": { "type": { "enum": ["stdio"] } } }));
    assert_eq!(
        schema["allOf"][1],
        json!({
            "if": { "properties": { "type": { "enum": ["http", "sse"] } }, "required": ["type"] },
            "then": {
                "additionalProperties": false,
                "required": ["url"],
                "properties": { "url": { "type": "string" }, "timeout": { "type": "string" }, "type": {} },
            },
        })
    );
}

#[test]
fn aliases_are_read_and_old_names_are_not() {
    const SHAPE: Shape = open(
        Mention::Never,
        &[
            required("site", STRING, "").also(&["url"]),
            renamed("homepage", "site"),
            moved("tags", "put it in the catalogue"),
        ],
    );
    assert_findings(
        SHAPE,
        &[
            ("{url: a, other: b}", &[]),
            (
                "{url: a, site: b}",
                &["refused duplicate-key at `url`: `url` is another name for `site`, which is here too | \
                   keep one of them"],
            ),
            (
                "homepage: a",
                &["refused unknown-key at `homepage`: Acme does not know the key `homepage`, and a required one is \
                   missing | the key is named `site` -> site"],
            ),
            (
                "{site: a, tags: []}",
                &["suspect unknown-key at `tags`: Acme ignores the key `tags` | put it in the catalogue"],
            ),
        ],
    );
    let schema = schema(SHAPE);
    assert_eq!(schema["allOf"], json!([{ "anyOf": [{ "required": ["site"] }, { "required": ["url"] }] }]));
    assert_eq!(schema["properties"].as_object().unwrap().keys().collect::<Vec<_>>(), ["site", "url"]);
}

#[test]
fn lengths_patterns_and_keys() {
    const SHAPE: Shape =
        map(&either(&[STRING, STRINGS]).length(1, 2)).with_keys(&STRING.matching("^[a-z]+$", "a word"));
    assert_findings(
        SHAPE,
        &[
            ("{a: éé, b: [x, y1]}", &[]),
            ("a: abc", &["refused unknown-value at `abc`: `a` has 3 characters, and the maximum is 2"]),
            ("a: [b, c, d]", &["refused unknown-value at `a`: `a` has 3 items, and the maximum is 2"]),
            ("a: ''", &["refused empty-value at `''`: `a` is empty"]),
            ("A1: b", &["refused unknown-value at `A1`: this key must be a word"]),
        ],
    );
    let schema = schema(SHAPE);
    assert_eq!(schema["propertyNames"]["pattern"], "^[a-z]+$");
    assert_eq!(schema["additionalProperties"]["maxItems"], 2);
}

#[test]
fn type_and_value_have_a_basis_each() {
    const SHAPE: Shape = closed(&[
        optional("a", list(&BOOL).with_type_basis(Basis::Suspect), ""),
        optional("b", list(&BOOL).with_value_basis(Basis::Spec), ""),
        optional("c", list(&BOOL).or_any_type(), ""),
        optional("d", integer(1, 1).reported_as(&reading::PAST_LIMIT), ""),
    ]);
    let bases = |yaml| {
        let lines = run(yaml, |root, cx| table(SHAPE).check(root, cx)).1;
        lines.iter().map(|line| line.split(' ').next().unwrap().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(bases("{a: 1, b: 1, c: 1}"), ["suspect", "refused"]);
    assert_eq!(bases("{a: [1], b: [1], c: [1], d: 2}"), ["refused", "spec", "refused", "unchecked"]);
}

#[test]
fn a_consequence_caps_the_table_and_its_rules() {
    const ENTRY: Shape = closed(&[optional("name", STRING.with_basis(Basis::Refused), "")]).with_rule(|node, cx| {
        cx.report(&EMPTY_VALUE, node.key_span("name"), "a rule objects");
    });
    const SHAPE: Shape = list(&ENTRY.with_consequence(Basis::Suspect, "Acme drops this entry"));
    let (verdict, lines) = run("[{name: []}]", |root, cx| table(SHAPE).check(root, cx));
    assert!(verdict.is_sound && !verdict.is_refused);
    assert_eq!(
        lines,
        [
            "suspect wrong-type at `name`: `name` must be a string, not a list; Acme drops this entry",
            "suspect empty-value at `name`: a rule objects; Acme drops this entry",
        ]
    );
    assert_eq!(schema(SHAPE)["items"], json!({ "properties": { "name": {} } }));
}

#[test]
fn a_part_of_a_file_can_be_checked_alone() {
    let (verdict, lines) =
        run("{server: {}}", |root, cx| table(ANY).check_entry(&SERVER, root.entry("server").unwrap(), cx));
    assert!(verdict.is_sound && verdict.is_refused);
    assert_eq!(lines, ["refused missing-key at `server`: `server` lacks the required key `command`"]);

    let (verdict, lines) = run("[1]", |root, cx| table(ANY).check_item(&SERVER, &root.items()[0], cx));
    assert!(!verdict.is_sound);
    assert_eq!(lines, ["refused wrong-type at `1`: this entry must be a mapping, not a number"]);
}

#[test]
fn the_limit_of_an_integer_type_is_named_only_when_it_is_passed() {
    let most = i128::from(u32::MAX);
    assert_eq!(describe_range(0, i128::from(u64::MAX), -1), "0 or more");
    assert_eq!(describe_range(0, most, most + 1), "at most 4294967295");
    assert_eq!(describe_range(0, 255, -1), "from 0 to 255");
}
