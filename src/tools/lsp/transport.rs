//! Reads the protocol's frames. The library's own reader gives up at the first bad one, and claims as much memory as
//! a header names; this one goes on, and claims only what arrives.

use std::io::{self, BufRead, Read, Write};

use lsp_server::{ErrorCode, Message};
use serde_json::{Value, json};

pub enum Incoming {
    Message(Message),
    /// The id is null if there is none to be found.
    Malformed {
        id: Value,
        code: ErrorCode,
        message: String,
    },
}

/// `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let (length, mut body) = (content_length(input)?, Vec::new());
    input.take(length).read_to_end(&mut body).ok()?;
    // A text in a legacy code page can arrive as it is, and must still be opened.
    let value: Value = match serde_json::from_str(&String::from_utf8_lossy(&body)) {
        Ok(value) => value,
        Err(error) => {
            return Some(Incoming::Malformed {
                id: Value::Null,
                code: ErrorCode::ParseError,
                message: error.to_string(),
            });
        }
    };
    let id = Some(&value["id"]).filter(|id| id.is_number() || id.is_string()).cloned().unwrap_or_default();
    Some(match serde_json::from_value(value) {
        // A request whose id the library cannot hold would pass for a notification, and never be answered.
        Ok(message) if id.is_null() || !matches!(message, Message::Notification(_)) => {
            Incoming::Message(message)
        }
        _ => Incoming::Malformed {
            id,
            code: ErrorCode::InvalidRequest,
            message: "this is not a request".to_string(),
        },
    })
}

/// Reads up to the end of the next header that has a length. What a wrong length has left over is skipped.
fn content_length(input: &mut impl BufRead) -> Option<u64> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.read_until(b'\n', &mut line).ok().filter(|count| *count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        match line.rsplit_once("content-length:") {
            Some((_, digits)) => length = digits.trim().parse().ok(),
            None if line.trim().is_empty() && length.is_some() => return length,
            None => {}
        }
    }
}

/// The library has no response without an id.
pub fn refuse(output: &mut impl Write, id: Value, code: ErrorCode, message: &str) -> io::Result<()> {
    let body = json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message } })
        .to_string();
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
