//! The fold over statements. Labels are taken, and `noop`s are placed, as the course's compiler does.

use foldhash::HashMap;

use super::Emitter;
use super::code::{Instruction, Term};
use crate::back::emit::branch::{Branching, is_worth_repeating};
use crate::back::emit::flow::ControlFlow;
use crate::back::emit::{Emitted, Lack};
use crate::back::machines::exp::integer::Operator;
use crate::base::repr::Length;
use crate::base::source::Span;
use crate::middle::typed::{Expr, ExprKind, FoldStmt, Label, Place, Primitive, Repr, Stmt, VariableId};

type Node<'a> = &'a Stmt<'a>;

impl<'a> Branching<'a> for Emitter<'_, 'a> {
    type Mark = u32;
    type Error = Box<Lack>;

    fn statement(&mut self, node: &'a Stmt<'a>) -> Emitted {
        self.fold_stmt(node)
    }

    fn new_label(&mut self) -> u32 {
        self.labels += 1;
        self.labels - 1
    }

    fn mark(&mut self, label: u32) {
        self.add(Instruction::Label(label));
    }

    fn jump(&mut self, label: u32) {
        self.add(Instruction::Jump(label));
    }

    fn test(&mut self, condition: &'a Expr<'a>, mut sense: bool, target: u32) -> Emitted {
        let busy = self.busy;
        let mut truth = self.truth(condition)?;
        while let (Term::Not(operand), true) = (truth, self.optimize) {
            (truth, sense) = (*operand, !sense);
        }
        self.add(Instruction::JumpIf(truth, sense, target));
        self.busy = busy;
        Ok(())
    }
}

impl<'a> ControlFlow<'a> for Emitter<'_, 'a> {
    fn block_ends(&mut self) -> &mut HashMap<Label, u32> {
        &mut self.block_ends
    }

    fn comes_from(&mut self, span: Span) {
        self.span = span;
    }

    /// The course's compiler tests every condition as it is written, even a constant.
    fn decide(&mut self, condition: &'a Expr<'a>, sense: bool, target: u32) -> Emitted {
        if self.optimize {
            self.branch(condition, sense, target)
        } else {
            self.test(condition, sense, target)
        }
    }

    fn end_at(&mut self, label: u32) {
        self.mark(label);
        self.add(Instruction::Noop);
    }
}

impl<'a> Emitter<'_, 'a> {
    /// Translates a statement that holds no other, and frees its temporaries.
    fn simple(&mut self, node: Node<'a>, translate: impl FnOnce(&mut Self) -> Emitted) -> Emitted {
        let busy = self.busy;
        self.span = node.span;
        translate(self)?;
        self.busy = busy;
        Ok(())
    }

    fn assign(&mut self, place: Term<'a>, value: &'a Expr<'a>) -> Emitted {
        if let ExprKind::Apply(Primitive::ReadLine, _) = value.kind {
            self.add(Instruction::Input(place));
            return Ok(());
        }
        match (place, self.value(value)?) {
            (Term::Result, Term::Result) => {}
            (_, value) => self.add(Instruction::Store(place, value)),
        }
        Ok(())
    }

    fn fill(&mut self, array: VariableId, length: u32, value: &'a Expr<'a>) -> Emitted {
        let (filler, left, top) = (self.temporary(), self.temporary(), self.new_label());
        self.assign(filler, value)?;
        let first = self.address(Place::whole(array))?;
        self.store(left, Term::Number(length.into()));
        self.mark(top);
        self.store(left, self.binary(Operator::Subtract, left, Term::Number(1)));
        self.store(Term::Cell(self.boxed(self.binary(Operator::Add, first, left))), filler);
        self.add(Instruction::JumpIf(left, true, top));
        Ok(())
    }
}

impl<'a> FoldStmt<'a> for Emitter<'_, 'a> {
    type Out = Emitted;

    fn on_sequence(&mut self, _: Node<'a>, body: &'a [Node<'a>]) -> Emitted {
        self.sequence(body)
    }

    fn on_store(&mut self, node: Node<'a>, place: Place<'a>, value: &'a Expr<'a>) -> Emitted {
        self.simple(node, |emitter| emitter.place(place).and_then(|place| emitter.assign(place, value)))
    }

    fn on_fill(&mut self, node: Node<'a>, variable: VariableId, value: &'a Expr<'a>) -> Emitted {
        match self.program[variable].repr {
            Repr::Array(_, Length(length)) => {
                self.simple(node, |emitter| emitter.fill(variable, length, value))
            }
            _ => self.on_store(node, Place::whole(variable), value),
        }
    }

    fn on_evaluate(&mut self, node: Node<'a>, value: &'a Expr<'a>) -> Emitted {
        self.simple(node, |emitter| {
            // The term may hold a division by zero, so it has to be computed.
            let term = emitter.value(value)?;
            emitter.leaf(term);
            Ok(())
        })
    }

    fn on_if(
        &mut self,
        node: Node<'a>,
        condition: &'a Expr<'a>,
        then: Node<'a>,
        otherwise: Option<Node<'a>>,
    ) -> Emitted {
        self.span = node.span;
        let second = self.new_label();
        let end = if otherwise.is_some() { self.new_label() } else { second };
        self.decide(condition, false, second)?;
        self.fold_stmt(then)?;
        if let Some(otherwise) = otherwise {
            self.jump(end);
            self.mark(second);
            self.fold_stmt(otherwise)?;
        }
        self.end_at(end);
        Ok(())
    }

    fn on_while(&mut self, node: Node<'a>, condition: &'a Expr<'a>, body: Node<'a>) -> Emitted {
        self.span = node.span;
        if !(self.optimize && is_worth_repeating(condition)) {
            return self.while_loop(condition, body);
        }
        self.guarded_loop(condition, |emitter, top| {
            emitter.fold_stmt(body)?;
            emitter.span = node.span;
            emitter.branch(condition, true, top)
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
        self.simple(node, |emitter| value.map_or(Ok(()), |value| emitter.assign(Term::Result, value)))?;
        self.leave_function();
        Ok(())
    }
}
