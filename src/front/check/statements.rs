//! The fold over statements.

use super::Checker;
use super::loops::Direction;
use super::operations::Table;
use super::places::Access;
use super::types::Ty;
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{self, Capture, Declarator, FoldExpr, FoldStmt, Parameter, Token};
use crate::middle::typed::{self, Primitive, StmtKind};

type Node<'a> = &'a ast::Stmt<'a>;
type Expr<'a> = &'a ast::Expr<'a>;
type Type<'a> = &'a ast::Type<'a>;
type Checked<'a> = &'a typed::Stmt<'a>;

impl<'a> FoldStmt<'a> for Checker<'a, '_> {
    type Out = Checked<'a>;

    fn on_block(&mut self, node: Node<'a>, body: &'a [Node<'a>]) -> Checked<'a> {
        self.open_scope(body, node.span);
        self.hoist(body);
        let checked = self.on_sequence(node, body);
        self.close_scope();
        checked
    }

    fn on_sequence(&mut self, node: Node<'a>, body: &'a [Node<'a>]) -> Checked<'a> {
        match self.statements(body) {
            &[only] => only,
            checked => self.build.stmt(StmtKind::Sequence(checked), node.span),
        }
    }

    fn on_variable(
        &mut self,
        node: Node<'a>,
        name: Token,
        declared: Option<Type<'a>>,
        value: Option<Expr<'a>>,
    ) -> Checked<'a> {
        self.declare_variable(node, name, declared, value, Subject::Variable)
    }

    fn on_variables(
        &mut self,
        node: Node<'a>,
        declarators: &'a [Declarator<'a>],
        declared: Type<'a>,
    ) -> Checked<'a> {
        let ty = self.written_type(declared);
        let unset: Vec<Checked> =
            declarators.iter().map(|declarator| self.declare_unset(declarator, ty)).collect();
        self.build.sequence(&unset, node.span)
    }

    fn on_constant(
        &mut self,
        node: Node<'a>,
        name: Token,
        declared: Option<Type<'a>>,
        value: Expr<'a>,
    ) -> Checked<'a> {
        self.declare_variable(node, name, declared, Some(value), Subject::Constant)
    }

