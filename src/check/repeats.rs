//! Names that should be unique.

use std::collections::HashMap;

use crate::files::Span;
use crate::tree::Str;

/// Each name that has come before, with where it first stood.
pub fn repeats<'n>(names: impl IntoIterator<Item = Str<'n>>) -> impl Iterator<Item = (Str<'n>, Span)> {
    let mut seen = HashMap::new();
    names.into_iter().enumerate().filter_map(move |(index, name)| {
        let &mut (first, at) = seen.entry(name.text).or_insert((index, name.span));
        (first != index).then_some((name, at))
    })
}
