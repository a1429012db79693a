//! An assembled program: its words, and what the text said about them. Makes the slots that run it,
//! and the text that assembles to it again.

use std::fmt::Write;

use super::fetch::{ANY_ADDRESS, decode, length};
use super::state::{Csc488, MEMORY_SIZE, UNDEFINED};
use super::table::Instruction;
use crate::back::isa::{InstructionSet, Listing};
use crate::base::source::Span;

/// An instruction, or one word of a `.word` directive.
pub struct Item {
    pub address: usize,
    pub is_data: bool,
    pub span: Span,
}

pub struct Label {
    pub name: String,
    pub address: usize,
}

#[derive(Default)]
pub struct Image {
    /// Memory from address 0 to the last word that the program sets.
    pub words: Vec<i16>,
    /// In order of address. Item number `n` has slot `n + 1`.
    pub items: Vec<Item>,
    /// In order of address.
    pub labels: Vec<Label>,
    /// The words that were written as labels, in order: each one's address and the label's number.
    pub references: Vec<(usize, usize)>,
    /// The number of words before `.high`.
    pub base: usize,
    pub high: Option<usize>,
    pub entry: usize,
}

impl Image {
    /// The stack limit, `mlp`.
    pub fn limit(&self) -> usize {
        self.high.unwrap_or(MEMORY_SIZE - 1)
    }

    /// The slot that runs the word at an address.
    pub fn slot_at(&self, address: usize) -> usize {
        self.items
            .binary_search_by_key(&address, |item| item.address)
            .map_or(ANY_ADDRESS, |number| number + 1)
    }

    pub fn label_at(&self, address: usize) -> Option<&str> {
        let label = self.labels.get(self.labels.partition_point(|label| label.address < address))?;
        (label.address == address).then_some(&label.name)
    }

    /// The instruction in an item's slot. It is decoded now only if its words cannot change:
    /// `STORE` can reach the program's last word, and `SWAP` or `DUPN` on an empty stack the last two.
    fn instruction(&self, item: &Item) -> Instruction {
        use Instruction::{Fetch, Limit, TraceOn};
        match decode(&self.words, item.address) {
            Some(TraceOn() | Limit(_)) | None => Fetch(),
            Some(instruction) if item.is_data || item.address + length(instruction) + 2 > self.base => {
                Fetch()
            }
            Some(instruction) => instruction,
        }
    }

    pub fn into_listing(self) -> Listing<Csc488> {
        let instructions = self.items.iter().map(|item| self.instruction(item));
        let labels = self.labels.iter().map(|label| (label.name.clone(), self.slot_at(label.address)));
        Listing {
            code: [Instruction::Fetch()].into_iter().chain(instructions).collect(),
            spans: [Span::NOWHERE].into_iter().chain(self.items.iter().map(|item| item.span)).collect(),
            entry: self.slot_at(self.entry),
            labels: labels.filter(|&(_, slot)| slot != ANY_ADDRESS).collect(),
            symbols: self,
        }
    }

    pub fn text(&self) -> String {
        let mut text = String::new();
        let mut labels = self.labels.iter().peekable();
        let mut write_labels = |text: &mut String, up_to: usize| {
            while let Some(label) = labels.next_if(|label| label.address <= up_to) {
                let _ = writeln!(text, "{}:", label.name);
            }
        };
        let (program, constants) =
            self.items.split_at(self.items.partition_point(|item| item.address < self.base));
        for (items, end, high) in [(program, self.base, self.high), (constants, usize::MAX, None)] {
            for item in items {
                write_labels(&mut text, item.address);
                self.write_item(item, &mut text);
            }
            write_labels(&mut text, end);
            text.extend(high.map(|address| format!("    .high {address}\n")));
        }
        text
    }

    fn write_item(&self, item: &Item, text: &mut String) {
        let (name, operands) = match decode(&self.words, item.address).filter(|_| !item.is_data) {
            Some(instruction) => (Instruction::ROWS[instruction.row()].mnemonic, 1..length(instruction)),
            None => (".word", 0..1),
        };
        let _ = write!(text, "    {name}");
        for address in operands.map(|offset| item.address + offset) {
            let _ = match self.references.binary_search_by_key(&address, |reference| reference.0) {
                Ok(found) => write!(text, " {}", self.labels[self.references[found].1].name),
                Err(_) if self.words[address] == UNDEFINED => write!(text, " UNDEFINED"),
                Err(_) => write!(text, " {}", self.words[address]),
            };
        }
        text.push('\n');
    }
}
