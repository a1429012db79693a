//! The machine's cycle as its manual gives it: decode the word at `pc`, then execute it.
//! It runs, through the same table rows, what the loader could not decode beforehand (data, operands,
//! the stack, words that may be overwritten), and everything while `TRON` or `ILIMIT` is in force.

use super::image::Image;
use super::state::{Csc488, MEMORY_SIZE, pc_outside_memory};
use super::table::{Instruction, Opcode};
use crate::back::host::{Fallible, Stop, fault};
use crate::back::isa::{Assembled, Cpu, Flow, InstructionSet, Operand, Row};

/// The slot that runs whatever is at `pc`.
pub const ANY_ADDRESS: usize = 0;

/// The course's instructions, by opcode.
pub const OPCODES: &[Row] = Instruction::ROWS.split_at(Opcode::Fetch as usize).0;

impl Operand<Csc488> for i16 {
    const KIND: &'static str = "word";

    /// [`decode`] has checked that the word is there.
    fn read(words: &mut std::slice::Iter<'_, i16>) -> Assembled<i16> {
        Ok(words.next().copied().unwrap_or_default())
    }

    fn write(self, _image: &Image, text: &mut String) {
        text.push_str(itoa::Buffer::new().format(self));
    }
}

/// How many words an instruction takes.
pub fn length(instruction: Instruction) -> usize {
    1 + Instruction::ROWS[instruction.row()].operands.len()
}

/// The instruction at an address, if the word is an opcode and its operands are within `words`.
pub fn decode(words: &[i16], address: usize) -> Option<Instruction> {
    let (&opcode, rest) = words.get(address..)?.split_first()?;
    let operands = rest.get(..OPCODES.get(opcode as usize)?.operands.len())?;
    Instruction::assemble(opcode as usize, &mut operands.iter()).ok()
}

impl Csc488 {
    /// The address of the word that a `Fetch` slot stands for.
    pub fn address_to_fetch(&self, slot: usize) -> usize {
        if slot == ANY_ADDRESS { self.pc } else { self.listing.symbols.items[slot - 1].address }
    }
}

#[inline(never)]
pub fn cycle(cpu: &mut Cpu<'_, '_, Csc488>) -> Fallible<Flow<Csc488>> {
    let address = cpu.address_to_fetch(cpu.address());
    cpu.pc = address;
    if address >= MEMORY_SIZE {
        return Err(pc_outside_memory(address as i16));
    }
    if let Some((limit, used)) = &mut cpu.instruction_limit {
        if used == limit {
            return Err(fault("instruction-limit", format!("the limit of `ILIMIT {limit}` is used up")));
        }
        *used += 1;
    }
    let instruction =
        decode(cpu.words(), address).ok_or_else(|| undecodable(cpu.words()[address], address))?;
    if cpu.tracing {
        let line = cpu.trace_line(cpu.hot, instruction);
        cpu.host().log(&line)?;
    }
    // A jump has set `pc` already.
    if let Flow::Next = instruction.execute(cpu)? {
        cpu.pc = address + length(instruction);
    }
    let watched = cpu.tracing || cpu.instruction_limit.is_some();
    let slot = cpu.slots.get(cpu.pc).filter(|_| !watched).map_or(ANY_ADDRESS, |&slot| slot.into());
    Ok(cpu.jump(slot))
}

#[cold]
fn undecodable(word: i16, address: usize) -> Box<Stop> {
    let message = match OPCODES.get(word as usize) {
        Some(row) => format!("the operands of `{}` at address {address} lie outside memory", row.mnemonic),
        None => format!("the word {word} at address {address} is not an instruction; is a `HALT` missing?"),
    };
    fault("illegal-instruction", message)
}
