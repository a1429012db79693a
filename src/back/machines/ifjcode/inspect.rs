//! The machine as the rest of didact sees it, and the text in which it shows itself.

use std::sync::Arc;

use super::assembler::Assembler;
use super::frames::{GLOBAL, NO_FRAME};
use super::fused::FUSED;
use super::operands::{Constant, Entry, Frame, Symbol, Symbols};
use super::state::{Cpu, Hot, Ifjcode};
use super::table::{Instruction, WRITTEN_ROWS};
use super::value::{Type, Value};
use crate::back::host::Host;
use crate::back::isa::{Call, Fused, InstructionSet, Listing, Machine, write_instruction};
use crate::base::diagnostic::printable;
use crate::base::number::hex_float;

/// The most variables of a frame, or values of the stack, that are listed.
const MOST_SHOWN: usize = 50;

impl Machine for Ifjcode {
    type Instruction = Instruction;
    type Hot = Hot;
    type Symbols = Symbols;
    type Assembler<'s> = Assembler<'s>;

    const END: Instruction = Instruction::End();
    const FUSED: &'static [Fused<Self>] = FUSED;

    fn boot(listing: &Arc<Listing<Self>>, host: &Host) -> (Self, Hot) {
        (Ifjcode::new(listing, host.settings.max_memory), Hot { level: NO_FRAME, height: 0 })
    }

    fn disassemble(listing: &Listing<Self>) -> Vec<u8> {
        let mut text = format!("{}\n", listing.symbols.edition.header());
        for &instruction in &listing.code {
            write_instruction::<Self>(instruction, &listing.symbols, &mut text);
            text.push('\n');
        }
        text.into_bytes()
    }

    fn depth(&self, _hot: Hot) -> usize {
        self.calls.len()
    }

    fn call(&self, _hot: Hot, number: usize) -> Call {
        let site = self.calls[number].site as usize;
        let Instruction::Call(target) = self.listing.code[site] else {
            unreachable!("only CALL makes calls")
        };
        Call { callee: self.listing.symbols.labels.name(target.number).to_string(), site }
    }

    fn state(&self, hot: Hot) -> Vec<String> {
        let frame = |frame: Frame| {
            let contents = self.frames.level_of(frame, hot.level).map_or("does not exist".into(), |level| {
                list(self.frame(level).map(|(name, value)| format!("{name} = {}", self.show(value))))
            });
            format!("{}: {contents}", frame.prefix())
        };
        let stack = list(self.stack[..hot.height].iter().rev().map(|&value| self.show(value)));
        Frame::ALL.map(frame).into_iter().chain([format!("data stack, from the top: {stack}")]).collect()
    }

    fn variables(&self, hot: Hot, depth: usize, _address: usize) -> Vec<(String, String)> {
        let (local, temporary) = match self.calls.get(depth) {
            None => (hot.level, self.frames.level_of(Frame::Temporary, hot.level)),
            // A frame that is pushed just before a call is the callee's.
            Some(caller) => {
                let pushed =
                    self.listing.code[..caller.site as usize].last() == Some(&Instruction::PushFrame());
                (caller.level - u32::from(pushed), None)
            }
        };
        let levels =
            [(Frame::Local, Some(local)), (Frame::Temporary, temporary), (Frame::Global, Some(GLOBAL))];
        let mut variables = Vec::new();
        for (frame, level) in levels {
            let found = level.into_iter().flat_map(|level| self.frame(level));
            variables
                .extend(found.map(|(name, value)| (format!("{}@{name}", frame.prefix()), self.show(value))));
        }
        variables
    }

    fn implicit_operands(&self, hot: Hot, instruction: Instruction) -> Option<String> {
        let popped = match instruction {
            Instruction::Pop(_) | Instruction::TypeOfStack() => 1,
            // A stack form pops the sources of the row that has its mnemonic without the `S`.
            _ => {
                let mnemonic = Instruction::ROWS[instruction.row()].mnemonic.strip_suffix('S')?;
                WRITTEN_ROWS.iter().find(|row| row.mnemonic == mnemonic)?.operands.len() - 1
            }
        };
        let top = &self.stack[hot.height.saturating_sub(popped)..hot.height];
        Some(format!("top of the stack: {}", list(top.iter().map(|&value| self.show(value)))))
    }

    fn is_label(instruction: Instruction) -> bool {
        matches!(instruction, Instruction::Mark(_))
    }

    fn reads_step_count(&self) -> bool {
        !self.listing.symbols.breaks.is_empty()
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    let mut items: Vec<String> = items.take(MOST_SHOWN + 1).collect();
    if let Some(excess) = items.get_mut(MOST_SHOWN) {
        *excess = "...".to_string();
    }
    if items.is_empty() { "empty".to_string() } else { items.join(", ") }
}

impl Ifjcode {
    /// The names and values in the frame at a level.
    fn frame(&self, level: u32) -> impl Iterator<Item = (&str, Value)> {
        let cells = self.frames.all().filter(move |&(_, owner, _)| owner == level);
        cells.filter_map(|(cell, _, value)| match &self.listing.symbols.entries[cell / 2] {
            Entry::Global(name) | Entry::Local(name) => Some((name.as_str(), value)),
            Entry::Constant(_) => None,
        })
    }

    /// A value as a constant, but with a float in decimal and a long string cut short.
    pub fn show(&self, value: Value) -> String {
        const LONGEST: usize = 60;
        match value.kind {
            Type::UNSET => "(no value)".to_string(),
            Type::NIL => Constant::Nil.to_string(),
            Type::BOOL => Constant::Bool(value.as_bool()).to_string(),
            Type::INT => Constant::Int(value.as_int()).to_string(),
            Type::FLOAT => format!("float@{:?}", value.as_float()),
            _ if value.length() > LONGEST => {
                let start = Constant::String(self.bytes(value)[..LONGEST].to_vec());
                format!("{start}... ({} bytes)", value.length())
            }
            _ => Constant::String(self.bytes(value).to_vec()).to_string(),
        }
    }

    /// The line that `DPRINT` writes.
    pub fn describe(&self, symbol: Symbol, value: Value) -> String {
        const LONGEST: usize = 1 << 20;
        let name = match symbol.0.entry(&self.listing.symbols) {
            Entry::Global(_) | Entry::Local(_) => symbol.0.text(&self.listing.symbols),
            Entry::Constant(_) => "Const@".to_string(),
        };
        let text = match value.kind {
            Type::UNSET => return format!("{name}()"),
            Type::NIL => "nil".to_string(),
            Type::BOOL => value.as_bool().to_string(),
            Type::INT => value.as_int().to_string(),
            Type::FLOAT => hex_float(value.as_float(), true),
            _ if value.length() > LONGEST => printable(&self.bytes(value)[..LONGEST]) + "...",
            _ => printable(self.bytes(value)),
        };
        format!("{name}={text}({})", value.kind.name())
    }
}

impl Cpu<'_, '_> {
    /// The lines that `BREAK` writes.
    pub fn report(&self) -> String {
        let breaks = &self.listing.symbols.breaks;
        let (_, line) = breaks[breaks.partition_point(|&(address, _)| address < self.address())];
        let steps = self.steps().unwrap_or_default();
        format!("BREAK at line {line}, step {steps}\n{}", self.state(self.hot).join("\n"))
    }
}
