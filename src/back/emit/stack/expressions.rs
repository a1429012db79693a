//! The fold over expressions. Each leaves its value on the stack.

use super::{Emitter, Item, StackInstruction, Templates};
use crate::back::emit::flow::ControlFlow;
use crate::back::emit::lacks_heap;
use crate::back::emit::{Emitted, lacks};
use crate::middle::typed::ShapeId;
use crate::middle::typed::{Expr, FaultKind, FoldExpr, FunctionId, Place, Primitive, Stmt};

type Node<'a> = &'a Expr<'a>;

/// The expressions that differ from machine to machine.
pub trait Values<'a> {
    fn integer(&mut self, node: Node<'a>, value: i64) -> Emitted;
    fn float(&mut self, node: Node<'a>, value: f64) -> Emitted;
    fn text(&mut self, node: Node<'a>, bytes: &'a [u8]) -> Emitted;
    fn value_of(&mut self, place: Place<'a>) -> Emitted;
    fn address_of(&mut self, place: Place<'a>) -> Emitted;
    fn apply(&mut self, node: Node<'a>, primitive: Primitive, operands: &'a [Node<'a>]) -> Emitted;
    fn result_of(&mut self, function: FunctionId, arguments: &'a [Node<'a>]) -> Emitted;
    /// Pushes a value, with a fault unless it is in `low..=high`.
    fn in_range(&mut self, value: Node<'a>, low: i64, high: i64) -> Emitted;
    /// Pushes a value, with a fault if it is the marker of an unset variable.
    fn unless_unset(&mut self, value: Node<'a>, marker: i64) -> Emitted;
}

impl<'a, I: StackInstruction, Own> FoldExpr<'a> for Emitter<'_, 'a, I, Own>
where
    Self: Templates<'a>,
{
    type Out = Emitted;

    fn on_int(&mut self, node: Node<'a>, value: i64) -> Emitted {
        self.integer(node, value)
    }

    fn on_big(&mut self, node: Node<'a>, _: &'a [u8]) -> Emitted {
        lacks("integers of unbounded size", node.span)
    }

    fn on_float(&mut self, node: Node<'a>, value: f64) -> Emitted {
        self.float(node, value)
    }

    fn on_text(&mut self, node: Node<'a>, bytes: &'a [u8]) -> Emitted {
        self.text(node, bytes)
    }

    fn on_null(&mut self, node: Node<'a>) -> Emitted {
        lacks("optional values", node.span)
    }

    fn on_load(&mut self, _: Node<'a>, place: Place<'a>) -> Emitted {
        self.value_of(place)
    }

    fn on_address(&mut self, _: Node<'a>, place: Place<'a>) -> Emitted {
        self.address_of(place)
    }

    fn on_apply(&mut self, node: Node<'a>, primitive: Primitive, operands: &'a [Node<'a>]) -> Emitted {
        self.apply(node, primitive, operands)
    }

    fn on_call(&mut self, _: Node<'a>, function: FunctionId, arguments: &'a [Node<'a>]) -> Emitted {
        self.result_of(function, arguments)
    }

    fn on_conditional(
        &mut self,
        _: Node<'a>,
        condition: Node<'a>,
        then: Node<'a>,
        otherwise: Node<'a>,
    ) -> Emitted {
        self.choose(condition, [then, otherwise], Self::fold_expr)
    }

    fn on_in_range(&mut self, _: Node<'a>, value: Node<'a>, low: i32, high: i32) -> Emitted {
        let (low, high) = (i64::from(low), i64::from(high));
        self.in_range(value, low, high)
    }

    fn on_is_set(&mut self, _: Node<'a>, value: Node<'a>, marker: i64) -> Emitted {
        self.unless_unset(value, marker)
    }

    fn on_fail(&mut self, _: Node<'a>, reason: FaultKind) -> Emitted {
        self.add(Item::Fault(reason));
        Ok(())
    }

    fn on_array(&mut self, _: Node<'a>, elements: &'a [Node<'a>]) -> Emitted {
        self.push_all(elements)
    }

    fn on_new(&mut self, node: Node<'a>, _: ShapeId, _: &'a [Node<'a>]) -> Self::Out {
        lacks_heap(node.span)
    }

    fn on_filled(&mut self, node: Node<'a>, _: ShapeId, _: Node<'a>, _: Node<'a>) -> Self::Out {
        lacks_heap(node.span)
    }

    fn on_joined(&mut self, node: Node<'a>, _: ShapeId, _: Node<'a>, _: Node<'a>) -> Self::Out {
        lacks_heap(node.span)
    }

    fn on_is(&mut self, node: Node<'a>, _: Node<'a>, _: ShapeId) -> Self::Out {
        lacks_heap(node.span)
    }

    fn on_after(&mut self, _: Node<'a>, first: &'a Stmt<'a>, value: Node<'a>) -> Emitted {
        self.statement(first)?;
        self.fold_expr(value)
    }
}
