//! The fold over statements.

use super::functions::for_each_declaration;
use super::loops::Direction;
use super::operations::Table;
use super::places::{Access, Located};
use super::types::Ty;
use super::{Checker, Value, Want};
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{
    self, Capture, Declarator, Definition, FoldStmt, Parameter, Parameters, Token,
};
use crate::middle::typed::{self, Effects, Primitive, StmtKind};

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
        self.early_constant(node)
            .unwrap_or_else(|| self.declare_variable(node, name, declared, Some(value), Subject::Constant))
    }

    fn on_function(
        &mut self,
        node: Node<'a>,
        name: Token,
        _: &'a [Parameter<'a>],
        _: Option<Type<'a>>,
        _: Node<'a>,
    ) -> Checked<'a> {
        self.define_function(node, name);
        self.no_statement(node.span)
    }

    fn on_forward(
        &mut self,
        node: Node<'a>,
        _: Token,
        _: &'a [Parameter<'a>],
        _: Option<Type<'a>>,
    ) -> Checked<'a> {
        self.announce_function(node);
        self.no_statement(node.span)
    }

    fn on_assign(&mut self, node: Node<'a>, target: Expr<'a>, value: Expr<'a>) -> Checked<'a> {
        let target = self.target(target, Access::Write);
        let value = self.expect(value, target.map_or(Ty::ERROR, |target| target.ty), Subject::Assignment);
        self.store_if_found(target, value, node.span)
    }

    fn on_update(
        &mut self,
        node: Node<'a>,
        target: Expr<'a>,
        operator: Token,
        value: Expr<'a>,
    ) -> Checked<'a> {
        let (located, value) = (self.target(target, Access::ReadAndWrite), self.value(value));
        let Some(located) = located else { return self.no_statement(node.span) };
        let mut steps = Vec::new();
        let place = self.pin(located, &mut steps);
        let mut operands = [self.load(place, target.span), value];
        let result = self.operate(Table::Operators, operator, &mut operands, None, node.span);
        let result = self.fit(result, located.ty, Subject::Assignment);
        steps.push(self.store(place, result.expr, node.span));
        self.build.sequence(&steps, node.span)
    }

    fn on_input(&mut self, node: Node<'a>, builtin: Token, target: Expr<'a>) -> Checked<'a> {
        let located = self.target(target, Access::Write);
        let value = self.operate(
            Table::Builtins,
            builtin,
            &mut [],
            Some(located.map_or(Ty::ERROR, |located| located.ty)),
            node.span,
        );
        self.store_if_found(located, value, node.span)
    }

    fn on_discard(&mut self, node: Node<'a>, value: Expr<'a>) -> Checked<'a> {
        let value = self.value(value);
        if value.ty != Ty::NEVER {
            self.check_storable(&value);
        }
        self.build.stmt(StmtKind::Evaluate(value.expr), node.span)
    }

    fn on_do(&mut self, node: Node<'a>, call: Expr<'a>) -> Checked<'a> {
        let value = self.value_for(call, Want::Nothing);
        self.check_droppable(&value);
        let topic = (Problem::UnusedResult, Subject::Procedure);
        if ![Ty::VOID, Ty::ERROR, Ty::NEVER, self.nothing].contains(&value.ty) && self.wants(topic, call.span)
        {
            self.report(
                topic,
                call.span,
                format!("this call gives a value of type `{}`, which is not used", self.types.name(value.ty)),
            );
        }
        self.discard(value.expr, node.span)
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

    fn on_result(&mut self, _: Node<'a>, body: Node<'a>) -> Checked<'a> {
        self.give_value_of(body)
    }

    fn on_routine(
        &mut self,
        node: Node<'a>,
        name: Token,
        _: &'a [Parameters<'a>],
        result: Option<Type<'a>>,
        body: Node<'a>,
    ) -> Checked<'a> {
        self.on_function(node, name, &[], result, body)
    }

    fn on_extension(
        &mut self,
        node: Node<'a>,
        receiver: Parameter<'a>,
        functions: &'a [Node<'a>],
    ) -> Checked<'a> {
        for (name, function) in self.declare_extension(receiver, functions) {
            self.check_body(function, Some(name));
        }
        self.no_statement(node.span)
    }

    fn on_entry(&mut self, _: Node<'a>, function: Node<'a>) -> Checked<'a> {
        self.declare_entry(function);
        self.statement(function)
    }

    fn on_define(&mut self, node: Node<'a>, name: Token, definition: Type<'a>) -> Checked<'a> {
        let ty = self.declare_type(node, name, definition);
        if matches!(definition.kind, ast::TypeKind::ClassOf(..) | ast::TypeKind::StructureOf(_)) {
            self.check_members(ty);
        }
        self.no_statement(node.span)
    }

    fn on_constructor(&mut self, node: Node<'a>, name: Token) -> Checked<'a> {
        self.declare_constructor(node, name);
        self.no_statement(node.span)
    }

    /// The variables come before the bodies, so that each body sees them all.
    fn on_together(&mut self, node: Node<'a>, body: &'a [Node<'a>]) -> Checked<'a> {
        use ast::StmtKind::{Define, Entry, Extension, Function, Routine};
        self.declare_ahead(body);
        let mut steps = Vec::new();
        for with_bodies in [false, true] {
            for_each_declaration(body, &mut |statement| {
                if matches!(
                    statement.kind,
                    Function(..) | Routine(..) | Define(..) | Extension(..) | Entry(_)
                ) == with_bodies
                {
                    steps.extend(Some(self.statement(statement)).filter(|checked| !checked.is_empty()));
                }
            });
        }
        self.names.any_late |= steps
            .iter()
            .any(|step| !matches!(step.kind, StmtKind::Store(_, value) if value.effects < Effects::Stores));
        self.build.sequence(&steps, node.span)
    }

    fn on_for_each(
        &mut self,
        node: Node<'a>,
        capture: Capture,
        source: Expr<'a>,
        body: Node<'a>,
        label: Option<Token>,
    ) -> Checked<'a> {
        self.element_loop(capture, source, body, label, node.span)
    }

    fn on_assign_all(&mut self, node: Node<'a>, targets: &'a [Expr<'a>], value: Expr<'a>) -> Checked<'a> {
        let (mut value, mut steps) = (self.value(value), Vec::new());
        // Such an array could be an array of one class here and of another there.
        if targets.len() > 1 && self.types.kind(value.ty) == super::types::Kind::Shared(Ty::NULL) {
            self.report(
                (Problem::TypeMismatch, Subject::Assignment),
                value.expr.span,
                "an array of nothing but null cannot be stored in several places at once",
            );
        }
        if !matches!(targets, [ast::Expr { kind: ast::ExprKind::Use(_), .. }]) {
            value.expr = self.saved(value.expr, &mut steps);
        }
        self.store_each(targets.iter().map(|target| (*target, value)), steps, node.span)
    }

    fn on_unpack(&mut self, node: Node<'a>, targets: &'a [Expr<'a>], value: Expr<'a>) -> Checked<'a> {
        let mut steps = Vec::new();
        let parts = self.unpack(value, targets.len(), &mut steps);
        self.store_each(targets.iter().copied().zip(parts), steps, node.span)
    }

    fn on_declare_parts(&mut self, node: Node<'a>, names: &'a [Capture], value: Expr<'a>) -> Checked<'a> {
        let mut steps = Vec::new();
        for (name, part) in names.iter().zip(self.unpack(value, names.len(), &mut steps)) {
            let Some(name) = name.name else { continue };
            let ty = self.infer(name, Some(part));
            let part = self.convert(part, ty, None);
            steps.push(self.declare_holding(name, part, Subject::Variable));
        }
        self.build.sequence(&steps, node.span)
    }

    fn on_global(&mut self, node: Node<'a>, name: Token) -> Checked<'a> {
        self.bind_outer(name, true);
        self.no_statement(node.span)
    }

    fn on_nonlocal(&mut self, node: Node<'a>, name: Token) -> Checked<'a> {
        self.bind_outer(name, false);
        self.no_statement(node.span)
    }

    fn on_definitions(
        &mut self,
        node: Node<'a>,
        declared: Type<'a>,
        items: &'a [Definition<'a>],
    ) -> Checked<'a> {
        self.define_all(declared, items, Subject::Variable, node.span)
    }

    fn on_constants(
        &mut self,
        node: Node<'a>,
        declared: Type<'a>,
        items: &'a [Definition<'a>],
    ) -> Checked<'a> {
        self.define_all(declared, items, Subject::Constant, node.span)
    }

    fn on_broken(&mut self, node: Node<'a>) -> Checked<'a> {
        self.no_statement(node.span)
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn no_statement(&self, span: Span) -> Checked<'a> {
        self.build.sequence(&[], span)
    }

    #[inline]
    fn store_if_found(&mut self, target: Option<Located<'a>>, value: Value<'a>, span: Span) -> Checked<'a> {
        match target {
            Some(target) => self.store(target, value.expr, span),
            None => self.no_statement(span),
        }
    }

    /// After `steps`, stores values that have been evaluated already.
    fn store_each(
        &mut self,
        pairs: impl Iterator<Item = (Expr<'a>, Value<'a>)>,
        mut steps: Vec<Checked<'a>>,
        span: Span,
    ) -> Checked<'a> {
        for (target, value) in pairs {
            let target = self.target(target, Access::Write);
            let value = self.fit(value, target.map_or(Ty::ERROR, |target| target.ty), Subject::Assignment);
            steps.push(self.store_if_found(target, value, span));
        }
        self.build.sequence(&steps, span)
    }

    fn define_all(
        &mut self,
        declared: Type<'a>,
        items: &'a [Definition<'a>],
        sort: Subject,
        span: Span,
    ) -> Checked<'a> {
        let ty = self.part_type(declared);
        let steps: Vec<Checked> = items.iter().map(|item| self.define(item, ty, sort)).collect();
        self.build.sequence(&steps, span)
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
        let (value, build) = (self.value(condition), self.build);
        let plain = self.expect_optional(&value, Subject::Condition);
        let mut steps = Vec::new();
        let optional = self.repeatable(value.expr, &mut steps);
        let test =
            build.after(&steps, build.test(Primitive::Not, &[build.test(Primitive::IsNull, &[optional])]));
        (test, self.capturing(capture, plain, build.unwrap(optional), span, body))
    }
}
