//! Where variables live, and how functions are called.
//!
//! A function that is not recursive keeps its variables in globals, and its callers store straight
//! into its parameters. A recursive one takes its arguments on the stack, last first, and has a frame.
//! The machine has no frame pointer, so a variable that a nested function uses stays in a global,
//! which its recursive owner saves on entry and restores on exit.
//!
//! Only the stack can be indexed. An array, or a variable that is passed by reference, is therefore
//! *in memory*: it has cells in its owner's frame, and its global holds their address.

use super::Emitter;
use super::code::{Frame, Instruction, Term};
use crate::back::emit::Emitted;
use crate::back::emit::branch::Branching;
use crate::back::machines::exp::integer::Operator;
use crate::middle::typed::analysis::{Analysis, Layout};
use crate::middle::typed::{
    Bounds, Expr, FaultKind, FoldStmt, FunctionId, Place, Repr, TypedProgram, VariableId,
};

#[derive(Clone, Copy, PartialEq)]
enum Home {
    Global,
    Frame,
    Argument(usize),
    Memory,
}

pub struct Storage {
    homes: Vec<Home>,
    layout: Layout,
    /// For each function, its variables that are used.
    variables: Vec<Vec<VariableId>>,
    pub first_in_memory: Option<VariableId>,
}

impl Storage {
    pub fn of(program: &TypedProgram, analysis: &Analysis) -> Storage {
        let home = |id: VariableId| {
            let usage = analysis.usage(id);
            let is_indexed = usage.addressed || matches!(program[id].repr, Repr::Array(..));
            match usage.is_used() {
                true if is_indexed && !program[id].by_reference => Home::Memory,
                true if !usage.captured && analysis.calls(program.owner(id)).recursive => Home::Frame,
                _ => Home::Global,
            }
        };
        let mut homes: Vec<Home> = program.variable_ids().map(home).collect();
        let layout = Layout::of(program, |id| homes[id.index()] != Home::Global);
        for (position, parameter) in
            program.functions.iter().flat_map(|function| function.parameters.iter().enumerate())
        {
            if homes[parameter.index()] == Home::Frame {
                homes[parameter.index()] = Home::Argument(position);
            }
        }
        let first_in_memory = program.variable_ids().find(|id| homes[id.index()] == Home::Memory);
        Storage { homes, layout, variables: analysis.used_variables(program), first_in_memory }
    }
}

