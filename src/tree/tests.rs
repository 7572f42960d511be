use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

fn yaml(text: &str, dialect: Dialect) -> Result<Document, ParseError> {
    parse(text, Syntax::Yaml(dialect))
}

#[test]
fn each_dialect_types_plain_scalars_its_own_way() {
    let (b, n, s, d) = ("a boolean", "a number", "a string", "a date");
    for (plain, expected) in [
        ("yes", [b, s, s]),
        ("y", [s, s, s]),
        ("TRUE", [b, b, b]),
        ("1.0", [n, n, n]),
        ("1.", [n, n, n]),
        (".5", [n, n, n]),
        ("1e3", [s, n, n]),
        ("1.0e+3", [n, n, n]),
        ("1234e56", [s, n, n]),
        ("012", [n, n, n]),
        ("089", [s, s, n]),
        ("0o17", [s, s, n]),
        ("0x1F", [n, n, n]),
        ("0b11", [n, n, s]),
        ("1_000", [n, n, s]),
        ("1:30", [n, s, s]),
        ("1:60", [s, s, s]),
        ("-.inf", [n, n, n]),
        ("1.2.3", [s, s, s]),
        (".", [s, s, s]),
        ("2026-04-07", [d, d, s]),
        ("2026-04-07T10:00:00.5+02:00", [d, d, s]),
        ("2026-1-2", [s, s, s]),
        ("2026-04-07-rc", [s, s, s]),
        ("'1'", [s, s, s]),
        ("!!str 1", [s, s, s]),
        ("!<tag:yaml.org,2002:int> '1'", [n, n, n]),
    ] {
        let types = [Dialect::PyYaml, Dialect::DenoStd, Dialect::Core]
            .map(|dialect| yaml(&format!("k: {plain}"), dialect).unwrap().root["k"].type_name());
        assert_eq!(types, expected, "{plain}");
    }
}

#[test]
fn syntax_errors_point_at_their_cause() {
    for (text, at, words) in [
        ("name: @acme/x\n", "@", "needs quotes"),
        ("a:\n\tb: 1\n", "\t", "tab"),
        ("a: 1\t# why\n", "\t", "tab"),
        ("a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> x\n", "<<<<<<<", "conflict"),
        ("a: b: c\n", ":", "needs quotes"),
        ("a: [${X}]\n", "{", "needs quotes"),
        ("a: [b?c]\n", "b?c", "quotes"),
        ("a: 2026-02-30\n", "2026-02-30", "no such date"),
        ("a: !env X\n", "!env", "unknown YAML tag"),
        ("a: 1\n---\n", "---", "second"),
        ("a: &x 1\nb: &x 2\n", "&x", "twice"),
        ("a: &x.y 1\n", "&x.y", "cannot contain `.`"),
        ("a: &xy 1\n*x: 2\n", "*x", "no anchor"),
        ("a: &x [*x]\n", "*x", "inside"),
        ("<<: 1\n", "<<", "merges mappings"),
        ("a: \u{1b}\n", "\u{1b}", "U+001B"),
        ("a: 1\n: b\n", ":", "no key"),
        ("a: {: b}\n", ":", "no key"),
        ("a: [--listen, :8080]\n", ":8080", "cannot start with `:`"),
        ("a: {b: :c}\n", ":c", "cannot start with `:`"),
        ("a: {b: ?c}\n", "?c", "cannot contain `?`"),
        ("a: {b\n  c: d}\n", ":", "earlier line"),
        ("a: {'b' # c\n  : d}\n", ":", "earlier line"),
        ("a: |-#c\n  b\n", "#", "no space before"),
        ("a: >=1.2.3\n", ">", "needs quotes"),
        ("a: [b,, c]\n", ",", "before this comma"),
        ("a: 'it\\'s'\n", "s", "`''`"),
        ("a: b\u{2028}c\nd: 1\n", "\u{2028}", "U+2028"),
    ] {
        let error = yaml(text, Dialect::PyYaml).unwrap_err();
        assert_eq!(&text[error.span.range()], at, "{text}: {error:?}");
        assert!(format!("{error:?}").contains(words), "{text}: {error:?}");
    }
}

#[test]
fn pyyaml_takes_tabs_in_literals_and_loose_flow_indentation() {
    let root = yaml("a: \"x\ty\" # \t\nb: |\n  \tz\nc: [\n1,\n]\n", Dialect::PyYaml).unwrap().root;
    assert!(root["a"].is("x\ty") && root["b"].is("\tz\n"));
    assert_eq!(root["c"].items().len(), 1);
}

