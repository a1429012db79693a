//! The fold over expressions.

use super::calls::{Arguments, Callee};
use super::names::Space;
use super::operations::Table;
use super::places::Access;
use super::types::{Kind, Ty};
use super::{Checker, Value};
use crate::base::source::Span;
use crate::front::language::{LiteralRow, Problem, Reading, Subject};
use crate::front::syntax::ast::{self, Arm, FoldExpr, Link, Parameter, Token, Type};
use crate::middle::typed::{Expr, ExprKind, FaultKind, Primitive, Repr, StmtKind};

type Node<'a> = &'a ast::Expr<'a>;

impl<'a> FoldExpr<'a> for Checker<'a, '_> {
    type Out = Value<'a>;

    fn on_literal(&mut self, node: Node<'a>, token: Token) -> Value<'a> {
        let Some(row) = self.literal_row(token) else { return self.on_number(node, token) };
        self.literal(self.tree.text(token.span), row, token.span)
    }

    fn on_number(&mut self, node: Node<'a>, digits: Token) -> Value<'a> {
        let text =
            if digits.kind == u16::MAX { self.name(digits).as_bytes() } else { self.tree.text(digits.span) };
        let row = LiteralRow {
            r#type: Some(self.policy.integer),
            read: Reading::Decimal,
            trim: &[],
            most: None,
            lexical: false,
        };
        self.literal(text, &row, node.span)
    }

    fn on_use(&mut self, node: Node<'a>, name: Token) -> Value<'a> {
        self.read(name, &[], node.span)
    }

    fn on_element(&mut self, node: Node<'a>, name: Token, subscripts: &'a [Node<'a>]) -> Value<'a> {
        self.read(name, subscripts, node.span)
    }

    fn on_call(&mut self, node: Node<'a>, name: Token, arguments: &'a [Node<'a>]) -> Value<'a> {
        self.call_named(name, &[Arguments { nodes: arguments, span: node.span }])
    }

    fn on_builtin(&mut self, node: Node<'a>, name: Token, arguments: &'a [Node<'a>]) -> Value<'a> {
        if self.check_builtin(name) {
            return self.apply_rows(Table::Builtins, name, Vec::new(), arguments, node.span);
        }
        self.skip_arguments(&[Arguments { nodes: arguments, span: node.span }], node.span)
    }

    fn on_unary(&mut self, node: Node<'a>, operator: Token, operand: Node<'a>) -> Value<'a> {
        if let ast::ExprKind::Literal(digits) = operand.kind
            && let Some(lowest) = self.lowest_integer(operator, digits, node.span)
        {
            return lowest;
        }
        let operand = self.value(operand);
        self.operate(Table::Operators, operator, &mut [operand], None, node.span)
    }

    fn on_binary(&mut self, node: Node<'a>, left: Node<'a>, operator: Token, right: Node<'a>) -> Value<'a> {
        self.binary(operator, [left, right], node.span)
    }

    fn on_chain(&mut self, node: Node<'a>, first: Node<'a>, links: &'a [Link<'a>]) -> Value<'a> {
        let operands = std::iter::once(first)
            .chain(links.iter().map(|link| link.operand))
            .map(|operand| self.value(operand))
            .collect();
        self.group(operands, links, node.span)
    }

    fn on_cast(&mut self, node: Node<'a>, value: Node<'a>, operator: Token, to: &'a Type<'a>) -> Value<'a> {
        let (value, to) = (self.value(value), self.written_type(to));
        self.operate(Table::Operators, operator, &mut [value], Some(to), node.span)
    }

    fn on_group(&mut self, node: Node<'a>, inner: Node<'a>) -> Value<'a> {
        let value = self.value_for(inner, self.want);
        Value { expr: self.build.expr(value.expr.kind, value.expr.repr, node.span), ..value }
    }

    fn on_grouped_value(&mut self, node: Node<'a>, inner: Node<'a>) -> Value<'a> {
        let value = self.value(inner);
        if let Kind::Flat(..) = self.types.kind(value.ty) {
            let message = "an array is not a value, so it cannot stand in brackets";
            self.report((Problem::TypeMismatch, Subject::Operand), node.span, message);
            return self.faulty(node.span);
        }
        if !self.has_value(&value, Subject::Operand) {
            return self.faulty(node.span);
        }
        Value { expr: self.build.expr(value.expr.kind, value.expr.repr, node.span), ..value }
    }

    fn on_named_format(
        &mut self,
        node: Node<'a>,
        name: Token,
        format: Token,
        arguments: &'a [Node<'a>],
    ) -> Value<'a> {
        if self.declared(name, Space::Functions).is_none() {
            return self.on_format(node, format, arguments);
        }
        let text: Node =
            self.tree.arena.alloc(ast::Expr { kind: ast::ExprKind::Literal(format), span: format.span });
        self.on_call(node, name, self.build.list(&[&[text], arguments].concat()))
    }

    fn on_conditional(
        &mut self,
        node: Node<'a>,
        condition: Node<'a>,
        then: Node<'a>,
        otherwise: Node<'a>,
    ) -> Value<'a> {
        let condition = self.condition(condition);
        let mut arms = [self.value(then), self.value(otherwise)];
        let ty = self.unify(&mut arms);
        Value::new(self.build.conditional(condition, arms[0].expr, arms[1].expr, node.span), ty)
    }

    fn on_or_else(&mut self, node: Node<'a>, value: Node<'a>, mut fallback: Node<'a>) -> Value<'a> {
        let value = self.value(value);
        let plain = self.expect_optional(&value, Subject::Operand);
        while let ast::ExprKind::Group(inner) = fallback.kind {
            fallback = inner;
        }
        let fallback = match fallback.kind {
            ast::ExprKind::Unreachable(message) => {
                Value::new(self.unreachable(message, self.types.repr(plain), node.span), plain)
            }
            _ => self.value(fallback),
        };
        let ty = if self.types.may_be_null(fallback.ty) && plain != Ty::ERROR { value.ty } else { plain };
        let fallback = self.fit(fallback, ty, Subject::Operand);
        if fallback.ty == Ty::ERROR {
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
        self.array(elements, node.span)
    }

    fn on_true(&mut self, node: Node<'a>) -> Value<'a> {
        self.constant(ExprKind::Int(1), self.truth, node.span)
    }

    fn on_false(&mut self, node: Node<'a>) -> Value<'a> {
        self.constant(ExprKind::Int(0), self.truth, node.span)
    }

    fn on_null(&mut self, node: Node<'a>) -> Value<'a> {
        self.constant(ExprKind::Null, Ty::NULL, node.span)
    }

    fn on_unit(&mut self, node: Node<'a>) -> Value<'a> {
        let repr = if self.nothing == Ty::VOID { Repr::INT } else { self.types.repr(self.nothing) };
        Value::new(self.build.zero(repr, node.span), self.nothing)
    }

    fn on_text(&mut self, node: Node<'a>, text: Token) -> Value<'a> {
        let ty = self.text_type(node.span);
        self.constant(ExprKind::Text(self.name(text).as_bytes()), ty, node.span)
    }

    fn on_signed(&mut self, node: Node<'a>, sign: Token, digits: Token) -> Value<'a> {
        self.on_unary(
            node,
            sign,
            self.tree.node(ast::Expr { kind: ast::ExprKind::Literal(digits), span: digits.span }),
        )
    }

    fn on_index(&mut self, node: Node<'a>, _: Node<'a>, _: Node<'a>) -> Value<'a> {
        self.place(node, Access::Read)
            .map_or_else(|| self.faulty(node.span), |located| self.load(located, node.span))
    }

    fn on_member(&mut self, node: Node<'a>, receiver: Node<'a>, name: Token) -> Value<'a> {
        self.member(receiver, name, &[], node.span)
    }

    fn on_apply(&mut self, node: Node<'a>, _: Node<'a>, _: &'a [Node<'a>]) -> Value<'a> {
        self.apply(node)
    }

    fn on_inherited(
        &mut self,
        _: Node<'a>,
        receiver: Node<'a>,
        call: Node<'a>,
        class: Option<&'a Type<'a>>,
    ) -> Value<'a> {
        self.inherited_call(receiver, call, class)
    }

    fn on_labelled(&mut self, _: Node<'a>, label: Token, value: Node<'a>) -> Value<'a> {
        self.report(
            (Problem::ArgumentCount, Subject::Label),
            label.span,
            format!("nothing here is named {}", self.quoted(label)),
        );
        self.value_for(value, self.want)
    }

    fn on_value_of(&mut self, _: Node<'a>, body: &'a ast::Stmt<'a>) -> Value<'a> {
        self.value_of(body, self.want)
    }

    fn on_assigning(&mut self, node: Node<'a>, target: Node<'a>, value: Node<'a>) -> Value<'a> {
        let (target, mut steps) = (self.target(target, Access::Write), Vec::new());
        let target = target.map(|target| self.pin(target, &mut steps));
        let value = self.expect(value, target.map_or(Ty::ERROR, |target| target.ty), Subject::Assignment);
        let Some(target) = target else { return self.faulty(node.span) };
        let saved = self.saved(value.expr, &mut steps);
        steps.push(self.store(target, saved, node.span));
        self.needs_flattening();
        Value::new(self.build.after(&steps, saved), value.ty)
    }

    fn on_match(&mut self, node: Node<'a>, subject: Node<'a>, arms: &'a [Arm<'a>]) -> Value<'a> {
        self.match_arms(subject, arms, node.span)
    }

    fn on_lambda(
        &mut self,
        node: Node<'a>,
        parameters: &'a [Parameter<'a>],
        body: &'a ast::Stmt<'a>,
        result: Option<&'a Type<'a>>,
    ) -> Value<'a> {
        self.lambda(parameters, body, result, node.span)
    }

    fn on_interpolation(&mut self, node: Node<'a>, parts: &'a [Node<'a>]) -> Value<'a> {
        self.interpolation(parts, node.span)
    }

    fn on_format(&mut self, node: Node<'a>, format: Token, arguments: &'a [Node<'a>]) -> Value<'a> {
        let format = self.on_literal(node, format);
        self.format(format, arguments, node.span)
    }

    fn on_range(&mut self, node: Node<'a>, _: Node<'a>, _: Node<'a>, _: Option<Node<'a>>) -> Value<'a> {
        self.range_list(node);
        self.refuse_range(node.span)
    }

    fn on_range_until(
        &mut self,
        node: Node<'a>,
        first: Node<'a>,
        end: Node<'a>,
        step: Option<Node<'a>>,
    ) -> Value<'a> {
        self.on_range(node, first, end, step)
    }

    fn on_new_list(&mut self, node: Node<'a>, elements: &'a [Node<'a>]) -> Value<'a> {
        self.list_literal(elements, node.span)
    }

    fn on_new_array(
        &mut self,
        node: Node<'a>,
        elements: &'a [Node<'a>],
        element: Option<&'a Type<'a>>,
    ) -> Value<'a> {
        self.shared_array(elements, element, node.span)
    }

    fn on_filled(
        &mut self,
        node: Node<'a>,
        array: &'a Type<'a>,
        length: Node<'a>,
        value: Option<Node<'a>>,
    ) -> Value<'a> {
        self.filled(array, length, value, node.span)
    }

    fn on_new(&mut self, node: Node<'a>, record: &'a Type<'a>, arguments: &'a [Node<'a>]) -> Value<'a> {
        self.written_record(record, Arguments { nodes: arguments, span: node.span }, false)
    }

    fn on_new_partly(
        &mut self,
        node: Node<'a>,
        record: &'a Type<'a>,
        arguments: &'a [Node<'a>],
    ) -> Value<'a> {
        self.written_record(record, Arguments { nodes: arguments, span: node.span }, true)
    }

    fn on_tuple(&mut self, node: Node<'a>, elements: &'a [Node<'a>]) -> Value<'a> {
        if let [only] = elements { self.value_for(only, self.want) } else { self.tuple(elements, node.span) }
    }
}

impl<'a> Checker<'a, '_> {
    fn written_record(&mut self, written: &'a Type<'a>, list: Arguments<'a>, partly: bool) -> Value<'a> {
        let ty = self.written_type(written);
        self.new_record(ty, Callee { name: self.types.name(ty), declared: Span::NOWHERE }, list, partly)
    }

    /// The type inside a value that must be an optional one.
    pub(super) fn expect_optional(&mut self, value: &Value, about: Subject) -> Ty {
        if let Repr::Optional(_) = value.expr.repr
            && value.ty != Ty::NULL
        {
            return self.types.plain(value.ty);
        }
        if self.has_value(value, about) {
            let message =
                format!("expected a value of an optional type, found `{}`", self.types.name(value.ty));
            self.report((Problem::TypeMismatch, about), value.expr.span, message);
        }
        Ty::ERROR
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
