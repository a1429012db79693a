//! Rewrites of one node whose children are already as simple as they get.

use crate::middle::typed::constant::{self, Number};
use crate::middle::typed::{
    Builder, Effects, Expr, ExprKind, Primitive, Repr, Stmt, StmtKind, TypedProgram, Visit,
};

#[derive(Clone, Copy)]
pub struct Simplifier<'a> {
    pub build: Builder<'a>,
    pub remainders: bool,
    /// The program's `integer_range`.
    pub integer_range: Option<(i64, i64)>,
    /// Whether the program has an `unset_marker`, which a function without a result gives even for a `bool`.
    pub has_marker: bool,
}

type Node<'a> = &'a Expr<'a>;

impl<'a> Simplifier<'a> {
    pub fn of(program: &TypedProgram<'a>, remainders: bool) -> Self {
        let TypedProgram { build, integer_range, unset_marker, .. } = *program;
        Simplifier { build, remainders, integer_range, has_marker: unset_marker.is_some() }
    }

    pub fn expr(self, node: Node<'a>) -> Node<'a> {
        let simpler = match node.kind {
            ExprKind::Apply(primitive, operands) => {
                self.fold(node, primitive, operands).or_else(|| self.identity(node, primitive, operands))
            }
            ExprKind::InRange(value, low, high) => self.in_range(value, low.into(), high.into()),
            ExprKind::Conditional(&(
                condition,
                Expr { kind: ExprKind::Int(1), repr: Repr::BOOL, .. },
                Expr { kind: ExprKind::Int(0), .. },
            )) if self.is_0_or_1(condition) => Some(condition),
            ExprKind::After(first, value) if first.is_empty() => Some(value),
            _ => None,
        };
        simpler.unwrap_or(node)
    }

    fn is_0_or_1(self, truth: Node<'a>) -> bool {
        match truth.kind {
            _ if !self.has_marker => true,
            ExprKind::Conditional(&(_, yes, no)) => {
                [yes, no].iter().all(|side| matches!(side.kind, ExprKind::Int(0 | 1)))
            }
            kind => matches!(kind, ExprKind::Apply(..) | ExprKind::Int(0 | 1)),
        }
    }

    /// A primitive whose operands are constants.
    fn fold(self, node: Node<'a>, primitive: Primitive, operands: &'a [Node<'a>]) -> Option<Node<'a>> {
        const LONGEST_TEXT: usize = 256;
        use ExprKind::{Int, Null, Text};
        use Primitive as P;
        // Not every assembly language can spell an infinity or NaN.
        let fold = |numbers: &[Number]| {
            constant::apply(primitive, numbers, node.repr)
                .filter(|result| result.is_finite())
                .map(Number::kind)
        };
        let kind = match (primitive, operands.first()?.kind, operands.get(1).map(|second| second.kind)) {
            (P::Length, Text(text), _) => Int(text.len() as i64),
            (P::Concat, Text(a), Some(Text(b))) if a.len() + b.len() <= LONGEST_TEXT => {
                Text(self.build.list(&[a, b].concat()))
            }
            (P::Compare, Text(a), Some(Text(b))) => Int(a.cmp(b) as i64),
            (P::ByteOrZero, Text(text), Some(Int(at))) => {
                Int(usize::try_from(at).ok().and_then(|at| text.get(at)).map_or(0, |byte| i64::from(*byte)))
            }
            (P::ToText, Int(code), _) => Text(self.build.list(&[u8::try_from(code).ok()?])),
            (P::Slice, Text(text), Some(Int(from))) => {
                let Int(to) = operands[2].kind else { return None };
                let range = usize::try_from(from)
                    .ok()
                    .filter(|from| *from < text.len())
                    .zip(usize::try_from(to).ok());
                let Some(slice) = range.and_then(|(from, to)| text.get(from..to)) else {
                    return Some(self.build.zero(node.repr, node.span));
                };
                return Some(self.build.wrap(self.build.expr(Text(slice), Repr::TEXT, node.span)));
            }
            (P::IsNull, Null, _) => Int(1),
            (P::Eq | P::Ne, Null, Some(Null)) => Int(i64::from(primitive == P::Eq)),
            (P::Format, Int(value), _) if operands[0].repr != Repr::BOOL => {
                Text(self.build.list(value.to_string().as_bytes()))
            }
            (_, _, None) => fold(&[Number::of(operands[0])?])?,
            _ if operands.len() == 2 => fold(&[Number::of(operands[0])?, Number::of(operands[1])?])?,
            _ => return None,
        };
        Some(self.build.expr(kind, node.repr, node.span))
    }

    /// Algebra that holds for every operand.
    fn identity(self, node: Node<'a>, primitive: Primitive, operands: &'a [Node<'a>]) -> Option<Node<'a>> {
        use Primitive as P;
        let build = self.build;
        let remade = |primitive: Primitive, operands: &[Node<'a>]| {
            Some(self.expr(build.apply(primitive, operands, node.repr, node.span)))
        };
        let is = |operand: Node, wanted: i64| matches!(operand.kind, ExprKind::Int(value) if value == wanted);
        let wrapped = |operand: Node<'a>| applied(operand, P::Wrap).map(|inner| inner[0]);
        let truth = |operand: Node<'a>| {
            applied(operand, P::ToBig).map(|inner| inner[0]).filter(|inner| inner.repr == Repr::BOOL)
        };
        match (primitive, operands) {
            (P::Not, &[a]) if node.repr == Repr::BOOL => match a.kind {
                ExprKind::Apply(P::Not, &[inner]) => Some(inner).filter(|inner| self.is_0_or_1(inner)),
                ExprKind::Apply(comparison, inner @ [first, _]) => {
                    remade(comparison.negated(first.repr)?, inner)
                }
                _ => None,
            },
            (P::NonZero, &[a]) => truth(a).or_else(|| {
                // Where truths are numbers, a product of them stands for "and" and a sum for "or".
                let ExprKind::Apply(operation @ (P::Mul | P::Add), &[x, y]) = a.kind else { return None };
                let is_truth = |part: Node<'a>| {
                    truth(part).is_some() || (operation == P::Mul && applied(part, P::Mul).is_some())
                };
                let test = |part: Node<'a>| self.expr(build.test(P::NonZero, &[part]));
                (a.repr == Repr::BIG && is_truth(x) && is_truth(y))
                    .then(|| remade(if operation == P::Mul { P::And } else { P::Or }, &[test(x), test(y)]))?
            }),
            (P::Unwrap, &[a]) => wrapped(a),
            (P::IsNull, &[a]) if a.effects == Effects::Pure => {
                wrapped(a).map(|_| build.boolean(false, node.span))
            }
            (P::Write | P::WriteLine | P::WriteHex, &[a]) => remade(primitive, &[wrapped(a)?]),
            (P::Eq | P::Ne, &[a, b]) => match (wrapped(a), wrapped(b), b.kind) {
                (Some(a), Some(b), _) => remade(primitive, &[a, b]),
                (Some(a), _, ExprKind::Null) if a.effects == Effects::Pure => {
                    Some(build.boolean(primitive == P::Ne, node.span))
                }
                _ => self.divisibility(primitive, a, b, node),
            },
            // If the other operand cannot be seen to be evaluated, the test may as well stop early.
            (P::And | P::Or, &[a, b])
                if node.repr == Repr::BOOL
                    && node.effects == Effects::Pure
                    && self.is_0_or_1(a)
                    && self.is_0_or_1(b) =>
            {
                let decided = build.boolean(primitive == P::Or, node.span);
                Some(if primitive == P::And {
                    build.conditional(a, b, decided, node.span)
                } else {
                    build.conditional(a, decided, b, node.span)
                })
            }
            (P::Add | P::Sub, &[a, b]) if is(b, 0) => Some(a),
            (P::Mul | P::DivFloor | P::DivTrunc, &[a, b]) if is(b, 1) => Some(a),
            (P::Add, &[a, b]) if is(a, 0) => Some(b),
            (P::Mul, &[a, b]) if is(a, 1) => Some(b),
            (P::Sub, &[a, b]) => self.remainder(a, b, node),
            (P::Trunc, &[a]) => applied(a, P::Trunc).map(|_| a),
            _ => None,
        }
    }

    /// `a - a / b * b`, given `a` and the product.
    fn remainder(self, a: Node<'a>, product: Node<'a>, whole: Node<'a>) -> Option<Node<'a>> {
        let &[x, y] = applied(unchecked(product), Primitive::Mul).filter(|_| self.remainders)? else {
            return None;
        };
        [(x, y), (y, x)].into_iter().find_map(|(quotient, factor)| {
            let (remainder, dividend, divisor) = match unchecked(quotient).kind {
                ExprKind::Apply(Primitive::DivFloor, &[dividend, divisor])
                    if product.repr == Repr::BIG || std::ptr::eq(unchecked(product), product) =>
                {
                    (Primitive::RemFloor, dividend, divisor)
                }
                // The product is then no larger than the dividend, so its check cannot fail.
                ExprKind::Apply(Primitive::DivTrunc, &[dividend, divisor]) => {
                    (Primitive::RemTrunc, dividend, divisor)
                }
                _ => return None,
            };
            (same(a, dividend) && same(divisor, factor)).then(|| {
                // Of two copies, the one that is evaluated first has kept its checks.
                let checked =
                    |one: Node<'a>, other: Node<'a>| if checks(other) > checks(one) { other } else { one };
                self.build.apply(
                    remainder,
                    &[checked(a, dividend), checked(divisor, factor)],
                    whole.repr,
                    unchecked(quotient).span,
                )
            })
        })
    }

    /// `a / b * b == a`, either way round.
    fn divisibility(
        self,
        comparison: Primitive,
        x: Node<'a>,
        y: Node<'a>,
        whole: Node<'a>,
    ) -> Option<Node<'a>> {
        let remainder =
            [(x, y), (y, x)].into_iter().find_map(|(a, product)| self.remainder(a, product, a))?;
        Some(self.build.apply(
            comparison,
            &[remainder, self.build.zero(remainder.repr, whole.span)],
            Repr::BOOL,
            whole.span,
        ))
    }

    /// The value alone, if its check cannot fail. Operands are in range unless they come straight from a call.
    fn in_range(self, value: Node<'a>, low: i64, high: i64) -> Option<Node<'a>> {
        use Primitive as P;
        let plain = |operand: &Node| {
            !matches!(operand.kind, ExprKind::Call(..) | ExprKind::Conditional(..) | ExprKind::After(..))
        };
        let safe = match value.kind {
            ExprKind::Int(number) => (low..=high).contains(&number),
            ExprKind::Apply(P::RemFloor | P::RemTrunc | P::DivFloor | P::DivTrunc | P::Neg, operands) => {
                low == -high && self.integer_range == Some((low, high)) && operands.iter().all(plain)
            }
            ExprKind::InRange(_, inner_low, inner_high) => {
                low <= inner_low.into() && high >= inner_high.into()
            }
            _ => false,
        };
        safe.then_some(value)
    }

    /// Lifts statements out of an expression that is the first thing its statement evaluates.
    pub fn stmt(self, node: &'a Stmt<'a>) -> &'a Stmt<'a> {
        let (first, rest) = match node.kind {
            StmtKind::Evaluate(value) if value.effects == Effects::Pure => {
                return self.build.sequence(&[], node.span);
            }
            StmtKind::If(condition, then, otherwise)
                if then.is_empty() && otherwise.is_none_or(Stmt::is_empty) =>
            {
                return self.stmt(self.build.stmt(StmtKind::Evaluate(condition), node.span));
            }
            StmtKind::If(condition, then, Some(otherwise)) if then.is_empty() => {
                return self.build.stmt(
                    StmtKind::If(self.expr(self.build.test(Primitive::Not, &[condition])), otherwise, None),
                    node.span,
                );
            }
            StmtKind::Sequence(body) if body.iter().any(|inner| inner.is_empty()) => {
                return self.build.sequence(
                    &body.iter().copied().filter(|inner| !inner.is_empty()).collect::<Vec<_>>(),
                    node.span,
                );
            }
            StmtKind::Evaluate(&Expr { kind: ExprKind::After(first, value), .. }) => {
                (first, StmtKind::Evaluate(value))
            }
            StmtKind::Return(Some(&Expr { kind: ExprKind::After(first, value), .. })) => {
                (first, StmtKind::Return(Some(value)))
            }
            StmtKind::Store(place, &Expr { kind: ExprKind::After(first, value), .. })
                if place.subscripts.is_empty() =>
            {
                (first, StmtKind::Store(place, value))
            }
            StmtKind::If(&Expr { kind: ExprKind::After(first, value), .. }, then, otherwise) => {
                (first, StmtKind::If(value, then, otherwise))
            }
            _ => return node,
        };
        let rest = self.stmt(self.build.stmt(rest, node.span));
        if rest.is_empty() { first } else { self.build.sequence(&[first, rest], node.span) }
    }
}

/// The operands, if this is an application of `wanted`.
fn applied<'a>(node: Node<'a>, wanted: Primitive) -> Option<&'a [Node<'a>]> {
    if let ExprKind::Apply(primitive, operands) = node.kind {
        (primitive == wanted).then_some(operands)
    } else {
        None
    }
}

fn unchecked<'a>(node: Node<'a>) -> Node<'a> {
    if let ExprKind::InRange(value, ..) = node.kind { value } else { node }
}

