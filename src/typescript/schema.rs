//! The parts of `deno.json` that can make `deno fmt` or `deno lint` refuse to start.

use crate::finding::Basis;
use crate::shape::*;

const fn table(fields: &'static [Field]) -> Table {
    Table {
        tool: "Deno",
        root: open(Mention::Never, fields),
        basis: Basis::Refused,
        null: Null::Absent,
        repeated_field: Basis::Advice,
        repeated_key: Basis::Advice,
    }
}

/// What Deno reads of every config file that it meets. A fault here stops both commands.
pub static LOADED: Table = Table { repeated_field: Basis::Refused, ..table(LOADED_FIELDS) };

const LOADED_FIELDS: &[Field] = &[
    optional("name", STRING, ""),
    optional("version", STRING, ""),
    optional("unstable", STRINGS, "").null(Null::Value),
    optional("vendor", BOOL, ""),
    optional("importMap", STRING, ""),
    optional("workspace", either(&[STRINGS, closed(&[required("members", STRINGS, "")])]), ""),
    optional("exclude", ANY, ""),
    optional("imports", ANY, ""),
    optional("fmt", ANY, ""),
    optional("lint", ANY, ""),
];

/// Deno ignores these in a member of a workspace.
pub static ROOT: Table = table(&[
    optional("links", STRINGS, ""),
    optional("lock", either(&[BOOL, STRING, map(&ANY)]), ""),
    optional("nodeModulesDir", either(&[BOOL, one_of(&["auto", "manual", "none"])]), ""),
]);

pub static FORMAT: Table =
    table(&[optional("exclude", STRINGS, ""), optional("fmt", closed(FORMAT_FIELDS).extends(&[STYLE]), "")]);

pub static LINT: Table = table(&[
    optional("exclude", STRINGS, ""),
    optional("lint", closed(LINT_FIELDS), ""),
    optional("compilerOptions", map(&ANY), ""),
]);

pub static EXPORTS: Table = table(&[optional("exports", either(&[STRING, map(&STRING)]), "")]);

const POSITION: Shape = one_of(&["maintain", "sameLine", "nextLine"]);
const JSON_COMMAS: Shape = one_of(&["always", "jsonc", "maintain", "never"]);
const JSX_PARENTHESES: Shape = one_of(&["never", "prefer", "always"]);
const SEPARATOR: Shape = one_of(&["semiColon", "comma"]);

/// The options that have the same name under `fmt` and under `fmt.options`.
const STYLE: &[Field] = &[
    optional("useTabs", BOOL, ""),
    optional("lineWidth", integer(0, u32::MAX as i128), ""),
    optional("indentWidth", integer(0, 255), ""),
    optional("singleQuote", BOOL, ""),
    optional("proseWrap", one_of(&["always", "never", "preserve"]), ""),
    optional("semiColons", BOOL, ""),
    optional("quoteProps", one_of(&["asNeeded", "consistent", "preserve"]), ""),
    optional("newLineKind", one_of(&["auto", "lf", "crlf", "system"]), ""),
    optional("useBraces", one_of(&["maintain", "whenNotSingleLine", "always", "preferNone"]), ""),
    optional("bracePosition", one_of(&["maintain", "sameLine", "nextLine", "sameLineUnlessHanging"]), ""),
    optional("singleBodyPosition", POSITION, ""),
    optional("nextControlFlowPosition", POSITION, ""),
    optional("trailingCommas", one_of(&["always", "never", "onlyMultiLine"]), ""),
    optional("operatorPosition", POSITION, ""),
    optional("spaceAround", BOOL, ""),
    optional("spaceSurroundingProperties", BOOL, ""),
    optional("vueComponentCase", STRING, ""),
    optional("angularNextControlFlowSameLine", BOOL, ""),
];

const FORMAT_FIELDS: &[Field] = &[
    optional("json.trailingCommas", JSON_COMMAS, ""),
    optional("jsx.bracketPosition", POSITION, ""),
    optional("jsx.forceNewLinesSurroundingContent", BOOL, ""),
    optional("jsx.multiLineParens", JSX_PARENTHESES, ""),
    optional("typeLiteral.separatorKind", SEPARATOR, ""),
    optional("options", closed(NESTED_FORMAT_FIELDS).extends(&[STYLE]), "").null(Null::Value),
    optional("include", STRINGS, ""),
    optional("exclude", STRINGS, "").null(Null::Value),
    optional("files", ANY, ""),
];

const NESTED_FORMAT_FIELDS: &[Field] = &[
    optional("jsonTrailingCommas", JSON_COMMAS, ""),
    optional("jsxBracketPosition", POSITION, ""),
    optional("jsxForceNewLinesSurroundingContent", BOOL, ""),
    optional("jsxMultiLineParens", JSX_PARENTHESES, ""),
    optional("typeLiteralSeparatorKind", SEPARATOR, ""),
];

const LINT_FIELDS: &[Field] = &[
    optional("rules", closed(RULE_FIELDS), "").null(Null::Value),
    optional("include", STRINGS, ""),
    optional("exclude", STRINGS, "").null(Null::Value),
    optional("files", ANY, ""),
    optional("report", one_of(&["pretty", "json", "compact"]), ""),
    optional("plugins", STRINGS, "").null(Null::Value),
];

const RULE_FIELDS: &[Field] =
    &[optional("tags", STRINGS, ""), optional("include", STRINGS, ""), optional("exclude", STRINGS, "")];
