//! PArIR, the stack machine of the PAD2000c pixel display. Every value is a double.

mod assembler;
mod emit;
mod frames;
mod fused;
mod operands;
mod state;
mod table;

use std::sync::Arc;

use crate::back::Target;
use crate::back::host::Host;
use crate::back::isa::{self, Fused, InstructionSet, Listing, Machine, Reading, Variable, write_instruction};
use operands::{Symbols, number_text};
use state::Parir;
use table::Instruction;

pub static TARGET: Target = Target {
    emit: emit::emit,
    name: "parir",
    title: "PArIR",
    extension: "parir",
    notation: assembler::NOTATION,
    rows: Instruction::ROWS,
    recognises: |_| false,
    load: assembler::load,
    load_as_course: None,
};

/// How many values of a stack or a frame, and how many frames, a person is shown.
const SHOWN: usize = 8;

/// The first `limit` values, with dots for the rest.
fn list<'v>(values: impl ExactSizeIterator<Item = &'v f64>, limit: usize) -> String {
    let dots = (values.len() > limit).then(|| "...".to_string());
    let texts: Vec<String> = values.take(limit).map(|&value| number_text(value)).chain(dots).collect();
    format!("[{}]", texts.join(", "))
}

impl Parir {
    /// How many frames have been opened by the calls after the first `depth`.
    fn frames_above(&self, depth: usize) -> usize {
        self.calls.get(depth).map_or(0, |call| self.frames.count().saturating_sub(call.frames as usize))
    }

    fn stack_text(&self, height: usize, limit: usize) -> String {
        format!("stack, top first: {}", list(self.stack[..height].iter().rev(), limit))
    }
}

impl Machine for Parir {
    type Instruction = Instruction;
    /// The height of the operand stack.
    type Hot = usize;
    type Symbols = Symbols;
    type Assembler<'s> = assembler::Assembler<'s>;

    const END: Instruction = Instruction::Halt();
    const FUSED: &'static [Fused<Parir>] = fused::FUSED;

    fn boot(listing: &Arc<Listing<Parir>>, host: &Host) -> (Parir, usize) {
        (Parir::new(listing.clone(), host.settings.max_memory), 0)
    }

    fn disassemble(listing: &Listing<Parir>) -> Vec<u8> {
        let mut text = String::new();
        for &instruction in &listing.code {
            write_instruction::<Parir>(instruction, &listing.symbols, &mut text);
            text.push('\n');
        }
        text.into_bytes()
    }

    fn depth(&self, _height: usize) -> usize {
        self.calls.len()
    }

    fn call(&self, _height: usize, number: usize) -> isa::Call {
        let call = self.calls[number];
        let callee = match self.listing.code.get((call.target as usize).wrapping_sub(1)) {
            Some(&Instruction::Label(label)) => self.listing.symbols.name(label).to_string(),
            _ => format!("address {}", call.target),
        };
        isa::Call { callee, site: call.site as usize }
    }

    fn state(&self, height: usize) -> Vec<String> {
        let frames = (0..SHOWN).map_while(|level| {
            Some(format!("level {level}: {}", list(self.frames.level(level)?.iter(), 2 * SHOWN)))
        });
        let hidden = self.frames.count().saturating_sub(SHOWN);
        let rest = (hidden > 0).then(|| format!("... and {hidden} more"));
        [self.stack_text(height, 2 * SHOWN)].into_iter().chain(frames).chain(rest).collect()
    }

    fn variables(&self, _height: usize, depth: usize, _address: usize) -> Vec<(String, String)> {
        let above = self.frames_above(depth);
        let frames = (0..SHOWN).map_while(|level| Some((level, self.frames.level(above + level)?)));
        frames
            .flat_map(|(level, slots)| {
                let slots = slots.iter().take(SHOWN * SHOWN).enumerate();
                slots.map(move |(index, &value)| (format!("[{index}:{level}]"), number_text(value)))
            })
            .collect()
    }

    /// A level changes whenever a frame opens, so the slot's frame is remembered by its number from the bottom.
    fn resolve(&self, _height: usize, depth: usize, _address: usize, name: &str) -> Option<Variable> {
        let (index, level) = name.strip_prefix('[')?.strip_suffix(']')?.split_once(':')?;
        let (index, level): (usize, u32) = (index.trim().parse().ok()?, level.trim().parse().ok()?);
        let level = self.frames_above(depth) + level as usize;
        self.frames.level(level)?.get(index)?;
        Some(Variable { name: name.to_string(), depth: 0, place: (self.frames.count() - level, index) })
    }

    fn read(&self, _height: usize, _address: usize, variable: &Variable, subscripts: &[i64]) -> Reading {
        let (frame, index) = variable.place;
        let slots = self.frames.count().checked_sub(frame).and_then(|level| self.frames.level(level));
        Reading::scalar(slots.and_then(|slots| slots.get(index)).map(|&value| number_text(value)), subscripts)
    }

    fn pc(&self, address: usize) -> Option<usize> {
        Some(address)
    }

    fn is_label(instruction: Instruction) -> bool {
        matches!(instruction, Instruction::Label(_))
    }

    fn implicit_operands(&self, height: usize, instruction: Instruction) -> Option<String> {
        use Instruction::*;
        let pops = !matches!(
            instruction,
            Label(_) | Push(_) | PushSlot(_) | Nop() | CloseFrame() | Halt() | Width() | Height()
        );
        // No instruction has more fixed operands than `writebox`.
        pops.then(|| self.stack_text(height, 5))
    }
}

#[cfg(test)]
mod tests {
    use std::io;

    use crate::back::host::{Host, Settings};
    use crate::base::source::Source;

    #[test]
    fn a_debugger_sees_each_call_with_its_own_frame() {
        let text = ".main / push 1 / oframe / push 9 / push 5 / push 1 / push .f / call / .f / halt";
        let source = Source::new("test", text.replace(" / ", "\n").into_bytes());
        let program = (super::TARGET.load)(&source, &mut Vec::new()).unwrap();
        let mut process = program.start(Host::new(io::empty(), io::sink(), io::sink(), Settings::default()));
        process.run();
        let variables = |depth| -> Vec<String> {
            process.variables(depth, 0).iter().map(|(name, value)| format!("{name} = {value}")).collect()
        };
        assert_eq!((process.depth(), process.call(0).callee.as_str()), (1, ".f"));
        assert_eq!(variables(0), ["[0:0] = 0"]);
        assert_eq!(variables(1), ["[0:0] = 5", "[0:1] = 0"]);
        assert_eq!(process.state(), ["stack, top first: [9]", "level 0: [5]", "level 1: [0]"]);
    }
}
