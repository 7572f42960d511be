//! `manifest-lint lsp`: the same findings in an editor, with fixes, completion and hover.

mod actions;
mod assist;
mod cursor;
mod diagnostics;
mod positions;
mod wire;
mod workspace;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::mpsc;

use lsp_types::{
    CodeActionParams, DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams,
    TextDocumentPositionParams,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use diagnostics::Published;
use wire::{Fault, Message};
use workspace::{Findings, Workspace};

#[derive(Default)]
struct Server {
    workspace: Workspace,
    findings: Findings,
    published: Published,
    /// Something has changed since `findings` were found.
    is_stale: bool,
    can_watch: bool,
    is_shut_down: bool,
}

pub fn serve() -> ExitCode {
    let (sender, messages) = mpsc::channel();
    std::thread::spawn(move || {
        let mut input = io::stdin().lock();
        std::iter::from_fn(|| wire::read(&mut input)).try_for_each(|message| sender.send(message).ok())
    });
    let mut server = Server::default();
    // Checking only when no message waits lets a burst of keystrokes cost one check.
    while let Some(message) = messages.try_recv().ok().or_else(|| server.refresh().ok().and(messages.recv().ok())) {
        let sent = match message {
            Message::Notification { method, .. } if method == "exit" => break,
            Message::Notification { method, params } => match guarded(|| server.take_notice(&method, params)) {
                Ok(()) => Ok(()),
                Err(Fault(_, cause)) => {
                    wire::notify("window/logMessage", json!({ "type": 1, "message": format!("{method}: {cause}") }))
                }
            },
            Message::Request { id, method, params } => wire::respond(&id, guarded(|| server.answer(&method, params))),
            Message::Malformed { id, fault } => wire::respond(&id, Err(fault)),
            Message::Response => Ok(()),
        };
        if sent.is_err() {
            break;
        }
    }
    ExitCode::from(u8::from(!server.is_shut_down))
}

impl Server {
    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Fault> {
        Ok(match method {
            _ if self.is_shut_down => return Err(Fault(wire::INVALID_REQUEST, "the server is shut down".to_owned())),
            "initialize" => self.initialize(&params),
            "shutdown" => {
                self.is_shut_down = true;
                Value::Null
            }
            "textDocument/completion" | "textDocument/hover" => {
                let TextDocumentPositionParams { text_document, position } = read(params)?;
                // What a buffer is, only a check tells.
                if self.workspace.buffer(&text_document.uri).is_some_and(|buffer| buffer.format.is_none()) {
                    self.refresh()?;
                }
                let spot = self.workspace.buffer(&text_document.uri).and_then(|buffer| {
                    cursor::locate(&buffer.source, positions::offset(&buffer.source, position), buffer.format?)
                });
                match spot {
                    Some(spot) if method == "textDocument/hover" => json!(assist::hover(&spot)),
                    Some(spot) => json!(assist::complete(&spot)),
                    None => Value::Null,
                }
            }
            "textDocument/codeAction" => {
                let CodeActionParams { text_document, range, context, .. } = read(params)?;
                self.refresh()?;
                let findings = self.findings.by_uri.get(text_document.uri.as_str()).map_or(&[][..], Vec::as_slice);
                json!(actions::offer(findings, &text_document.uri, range, context.only.as_deref()))
            }
            _ => return Err(Fault(wire::METHOD_NOT_FOUND, format!("there is no method {method}"))),
        })
    }

    fn initialize(&mut self, params: &Value) -> Value {
        let folders = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        self.workspace.add_folders(folders.chain([&params["rootUri"]]).filter_map(Value::as_str));
        self.can_watch = params["capabilities"]["workspace"]["didChangeWatchedFiles"]["dynamicRegistration"] == true;
        json!({
            "serverInfo": { "name": env!("CARGO_PKG_NAME"), "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "textDocumentSync": { "openClose": true, "change": 1, "save": true },
                "codeActionProvider": { "codeActionKinds": ["quickfix"] },
                "completionProvider": { "triggerCharacters": ["\""] },
                "hoverProvider": true,
            },
        })
    }

    fn take_notice(&mut self, method: &str, params: Value) -> Result<(), Fault> {
        match method {
            "initialized" if self.can_watch => {
                let method = "workspace/didChangeWatchedFiles";
                let options = json!({ "watchers": [{ "globPattern": "**/*" }] });
                let registration = json!({ "id": method, "method": method, "registerOptions": options });
                wire::request("client/registerCapability", json!({ "registrations": [registration] }))?;
            }
            "textDocument/didOpen" => {
                let DidOpenTextDocumentParams { text_document } = read(params)?;
                self.workspace.open(&text_document.uri, text_document.text, text_document.version);
            }
            "textDocument/didChange" => {
                let DidChangeTextDocumentParams { text_document, content_changes } = read(params)?;
                self.workspace.change(&text_document.uri, content_changes, text_document.version);
            }
            "textDocument/didClose" => {
                self.workspace.close(&read::<DidCloseTextDocumentParams>(params)?.text_document.uri);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => self.workspace.forget_disk(),
            _ => return Ok(()),
        }
        self.is_stale = true;
        Ok(())
    }

    fn refresh(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.is_stale) || self.is_shut_down {
            return Ok(());
        }
        self.findings = guarded(|| Ok(self.workspace.check())).unwrap_or_default();
        self.published.update(&self.findings, &self.workspace)
    }
}

fn read<T: DeserializeOwned>(params: Value) -> Result<T, Fault> {
    serde_json::from_value(params).map_err(|error| Fault(wire::INVALID_PARAMS, error.to_string()))
}

/// A bug costs one answer, not the editor's session.
fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Fault(wire::INTERNAL_ERROR, "this is a bug in manifest-lint".to_owned())))
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self(wire::INTERNAL_ERROR, error.to_string())
    }
}
