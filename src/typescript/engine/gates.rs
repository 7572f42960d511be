//! Skips the lint rules that cannot fire on a file.
//!
//! Each of some eighty rules walks the whole tree. One walk of ours looks for what a rule needs,
//! such as a `switch` or a call of `Symbol`, and most files have little of it. A gate may open
//! needlessly but must never stay shut on a fault; a rule without a gate always runs.

use std::collections::HashSet;
use std::sync::{Arc, LazyLock, OnceLock};

use deno_ast::RootNode;
use deno_ast::swc::ast::{ObjectLit, Pat, Prop, PropName};
use deno_ast::view::NodeKind as K;
use deno_ast::view::{
    AssignTarget, BinaryOp, Callee, Expr, Node, NodeTrait, Program, SimpleAssignTarget, TsEntityName,
    TsKeywordTypeKind, UnaryOp, VarDeclKind,
};
use deno_lint::context::Context;
use deno_lint::rules::LintRule;
use deno_lint::tags::Tags;

/// These rules run if a node of one of these kinds passes this test. A rule may have several gates.
struct Gate(&'static [&'static str], &'static [K], fn(Node<'_>) -> bool);

const ALWAYS: fn(Node<'_>) -> bool = |_| true;
const CALLS: &[K] = &[K::CallExpr, K::NewExpr];
const BINDERS: &[K] = &[K::BindingIdent, K::FnDecl, K::FnExpr, K::ArrayPat, K::KeyValuePatProp, K::RestPat];
const REGEX_RULES: &[&str] = &["no-control-regex", "no-empty-character-class", "no-invalid-regexp", "no-regex-spaces"];
const JSX_RULES: &[&str] = &[
    "jsx-boolean-value",
    "jsx-button-has-type",
    "jsx-curly-braces",
    "jsx-key",
    "jsx-no-children-prop",
    "jsx-no-comment-text-nodes",
    "jsx-no-duplicate-props",
    "jsx-no-unescaped-entities",
    "jsx-no-useless-fragment",
    "jsx-props-no-spread-multi",
    "jsx-void-dom-elements-no-children",
];

static GATES: &[Gate] = &[
    Gate(JSX_RULES, &[K::JSXElement, K::JSXFragment], ALWAYS),
    Gate(
        &["constructor-super", "no-class-assign", "no-dupe-class-members", "no-this-before-super"],
        &[K::Class],
        ALWAYS,
    ),
    Gate(&["no-setter-return"], &[K::Class, K::SetterProp], ALWAYS),
    Gate(&["no-misused-new"], &[K::Class, K::TsMethodSignature, K::TsConstructSignatureDecl], ALWAYS),
    Gate(&["no-this-alias"], &[K::ThisExpr], ALWAYS),
    Gate(&["no-case-declarations", "no-duplicate-case", "no-empty", "no-fallthrough"], &[K::SwitchStmt], ALWAYS),
    Gate(&["no-empty"], &[K::BlockStmt], |node| matches!(node, Node::BlockStmt(block) if block.stmts.is_empty())),
    Gate(&["for-direction"], &[K::ForStmt], ALWAYS),
    Gate(&["no-debugger"], &[K::DebuggerStmt], ALWAYS),
    Gate(&["no-with"], &[K::WithStmt], ALWAYS),
    Gate(&["no-unused-labels"], &[K::LabeledStmt], ALWAYS),
    Gate(&["no-unsafe-finally"], &[K::TryStmt], |node| matches!(node, Node::TryStmt(it) if it.finalizer.is_some())),
    Gate(&["no-dupe-keys"], &[K::ObjectLit], |node| matches!(node, Node::ObjectLit(it) if may_repeat_a_key(it.inner))),
    Gate(&["no-dupe-args"], &[K::Function, K::ArrowExpr], repeats_a_parameter),
    Gate(&["no-dupe-else-if"], &[K::IfStmt], |node| node.parent().is_some_and(|up| up.kind() == K::IfStmt)),
    Gate(&["adjacent-overload-signatures"], &[K::Module, K::Script, K::TsModuleBlock], repeats_a_function),
    Gate(
        &["adjacent-overload-signatures"],
        &[K::Class, K::TsMethodSignature, K::TsCallSignatureDecl, K::TsConstructSignatureDecl],
        ALWAYS,
    ),
    Gate(
        &["no-unversioned-import"],
        &[K::ImportDecl, K::Import],
        |node| !matches!(node, Node::ImportDecl(it) if it.inner.src.value.as_str().is_some_and(needs_no_version)),
    ),
    Gate(&["no-empty-pattern"], &[K::ObjectPat], |node| matches!(node, Node::ObjectPat(it) if it.props.is_empty())),
    Gate(&["no-empty-pattern"], &[K::ArrayPat], |node| matches!(node, Node::ArrayPat(it) if it.elems.is_empty())),
    Gate(&["no-inner-declarations"], &[K::FnDecl], |node| {
        node.parent().is_none_or(|up| !matches!(up.kind(), K::Module | K::Script | K::ExportDecl))
    }),
    Gate(
        &["no-var", "no-inner-declarations"],
        &[K::VarDecl],
        |node| matches!(node, Node::VarDecl(it) if it.decl_kind() == VarDeclKind::Var),
    ),
    Gate(&["require-yield"], &[K::Function], |node| matches!(node, Node::Function(it) if it.is_generator())),
    Gate(&["no-await-in-sync-fn"], &[K::AwaitExpr], |node| !is_in_async_function(node)),
    Gate(
        &["no-const-assign", "no-ex-assign", "no-func-assign", "no-global-assign"],
        &[K::AssignExpr, K::UpdateExpr],
        |node| !matches!(node, Node::AssignExpr(it) if matches!(it.left, AssignTarget::Simple(SimpleAssignTarget::Member(_)))),
    ),
    Gate(&["no-self-assign"], &[K::AssignExpr], ALWAYS),
    Gate(&["no-cond-assign"], &[K::AssignExpr], |node| node.parent().is_none_or(|up| up.kind() != K::ExprStmt)),
    Gate(&["no-compare-neg-zero"], &[K::UnaryExpr], |node| is_unary(node, UnaryOp::Minus)),
    Gate(&["no-delete-var"], &[K::UnaryExpr], |node| is_unary(node, UnaryOp::Delete)),
    Gate(&["valid-typeof"], &[K::UnaryExpr], |node| is_unary(node, UnaryOp::TypeOf)),
    Gate(
        &["no-extra-boolean-cast"],
        &[K::UnaryExpr],
        |node| matches!(node, Node::UnaryExpr(it) if matches!(it.arg, Expr::Unary(_) | Expr::Paren(_))),
    ),
    Gate(
        &["no-unsafe-negation"],
        &[K::BinExpr],
        |node| matches!(node, Node::BinExpr(it) if matches!(it.op(), BinaryOp::In | BinaryOp::InstanceOf)),
    ),
    Gate(&["no-extra-boolean-cast"], CALLS, |node| callee(node) == "Boolean"),
    Gate(&["no-array-constructor"], CALLS, |node| callee(node) == "Array"),
    Gate(&["no-async-promise-executor"], CALLS, |node| callee(node) == "Promise"),
    Gate(&["no-new-symbol"], CALLS, |node| callee(node) == "Symbol"),
    Gate(&["no-obj-calls"], CALLS, |node| matches!(callee(node), "Math" | "JSON" | "Reflect" | "Atomics")),
    Gate(REGEX_RULES, CALLS, |node| callee(node) == "RegExp"),
    Gate(REGEX_RULES, &[K::Regex], ALWAYS),
    Gate(
        &["no-octal"],
        &[K::Number],
        |node| matches!(node, Node::Number(it) if it.inner.raw.as_ref().is_none_or(|raw| matches!(raw.as_bytes(), [b'0', b'0'..=b'9', ..]))),
    ),
    Gate(&["use-isnan"], &[K::Ident], |node| name(node) == "NaN"),
    Gate(&["no-window", "no-window-prefix"], &[K::Ident], |node| name(node) == "window"),
    Gate(&["no-deprecated-deno-api"], &[K::Ident], |node| name(node) == "Deno"),
    Gate(&["no-shadow-restricted-names"], &[K::Ident], |node| {
        matches!(name(node), "undefined" | "NaN" | "Infinity" | "arguments" | "eval")
            && node.parent().is_some_and(|up| BINDERS.contains(&up.kind()))
    }),
    Gate(&["no-prototype-builtins"], &[K::IdentName], |node| {
        matches!(name(node), "hasOwnProperty" | "isPrototypeOf" | "propertyIsEnumerable")
    }),
    Gate(
        &["no-import-assertions"],
        &[K::ImportDecl, K::Import],
        |node| !matches!(node, Node::ImportDecl(it) if it.with.is_none()),
    ),
    Gate(&["no-namespace", "prefer-namespace-keyword"], &[K::TsModuleDecl], ALWAYS),
    Gate(&["no-empty-enum"], &[K::TsEnumDecl], ALWAYS),
    Gate(&["no-extra-non-null-assertion"], &[K::TsNonNullExpr], ALWAYS),
    Gate(&["prefer-as-const"], &[K::TsLitType], ALWAYS),
    Gate(&["no-empty-interface"], &[K::TsInterfaceBody], |node| node.children().is_empty()),
    Gate(
        &["no-explicit-any"],
        &[K::TsKeywordType],
        |node| matches!(node, Node::TsKeywordType(it) if it.keyword_kind() == TsKeywordTypeKind::TsAnyKeyword),
    ),
    Gate(&["ban-types"], &[K::TsTypeLit], |node| node.children().is_empty()),
    Gate(&["ban-types"], &[K::TsTypeRef], |node| {
        matches!(name(node), "String" | "Boolean" | "Number" | "Symbol" | "BigInt" | "Function" | "Object")
    }),
    Gate(&["no-irregular-whitespace"], &[K::Module, K::Script], |node| {
        let is_odd = |c: char| {
            c.is_whitespace() && !matches!(c, ' ' | '\t' | '\n' | '\r')
                || matches!(c, '\u{180E}' | '\u{200B}' | '\u{FEFF}')
        };
        node.program().maybe_text_info().is_none_or(|text| text.text_str().contains(is_odd))
    }),
];

/// The indexes of the gates for each kind of node.
static BY_KIND: LazyLock<Vec<Vec<usize>>> = LazyLock::new(|| {
    let mut by_kind = Vec::new();
    for (index, Gate(_, kinds, _)) in GATES.iter().enumerate() {
        for kind in kinds.iter().map(|kind| *kind as usize) {
            by_kind.resize_with(by_kind.len().max(kind + 1), Vec::new);
            by_kind[kind].push(index);
        }
    }
    by_kind
});

fn name(node: Node<'_>) -> &str {
    match node {
        Node::Ident(it) => it.inner.sym.as_str(),
        Node::IdentName(it) => it.inner.sym.as_str(),
        Node::TsTypeRef(it) if let TsEntityName::Ident(own) = it.type_name => own.inner.sym.as_str(),
        _ => "",
    }
}

fn callee(node: Node<'_>) -> &str {
    match node {
        Node::CallExpr(call) if let Callee::Expr(Expr::Ident(callee)) = call.callee => callee.inner.sym.as_str(),
        Node::NewExpr(new) if let Expr::Ident(callee) = new.callee => callee.inner.sym.as_str(),
        _ => "",
    }
}

fn is_unary(node: Node<'_>, operator: UnaryOp) -> bool {
    matches!(node, Node::UnaryExpr(it) if it.op() == operator)
}

fn is_in_async_function(node: Node<'_>) -> bool {
    let nearest = node.ancestors().find_map(|above| match above {
        Node::Function(it) => Some(it.is_async()),
        Node::ArrowExpr(it) => Some(it.is_async()),
        // A computed key is outside its method's function, and the rule counts it as inside.
        Node::MethodProp(_) | Node::ClassMethod(_) => Some(false),
        _ => None,
    });
    nearest == Some(true)
}

fn has_repeat<'n>(names: impl Iterator<Item = &'n str>) -> bool {
    let mut names: Vec<&str> = names.collect();
    names.sort_unstable();
    names.windows(2).any(|pair| pair[0] == pair[1])
}

