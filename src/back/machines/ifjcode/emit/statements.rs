//! The fold over statements.

use foldhash::HashMap;

use super::Emitter;
use super::code::Operand;
use crate::back::emit::Emitted;
use crate::back::emit::branch::{Branching, is_worth_repeating};
use crate::back::emit::flow::ControlFlow;
use crate::back::machines::ifjcode::table::Opcode;
use crate::base::source::Span;
use crate::middle::typed::{
    Expr, ExprKind, FoldStmt, Label, Place, Primitive, Repr, Stmt, StmtKind, VariableId,
};

type Node<'a> = &'a Stmt<'a>;

impl<'a> ControlFlow<'a> for Emitter<'_, 'a> {
    fn block_ends(&mut self) -> &mut HashMap<Label, u32> {
        &mut self.block_ends
    }

    fn comes_from(&mut self, span: Span) {
        self.span = span;
    }
}

impl<'a> FoldStmt<'a> for Emitter<'_, 'a> {
    type Out = Emitted;

    fn on_sequence(&mut self, _: Node<'a>, body: &'a [Node<'a>]) -> Emitted {
        self.sequence(body)
    }

    fn on_store(&mut self, node: Node<'a>, place: Place<'a>, value: &'a Expr<'a>) -> Emitted {
        self.span = node.span;
        if self.is_indirect(place.variable) {
            return self.store_indirectly(place, value);
        }
        self.slots[place.variable.index()].stores += 1;
        self.compute_into(self.home(place.variable), value)
    }

    fn on_fill(&mut self, node: Node<'a>, variable: VariableId, value: &'a Expr<'a>) -> Emitted {
        match self.program[variable].repr {
            Repr::Array(..) => self.fill(variable, value, node.span),
            _ => self.on_store(node, Place::whole(variable), value),
        }
    }

    fn on_evaluate(&mut self, node: Node<'a>, value: &'a Expr<'a>) -> Emitted {
        self.span = node.span;
        let scratch = self.free_temporary();
        self.compute(scratch, value).map(drop)
    }

    fn on_if(
        &mut self,
        node: Node<'a>,
        condition: &'a Expr<'a>,
        then: Node<'a>,
        otherwise: Option<Node<'a>>,
    ) -> Emitted {
        self.span = node.span;
        let mut end = self.new_label();
        self.branch(condition, false, end)?;
        self.fold_stmt(then)?;
        if let Some(otherwise) = otherwise.filter(|otherwise| !otherwise.is_empty()) {
            let second = std::mem::replace(&mut end, self.new_label());
            self.jump(end);
            self.mark(second);
            self.fold_stmt(otherwise)?;
        }
        self.mark(end);
        Ok(())
    }

    fn on_while(&mut self, node: Node<'a>, condition: &'a Expr<'a>, body: Node<'a>) -> Emitted {
        self.span = node.span;
        if !(self.optimize && is_worth_repeating(condition)) {
            return self.while_loop(condition, body);
        }
        self.guarded_loop(condition, |emitter, top| {
            let before = emitter.counting(condition, body);
            emitter.fold_stmt(body)?;
            emitter.span = node.span;
            match before.zip(emitter.counting(condition, body)) {
                Some((before, after)) if after.stores == before.stores + 1 => {
                    emitter.jump_if_equal(after.counter, after.end, false, top);
                    Ok(())
                }
                _ => emitter.branch(condition, true, top),
            }
        })
    }

    fn on_do_while(&mut self, _: Node<'a>, body: Node<'a>, condition: &'a Expr<'a>) -> Emitted {
        self.do_while(body, condition)
    }

    fn on_block(&mut self, _: Node<'a>, label: Label, body: Node<'a>) -> Emitted {
        self.block(label, body)
    }

    fn on_leave(&mut self, node: Node<'a>, label: Label) -> Emitted {
        self.leave_block(label, node.span)
    }

    fn on_return(&mut self, node: Node<'a>, value: Option<&'a Expr<'a>>) -> Emitted {
        self.span = node.span;
        value.map_or(Ok(()), |value| self.compute_into(self.result, value))?;
        self.add(Opcode::Return, []);
        Ok(())
    }
}

/// A loop that steps a counter by one towards a limit. If that step is its only store to either, the
/// counter cannot miss `end`, and one `JUMPIFNEQ` does for a comparison and a jump.
struct Counting {
    counter: Operand,
    end: Operand,
    /// How many stores to the counter and to the limit have been translated so far.
    stores: u32,
}

impl<'a> Emitter<'_, 'a> {
    fn counting(&self, condition: &'a Expr<'a>, body: Node<'a>) -> Option<Counting> {
        let ExprKind::Apply(relation, [counter, limit]) = condition.kind else { return None };
        let (step, overshoot) = match relation {
            Primitive::Lt => (1, 0),
            Primitive::Le => (1, 1),
            Primitive::Gt => (-1, 0),
            Primitive::Ge => (-1, -1),
            _ => return None,
        };
        let plain = |expr: &Expr| {
            expr.variable().filter(|id| {
                expr.repr == Repr::INT && self.is_private(self.home(*id)) && !self.is_indirect(*id)
            })
        };
        let counter = plain(counter).filter(|counter| steps_by(body, *counter, step))?;
        let (end, stores) = match (limit.kind, plain(limit)) {
            (ExprKind::Int(limit), _) => (Operand::Int(limit.checked_add(overshoot)?), 0),
            (_, Some(limit)) if overshoot == 0 => (self.home(limit), self.slots[limit.index()].stores),
            _ => return None,
        };
        Some(Counting {
            counter: self.home(counter),
            end,
            stores: stores + self.slots[counter.index()].stores,
        })
    }
}

/// Whether every run of a statement that gets to its end adds `step` to the counter.
fn steps_by(statement: &Stmt, counter: VariableId, step: i64) -> bool {
    match statement.kind {
        StmtKind::Sequence(body) => body.iter().rev().any(|inner| steps_by(inner, counter, step)),
        StmtKind::Store(place, value) if place.variable == counter => match value.kind {
            ExprKind::Apply(primitive, [old, Expr { kind: ExprKind::Int(amount), .. }]) => {
                let change = (primitive, *amount);
                old.variable() == Some(counter)
                    && (change == (Primitive::Add, step) || change == (Primitive::Sub, -step))
            }
            _ => false,
        },
        _ => false,
    }
}
