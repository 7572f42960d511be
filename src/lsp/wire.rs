//! JSON-RPC messages and their framing. Nothing that a client sends ends the connection.
//!
//! The lsp-server crate is not used because it stops at the first message that it cannot read, such
//! as one with half of a surrogate pair, and allocates whatever length a header claims.

use std::io::{self, BufRead, Read, Write};

use lsp_types::notification::Notification;
use lsp_types::request::Request;
use serde_json::{Value, json};

const LENGTH_HEADER: &str = "content-length:";
/// A greater length is taken for damage, and not waited for.
const LONGEST_MESSAGE: u64 = 200_000_000;

pub enum Message {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    /// To a request of ours; we need none of them.
    Response,
    Malformed {
        id: Value,
        fault: Fault,
    },
}

/// A JSON-RPC error: its code and message.
pub struct Fault(pub i32, pub String);

pub const PARSE_ERROR: i32 = -32700;
pub const INVALID_REQUEST: i32 = -32600;
pub const METHOD_NOT_FOUND: i32 = -32601;
pub const INVALID_PARAMS: i32 = -32602;
pub const INTERNAL_ERROR: i32 = -32603;
pub const SERVER_NOT_INITIALIZED: i32 = -32002;

/// The next message, or `None` at the end of the input. Text that is no header is skipped, also
/// before a header on its line, so that one wrong length does not put all later messages out of step.
pub fn read(input: &mut impl BufRead) -> Option<Message> {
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
            return Some(decode(&bytes));
        }
    }
}

fn decode(body: &[u8]) -> Message {
    let mut message = match serde_json::from_slice(body) {
        Ok(Value::Object(message)) => message,
        Ok(_) => return Message::Malformed { id: Value::Null, fault: Fault(INVALID_REQUEST, "not an object".into()) },
        Err(error) => return Message::Malformed { id: Value::Null, fault: Fault(PARSE_ERROR, error.to_string()) },
    };
    let params = message.remove("params").unwrap_or_default();
    match (message.remove("id"), message.remove("method")) {
        (Some(id), Some(Value::String(method))) => Message::Request { id, method, params },
        (None, Some(Value::String(method))) => Message::Notification { method, params },
        _ if message.contains_key("result") || message.contains_key("error") => Message::Response,
        (id, _) => Message::Malformed { id: id.unwrap_or_default(), fault: Fault(INVALID_REQUEST, "no method".into()) },
    }
}

pub fn respond(id: &Value, triaged: Result<Value, Fault>) -> io::Result<()> {
    send(&match triaged {
        Ok(result) => json!({ "jsonrpc": "2.0", "id": id, "result": result }),
        Err(Fault(code, message)) => {
            json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code, "message": message } })
        }
    })
}

pub fn notify<N: Notification>(params: N::Params) -> io::Result<()> {
    send(&json!({ "jsonrpc": "2.0", "method": N::METHOD, "params": params }))
}

/// A request whose answer is not waited for.
pub fn request<R: Request>(params: R::Params) -> io::Result<()> {
    send(&json!({ "jsonrpc": "2.0", "id": R::METHOD, "method": R::METHOD, "params": params }))
}

fn send(message: &Value) -> io::Result<()> {
    let (body, mut out) = (message.to_string(), io::stdout().lock());
    write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    out.flush()
}
