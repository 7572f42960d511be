//! The code has the structure that `docs/architecture.md` gives it.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use regex::Regex;

use crate::support::{files_below, names_in, project};

/// The source of each file below `src/`, without comments, by its path from there.
fn sources() -> BTreeMap<String, String> {
    let code_of = |file: &str| {
        let text = fs::read_to_string(project(&format!("src/{file}"))).unwrap();
        text.lines().filter(|line| !line.trim_start().starts_with("//")).collect::<Vec<_>>().join("\n")
    };
    let files = files_below(&project("src")).into_iter().filter(|file| file.ends_with(".rs") && file != "main.rs");
    files.map(|file| (file.clone(), code_of(&file))).collect()
}

/// The names that follow `parent::` in `code`, also those in a group such as `parent::{a, b::C}`.
fn named_below(parent: &str, code: &str) -> BTreeSet<String> {
    let pattern = Regex::new(&format!(r"\b{parent}::(?:(\w+)|\{{([^;]*);)")).unwrap();
    let inner_group = Regex::new(r"\{[^{}]*\}").unwrap();
    let first_word = |path: &str| path.trim().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect();
    let mut names = BTreeSet::new();
    for found in pattern.captures_iter(code) {
        let paths = found.get(1).or(found.get(2)).unwrap().as_str();
        names.extend(inner_group.replace_all(paths, "").split(',').map(first_word));
    }
    names
}

fn first_module(file: &str) -> &str {
    file.split(['/', '.']).next().unwrap()
}

/// The row of each module in the table of layers.
fn documented_rows() -> BTreeMap<String, usize> {
    let page = fs::read_to_string(project("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| modules |")).skip(2);
    let mut row_of = BTreeMap::new();
    for (number, row) in rows.take_while(|line| line.starts_with('|')).enumerate() {
        let modules = row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2);
        row_of.extend(modules.map(|module| (module.to_owned(), number)));
    }
    row_of
}

#[test]
fn modules_import_only_from_the_rows_above_their_own() {
    let (rows, sources) = (documented_rows(), sources());
    let modules: BTreeSet<&str> = sources.keys().map(|file| first_module(file)).collect();
    assert_eq!(modules, rows.keys().map(String::as_str).collect(), "the table must list each module of src/");

    let mut wrong = Vec::new();
    for (file, code) in &sources {
        let own = first_module(file);
        let is_not_above = |other: &String| other != own && rows.get(other).is_some_and(|row| *row >= rows[own]);
        let imports = named_below("crate", code).into_iter().filter(is_not_above);
        wrong.extend(imports.map(|other| format!("{file} imports {other}")));
    }
    assert_eq!(wrong, [""; 0]);
}

fn kind_folders() -> Vec<String> {
    names_in("src/kinds").into_iter().filter(|name| !name.ends_with(".rs")).collect()
}

#[test]
fn no_code_outside_a_kind_imports_it() {
    let (folders, mut wrong) = (kind_folders(), Vec::new());
    for (file, code) in sources() {
        let is_foreign = |name: &String| folders.contains(name) && !file.starts_with(&format!("kinds/{name}/"));
        let mut names = named_below("kinds", &code);
        if file.starts_with("kinds/") && file.matches('/').count() == 2 {
            names.extend(named_below(if file.ends_with("/mod.rs") { "super" } else { "super::super" }, &code));
        }
        wrong.extend(names.into_iter().filter(is_foreign).map(|name| format!("{file} imports {name}")));
    }
    assert_eq!(wrong, [""; 0]);
}

#[test]
fn the_files_of_a_kind_form_no_import_circle() {
    let sources = sources();
    for kind in kind_folders() {
        let mut imports: BTreeMap<&str, BTreeSet<String>> = BTreeMap::new();
        for (file, code) in &sources {
            let name = file.strip_prefix(&format!("kinds/{kind}/")).and_then(|name| name.strip_suffix(".rs"));
            if let Some(name) = name.filter(|name| *name != "mod" && !name.contains('/')) {
                imports.insert(name, named_below("super", code));
            }
        }
        // A file that imports none of the remaining ones is in no circle.
        let is_free = |imports: &BTreeMap<&str, BTreeSet<String>>, name: &str| {
            imports[name].iter().all(|other| other == name || !imports.contains_key(other.as_str()))
        };
        while let Some(free) = imports.keys().copied().find(|name| is_free(&imports, name)) {
            imports.remove(free);
        }
        assert!(imports.is_empty(), "kinds/{kind} has an import circle among {:?}", imports.keys());
    }
}
