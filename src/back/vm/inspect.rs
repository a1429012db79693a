//! The VM as faults, traces and the debugger see it. Every access here is checked.

use std::sync::Arc;

use super::assembler::{self, Assembler};
use super::core::Hot;
use super::{Instruction, Reg, Symbols, Vm, fused};
use crate::back::emit::{Annotator, Options};
use crate::back::host::{Fault, Host};
use crate::back::isa::{Call, Fused, Listing, Machine, Reading, Variable};
use crate::base::source::Span;

/// How many registers, elements or bytes are shown before the rest is left out.
pub(super) const MOST_SHOWN: usize = 64;

impl Machine for Vm {
    type Instruction = Instruction;
    type Hot = Hot;
    type Symbols = Symbols;
    type Assembler<'s> = Assembler<'s>;

    const END: Instruction = Instruction::Halt();
    const FUSED: &'static [Fused<Vm>] = fused::FUSED;
    const SEPARATOR: &'static str = ", ";

    fn boot(listing: &Arc<Listing<Vm>>, host: &Host) -> (Vm, Hot) {
        Vm::new(listing, host.settings.max_memory)
    }

    #[cfg(native)]
    fn run(core: &mut crate::back::isa::Core<Vm>) -> Box<crate::back::host::Stop> {
        let Some(patience) = core.host.settings.native.patience() else { return core.run() };
        let Err(stop) = super::native::run(core, patience);
        stop
    }

    fn disassemble(listing: &Listing<Vm>) -> Vec<u8> {
        assembler::write(listing, Annotator::new(&Options::default()))
    }

    fn depth(&self, hot: Hot) -> usize {
        self.calls_in_progress(hot)
    }

    fn call(&self, _: Hot, number: usize) -> Call {
        Call {
            callee: self.listing.symbols.functions[self.function_running(number + 1)].name.clone(),
            site: self.site(number),
        }
    }

    fn inlined_calls(&self, address: usize) -> Vec<(String, Span)> {
        let symbols = &self.listing.symbols;
        let Ok(found) = symbols.inlined.binary_search_by_key(&address, |(address, _)| *address) else {
            return Vec::new();
        };
        let calls = symbols.inlinings.calls(symbols.inlined[found].1).into_iter();
        calls.map(|(callee, site)| (symbols.inlined_names[callee.index()].clone(), site)).collect()
    }

    fn state(&self, hot: Hot) -> Vec<String> {
        let depth = self.depth(hot);
        let function = &self.listing.symbols.functions[self.function_running(depth)];
        let heading = format!(
            "frame of `{}`: {} registers from word {} of the stack",
            function.name,
            function.frame,
            self.frame_start(hot, depth)
        );
        let registers = (0..function.frame)
            .take(MOST_SHOWN)
            .filter_map(|number| Some(format!("  r{number} = {}", self.guess(self.peek(hot, Reg(number))?))));
        std::iter::once(heading).chain(registers).collect()
    }

    fn variables(&self, hot: Hot, depth: usize, address: usize) -> Vec<(String, String)> {
        let value = |variable: Variable| match self.read_variable(hot, &variable, &[]) {
            Reading::Value { text, .. } => Some((variable.name, text)),
            _ => None,
        };
        self.visible(depth, address).into_iter().rev().filter_map(value).collect()
    }

    fn resolve(&self, _: Hot, depth: usize, address: usize, name: &str) -> Option<Variable> {
        self.visible(depth, address).into_iter().find(|variable| variable.name == name)
    }

    fn read(&self, hot: Hot, address: usize, variable: &Variable, subscripts: &[i64]) -> Reading {
        let address = if variable.depth < self.depth(hot) { self.site(variable.depth) } else { address };
        if self.is_alive(variable, address) {
            self.read_variable(hot, variable, subscripts)
        } else {
            Reading::Gone
        }
    }

    fn field(&self, hot: Hot, variable: &Variable, subscripts: &[i64], name: &str) -> Option<i64> {
        self.find_field(hot, variable, subscripts, name)
    }

    fn statements(symbols: &Symbols) -> &[(usize, Span)] {
        &symbols.statements
    }

    fn amend(&self, fault: &mut Fault) {
        let own = self.listing.symbols.exits.iter().find(|(failure, _)| failure.name() == fault.kind);
        fault.exit = own.map_or(fault.exit, |(_, exit)| *exit);
    }
}

impl Vm {
    /// The function that was running when `depth` calls were in progress.
    pub(super) fn function_running(&self, depth: usize) -> usize {
        match depth.checked_sub(1).map(|number| self.listing.code[self.site(number)]) {
            Some(Instruction::Call(_, callee)) => callee.function as usize,
            _ => 0,
        }
    }

    pub(super) fn peek(&self, hot: Hot, register: Reg) -> Option<u64> {
        self.stack.get(self.frame_start(hot, self.depth(hot)) + register.0 as usize).copied()
    }
}
