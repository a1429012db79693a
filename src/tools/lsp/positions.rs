//! A text with the protocol's view of it: lines end in LF, CR LF or CR, and a character is a unit of the agreed
//! encoding. A position that is not in the text is taken for the nearest one that is.

use serde_json::{Value, json};

use crate::base::source::Span;

#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Utf8,
    Utf16,
    Utf32,
}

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

    fn width(self, character: char) -> usize {
        [character.len_utf8(), character.len_utf16(), 1][self as usize]
    }
}

pub struct Positions {
    text: String,
    unit: Unit,
    line_starts: Vec<usize>,
    /// After each character that is not ASCII, its offset in bytes and in units. A long line then costs no more than a short one.
    marks: Vec<(usize, usize)>,
}

impl Positions {
    pub fn new(text: String, unit: Unit) -> Positions {
        let (mut line_starts, mut marks, mut units) = (vec![0], vec![(0, 0)], 0);
        for (at, character) in text.char_indices() {
            units += unit.width(character);
            if character == '\n' || (character == '\r' && !text[at + 1..].starts_with('\n')) {
                line_starts.push(at + 1);
            } else if !character.is_ascii() {
                marks.push((at + character.len_utf8(), units));
            }
        }
        Positions { text, unit, line_starts, marks }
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

    fn units_before(&self, offset: usize) -> usize {
        let (bytes, units) = self.marks[self.marks.partition_point(|(bytes, _)| *bytes <= offset) - 1];
        units + (offset - bytes)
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
        (number, self.units_before(offset.min(line.end)) - self.units_before(line.start))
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
        let wanted = self.units_before(line.start).saturating_add(number("character")?);
        let (bytes, units) = self.marks[self.marks.partition_point(|(_, units)| *units <= wanted) - 1];
        Some(self.text.floor_char_boundary(bytes.saturating_add(wanted - units).min(line.end)) as u32)
    }

    pub fn span(&self, range: &Value) -> Option<Span> {
        let (start, end) = (self.offset(&range["start"])?, self.offset(&range["end"])?);
        Some(Span { start: start.min(end), end: start.max(end) })
    }
}
