//! The fold over expressions. It gives a term for the value. What a term cannot hold, such as a call or
//! a choice, becomes instructions before the one that uses the term.

use super::Emitter;
use super::code::Term;
use crate::back::emit::flow::ControlFlow;
use crate::back::emit::lacks_heap;
use crate::back::emit::{Emitted, lacks};
use crate::back::machines::exp::integer::Operator;
use crate::middle::typed::ShapeId;
use crate::middle::typed::{
    Effects, Expr, ExprKind, FaultKind, FoldExpr, FoldStmt, FunctionId, Place, Primitive, Scalar, Stmt,
};

type Node<'a> = &'a Expr<'a>;

impl<'a> Emitter<'_, 'a> {
    pub(super) fn value(&mut self, node: Node<'a>) -> Emitted<Term<'a>> {
        match node.repr.scalar() {
            Some(Scalar::Float) => self.on_float(node, 0.0),
            Some(Scalar::Text) => self.on_text(node, b""),
            _ => self.fold_expr(node),
        }
    }

    /// A term that is zero exactly when the boolean is false.
    pub(super) fn truth(&mut self, node: Node<'a>) -> Emitted<Term<'a>> {
        match node.kind {
            ExprKind::Apply(Primitive::NonZero, [number]) => self.value(number),
            _ => self.value(node),
        }
    }

    /// A term that can be repeated in one instruction without being computed again.
    pub(super) fn leaf(&mut self, term: Term<'a>) -> Term<'a> {
        if term.is_leaf() { term } else { self.keep(term) }
    }

    fn keep(&mut self, term: Term<'a>) -> Term<'a> {
        let temporary = self.temporary();
        self.store(temporary, term)
    }

    /// A leaf that keeps the present value of `node`'s term while other expressions are evaluated.
    pub(super) fn pin(&mut self, term: Term<'a>, node: Node<'a>) -> Term<'a> {
        let is_steady =
            node.is_constant() || node.variable().is_some_and(|id| !self.analysis.usage(id).volatile);
        if is_steady && term.is_leaf() { term } else { self.keep(term) }
    }

    /// The terms for values that are evaluated from left to right.
    pub(super) fn operands(&mut self, nodes: &[Node<'a>]) -> Emitted<Vec<Term<'a>>> {
        let last_to_act = nodes.iter().rposition(|node| node.effects >= Effects::Acts).unwrap_or(0);
        let operand = |(position, node): (usize, &Node<'a>)| {
            self.value(node).map(|term| if position < last_to_act { self.pin(term, node) } else { term })
        };
        nodes.iter().enumerate().map(operand).collect()
    }

    /// The only fault that a program can cause at will is a division by zero.
    fn fail_unless(&mut self, truth: Term<'a>, failure: FaultKind) {
        self.store(Term::Fault(failure), self.binary(Operator::Divide, Term::Number(1), truth));
    }

    pub(super) fn fail_outside(&mut self, value: Term<'a>, low: i64, high: i64, failure: FaultKind) {
        if !matches!(value, Term::Number(number) if (low..=high).contains(&number)) {
            let above = self.binary(Operator::AtMost, Term::Number(low), value);
            let below = self.binary(Operator::AtMost, value, Term::Number(high));
            self.fail_unless(self.binary(Operator::Multiply, above, below), failure);
        }
    }
}

impl<'a> FoldExpr<'a> for Emitter<'_, 'a> {
    type Out = Emitted<Term<'a>>;

    fn on_int(&mut self, _: Node<'a>, value: i64) -> Self::Out {
        Ok(Term::Number(value))
    }

    fn on_big(&mut self, _: Node<'a>, digits: &'a [u8]) -> Self::Out {
        Ok(Term::Digits(digits))
    }

    fn on_float(&mut self, node: Node<'a>, _: f64) -> Self::Out {
        lacks("floats", node.span)
    }

    fn on_text(&mut self, node: Node<'a>, _: &'a [u8]) -> Self::Out {
        lacks("strings", node.span)
    }

    fn on_null(&mut self, _: Node<'a>) -> Self::Out {
        Ok(Term::Number(0))
    }

    fn on_load(&mut self, _: Node<'a>, place: Place<'a>) -> Self::Out {
        self.place(place)
    }

    fn on_address(&mut self, _: Node<'a>, place: Place<'a>) -> Self::Out {
        self.address(place)
    }

    fn on_apply(&mut self, node: Node<'a>, primitive: Primitive, operands: &'a [Node<'a>]) -> Self::Out {
        self.apply(primitive, operands, node)
    }

    fn on_call(&mut self, _: Node<'a>, function: FunctionId, arguments: &'a [Node<'a>]) -> Self::Out {
        self.call(function, arguments)
    }

    fn on_conditional(
        &mut self,
        _: Node<'a>,
        condition: Node<'a>,
        then: Node<'a>,
        otherwise: Node<'a>,
    ) -> Self::Out {
        if let ExprKind::Fail(reason) = then.kind {
            self.only_if(condition, |emitter| emitter.on_fail(then, reason).map(drop))?;
            return self.value(otherwise);
        }
        let chosen = self.temporary();
        self.choose(condition, [then, otherwise], |emitter, arm| {
            emitter.value(arm).map(|value| _ = emitter.store(chosen, value))
        })?;
        Ok(chosen)
    }

    fn on_in_range(&mut self, _: Node<'a>, value: Node<'a>, low: i32, high: i32) -> Self::Out {
        let (low, high) = (i64::from(low), i64::from(high));
        let value = self.value(value).map(|term| self.leaf(term))?;
        self.fail_outside(value, low, high, FaultKind::Overflow);
        Ok(value)
    }

    fn on_is_set(&mut self, _: Node<'a>, value: Node<'a>, marker: i64) -> Self::Out {
        let value = self.value(value).map(|term| self.leaf(term))?;
        self.fail_unless(
            self.binary(Operator::Subtract, value, Term::Number(marker)),
            FaultKind::UnsetVariable,
        );
        Ok(value)
    }

    fn on_fail(&mut self, _: Node<'a>, reason: FaultKind) -> Self::Out {
        self.fail_unless(Term::Number(0), reason);
        Ok(Term::Number(0))
    }

    fn on_array(&mut self, node: Node<'a>, _: &'a [Node<'a>]) -> Self::Out {
        lacks("arrays outside variables", node.span)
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

    fn on_after(&mut self, _: Node<'a>, first: &'a Stmt<'a>, value: Node<'a>) -> Self::Out {
        let span = self.span;
        self.fold_stmt(first)?;
        self.span = span;
        self.value(value)
    }
}
