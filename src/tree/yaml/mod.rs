//! Reads YAML as each format's own library does. Only this folder knows the parser.

mod builder;
mod errors;
mod patched;
mod pyyaml;
mod simple;
mod simple_scalars;
#[cfg(test)]
mod simple_tests;

use self::builder::Builder;
use self::patched::Patched;
use super::{Dialect, Document, ParseError};
use crate::files::Span;

/// Each patch costs another reading of the file.
const MOST_PATCHES: usize = 50;

pub(super) fn parse(file: &str, part: Span, dialect: Dialect) -> Result<Document, ParseError> {
    simple::parse(file, part, dialect).map_or_else(|| parse_in_full(file, part, dialect), Ok)
}

fn parse_in_full(file: &str, part: Span, dialect: Dialect) -> Result<Document, ParseError> {
    if dialect == Dialect::PyYaml {
        pyyaml::refuse_control_characters(file, part)?;
    }
    let mut patched = Patched::new(file, part, dialect);
    let mut patches = 0;
    loop {
        let mut builder = Builder::new(file, part, dialect, patched.hidden_comments.clone());
        let error = match builder.read(&patched, part) {
            Ok(outcome) => return outcome.map(|()| builder.document),
            Err(error) => error,
        };
        if patches == MOST_PATCHES || !patched.work_around(&error) {
            let at = patched.offset_in_file(error.marker().byte_offset().unwrap_or_default());
            let old_break = pyyaml::old_break(file, at).filter(|_| dialect == Dialect::PyYaml);
            return Err(old_break.unwrap_or_else(|| errors::explain(&error, file, at)));
        }
        patches += 1;
    }
}
