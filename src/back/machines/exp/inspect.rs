//! The machine as the rest of didact sees it, and the text in which it shows itself.

use std::sync::Arc;

use dashu_int::ops::BitTest;

use super::Edition;
use super::assembler::Assembler;
use super::expression::{Cell, Leaf, Term};
use super::fused::FUSED;
use super::operands::{Place, Symbols};
use super::state::Exp;
use super::table::Instruction;
use crate::back::host::Host;
use crate::back::isa::{Call, Fused, Listing, Machine, Reading, Variable, write_instruction};

/// The most values that are shown in one line.
const MOST_SHOWN: usize = 16;

const STACK: &str = "%tsx";

impl Machine for Exp {
    type Instruction = Instruction;
    type Hot = usize;
    type Symbols = Symbols;
    type Assembler<'s> = Assembler<'s>;

    const END: Instruction = Instruction::Stop();
    const FUSED: &'static [Fused<Self>] = FUSED;

    fn boot(listing: &Arc<Listing<Self>>, host: &Host) -> (Self, usize) {
        (Exp::new(listing, host.settings.max_memory), 0)
    }

    fn disassemble(listing: &Listing<Self>) -> Vec<u8> {
        let mut text = Vec::new();
        let mut labels = listing.labels.iter().peekable();
        for (address, &instruction) in listing.code.iter().enumerate() {
            while let Some((name, _)) = labels.next_if(|label| label.1 == address) {
                text.extend(format!("{name}:\n").bytes());
            }
            let mut line = String::from("    ");
            write_instruction::<Self>(instruction, &listing.symbols, &mut line);
            let mut parts: Vec<&[u8]> = line.split('"').map(str::as_bytes).collect();
            // A string may be in a legacy code page, whose bytes `line` could not hold.
            if let Instruction::PrintText(string, _) | Instruction::InputPrompted(string, _) = instruction {
                parts[1] = &listing.symbols.texts[string.0 as usize];
            }
            text.extend(parts.join(&b'"'));
            text.extend(b";\n");
        }
        (listing.symbols.respell)(text)
    }

    fn depth(&self, height: usize) -> usize {
        self.calls.partition_point(|caller| caller.position < height)
    }

    fn call(&self, _height: usize, number: usize) -> Call {
        let site = self.calls[number].site;
        let Instruction::Call(target) = self.listing.code[site] else {
            unreachable!("only `call` makes calls")
        };
        Call { callee: self.listing.symbols.labels.name(target.number).to_string(), site }
    }

    fn state(&self, height: usize) -> Vec<String> {
        let mut lines = vec![format!("variables: {}", self.show_all(height, self.named_cells()))];
        if self.listing.symbols.edition == Edition::Exp2 {
            let cells = (0..height.min(MOST_SHOWN + 1) as u32).map(Leaf::stack);
            lines.push(format!("stack of height {height}: {}", self.show_all(height, cells)));
        }
        lines
    }

    fn variables(&self, height: usize, _depth: usize, _address: usize) -> Vec<(String, String)> {
        self.named_cells().filter_map(|leaf| self.show(height, leaf)).collect()
    }

    fn resolve(&self, height: usize, depth: usize, address: usize, name: &str) -> Option<Variable> {
        match name {
            STACK if self.listing.symbols.edition == Edition::Exp2 => Some(Variable::of_machine(name)),
            _ => Variable::among(self.variables(height, depth, address), depth, name),
        }
    }

    fn read(&self, height: usize, address: usize, variable: &Variable, subscripts: &[i64]) -> Reading {
        let offset = match (variable.name.as_str(), subscripts) {
            (STACK, []) => 0,
            (STACK, &[offset @ ..=0]) => offset.unsigned_abs(),
            (STACK, _) => return Reading::Misfit("an offset is one number, 0 or below".to_string()),
            _ => {
                return Reading::among(self.variables(height, variable.depth, address), variable, subscripts);
            }
        };
        let cell = (offset < height as u64).then(|| self.show(height, Leaf::stack(offset as u32))).flatten();
        cell.map_or(Reading::Unset, |(_, text)| Reading::Value { text, digest: 0 })
    }

    /// Only Exp2bytecode has return addresses.
    fn pc(&self, address: usize) -> Option<usize> {
        (self.listing.symbols.edition == Edition::Exp2).then_some(address)
    }

    /// The variables and stack cells inside the instruction's expressions, and the cell that it pops.
    fn implicit_operands(&self, height: usize, instruction: Instruction) -> Option<String> {
        use Instruction::*;
        let expressions = &self.listing.symbols.expressions;
        let read = match instruction {
            Store(Place::Indexed(offset), value) => vec![offset, value],
            Store(_, value)
            | Print(value)
            | PrintText(_, value)
            | JumpIf(value, _)
            | JumpUnless(value, _) => vec![value],
            Push(value) | PushFrame(value) | PopFrame(value) => vec![value],
            Input(Place::Indexed(offset)) | InputPrompted(_, Place::Indexed(offset)) => vec![offset],
            _ => Vec::new(),
        };
        let mut leaves =
            Vec::from_iter(matches!(instruction, Return() | Discard() | Pop(_)).then_some(Leaf::stack(0)));
        for term in read.iter().flat_map(|expression| expressions.terms(expression.1)) {
            if let Term::Leaf(leaf) = *term
                && leaves.len() <= MOST_SHOWN
                && expressions.constant(leaf).is_none()
                && !leaves.contains(&leaf)
            {
                leaves.push(leaf);
            }
        }
        Some(self.show_all(height, leaves.into_iter())).filter(|text| !text.is_empty())
    }
}

impl Exp {
    /// The variables, and `%rvx` if the edition has it.
    fn named_cells(&self) -> impl Iterator<Item = Leaf> {
        let Symbols { edition, expressions, .. } = &self.listing.symbols;
        let variables = (0..).zip(&expressions.cells).filter(|(_, cell)| matches!(cell, Cell::Variable(_)));
        let leaves = variables.map(|(number, _)| Leaf::cell(number));
        leaves.filter(|&leaf| leaf != Leaf::RESULT_REGISTER || *edition == Edition::Exp2)
    }

    /// A leaf's text and value, unless it is outside the stack.
    fn show(&self, height: usize, leaf: Leaf) -> Option<(String, String)> {
        const MOST_BITS: usize = 256;
        let value = self.integer(self.leaf(height, leaf)?);
        let text = match value.bit_len() {
            ..=MOST_BITS => value.to_string(),
            bits => format!("(an integer of {bits} bits)"),
        };
        Some((self.listing.symbols.expressions.leaf_text(leaf), text))
    }

    fn show_all(&self, height: usize, leaves: impl Iterator<Item = Leaf>) -> String {
        let mut shown = leaves.filter_map(|leaf| self.show(height, leaf));
        let mut items: Vec<String> =
            shown.by_ref().take(MOST_SHOWN).map(|(name, value)| format!("{name} = {value}")).collect();
        items.extend(shown.next().map(|_| "...".to_string()));
        items.join(", ")
    }
}
