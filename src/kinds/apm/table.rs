//! The fields of `apm.yml`.

use crate::finding::Basis;
use crate::shape::*;

pub static MANIFEST: Table = Table {
    tool: "APM",
    root: object(
        Unknown::Free,
        &[
            required("name", TEXT, "The package's name."),
            required("version", TEXT, "The package's version, as in 1.0.0."),
        ],
    ),
    basis: Basis::Refused,
    null: Null::Absent,
    repeated_field: Basis::Suspect,
    repeated_key: Basis::Suspect,
};
