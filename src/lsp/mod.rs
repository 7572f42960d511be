//! `manifest-lint lsp`: the same findings in an editor, with fixes, completion and hover.

mod actions;
mod assist;
mod cursor;
mod diagnostics;
mod handshake;
mod positions;
mod wire;
mod workspace;

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::process::ExitCode;
use std::sync::mpsc;

use lsp_server::{ErrorCode, Message};
use lsp_types::notification::{
    DidChangeTextDocument, DidChangeWatchedFiles, DidChangeWorkspaceFolders, DidCloseTextDocument, DidOpenTextDocument,
    DidSaveTextDocument, Exit, Initialized, Notification,
};
use lsp_types::request::{
    CodeActionRequest, Completion, HoverRequest, Initialize, RegisterCapability, Request, Shutdown,
};
use lsp_types::{
    CodeActionParams, CodeActionResponse, CompletionParams, CompletionResponse, DidChangeTextDocumentParams,
    DidChangeWorkspaceFoldersParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, Hover, HoverParams,
    TextDocumentPositionParams, Url, WorkspaceFolder,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use cursor::Spot;
use diagnostics::Published;
use handshake::Client;
use wire::Fault;
use workspace::{Findings, Workspace};

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Uninitialized,
    Running,
    ShutDown,
}

#[derive(Default)]
struct Server {
    phase: Phase,
    client: Client,
    workspace: Workspace,
    findings: Findings,
    published: Published,
    /// Something has changed since `findings` were found.
    is_stale: bool,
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
            Ok(Message::Notification(notice)) if notice.method == Exit::METHOD => break,
            Ok(Message::Notification(lsp_server::Notification { method, params })) => {
                let outcome = guarded(|| server.take_notice(&method, params));
                outcome.or_else(|fault| wire::log_error(format!("{method}: {}", fault.cause)))
            }
            Ok(Message::Request(lsp_server::Request { id, method, params })) => {
                wire::respond(id, guarded(|| server.answer(&method, params)))
            }
            // The server needs no answer to its own requests.
            Ok(Message::Response(_)) => Ok(()),
            Err(error) => wire::log_error(format!("skipped a message that is not valid JSON-RPC: {error}")),
        };
        if sent.is_err() {
            break;
        }
    }
    if server.phase == Phase::ShutDown { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

impl Server {
    fn answer(&mut self, method: &str, params: Value) -> Result<Value, Fault> {
        let refuse = |code: ErrorCode, cause: &str| Err(Fault::new(code, cause));
        match (self.phase, method) {
            (Phase::Uninitialized, Initialize::METHOD) => Ok(self.initialize(&params)),
            (Phase::Uninitialized, _) => refuse(ErrorCode::ServerNotInitialized, "the server is not initialized"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server is shut down"),
            (_, Initialize::METHOD) => refuse(ErrorCode::InvalidRequest, "the server is already initialized"),
            (_, Shutdown::METHOD) => {
                self.phase = Phase::ShutDown;
                Ok(Value::Null)
            }
            (_, Completion::METHOD) => self.handle::<Completion>(params, Self::complete),
            (_, HoverRequest::METHOD) => self.handle::<HoverRequest>(params, Self::hover),
            (_, CodeActionRequest::METHOD) => self.handle::<CodeActionRequest>(params, Self::code_actions),
            _ => refuse(ErrorCode::MethodNotFound, &format!("there is no method {method}")),
        }
    }

    fn handle<R: Request>(
        &mut self,
        params: Value,
        handler: fn(&mut Self, R::Params) -> io::Result<R::Result>,
    ) -> Result<Value, Fault> {
        Ok(json!(handler(self, read(params)?)?))
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Running;
        self.client = Client::new(&params["capabilities"]);
        self.workspace.change_folders(&handshake::folders(params), &[]);
        json!(handshake::answer(&self.client))
    }

    fn complete(&mut self, params: CompletionParams) -> io::Result<Option<CompletionResponse>> {
        let markup = self.client.completion_markup.clone();
        let spot = self.spot(&params.text_document_position)?;
        Ok(spot.map(|spot| assist::complete(&spot, &markup).into()))
    }

    fn hover(&mut self, params: HoverParams) -> io::Result<Option<Hover>> {
        let markup = self.client.hover_markup.clone();
        let spot = self.spot(&params.text_document_position_params)?;
        Ok(spot.and_then(|spot| assist::hover(&spot, &markup)))
    }

    fn spot(&mut self, place: &TextDocumentPositionParams) -> io::Result<Option<Spot<'_>>> {
        let uri = &place.text_document.uri;
        // A buffer's format is known only after a check.
        if self.workspace.buffer(uri).is_some_and(|buffer| buffer.format.is_none()) {
            self.refresh()?;
        }
        Ok(self.workspace.buffer(uri).and_then(|buffer| {
            cursor::locate(&buffer.source, positions::offset(&buffer.source, place.position), buffer.format?)
        }))
    }

    fn code_actions(&mut self, params: CodeActionParams) -> io::Result<Option<CodeActionResponse>> {
        self.refresh()?;
        if !self.client.takes_code_actions {
            return Ok(None);
        }
        let uri = &params.text_document.uri;
        let findings = self.findings.by_uri.get(uri).map_or(&[][..], Vec::as_slice);
        let offered = actions::offer(findings, uri, params.range, params.context.only.as_deref());
        Ok(Some(offered.into_iter().map(Into::into).collect()))
    }

    fn take_notice(&mut self, method: &str, params: Value) -> Result<(), Fault> {
        if self.phase != Phase::Running {
            return Ok(());
        }
        match method {
            Initialized::METHOD if self.client.can_watch_files => {
                wire::request::<RegisterCapability>(handshake::watch_all_files())?;
            }
            DidOpenTextDocument::METHOD => {
                let DidOpenTextDocumentParams { text_document } = read(params)?;
                self.workspace.open(&text_document.uri, text_document.text, text_document.version);
            }
            DidChangeTextDocument::METHOD => {
                let DidChangeTextDocumentParams { text_document, content_changes } = read(params)?;
                self.workspace.change(&text_document.uri, content_changes, text_document.version);
            }
            DidCloseTextDocument::METHOD => {
                let DidCloseTextDocumentParams { text_document } = read(params)?;
                self.workspace.close(&text_document.uri);
            }
            DidChangeWorkspaceFolders::METHOD => {
                let DidChangeWorkspaceFoldersParams { event } = read(params)?;
                self.workspace.change_folders(&uris(event.added), &uris(event.removed));
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => self.workspace.forget_disk(),
            _ => return Ok(()),
        }
        self.is_stale = true;
        Ok(())
    }

    fn refresh(&mut self) -> io::Result<()> {
        if !std::mem::take(&mut self.is_stale) || self.phase != Phase::Running {
            return Ok(());
        }
        self.findings = guarded(|| Ok(self.workspace.check())).unwrap_or_default();
        self.published.update(&self.findings, &self.workspace)
    }
}

fn uris(folders: Vec<WorkspaceFolder>) -> Vec<Url> {
    folders.into_iter().map(|folder| folder.uri).collect()
}

fn read<T: DeserializeOwned>(params: Value) -> Result<T, Fault> {
    serde_json::from_value(params).map_err(|error| Fault::new(ErrorCode::InvalidParams, error))
}

/// A bug costs one answer, not the editor's session.
fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Fault::new(ErrorCode::InternalError, "this is a bug in manifest-lint")))
}
