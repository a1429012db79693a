//! Diagnostics as text for people and as JSON for tools. No control character of a file gets through.

use std::fmt::Write;

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::{Diagnostic, Level, Suggestion, printable};
use crate::base::source::{Source, Span};

/// How many bytes of a long line are shown before a span, within it, and after it.
const CONTEXT: u32 = 100;

const RED: &str = "1;31";
const YELLOW: &str = "1;33";
const BLUE: &str = "1;34";
const BOLD: &str = "1";

fn level_name(level: Level) -> &'static str {
    match level {
        Level::Error => "error",
        Level::Warning => "warning",
        Level::Fault => "fault",
    }
}

/// A diagnostic as lines of text, with ANSI colours if `colour` is set.
pub fn text(diagnostic: &Diagnostic, source: &Source, colour: bool) -> String {
    let spans = diagnostic.related.iter().map(|related| related.0).chain([diagnostic.span]);
    let last_line = spans.filter_map(|span| source.line_of(span)).max().unwrap_or(1);
    let mut page =
        Page { source, colour, margin: " ".repeat(last_line.to_string().len()), text: String::new() };
    let accent = if diagnostic.is_error() { RED } else { YELLOW };

    let rule = diagnostic.rule.map(|rule| format!(", {rule}")).unwrap_or_default();
    let heading = page.paint(accent, &format!("{}[{}{rule}]", level_name(diagnostic.level), diagnostic.kind));
    let message = page.paint(BOLD, &format!(": {}", printable(diagnostic.message.as_bytes())));
    page.text = format!("{heading}{message}\n");
    let name = printable(source.name.as_bytes());
    match source.position(diagnostic.span) {
        Some((line, column)) => page.line("-->", &format!("{name}:{line}:{column}")),
        None => page.line("-->", &name),
    }
    page.excerpt(diagnostic.span, "^", accent, "");
    for (span, label) in &diagnostic.related {
        page.excerpt(*span, "-", BLUE, label);
    }
    for note in &diagnostic.notes {
        page.line(" =", &printable(note.as_bytes()));
    }
    if let Some(help) = &diagnostic.help {
        page.line(" =", &format!("help: {}", printable(help.as_bytes())));
    }
    page.text
}

struct Page<'s> {
    source: &'s Source,
    colour: bool,
    /// Blanks as wide as the widest line number.
    margin: String,
    text: String,
}

impl Page<'_> {
    fn paint(&self, style: &str, text: &str) -> String {
        if self.colour { format!("\x1b[{style}m{text}\x1b[0m") } else { text.to_string() }
    }

    fn line(&mut self, sign: &str, rest: &str) {
        let line = format!("{}{} {rest}", self.margin, self.paint(BLUE, sign));
        let _ = writeln!(self.text, "{}", line.trim_end());
    }

    /// Shows the first line of a span, and underlines the span.
    fn excerpt(&mut self, span: Span, mark: &str, style: &str, label: &str) {
        let Some(number) = self.source.line_of(span) else { return };
        let line = self.source.line(number);
        let start = span.start.min(line.end);
        let end = span.end.clamp(start, line.end).min(start + CONTEXT);
        let (from, to) = (line.start.max(start.saturating_sub(CONTEXT)), line.end.min(end + CONTEXT));
        let piece = |start: u32, end: u32| printable(self.source.slice(Span { start, end }));
        let dots = |cut: bool| if cut { "..." } else { "" };
        let before = format!("{}{}", dots(from > line.start), piece(from, start));
        let marked = piece(start, end);
        let whole = format!("{before}{marked}{}{}", piece(end, to), dots(to < line.end));

        self.line(" |", "");
        let gutter = self.paint(BLUE, &format!("{number:>width$} |", width = self.margin.len()));
        let _ = writeln!(self.text, "{}", format!("{gutter} {whole}").trim_end());
        let underline = format!("{} {}", mark.repeat(marked.width().max(1)), printable(label.as_bytes()));
        self.line(
            " |",
            &format!("{}{}", " ".repeat(before.width()), self.paint(style, underline.trim_end())),
        );
    }
}

/// A diagnostic as one line of JSON.
pub fn json(diagnostic: &Diagnostic, source: &Source) -> String {
    let related: Vec<Value> = diagnostic
        .related
        .iter()
        .map(|(span, label)| json!({ "message": label, "span": place(*span, source) }))
        .collect();
    let suggestion = |Suggestion { message, edits }: &Suggestion| {
        let edits = edits.iter().map(|(span, text)| json!({ "span": place(*span, source), "text": text }));
        json!({ "message": message, "edits": Value::from_iter(edits) })
    };
    let object = json!({
        "level": level_name(diagnostic.level),
        "kind": diagnostic.kind,
        "rule": diagnostic.rule,
        "exit": diagnostic.exit,
        "message": diagnostic.message,
        "file": source.name,
        "span": place(diagnostic.span, source),
        "related": related,
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "suggestions": Value::from_iter(diagnostic.suggestions.iter().map(suggestion)),
        "rendered": text(diagnostic, source, false),
    });
    format!("{object}\n")
}

/// A span as JSON. The end is one past the last character.
pub fn place(span: Span, source: &Source) -> Value {
    match (source.position(span), source.position(Span { start: span.end, ..span })) {
        (Some(start), Some(end)) => {
            json!({ "line": start.0, "column": start.1, "end_line": end.0, "end_column": end.1 })
        }
        _ => Value::Null,
    }
}
