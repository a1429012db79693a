//! The language server: a shell that carries the protocol's messages to and from the [analysis](super::analysis).
//!
//! No message is trusted. One that is malformed gets an error if it is a request, and is dropped if it is not.
//!
//! | File | Job |
//! |---|---|
//! | `transport` | messages from bytes |
//! | `documents`, `settings` | the open texts, and the language and options of each |
//! | `positions` | byte offsets as lines and characters, and back |
//! | `answers` | a function for each request |

mod answers;
mod documents;
mod positions;
mod settings;
mod transport;

use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use std::sync::mpsc;

use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use answers::{Answer, Question};
use documents::Document;
use positions::Unit;
use transport::Incoming;

struct Server<W> {
    output: W,
    phase: Phase,
    /// What the client has said that it can do.
    capabilities: Value,
    unit: Unit,
    settings: Value,
    /// By URI.
    documents: BTreeMap<String, Document>,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Starting,
    Serving,
    ShutDown,
}

/// Serves one client. Gives whether it asked for a shutdown before it left. It must run on a large stack.
pub fn serve(mut input: impl BufRead + Send + 'static, output: impl Write) -> io::Result<bool> {
    // Reading ahead shows whether more edits are waiting, which would make diagnostics stale at once.
    let (sender, queue) = mpsc::sync_channel(64);
    std::thread::Builder::new().spawn(move || {
        std::iter::from_fn(|| transport::read(&mut input)).try_for_each(|incoming| sender.send(incoming))
    })?;
    let mut server = Server {
        output,
        phase: Phase::Starting,
        capabilities: Value::Null,
        unit: Unit::Utf16,
        settings: Value::Null,
        documents: BTreeMap::new(),
    };
    loop {
        let waiting = queue.try_recv().ok();
        if waiting.is_none() {
            server.publish()?;
        }
        match waiting.or_else(|| queue.recv().ok()) {
            None => break,
            Some(Incoming::Message(Message::Notification(last))) if last.method == "exit" => break,
            Some(Incoming::Message(Message::Notification(notification))) => server.notice(notification)?,
            Some(Incoming::Message(Message::Request(request))) => server.respond(request)?,
            Some(Incoming::Message(Message::Response(_))) => {}
            Some(Incoming::Malformed { id, code, message }) => {
                transport::refuse(&mut server.output, id, code, &message)?
            }
        }
    }
    Ok(server.phase == Phase::ShutDown)
}

impl<W: Write> Server<W> {
    fn notify(&mut self, method: &str, params: Value) -> io::Result<()> {
        Message::from(Notification { method: method.to_string(), params }).write(&mut self.output)
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let response = match self.answer(&method, &params) {
            Ok(result) => Response { id, response_result: Ok(result) },
            Err((code, message)) => Response::new_err(id, code as i32, message),
        };
        Message::from(response).write(&mut self.output)
    }

    fn answer(&mut self, method: &str, params: &Value) -> Answer {
        match (self.phase, method) {
            (Phase::Starting, "initialize") => Ok(self.initialize(params)),
            (Phase::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "`initialize` must come first".into()))
            }
            (Phase::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, format!("it is too late for `{method}`")))
            }
            (_, "shutdown") => {
                (self.phase, self.documents) = (Phase::ShutDown, BTreeMap::new());
                Ok(Value::Null)
            }
            _ => {
                let handler = answers::handler(method)
                    .ok_or((ErrorCode::MethodNotFound, format!("didact has no `{method}`")))?;
                let uri =
                    params["textDocument"]["uri"].as_str().ok_or_else(|| answers::missing("textDocument"))?;
                let Some((document, analysis)) =
                    self.documents.get(uri).and_then(|own| Some((own, own.analysis()?)))
                else {
                    return Ok(Value::Null);
                };
                handler(&Question {
                    uri,
                    params,
                    document,
                    analysis,
                    positions: &document.positions,
                    capabilities: &self.capabilities,
                })
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Value {
        (self.phase, self.capabilities) = (Phase::Serving, params["capabilities"].clone());
        self.unit = Unit::agreed(&self.capabilities["general"]["positionEncodings"]);
        self.settings = params["initializationOptions"].clone();
        json!({
            "serverInfo": { "name": "didact", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": answers::capabilities(self.unit),
        })
    }

    fn notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let item = &params["textDocument"];
        match (method.as_str(), item["uri"].as_str()) {
            _ if self.phase != Phase::Serving => {}
            ("textDocument/didOpen", Some(uri)) => {
                self.documents
                    .extend(Document::open(item, self.unit).map(|document| (uri.to_string(), document)));
                self.configure(Some(uri))?;
            }
            ("textDocument/didChange", Some(uri)) => {
                if let Some(document) = self.documents.get_mut(uri) {
                    document.change(&params["contentChanges"], &item["version"]);
                }
            }
            ("textDocument/didClose", Some(uri)) => {
                self.documents.remove(uri);
                self.notify("textDocument/publishDiagnostics", json!({ "uri": uri, "diagnostics": [] }))?;
            }
            ("textDocument/didSave", Some(uri)) => self.configure(Some(uri))?,
            ("workspace/didChangeWatchedFiles", _) => self.configure(None)?,
            ("workspace/didChangeConfiguration", _) if params["settings"]["didact"].is_object() => {
                self.settings = params["settings"]["didact"].clone();
                self.configure(None)?;
            }
            _ => {}
        }
        Ok(())
    }

    /// Finds the language and options of one document, or of all, and tells the user what is newly wrong with them.
    fn configure(&mut self, only: Option<&str>) -> io::Result<()> {
        let chosen = self.documents.iter_mut().filter(|(uri, _)| only.is_none_or(|only| only == *uri));
        let mut complaints: Vec<String> =
            chosen.filter_map(|(uri, document)| document.configure(uri, &self.settings)).collect();
        complaints.dedup();
        const WARNING: u8 = 2;
        complaints.iter().try_for_each(|complaint| {
            self.notify(
                "window/showMessage",
                json!({ "type": WARNING, "message": format!("didact: {complaint}") }),
            )
        })
    }

    /// Sends the diagnostics of the documents that have changed.
    fn publish(&mut self) -> io::Result<()> {
        let mut reports = Vec::new();
        for (uri, document) in self.documents.iter_mut().filter(|(_, document)| !document.is_published) {
            document.is_published = true;
            let diagnostics = document.diagnostics().iter();
            let diagnostics =
                Value::from_iter(diagnostics.map(|own| answers::diagnostic(own, uri, &document.positions)));
            reports.push(json!({ "uri": uri, "version": document.version, "diagnostics": diagnostics }));
        }
        reports.into_iter().try_for_each(|report| self.notify("textDocument/publishDiagnostics", report))
    }
}