impl<'a> Emitter<'_, 'a> {
    fn is_recursive(&self) -> bool {
        self.analysis.calls(self.function).recursive
    }

    /// The layout gives the parameters the first cells, which are needed only if one of them is in memory.
    fn unneeded_cells(&self) -> u64 {
        let parameters = self.program[self.function].parameters.len() as u64;
        if self.storage.first_in_memory.is_some() { 0 } else { parameters }
    }

    fn variable_cells(&self) -> u64 {
        self.storage.layout.frame(self.function).saturating_sub(self.unneeded_cells())
    }

    /// A place that stays busy until the present statement is done.
    pub(super) fn temporary(&mut self) -> Term<'a> {
        let number = self.busy;
        self.busy += 1;
        self.most_busy = self.most_busy.max(self.busy);
        if self.is_recursive() {
            Term::Local(self.variable_cells() + u64::from(number))
        } else {
            Term::Temporary(self.first_temporary + number)
        }
    }

    /// What holds a variable's value, or its address if it is reached through one.
    fn home(&self, variable: VariableId) -> Term<'a> {
        match self.storage.homes[variable.index()] {
            Home::Global | Home::Memory => Term::Global(variable),
            Home::Frame => Term::Local(self.storage.layout.offset(variable) - self.unneeded_cells()),
            Home::Argument(position) => Term::Argument(position),
        }
    }

    pub(super) fn place(&mut self, place: Place<'a>) -> Emitted<Term<'a>> {
        if self.storage.homes[place.variable.index()] != Home::Memory
            && !self.program[place.variable].by_reference
        {
            return Ok(self.home(place.variable));
        }
        let address = self.address(place)?;
        Ok(Term::Cell(self.boxed(address)))
    }

    /// A term for the address of a place, which keeps its value whatever is evaluated next.
    pub(super) fn address(&mut self, Place { variable, subscripts }: Place<'a>) -> Emitted<Term<'a>> {
        let (mut address, mut stride) = (self.home(variable), i64::from(self.program[variable].repr.words()));
        for (subscript, &Bounds { low, length }) in subscripts.iter().zip(self.program[variable].bounds) {
            let (low, length) = (i64::from(low), i64::from(length));
            let index = self.value(subscript)?;
            let mut offset = self.pin(index, subscript);
            self.fail_outside(offset, low, low + length - 1, FaultKind::BadSubscript);
            stride /= length;
            if low != 0 {
                offset = self.binary(Operator::Subtract, offset, Term::Number(low));
            }
            if stride != 1 {
                offset = self.binary(Operator::Multiply, offset, Term::Number(stride));
            }
            address = self.binary(Operator::Add, address, offset);
        }
        Ok(address)
    }

    /// Starts the present function, and gives the globals that it saves.
    pub(super) fn prologue(&mut self) -> Emitted<Vec<VariableId>> {
        let (program, storage, function) = (self.program, self.storage, self.function);
        let variables = &storage.variables[function.index()];
        let home = |variable: &VariableId| storage.homes[variable.index()];
        let is_saved = |variable: &VariableId| {
            self.is_recursive() && matches!(home(variable), Home::Global | Home::Memory)
        };
        let saved: Vec<VariableId> = variables.iter().copied().filter(is_saved).collect();
        self.exit = (!saved.is_empty()).then(|| self.new_label());
        if function != FunctionId::MAIN {
            self.add(Instruction::Entry(function));
        }
        saved.iter().for_each(|variable| self.add(Instruction::Save(*variable)));
        self.add(Instruction::OpenFrame);

        for (position, parameter) in program[function].parameters.iter().enumerate() {
            let argument =
                if self.is_recursive() { Term::Argument(position) } else { Term::Global(*parameter) };
            match home(parameter) {
                Home::Memory => drop(self.store(Term::Local(storage.layout.offset(*parameter)), argument)),
                Home::Global if self.is_recursive() && self.analysis.usage(*parameter).is_used() => {
                    self.store(Term::Global(*parameter), argument);
                }
                _ => {}
            }
        }
        for &variable in variables {
            if home(&variable) == Home::Memory {
                let depth = storage.layout.offset(variable) + u64::from(program[variable].repr.words()) - 1;
                self.store(
                    Term::Global(variable),
                    self.binary(Operator::Subtract, Term::Top, Term::Number(depth as i64)),
                );
            }
            // Globals and new frames are zero already.
            if program[variable].starts_zero
                && function != FunctionId::MAIN
                && home(&variable) == Home::Global
            {
                self.on_fill(
                    program[function].body,
                    variable,
                    program.build.zero(program[variable].repr, self.span),
                )?;
            }
        }
        Ok(saved)
    }

    pub(super) fn leave_function(&mut self) {
        match self.exit {
            Some(exit) => self.jump(exit),
            None => {
                [Instruction::CloseFrame, Instruction::Return].into_iter().for_each(|last| self.add(last))
            }
        }
    }

    pub(super) fn epilogue(&mut self, saved: &[VariableId]) -> Frame {
        if let Some(exit) = self.exit {
            self.mark(exit);
            self.add(Instruction::CloseFrame);
            saved.iter().rev().for_each(|variable| self.add(Instruction::Restore(*variable)));
            self.add(Instruction::Return);
        }
        if self.function == FunctionId::MAIN {
            self.add(Instruction::Stop);
        }
        let stacked = |count: u64| if self.is_recursive() { count } else { 0 };
        Frame {
            cells: self.variable_cells() + stacked(self.most_busy.into()),
            saved: saved.len() as u64,
            arguments: stacked(self.program[self.function].parameters.len() as u64),
        }
    }

    pub(super) fn call(&mut self, callee: FunctionId, arguments: &'a [&'a Expr<'a>]) -> Emitted<Term<'a>> {
        let busy = self.busy;
        let values = self.operands(arguments)?;
        if self.analysis.calls(callee).recursive {
            values.into_iter().rev().for_each(|value| self.add(Instruction::Pass(value)));
        } else {
            for (parameter, value) in self.program[callee].parameters.iter().zip(values) {
                self.store(Term::Global(*parameter), value);
            }
        }
        self.add(Instruction::Call(callee));
        self.busy = busy;
        Ok(Term::Result)
    }
}