#[test]
fn pyyaml_needs_no_space_after_an_explicit_key_in_brackets() {
    let root = yaml("a: [?b, ?c: 1]\nd: {?e: 2, ? f\n  : 3}\n", Dialect::PyYaml).unwrap().root;
    assert_eq!(to_json(&root), serde_json::json!({"a": [{"b": null}, {"c": 1}], "d": {"e": 2, "f": 3}}));
    assert!(yaml("[?b]", Dialect::Core).unwrap().root.items()[0].is("?b"));
}

#[test]
fn pyyaml_needs_no_space_between_a_colon_and_a_bracket() {
    let text = "a: {b:[c], d:{e:[f]}}\ng: last\n";
    let root = yaml(text, Dialect::PyYaml).unwrap().root;
    let written = [&root["a"]["b"], &root["a"]["d"]["e"], &root["g"]].map(|node| &text[node.span.range()]);
    assert_eq!(written, ["[c]", "[f]", "last"]);
    let text = "a: {b:[c]}\nd: @e\n";
    assert_eq!(&text[yaml(text, Dialect::PyYaml).unwrap_err().span.range()], "@");
}

#[test]
fn pyyaml_ends_a_blank_block_at_a_comment() {
    let text = "a: |\n    \n  # later\nb: 1\n";
    let document = yaml(text, Dialect::PyYaml).unwrap();
    assert_eq!(to_json(&document.root), serde_json::json!({"a": "", "b": 1}));
    assert_eq!(&text[document.comments[0].range()], "# later");
}

#[test]
fn pyyaml_takes_a_block_header_that_is_not_indented() {
    let root = yaml("a:\n>\n  b\nc: 1\n", Dialect::PyYaml).unwrap().root;
    assert_eq!(to_json(&root), serde_json::json!({"a": "b\n", "c": 1}));
    assert!(yaml("a: b\n>\n  c\n", Dialect::PyYaml).is_err());
}

#[test]
fn values_stay_small() {
    assert!(size_of::<Node>() <= 40 && size_of::<Entry>() <= 88);
}

#[test]
fn a_large_mapping_finds_its_keys_and_their_repeats() {
    let text = (0..40).chain([3, 30, 3]).enumerate().map(|(line, key)| format!("{key}: {line}\n")).collect::<String>();
    let root = yaml(&text, Dialect::PyYaml).unwrap().root;
    assert_eq!(root.keys().collect::<Vec<_>>(), (0..40).map(|key| key.to_string()).collect::<Vec<_>>());
    assert_eq!(["0", "3", "30", "39"].map(|key| root[key].as_int().unwrap()), [0, 42, 41, 39]);
    assert_eq!(["0", "3", "30"].map(|key| root.entry(key).unwrap().earlier().len()), [0, 2, 1]);
}

#[test]
fn common_slips_are_explained_in_plain_words() {
    let yaml = Syntax::Yaml(Dialect::Core);
    for (text, syntax, cause, cure) in [
        ("a: b # c\n  d\n", yaml, "a comment ends the value", "move the comment"),
        ("a: \"b\" c\n", yaml, "after the closing quote", "quote the whole value"),
        ("a: [b\n", yaml, "`[` is never closed", "close it"),
        ("a: - b\n", yaml, "list item", "new line"),
        ("a: 1\nb\nc: 2\n", yaml, "`key: value`", "missing `: `"),
        ("{\"a\": None}", Syntax::Json, "`None` is not", "`null`"),
        ("{\"a\": True}", Syntax::Json, "`True` is not", "`true`"),
        ("{a: 1}", Syntax::Json, "no quotes", "double quotes"),
        ("{\"a\": \"b\nc\"}", Syntax::Json, "line break", "`\\n`"),
        ("{\"a\": 1}}", Syntax::Json, "after the end", "extra `}`"),
        ("{\"a\": 1 \"b\": 2}", Syntax::Json, "comma is missing", "add one"),
        ("[1,, 2]", Syntax::Json, "before this comma", "delete"),
    ] {
        let error = parse(text, syntax).unwrap_err();
        let is_helpful = error.help.as_ref().is_some_and(|help| help.contains(cure));
        assert!(error.message.contains(cause) && is_helpful, "{text}: {error:?}");
    }
}

#[test]
fn deep_toml_is_past_a_limit_and_not_invalid() {
    let nested = |depth: usize| format!("a = {}{}", "[".repeat(depth), "]".repeat(depth));
    assert!(parse(&nested(80), Syntax::Toml).is_ok());
    for text in [nested(81), format!("{}a = 1", "a.".repeat(85))] {
        let error = parse(&text, Syntax::Toml).unwrap_err();
        assert!(error.past_limit && error.message.contains("80 levels"), "{error:?}");
    }
}

