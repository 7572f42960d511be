//! "Did you mean": the known name that a written one was meant to be.

/// Names from a scanned file can be many, and each comparison is quadratic in their length.
const MOST_NAMES: usize = 400;
const LONGEST_NAME: usize = 64;

pub struct Near<'n> {
    pub name: &'n str,
    /// No other name is as near, and the slip could not be another version or another short word.
    pub is_certain: bool,
}

/// Letter case, `-` and `_` are free; beyond that one slip, or two in a long name.
pub fn nearest<'n>(written: &str, names: impl IntoIterator<Item = &'n str>) -> Option<Near<'n>> {
    if written.len() > LONGEST_NAME {
        return None;
    }
    let fold = |name: &str| {
        let letters: String =
            name.chars().filter(|c| !matches!(c, '-' | '_' | ' ')).flat_map(char::to_lowercase).collect();
        letters.strip_suffix("ys").map(|stem| format!("{stem}ies")).unwrap_or(letters)
    };
    let folded = fold(written);
    let mut near: Vec<(usize, &str)> = Vec::new();
    for name in
        names.into_iter().take(MOST_NAMES).filter(|name| *name != written && name.len().abs_diff(written.len()) <= 4)
    {
        let known = fold(name);
        let distance = strsim::osa_distance(&folded, &known);
        let allowed = match known.len().min(folded.len()) {
            0..=2 => 0,
            // Among three-letter words one changed letter is another word, unless two were swapped.
            3 => usize::from(known.len() != folded.len() || folded.chars().all(|c| known.contains(c))),
            4..=8 => 1,
            _ => 2,
        };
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
    Some(Near {
        name,
        is_certain: same_digits && !may_be_another_word && near.get(1).is_none_or(|&(next, _)| next > distance),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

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
}
