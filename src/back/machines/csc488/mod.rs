//! The CSC488 pseudo machine: 16-bit words, a display, and one memory for code and stack.
//!
//! Any address can be executed, but nearly all programs run only the instructions that they wrote.
//! The loader decodes those into slots, and everything else goes through [`fetch`].

mod assembler;
mod dump;
mod emit;
mod fetch;
mod fused;
mod image;
mod inspect;
mod names;
mod state;
mod table;

use std::sync::Arc;

use crate::back::Target;
use crate::back::host::Host;
use crate::back::isa::{Call, Fused, InstructionSet, Listing, Machine, Reading, Variable};
use image::Image;
use state::Csc488;
use table::Instruction;

pub static TARGET: Target = Target {
    emit: emit::emit,
    name: "csc488",
    title: "the CSC488 machine",
    extension: "488asm",
    notation: assembler::NOTATION,
    rows: Instruction::ROWS,
    recognises: dump::is_in,
    load: |source, diagnostics| match dump::is_in(source) {
        true => dump::load(source, diagnostics),
        false => assembler::load(source, diagnostics),
    },
    load_as_course: None,
};

impl Machine for Csc488 {
    type Instruction = Instruction;
    /// The height of the stack: `msp - base`.
    type Hot = u16;
    type Symbols = Image;
    /// Operands are read from memory, where the assembler has put them.
    type Assembler<'s> = std::slice::Iter<'s, i16>;

    const END: Instruction = Instruction::Halt();
    const FUSED: &'static [Fused<Csc488>] = fused::FUSED;

    fn boot(listing: &Arc<Listing<Csc488>>, _host: &Host) -> (Csc488, u16) {
        (Csc488::new(listing.clone()), 0)
    }

    fn disassemble(listing: &Listing<Csc488>) -> Vec<u8> {
        listing.symbols.text().into_bytes()
    }

    fn depth(&self, height: u16) -> usize {
        self.frames(height).len()
    }

    fn call(&self, height: u16, number: usize) -> Call {
        let (frame, image) = (self.frames(height)[number], &self.listing.symbols);
        let callee =
            image.label_at(frame.routine).map_or(format!("address {}", frame.routine), str::to_string);
        Call { callee, site: image.slot_at(frame.site) }
    }

    fn state(&self, height: u16) -> Vec<String> {
        let registers = format!("base = {}, msp = {}, mlp = {}", self.base, self.base + height, self.limit());
        let lines = [Some(registers), self.display_text(), self.stack_picture(height)];
        lines.into_iter().flatten().collect()
    }

    fn variables(&self, height: u16, depth: usize, _address: usize) -> Vec<(String, String)> {
        self.frame_words(height, depth)
    }

    fn resolve(&self, height: u16, depth: usize, _address: usize, name: &str) -> Option<Variable> {
        self.named(height, depth, name)
    }

    fn read(&self, height: u16, slot: usize, variable: &Variable, subscripts: &[i64]) -> Reading {
        self.value_of(height, slot, variable, subscripts)
    }

    fn pc(&self, slot: usize) -> Option<usize> {
        (slot <= self.listing.symbols.items.len()).then(|| self.address_to_fetch(slot))
    }

    fn implicit_operands(&self, height: u16, instruction: Instruction) -> Option<String> {
        use Instruction::*;
        match instruction {
            Address(level, _) => Some(format!("display[{level}] = {}", self.display.get(level as usize)?)),
            Halt() | Push(_) | PushTop() | ReadCharacter() | ReadInteger() => None,
            TraceOn() | TraceOff() | Limit(_) | Fetch() => None,
            _ => Some(self.stack_text(height)),
        }
    }

    fn decoded(&self, slot: usize) -> Option<(usize, Instruction)> {
        (self.listing.code.get(slot) == Some(&Instruction::Fetch())).then(|| {
            let address = self.address_to_fetch(slot);
            let instruction = fetch::decode(self.words(), address).unwrap_or(Instruction::Fetch());
            (self.listing.symbols.slot_at(address), instruction)
        })
    }
}

#[cfg(test)]
mod tests {
    use std::io;

    use crate::back::host::{Host, Settings};
    use crate::base::source::Source;

    #[test]
    fn a_debugger_sees_each_call_with_its_own_frame() {
        let text = "PUSHMT / SETD 0 / PUSH 5 / PUSHMT / ADDR 1 0 / SWAP / SETD 1 / PUSH back / PUSH f / BR / \
                    back: SETD 1 / PUSH 1 / POPN / f: HALT";
        let source = Source::new("test", text.replace(" / ", "\n").into_bytes());
        let program = (super::TARGET.load)(&source, &mut Vec::new()).unwrap();
        let mut process = program.start(Host::new(io::empty(), io::sink(), io::sink(), Settings::default()));
        process.run();
        let variables = |depth| -> Vec<String> {
            process.variables(depth, 0).iter().map(|(name, value)| format!("{name} = {value}")).collect()
        };
        assert_eq!((process.depth(), process.call(0).callee.as_str()), (1, "f"));
        assert_eq!(variables(0), ["ADDR 0 0 = 5"]);
        assert_eq!(variables(1), ["ADDR 1 -1 = 5", "ADDR 1 0 = -32767", "ADDR 1 1 = 17"]);
        assert_eq!(process.state()[..2], ["base = 23, msp = 26, mlp = 16383", "display[0 .. 1] = 23  24  "]);
    }
}
