//! Calls, and how the activations of a recursive function share its variables.
//!
//! Around a call that can come back to the function, the caller pushes the variables that it still
//! needs and pops them again. That is not enough for a variable that a nested function uses, or one
//! that liveness analysis does not track. Such a variable is pushed on entry and popped on exit instead.

use super::Emitter;
use super::code::{Line, Operand};
use super::liveness::{self, Set};
use crate::back::emit::Emitted;
use crate::back::emit::branch::Branching;
use crate::back::machines::ifjcode::table::Opcode;
use crate::base::source::Span;
use crate::middle::typed::{Effects, Expr, FoldStmt, FunctionId, VariableId};

impl<'a> Emitter<'_, 'a> {
    /// How many of a function's variables are tracked. Saving many around each of very many calls
    /// would take too much code.
    fn capacity(&self, function: FunctionId) -> usize {
        const MANY_CALLS: usize = 200;
        let calls = self.analysis.calls(function);
        if calls.recursive && calls.callees.len() > MANY_CALLS { 0 } else { Set::CAPACITY }
    }

    /// Where a function's arguments go: to the parameters, unless their old values must be saved first.
    pub(super) fn entrance(&mut self, function: FunctionId) -> Vec<Operand> {
        let (program, capacity) = (self.program, self.capacity(function));
        let recursive = self.analysis.calls(function).recursive;
        let entrance = |(position, parameter): (usize, &VariableId)| {
            if recursive && (position >= capacity || !self.slots[parameter.index()].private) {
                self.new_global()
            } else {
                Operand::Variable(parameter.0)
            }
        };
        program[function].parameters.iter().enumerate().map(entrance).collect()
    }

    pub(super) fn prologue(&mut self) -> Emitted {
        let (program, function) = (self.program, self.function);
        for (position, &parameter) in program[function].parameters.iter().enumerate() {
            let argument = self.entrances[function.index()][position];
            self.copy(self.home(parameter), argument);
        }
        for position in 0..self.variables[function.index()].len() {
            let variable = self.variables[function.index()][position];
            if program[variable].starts_zero {
                self.on_fill(
                    program[function].body,
                    variable,
                    program.build.zero(program[variable].repr, self.span),
                )?;
            }
        }
        Ok(())
    }

    pub(super) fn call(&mut self, callee: FunctionId, arguments: &'a [&'a Expr<'a>]) -> Emitted<Operand> {
        // An argument that makes a call could overwrite parameters that are already filled.
        let early = arguments.iter().rposition(|argument| argument.effects == Effects::Stores);
        let mut values = vec![Operand::None; early.map_or(0, |last| last + 1)];
        self.operands(&arguments[..values.len()], &mut values)?;

        let comes_back =
            self.analysis.calls(callee).component == self.analysis.calls(self.function).component;
        let live = Operand::Live(self.recursive_calls);
        if comes_back {
            self.recursive_calls += 1;
            self.add(Opcode::Push, [live]);
        }
        // When a function calls itself, later arguments may still read the parameters.
        let mut delayed = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            let mut to = self.entrances[callee.index()][position];
            if callee == self.function && position + 1 < arguments.len() {
                let waiting = self.accumulator();
                delayed.push((std::mem::replace(&mut to, waiting), waiting));
            }
            match values.get(position) {
                Some(&value) => drop(self.copy(to, value)),
                None => self.compute_into(to, argument)?,
            }
        }
        for (parameter, waiting) in delayed {
            self.copy(parameter, waiting);
        }
        self.add(Opcode::Call, [Operand::Function(callee)]);
        if comes_back {
            self.add(Opcode::Pop, [live]);
        }
        Ok(self.result)
    }

    /// Chooses the variables of the present function whose liveness is analysed.
    pub(super) fn track_variables(&mut self) {
        let (function, capacity, slots) = (self.function, self.capacity(self.function), &self.slots);
        let is_private = |operand: &Operand| match *operand {
            Operand::Variable(number) => {
                slots[number as usize].private && slots[number as usize].owner == function
            }
            _ => false,
        };
        let parameters = self.entrances[function.index()].iter().copied().filter(is_private);
        let others = self.code.iter().flat_map(|line| line.operands).filter(is_private);
        self.tracked.choose(function, parameters, others, capacity);
    }

    pub(super) fn save_variables(&mut self) {
        self.save_around_calls();
        self.save_on_entry();
    }

    fn save_around_calls(&mut self) {
        let liveness = liveness::analyse(&self.code, self.labels, &self.tracked);
        let code = std::mem::take(&mut self.code);
        // Pushing a variable that has no value is an error, even if the value would never be used.
        for unset in liveness.at_entry.members().filter(|member| !self.tracked.parameters.contains(*member)) {
            self.code.push(Line::new(
                Opcode::Move,
                [self.tracked.variable(unset), Operand::Nil],
                Span::NOWHERE,
            ));
        }
        for line in code {
            let Operand::Live(call) = line.operands[0] else {
                self.code.push(line);
                continue;
            };
            let (start, saved) = (self.code.len(), liveness.after_call(call).members());
            self.code.extend(
                saved.map(|member| Line::new(line.opcode, [self.tracked.variable(member)], line.span)),
            );
            if line.opcode == Opcode::Pop {
                self.code[start..].reverse();
            }
        }
    }

    fn save_on_entry(&mut self) {
        let function = self.function;
        // A nested function or an address may be the only way in which a variable is reached.
        let declared = self.variables[function.index()].iter();
        let cells = declared.clone().flat_map(|variable| self.cells(*variable).iter().copied());
        let captured = declared
            .map(|variable| Operand::Variable(variable.0))
            .filter(|operand| !self.is_private(*operand));
        let mentioned = self.code.iter().flat_map(|line| line.operands);
        let untracked = |operand| match operand {
            Operand::Variable(number) if self.tracked.member(operand).is_none() => Some(number),
            _ => None,
        };
        let mut saved: Vec<u32> = cells.chain(captured).chain(mentioned).filter_map(untracked).collect();
        saved.retain(|number| self.slots[*number as usize].owner == function);
        saved.sort_unstable();
        saved.dedup();
        if saved.is_empty() {
            return;
        }

        let (body, exit) = (std::mem::take(&mut self.code), self.new_label());
        self.span = self.program[function].span;
        saved.iter().for_each(|number| self.add(Opcode::Push, [Operand::Variable(*number)]));
        self.code.extend(body.into_iter().map(|line| match line.opcode {
            Opcode::Return => Line::new(Opcode::Jump, [Operand::Label(exit)], line.span),
            _ => line,
        }));
        self.span = Span::NOWHERE;
        self.mark(exit);
        saved.iter().rev().for_each(|number| self.add(Opcode::Pop, [Operand::Variable(*number)]));
        self.add(Opcode::Return, []);
        // The first activation pushes them too, so they need a value from the start.
        self.preset.extend(saved);
    }

    pub(super) fn is_private(&self, operand: Operand) -> bool {
        matches!(operand, Operand::Variable(number) if self.slots[number as usize].private)
    }
}
