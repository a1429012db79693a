//! The fold over expressions. It gives the operand that holds the value: a constant, a variable, or the
//! destination that it was offered. The destination may be one of the expression's own variables, so
//! on every path it is stored to only when all else has been read.

use super::Emitter;
use super::code::Operand;
use crate::back::emit::branch::Branching;
use crate::back::emit::flow::ControlFlow;
use crate::back::emit::{Emitted, lacks};
use crate::back::machines::ifjcode::faults::{BAD_STRING, BAD_VALUE, HIGHEST_EXIT};
use crate::back::machines::ifjcode::table::Opcode;
use crate::middle::typed::{
    Effects, Expr, FaultKind, FoldExpr, FoldStmt, FunctionId, Place, Primitive, Repr, Scalar, ShapeId, Stmt,
    VariableId,
};

type Node<'a> = &'a Expr<'a>;

impl<'a> Emitter<'_, 'a> {
    /// Computes a value, in `destination` if it needs a place.
    pub(super) fn compute(&mut self, destination: Operand, node: Node<'a>) -> Emitted<Operand> {
        if node.repr.scalar() == Some(Scalar::Big) {
            return self.on_big(node, b"");
        }
        let busy = self.busy;
        self.destination = destination;
        let value = self.fold_expr(node);
        self.busy = busy;
        value
    }

    pub(super) fn compute_into(&mut self, destination: Operand, node: Node<'a>) -> Emitted {
        let value = self.compute(destination, node)?;
        self.copy(destination, value);
        Ok(())
    }

    /// Computes a value, in a temporary if it needs a place.
    pub(super) fn value(&mut self, node: Node<'a>) -> Emitted<Operand> {
        let temporary = self.free_temporary();
        let value = self.compute(temporary, node)?;
        self.busy += usize::from(value == temporary);
        Ok(value)
    }

    /// Computes values from left to right. One that a later one could overwrite is copied.
    pub(super) fn operands(&mut self, nodes: &[Node<'a>], values: &mut [Operand]) -> Emitted {
        let last_to_store = nodes.iter().rposition(|node| node.effects == Effects::Stores).unwrap_or(0);
        for (position, node) in nodes.iter().enumerate() {
            values[position] = self.value(node)?;
            if position < last_to_store && self.is_volatile(values[position]) {
                let temporary = self.temporary();
                values[position] = self.copy(temporary, values[position]);
            }
        }
        Ok(())
    }

    fn is_volatile(&self, operand: Operand) -> bool {
        match operand {
            Operand::Variable(number) if (number as usize) < self.program.variables.len() => {
                self.analysis.usage(VariableId(number)).volatile
            }
            _ => !operand.is_constant() && !self.is_private(operand),
        }
    }

    /// The exit code that the language gives a fault, if the machine can end with it.
    pub(super) fn exit_code(&self, failure: FaultKind) -> Option<u8> {
        let row = self.program.fault_exits.iter().find(|row| row.kind == failure)?;
        Some(row.exit).filter(|exit| can_exit_with(*exit))
    }

    pub(super) fn fail(&mut self, failure: FaultKind) {
        self.exit(self.exit_code(failure).unwrap_or(BAD_VALUE));
    }

    /// Stops the program. `EXIT` with a code above the highest is itself the error `BAD_VALUE`.
    pub(super) fn exit(&mut self, exit: u8) {
        if exit == BAD_STRING {
            self.add(Opcode::IntToCharacter, [self.result, Operand::Int(-1)]);
        }
        self.add(Opcode::Exit, [Operand::Int(exit.into())]);
    }

    pub(super) fn fail_if_equal(&mut self, a: Operand, b: Operand, failure: FaultKind) {
        let fine = self.new_label();
        self.jump_if_equal(a, b, false, fine);
        self.fail(failure);
        self.mark(fine);
    }

    pub(super) fn fail_outside(&mut self, value: Operand, low: i64, high: Operand, failure: FaultKind) {
        let (outside, fine) = (self.new_label(), self.new_label());
        self.jump_if_less(value, Operand::Int(low), true, outside);
        self.jump_if_less(high, value, false, fine);
        self.mark(outside);
        self.fail(failure);
        self.mark(fine);
    }
}

pub fn can_exit_with(code: u8) -> bool {
    matches!(code, 0..=HIGHEST_EXIT | BAD_VALUE | BAD_STRING)
}

/// An integer or a boolean. The marker of an unset boolean is nil, which can be compared with one.
fn constant(value: i64, repr: Repr) -> Operand {
    match (repr, value) {
        (Repr::BOOL, 0 | 1) => Operand::Bool(value == 1),
        (Repr::BOOL, _) => Operand::Nil,
        _ => Operand::Int(value),
    }
}

