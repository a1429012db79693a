//! Makes the nodes of a typed tree, and answers simple questions about one.

use bumpalo::Bump;

use super::{
    Effects, Expr, ExprKind, FaultKind, FunctionId, Place, Primitive, Repr, Scalar, ShapeId, Stmt, StmtKind,
    VariableId,
};
use crate::base::source::Span;

#[derive(Clone, Copy)]
pub struct Builder<'a>(pub &'a Bump);

impl<'a> Builder<'a> {
    #[inline]
    pub fn expr(self, kind: ExprKind<'a>, repr: Repr, span: Span) -> &'a Expr<'a> {
        self.0.alloc(Expr { kind, repr, span, effects: kind.effects() })
    }

    #[inline]
    pub fn stmt(self, kind: StmtKind<'a>, span: Span) -> &'a Stmt<'a> {
        self.0.alloc(Stmt { kind, span })
    }

    #[inline]
    pub fn list<T: Copy>(self, items: &[T]) -> &'a [T] {
        self.0.alloc_slice_copy(items)
    }

    /// A whole number in any numeric representation, or a boolean.
    pub fn number(self, value: i64, repr: Repr, span: Span) -> &'a Expr<'a> {
        self.expr(
            if repr == Repr::FLOAT { ExprKind::Float(value as f64) } else { ExprKind::Int(value) },
            repr,
            span,
        )
    }

    pub fn int(self, value: i64, span: Span) -> &'a Expr<'a> {
        self.number(value, Repr::INT, span)
    }

    pub fn text(self, bytes: &'a [u8], span: Span) -> &'a Expr<'a> {
        self.expr(ExprKind::Text(bytes), Repr::TEXT, span)
    }

    pub fn boolean(self, value: bool, span: Span) -> &'a Expr<'a> {
        self.number(i64::from(value), Repr::BOOL, span)
    }

    /// Zero, false, the empty text or null. For an array, that of its elements.
    pub fn zero(self, repr: Repr, span: Span) -> &'a Expr<'a> {
        match repr {
            Repr::Array(element, _) => self.zero(Repr::Scalar(element), span),
            Repr::Optional(_) | Repr::OBJECT => self.expr(ExprKind::Null, repr, span),
            Repr::Scalar(Scalar::Text) => self.expr(ExprKind::Text(b""), repr, span),
            _ => self.number(0, repr, span),
        }
    }

    /// The ends of a range that a language can give fit 32 bits.
    pub fn in_range(self, value: &'a Expr<'a>, (low, high): (i64, i64), span: Span) -> &'a Expr<'a> {
        let [low, high] = [low, high].map(|end| end.clamp(i32::MIN.into(), i32::MAX.into()) as i32);
        self.expr(ExprKind::InRange(value, low, high), Repr::INT, span)
    }

    pub fn apply(
        self,
        primitive: Primitive,
        operands: &[&'a Expr<'a>],
        repr: Repr,
        span: Span,
    ) -> &'a Expr<'a> {
        self.expr(ExprKind::Apply(primitive, self.list(operands)), repr, span)
    }

    /// A primitive that gives a boolean, at the place of its first operand.
    pub fn test(self, primitive: Primitive, operands: &[&'a Expr<'a>]) -> &'a Expr<'a> {
        self.apply(primitive, operands, Repr::BOOL, operands[0].span)
    }

    /// A primitive whose result is held as its operands are.
    pub fn binary(self, primitive: Primitive, left: &'a Expr<'a>, right: &'a Expr<'a>) -> &'a Expr<'a> {
        self.apply(primitive, &[left, right], left.repr, left.span)
    }

    pub fn not(self, truth: &'a Expr<'a>) -> &'a Expr<'a> {
        self.test(Primitive::Not, &[truth])
    }

    /// Whether both hold. The second is evaluated only if the first does.
    pub fn both(self, first: &'a Expr<'a>, second: &'a Expr<'a>) -> &'a Expr<'a> {
        self.conditional(first, second, self.boolean(false, first.span), first.span)
    }

    /// Whether either holds. The second is evaluated only if the first does not.
    pub fn either(self, first: &'a Expr<'a>, second: &'a Expr<'a>) -> &'a Expr<'a> {
        self.conditional(first, self.boolean(true, first.span), second, first.span)
    }

    pub fn call(
        self,
        function: FunctionId,
        arguments: &[&'a Expr<'a>],
        repr: Repr,
        span: Span,
    ) -> &'a Expr<'a> {
        self.expr(ExprKind::Call(function, self.list(arguments)), repr, span)
    }

    pub fn object(self, shape: ShapeId, slots: &[&'a Expr<'a>], span: Span) -> &'a Expr<'a> {
        self.expr(ExprKind::New(shape, self.list(slots)), Repr::OBJECT, span)
    }

    /// A slot of a record.
    pub fn field(self, object: &'a Expr<'a>, slot: usize, repr: Repr) -> &'a Expr<'a> {
        self.apply(Primitive::Slot, &[object, self.int(slot as i64, object.span)], repr, object.span)
    }

    pub fn set_field(self, object: &'a Expr<'a>, slot: usize, value: &'a Expr<'a>) -> &'a Stmt<'a> {
        self.perform(Primitive::SetSlot, &[object, self.int(slot as i64, object.span), value], object.span)
    }

    /// The value as an optional one, if it is not one yet.
    pub fn wrap(self, value: &'a Expr<'a>) -> &'a Expr<'a> {
        match value.repr {
            Repr::Scalar(scalar) => self.apply(Primitive::Wrap, &[value], Repr::Optional(scalar), value.span),
            _ => value,
        }
    }

    /// The value inside an optional that is known not to be null.
    pub fn unwrap(self, value: &'a Expr<'a>) -> &'a Expr<'a> {
        match value.repr {
            Repr::Optional(scalar) => {
                self.apply(Primitive::Unwrap, &[value], Repr::Scalar(scalar), value.span)
            }
            _ => value,
        }
    }

    pub fn conditional(
        self,
        condition: &'a Expr<'a>,
        then: &'a Expr<'a>,
        otherwise: &'a Expr<'a>,
        span: Span,
    ) -> &'a Expr<'a> {
        self.expr(ExprKind::Conditional(self.0.alloc((condition, then, otherwise))), then.repr, span)
    }

    /// `value`, after the statements have run.
    pub fn after(self, first: &[&'a Stmt<'a>], value: &'a Expr<'a>) -> &'a Expr<'a> {
        match first {
            [] => value,
            _ => self.expr(ExprKind::After(self.sequence(first, value.span), value), value.repr, value.span),
        }
    }

    pub fn store(self, variable: VariableId, value: &'a Expr<'a>, span: Span) -> &'a Stmt<'a> {
        self.stmt(StmtKind::Store(Place::whole(variable), value), span)
    }

    pub fn evaluate(self, value: &'a Expr<'a>) -> &'a Stmt<'a> {
        self.stmt(StmtKind::Evaluate(value), value.span)
    }

    /// A primitive that gives nothing, as a statement.
    pub fn perform(self, primitive: Primitive, operands: &[&'a Expr<'a>], span: Span) -> &'a Stmt<'a> {
        self.evaluate(self.apply(primitive, operands, Repr::Void, span))
    }

    pub fn fail(self, kind: FaultKind, span: Span) -> &'a Stmt<'a> {
        self.evaluate(self.expr(ExprKind::Fail(kind), Repr::INT, span))
    }

    /// Returns a value.
    pub fn give(self, value: &'a Expr<'a>) -> &'a Stmt<'a> {
        self.stmt(StmtKind::Return(Some(value)), value.span)
    }

    pub fn when(self, condition: &'a Expr<'a>, then: &[&'a Stmt<'a>]) -> &'a Stmt<'a> {
        self.stmt(StmtKind::If(condition, self.sequence(then, condition.span), None), condition.span)
    }

    pub fn repeat(self, condition: &'a Expr<'a>, body: &[&'a Stmt<'a>]) -> &'a Stmt<'a> {
        self.stmt(StmtKind::While(condition, self.sequence(body, condition.span)), condition.span)
    }

    pub fn sequence(self, body: &[&'a Stmt<'a>], span: Span) -> &'a Stmt<'a> {
        match body {
            [only] => only,
            _ => self.stmt(StmtKind::Sequence(self.list(body)), span),
        }
    }
}

