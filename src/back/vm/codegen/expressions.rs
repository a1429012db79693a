//! The fold over expressions. Each gives the register that holds its value; an array takes several in a row.

use super::Generator;
use crate::back::host::big;
use crate::back::vm::{Area, Home, Instruction, Limit, Pooled, Reg, Small};
use crate::base::repr::Length;
use crate::base::source::Span;
use crate::middle::typed::{
    self, Effects, Expr, ExprKind, FaultKind, FoldExpr, FoldStmt, FunctionId, Primitive, Repr, ShapeId, Stmt,
};

type Node<'a> = &'a Expr<'a>;

impl<'a> Generator<'_, 'a> {
    /// Evaluates an expression. The register is a variable's own, or else the first free one, now claimed.
    pub(super) fn value(&mut self, expr: Node<'a>) -> Reg {
        self.target = None;
        self.fold_expr(expr)
    }

    /// Evaluates an expression into `to`, which is written only once everything else has been read.
    pub(super) fn value_into(&mut self, expr: Node<'a>, to: Reg) {
        let (mark, words) = (self.top, expr.repr.words());
        // If `to` is the newest temporary, the expression can work in it.
        if u64::from(to.0) >= self.layout.frame(self.function) && u64::from(to.0) + u64::from(words) == mark {
            self.top = to.0.into();
        }
        self.target = (words == 1 && !matches!(expr.repr, Repr::Array(..))).then_some(to);
        let from = self.fold_expr(expr);
        self.copy(to, from, words, expr.span);
        self.top = mark;
    }

    /// Evaluates an operand whose value must outlast the evaluation of others, which have the effects `later`.
    pub(super) fn lasting_value(&mut self, expr: Node<'a>, later: Effects) -> Reg {
        let mark = self.top;
        let register = self.value(expr);
        if later < Effects::Stores || self.top > mark || !self.may_change(expr) {
            return register;
        }
        let copy = self.temporary(1);
        self.copy(copy, register, 1, expr.span);
        copy
    }

    /// For an expression that gave a variable's own register: whether another expression could store to it.
    fn may_change(&self, expr: Node<'a>) -> bool {
        match expr.kind {
            ExprKind::Load(place) => self.analysis.usage(place.variable).volatile,
            ExprKind::IsSet(inner, _) | ExprKind::InRange(inner, ..) | ExprKind::After(_, inner) => {
                self.may_change(inner)
            }
            _ => true,
        }
    }

    pub(super) fn copy(&mut self, to: Reg, from: Reg, words: u32, span: Span) {
        match words {
            _ if to == from => {}
            0 => {}
            1 => self.emit(Instruction::Move(to, from), span),
            _ => self.emit(
                Instruction::Copy(Area(Home::Local(to.0), words), Area(Home::Local(from.0), words)),
                span,
            ),
        }
    }

    /// Gives back the temporaries above `mark`, and picks the register for a result.
    pub(super) fn result(&mut self, mark: u64, target: Option<Reg>) -> Reg {
        self.top = mark;
        target.unwrap_or_else(|| self.temporary(1))
    }

    /// An instruction that has no operand but its result.
    fn produce(&mut self, instruction: impl FnOnce(Reg) -> Instruction, span: Span) -> Reg {
        let to = self.target.take().unwrap_or_else(|| self.temporary(1));
        self.emit(instruction(to), span);
        to
    }

    fn pooled(&mut self, value: Pooled, span: Span) -> Reg {
        let constant = self.constant(value);
        self.produce(|to| Instruction::Pooled(to, constant), span)
    }

    /// Evaluates expressions into consecutive new registers, and gives the first.
    fn row(&mut self, parts: &'a [Node<'a>]) -> Reg {
        let words = |part: Node| if let ExprKind::Address(_) = part.kind { 1 } else { part.repr.words() };
        let first = Reg(self.top as u32);
        let registers: Vec<Reg> = parts.iter().map(|part| self.temporary(words(part))).collect();
        for index in self.program.in_order(parts.len()) {
            if let ExprKind::Address(place) = parts[index].kind {
                let mark = self.top;
                self.target = Some(registers[index]);
                self.on_address(parts[index], place);
                self.top = mark;
            } else {
                self.value_into(parts[index], registers[index]);
            }
        }
        first
    }

    /// A shape's own tag, and the last of its descendants'.
    fn tags_of(&self, shape: ShapeId) -> (Limit, Limit) {
        let tags = &self.tags[shape.index()];
        (Limit(tags.start as i32), Limit(tags.end as i32 - 1))
    }

    /// A check that comes after its value is made. The debugger must not find the faulty value in a variable.
    pub(super) fn checked(
        &mut self,
        value: Node<'a>,
        check: impl FnOnce(Reg) -> Instruction,
        span: Span,
    ) -> Reg {
        self.target = self.target.filter(|_| !self.debug);
        let register = self.fold_expr(value);
        self.emit(check(register), span);
        register
    }
}

impl<'a> FoldExpr<'a> for Generator<'_, 'a> {
    type Out = Reg;

    fn on_int(&mut self, node: Node<'a>, value: i64) -> Reg {
        match (node.repr, Small::new(value)) {
            (Repr::BIG, Some(small)) => self.produce(|to| Instruction::BigConst(to, small), node.span),
            (Repr::BIG, None) => self.pooled(Pooled::Big(value.into()), node.span),
            _ => self.produce(|to| Instruction::IntConst(to, value), node.span),
        }
    }

    fn on_big(&mut self, node: Node<'a>, digits: &'a [u8]) -> Reg {
        self.pooled(Pooled::Big(big::parse(digits).unwrap_or_default()), node.span)
    }

