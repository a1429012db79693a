//! The types of a language, checked values, and the conversions that fit a value to a type.

use super::{Checker, MAX_WORDS};
use crate::base::source::Span;
use crate::front::language::{ConversionRow, Convertible, Problem, Rules, Subject, Topic, TypeRef, TypeRow};
use crate::front::syntax::ast::{self, FoldExpr, FoldType, Token};
use crate::middle::typed::constant::Number;
use crate::middle::typed::{Expr, ExprKind, Repr, Scalar};

/// A type. The numbers are indices into the table `types`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Ty {
    /// The type of something whose error has been reported.
    Error,
    /// The type of a call that gives nothing.
    #[default]
    Void,
    /// The type of the literal null.
    Null,
    Plain(u16),
    Optional(u16),
    /// The element's type and the length. While a declaration is checked, 0 stands for its initialiser's.
    Array(u16, u32),
}

impl From<TypeRef> for Ty {
    fn from(TypeRef { index, optional }: TypeRef) -> Ty {
        if optional { Ty::Optional(index) } else { Ty::Plain(index) }
    }
}

impl Ty {
    /// The type without its `?`.
    pub fn plain(self) -> Ty {
        if let Ty::Optional(index) = self { Ty::Plain(index) } else { self }
    }

    pub fn optional(self) -> Ty {
        if let Ty::Plain(index) = self { Ty::Optional(index) } else { self }
    }

    pub fn may_be_null(self) -> bool {
        matches!(self, Ty::Optional(_) | Ty::Null)
    }
}

/// A checked expression.
#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub expr: &'a Expr<'a>,
    pub ty: Ty,
    /// Its value, if it is a constant expression.
    pub known: Option<Number>,
    /// Whether it is made of literals alone.
    pub literal: bool,
}

impl<'a> Value<'a> {
    pub fn new(expr: &'a Expr<'a>, ty: Ty) -> Value<'a> {
        Value { expr, ty, known: None, literal: false }
    }
}

pub fn range(rules: &Rules, ty: Ty) -> Option<(i64, i64)> {
    let Ty::Plain(index) = ty else { return None };
    let &[low, high] = rules.types[usize::from(index)].1.range else { return None };
    Some((low, high))
}

/// The range of `ty`, if every type that is held as an `int` is inside it.
pub fn common_range(rules: &Rules, ty: Ty) -> Option<(i64, i64)> {
    let mut integers = (0..).zip(rules.types).filter(|(_, (_, row))| row.repr == Scalar::Int);
    range(rules, ty).filter(|_| integers.all(|(index, _)| !narrows(rules, Ty::Plain(index), ty)))
}

/// Whether a value of the type `from` can be outside the range of `to`.
pub fn narrows(rules: &Rules, from: Ty, to: Ty) -> bool {
    let (lowest, highest) = range(rules, from).unwrap_or((i64::MIN, i64::MAX));
    range(rules, to).is_some_and(|(low, high)| lowest < low || highest > high)
}

