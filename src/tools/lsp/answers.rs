//! The requests about a document, each put to its analysis and answered in the protocol's terms.

use lsp_server::ErrorCode;
use serde_json::{Value, json};

use super::documents::Document;
use super::positions::{Positions, Unit};
use crate::base::diagnostic::{Diagnostic, Suggestion};
use crate::base::source::Span;
use crate::front::index::Sort;
use crate::tools::analysis::{Analysis, Colour, Completion, Symbol};

type Refusal = (ErrorCode, String);
pub type Answer<T = Value> = Result<T, Refusal>;

pub struct Question<'q> {
    pub uri: &'q str,
    pub params: &'q Value,
    pub document: &'q Document,
    pub analysis: &'q Analysis,
    pub positions: &'q Positions,
    /// The client's.
    pub capabilities: &'q Value,
}

const TOKEN_TYPES: [&str; 12] = [
    "comment",
    "keyword",
    "operator",
    "number",
    "string",
    "variable",
    "parameter",
    "function",
    "method",
    "property",
    "type",
    "label",
];
const TOKEN_MODIFIERS: [&str; 3] = ["declaration", "readonly", "defaultLibrary"];

pub fn capabilities(unit: Unit) -> Value {
    const INCREMENTAL: u8 = 2;
    json!({
        "positionEncoding": unit.name(),
        "textDocumentSync": { "openClose": true, "change": INCREMENTAL, "save": true },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": { "prepareProvider": true },
        "completionProvider": { "triggerCharacters": ["."] },
        "documentSymbolProvider": true,
        "codeActionProvider": { "codeActionKinds": ["quickfix"] },
        "semanticTokensProvider": {
            "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": TOKEN_MODIFIERS },
            "full": true,
        },
    })
}

pub fn handler(method: &str) -> Option<fn(&Question) -> Answer> {
    Some(match method.strip_prefix("textDocument/")? {
        "hover" => hover,
        "definition" => definition,
        "references" => references,
        "documentHighlight" => highlights,
        "prepareRename" => prepare_rename,
        "rename" => rename,
        "completion" => completion,
        "documentSymbol" => symbols,
        "codeAction" => quick_fixes,
        "semanticTokens/full" => semantic_tokens,
        _ => return None,
    })
}

pub fn missing(key: &str) -> Refusal {
    (ErrorCode::InvalidParams, format!("`{key}` is missing or malformed"))
}

fn failed(reason: String) -> Refusal {
    (ErrorCode::RequestFailed, reason)
}

impl Question<'_> {
    fn offset(&self) -> Answer<u32> {
        self.positions.offset(&self.params["position"]).ok_or_else(|| missing("position"))
    }

    fn location(&self, span: Span) -> Value {
        json!({ "uri": self.uri, "range": self.positions.range(span) })
    }

    fn edit(&self, span: Span, text: &str) -> Value {
        json!({ "range": self.positions.range(span), "newText": text })
    }

    fn changes(&self, edits: &[(Span, String)]) -> Value {
        json!({ "changes": { self.uri: Value::from_iter(edits.iter().map(|(span, text)| self.edit(*span, text))) } })
    }
}

pub fn diagnostic(diagnostic: &Diagnostic, uri: &str, positions: &Positions) -> Value {
    let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
    let lines: Vec<String> =
        [diagnostic.message.clone()].into_iter().chain(diagnostic.notes.clone()).chain(help).collect();
    let related = diagnostic.related.iter().map(|(span, message)| {
        json!({ "location": { "uri": uri, "range": positions.range(*span) }, "message": message })
    });
    json!({
        "range": positions.range(diagnostic.span),
        "severity": if diagnostic.is_error() { 1 } else { 2 },
        "source": "didact",
        "code": diagnostic.kind,
        "message": lines.join("\n"),
        "relatedInformation": Value::from_iter(related),
    })
}

fn quick_fixes(question: &Question) -> Answer {
    let Question { uri, positions, params, .. } = *question;
    let asked = positions.span(&params["range"]).ok_or_else(|| missing("range"))?;
    let touches = |span: Span| span.start <= asked.end && asked.start <= span.end;
    let mut actions = Vec::new();
    for own in question.document.diagnostics() {
        for (rank, Suggestion { message, edits }) in own.suggestions.iter().enumerate() {
            if touches(own.span) || edits.iter().any(|(span, _)| touches(*span)) {
                actions.push(json!({
                    "title": message,
                    "kind": "quickfix",
                    "isPreferred": rank == 0,
                    "diagnostics": [diagnostic(own, uri, positions)],
                    "edit": question.changes(edits),
                }));
            }
        }
    }
    Ok(actions.into())
}

fn hover(question: &Question) -> Answer {
    let Some(hover) = question.analysis.hover(question.offset()?) else { return Ok(Value::Null) };
    let formats = question.capabilities["textDocument"]["hover"]["contentFormat"].as_array();
    let is_markdown = formats.is_none_or(|formats| formats.iter().any(|format| format == "markdown"));
    let (kind, open, close) =
        if is_markdown { ("markdown", "```text\n", "\n```") } else { ("plaintext", "", "") };
    let parts = hover.meanings.iter().map(|(signature, about)| format!("{open}{signature}{close}\n{about}"));
    let text = parts.map(|part| part.trim_end().to_string()).collect::<Vec<_>>().join("\n\n");
    Ok(json!({ "contents": { "kind": kind, "value": text }, "range": question.positions.range(hover.span) }))
}