#[test]
fn only_pyyaml_ends_an_alias_at_a_colon() {
    let text = "a: &k b\n*k: 1\nc: {*k: 2}\n";
    let root = yaml(text, Dialect::PyYaml).unwrap().root;
    assert_eq!((root["b"].as_int(), root["c"]["b"].as_int()), (Some(1), Some(2)));
    assert!(yaml(text, Dialect::DenoStd).is_err());
}

#[test]
fn only_pyyaml_has_the_line_breaks_of_yaml_1_1() {
    for old_break in ['\u{85}', '\u{2028}', '\u{2029}'] {
        let root = yaml(&format!("a:{old_break}b: c{old_break}"), Dialect::PyYaml).unwrap().root;
        assert!(root["a"].is_null() && root["b"].is("c"));
        assert!(yaml(&format!("a: b{old_break}c"), Dialect::Core).unwrap().root["a"].is(&format!("b{old_break}c")));
    }
}

#[test]
fn merged_keys_yield_and_repeated_keys_are_remembered() {
    let root = yaml("base: &b {x: 1, y: 1}\nm:\n  <<: *b\n  x: 2\n  z: 1\n  z: 3\n", Dialect::PyYaml).unwrap().root;
    assert_eq!(["x", "y", "z"].map(|key| root["m"][key].as_int().unwrap()), [2, 1, 3]);
    assert_eq!(["x", "z"].map(|key| root["m"].entry(key).unwrap().earlier().len()), [0, 1]);
}

#[test]
fn expansion_and_nesting_are_limited() {
    let bomb: String = (1..30).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1)).collect();
    assert!(yaml(&format!("a0: &a0 x\n{bomb}"), Dialect::PyYaml).unwrap_err().past_limit);
    for depth in [150, 100_000] {
        let deep = "[".repeat(depth) + "]".repeat(depth).as_str();
        assert!(yaml(&deep, Dialect::Core).unwrap_err().past_limit);
        assert!(parse(&deep, Syntax::Json).unwrap_err().past_limit);
    }
}

#[test]
fn json_is_strict_unless_asked() {
    for text in ["", "{\"a\": 1,}", "{} // c", "\"a\nb\"", "{\"a\": \"\\s\"}", "{'a': 1}"] {
        assert!(parse(text, Syntax::Json).is_err(), "{text}");
    }
    assert!(parse("[NaN]", Syntax::Json).unwrap_err().help.unwrap().contains("`NaN`"));
    assert!(parse("{\"a\": 1, /* c */}", Syntax::JsonWithComments).unwrap().root.has("a"));
}

#[test]
fn parts_of_strings_have_exact_spans() {
    for (text, syntax) in
        [("k: 'é, b'", Syntax::Yaml(Dialect::Core)), ("{\"k\": \"é, b\"}", Syntax::Json), ("k = 'é, b'", Syntax::Toml)]
    {
        let root = parse(text, syntax).unwrap().root;
        let whole = root["k"].as_str().unwrap();
        assert_eq!(&text[whole.part(whole.rsplit(' ').next().unwrap()).span.range()], "b");
    }
}

fn to_json(node: &Node) -> serde_json::Value {
    match &node.value {
        Value::Null | Value::Date => serde_json::Value::Null,
        Value::Bool(value) => (*value).into(),
        Value::Int(value) => i64::try_from(value.get()).unwrap().into(),
        Value::Float(value) => (*value).into(),
        Value::String(value) => (**value).into(),
        Value::List(items) => items.iter().map(to_json).collect(),
        Value::Map(_) => node.entries().map(|entry| (entry.name().text, to_json(&entry.value))).collect(),
    }
}

fn any_data() -> impl Strategy<Value = serde_json::Value> {
    let text = "[a-z é😀:#'\"\\\\\n\t{}\\[\\],&*!|>%@~.-]{0,12}";
    let leaf = prop_oneof![
        Just(serde_json::Value::Null),
        any::<bool>().prop_map(Into::into),
        any::<i64>().prop_map(Into::into),
        (-1e9..1e9f64).prop_map(Into::into),
        text.prop_map(Into::into),
    ];
    leaf.prop_recursive(4, 40, 5, move |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..5).prop_map(Into::into),
            prop::collection::btree_map(text, inner, 0..5).prop_map(|map| map.into_iter().collect()),
        ]
    })
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_yaml_tree_agrees_with_serde_yaml(data in any_data()) {
        for text in [serde_yaml::to_string(&data).unwrap(), serde_json::to_string_pretty(&data).unwrap()] {
            let theirs: serde_json::Value = serde_yaml::from_str(&text).unwrap();
            prop_assert_eq!(to_json(&yaml(&text, Dialect::Core).unwrap().root), theirs, "{}", text);
        }
    }
}
