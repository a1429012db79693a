//! The computed jumps of IFJcode26, whose label is named by a string. They have rows of their own,
//! so a jump to a plain label pays nothing for them.

use super::faults::{self, wrong_operand};
use super::operands::{Constant, Entry, Frame, LabelName, Symbol, Symbols, Variable};
use super::operations::equal;
use super::state::{Cpu, Ifjcode};
use super::table::Instruction;
use super::value::{Type, Value};
use crate::back::host::Fallible;
use crate::back::isa::labels::Label;
use crate::back::isa::{Flow, Listing};

/// Lets a linked program find its labels by name. A conditional jump of this edition faults on an
/// undefined label even if it is not taken, as a computed one does, so it is made into one.
pub fn prepare(listing: &mut Listing<Ifjcode>) {
    use Instruction::*;
    let symbols = &mut listing.symbols;
    symbols.addresses = listing.labels.iter().map(|(name, at)| (name.as_bytes().to_vec(), *at)).collect();
    for instruction in &mut listing.code {
        let mut undefined = |label: Label| label.address().is_none().then(|| name_of(label, symbols));
        let computed = match *instruction {
            JumpIfEqual(label, a, b) => undefined(label).map(|name| ComputedIfEqual(name, a, b)),
            JumpUnlessEqual(label, a, b) => undefined(label).map(|name| ComputedUnlessEqual(name, a, b)),
            JumpIfEqualStack(label) => undefined(label).map(ComputedIfEqualStack),
            JumpUnlessEqualStack(label) => undefined(label).map(ComputedUnlessEqualStack),
            _ => None,
        };
        *instruction = computed.unwrap_or(*instruction);
    }
}

fn name_of(label: Label, symbols: &mut Symbols) -> LabelName {
    symbols.entries.push(Entry::Constant(Constant::String(symbols.labels.name(label.number).into())));
    LabelName(Symbol(Variable::new(Frame::Global, symbols.entries.len() as u32 - 1)))
}

impl Cpu<'_, '_> {
    /// The address of the label that an operand names.
    pub fn look_up(&self, target: LabelName) -> Fallible<usize> {
        let name = self.get(target.0)?;
        if name.kind != Type::STRING {
            return Err(wrong_operand("a string that names a label", name.kind));
        }
        let name = self.bytes(name);
        self.listing.symbols.addresses.get(name).copied().ok_or_else(|| faults::no_label_named(name))
    }

    pub fn call_computed(&mut self, target: LabelName) -> Fallible<Flow<Ifjcode>> {
        let (address, depth) = (self.look_up(target)?, self.calls.len());
        let machine = &mut **self;
        // `RETURN` leaves this list alone, so the calls that have ended are dropped here.
        while machine.computed_calls.pop_if(|(place, _)| *place >= depth).is_some() {}
        machine.budget.push_call(&mut machine.computed_calls, (depth, address))?;
        self.push_caller()?;
        Ok(self.go_to_address(address))
    }

    /// Goes to an address if the truth of `a == b` is `sense`.
    pub fn branch(&self, address: usize, (a, b): (Value, Value), sense: bool) -> Fallible<Flow<Ifjcode>> {
        Ok(if equal(self, a, b)?.as_bool() == sense { self.go_to_address(address) } else { Flow::Next })
    }

    pub fn branch_on_stack(&mut self, address: usize, sense: bool) -> Fallible<Flow<Ifjcode>> {
        let flow = self.branch(address, self.top::<2>()?.into(), sense)?;
        self.hot.height -= 2;
        Ok(flow)
    }
}

impl Ifjcode {
    /// The label that a call in progress went to; number 0 is the outermost.
    pub fn callee(&self, number: usize) -> &str {
        let code = &self.listing.code;
        let address = match code[self.calls[number].site as usize] {
            Instruction::Call(label) => label.address(),
            _ => {
                let place = self.computed_calls.partition_point(|(place, _)| *place < number);
                self.computed_calls.get(place).map(|(_, address)| *address)
            }
        };
        let Some(Instruction::Mark(label)) = address.map(|address| code[address]) else {
            unreachable!("a call that has begun went to a label")
        };
        self.listing.symbols.labels.name(label.number)
    }
}