fn may_repeat_a_key(object: &ObjectLit) -> bool {
    fn plain_name(property: &Prop) -> Option<&str> {
        let key = match property {
            Prop::Shorthand(name) => return Some(name.sym.as_str()),
            Prop::KeyValue(it) => &it.key,
            Prop::Method(it) => &it.key,
            _ => return None,
        };
        match key {
            PropName::Ident(name) => Some(name.sym.as_str()),
            PropName::Str(name) => name.value.as_str(),
            _ => None,
        }
    }
    let names = || object.props.iter().filter_map(|property| property.as_prop()).map(|property| plain_name(property));
    object.props.len() > 1 && (names().any(|name| name.is_none()) || has_repeat(names().flatten()))
}

fn repeats_a_parameter(node: Node<'_>) -> bool {
    fn name(pattern: &Pat) -> Option<&str> {
        Some(pattern.as_ident()?.sym.as_str())
    }
    match node {
        Node::Function(it) => has_repeat(it.inner.params.iter().filter_map(|parameter| name(&parameter.pat))),
        Node::ArrowExpr(it) => has_repeat(it.inner.params.iter().filter_map(name)),
        _ => false,
    }
}

fn repeats_a_function(module: Node<'_>) -> bool {
    has_repeat(module.children().into_iter().filter_map(|item| match item {
        Node::FnDecl(function) => Some(function.inner.ident.sym.as_str()),
        Node::ExportDecl(export) => Some(export.inner.decl.as_fn_decl()?.ident.sym.as_str()),
        _ => None,
    }))
}

