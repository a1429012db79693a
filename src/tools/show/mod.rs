//! The stages of a compilation, written as text, JSON or Graphviz input. `docs/stages.md` has samples.
//!
//! Output is written as it is made, and holds no control character of the file.

pub mod code;
pub mod dfa;
mod ebnf;
pub mod highlighting;
pub mod outlines;
pub mod reference;
mod scopes;
pub mod tokens;
pub mod tree;

use std::io::{self, Write};

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use crate::base::diagnostic::printable;
use crate::base::source::{Source, Span};
use crate::front::language::{Class, Language};

#[derive(Clone, Copy, PartialEq, Eq)]
#[cfg_attr(not(target_family = "wasm"), derive(clap::ValueEnum))]
pub enum Format {
    /// For people
    Text,
    /// One value, for tools
    Json,
    /// For Graphviz; the trees and the DFA have it
    Dot,
}

pub type Out<'o> = &'o mut dyn Write;
pub type Written = io::Result<()>;

/// Takes the text of a stage a line at a time, each with the part of the source that it stands for.
pub type Lines<'l> = &'l mut dyn FnMut(&str, Option<Span>) -> Written;

/// Lines and columns as [`Source::position`] gives them, but in a time that does not grow with the line.
struct Places<'s> {
    source: &'s Source,
    /// The offsets of the bytes that do not start a character.
    continuations: Vec<u32>,
}

impl<'s> Places<'s> {
    fn new(source: &'s Source) -> Places<'s> {
        let (mut continuations, mut offset) = (Vec::new(), 0);
        for chunk in source.text.utf8_chunks() {
            for length in chunk.valid().chars().map(char::len_utf8).chain([chunk.invalid().len()]) {
                continuations.extend(offset + 1..offset + length as u32);
                offset += length as u32;
            }
        }
        Places { source, continuations }
    }

    fn at(&self, offset: u32) -> Option<(usize, usize)> {
        let line = self.source.line_of(Span { start: offset, end: offset })?;
        let characters =
            |offset: u32| offset as usize - self.continuations.partition_point(|at| *at < offset);
        Some((line, characters(offset) - characters(self.source.line(line).start) + 1))
    }

    /// Empty for what has no text in the file.
    fn text(&self, span: Span) -> String {
        self.at(span.start).map(|(line, column)| format!("{line}:{column}")).unwrap_or_default()
    }

    /// The form that diagnostics have too.
    fn json(&self, span: Span) -> Value {
        self.at(span.start).zip(self.at(span.end)).map_or(Value::Null, |(start, end)| {
            json!({ "line": start.0, "column": start.1, "end_line": end.0, "end_column": end.1 })
        })
    }
}

/// JSON in plain ASCII, so that a terminal has nothing to act on.
fn ascii(value: &Value) -> String {
    let mut text = String::new();
    for unit in value.to_string().encode_utf16() {
        match u8::try_from(unit) {
            Ok(byte @ b' '..=b'~') => text.push(char::from(byte)),
            _ => text += &format!("\\u{unit:04x}"),
        }
    }
    text
}

/// A JSON array, with a line for each item.
fn json_lines(out: Out, items: impl Iterator<Item = Value>) -> Written {
    write!(out, "[")?;
    for (index, item) in items.enumerate() {
        write!(out, "{}\n{}", if index > 0 { "," } else { "" }, ascii(&item))?;
    }
    writeln!(out, "\n]")
}

/// Text for one of Graphviz's HTML-like labels, cut short if it would make the node huge.
fn html(text: &str) -> String {
    const LONGEST: usize = 48;
    let mut text = printable(text.as_bytes()).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    if let Some((end, _)) = text.char_indices().nth(LONGEST) {
        text.replace_range(end.., "...");
    }
    let escapes = [('&', "&amp;"), ('<', "&lt;"), ('>', "&gt;"), (']', "&#93;"), ('\\', "\\\\")];
    escapes.iter().fold(text, |text, (character, escape)| text.replace(*character, escape))
}

/// The rows as lines, with their columns aligned.
fn aligned(rows: &[Vec<String>]) -> Vec<String> {
    let columns = rows.first().map_or(0, Vec::len);
    let widths: Vec<usize> =
        (0..columns).map(|column| rows.iter().map(|row| row[column].width()).max().unwrap_or(0)).collect();
    let line = |row: &Vec<String>| {
        let cells =
            row.iter().zip(&widths).map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.width() + 2));
        cells.collect::<String>().trim_end().to_string()
    };
    rows.iter().map(line).collect()
}

/// What a row of `tokens.toml` is called: as in the grammar, or by its class if the grammar never sees it.
fn token_name(language: &Language, row: usize) -> &'static str {
    let class: Class = language.tokens.tokens[row].class;
    language.terminal_of[row].map_or(class.name(), |terminal| language.terminals[usize::from(terminal)].name)
}

/// A byte as a regular expression would write it.
fn byte_name(byte: u8) -> String {
    match byte {
        b'\'' | b'"' => char::from(byte).to_string(),
        _ => byte.escape_ascii().to_string(),
    }
}
