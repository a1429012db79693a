//! An editor's side of the language server protocol.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

pub struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
    requests: u32,
    /// The notifications that have come and not been looked at.
    pub notices: Vec<Value>,
    /// The document that was opened last.
    pub uri: String,
    pub text: String,
    version: u32,
}

/// `DIDACT` names a build with more languages.
pub fn program() -> String {
    std::env::var("DIDACT").unwrap_or_else(|_| env!("CARGO_BIN_EXE_didact").to_string())
}

impl Editor {
    pub fn uninitialised(program: &str) -> Editor {
        let mut server =
            Command::new(program).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        Editor {
            server,
            output,
            requests: 0,
            notices: Vec::new(),
            uri: String::new(),
            text: String::new(),
            version: 0,
        }
    }

    pub fn start() -> Editor {
        let mut editor = Editor::uninitialised(&program());
        let nesting = json!({ "documentSymbol": { "hierarchicalDocumentSymbolSupport": true } });
        editor.request("initialize", json!({ "capabilities": { "textDocument": nesting } }));
        editor
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_ref().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: &str) {
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert!(
                self.output.read_line(&mut header).unwrap() > 0,
                "the server died on {}:\n{}",
                self.uri,
                self.text
            );
        }
        let mut body = vec![0; header["Content-Length:".len()..].trim().parse().unwrap()];
        self.output.read_exact(&mut body).unwrap();
        serde_json::from_slice(&body).unwrap()
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(&json!({ "jsonrpc": "2.0", "method": method, "params": params }).to_string());
    }

    /// The next message that is no notification.
    pub fn response(&mut self) -> Value {
        loop {
            match self.receive() {
                notice if notice["method"].is_string() => self.notices.push(notice),
                response => return response,
            }
        }
    }

    /// Gives the whole response.
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        self.send(
            &json!({ "jsonrpc": "2.0", "id": self.requests, "method": method, "params": params }).to_string(),
        );
        let response = self.response();
        assert_eq!(response["id"], self.requests);
        response
    }

    /// Opens a text, and gives the offset of its `‸`, which is no part of it.
    pub fn open(&mut self, uri: &str, text: &str) -> usize {
        (self.uri, self.text, self.version) = (uri.to_string(), text.replace('‸', ""), self.version + 1);
        let item = json!({ "uri": uri, "languageId": "", "version": self.version, "text": self.text });
        self.notify("textDocument/didOpen", json!({ "textDocument": item }));
        text.find('‸').unwrap_or(0)
    }

    pub fn edit(&mut self, range: std::ops::Range<usize>, text: &str) {
        let change = json!({ "range": { "start": self.position(range.start), "end": self.position(range.end) }, "text": text });
        self.text.replace_range(range, text);
        self.version += 1;
        let item = json!({ "uri": self.uri, "version": self.version });
        self.notify("textDocument/didChange", json!({ "textDocument": item, "contentChanges": [change] }));
    }

    /// Waits for the next ones of the document's present version.
    pub fn diagnostics(&mut self) -> Vec<Value> {
        loop {
            let found = self.notices.iter().position(|notice| notice["params"]["version"] == self.version);
            if let Some(found) = found {
                return self.notices.remove(found)["params"]["diagnostics"].as_array().unwrap().clone();
            }
            let notice = self.receive();
            self.notices.push(notice);
        }
    }

    pub fn position(&self, offset: usize) -> Value {
        let mut lines = self.text[..offset].split('\n');
        json!({ "line": lines.clone().count() - 1, "character": lines.next_back().unwrap().encode_utf16().count() })
    }

    /// Fails if the position is not in the text.
    pub fn offset(&self, position: &Value) -> usize {
        let number = |key: &str| position[key].as_u64().unwrap() as usize;
        let mut lines = self.text.split('\n');
        let start: usize = lines.by_ref().take(number("line")).map(|line| line.len() + 1).sum();
        let units: Vec<u16> = lines.next().unwrap().encode_utf16().collect();
        start + String::from_utf16(&units[..number("character")]).unwrap().len()
    }

    pub fn span(&self, range: &Value) -> std::ops::Range<usize> {
        self.offset(&range["start"])..self.offset(&range["end"])
    }

    /// The result of a request about a place in the document, or else its error.
    pub fn ask_with(&mut self, method: &str, offset: usize, mut params: Value) -> Value {
        (params["textDocument"], params["position"]) = (json!({ "uri": self.uri }), self.position(offset));
        let mut response = self.request(&format!("textDocument/{method}"), params);
        if response["error"].is_null() { response["result"].take() } else { response["error"].take() }
    }

    pub fn ask(&mut self, method: &str, offset: usize) -> Value {
        self.ask_with(method, offset, json!({}))
    }

    pub fn completions(&mut self, offset: usize) -> Vec<String> {
        let items = self.ask("completion", offset);
        items.as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap().to_string()).collect()
    }

    /// The text after a `WorkspaceEdit`.
    pub fn edited(&self, edit: &Value) -> String {
        let mut text = self.text.clone();
        for edit in edit["changes"][&self.uri].as_array().unwrap_or_else(|| panic!("{edit}")).iter().rev() {
            text.replace_range(self.span(&edit["range"]), edit["newText"].as_str().unwrap());
        }
        text
    }

    /// The text after renaming, or why it is refused.
    pub fn renamed(&mut self, offset: usize, name: &str) -> Result<String, String> {
        let answer = self.ask_with("rename", offset, json!({ "newName": name }));
        answer["message"]
            .as_str()
            .map_or_else(|| Ok(self.edited(&answer)), |message| Err(message.to_string()))
    }

    /// Closes the server's input, and gives its exit code.
    pub fn leave(mut self) -> Option<i32> {
        self.server.wait().unwrap().code()
    }
}