/// How many `IsSet` checks an expression has.
fn checks<'a>(node: Node<'a>) -> usize {
    struct Count(usize);
    impl<'a> Visit<'a> for Count {
        fn visit_expr(&mut self, node: &'a Expr<'a>) {
            self.0 += usize::from(matches!(node.kind, ExprKind::IsSet(..)));
            node.visit_children(self);
        }
    }
    let mut count = Count(0);
    count.visit_expr(node);
    count.0
}

/// Whether two expressions, evaluated with nothing in between, give the same value and have no effect but
/// the same fault. A variable that one has checked for being set needs no check in the other.
fn same(a: &Expr, b: &Expr) -> bool {
    fn within(a: &Expr, b: &Expr, depth: usize) -> bool {
        let all = |a: &[&Expr], b: &[&Expr]| {
            depth > 0 && a.len() == b.len() && a.iter().zip(b).all(|(a, b)| within(a, b, depth - 1))
        };
        match (a.kind, b.kind) {
            (ExprKind::IsSet(a, _), _) => within(a, b, depth),
            (_, ExprKind::IsSet(b, _)) => within(a, b, depth),
            (ExprKind::Int(a), ExprKind::Int(b)) => a == b,
            (ExprKind::Load(a), ExprKind::Load(b)) => {
                a.variable == b.variable && all(a.subscripts, b.subscripts)
            }
            (ExprKind::InRange(a, ..), ExprKind::InRange(b, ..)) => all(&[a], &[b]),
            (ExprKind::Apply(one, a), ExprKind::Apply(other, b)) => one == other && all(a, b),
            _ => false,
        }
    }
    const DEEPEST: usize = 6;
    a.effects <= Effects::Faults && within(a, b, DEEPEST)
}
