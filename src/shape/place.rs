//! Where in the table and in the file a value stands, and so how its faults are reported.

use super::{Field, Null, Table, TypeReporter};
use crate::check::Context;
use crate::files::Span;
use crate::finding::{Basis, Finding, Rule};
use crate::tree::{Entry, Node, Str};

#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub table: &'a Table,
    /// The place of the list or mapping that holds the value.
    pub outer: Option<&'a Place<'a>>,
    /// The nearest key above; `None` at the top.
    pub key: Option<Str<'a>>,
    pub role: Role,
    /// If the value is a field: all fields of its object, and that object's mapping.
    pub siblings: Option<(&'a [&'static Field], &'a Node)>,
    pub basis: Basis,
    /// The gentlest basis that a `with_consequence` above has set.
    pub consequence: Option<Basis>,
    pub grants: bool,
    /// Set by `reported_as`.
    pub value_rule: Option<&'static Rule>,
    /// Set by `on_wrong_type_inside`.
    pub type_reporter: Option<TypeReporter>,
    pub own_type: OwnType,
}

/// What the value is to [`Place::key`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Value,
    /// An item of the list under it.
    Item,
    /// A key of the mapping under it.
    Key,
}

/// How a wrong type of this very value is reported. The values inside do not inherit it.
#[derive(Clone, Copy, Default)]
pub(super) struct OwnType {
    pub basis: Option<Basis>,
    pub help: Option<&'static str>,
    pub reporter: Option<TypeReporter>,
}

impl<'a> Place<'a> {
    pub fn top(table: &'a Table) -> Self {
        Self {
            table,
            outer: None,
            key: None,
            role: Role::Value,
            siblings: None,
            basis: table.basis,
            consequence: None,
            grants: false,
            value_rule: None,
            type_reporter: None,
            own_type: OwnType::default(),
        }
    }

    pub fn inner(&'a self, role: Role) -> Self {
        Self { outer: Some(self), role, siblings: None, own_type: OwnType::default(), ..*self }
    }

    pub fn under(&'a self, entry: &'a Entry) -> Self {
        Self { key: Some(entry.name()), ..self.inner(Role::Value) }
    }

    pub fn describe(&self) -> String {
        match (self.key, self.role) {
            (Some(key), Role::Value) => format!("`{key}`"),
            (Some(key), Role::Item) => format!("this entry of `{key}`"),
            (Some(key), Role::Key) => format!("this key of `{key}`"),
            (None, Role::Value) => "the top level".to_owned(),
            (None, Role::Item) => "this entry".to_owned(),
            (None, Role::Key) => "this key".to_owned(),
        }
    }

    /// Where a fault of the value as a whole is shown.
    pub fn head(&self, node: &Node) -> Span {
        match self.role {
            Role::Value => self.key.map_or(Span::FILE, |key| key.span),
            Role::Item | Role::Key => node.span,
        }
    }

    pub fn takes_null_for_absent(&self, field: &Field) -> bool {
        field.null.unwrap_or(self.table.null) == Null::Absent
    }

    /// Reports a value that has the right type and is not allowed.
    pub fn report_value<'c>(
        &self,
        usual_rule: &'static Rule,
        at: Span,
        message: String,
        cx: &'c mut Context<'_>,
    ) -> &'c mut Finding {
        let rule = self.value_rule.unwrap_or(usual_rule);
        let basis = if rule.basis == Basis::Refused { self.basis } else { rule.basis };
        cx.report(rule, at, message).basis(basis)
    }
}
