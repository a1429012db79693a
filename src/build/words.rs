//! Splits the Rust-like files (tree declarations, the schema and grammars) into words.

use super::file::{File, Mistake, Outcome, Place};

#[derive(Clone, Copy, PartialEq)]
pub enum Sort {
    Identifier,
    Quoted,
    /// A `///` line.
    Doc,
    Symbol,
    End,
}

#[derive(Clone, Copy)]
pub struct Word<'f> {
    pub sort: Sort,
    pub text: &'f str,
    pub place: Place<'f>,
}

impl Word<'_> {
    /// The text that a quoted word stands for, or any other word's own.
    pub fn value(&self) -> String {
        if self.sort != Sort::Quoted {
            return self.text.to_string();
        }
        let (mut value, mut letters) = (String::new(), self.text[1..self.text.len() - 1].chars());
        while let Some(letter) = letters.next() {
            value.push(match (letter, letter == '\\') {
                (_, true) => match letters.next() {
                    Some('n') => '\n',
                    Some('t') => '\t',
                    other => other.unwrap_or(letter),
                },
                (letter, false) => letter,
            });
        }
        value
    }
}

/// A cursor over a file's words.
pub struct Words<'f> {
    words: Vec<Word<'f>>,
    next: usize,
}

impl<'f> Words<'f> {
    pub fn new(file: &'f File, keep_docs: bool) -> Outcome<Words<'f>> {
        let (mut words, mut offset) = (Vec::new(), 0);
        while let Some(first) = file.text[offset..].chars().next() {
            let (rest, place) = (&file.text[offset..], file.at(offset));
            let in_word = |letter: char| letter.is_ascii_alphanumeric() || letter == '_';
            let (sort, length) = if first.is_whitespace() {
                (None, first.len_utf8())
            } else if rest.starts_with("//") {
                (
                    (keep_docs && rest.starts_with("///")).then_some(Sort::Doc),
                    rest.find('\n').unwrap_or(rest.len()),
                )
            } else if rest.starts_with("/*") {
                (
                    None,
                    rest.find("*/")
                        .ok_or_else(|| place.mistake("this comment is never closed").help("add `*/`"))?
                        + 2,
                )
            } else if first == '"' {
                let length = quoted_length(rest);
                (
                    Some(Sort::Quoted),
                    length.ok_or_else(|| place.mistake("this string is never closed").help("add `\"`"))?,
                )
            } else if in_word(first) {
                (Some(Sort::Identifier), rest.find(|letter| !in_word(letter)).unwrap_or(rest.len()))
            } else {
                let pair = ["=>", "..", "<>"].iter().any(|pair| rest.starts_with(pair));
                (Some(Sort::Symbol), if pair { 2 } else { first.len_utf8() })
            };
            words.extend(sort.map(|sort| Word { sort, text: &rest[..length], place }));
            offset += length;
        }
        words.push(Word { sort: Sort::End, text: "", place: file.at(file.text.trim_end().len()) });
        Ok(Words { words, next: 0 })
    }

    /// The word `distance` places ahead.
    pub fn ahead(&self, distance: usize) -> Word<'f> {
        self.words[(self.next + distance).min(self.words.len() - 1)]
    }

    pub fn peek(&self) -> Word<'f> {
        self.ahead(0)
    }

    pub fn take(&mut self) -> Word<'f> {
        self.next += 1;
        self.words[self.next.min(self.words.len()) - 1]
    }

    /// Takes the next word if it is `text`.
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek().text == text;
        self.next += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Outcome<()> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    pub fn identifier(&mut self, what: &str) -> Outcome<Word<'f>> {
        if self.peek().sort == Sort::Identifier { Ok(self.take()) } else { Err(self.unexpected(what)) }
    }

    /// Reads items separated by commas, up to and including `close`.
    pub fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Outcome<T>) -> Outcome<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(close) {
            items.push(item(self)?);
            if !self.eat(",") && self.peek().text != close {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    pub fn unexpected(&self, wanted: &str) -> Mistake {
        let word = self.peek();
        let found = if word.sort == Sort::End {
            "the end of the file".to_string()
        } else {
            format!("`{}`", word.text)
        };
        word.place.mistake(format!("expected {wanted}, found {found}")).help(match self.peek().text {
            "|" => "write alternatives between braces, as in `{ A, B }`",
            _ => "docs/extending.md shows the form of this file",
        })
    }
}

fn quoted_length(text: &str) -> Option<usize> {
    let mut letters = text.char_indices().skip(1);
    loop {
        match letters.next()? {
            (_, '\n') => return None,
            (_, '\\') => drop(letters.next()),
            (at, '"') => return Some(at + 1),
            _ => {}
        }
    }
}
