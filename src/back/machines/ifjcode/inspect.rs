//! The machine as the rest of didact sees it, and the text in which it shows itself.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::assembler::Assembler;
use super::frames::{GLOBAL, NO_FRAME};
use super::fused::FUSED;
use super::operands::{Constant, Entry, Frame, Symbol, Symbols};
use super::state::{Cpu, Hot, Ifjcode};
use super::table::{Instruction, WRITTEN_ROWS};
use super::value::{Type, Value};
use crate::back::host::Host;
use crate::back::isa::{Call, Fused, InstructionSet, Listing, Machine, Reading, Variable, write_instruction};
use crate::base::diagnostic::{count, printable};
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
        Call { callee: self.callee(number).to_string(), site: self.calls[number].site as usize }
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
        self.visible(hot, depth).into_iter().map(|(name, value)| (name, self.show(value))).collect()
    }

    fn read(&self, hot: Hot, _address: usize, variable: &Variable, subscripts: &[i64]) -> Reading {
        let found = self.visible(hot, variable.depth).into_iter().find(|(name, _)| *name == variable.name);
        let Some((_, whole)) = found else { return Reading::Gone };
        match subscripts.iter().try_fold(whole, |array, index| self.part(array, *index)) {
            Ok(value) => Reading::Value { text: self.show(value), digest: self.digest(value) },
            Err(reason) => Reading::Misfit(reason),
        }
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
    /// The variables that can be named when `depth` calls are in progress.
    fn visible(&self, hot: Hot, depth: usize) -> Vec<(String, Value)> {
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
            variables.extend(found.map(|(name, value)| (format!("{}@{name}", frame.prefix()), value)));
        }
        variables
    }

    fn part(&self, array: Value, index: i64) -> Result<Value, String> {
        if array.kind != Type::ARRAY {
            return Err("it is not an array".to_string());
        }
        let elements = self.arrays.get(array.handle());
        let found = usize::try_from(index).ok().and_then(|index| elements.get(index));
        found.copied().ok_or_else(|| format!("the index {index} is not between 0 and {}", elements.len() - 1))
    }

    /// A number that changes with any element of an array, shown or not.
    fn digest(&self, value: Value) -> u64 {
        if value.kind != Type::ARRAY {
            return 0;
        }
        let mut hasher = DefaultHasher::new();
        for element in self.arrays.get(value.handle()) {
            (element.kind.number(), element.bits).hash(&mut hasher);
        }
        hasher.finish()
    }

    /// An array as its handle and its elements. One that is in `seen` is only its handle, which ends a
    /// cycle. `room` is how many more elements may be shown, at any depth.
    fn show_array(&self, array: Value, seen: &mut Vec<u32>, room: &mut usize) -> String {
        let (handle, mut shown) = (array.handle(), Vec::new());
        if seen.contains(&handle) {
            return format!("array#{handle}");
        }
        seen.push(handle);
        let elements = self.arrays.get(handle);
        for &element in elements {
            if *room == 0 {
                shown.push(format!("... ({})", count(elements.len(), "element")));
                break;
            }
            *room -= 1;
            shown.push(match element.kind {
                Type::ARRAY => self.show_array(element, seen, room),
                _ => self.show(element),
            });
        }
        format!("array#{handle}[{}]", shown.join(", "))
    }

    /// The names and values in the frame at a level.
    fn frame(&self, level: u32) -> impl Iterator<Item = (&str, Value)> {
        let cells = self.frames.all().filter(move |&(_, owner, _)| owner == level);
        cells.filter_map(|(cell, _, value)| match &self.listing.symbols.entries[cell / 2] {
            Entry::Global(name) | Entry::Local(name) => Some((name.as_str(), value)),
            Entry::Constant(_) => None,
        })
    }

    /// A value as a constant, but with a float in decimal and a long string or array cut short.
    pub fn show(&self, value: Value) -> String {
        const LONGEST: usize = 60;
        const MOST_ELEMENTS: usize = 20;
        match value.kind {
            Type::UNSET => "(no value)".to_string(),
            Type::NIL => Constant::Nil.to_string(),
            Type::BOOL => Constant::Bool(value.as_bool()).to_string(),
            Type::INT => Constant::Int(value.as_int()).to_string(),
            Type::FLOAT => format!("float@{:?}", value.as_float()),
            Type::ARRAY => self.show_array(value, &mut Vec::new(), &mut { MOST_ELEMENTS }),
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
            Type::ARRAY => self.show(value),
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
