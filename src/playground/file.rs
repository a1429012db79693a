//! The program that a question is about, and places in it as the page counts them.

use std::cell::OnceCell;
use std::sync::Arc;

use serde_json::{Value, json};

use super::{Answer, bytes, number};
use crate::back::Target;
use crate::base::diagnostic::{Diagnostic, Suggestion, render};
use crate::base::source::{Source, Span};
use crate::front::language::{Dialect, Language};
use crate::pipeline::Kind;
use crate::tools::analysis::{Analysis, Offsets, Unit, as_source};

pub struct File {
    /// As the question gave it.
    pub description: Value,
    pub source: Arc<Source>,
    pub kind: Kind,
    text: String,
    offsets: Offsets,
    analysis: OnceCell<Analysis>,
}

impl File {
    pub fn new(description: &Value) -> Answer<File> {
        let word = |key: &str| description[key].as_str();
        let options = |key: &str| {
            Vec::from_iter(
                description[key].as_array().into_iter().flatten().filter_map(Value::as_str).map(String::from),
            )
        };
        let kind = match word("language") {
            Some(name) => Kind::Source(
                Dialect::new(Language::chosen(name)?)
                    .with_options(&options("enable"), &options("disable"))?,
            ),
            None => Kind::Assembly(Target::chosen(word("machine").unwrap_or_default())?),
        };
        let mut source = match word("text") {
            Some(text) => as_source(text.as_bytes()),
            None => Source::new("", bytes(&description["text"])),
        };
        source.name = word("name").unwrap_or_default().to_string();
        let text = String::from_utf8_lossy(&source.text).into_owned();
        Ok(File {
            description: description.clone(),
            source: Arc::new(source),
            kind,
            offsets: Offsets::new(&text, Unit::Utf16),
            text,
            analysis: OnceCell::new(),
        })
    }

    pub fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| Analysis::new(&self.text, self.kind))
    }

    pub fn offset(&self, at: &Value) -> u32 {
        self.text.floor_char_boundary(self.offsets.bytes_before(number(at).unwrap_or_default())) as u32
    }

    /// `None` for what is not in the text.
    pub fn ends(&self, span: Span) -> Option<[usize; 2]> {
        let units = |offset: u32| self.offsets.units_before(self.text.floor_char_boundary(offset as usize));
        self.source.line_of(span).map(|_| [units(span.start), units(span.end)])
    }

    pub fn range(&self, span: Span) -> Value {
        self.ends(span).map(|[from, to]| json!({ "from": from, "to": to })).into()
    }

    /// A range with one more key.
    pub fn range_with(&self, span: Span, key: &str, value: impl Into<Value>) -> Value {
        let [from, to] = self.ends(span).unwrap_or_default();
        json!({ "from": from, "to": to, key: value.into() })
    }

    pub fn diagnostic(&self, diagnostic: &Diagnostic) -> Value {
        let fix = |Suggestion { message, edits }: &Suggestion| {
            let edits = edits.iter().map(|(span, text)| self.range_with(*span, "text", text.as_str()));
            json!({ "title": message, "edits": Value::from_iter(edits) })
        };
        json!({
            "level": render::level_name(diagnostic.level),
            "kind": diagnostic.kind,
            "message": diagnostic.message,
            "range": self.range(diagnostic.span),
            "notes": diagnostic.notes,
            "help": diagnostic.help,
            "fixes": Value::from_iter(diagnostic.suggestions.iter().map(fix)),
            "rendered": render::text(diagnostic, &self.source, false),
        })
    }
}
