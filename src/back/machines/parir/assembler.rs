//! Reads PArIR text. Gives a listing with one instruction per label or instruction line, and
//! with every label and `#PC` offset resolved; or else the errors, in the order of the text.

use std::sync::Arc;

use foldhash::HashMap;

use super::operands::{Label, Symbols};
use super::state::Parir;
use super::table::{Instruction, OTHER_SPELLINGS, Opcode};
use crate::back::isa::words::{Layout, Word, Words};
use crate::back::isa::{
    Assembled, Executable, InstructionSet, Listing, Notation, unknown_mnemonic, with_near_label,
};
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS, quote};
use crate::base::source::{Source, Span};

pub const NOTATION: Notation = Notation { comments: &["//"], label_mark: Some(b'.'), ..Notation::LINES };
const LAYOUT: Layout = Layout { comments: NOTATION.comments, punctuation: b"" };

pub struct Assembler<'s> {
    listing: Listing<Parir>,
    rows: HashMap<&'static [u8], usize>,
    labels: HashMap<&'s [u8], Label>,
    /// The present line's first word.
    first: Span,
    /// The word that the next operand is read from.
    operand: Option<Word<'s>>,
}

pub fn load(source: &Source, diagnostics: &mut Vec<Diagnostic>) -> Option<Arc<dyn Executable>> {
    let mut assembler = Assembler::new();
    let lines = LAYOUT.lines(source);
    let mut errors: Vec<Diagnostic> =
        lines.filter_map(|words| assembler.line(words).err().map(|error| *error)).take(MAX_ERRORS).collect();
    // Reading stops at the limit, and the rest of the text may define the labels.
    if errors.len() < MAX_ERRORS {
        errors.extend(assembler.link(source));
    }
    if errors.is_empty() {
        return Some(Arc::new(assembler.listing));
    }
    errors.sort_by_key(|error| error.span);
    diagnostics.extend(errors.into_iter().take(MAX_ERRORS));
    None
}

impl<'s> Assembler<'s> {
    fn new() -> Self {
        let rows = Instruction::ROWS.iter().enumerate().rev();
        let mut rows: HashMap<&[u8], usize> =
            rows.map(|(number, row)| (row.mnemonic.as_bytes(), number)).collect();
        for (spelling, mnemonic) in OTHER_SPELLINGS {
            rows.insert(spelling.as_bytes(), rows[mnemonic.as_bytes()]);
        }
        let symbols = Symbols::default();
        let listing = Listing { code: Vec::new(), spans: Vec::new(), entry: 0, labels: Vec::new(), symbols };
        Assembler { listing, rows, labels: HashMap::default(), first: Span::NOWHERE, operand: None }
    }

    fn line(&mut self, mut words: Words<'s>) -> Assembled<()> {
        words.require_ascii()?;
        let span = words.span();
        let Some(first) = words.next() else { return Ok(()) };
        self.first = first.span;
        self.operand = if first.text.starts_with(b".") { Some(first) } else { words.next() };
        let instruction = Instruction::assemble(self.row(first)?, self)?;
        if let Instruction::Label(label) = instruction {
            self.define(label)?;
        }
        self.listing.code.push(instruction);
        self.listing.spans.push(span);
        let Some(extra) = self.operand.or_else(|| words.next()) else { return Ok(()) };
        let message = format!("expected the end of the line, found {}", quote(extra.text));
        let error = Diagnostic::error("extra-operand", extra.span, message);
        Err(Box::new(
            error.with_help(
                "a line holds one label or one instruction; only `push` and `pusha` take an operand",
            ),
        ))
    }

    /// The table row for a line that starts with `first`. The operand tells the rows of `push` apart.
    fn row(&self, first: Word) -> Assembled<usize> {
        Ok(match first.text {
            [b'.', ..] => Opcode::Label as usize,
            b"push" if self.next_starts_with(b"[") => Opcode::PushSlot as usize,
            b"push" if self.next_starts_with(b"+[") => Opcode::PushIndexed as usize,
            word => {
                *self.rows.get(word).ok_or_else(|| unknown_mnemonic(Instruction::ROWS, word, first.span))?
            }
        })
    }

    fn define(&mut self, label: Label) -> Assembled<()> {
        let here = self.address();
        let (name, address) = &mut self.listing.symbols.labels[label.0 as usize];
        if let Some(earlier) = *address {
            let message = format!("the label {} is defined twice", quote(name));
            let error = Diagnostic::error("duplicate-label", self.first, message);
            return Err(Box::new(
                error.with_related(self.listing.spans[earlier as usize], "first defined here"),
            ));
        }
        *address = Some(here);
        self.listing.labels.push((name.clone(), here as usize + 1));
        Ok(())
    }

    /// Resolves the labels and finds the entry point. Gives what is missing.
    fn link(&mut self, source: &Source) -> Vec<Diagnostic> {
        let undefined = self.listing.link().into_iter().take(MAX_ERRORS).map(|(address, message)| {
            let line = self.listing.spans[address];
            let dot = source.slice(line).iter().position(|&byte| byte == b'.').unwrap_or(0);
            let span = Span { start: line.start + dot as u32, ..line };
            let defined = self.listing.labels.iter().map(|(name, _)| &**name);
            with_near_label(
                Diagnostic::error("undefined-label", span, message),
                &String::from_utf8_lossy(source.slice(span)),
                defined,
            )
        });
        let mut errors: Vec<Diagnostic> = undefined.collect();
        match self.listing.labels.iter().find(|(name, _)| name == ".main") {
            Some(&(_, address)) => self.listing.entry = address,
            None => errors.push(
                Diagnostic::error("no-main", Span::NOWHERE, "the program has no label `.main`")
                    .with_help("a program starts just after the line `.main`"),
            ),
        }
        errors
    }

    /// The address of the line that is being read.
    pub fn address(&self) -> u32 {
        self.listing.code.len() as u32
    }

    pub fn next_starts_with(&self, prefix: &[u8]) -> bool {
        self.operand.is_some_and(|word| word.text.starts_with(prefix))
    }

    /// Takes the operand, which `parse` accepts if it has one of the `forms`.
    pub fn operand<T>(&mut self, forms: &str, parse: impl FnOnce(&'s str) -> Option<T>) -> Assembled<T> {
        let Some(word) = self.operand.take() else {
            let error = Diagnostic::error("missing-operand", self.first, "this instruction needs an operand");
            return Err(Box::new(error.with_help(format!("write {forms}"))));
        };
        std::str::from_utf8(word.text).ok().and_then(parse).ok_or_else(|| {
            let error =
                Diagnostic::error("bad-operand", word.span, format!("{} is malformed", quote(word.text)));
            Box::new(error.with_help(format!("write {forms}")))
        })
    }

    pub fn label(&mut self) -> Assembled<Label> {
        let name = self.operand("a label as a dot and then letters, digits or `_`", |text| {
            let name = text.strip_prefix('.').filter(|name| !name.is_empty())?;
            name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_').then_some(text)
        })?;
        let known = &mut self.listing.symbols.labels;
        Ok(*self.labels.entry(name.as_bytes()).or_insert_with(|| {
            known.push((name.to_string(), None));
            Label(known.len() as u32 - 1)
        }))
    }
}
