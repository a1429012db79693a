//! The fold over statements. Each leaves the temporaries as it found them.

use super::Generator;
use crate::back::vm::{Area, Home, Instruction, Limit, Small, Value};
use crate::base::source::Span;
use crate::middle::typed::{
    Effects, Expr, ExprKind, FoldStmt, Label, Order, Place, Repr, Stmt, StmtKind, VariableId,
};

type Node<'a> = &'a Stmt<'a>;

impl<'a> FoldStmt<'a> for Generator<'_, 'a> {
    type Out = ();

    fn on_sequence(&mut self, _: Node<'a>, body: &'a [Node<'a>]) {
        body.iter().for_each(|statement| self.fold_stmt(statement));
    }

    fn on_store(&mut self, node: Node<'a>, place: Place<'a>, value: &'a Expr<'a>) {
        self.begin_statement(node.span);
        let (mark, span) = (self.top, node.span);
        if let Some(register) = self.register_of(place.variable) {
            self.value_into(value, register);
        } else if let Repr::Array(..) = value.repr {
            let (from, to) = (self.array(value), self.area(place.variable, span));
            self.emit(Instruction::Copy(to, from), span);
        } else if self.program.order == Order::LeftToRight {
            let (place, value) = (self.place_of(place, value.effects, span), self.word(value, Effects::Pure));
            self.emit(Instruction::Store(place, value), span);
        } else {
            let (value, place) =
                (self.word(value, place.effects()), self.place_of(place, Effects::Pure, span));
            self.emit(Instruction::Store(place, value), span);
        }
        self.top = mark;
    }

    fn on_fill(&mut self, node: Node<'a>, variable: VariableId, value: &'a Expr<'a>) {
        self.begin_statement(node.span);
        let mark = self.top;
        let (value, area) = (self.value(value), self.area(variable, node.span));
        self.emit(Instruction::Fill(area, value), node.span);
        self.top = mark;
    }

    fn on_evaluate(&mut self, node: Node<'a>, value: &'a Expr<'a>) {
        self.begin_statement(node.span);
        let mark = self.top;
        self.value(value);
        self.top = mark;
    }

    fn on_if(&mut self, _: Node<'a>, condition: &'a Expr<'a>, then: Node<'a>, otherwise: Option<Node<'a>>) {
        if let (StmtKind::Leave(label), false) = (then.kind, self.debug) {
            self.branch(condition, true, self.blocks[&label]);
            return otherwise.into_iter().for_each(|otherwise| self.fold_stmt(otherwise));
        }
        let (second, end) = (self.new_label(), self.new_label());
        self.begin_statement(condition.span);
        self.branch(condition, false, second);
        self.fold_stmt(then);
        if otherwise.is_some_and(|otherwise| !otherwise.is_empty()) {
            self.emit_jump(Instruction::Jump, end, Span::NOWHERE);
        }
        self.place(second);
        otherwise.inspect(|otherwise| self.fold_stmt(otherwise));
        self.place(end);
    }

    /// The test is at the bottom, so that a pass takes one jump and not two.
    fn on_while(&mut self, _: Node<'a>, condition: &'a Expr<'a>, body: Node<'a>) {
        let (top, test, entered) = (self.new_label(), self.new_label(), self.jumps.reachable);
        if !condition.is_non_zero_constant() {
            self.emit_jump(Instruction::Jump, test, Span::NOWHERE);
        }
        self.jumps.reachable = entered;
        self.place(top);
        self.fold_stmt(body);
        self.place(test);
        self.begin_statement(condition.span);
        self.branch(condition, true, top);
    }

    fn on_do_while(&mut self, _: Node<'a>, body: Node<'a>, condition: &'a Expr<'a>) {
        let top = self.new_label();
        self.place(top);
        self.fold_stmt(body);
        self.begin_statement(condition.span);
        self.branch(condition, true, top);
    }

    fn on_block(&mut self, _: Node<'a>, label: Label, body: Node<'a>) {
        let end = self.new_label();
        self.blocks.insert(label, end);
        self.fold_stmt(body);
        self.place(end);
    }

    fn on_leave(&mut self, node: Node<'a>, label: Label) {
        self.begin_statement(node.span);
        self.emit_jump(Instruction::Jump, self.blocks[&label], node.span);
    }

    fn on_return(&mut self, node: Node<'a>, value: Option<&'a Expr<'a>>) {
        self.begin_statement(node.span);
        let (mark, span) = (self.top, node.span);
        let (array, scalar) = match value.map(|value| (value, value.repr)) {
            Some((value, Repr::Array(..))) => (Some(self.array(value)), None),
            other => (None, other.map(|(value, _)| self.value(value))),
        };
        // This comes first, because an array that is copied to r0 may overwrite the saved frame.
        if let Some(saved) = self.saved_frame {
            self.emit(Instruction::Unshare(saved, self.callee(self.function)), span);
        }
        if let Some(from) = array {
            self.emit(Instruction::Copy(Area(Home::Local(0), from.1), from), span);
        }
        self.emit(scalar.map_or(Instruction::ReturnNothing(), Instruction::Return), span);
        self.top = mark;
    }
}

impl<'a> Generator<'_, 'a> {
    /// Where the value of an array expression is. A variable is not copied first.
    fn array(&mut self, value: &'a Expr<'a>) -> Area {
        match value.variable() {
            Some(variable) => self.area(variable, value.span),
            None => Area(Home::Local(self.value(value).0), value.repr.words()),
        }
    }

    /// The operand of a `store`.
    fn word(&mut self, value: &'a Expr<'a>, later: Effects) -> Value<Limit> {
        let word = match (value.kind, value.repr) {
            (ExprKind::Int(number), Repr::BIG) => Small::new(number).map(|small| small.0 as i64),
            (ExprKind::Int(number), _) => Some(number),
            (ExprKind::Float(number), _) => Some(number.to_bits() as i64),
            _ => None,
        };
        match word.and_then(|word| i32::try_from(word).ok()) {
            Some(word) => Value::K(Limit(word)),
            None => Value::R(self.lasting_value(value, later)),
        }
    }
}