    fn on_float(&mut self, node: Node<'a>, value: f64) -> Reg {
        self.produce(|to| Instruction::FloatConst(to, value), node.span)
    }

    fn on_text(&mut self, node: Node<'a>, bytes: &'a [u8]) -> Reg {
        self.pooled(Pooled::Text(bytes.to_vec()), node.span)
    }

    fn on_null(&mut self, node: Node<'a>) -> Reg {
        self.produce(Instruction::Null, node.span)
    }

    fn on_load(&mut self, node: Node<'a>, place: typed::Place<'a>) -> Reg {
        let (mark, target) = (self.top, self.target.take());
        if let Some(register) = self.register_of(place.variable) {
            return register;
        }
        if let Repr::Array(_, Length(length)) = node.repr {
            let from = self.area(place.variable, node.span);
            self.top = mark;
            let to = self.temporary(length);
            self.emit(Instruction::Copy(Area(Home::Local(to.0), length), from), node.span);
            return to;
        }
        let place = self.place_of(place, Effects::Pure, node.span);
        let to = self.result(mark, target);
        self.emit(Instruction::Load(to, place), node.span);
        to
    }

    fn on_address(&mut self, node: Node<'a>, place: typed::Place<'a>) -> Reg {
        let (mark, target) = (self.top, self.target.take());
        let place = self.place_of(place, Effects::Pure, node.span);
        let to = self.result(mark, target);
        self.emit(Instruction::Address(to, place), node.span);
        to
    }

    fn on_apply(&mut self, node: Node<'a>, primitive: Primitive, operands: &'a [Node<'a>]) -> Reg {
        self.primitive(node, primitive, operands)
    }

    fn on_call(&mut self, node: Node<'a>, function: FunctionId, arguments: &'a [Node<'a>]) -> Reg {
        let mark = self.top;
        let window = self.row(arguments);
        self.top = mark;
        // The window must be a register of this frame even if nothing is passed in it.
        self.temporary(node.repr.words().max(1));
        self.emit(Instruction::Call(window, self.callee(function)), node.span);
        window
    }

    fn on_conditional(
        &mut self,
        node: Node<'a>,
        condition: Node<'a>,
        then: Node<'a>,
        otherwise: Node<'a>,
    ) -> Reg {
        let (target, second, end) = (self.target.take(), self.new_label(), self.new_label());
        self.branch(condition, false, second);
        let to = target.unwrap_or_else(|| self.temporary(node.repr.words()));
        self.value_into(then, to);
        self.emit_jump(Instruction::Jump, end, Span::NOWHERE);
        self.place(second);
        self.value_into(otherwise, to);
        self.place(end);
        to
    }

    fn on_in_range(&mut self, node: Node<'a>, value: Node<'a>, low: i32, high: i32) -> Reg {
        self.checked(value, |register| Instruction::CheckRange(register, Limit(low), Limit(high)), node.span)
    }

    fn on_is_set(&mut self, node: Node<'a>, value: Node<'a>, marker: i64) -> Reg {
        self.checked(value, |register| Instruction::CheckSet(register, marker), node.span)
    }

    fn on_fail(&mut self, node: Node<'a>, reason: FaultKind) -> Reg {
        self.emit(Instruction::Fail(reason), node.span);
        self.target.take().unwrap_or_else(|| self.temporary(node.repr.words()))
    }

    fn on_array(&mut self, _: Node<'a>, elements: &'a [Node<'a>]) -> Reg {
        self.row(elements)
    }

    fn on_new(&mut self, node: Node<'a>, shape: ShapeId, slots: &'a [Node<'a>]) -> Reg {
        let (mark, target) = (self.top, self.target.take());
        let area = Area(Home::Local(self.row(slots).0), slots.len() as u32);
        let to = self.result(mark, target);
        self.emit(Instruction::ObjectNew(to, self.tags_of(shape).0, area), node.span);
        to
    }

    fn on_filled(&mut self, node: Node<'a>, shape: ShapeId, count: Node<'a>, value: Node<'a>) -> Reg {
        let (mark, target) = (self.top, self.target.take());
        let fill = if is_plain(value.repr) { Instruction::ObjectFillPlain } else { Instruction::ObjectFill };
        let (count, value) = (self.value(count), self.value(value));
        let to = self.result(mark, target);
        self.emit(fill(to, self.tags_of(shape).0, count, value), node.span);
        to
    }

    fn on_joined(&mut self, node: Node<'a>, shape: ShapeId, front: Node<'a>, back: Node<'a>) -> Reg {
        let (mark, target) = (self.top, self.target.take());
        let holds_numbers = matches!(self.program[shape].slots[..], [(_, repr, _)] if is_plain(repr));
        let join = if holds_numbers { Instruction::ObjectJoinPlain } else { Instruction::ObjectJoin };
        let (front, back) = (self.value(front), self.value(back));
        let to = self.result(mark, target);
        self.emit(join(to, self.tags_of(shape).0, front, back), node.span);
        to
    }

    fn on_is(&mut self, node: Node<'a>, value: Node<'a>, shape: ShapeId) -> Reg {
        let (mark, target, (low, high)) = (self.top, self.target.take(), self.tags_of(shape));
        let value = self.value(value);
        let to = self.result(mark, target);
        self.emit(Instruction::ObjectIs(to, value, low, high), node.span);
        to
    }

    fn on_after(&mut self, _: Node<'a>, first: &'a Stmt<'a>, value: Node<'a>) -> Reg {
        let target = self.target.take();
        self.fold_stmt(first);
        self.target = target;
        self.fold_expr(value)
    }
}

/// Whether such a value is never a handle.
fn is_plain(repr: Repr) -> bool {
    matches!(repr, Repr::INT | Repr::FLOAT | Repr::BOOL)
}
