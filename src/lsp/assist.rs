//! Completion and hover, from what the table allows at the cursor.

use std::collections::HashSet;

use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionTextEdit, Documentation, Hover, HoverContents, MarkupContent,
    MarkupKind, TextEdit,
};

use super::cursor::Spot;
use super::positions;
use crate::finding::any_of;
use crate::shape::{Field, Shape};
use crate::tree::{self, Syntax};

pub fn complete(spot: &Spot<'_>, markup: &MarkupKind) -> Vec<CompletionItem> {
    let source = spot.source;
    let typed_quote = source.slice(spot.word).chars().next().filter(|c| matches!(c, '"' | '\''));
    let spell = |text: &str| {
        let is_plain = matches!(spot.syntax, Syntax::Yaml(_))
            && tree::parse(text, spot.syntax).is_ok_and(|read| read.root.is(text));
        typed_quote
            .or((!is_plain).then_some('"'))
            .map_or_else(|| text.to_owned(), |quote| format!("{quote}{text}{quote}"))
    };
    let item = |label: &str, kind: CompletionItemKind, text: String| CompletionItem {
        label: label.to_owned(),
        kind: Some(kind),
        // Editors match this against the whole of what is replaced.
        filter_text: typed_quote.map(|quote| format!("{quote}{label}{quote}")),
        text_edit: Some(CompletionTextEdit::Edit(TextEdit::new(positions::range(source, spot.word), text))),
        ..CompletionItem::default()
    };

    let colon = if source.text[spot.word.end..].trim_start_matches(' ').starts_with(':') { "" } else { ": " };
    let keys = spot.fields.iter().map(|field| CompletionItem {
        documentation: Some(Documentation::MarkupContent(describe(field, markup))),
        sort_text: Some(format!("{}{}", u8::from(!field.required), field.name)),
        ..item(field.name, CompletionItemKind::PROPERTY, spell(field.name) + colon)
    });
    let strings = spot.strings.iter().map(|text| item(text, CompletionItemKind::ENUM_MEMBER, spell(text)));
    let booleans = ["true", "false"].into_iter().filter(|_| spot.takes_boolean);
    let booleans = booleans.map(|text| item(text, CompletionItemKind::VALUE, text.to_owned()));
    let mut seen = HashSet::new();
    keys.chain(strings).chain(booleans).filter(|item| seen.insert(item.label.clone())).collect()
}

pub fn hover(spot: &Spot<'_>, markup: &MarkupKind) -> Option<Hover> {
    let name = spot.source.slice(spot.word).trim_matches(['"', '\'']);
    let field = spot.fields.iter().find(|field| field.is_named(name))?;
    Some(Hover {
        contents: HoverContents::Markup(describe(field, markup)),
        range: Some(positions::range(spot.source, spot.word)),
    })
}

fn describe(field: &Field, markup: &MarkupKind) -> MarkupContent {
    let what = match field.shape.bare() {
        Shape::OneOf(choices) => any_of(choices.named()),
        shape => shape.describe(),
    };
    let need = if field.required { ", required" } else { "" };
    // The only markup is backticks, which read well as plain text too.
    MarkupContent { kind: markup.clone(), value: format!("`{}`: {what}{need}\n\n{}", field.name, field.doc) }
}
