//! What the editor and the server tell each other that they can do.
//!
//! The editor's side is read field by field. As `InitializeParams`, one unexpected value in a
//! capability that is never used here would keep the server from starting.

use lsp_types::notification::{DidChangeWatchedFiles, Notification};
use lsp_types::{
    CodeActionKind, CodeActionOptions, CompletionOptions, InitializeResult, MarkupKind, OneOf, Registration,
    RegistrationParams, ServerCapabilities, ServerInfo, TextDocumentSyncKind, TextDocumentSyncOptions, Url,
    WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};
use serde_json::{Value, json};

pub struct Client {
    pub can_watch_files: bool,
    /// An editor without this takes only commands, which cannot carry an edit.
    pub takes_code_actions: bool,
    pub hover_markup: MarkupKind,
    pub completion_markup: MarkupKind,
}

impl Client {
    pub fn new(capabilities: &Value) -> Self {
        let document = &capabilities["textDocument"];
        Self {
            can_watch_files: capabilities["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            takes_code_actions: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            hover_markup: best_markup(&document["hover"]["contentFormat"]),
            completion_markup: best_markup(&document["completion"]["completionItem"]["documentationFormat"]),
        }
    }
}

impl Default for Client {
    fn default() -> Self {
        Self::new(&Value::Null)
    }
}

fn best_markup(formats: &Value) -> MarkupKind {
    let takes_markdown = formats.as_array().is_some_and(|formats| formats.iter().any(|format| format == "markdown"));
    if takes_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText }
}

/// The folders that are open at the start.
pub fn folders(params: &Value) -> Vec<Url> {
    let listed = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
    listed.chain([&params["rootUri"]]).filter_map(|uri| uri.as_str()?.parse().ok()).collect()
}

pub fn answer(client: &Client) -> InitializeResult {
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::FULL),
        save: Some(true.into()),
        ..Default::default()
    };
    let actions = CodeActionOptions { code_action_kinds: Some(vec![CodeActionKind::QUICKFIX]), ..Default::default() };
    let completion = CompletionOptions { trigger_characters: Some(vec!["\"".to_owned()]), ..Default::default() };
    let folders =
        WorkspaceFoldersServerCapabilities { supported: Some(true), change_notifications: Some(OneOf::Left(true)) };
    InitializeResult {
        server_info: Some(ServerInfo {
            name: env!("CARGO_PKG_NAME").to_owned(),
            version: Some(env!("CARGO_PKG_VERSION").to_owned()),
        }),
        capabilities: ServerCapabilities {
            text_document_sync: Some(sync.into()),
            code_action_provider: client.takes_code_actions.then(|| actions.into()),
            completion_provider: Some(completion),
            hover_provider: Some(true.into()),
            workspace: Some(WorkspaceServerCapabilities { workspace_folders: Some(folders), file_operations: None }),
            ..Default::default()
        },
    }
}

/// A manifest can name any file, so any change on disk can change its findings.
pub fn watch_all_files() -> RegistrationParams {
    let registration = Registration {
        id: DidChangeWatchedFiles::METHOD.to_owned(),
        method: DidChangeWatchedFiles::METHOD.to_owned(),
        register_options: Some(json!({ "watchers": [{ "globPattern": "**/*" }] })),
    };
    RegistrationParams { registrations: vec![registration] }
}
