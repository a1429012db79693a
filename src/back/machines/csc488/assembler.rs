//! Reads `.488asm` text in two passes: the first lays out the words, and the second fills in the labels.
//! Gives an image that the machine can start, or else the errors, in the order of the text.

use std::sync::Arc;

use foldhash::HashMap;

use super::fetch::OPCODES;
use super::image::{Image, Item, Label};
use super::state::{MEMORY_SIZE, UNDEFINED};
use crate::back::isa::words::{Layout, Word, Words};
use crate::back::isa::{Assembled, Executable, Notation, unknown_mnemonic, with_near_label};
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS, count, quote};
use crate::base::number::parse_saturating;
use crate::base::source::{Source, Span};

pub const NOTATION: Notation = Notation {
    comments: &["//", "#", "%", ";"],
    punctuation: b":",
    labels_ignore_case: true,
    ..Notation::LINES
};
const LAYOUT: Layout = Layout { comments: NOTATION.comments, punctuation: NOTATION.punctuation };

const CONSTANTS: &[(&str, i16)] = &[
    ("UNDEFINED", UNDEFINED),
    ("MIN_INTEGER", -i16::MAX),
    ("MAX_INTEGER", i16::MAX),
    ("MACHINE_TRUE", 1),
    ("MACHINE_FALSE", 0),
    ("TRUE", 1),
    ("FALSE", 0),
];

/// The label at which a program starts, as a key of [`Assembler::definitions`].
const START: &[u8] = b"start";

struct Definition {
    number: usize,
    span: Span,
    /// Written without a colon, and not referred to so far: perhaps a misspelt mnemonic.
    doubtful: bool,
}

#[derive(Default)]
struct Assembler<'s> {
    image: Image,
    /// By name, in lower case.
    definitions: HashMap<Vec<u8>, Definition>,
    /// The operands that are labels, with their addresses.
    references: Vec<(usize, Word<'s>)>,
}

