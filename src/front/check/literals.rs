//! Literals, and the texts that are made of several parts.

use super::operations::Table;
use super::types::Ty;
use super::{Checker, Value};
use crate::base::diagnostic::count;
use crate::base::source::Span;
use crate::front::language::literal::{self, Literal, digits};
use crate::front::language::{Holding, LiteralRow, Problem, Reading, Subject, TypeRef};
use crate::front::syntax::ast::{self, Token};
use crate::middle::typed::constant::Number;
use crate::middle::typed::{ExprKind, Primitive, Repr};

impl<'a> Checker<'a, '_> {
    pub(super) fn literal_row(&self, token: Token) -> Option<&'static LiteralRow> {
        self.dialect.language.literal(token.kind)
    }

    pub(super) fn literal(&mut self, text: &'a [u8], row: &LiteralRow, span: Span) -> Value<'a> {
        let kind =
            literal::read(self.rules, row, text).and_then(|literal| match (literal, self.policy.max_text) {
                (Literal::Text(bytes), Some(most)) if bytes.len() as i64 > most => Err(format!(
                    "a text can have at most {most} characters, and this one has {}",
                    bytes.len()
                )),
                (Literal::Text(bytes), _) => Ok(ExprKind::Text(self.build.list(&bytes))),
                (Literal::Big(digits), _) => Ok(ExprKind::Big(self.build.list(digits.as_bytes()))),
                (Literal::Int(value), _) => Ok(ExprKind::Int(value)),
                (Literal::Float(value), _) => Ok(ExprKind::Float(value)),
                (Literal::Null, _) => Ok(ExprKind::Null),
            });
        match (kind, row.r#type) {
            (Ok(kind), Some(TypeRef::Named(ty))) => self.constant(kind, self.types.declared(ty.into()), span),
            (Ok(kind), _) => self.constant(kind, Ty::NULL, span),
            (Err(message), _) => {
                self.report((Problem::TooLarge, Subject::Literal), span, message);
                self.faulty(span)
            }
        }
    }

    #[inline]
    pub(super) fn constant(&self, kind: ExprKind<'a>, ty: Ty, span: Span) -> Value<'a> {
        let expr = self.build.expr(kind, self.types.repr(ty), span);
        Value { expr, ty, known: Number::of(expr), literal: true }
    }

    /// The first type whose values are texts. If there is none, that is reported.
    pub(super) fn text_type(&mut self, span: Span) -> Ty {
        match self.rules.types.iter().position(|(_, row)| row.repr == Holding::Text) {
            Some(row) => self.types.declared(row),
            None => self.bad_type(span, "this needs a type whose repr is `text`, and the language has none"),
        }
    }

    /// `-2147483648` and its like, whose digits alone are too large for their type.
    pub(super) fn lowest_integer(&mut self, minus: Token, literal: Token, span: Span) -> Option<Value<'a>> {
        let ty =
            self.table_type(self.literal_row(literal).filter(|row| row.read == Reading::Decimal)?.r#type?);
        let (low, high) = self.types.range(ty).unwrap_or((i64::MIN, i64::MAX));
        let magnitude: u64 =
            std::str::from_utf8(&digits(self.tree.text(literal.span), 10)).ok()?.parse().ok()?;
        if self.types.repr(ty) != Repr::INT
            || magnitude != low.unsigned_abs()
            || magnitude <= high.unsigned_abs()
        {
            return None;
        }
        let lowest = self.constant(ExprKind::Int(low), ty, span);
        self.negates(minus, lowest).then_some(lowest)
    }

    pub(super) fn interpolation(&mut self, parts: &'a [&'a ast::Expr<'a>], span: Span) -> Value<'a> {
        let (build, ty) = (self.build, self.text_type(span));
        let texts = parts.iter().filter_map(|part| {
            let value = self.value(part);
            self.check_storable(&value).then(|| self.text_of(value, part.span))
        });
        let texts = texts.filter(|text| !matches!(text.kind, ExprKind::Text([])));
        let whole =
            texts.reduce(|before, text| build.apply(Primitive::Concat, &[before, text], Repr::TEXT, span));
        Value::new(whole.unwrap_or(build.text(b"", span)), ty)
    }

    /// Evaluates all the arguments, and then writes the pieces of the format and the arguments in turn.
    pub(super) fn format(
        &mut self,
        format: Value<'a>,
        arguments: &'a [&'a ast::Expr<'a>],
        span: Span,
    ) -> Value<'a> {
        let (build, mut steps) = (self.build, Vec::new());
        let mut values: Vec<Value> = arguments.iter().map(|argument| self.value(argument)).collect();
        let ExprKind::Text(mut rest) = format.expr.kind else { return self.faulty(span) };
        self.pin_all(&mut values, &mut steps);
        let (mut values, mut wanted) = (values.into_iter(), 0);
        while !rest.is_empty() {
            let plain = rest.iter().take_while(|byte| **byte != b'%').count();
            let modifiers = rest[1..].iter().take_while(|byte| byte.is_ascii_digit() || b".-".contains(byte));
            let length = if plain > 0 { plain } else { rest.len().min(2 + modifiers.count()) };
            let piece = rest.split_off(..length).unwrap_or_default();
            if plain > 0 || piece == b"%%" {
                steps.push(build.perform(
                    Primitive::Write,
                    &[build.text(&piece[..plain.max(1)], span)],
                    span,
                ));
                continue;
            }
            let directive = Token { kind: u16::MAX, symbol: self.tree.intern(piece), span: format.expr.span };
            if !self.is_builtin(directive) {
                self.report(
                    Problem::UndeclaredName,
                    directive.span,
                    format!("a format cannot have {}", self.quoted(directive)),
                );
                return self.faulty(span);
            }
            wanted += 1;
            let written =
                values.next().map(|value| self.operate(Table::Builtins, directive, &mut [value], None, span));
            steps.extend(written.map(|written| build.evaluate(written.expr)));
        }
        if wanted != arguments.len() {
            let message =
                format!("this format takes {}, but is given {}", count(wanted, "argument"), arguments.len());
            self.report(Problem::ArgumentCount, span, message);
        }
        self.after_statement(build.sequence(&steps, span), self.nothing, span)
    }
}