impl<'a> Checker<'a, '_> {
    pub(super) fn type_row(&self, index: u16) -> &'static TypeRow {
        &self.rules.types[usize::from(index)].1
    }

    pub(super) fn repr(&self, ty: Ty) -> Repr {
        match ty {
            Ty::Error | Ty::Void => Repr::Void,
            Ty::Null => Repr::Optional(Scalar::Int),
            Ty::Plain(index) => Repr::Scalar(self.type_row(index).repr),
            Ty::Optional(index) => Repr::Optional(self.type_row(index).repr),
            Ty::Array(index, length) => Repr::Array(self.type_row(index).repr, length),
        }
    }

    pub(super) fn type_name(&self, ty: Ty) -> &'a str {
        match ty {
            Ty::Error | Ty::Void => "nothing",
            Ty::Null => "null",
            Ty::Plain(index) => self.type_names[usize::from(index)][0],
            Ty::Optional(index) => self.type_names[usize::from(index)][1],
            Ty::Array(index, 0) => {
                self.tree.arena.alloc_str(&format!("{}[]", self.type_name(Ty::Plain(index))))
            }
            Ty::Array(index, length) => {
                self.tree.arena.alloc_str(&format!("{}[{length}]", self.type_name(Ty::Plain(index))))
            }
        }
    }

    /// The value of an expression whose error has been reported.
    pub(super) fn faulty(&self, span: Span) -> Value<'a> {
        Value::new(self.build.expr(ExprKind::Null, Repr::Void, span), Ty::Error)
    }

    /// The first of the named conversions, or of the implicit ones, that takes `value` to the plain type `to`.
    pub(super) fn conversion(
        &self,
        value: &Value,
        to: Ty,
        named: Option<&[usize]>,
    ) -> Option<&'static ConversionRow> {
        let mut rows = self.rules.conversions.iter().enumerate();
        let found = rows.find(|(index, row)| {
            let applies = match row.only {
                Convertible::Any => true,
                Convertible::Literal => value.literal,
                Convertible::Constant => value.known.is_some(),
                Convertible::WholeConstant => value.known.and_then(Number::whole).is_some(),
            };
            let permitted = named.map_or(row.implicit, |named| named.contains(index));
            Ty::from(row.from) == value.ty
                && Ty::from(row.to) == to
                && applies
                && permitted
                && self.dialect.allows(row.option)
        });
        found.map(|(_, row)| row)
    }

    /// Whether [`Self::convert`] can make a `to` of `value`.
    pub(super) fn fits(&self, value: &Value, to: Ty, named: Option<&[usize]>) -> bool {
        match (value.ty, to) {
            (Ty::Error, _) | (_, Ty::Error) | (Ty::Null, Ty::Optional(_)) => true,
            (Ty::Void, _) => false,
            (Ty::Plain(from), Ty::Optional(to)) if from == to => true,
            (Ty::Plain(_), Ty::Plain(_) | Ty::Optional(_)) if value.ty != to => {
                self.conversion(value, to.plain(), named).is_some()
            }
            (Ty::Array(from, length), Ty::Array(to, wanted)) if from != to && length == wanted => {
                self.conversion(&Value::new(value.expr, Ty::Plain(from)), Ty::Plain(to), named).is_some_and(
                    |row| row.does.is_empty() && !narrows(self.rules, Ty::Plain(from), Ty::Plain(to)),
                )
            }
            (from, to) => from == to,
        }
    }

    /// Converts a value that [fits](Self::fits).
    pub(super) fn convert(&mut self, mut value: Value<'a>, to: Ty, named: Option<&[usize]>) -> Value<'a> {
        let span = value.expr.span;
        if value.ty == to {
            return value;
        }
        if let Some(row) = self.conversion(&value, to.plain(), named) {
            // What has been converted is no literal of its new type, so it cannot be converted back.
            value = Value { literal: false, ..self.run_steps(row.does, &[value], to.plain(), span) };
            if let Some(number) = value.known.filter(|_| row.only != Convertible::Any) {
                value.expr = self.build.expr(number.kind(), value.expr.repr, span);
            }
        }
        match (value.ty, to) {
            (Ty::Error, _) | (_, Ty::Error) => self.faulty(span),
            (Ty::Null, _) => Value::new(self.build.zero(self.repr(to), span), to),
            (Ty::Plain(_), Ty::Optional(_)) => Value::new(self.build.wrap(value.expr), to),
            _ => Value { ty: to, ..value },
        }
    }

    /// Converts a value for a place of type `to`, or reports that it cannot be.
    pub(super) fn fit(&mut self, value: Value<'a>, to: Ty, about: Subject) -> Value<'a> {
        self.fit_for(value, to, Topic::from((Problem::TypeMismatch, about)))
    }

    pub(super) fn fit_for(&mut self, value: Value<'a>, to: Ty, topic: Topic) -> Value<'a> {
        if self.fits(&value, to, None) {
            return self.convert(value, to, None);
        }
        if self.has_value(&value, topic.about.unwrap_or(Subject::Operand)) {
            let message = format!("expected `{}`, found `{}`", self.type_name(to), self.type_name(value.ty));
            if let Some(diagnostic) = self
                .report(topic, value.expr.span, message)
                .filter(|_| value.ty.may_be_null() && value.ty.plain() == to)
            {
                diagnostic.help = Some("the value may be null, so it must be tested first".to_string());
            }
        }
        self.faulty(value.expr.span)
    }

    /// Whether `value` is a proper one. A call that gives nothing is reported.
    pub(super) fn has_value(&mut self, value: &Value, about: Subject) -> bool {
        if value.ty == Ty::Void {
            self.report(
                (Problem::NoValue, about),
                value.expr.span,
                "this call gives no value, but one is needed here",
            );
        }
        !matches!(value.ty, Ty::Void | Ty::Error)
    }

    pub(super) fn have_values(&mut self, values: &[Value], about: Subject) -> bool {
        values.iter().filter(|value| !self.has_value(value, about)).count() == 0
    }

    /// Checks an expression for a place of type `to`.
    pub(super) fn expect(&mut self, node: &'a ast::Expr<'a>, to: Ty, about: Subject) -> Value<'a> {
        let value = self.value_for(node, to);
        self.fit(value, to, about)
    }

    /// Checks an expression. An array literal takes its element type from `hint`, so that each element
    /// is converted only once.
    pub(super) fn value_for(&mut self, node: &'a ast::Expr<'a>, hint: Ty) -> Value<'a> {
        match (node.kind, hint) {
            (ast::ExprKind::Group(inner), Ty::Array(..)) => self.value_for(inner, hint),
            (ast::ExprKind::Array(elements), Ty::Array(element, _)) => {
                self.array(node.span, elements, Some(element))
            }
            _ => self.fold_expr(node),
        }
    }

    pub(super) fn condition(&mut self, node: &'a ast::Expr<'a>) -> &'a Expr<'a> {
        self.expect(node, self.policy.condition.into(), Subject::Condition).expr
    }

    /// The type that both values can be converted to, by the earliest conversion.
    pub(super) fn common_type(&self, one: &Value, other: &Value) -> Option<Ty> {
        let converted = self
            .rules
            .conversions
            .iter()
            .map(|row| Ty::from(row.to))
            .filter(|ty| [one.ty.plain(), other.ty.plain()].contains(ty));
        let nullable = one.ty.may_be_null() || other.ty.may_be_null();
        let mut candidates =
            converted.chain([one.ty, other.ty]).map(|ty| if nullable { ty.optional() } else { ty });
        candidates.find(|ty| self.fits(one, *ty, None) && self.fits(other, *ty, None))
    }

    /// The type that a variable or an element takes from a value of type `ty`.
    pub(super) fn settled(&self, ty: Ty) -> Ty {
        let Ty::Plain(index) = ty else { return ty };
        self.type_row(index).settles_to.map_or(ty, Ty::from)
    }

    /// A type that is complete as it is written.
    pub(super) fn written_type(&mut self, node: &'a ast::Type<'a>) -> Ty {
        match self.fold_type(node) {
            Ty::Array(_, 0) => self.bad_type(node.span, "an array needs a length here"),
            ty => ty,
        }
    }

    fn bad_type(&mut self, span: Span, message: impl Into<String>) -> Ty {
        self.report(Problem::BadType, span, message);
        Ty::Error
    }

    /// The value of a bound or a length.
    pub(super) fn constant_integer(&mut self, node: &'a ast::Expr<'a>) -> Option<i64> {
        let value = self.expect(node, self.policy.integer.into(), Subject::Subscript);
        let integer = value.known.and_then(Number::whole);
        if integer.is_none() && value.ty != Ty::Error {
            self.report(
                Problem::BadBounds,
                node.span,
                "the size of an array must be a constant of at most 64 bits",
            );
        }
        integer
    }

    /// Whether an array can have so many elements.
    pub(super) fn check_length(&mut self, length: i128, span: Span) -> bool {
        if length < 1 {
            self.report(Problem::BadBounds, span, "this leaves the array without elements");
        } else if length > i128::from(MAX_WORDS) {
            self.report(Problem::TooLarge, span, format!("an array can have at most {MAX_WORDS} elements"));
        }
        (1..=i128::from(MAX_WORDS)).contains(&length)
    }
}