    fn on_function(
        &mut self,
        node: Node<'a>,
        name: Token,
        parameters: &'a [Parameter<'a>],
        _: Option<Type<'a>>,
        body: Node<'a>,
    ) -> Checked<'a> {
        self.define_function(node, name, parameters, body);
        self.nothing(node.span)
    }

    fn on_forward(
        &mut self,
        node: Node<'a>,
        name: Token,
        parameters: &'a [Parameter<'a>],
        _: Option<Type<'a>>,
    ) -> Checked<'a> {
        self.announce_function(node, name, parameters);
        self.nothing(node.span)
    }

    fn on_assign(&mut self, node: Node<'a>, target: Expr<'a>, value: Expr<'a>) -> Checked<'a> {
        let target = self.target(target, Access::Write);
        let value = self.expect(value, target.map_or(Ty::Error, |target| target.ty), Subject::Assignment);
        self.build_or_nothing(target.map(|target| StmtKind::Store(target.place, value.expr)), node.span)
    }

    fn on_update(
        &mut self,
        node: Node<'a>,
        target: Expr<'a>,
        operator: Token,
        value: Expr<'a>,
    ) -> Checked<'a> {
        let (located, value) = (self.target(target, Access::ReadAndWrite), self.fold_expr(value));
        let Some(located) = located else { return self.nothing(node.span) };
        let mut steps = Vec::new();
        let place = self.pin(located.place, &mut steps);
        let mut operands = [self.load(place, located.ty, target.span), value];
        let result = self.operate(Table::Operators, operator, &mut operands, None, node.span);
        let result = self.fit(result, located.ty, Subject::Assignment);
        steps.push(self.build.stmt(StmtKind::Store(place, result.expr), node.span));
        self.build.sequence(&steps, node.span)
    }

    fn on_input(&mut self, node: Node<'a>, builtin: Token, target: Expr<'a>) -> Checked<'a> {
        let located = self.target(target, Access::Write);
        let value = self.operate(
            Table::Builtins,
            builtin,
            &mut [],
            Some(located.map_or(Ty::Error, |located| located.ty)),
            node.span,
        );
        self.build_or_nothing(located.map(|located| StmtKind::Store(located.place, value.expr)), node.span)
    }

    fn on_discard(&mut self, node: Node<'a>, value: Expr<'a>) -> Checked<'a> {
        let value = self.fold_expr(value);
        self.check_storable(&value);
        self.build.stmt(StmtKind::Evaluate(value.expr), node.span)
    }

    fn on_do(&mut self, node: Node<'a>, call: Expr<'a>) -> Checked<'a> {
        let value = match call.kind {
            ast::ExprKind::Call(name, arguments) => self.call_named(name, arguments, call.span, false),
            _ => self.fold_expr(call),
        };
        let topic = (Problem::UnusedResult, Subject::Procedure);
        if !matches!(value.ty, Ty::Void | Ty::Error) && self.wants(topic, call.span) {
            self.report(
                topic,
                call.span,
                format!("this call gives a value of type `{}`, which is not used", self.type_name(value.ty)),
            );
        }
        match value.expr.kind {
            typed::ExprKind::After(steps, result) if result.is_constant() => steps,
            _ => self.build.stmt(StmtKind::Evaluate(value.expr), node.span),
        }
    }

    fn on_if(
        &mut self,
        node: Node<'a>,
        condition: Expr<'a>,
        then: Node<'a>,
        otherwise: Option<Node<'a>>,
        capture: Option<Capture>,
    ) -> Checked<'a> {
        let (test, then) = self.guarded(condition, capture, then.span, |checker| checker.branch(then));
        let otherwise = otherwise.map(|otherwise| self.branch(otherwise));
        self.build.stmt(StmtKind::If(test, then, otherwise), node.span)
    }

    fn on_while(
        &mut self,
        node: Node<'a>,
        condition: Expr<'a>,
        body: Node<'a>,
        step: Option<Node<'a>>,
        capture: Option<Capture>,
        otherwise: Option<Node<'a>>,
        label: Option<Token>,
    ) -> Checked<'a> {
        let mut this = self.new_loop(label);
        let (test, pass) = self.guarded(condition, capture, node.span, |checker| {
            // The step is written first, so its errors rank first.
            let step = step.map(|step| checker.branch(step));
            let pass: Vec<Checked> = [checker.loop_body(&mut this, body)].into_iter().chain(step).collect();
            checker.build.sequence(&pass, body.span)
        });
        let whole: Vec<Checked> = [self.build.stmt(StmtKind::While(test, pass), node.span)]
            .into_iter()
            .chain(otherwise.map(|otherwise| self.branch(otherwise)))
            .collect();
        self.finish_loop(this, &whole, node.span)
    }

    fn on_do_while(
        &mut self,
        node: Node<'a>,
        body: Node<'a>,
        condition: Expr<'a>,
        label: Option<Token>,
    ) -> Checked<'a> {
        let mut this = self.new_loop(label);
        let (body, again) = (self.loop_body(&mut this, body), self.condition(condition));
        self.finish_loop(this, &[self.build.stmt(StmtKind::DoWhile(body, again), node.span)], node.span)
    }

    fn on_repeat(
        &mut self,
        node: Node<'a>,
        body: Node<'a>,
        until: Expr<'a>,
        label: Option<Token>,
    ) -> Checked<'a> {
        let mut this = self.new_loop(label);
        let (body, done) = (self.loop_body(&mut this, body), self.condition(until));
        let again = self.build.test(Primitive::Not, &[done]);
        self.finish_loop(this, &[self.build.stmt(StmtKind::DoWhile(body, again), node.span)], node.span)
    }

    fn on_count_up(
        &mut self,
        node: Node<'a>,
        counter: Token,
        first: Expr<'a>,
        last: Expr<'a>,
        body: Node<'a>,
        label: Option<Token>,
    ) -> Checked<'a> {
        self.counted_loop(Direction::Up, counter, [first, last], body, label, node.span)
    }

    fn on_count_down(
        &mut self,
        node: Node<'a>,
        counter: Token,
        first: Expr<'a>,
        last: Expr<'a>,
        body: Node<'a>,
        label: Option<Token>,
    ) -> Checked<'a> {
        self.counted_loop(Direction::Down, counter, [first, last], body, label, node.span)
    }

    fn on_each(
        &mut self,
        node: Node<'a>,
        text: Expr<'a>,
        capture: Capture,
        body: Node<'a>,
        label: Option<Token>,
    ) -> Checked<'a> {
        self.byte_loop(text, capture, body, label, node.span)
    }

    fn on_break(&mut self, node: Node<'a>, label: Option<Token>) -> Checked<'a> {
        let exit = self.enclosing_loop(label, node.span).map(|found| found.exit.used());
        self.build_or_nothing(exit.map(StmtKind::Leave), node.span)
    }

    fn on_continue(&mut self, node: Node<'a>, label: Option<Token>) -> Checked<'a> {
        let next = self.enclosing_loop(label, node.span).map(|found| found.next.used());
        self.build_or_nothing(next.map(StmtKind::Leave), node.span)
    }

    fn on_return(&mut self, node: Node<'a>, value: Option<Expr<'a>>) -> Checked<'a> {
        self.leave_function(value, node.span)
    }

    fn on_broken(&mut self, node: Node<'a>) -> Checked<'a> {
        self.nothing(node.span)
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn nothing(&self, span: Span) -> Checked<'a> {
        self.build.sequence(&[], span)
    }

    fn build_or_nothing(&self, kind: Option<StmtKind<'a>>, span: Span) -> Checked<'a> {
        self.build.stmt(kind.unwrap_or(StmtKind::Sequence(&[])), span)
    }

    /// Checks a statement that may or may not run. What it declares in the scope around it starts as zero.
    pub(super) fn branch(&mut self, body: Node<'a>) -> Checked<'a> {
        let (scope, declared_before) = (self.scope(), self.program.variables.len());
        let checked = self.statement(body);
        if let ast::StmtKind::Variable(name, ..) | ast::StmtKind::Constant(name, ..) = body.kind {
            let message = format!(
                "{} is declared in the enclosing scope, but this declaration may not run",
                self.quoted(name)
            );
            self.report(Problem::ConditionalDeclaration, name.span, message);
        }
        // A branch or a loop has already done this for its own parts.
        if !matches!(body.kind, ast::StmtKind::Block(_) | ast::StmtKind::If(..) | ast::StmtKind::While(..)) {
            let named = self.program.variables[declared_before..]
                .iter_mut()
                .filter(|variable| !variable.name.is_empty());
            named.filter(|variable| variable.scope == scope).for_each(|variable| variable.starts_zero = true);
        }
        checked
    }

    /// Checks a condition and what it guards. With a capture, the condition is that a value is not null,
    /// and the guarded statement starts by binding it.
    fn guarded(
        &mut self,
        condition: Expr<'a>,
        capture: Option<Capture>,
        span: Span,
        body: impl FnOnce(&mut Self) -> Checked<'a>,
    ) -> (&'a typed::Expr<'a>, Checked<'a>) {
        let Some(capture) = capture else { return (self.condition(condition), body(self)) };
        let (value, build) = (self.fold_expr(condition), self.build);
        let plain = self.expect_optional(&value, Subject::Condition);
        let mut steps = Vec::new();
        let optional = self.repeatable(value.expr, &mut steps);
        let test =
            build.after(&steps, build.test(Primitive::Not, &[build.test(Primitive::IsNull, &[optional])]));
        (test, self.capturing(capture, plain, build.unwrap(optional), span, body))
    }
}