/// True if it names no package, or one with a version such as `npm:zod@4`.
fn needs_no_version(specifier: &str) -> bool {
    let Some((_, package)) = specifier.split_once(':').filter(|(scheme, _)| *scheme != "node") else { return true };
    let name = package.split('/').nth(usize::from(package.starts_with('@'))).unwrap_or_default();
    name.rsplit_once('@').is_some_and(|(_, version)| version.starts_with(|c: char| c.is_ascii_digit()))
}

/// The rules that some node of `program` opens a gate for.
fn survey(program: Program<'_>) -> HashSet<&'static str> {
    let (by_kind, mut is_open) = (&*BY_KIND, vec![false; GATES.len()]);
    let mut pending = vec![program.as_node()];
    while let Some(node) = pending.pop() {
        for &index in by_kind.get(node.kind() as usize).into_iter().flatten() {
            is_open[index] = is_open[index] || GATES[index].2(node);
        }
        pending.extend(node.children());
    }
    GATES.iter().zip(is_open).filter(|(_, is_open)| *is_open).flat_map(|(gate, _)| gate.0).copied().collect()
}

/// `rules`, for one file. A skipped rule still counts as enabled, so a needless ignore comment shows.
pub fn install(rules: Vec<Box<dyn LintRule>>) -> Vec<Box<dyn LintRule>> {
    let open = Arc::default();
    let has_gate = |code: &str| GATES.iter().any(|gate| gate.0.contains(&code));
    let wrap = |rule: Box<dyn LintRule>| {
        if has_gate(rule.code()) { Box::new(Gated { rule, open: Arc::clone(&open) }) } else { rule }
    };
    rules.into_iter().map(wrap).collect()
}

#[derive(Debug)]
struct Gated {
    rule: Box<dyn LintRule>,
    open: Arc<OnceLock<HashSet<&'static str>>>,
}

impl LintRule for Gated {
    fn lint_program_with_ast_view<'view>(&self, context: &mut Context<'view>, program: Program<'view>) {
        if self.open.get_or_init(|| survey(program)).contains(self.code()) {
            self.rule.lint_program_with_ast_view(context, program);
        }
    }

    fn code(&self) -> &'static str {
        self.rule.code()
    }

    fn tags(&self) -> Tags {
        self.rule.tags()
    }

    fn priority(&self) -> u32 {
        self.rule.priority()
    }
}

#[cfg(test)]
#[path = "gates_tests.rs"]
mod tests;