pub fn load(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Option<Arc<dyn Executable>> {
    let mut assembler = Assembler::default();
    let mut errors = Vec::new();
    let mut read_all = true;
    for words in LAYOUT.lines(source) {
        errors.extend(assembler.line(words).err().map(|error| *error));
        if errors.len() == MAX_ERRORS || assembler.image.words.len() > MEMORY_SIZE {
            read_all = false;
            break;
        }
    }
    if read_all {
        errors.extend(assembler.resolve_labels());
    }
    if errors.is_empty() {
        errors.extend(assembler.set_start_state().err().map(|error| *error));
    }
    if errors.is_empty() {
        diagnostics.extend(assembler.doubtful_labels(source));
        return Some(Arc::new(assembler.image.into_listing()));
    }
    errors.sort_by_key(|error| error.span);
    diagnostics.extend(errors.into_iter().take(MAX_ERRORS));
    None
}

fn error<T>(kind: &'static str, span: Span, message: impl Into<String>) -> Assembled<T> {
    Err(Box::new(Diagnostic::error(kind, span, message)))
}

fn is_name(text: &[u8]) -> bool {
    !text[0].is_ascii_digit() && text.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
}

fn spells(word: Word, name: &str) -> bool {
    word.text.eq_ignore_ascii_case(name.as_bytes())
}

fn constant(word: Word) -> Option<i16> {
    CONSTANTS.iter().find(|(name, _)| spells(word, name)).map(|&(_, value)| value)
}

fn number(word: Word) -> Option<i64> {
    parse_saturating(word.text, 10).filter(|_| word.text.last().is_some_and(u8::is_ascii_digit))
}

/// Checks that the statement that starts with `first` has `expected` operands.
fn expect_operands(first: Word, mut operands: Words, expected: usize) -> Assembled<()> {
    let found = operands.clone().count();
    if found == expected {
        return Ok(());
    }
    let message = format!("{} takes {}, but has {found}", quote(first.text), count(expected, "operand"));
    error("operand-count", operands.nth(expected).unwrap_or(first).span, message)
}

impl<'s> Assembler<'s> {
    fn line(&mut self, mut words: Words<'s>) -> Assembled<()> {
        let characters = words.require_ascii();
        // The labels are defined even on a bad line, so that their uses are not errors too.
        let outcome = self.labels(&mut words);
        characters.and(outcome)?;
        let span = words.span();
        let Some(first) = words.next() else { return Ok(()) };
        if let Some(opcode) = OPCODES.iter().position(|row| spells(first, row.mnemonic)) {
            expect_operands(first, words.clone(), OPCODES[opcode].operands.len())?;
            self.begin_item(span, false);
            self.place(opcode as i16, first.span)?;
            return words.try_for_each(|word| self.operand(word));
        }
        let alone = words.clone().next().is_none();
        if spells(first, ".word") && alone {
            error("operand-count", first.span, "`.word` takes at least 1 operand, but has 0")
        } else if spells(first, ".word") {
            words.try_for_each(|word| {
                self.begin_item(word.span, true);
                self.operand(word)
            })
        } else if spells(first, ".high") {
            expect_operands(first, words.clone(), 1)?;
            words.try_for_each(|word| self.high(word))
        } else if first.text.starts_with(b".") {
            let message = format!("{} is not a directive: there are `.word` and `.high`", quote(first.text));
            error("unknown-directive", first.span, message)
        } else if alone && is_name(first.text) {
            self.define(first, true)
        } else {
            Err(Box::new(unknown_mnemonic(OPCODES, first.text, first.span)))
        }
    }

    /// Takes each `NAME :` from the start of a line.
    fn labels(&mut self, words: &mut Words<'s>) -> Assembled<()> {
        loop {
            let mut rest = words.clone();
            let (Some(name), Some(Word { text: b":", .. })) = (rest.next(), rest.next()) else {
                return Ok(());
            };
            self.define(name, false)?;
            *words = rest;
        }
    }

    fn define(&mut self, name: Word, doubtful: bool) -> Assembled<()> {
        let refuse = |why: &str| {
            error("bad-label", name.span, format!("{} cannot be a label: {why}", quote(name.text)))
        };
        if !is_name(name.text) {
            return refuse("a name has letters, digits and `_`, and starts with no digit");
        }
        if constant(name).is_some() {
            return refuse("it is the name of a constant");
        }
        let key = name.text.to_ascii_lowercase();
        if let Some(earlier) = self.definitions.get(&key) {
            let message = format!("the label {} is defined twice", quote(name.text));
            let error = Diagnostic::error("duplicate-label", name.span, message);
            return Err(Box::new(error.with_related(earlier.span, "first defined here")));
        }
        let doubtful = doubtful && key != START;
        self.definitions
            .insert(key, Definition { number: self.image.labels.len(), span: name.span, doubtful });
        let name = String::from_utf8_lossy(name.text).into_owned();
        self.image.labels.push(Label { name, address: self.image.words.len() });
        Ok(())
    }

    fn begin_item(&mut self, span: Span, is_data: bool) {
        self.image.items.push(Item { address: self.image.words.len(), is_data, span });
    }

    fn place(&mut self, word: i16, span: Span) -> Assembled<()> {
        self.image.words.push(word);
        if self.image.words.len() > MEMORY_SIZE {
            return error("program-too-long", span, "this word lies beyond address 16383, the end of memory");
        }
        Ok(())
    }

    fn operand(&mut self, word: Word<'s>) -> Assembled<()> {
        let refuse = |why: &str| error("bad-operand", word.span, format!("{} {why}", quote(word.text)));
        let value = match (number(word).map(i16::try_from), constant(word)) {
            (Some(Ok(value)), _) | (_, Some(value)) => value,
            (Some(Err(_)), _) => return refuse("does not fit in a word, which holds -32768..32767"),
            _ if !is_name(word.text) => return refuse("is not a decimal number, a label or a constant"),
            _ => {
                self.references.push((self.image.words.len(), word));
                0
            }
        };
        self.place(value, word.span)
    }

    fn high(&mut self, word: Word) -> Assembled<()> {
        if self.image.high.is_some() {
            return error("bad-high", word.span, "a program can have only one `.high`");
        }
        let allowed = self.image.words.len() as i64 + 1..=MEMORY_SIZE as i64;
        let Some(address) = number(word).filter(|address| word.text[0] != b'+' && allowed.contains(address))
        else {
            let message =
                format!("`.high` takes an address after the program, in {}..{MEMORY_SIZE}", allowed.start());
            return error("bad-high", word.span, message);
        };
        (self.image.base, self.image.high) = (self.image.words.len(), Some(address as usize));
        self.image.words.resize(address as usize, UNDEFINED);
        Ok(())
    }

    /// The second pass. Gives an error for each use of a label that is not defined.
    fn resolve_labels(&mut self) -> Vec<Diagnostic> {
        let mut errors = Vec::new();
        for &(address, word) in &self.references {
            if let Some(definition) = self.definitions.get_mut(&word.text.to_ascii_lowercase()) {
                definition.doubtful = false;
                self.image.words[address] = self.image.labels[definition.number].address as i16;
                self.image.references.push((address, definition.number));
            } else if errors.len() < MAX_ERRORS {
                let message = format!("the label {} is not defined", quote(word.text));
                let (error, labels) =
                    (Diagnostic::error("undefined-label", word.span, message), self.image.labels.iter());
                errors.push(with_near_label(
                    error,
                    &String::from_utf8_lossy(word.text),
                    labels.map(|label| &*label.name),
                ));
            }
        }
        errors
    }

    fn set_start_state(&mut self) -> Assembled<()> {
        let image = &mut self.image;
        image.entry = self.definitions.get(START).map_or(0, |start| image.labels[start.number].address);
        if image.high.is_none() {
            image.base = image.words.len();
        }
        match image.items.last() {
            Some(last) if image.base >= image.limit() => error(
                "program-too-long",
                last.span,
                format!("the program's {} words leave no room for a stack", image.base),
            ),
            _ if image.base == 0 => error("empty-program", Span::NOWHERE, "the program has no words"),
            _ => Ok(()),
        }
    }

    fn doubtful_labels(&self, source: &Source) -> Vec<Diagnostic> {
        let doubtful = self.definitions.values().filter(|definition| definition.doubtful);
        let mut spans: Vec<Span> = doubtful.map(|definition| definition.span).collect();
        spans.sort();
        let warning = |span: Span| {
            let name = source.slice(span);
            let message = format!("{} is taken as a label, but nothing refers to it", quote(name));
            let Diagnostic { help, suggestions, .. } = unknown_mnemonic(OPCODES, name, span);
            Diagnostic { help, suggestions, ..Diagnostic::warning("unused-label", span, message) }
        };
        spans.into_iter().take(MAX_ERRORS).map(warning).collect()
    }
}