impl<'a> FoldExpr<'a> for Emitter<'_, 'a> {
    type Out = Emitted<Operand>;

    fn on_int(&mut self, node: Node<'a>, value: i64) -> Self::Out {
        Ok(constant(value, node.repr))
    }

    fn on_big(&mut self, node: Node<'a>, _: &'a [u8]) -> Self::Out {
        lacks("integers of unbounded size", node.span)
    }

    fn on_float(&mut self, _: Node<'a>, value: f64) -> Self::Out {
        Ok(Operand::Float(value))
    }

    fn on_text(&mut self, _: Node<'a>, bytes: &'a [u8]) -> Self::Out {
        Ok(self.texts.add(bytes))
    }

    fn on_null(&mut self, _: Node<'a>) -> Self::Out {
        Ok(Operand::Nil)
    }

    fn on_load(&mut self, _: Node<'a>, place: Place<'a>) -> Self::Out {
        if self.is_indirect(place.variable) {
            self.load_indirectly(place)
        } else {
            Ok(self.home(place.variable))
        }
    }

    fn on_address(&mut self, _: Node<'a>, place: Place<'a>) -> Self::Out {
        let to = self.destination;
        let address = self.address(place)?;
        Ok(if address.is_constant() { address } else { self.copy(to, address) })
    }

    fn on_apply(&mut self, node: Node<'a>, primitive: Primitive, operands: &'a [Node<'a>]) -> Self::Out {
        self.apply(self.destination, primitive, operands, node)
    }

    fn on_call(&mut self, node: Node<'a>, function: FunctionId, arguments: &'a [Node<'a>]) -> Self::Out {
        let result = self.call(function, arguments)?;
        // Without a result, that variable may have no value to copy.
        Ok(if node.repr == Repr::Void { Operand::Nil } else { result })
    }

    fn on_conditional(
        &mut self,
        _: Node<'a>,
        condition: Node<'a>,
        then: Node<'a>,
        otherwise: Node<'a>,
    ) -> Self::Out {
        let to = self.destination;
        self.choose(condition, [then, otherwise], |emitter, arm| emitter.compute_into(to, arm))?;
        Ok(to)
    }

    fn on_in_range(&mut self, _: Node<'a>, value: Node<'a>, low: i32, high: i32) -> Self::Out {
        let (low, high) = (i64::from(low), i64::from(high));
        let value = self.value(value)?;
        self.fail_outside(value, low, Operand::Int(high), FaultKind::Overflow);
        Ok(value)
    }

    fn on_is_set(&mut self, node: Node<'a>, value: Node<'a>, marker: i64) -> Self::Out {
        let value = self.value(value)?;
        self.fail_if_equal(value, constant(marker, node.repr), FaultKind::UnsetVariable);
        Ok(value)
    }

    fn on_fail(&mut self, _: Node<'a>, reason: FaultKind) -> Self::Out {
        self.fail(reason);
        Ok(self.destination)
    }

    fn on_array(&mut self, node: Node<'a>, _: &'a [Node<'a>]) -> Self::Out {
        lacks("arrays outside variables", node.span)
    }

    fn on_new(&mut self, node: Node<'a>, shape: ShapeId, slots: &'a [Node<'a>]) -> Self::Out {
        self.need_heap(node.span)?;
        self.new_object(self.destination, shape, slots)
    }

    fn on_filled(&mut self, node: Node<'a>, shape: ShapeId, count: Node<'a>, value: Node<'a>) -> Self::Out {
        self.need_heap(node.span)?;
        self.filled(self.destination, shape, [count, value])
    }

    fn on_joined(&mut self, node: Node<'a>, shape: ShapeId, front: Node<'a>, back: Node<'a>) -> Self::Out {
        self.need_heap(node.span)?;
        self.joined(self.destination, shape, [front, back])
    }

    fn on_is(&mut self, node: Node<'a>, _: Node<'a>, _: ShapeId) -> Self::Out {
        let to = self.destination;
        self.choose(node, [true, false], |emitter, truth| {
            emitter.copy(to, Operand::Bool(truth));
            Ok(())
        })?;
        Ok(to)
    }

    fn on_after(&mut self, _: Node<'a>, first: &'a Stmt<'a>, value: Node<'a>) -> Self::Out {
        let (to, span) = (self.destination, self.span);
        self.fold_stmt(first)?;
        self.span = span;
        self.compute(to, value)
    }
}
