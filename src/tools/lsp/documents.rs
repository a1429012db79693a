//! A text that the editor has open. It is analysed when something is first asked after a change.

use std::cell::OnceCell;

use serde_json::Value;

use super::positions::{Positions, Unit};
use super::settings;
use crate::base::diagnostic::Diagnostic;
use crate::pipeline::Kind;
use crate::tools::analysis::{Analysis, diagnose};

pub struct Document {
    pub positions: Positions,
    pub version: Option<i64>,
    /// Whether the editor has its present diagnostics.
    pub is_published: bool,
    language_id: String,
    kind: Option<Kind>,
    /// What was last wrong with its settings.
    complaint: Option<String>,
    found: Found,
}

/// What is known of the present text.
#[derive(Default)]
struct Found {
    diagnostics: OnceCell<Vec<Diagnostic>>,
    analysis: OnceCell<Analysis>,
}

impl Document {
    pub fn open(item: &Value, unit: Unit) -> Option<Document> {
        Some(Document {
            positions: Positions::new(item["text"].as_str()?.to_string(), unit),
            version: item["version"].as_i64(),
            is_published: false,
            language_id: item["languageId"].as_str().unwrap_or_default().to_string(),
            kind: None,
            complaint: None,
            found: Found::default(),
        })
    }

    pub fn change(&mut self, changes: &Value, version: &Value) {
        for change in changes.as_array().into_iter().flatten() {
            let span = self.positions.span(&change["range"]);
            if let Some(text) =
                change["text"].as_str().filter(|_| span.is_some() || change["range"].is_null())
            {
                self.positions.replace(span, text);
            }
        }
        (self.version, self.found, self.is_published) = (version.as_i64(), Found::default(), false);
    }

    /// Finds its language and options anew. Gives a complaint about them, unless it has been made.
    pub fn configure(&mut self, uri: &str, settings: &Value) -> Option<String> {
        let (kind, complaint) = settings::kind_of(uri, &self.language_id, self.positions.text(), settings);
        (self.kind, self.found, self.is_published) = (kind, Found::default(), false);
        let earlier = std::mem::replace(&mut self.complaint, complaint.clone());
        complaint.filter(|complaint| Some(complaint) != earlier.as_ref())
    }

    pub fn diagnostics(&self) -> &[Diagnostic] {
        let find = || self.kind.map(|kind| diagnose(self.positions.text(), kind)).unwrap_or_default();
        self.found.diagnostics.get_or_init(find)
    }

    /// `None` if it is in no language of didact's.
    pub fn analysis(&self) -> Option<&Analysis> {
        self.kind.map(|kind| self.found.analysis.get_or_init(|| Analysis::new(self.positions.text(), kind)))
    }
}
