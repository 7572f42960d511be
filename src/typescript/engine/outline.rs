//! What a module imports, and where it runs code from elsewhere.

use std::collections::HashSet;
use std::ops::Range;

use deno_ast::swc::ast::{
    CallExpr, Callee, Decl, ExportSpecifier, Expr, Ident, ImportDecl, ImportSpecifier, MemberExpr, ModuleDecl,
    ModuleExportName, NamedExport, NewExpr, Pat, Str,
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
        ModuleItemRef::ModuleDecl(declaration) => import(declaration, &values),
        ModuleItemRef::Stmt(_) => None,
    });
    (imports.collect(), values.powers)
}

fn import(declaration: &ModuleDecl, values: &Values) -> Option<Import> {
    let is_used = |name: &Atom| values.names.contains(name) || values.exported_names.contains(name);
    let (from, is_loaded): (&Str, bool) = match declaration {
        ModuleDecl::Import(import) => {
            let mut names = import.specifiers.iter().filter(|name| !name.is_type_only());
            let is_needed = import.specifiers.is_empty() || names.any(|name| is_used(&name.local().sym));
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
    let used_names = declaration.as_import().map(|import| used_names(import, values)).unwrap_or_default();
    Some(Import { range: quoted.start + 1..quoted.end.saturating_sub(1), specifier, is_loaded, used_names })
}

fn used_names(import: &ImportDecl, values: &Values) -> Vec<(String, Range<usize>)> {
    let used = import.specifiers.iter().filter(|name| !name.is_type_only() && values.names.contains(&name.local().sym));
    used.filter_map(|specifier| {
        let name = match specifier {
            ImportSpecifier::Named(named) => named.imported.as_ref().map_or(named.local.sym.to_string(), export_name),
            ImportSpecifier::Default(_) => "default".to_owned(),
            ImportSpecifier::Namespace(_) => return None,
        };
        Some((name, bytes(specifier.range())))
    })
    .collect()
}

/// All exported names, those of types included. `None` for a module that also exports names which
/// it does not spell out, and for one without exports, which may be CommonJS.
pub fn exports(parsed: &ParsedSource) -> Option<Vec<String>> {
    let mut names = Vec::new();
    for item in parsed.program_ref().body() {
        let ModuleItemRef::ModuleDecl(declaration) = item else { continue };
        match declaration {
            ModuleDecl::Import(_) => {}
            ModuleDecl::ExportDecl(export) => names.extend(declared_names(&export.decl)?),
            ModuleDecl::ExportDefaultDecl(_) | ModuleDecl::ExportDefaultExpr(_) => names.push("default".to_owned()),
            ModuleDecl::ExportNamed(export) => {
                names.extend(export.specifiers.iter().map(|specifier| match specifier {
                    ExportSpecifier::Named(named) => export_name(named.exported.as_ref().unwrap_or(&named.orig)),
                    ExportSpecifier::Namespace(namespace) => export_name(&namespace.name),
                    ExportSpecifier::Default(default) => default.exported.sym.to_string(),
                }))
            }
            _ => return None,
        }
    }
    names.sort();
    (!names.is_empty()).then_some(names)
}

/// `None` for a declaration whose names are not worked out here, such as a destructuring one.
fn declared_names(declaration: &Decl) -> Option<Vec<String>> {
    let name = match declaration {
        Decl::Class(class) => &class.ident,
        Decl::Fn(function) => &function.ident,
        Decl::TsInterface(interface) => &interface.id,
        Decl::TsTypeAlias(alias) => &alias.id,
        Decl::TsEnum(enumeration) => &enumeration.id,
        Decl::Var(variables) => {
            let name = |pattern: &Pat| Some(pattern.as_ident()?.sym.to_string());
            return variables.decls.iter().map(|variable| name(&variable.name)).collect();
        }
        _ => return None,
    };
    Some(vec![name.sym.to_string()])
}

fn export_name(name: &ModuleExportName) -> String {
    name.atom().to_string()
}

/// Looks at all that is left once types and imports are taken away.
#[derive(Default)]
struct Values {
    names: HashSet<Atom>,
    /// Those in `export { … }`, which may be types as well.
    exported_names: HashSet<Atom>,
    powers: Vec<(Power, Range<usize>)>,
}

impl Values {
    fn note_callee(&mut self, callee: &Expr) {
        if is_eval(callee) {
            self.powers.push((Power::Eval, bytes(callee.range())));
        } else if callee.as_member().is_some_and(|member| member.prop.is_ident_with("constructor")) {
            self.powers.push((Power::PossibleEval, bytes(callee.range())));
        }
    }
}

impl Visit for Values {
    noop_visit_type!();

    fn visit_import_decl(&mut self, _: &ImportDecl) {}

    fn visit_named_export(&mut self, export: &NamedExport) {
        let named = export.specifiers.iter().filter_map(ExportSpecifier::as_named);
        self.exported_names.extend(named.map(|named| Atom::from(export_name(&named.orig))));
    }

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
        if is_eval(&new.callee) {
            self.powers.push((Power::Eval, bytes(new.callee.range())));
        }
        new.visit_children_with(self);
    }

    fn visit_member_expr(&mut self, member: &MemberExpr) {
        if member.prop.is_ident_with("Command") && is_global(&member.obj, "Deno") {
            self.powers.push((Power::Subprocess, bytes(member.range())));
        }
        let range = bytes(member.range());
        let is_noted = self.powers.last().is_some_and(|(_, noted)| noted.contains(&range.start));
        if member.prop.is_ident_with("eval") && !is_noted {
            self.powers.push((Power::PossibleEval, range));
        }
        member.visit_children_with(self);
    }
}

fn is_eval(callee: &Expr) -> bool {
    is_global(callee, "eval") || is_global(callee, "Function")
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
