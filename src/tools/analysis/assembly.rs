//! Reads assembly by its machine's [`Notation`] and instruction table. The diagnostics are the assembler's, but
//! the labels are found here, because an assembler gives nothing for a text with errors.

use std::sync::Arc;

use foldhash::HashMap;

use super::{Colour, Word};
use crate::back::Target;
use crate::back::isa::{Notation, Row};
use crate::base::diagnostic::Diagnostic;
use crate::base::source::{Source, Span};
use crate::front::index::{Declaration, Index, Sort};

pub fn read(source: &Arc<Source>, target: &Target, diagnostics: &mut Vec<Diagnostic>) -> (Vec<Word>, Index) {
    (target.load)(source, diagnostics);
    let mut reader = Reader::new(source, target);
    let mut words = split(&source.text, &target.notation);
    let mut statement: Vec<&mut Word> = Vec::new();
    for word in words.iter_mut().filter(|word| word.colour != Colour::Comment) {
        if statement
            .last()
            .is_some_and(|last| ends_statement(source, &target.notation, last, word.span.start))
        {
            reader.statement(&mut statement);
            statement.clear();
        }
        statement.push(word);
    }
    reader.statement(&mut statement);
    (words, reader.finish())
}

/// Whether a statement ends with `last`, if what follows it starts at `next`.
pub fn ends_statement(source: &Source, notation: &Notation, last: &Word, next: u32) -> bool {
    let between = source.slice(Span { start: last.span.end, end: next });
    source.slice(last.span) == [notation.terminator]
        || (notation.terminator == b'\n' && between.contains(&b'\n'))
}

fn split(text: &[u8], notation: &Notation) -> Vec<Word> {
    let starts_comment = |rest: &[u8]| notation.comments.iter().any(|mark| rest.starts_with(mark.as_bytes()));
    let (mut words, mut start) = (Vec::new(), 0);
    while let Some(blanks) = text[start..].iter().position(|byte| !byte.is_ascii_whitespace()) {
        start += blanks;
        let rest = &text[start..];
        let until = |ends: &dyn Fn(usize) -> bool| (1..rest.len()).find(|at| ends(*at)).unwrap_or(rest.len());
        let (colour, length) = match rest[0] {
            _ if starts_comment(rest) => (Colour::Comment, until(&|at| matches!(rest[at], b'\r' | b'\n'))),
            b'"' if notation.strings => {
                (Colour::String, until(&|at| rest[at] == b'\n' || (at > 1 && rest[at - 1] == b'"')))
            }
            byte if notation.punctuation.contains(&byte) => (Colour::Punctuation, 1),
            _ => {
                let ends = |at: usize| {
                    rest[at].is_ascii_whitespace()
                        || notation.punctuation.contains(&rest[at])
                        || starts_comment(&rest[at..])
                };
                let is_number = matches!(rest, [b'0'..=b'9', ..] | [b'-' | b'+', b'0'..=b'9', ..]);
                (if is_number { Colour::Number } else { Colour::Name }, until(&ends))
            }
        };
        words.push(Word { span: Span::new(start, start + length), colour, terminal: None, nesting: 0 });
        start += length;
    }
    words
}

/// Whether an operand is a name that the text defines somewhere.
fn is_label((_, kind): &(&str, &str)) -> bool {
    matches!(*kind, "label" | "function")
}

struct Reader<'s> {
    source: &'s Source,
    notation: Notation,
    index: Index,
    /// By mnemonic in lower case, its rows, each with its declaration.
    instructions: HashMap<Vec<u8>, Vec<(&'static Row, usize)>>,
    /// Where no row takes a label, a label is an address and can stand for any operand.
    labels_are_numbers: bool,
    labels: HashMap<Vec<u8>, usize>,
    uses: Vec<Span>,
}

impl<'s> Reader<'s> {
    fn new(source: &'s Source, target: &Target) -> Self {
        let (mut index, mut instructions) = (Index::default(), HashMap::<_, Vec<_>>::default());
        for row in target.instructions() {
            let operands: Vec<String> =
                row.operands.iter().map(|(name, kind)| format!(" {name}: {kind}")).collect();
            let signature = row.mnemonic.to_string() + &operands.join(",").replace('`', "");
            let declaration = Declaration::new(row.mnemonic, Sort::Instruction, Span::NOWHERE, signature);
            let id = index.declare(Declaration { about: row.doc.trim().to_string(), ..declaration });
            instructions.entry(row.mnemonic.to_ascii_lowercase().into_bytes()).or_default().push((row, id));
        }
        let labels_are_numbers = target.notation.label_mark.is_none()
            && !target.instructions().flat_map(|row| row.operands).any(is_label);
        let (notation, labels, uses) = (target.notation, HashMap::default(), Vec::new());
        Reader { source, notation, index, instructions, labels_are_numbers, labels, uses }
    }

    fn statement(&mut self, mut words: &mut [&mut Word]) {
        let (source, notation) = (self.source, self.notation);
        while words.get(1).is_some_and(|colon| source.slice(colon.span) == b":") {
            self.define(words[0].span);
            words = &mut words[2..];
        }
        let Some((first, operands)) = words.split_first_mut() else { return };
        let is_marked = |span: Span| source.slice(span).first() == notation.label_mark.as_ref();
        let (text, names) =
            (source.slice(first.span), operands.iter().filter(|word| word.colour == Colour::Name));
        let names: Vec<Span> = names.map(|word| word.span).collect();
        let rows = self.instructions.get(&text.to_ascii_lowercase()).map_or(&[][..], Vec::as_slice);
        self.index.mentions.extend(rows.first().map(|(_, id)| (first.span, *id)));
        let is_bare_label =
            self.labels_are_numbers && rows.is_empty() && operands.is_empty() && text[0] != b'.';
        if notation.definers.iter().any(|definer| text.eq_ignore_ascii_case(definer.as_bytes())) {
            names.first().inspect(|name| self.define(**name));
        } else if is_marked(first.span) || is_bare_label {
            self.define(first.span);
        } else if self.labels_are_numbers || notation.label_mark.is_some() {
            self.uses.extend(names);
        } else if let Some((row, at)) =
            rows.iter().find_map(|(row, _)| Some((row, row.operands.iter().position(is_label)?)))
        {
            // An operand can be an expression of many words, so a last label is counted from the end.
            let mut plain =
                operands.iter().filter(|word| word.colour != Colour::Punctuation).map(|word| word.span);
            self.uses.extend(if at + 1 == row.operands.len() { plain.next_back() } else { plain.nth(at) });
        }
        if text[0] == b'.' {
            first.colour = Colour::Keyword;
        }
    }

    fn key(&self, name: Span) -> Vec<u8> {
        let text = self.source.slice(name);
        if self.notation.labels_ignore_case { text.to_ascii_lowercase() } else { text.to_vec() }
    }

    fn define(&mut self, span: Span) {
        let (name, key) = (String::from_utf8_lossy(self.source.slice(span)), self.key(span));
        let signature = format!("label {name}, on line {}", self.source.line_of(span).unwrap_or_default());
        let declaration = Declaration::new(&name, Sort::Label, span, signature);
        let id = self.index.declare(Declaration { repeats: self.labels.get(&key).copied(), ..declaration });
        self.labels.entry(key).or_insert(id);
    }

    fn finish(mut self) -> Index {
        let uses = self.uses.iter().filter_map(|span| Some((*span, *self.labels.get(&self.key(*span))?)));
        let uses: Vec<(Span, usize)> = uses.collect();
        self.index.mentions.extend(uses);
        self.index.sort_mentions();
        self.index
    }
}
