//! The fold over expressions.

use super::Checker;
use super::operations::Table;
use super::types::{Ty, Value};
use crate::base::source::Span;
use crate::front::language::{Problem, Reading, Subject};
use crate::front::syntax::ast::{self, FoldExpr, Link, Token, Type};
use crate::middle::typed::{Expr, ExprKind, FaultKind, Primitive, Repr, StmtKind};

type Node<'a> = &'a ast::Expr<'a>;

impl<'a> FoldExpr<'a> for Checker<'a, '_> {
    type Out = Value<'a>;

    fn on_literal(&mut self, node: Node<'a>, token: Token) -> Value<'a> {
        let Some(row) = self.literal_row(token) else { return self.on_number(node, token) };
        self.literal(self.tree.text(token.span), row.read, row.r#type.map_or(Ty::Null, Ty::from), token.span)
    }

    fn on_number(&mut self, node: Node<'a>, digits: Token) -> Value<'a> {
        let text =
            if digits.kind == u16::MAX { self.name(digits).as_bytes() } else { self.tree.text(digits.span) };
        self.literal(text, Reading::Decimal, self.policy.integer.into(), node.span)
    }

    fn on_use(&mut self, node: Node<'a>, name: Token) -> Value<'a> {
        self.read(name, &[], node.span)
    }

    fn on_element(&mut self, node: Node<'a>, name: Token, subscripts: &'a [Node<'a>]) -> Value<'a> {
        self.read(name, subscripts, node.span)
    }

    fn on_call(&mut self, node: Node<'a>, name: Token, arguments: &'a [Node<'a>]) -> Value<'a> {
        self.call_named(name, arguments, node.span, true)
    }

    fn on_builtin(&mut self, node: Node<'a>, name: Token, arguments: &'a [Node<'a>]) -> Value<'a> {
        self.builtin(name, arguments, node.span)
    }

    fn on_unary(&mut self, node: Node<'a>, operator: Token, operand: Node<'a>) -> Value<'a> {
        if let ast::ExprKind::Literal(digits) = operand.kind
            && let Some(lowest) = self.lowest_integer(operator, digits, node.span)
        {
            return lowest;
        }
        let operand = self.fold_expr(operand);
        self.operate(Table::Operators, operator, &mut [operand], None, node.span)
    }

    fn on_binary(&mut self, node: Node<'a>, left: Node<'a>, operator: Token, right: Node<'a>) -> Value<'a> {
        let mut operands = [self.fold_expr(left), self.fold_expr(right)];
        self.operate(Table::Operators, operator, &mut operands, None, node.span)
    }

    fn on_chain(&mut self, node: Node<'a>, first: Node<'a>, links: &'a [Link<'a>]) -> Value<'a> {
        let operands = std::iter::once(first)
            .chain(links.iter().map(|link| link.operand))
            .map(|operand| self.fold_expr(operand))
            .collect();
        self.group(operands, links, node.span)
    }

    fn on_cast(&mut self, node: Node<'a>, value: Node<'a>, operator: Token, to: &'a Type<'a>) -> Value<'a> {
        let (value, to) = (self.fold_expr(value), self.written_type(to));
        self.operate(Table::Operators, operator, &mut [value], Some(to), node.span)
    }

    fn on_group(&mut self, node: Node<'a>, inner: Node<'a>) -> Value<'a> {
        let value = self.fold_expr(inner);
        Value { expr: self.build.expr(value.expr.kind, value.expr.repr, node.span), ..value }
    }

    fn on_conditional(
        &mut self,
        node: Node<'a>,
        condition: Node<'a>,
        then: Node<'a>,
        otherwise: Node<'a>,
    ) -> Value<'a> {
        let condition = self.condition(condition);
        let mut arms = [self.fold_expr(then), self.fold_expr(otherwise)];
        let ty = self.unify(&mut arms);
        Value::new(self.build.conditional(condition, arms[0].expr, arms[1].expr, node.span), ty)
    }

    fn on_or_else(&mut self, node: Node<'a>, value: Node<'a>, mut fallback: Node<'a>) -> Value<'a> {
        let value = self.fold_expr(value);
        let plain = self.expect_optional(&value, Subject::Operand);
        while let ast::ExprKind::Group(inner) = fallback.kind {
            fallback = inner;
        }
        let fallback = match fallback.kind {
            ast::ExprKind::Unreachable(message) => {
                Value::new(self.unreachable(message, self.repr(plain), node.span), plain)
            }
            _ => self.fold_expr(fallback),
        };
        let ty = if fallback.ty.may_be_null() { plain.optional() } else { plain };
        let fallback = self.fit(fallback, ty, Subject::Operand);
        if fallback.ty == Ty::Error {
            return self.faulty(node.span);
        }
        Value::new(self.or_else(value.expr, fallback.expr, node.span), ty)
    }

    fn on_unreachable(&mut self, node: Node<'a>, _message: Option<Token>) -> Value<'a> {
        self.report(
            Problem::MisplacedUnreachable,
            node.span,
            "this can only be the fallback for an optional value",
        );
        self.faulty(node.span)
    }

    fn on_array(&mut self, node: Node<'a>, elements: &'a [Node<'a>]) -> Value<'a> {
        self.array(node.span, elements, None)
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn builtin(&mut self, name: Token, arguments: &'a [Node<'a>], span: Span) -> Value<'a> {
        let exists = self.check_builtin(name);
        let mut operands: Vec<Value> = arguments.iter().map(|argument| self.fold_expr(argument)).collect();
        if exists {
            self.operate(Table::Builtins, name, &mut operands, None, span)
        } else {
            self.faulty(span)
        }
    }

    /// Converts values to one type that they all fit, and gives that type.
    fn unify(&mut self, values: &mut [Value<'a>]) -> Ty {
        if !self.have_values(values, Subject::Alternatives) {
            return Ty::Error;
        }
        let mut widest = values[0];
        for value in &values[1..] {
            // Where there is no common type, fitting the odd value reports it.
            let ty = self.common_type(&widest, value).unwrap_or(widest.ty);
            widest = Value { ty, ..if ty == value.ty { *value } else { widest } };
        }
        values.iter_mut().for_each(|value| *value = self.fit(*value, widest.ty, Subject::Alternatives));
        if values.iter().any(|value| value.ty == Ty::Error) { Ty::Error } else { widest.ty }
    }

    /// An array literal, whose elements have the given type or else one of their own.
    pub(super) fn array(&mut self, span: Span, elements: &'a [Node<'a>], element: Option<u16>) -> Value<'a> {
        let mut values: Vec<Value> = elements.iter().map(|element| self.fold_expr(element)).collect();
        if !self.check_length(values.len() as i128, span) {
            return self.faulty(span);
        }
        let own = element.map_or_else(|| self.unify(&mut values), Ty::Plain);
        let ty = self.settled(own);
        values.iter_mut().for_each(|value| *value = self.fit(*value, ty, Subject::Alternatives));
        match ty {
            _ if values.iter().any(|value| value.ty == Ty::Error) => self.faulty(span),
            Ty::Plain(index) => {
                let (ty, exprs) = (
                    Ty::Array(index, values.len() as u32),
                    self.tree.arena.alloc_slice_fill_iter(values.iter().map(|value| value.expr)),
                );
                Value::new(self.build.expr(ExprKind::Array(exprs), self.repr(ty), span), ty)
            }
            _ => {
                let message = format!("an array cannot have elements of type `{}`", self.type_name(ty));
                self.report((Problem::TypeMismatch, Subject::Alternatives), span, message);
                self.faulty(span)
            }
        }
    }

    /// The type inside a value that must be an optional one.
    pub(super) fn expect_optional(&mut self, value: &Value, about: Subject) -> Ty {
        if matches!(value.ty, Ty::Optional(_)) {
            return value.ty.plain();
        }
        if self.has_value(value, about) {
            let message =
                format!("expected a value of an optional type, found `{}`", self.type_name(value.ty));
            self.report((Problem::TypeMismatch, about), value.expr.span, message);
        }
        Ty::Error
    }

    /// An optional value unless it is null, and otherwise `fallback`, which may be optional or plain.
    pub(super) fn or_else(
        &mut self,
        optional: &'a Expr<'a>,
        fallback: &'a Expr<'a>,
        span: Span,
    ) -> &'a Expr<'a> {
        let mut steps = Vec::new();
        let optional = self.repeatable(optional, &mut steps);
        let present = if fallback.repr == optional.repr { optional } else { self.build.unwrap(optional) };
        self.build.after(
            &steps,
            self.build.conditional(self.build.test(Primitive::IsNull, &[optional]), fallback, present, span),
        )
    }

    fn unreachable(&self, message: Option<Token>, repr: Repr, span: Span) -> &'a Expr<'a> {
        let build = self.build;
        let write = message.map(|message| {
            let text = build.expr(ExprKind::Text(self.name(message).as_bytes()), Repr::TEXT, span);
            build.stmt(StmtKind::Evaluate(build.apply(Primitive::Write, &[text], Repr::Void, span)), span)
        });
        build.after(write.as_slice(), build.expr(ExprKind::Fail(FaultKind::Unreachable), repr, span))
    }
}
