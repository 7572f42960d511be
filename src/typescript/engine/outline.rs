//! What a module imports, and where it runs code from elsewhere.

use std::collections::HashSet;
use std::ops::Range;

use deno_ast::swc::ast::{
    CallExpr, Callee, ExportSpecifier, Expr, Ident, ImportDecl, MemberExpr, ModuleDecl, NewExpr, Str,
};
use deno_ast::swc::atoms::Atom;
use deno_ast::swc::ecma_visit::{Visit, VisitWith, noop_visit_type};
use deno_ast::{ModuleItemRef, ParsedSource, SourceRangedForSpanned};

use super::bytes;
use crate::typescript::protocol::{Import, Power};

pub fn of(parsed: &ParsedSource) -> (Vec<Import>, Vec<(Power, Range<usize>)>) {
    let mut values = Values::default();
    parsed.program().visit_with(&mut values);
    let program = parsed.program_ref();
    let imports = program.body().filter_map(|item| match item {
        ModuleItemRef::ModuleDecl(declaration) => import(declaration, &values.names),
        ModuleItemRef::Stmt(_) => None,
    });
    (imports.collect(), values.powers)
}

fn import(declaration: &ModuleDecl, used: &HashSet<Atom>) -> Option<Import> {
    let (from, is_loaded): (&Str, bool) = match declaration {
        ModuleDecl::Import(import) => {
            let mut names = import.specifiers.iter().filter(|name| !name.is_type_only());
            let is_needed = import.specifiers.is_empty() || names.any(|name| used.contains(&name.local().sym));
            (&import.src, !import.type_only && is_needed)
        }
        ModuleDecl::ExportNamed(export) => {
            let is_type = |name: &ExportSpecifier| name.as_named().is_some_and(|name| name.is_type_only);
            let is_needed = export.specifiers.is_empty() || !export.specifiers.iter().all(is_type);
            (export.src.as_ref()?, !export.type_only && is_needed)
        }
        ModuleDecl::ExportAll(export) => (&export.src, !export.type_only),
        _ => return None,
    };
    let quoted = bytes(from.range());
    let specifier = from.value.to_string_lossy().into_owned();
    Some(Import { range: quoted.start + 1..quoted.end.saturating_sub(1), specifier, is_loaded })
}

/// Looks at all that is left once types and imports are taken away.
#[derive(Default)]
struct Values {
    names: HashSet<Atom>,
    powers: Vec<(Power, Range<usize>)>,
}

impl Values {
    fn note_callee(&mut self, callee: &Expr) {
        if is_global(callee, "eval") || is_global(callee, "Function") {
            self.powers.push((Power::Eval, bytes(callee.range())));
        }
    }
}

impl Visit for Values {
    noop_visit_type!();

    fn visit_import_decl(&mut self, _: &ImportDecl) {}

    fn visit_ident(&mut self, name: &Ident) {
        self.names.insert(name.sym.clone());
    }

    fn visit_call_expr(&mut self, call: &CallExpr) {
        match &call.callee {
            Callee::Import(keyword) => self.powers.push((Power::DynamicImport, bytes(keyword.range()))),
            Callee::Expr(callee) => self.note_callee(callee),
            Callee::Super(_) => {}
        }
        call.visit_children_with(self);
    }

    fn visit_new_expr(&mut self, new: &NewExpr) {
        self.note_callee(&new.callee);
        new.visit_children_with(self);
    }

    fn visit_member_expr(&mut self, member: &MemberExpr) {
        if member.prop.is_ident_with("Command") && is_global(&member.obj, "Deno") {
            self.powers.push((Power::Subprocess, bytes(member.range())));
        }
        member.visit_children_with(self);
    }
}

/// `name`, `globalThis.name`, or the `(0, name)` that makes an `eval` indirect.
fn is_global(expression: &Expr, name: &str) -> bool {
    match expression.unwrap_seqs_and_parens() {
        Expr::Ident(own) => own.sym == name,
        Expr::Member(member) => {
            member.prop.is_ident_with(name)
                && ["globalThis", "self", "window"].iter().any(|global| member.obj.is_ident_ref_to(*global))
        }
        _ => false,
    }
}
