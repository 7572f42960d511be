//! Reads and writes JSON-RPC messages with the lsp-server crate.
//!
//! Only the splitting of the input into messages is done here. The crate's reader allocates whatever
//! length a header claims, and after one wrong length it never finds the next message.

use std::io::{self, BufRead, Read};

use lsp_server::{ErrorCode, Message, RequestId, Response};
use lsp_types::notification::{LogMessage, Notification};
use lsp_types::request::Request;
use lsp_types::{LogMessageParams, MessageType};
use serde_json::Value;

const LENGTH_HEADER: &str = "content-length:";
/// A greater length is treated as damage, and is not waited for.
const LONGEST_MESSAGE: u64 = 200_000_000;

/// Why a message could not be handled.
pub struct Fault {
    pub code: ErrorCode,
    pub cause: String,
}

impl Fault {
    pub fn new(code: ErrorCode, cause: impl ToString) -> Self {
        Self { code, cause: cause.to_string() }
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::new(ErrorCode::InternalError, error)
    }
}

/// The next message, or `None` at the end of the input. Text that is not a header is skipped, also
/// before a header on its line, so that one wrong length does not put all later messages out of step.
pub fn read(input: &mut impl BufRead) -> Option<serde_json::Result<Message>> {
    let (mut length, mut bytes) = (None, Vec::new());
    loop {
        bytes.clear();
        input.read_until(b'\n', &mut bytes).ok().filter(|&count| count > 0)?;
        let line = String::from_utf8_lossy(&bytes).to_ascii_lowercase();
        if let Some((_, value)) = line.rsplit_once(LENGTH_HEADER) {
            length = value.trim().parse().ok().filter(|&length| length <= LONGEST_MESSAGE);
        } else if let Some(length) = length.filter(|_| line.trim().is_empty()) {
            bytes.clear();
            input.take(length).read_to_end(&mut bytes).ok()?;
            return Some(serde_json::from_slice(&bytes));
        }
    }
}

pub fn respond(id: RequestId, outcome: Result<Value, Fault>) -> io::Result<()> {
    send(match outcome {
        Ok(result) => Response::new_ok(id, result),
        Err(Fault { code, cause }) => Response::new_err(id, code as i32, cause),
    })
}

pub fn notify<N: Notification>(params: N::Params) -> io::Result<()> {
    send(lsp_server::Notification::new(N::METHOD.to_owned(), params))
}

/// Writes to the editor's log, for a failure that has no request to answer.
pub fn log_error(message: String) -> io::Result<()> {
    notify::<LogMessage>(LogMessageParams { typ: MessageType::ERROR, message })
}

/// Sends a request whose answer is not waited for.
pub fn request<R: Request>(params: R::Params) -> io::Result<()> {
    send(lsp_server::Request::new(R::METHOD.to_owned().into(), R::METHOD.to_owned(), params))
}

fn send(message: impl Into<Message>) -> io::Result<()> {
    message.into().write(&mut io::stdout().lock())
}
