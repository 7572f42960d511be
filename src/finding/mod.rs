//! What a check reports. A finding knows nothing of how it is triaged or shown.

pub mod manual;
mod rule;
pub mod spelling;

use std::sync::Arc;

pub(crate) use rule::rule;
pub use rule::{Basis, Rule, Severity};

use crate::files::{Source, Span};
use crate::tree::Str;

#[derive(Clone, Debug)]
pub struct Finding {
    pub rule: &'static Rule,
    pub basis: Basis,
    pub source: Arc<Source>,
    /// Within one line.
    pub span: Span,
    pub message: String,
    pub label: Option<String>,
    pub help: Option<String>,
    /// Tells apart findings of one rule at one place, such as two missing keys.
    pub subject: Option<String>,
    pub related: Vec<Related>,
    pub fix: Option<Fix>,
    /// How earlier releases reported this fault, if under another rule or in another place. A
    /// baseline entry, an ignore comment or a config that hid one of those still hides this.
    pub formerly: Vec<Finding>,
    /// The finding of another package, in the same file, that has the same cause.
    pub same_cause_as: Option<Identity>,
    /// The ids of the hosts that refuse a skill for this cause.
    pub refused_by: Vec<&'static str>,
}

/// What tells a finding from the others in its file.
#[derive(Clone, Debug)]
pub struct Identity {
    pub rule: &'static str,
    pub span: Span,
    pub subject: Option<String>,
}

/// Another place that explains the finding.
#[derive(Clone, Debug)]
pub struct Related {
    pub source: Arc<Source>,
    pub span: Span,
    pub label: String,
}

/// The one repair that is plainly right, in the finding's own file.
#[derive(Clone, Debug)]
pub enum Fix {
    /// In order and apart from each other; applied all or none.
    Edits(Vec<Edit>),
    /// Save the same text as UTF-8 with no byte-order mark.
    SaveAsUtf8,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub span: Span,
    pub text: String,
}

impl Finding {
    pub fn new(rule: &'static Rule, source: &Arc<Source>, span: Span, message: String) -> Self {
        Self {
            rule,
            basis: rule.basis,
            source: Arc::clone(source),
            span: source.clip(span),
            message,
            label: None,
            help: None,
            subject: None,
            related: Vec::new(),
            fix: None,
            formerly: Vec::new(),
            same_cause_as: None,
            refused_by: Vec::new(),
        }
    }

    /// Where this case differs from the rule's usual basis.
    pub fn basis(&mut self, basis: Basis) -> &mut Self {
        self.basis = basis;
        self
    }

    /// A few words to stand under the span.
    pub fn label(&mut self, label: impl Into<String>) -> &mut Self {
        self.label = Some(label.into());
        self
    }

    /// What to do about it.
    pub fn help(&mut self, help: impl Into<String>) -> &mut Self {
        self.help = Some(help.into());
        self
    }

    pub fn subject(&mut self, subject: impl Into<String>) -> &mut Self {
        self.subject = Some(subject.into());
        self
    }

    /// Records that an earlier release reported this fault as `rule` at `at` in `source`.
    /// Returns that earlier finding, to which its subject can be added.
    pub fn formerly(&mut self, rule: &'static Rule, source: &Arc<Source>, at: impl Into<Span>) -> &mut Self {
        self.formerly.push_mut(Self::new(rule, source, at.into(), String::new()))
    }

    /// This finding, then each form that it had in earlier releases.
    pub fn with_former_forms(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.formerly)
    }

    /// Another place in the same file.
    pub fn related(&mut self, at: impl Into<Span>, label: impl Into<String>) -> &mut Self {
        self.related_in(&Arc::clone(&self.source), at, label)
    }

    pub fn related_in(&mut self, source: &Arc<Source>, at: impl Into<Span>, label: impl Into<String>) -> &mut Self {
        self.related.push(Related { source: Arc::clone(source), span: source.clip(at.into()), label: label.into() });
        self
    }

    /// Adds an edit to the fix. Call it in the order of the file.
    pub fn edit(&mut self, at: impl Into<Span>, text: impl Into<String>) -> &mut Self {
        let edit = Edit { span: at.into(), text: text.into() };
        match &mut self.fix {
            Some(Fix::Edits(edits)) => edits.push(edit),
            fix => *fix = Some(Fix::Edits(vec![edit])),
        }
        self
    }

    /// Fixes a string inside the quotes it has, if the file spells it without escapes.
    pub fn rewrite(&mut self, written: Str<'_>, text: impl Into<String>) -> &mut Self {
        match written.editable() {
            Some(span) => self.edit(span, text),
            None => self,
        }
    }

    /// Makes the help "did you mean" if one of `names` is near to what was written.
    pub fn suggest<'n>(&mut self, written: &str, names: impl IntoIterator<Item = &'n str>) -> &mut Self {
        match spelling::nearest(written, names) {
            Some(near) => self.help(format!("did you mean `{}`?", near.name)),
            None => self,
        }
    }

    /// [`Self::suggest`], with a fix where no other name is as near.
    pub fn respell<'n>(&mut self, written: Str<'_>, names: impl IntoIterator<Item = &'n str>) -> &mut Self {
        let Some(near) = spelling::nearest(&written, names) else { return self };
        self.help(format!("did you mean `{}`?", near.name));
        if near.is_certain { self.rewrite(written, near.name) } else { self }
    }
}

/// "`a`, `b` or `c`"
pub fn any_of<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    join_with("or", names.into_iter().map(|name| format!("`{name}`")).collect())
}

/// "a, b and c"
pub fn join_with(conjunction: &str, mut words: Vec<String>) -> String {
    let last = words.pop().unwrap_or_default();
    if words.is_empty() { last } else { format!("{} {conjunction} {last}", words.join(", ")) }
}

/// "1 error", "2 errors"
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
