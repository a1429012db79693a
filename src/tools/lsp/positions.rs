//! A text with the protocol's view of it: lines end in LF, CR LF or CR, and a character is a unit of the agreed
//! encoding. A position that is not in the text is taken for the nearest one that is.

use serde_json::{Value, json};

use crate::base::source::Span;
use crate::tools::analysis::Offsets;
pub use crate::tools::analysis::Unit;

impl Unit {
    /// The first that the client offers. Every client has UTF-16.
    pub fn agreed(offered: &Value) -> Unit {
        let named = |name: &Value| {
            [Unit::Utf8, Unit::Utf16, Unit::Utf32].into_iter().find(|unit| name == unit.name())
        };
        offered.as_array().into_iter().flatten().find_map(named).unwrap_or(Unit::Utf16)
    }

    pub fn name(self) -> &'static str {
        ["utf-8", "utf-16", "utf-32"][self as usize]
    }
}

pub struct Positions {
    text: String,
    unit: Unit,
    line_starts: Vec<usize>,
    offsets: Offsets,
}

impl Positions {
    pub fn new(text: String, unit: Unit) -> Positions {
        let ends =
            text.match_indices(['\n', '\r']).map(|(at, _)| at).filter(|at| !text[*at..].starts_with("\r\n"));
        let line_starts = std::iter::once(0).chain(ends.map(|at| at + 1)).collect();
        Positions { offsets: Offsets::new(&text, unit), text, unit, line_starts }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Replaces a span, or all of the text.
    pub fn replace(&mut self, span: Option<Span>, new: &str) {
        let mut text = std::mem::take(&mut self.text);
        text.replace_range(span.map_or(0..text.len(), Span::range), new);
        *self = Positions::new(text, self.unit);
    }

    /// The offsets of a line, without its end.
    fn line(&self, number: usize) -> std::ops::Range<usize> {
        let start_of = |number: usize| self.line_starts.get(number).copied().unwrap_or(self.text.len());
        let start = start_of(number);
        start
            ..start
                + self.text[start..start_of(number.saturating_add(1))].trim_end_matches(['\r', '\n']).len()
    }

    fn line_and_character(&self, offset: u32) -> (usize, usize) {
        let offset = self.text.floor_char_boundary(offset as usize);
        let number = self.line_starts.partition_point(|start| *start <= offset) - 1;
        let line = self.line(number);
        (number, self.offsets.units_before(offset.min(line.end)) - self.offsets.units_before(line.start))
    }

    /// What has no place is at the start.
    pub fn range(&self, span: Span) -> Value {
        let span = if span.start as usize > self.text.len() { Span::default() } else { span };
        let [start, end] = [span.start, span.end].map(|offset| {
            let (line, character) = self.line_and_character(offset);
            json!({ "line": line, "character": character })
        });
        Value::from_iter([("start", start), ("end", end)])
    }

    /// The line, the first character and the length of each line's part of a span.
    pub fn pieces(&self, span: Span) -> impl Iterator<Item = (usize, usize, usize)> {
        let (first, last) = (self.line_and_character(span.start), self.line_and_character(span.end));
        (first.0..=last.0).filter_map(move |line| {
            let start = if line == first.0 { first.1 } else { 0 };
            let end =
                if line == last.0 { last.1 } else { self.line_and_character(self.line(line).end as u32).1 };
            (end > start).then(|| (line, start, end - start))
        })
    }

    pub fn offset(&self, position: &Value) -> Option<u32> {
        let number =
            |key: &str| position[key].as_u64().map(|number| usize::try_from(number).unwrap_or(usize::MAX));
        let line = self.line(number("line")?);
        let wanted = self.offsets.units_before(line.start).saturating_add(number("character")?);
        Some(self.text.floor_char_boundary(self.offsets.bytes_before(wanted).min(line.end)) as u32)
    }

    pub fn span(&self, range: &Value) -> Option<Span> {
        let (start, end) = (self.offset(&range["start"])?, self.offset(&range["end"])?);
        Some(Span { start: start.min(end), end: start.max(end) })
    }
}
