//! Tests through the real binary, in one crate so that it is linked once.

mod fixtures;
mod rules;
mod support;
