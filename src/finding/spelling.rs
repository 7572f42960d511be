//! "Did you mean": the known name that a written one was meant to be.

/// Names from a scanned file can be many, and each comparison is quadratic in their length.
const MOST_NAMES: usize = 400;
const LONGEST_NAME: usize = 64;

pub struct Near<'n> {
    pub name: &'n str,
    /// No other name is as near, and what was written could not be another version, another short
    /// word, or the name switched off on purpose.
    pub is_certain: bool,
}

/// Letter case, `-` and `_` are free; beyond that one slip, or two in a long name.
pub fn nearest<'n>(written: &str, names: impl IntoIterator<Item = &'n str>) -> Option<Near<'n>> {
    if written.len() > LONGEST_NAME {
        return None;
    }
    let folded = fold(written);
    let mut near: Vec<(usize, &str)> = Vec::new();
    for name in
        names.into_iter().take(MOST_NAMES).filter(|name| *name != written && name.len().abs_diff(written.len()) <= 4)
    {
        let known = fold(name);
        let allowed = match known.len().min(folded.len()) {
            0..=2 => 0,
            // Among three-letter words one changed letter is another word, unless two were swapped.
            3 => usize::from(known.len() != folded.len() || folded.chars().all(|c| known.contains(c))),
            4..=8 => 1,
            _ => 2,
        };
        if least_distance(&folded, &known) > allowed {
            continue;
        }
        let distance = strsim::osa_distance(&folded, &known);
        if distance <= allowed {
            near.push((distance, name));
        }
    }
    near.sort_by_key(|&(distance, _)| distance);
    let &(distance, name) = near.first()?;
    let same_digits = written.matches(char::is_numeric).eq(name.matches(char::is_numeric));
    let known = fold(name);
    let may_be_another_word =
        known.len() <= 4 && known.len() == folded.len() && !folded.chars().all(|c| known.contains(c));
    let is_only_one = near.get(1).is_none_or(|&(next, _)| next > distance);
    Some(Near {
        name,
        is_certain: is_only_one && same_digits && !may_be_another_word && !may_be_switched_off(written, name),
    })
}

/// `name` without the differences that are free.
fn fold(name: &str) -> String {
    let mut letters = name.to_lowercase();
    letters.retain(|c| !matches!(c, '-' | '_' | ' '));
    letters.strip_suffix("ys").map(|stem| format!("{stem}ies")).unwrap_or(letters)
}

/// A cheap lower bound of the distance: each character that only one name has takes an edit.
fn least_distance(a: &str, b: &str) -> usize {
    let characters = |name: &str| name.chars().fold(0_u128, |set, c| set | 1 << (u32::from(c) % 128));
    let (a, b) = (characters(a), characters(b));
    (a & !b).count_ones().max((b & !a).count_ones()) as usize
}

/// Authors disable a key by marking it: `_scripts`, `//hooks`, `x-mcp`, `no_dependencies`, `hooks_`.
fn may_be_switched_off(written: &str, name: &str) -> bool {
    let (written, name) = (written.trim().to_lowercase(), name.to_lowercase());
    let is_mark = |c: char| !c.is_alphanumeric() || c == 'x';
    let leading_marks = |text: &str| text.chars().take_while(|&c| is_mark(c)).count();
    let trailing_marks = |text: &str| text.chars().rev().take_while(|&c| is_mark(c)).count();
    // A first letter typed twice is a typo, not a prefix.
    let has_prefix = written.strip_suffix(&name).is_some_and(|prefix| !name.starts_with(prefix));
    has_prefix || leading_marks(&written) != leading_marks(&name) || trailing_marks(&written) > trailing_marks(&name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_bound_is_never_above_the_distance() {
        let names = ["", "a", "ab", "ba", "name", "nmae", "names", "licence", "license", "résumé", "resume", "ié"];
        for (a, b) in names.iter().flat_map(|a| names.map(|b| (a, b))) {
            assert!(least_distance(a, b) <= strsim::osa_distance(a, b), "{a} and {b}");
        }
        assert_eq!(least_distance("risk", "name"), 4);
    }

    #[test]
    fn slips_are_near_and_other_words_are_not() {
        let names = ["apm", "env", "hooks", "test", "dependencies", "additionalFiles", "sha256"];
        let near = |written| nearest(written, names).map(|near| (near.name, near.is_certain));
        assert_eq!(near("amp"), Some(("apm", true)));
        assert_eq!(near("hook"), Some(("hooks", true)));
        assert_eq!(near("dependancies"), Some(("dependencies", true)));
        assert_eq!(near("additional_files"), Some(("additionalFiles", true)));
        assert_eq!(near("dependencys"), Some(("dependencies", true)));
        assert_eq!((near("tset"), near("text")), (Some(("test", true)), Some(("test", false))));
        assert_eq!(near("sha257"), Some(("sha256", false)));
        assert_eq!(["npm", "end", "testing", "homepage"].map(near), [None; 4]);
    }

    #[test]
    fn a_name_that_is_switched_off_is_near_but_not_certain() {
        let is_certain = |written| nearest(written, ["hooks", "dependencies"]).unwrap().is_certain;
        for written in
            ["_hooks", "__hooks", "-hooks", ".hooks", "#hooks", "Xhooks", "x-hooks", "hooks_", "hooksX", "_hoks"]
        {
            assert!(!is_certain(written), "{written}");
        }
        assert!(!["//dependencies", "x_dependancies", "no_dependencies"].into_iter().any(is_certain));
        assert!(["hhooks", "Hooks", "hookss", " hooks"].into_iter().all(is_certain));
    }
}
