//! Arrays and references, on a machine that can reach a variable only by its name.
//!
//! Each element, and each variable that is passed by reference, is a *cell*: a variable of GF with a
//! number for an address. Two routines find the cell for an address by binary search. A recursive
//! function saves its cells like its other variables, so a reference to one could not outlast the next call.

use foldhash::HashMap;

use super::Emitter;
use super::code::Operand::{self, Int};
use super::code::Routine;
use crate::back::emit::branch::Branching;
use crate::back::emit::{Emitted, lacks};
use crate::back::machines::ifjcode::table::Opcode;
use crate::base::source::Span;
use crate::middle::typed::{Bounds, Expr, ExprKind, FaultKind, Place, Repr, VariableId};

/// A cell takes a dozen lines of code.
const MOST_CELLS: usize = 100_000;

#[derive(Default)]
pub struct Memory {
    cells: Vec<Operand>,
    /// The address of each variable's first cell.
    addresses: HashMap<VariableId, usize>,
    /// The routines' variables: the address, the value, and one for their comparisons.
    registers: Option<[Operand; 3]>,
}

impl<'a> Emitter<'_, 'a> {
    pub(super) fn lay_out_memory(&mut self) -> Emitted {
        let (program, analysis) = (self.program, self.analysis);
        for id in
            program.variable_ids().filter(|id| analysis.usage(*id).is_used() && !program[*id].by_reference)
        {
            let variable = &program[id];
            if !analysis.usage(id).addressed && !matches!(variable.repr, Repr::Array(..)) {
                continue;
            }
            if analysis.usage(id).addressed && analysis.calls(program.owner(id)).recursive {
                return lacks("references to the variables of a recursive function", variable.span);
            }
            if self.memory.cells.len() + variable.repr.words() as usize > MOST_CELLS {
                return lacks(format!("room for more than {MOST_CELLS} elements of arrays"), variable.span);
            }
            self.memory.addresses.insert(id, self.memory.cells.len());
            for _ in 0..variable.repr.words() {
                let cell = self.new_slot(program.owner(id), false);
                self.memory.cells.push(cell);
            }
        }
        Ok(())
    }

    /// The cells of a variable, if it has any.
    pub(super) fn cells(&self, variable: VariableId) -> &[Operand] {
        let words = self.program[variable].repr.words() as usize;
        self.memory.addresses.get(&variable).map_or(&[], |&first| &self.memory.cells[first..first + words])
    }

    /// The variable of GF that holds a scalar, or the address in a parameter that is passed by reference.
    pub(super) fn home(&self, variable: VariableId) -> Operand {
        if self.analysis.usage(variable).addressed && !self.program[variable].by_reference {
            return self.cells(variable)[0];
        }
        Operand::Variable(variable.0)
    }

    /// Whether a variable's value is reached through an address.
    pub(super) fn is_indirect(&self, variable: VariableId) -> bool {
        self.program[variable].by_reference || matches!(self.program[variable].repr, Repr::Array(..))
    }

    pub(super) fn address(&mut self, Place { variable, subscripts }: Place<'a>) -> Emitted<Operand> {
        let mut address = self
            .memory
            .addresses
            .get(&variable)
            .map_or(Operand::Variable(variable.0), |first| Int(*first as i64));
        let mut stride = i64::from(self.program[variable].repr.words());
        for (subscript, &Bounds { low, length }) in subscripts.iter().zip(self.program[variable].bounds) {
            let (low, length) = (i64::from(low), i64::from(length));
            stride /= length;
            if let (Int(base), ExprKind::Int(index)) = (address, subscript.kind)
                && (low..low + length).contains(&index)
            {
                address = Int(base + (index - low) * stride);
                continue;
            }
            let offset = self.temporary();
            self.compute_into(offset, subscript)?;
            if subscript.repr == Repr::FLOAT {
                return lacks("floats as subscripts", subscript.span);
            }
            self.fail_outside(offset, low, Int(low + length - 1), FaultKind::BadSubscript);
            self.binary(Opcode::Subtract, offset, offset, Int(low));
            self.binary(Opcode::Multiply, offset, offset, Int(stride));
            address = self.binary(Opcode::Add, offset, offset, address);
        }
        Ok(address)
    }

    fn registers(&mut self) -> [Operand; 3] {
        let registers = self.memory.registers.unwrap_or_else(|| std::array::from_fn(|_| self.new_global()));
        *self.memory.registers.insert(registers)
    }

    pub(super) fn load_indirectly(&mut self, place: Place<'a>) -> Emitted<Operand> {
        let (to, address) = (self.destination, self.address(place)?);
        if let Int(address) = address {
            return Ok(self.memory.cells[address as usize]);
        }
        let [address_register, value_register, _] = self.registers();
        self.copy(address_register, address);
        self.add(Opcode::Call, [Operand::Routine(Routine::Load)]);
        Ok(self.copy(to, value_register))
    }

    pub(super) fn store_indirectly(&mut self, place: Place<'a>, value: &'a Expr<'a>) -> Emitted {
        let busy = self.busy;
        let (address, value) = (self.address(place)?, self.value(value)?);
        self.store_at(address, value);
        self.busy = busy;
        Ok(())
    }

    fn store_at(&mut self, address: Operand, value: Operand) {
        if let Int(address) = address {
            self.copy(self.memory.cells[address as usize], value);
            return;
        }
        let [address_register, value_register, _] = self.registers();
        self.copy(address_register, address);
        self.copy(value_register, value);
        self.add(Opcode::Call, [Operand::Routine(Routine::Store)]);
    }

    pub(super) fn fill(&mut self, variable: VariableId, value: &'a Expr<'a>, span: Span) -> Emitted {
        self.span = span;
        let (busy, filler) = (self.busy, self.temporary());
        self.compute_into(filler, value)?;
        let (first, address, top) =
            (self.address(Place::whole(variable))?, self.temporary(), self.new_label());
        self.binary(Opcode::Add, address, first, Int(self.program[variable].repr.words().into()));
        self.mark(top);
        self.binary(Opcode::Subtract, address, address, Int(1));
        self.store_at(address, filler);
        self.jump_if_equal(address, first, false, top);
        self.busy = busy;
        Ok(())
    }

    /// Leaves the two routines in `code`, if they are used.
    pub(super) fn memory_routines(&mut self) {
        self.code.clear();
        (self.labels, self.span) = (0, Span::NOWHERE);
        let Some(registers) = self.memory.registers else { return };
        for routine in [Routine::Load, Routine::Store] {
            self.add(Opcode::Mark, [Operand::Routine(routine)]);
            self.search(routine, registers, 0..self.memory.cells.len());
        }
    }

    fn search(&mut self, routine: Routine, registers: [Operand; 3], range: std::ops::Range<usize>) {
        let [address, value, is_below] = registers;
        if range.len() > 1 {
            let (middle, upper_half) = (range.start.midpoint(range.end), self.new_label());
            self.binary(Opcode::Less, is_below, address, Int(middle as i64));
            self.jump_if_equal(is_below, Operand::Bool(false), true, upper_half);
            self.search(routine, registers, range.start..middle);
            self.mark(upper_half);
            return self.search(routine, registers, middle..range.end);
        }
        let cell = self.memory.cells[range.start];
        match routine {
            Routine::Load => self.copy(value, cell),
            Routine::Store => self.copy(cell, value),
        };
        self.add(Opcode::Return, []);
    }
}
