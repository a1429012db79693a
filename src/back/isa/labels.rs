//! Named labels for the machines on which a jump to an undefined label is a fault only when it is taken.
//! Takes the names as the assembler meets them, and guarantees that a linked [`Label`] holds its address.

use foldhash::HashMap;

use super::{Assembled, Machine, Operand, with_near_label};
use crate::base::diagnostic::{Diagnostic, MAX_ERRORS, quote};
use crate::base::source::Span;

const UNDEFINED: u32 = u32::MAX;

/// A use of a label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Label {
    pub number: u32,
    address: u32,
}

impl Label {
    #[inline(always)]
    pub fn address(self) -> Option<usize> {
        (self.address != UNDEFINED).then_some(self.address as usize)
    }
}

/// A machine whose instructions take a [`Label`] as an operand.
pub trait Labelled: Machine {
    fn read_label(assembler: &mut Self::Assembler<'_>) -> Assembled<Label>;
    fn labels(symbols: &Self::Symbols) -> &Labels;
}

impl<M: Labelled> Operand<M> for Label {
    const KIND: &'static str = "label";

    fn read(assembler: &mut M::Assembler<'_>) -> Assembled<Self> {
        M::read_label(assembler)
    }

    fn write(self, symbols: &M::Symbols, text: &mut String) {
        text.push_str(M::labels(symbols).name(self.number));
    }

    fn link(&mut self, symbols: &M::Symbols, _address: usize) -> Result<(), String> {
        self.address = M::labels(symbols).0[self.number as usize].address;
        Ok(())
    }
}

struct Entry {
    name: String,
    address: u32,
    /// The last definition or, while there is none, the first use.
    span: Span,
}

/// A program's labels, by number.
#[derive(Default)]
pub struct Labels(Vec<Entry>);

impl Labels {
    pub fn name(&self, number: u32) -> &str {
        &self.0[number as usize].name
    }

    /// The defined labels, in the order of their addresses.
    pub fn defined(&self) -> Vec<(String, usize)> {
        let mut entries: Vec<&Entry> = self.0.iter().filter(|entry| entry.address != UNDEFINED).collect();
        entries.sort_by_key(|entry| entry.span);
        entries.iter().map(|entry| (entry.name.clone(), entry.address as usize)).collect()
    }

    /// A warning at the first use of each label that is never defined.
    pub fn undefined(&self) -> impl Iterator<Item = Diagnostic> {
        let defined = || self.0.iter().filter(|entry| entry.address != UNDEFINED).map(|entry| &*entry.name);
        self.0.iter().filter(|entry| entry.address == UNDEFINED).take(MAX_ERRORS).map(
            move |Entry { name, span, .. }| {
                let warning = Diagnostic::warning(
                    "undefined-label",
                    *span,
                    format!("the label {} is not defined", quote(name)),
                );
                with_near_label(warning, name, defined())
            },
        )
    }
}

/// Numbers the labels while a text is read.
#[derive(Default)]
pub struct LabelReader<'s> {
    numbers: HashMap<&'s [u8], u32>,
    pub labels: Labels,
}

impl<'s> LabelReader<'s> {
    pub fn mention(&mut self, name: &'s [u8], span: Span) -> Label {
        let entries = &mut self.labels.0;
        let number = *self.numbers.entry(name).or_insert_with(|| {
            entries.push(Entry { name: String::from_utf8_lossy(name).into(), address: UNDEFINED, span });
            entries.len() as u32 - 1
        });
        Label { number, address: UNDEFINED }
    }

    /// Gives a label its address. Returns the place of the definition that this one replaces, if any.
    pub fn define(&mut self, label: Label, address: usize, span: Span) -> Option<Span> {
        let entry = &mut self.labels.0[label.number as usize];
        let earlier = (entry.address != UNDEFINED).then_some(entry.span);
        (entry.address, entry.span) = (address as u32, span);
        earlier
    }
}