impl<'a> FoldType<'a> for Checker<'a, '_> {
    type Out = Ty;

    fn on_named(&mut self, node: &'a ast::Type<'a>, name: Token) -> Ty {
        let (text, mut types) = (self.name(name), self.rules.types.iter());
        match types
            .position(|(own, row)| (*own == text && row.shown.is_none()) || row.aliases.contains(&text))
        {
            Some(index) => Ty::Plain(index as u16),
            None => {
                let writable: Vec<&str> = self
                    .rules
                    .types
                    .iter()
                    .filter(|(_, row)| row.shown.is_none())
                    .map(|(name, _)| *name)
                    .collect();
                if let Some(diagnostic) =
                    self.report(Problem::BadType, node.span, format!("{} is not a type", self.quoted(name)))
                {
                    diagnostic.help =
                        Some(format!("the types are {}", crate::base::diagnostic::join(&writable, "and")));
                }
                Ty::Error
            }
        }
    }

    fn on_optional(&mut self, node: &'a ast::Type<'a>, inner: &'a ast::Type<'a>) -> Ty {
        match self.fold_type(inner) {
            ty @ (Ty::Plain(_) | Ty::Error) => ty.optional(),
            _ => self.bad_type(node.span, "only a plain type can be optional"),
        }
    }

    fn on_array_of(
        &mut self,
        node: &'a ast::Type<'a>,
        element: &'a ast::Type<'a>,
        length: Option<&'a ast::Expr<'a>>,
    ) -> Ty {
        let element = match self.fold_type(element) {
            Ty::Plain(index) => index,
            Ty::Error => return Ty::Error,
            _ => return self.bad_type(node.span, "the elements of an array must have a plain type"),
        };
        let Some(written) = length else { return Ty::Array(element, 0) };
        let length = self
            .constant_integer(written)
            .filter(|length| self.check_length(i128::from(*length), written.span));
        length.map_or(Ty::Error, |length| Ty::Array(element, length as u32))
    }

    fn on_reference(&mut self, node: &'a ast::Type<'a>, _inner: &'a ast::Type<'a>) -> Ty {
        self.bad_type(node.span, "only a parameter can be a reference")
    }
}