impl Place<'_> {
    pub fn whole(variable: VariableId) -> Self {
        Place { variable, subscripts: &[] }
    }

    /// The effects of finding the place: those of its subscripts and of their checks.
    pub fn effects(self) -> Effects {
        self.subscripts
            .iter()
            .map(|subscript| subscript.effects.max(Effects::Faults))
            .max()
            .unwrap_or(Effects::Pure)
    }
}

impl ExprKind<'_> {
    #[inline]
    fn effects(&self) -> Effects {
        use ExprKind::*;
        let all =
            |least: Effects, parts: &[&Expr]| parts.iter().map(|part| part.effects).fold(least, Effects::max);
        match *self {
            Int(_) | Big(_) | Float(_) | Text(_) | Null => Effects::Pure,
            Load(place) | Address(place) => place.effects(),
            Apply(primitive, [dividend, divisor])
                if primitive.divides() && divisor.is_non_zero_constant() =>
            {
                dividend.effects
            }
            Apply(primitive, operands) => all(primitive.row().effects, operands),
            Conditional(&(condition, then, otherwise)) => all(Effects::Pure, &[condition, then, otherwise]),
            InRange(value, ..) | IsSet(value, _) => value.effects.max(Effects::Faults),
            Fail(_) => Effects::Faults,
            Array(parts) | New(_, parts) => all(Effects::Pure, parts),
            Filled(..) | Joined(..) => Effects::Faults,
            Is(value, _) => value.effects,
            Call(..) | After(..) => Effects::Stores,
        }
    }
}

impl Expr<'_> {
    /// Brings `effects` up to date with `kind`.
    pub(super) fn refreshed(self) -> Self {
        Expr { effects: self.kind.effects(), ..self }
    }

    pub fn is_constant(&self) -> bool {
        use ExprKind::*;
        matches!(self.kind, Int(_) | Big(_) | Float(_) | Text(_) | Null)
    }

    pub fn is_non_zero_constant(&self) -> bool {
        match self.kind {
            ExprKind::Int(value) => value != 0,
            ExprKind::Float(value) => value != 0.0,
            _ => false,
        }
    }

    /// The variable, if this is the value of a whole one.
    pub fn variable(&self) -> Option<VariableId> {
        match self.kind {
            ExprKind::Load(Place { variable, subscripts: [] }) => Some(variable),
            _ => None,
        }
    }
}

impl Stmt<'_> {
    pub fn is_empty(&self) -> bool {
        matches!(self.kind, StmtKind::Sequence([]))
    }
}