fn definition(question: &Question) -> Answer {
    Ok(question
        .analysis
        .definitions(question.offset()?)
        .into_iter()
        .map(|span| question.location(span))
        .collect())
}

fn references(question: &Question) -> Answer {
    let wants_declarations = question.params["context"]["includeDeclaration"] != false;
    let found = question.analysis.references(question.offset()?).into_iter();
    Ok(found
        .filter(|(_, declares)| wants_declarations || !declares)
        .map(|(span, _)| question.location(span))
        .collect())
}

fn highlights(question: &Question) -> Answer {
    let found = question.analysis.references(question.offset()?).into_iter();
    Ok(found.map(|(span, _)| json!({ "range": question.positions.range(span) })).collect())
}

fn prepare_rename(question: &Question) -> Answer {
    Ok(question.positions.range(question.analysis.renamable(question.offset()?).map_err(failed)?))
}

fn rename(question: &Question) -> Answer {
    let name = question.params["newName"].as_str().ok_or_else(|| missing("newName"))?;
    Ok(question.changes(&question.analysis.rename(question.offset()?, name).map_err(failed)?))
}

/// The protocol's `CompletionItemKind` and `SymbolKind` for a sort, and its type of token.
fn kinds(sort: Sort) -> (u8, u8, &'static str) {
    match sort {
        Sort::Variable => (6, 13, "variable"),
        Sort::Constant => (21, 14, "variable"),
        Sort::Parameter => (6, 13, "parameter"),
        Sort::Function | Sort::Builtin => (3, 12, "function"),
        Sort::Method => (2, 6, "method"),
        Sort::Field => (5, 8, "property"),
        Sort::Type => (7, 5, "type"),
        Sort::Label => (18, 12, "label"),
        Sort::Operator => (24, 25, "operator"),
        Sort::Instruction => (14, 25, "keyword"),
    }
}

fn completion(question: &Question) -> Answer {
    const KEYWORD: u8 = 14;
    let (typed, completions) = question.analysis.completions(question.offset()?);
    let item = |(rank, Completion { text, sort, signature, about }): (usize, &Completion)| {
        let mut item = json!({
            "label": text,
            "kind": sort.map_or(KEYWORD, |sort| kinds(sort).0),
            "detail": signature,
            "sortText": format!("{rank:05}"),
            "textEdit": question.edit(typed, text),
        });
        if !about.is_empty() {
            item["documentation"] = json!({ "kind": "markdown", "value": about });
        }
        item
    };
    Ok(completions.iter().enumerate().map(item).collect())
}

fn symbols(question: &Question) -> Answer {
    fn nested(question: &Question, Symbol { declaration, children }: &Symbol) -> Value {
        let mut symbol = json!({
            "name": declaration.name,
            "detail": declaration.signature,
            "kind": kinds(declaration.sort).1,
            "range": question.positions.range(declaration.extent),
            "selectionRange": question.positions.range(declaration.span),
        });
        symbol["children"] = children.iter().map(|child| nested(question, child)).collect();
        symbol
    }
    fn flat(question: &Question, Symbol { declaration, children }: &Symbol, all: &mut Vec<Value>) {
        let (kind, location) = (kinds(declaration.sort).1, question.location(declaration.extent));
        all.push(json!({ "name": declaration.name, "kind": kind, "location": location }));
        children.iter().for_each(|child| flat(question, child, all));
    }
    let can_nest =
        question.capabilities["textDocument"]["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true;
    let mut all = Vec::new();
    for symbol in question.analysis.symbols() {
        if can_nest { all.push(nested(question, &symbol)) } else { flat(question, &symbol, &mut all) }
    }
    Ok(all.into())
}

/// Five numbers for each token, whose place is counted from the one before.
fn semantic_tokens(question: &Question) -> Answer {
    let (mut data, mut previous) = (Vec::new(), (0, 0));
    for word in question.analysis.colours() {
        let name = match word.colour {
            Colour::Comment => "comment",
            Colour::Keyword | Colour::Constant => "keyword",
            Colour::Operator => "operator",
            Colour::Number => "number",
            Colour::String => "string",
            Colour::Named(sort) => kinds(sort).2,
            Colour::Punctuation | Colour::Error | Colour::Name => continue,
        };
        let kind = TOKEN_TYPES.iter().position(|own| *own == name).unwrap_or_default();
        let modifiers = [word.is_declaration, word.colour == Colour::Named(Sort::Constant), word.is_provided];
        let modifiers = modifiers.iter().rev().fold(0, |bits, is_on| bits << 1 | usize::from(*is_on));
        for (line, start, length) in question.positions.pieces(word.span) {
            let from = if line == previous.0 { previous.1 } else { 0 };
            data.extend([line - previous.0, start - from, length, kind, modifiers]);
            previous = (line, start);
        }
    }
    Ok(Value::from_iter([("data", data)]))
}
