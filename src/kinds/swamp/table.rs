//! The fields of `manifest.yaml`.

use super::values;
use crate::finding::Basis;
use crate::shape::*;

/// The lists of content whose entries are looked for.
pub const CONTENT: [&str; 9] =
    ["models", "workflows", "vaults", "drivers", "datastores", "reports", "skills", "webhooks", "behaviors"];

const PATHS: Shape = list(&STRING.with_string_rule(values::check_path));
const WORDS: Shape = list(&STRING.non_empty());
/// No number or date is a valid version, so the usual advice to quote it would not help.
const VERSION: Shape = STRING.with_string_rule(values::check_version).with_type_help(values::VERSION_FORM);

/// How swamp reads any YAML file: a repeated key is an error, and null is not "left out".
pub const fn yaml_file(root: Shape, basis: Basis) -> Table {
    Table { tool: "swamp", root, basis, null: Null::Value, repeated_field: basis, repeated_key: basis }
}

pub static MANIFEST: Table = yaml_file(open(Mention::Note, FIELDS), Basis::Refused);

const FIELDS: &[Field] = &[
    required("manifestVersion", js_integer(1, 1), "The version of this format, always 1."),
    required("name", STRING.with_string_rule(values::check_name), "The extension's name, as in \"@collective/name\"."),
    required("version", VERSION, "The version, as in \"2026.04.07.1\"."),
    optional("description", STRING, "What the extension does."),
    optional("repository", STRING.with_string_rule(values::check_repository), "The URL of the extension's source."),
    optional("license", STRING.with_basis(Basis::Suspect), "The license as an SPDX expression, in newer swamp."),
    optional("visibility", one_of(&["public", "private"]), "Who can see the extension in the registry."),
    optional(
        "releaseNotes",
        STRING.with_string_rule(values::check_release_notes),
        "What changed in this version, in at most 5000 characters.",
    ),
    optional(
        "paths",
        closed(&[optional(
            "base",
            one_of(&["typedDir", "manifest"]),
            "Whether entries are relative to the folder for their kind, the default, or to the manifest.",
        )]),
        "Where the listed files are looked for.",
    ),
    optional("models", PATHS, "TypeScript entry points of models; their local imports come along."),
    optional("workflows", PATHS, "YAML workflow files."),
    optional("vaults", PATHS, "TypeScript entry points of vaults."),
    optional("drivers", PATHS, "TypeScript entry points of drivers, which newer swamp ignores."),
    optional("datastores", PATHS, "TypeScript entry points of datastores."),
    optional("reports", PATHS, "TypeScript entry points of reports."),
    optional("webhooks", PATHS, "TypeScript entry points of webhook verifiers."),
    optional("behaviors", PATHS, "Another name for models in newer swamp, read only if models is absent."),
    optional("apps", STRINGS.with_basis(Basis::Suspect), "Folders of apps, in newer swamp."),
    optional("skills", PATHS, "Names of skill folders, each with a SKILL.md."),
    optional("include", PATHS, "Helper scripts that ship beside the models without being bundled."),
    optional("additionalFiles", PATHS, "Other files to ship, relative to the manifest."),
    optional("binaries", PATHS, "Executables of any file type to ship, relative to the manifest."),
    optional("platforms", WORDS, "The platforms it works on, such as linux-x86_64; for information only."),
    optional("labels", WORDS.with_rule(values::check_labels), "Up to 20 search keywords for the registry."),
    optional(
        "dependencies",
        list(&STRING.with_string_rule(values::check_dependency)),
        "Extensions that are installed with this one, each as \"@collective/name\".",
    ),
];
