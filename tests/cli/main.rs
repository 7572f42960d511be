//! Tests through the real binary, in one crate so that it is linked once.

mod ci_reports;
mod fixtures;
mod homeboy;
mod rules;
mod seraph;
mod support;
mod swamp;
mod typescript;
mod uaaps;
