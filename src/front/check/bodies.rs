//! The bodies of functions, and their returns. A body is checked in its turn, or earlier if it decides
//! a result that a caller needs.

use foldhash::HashMap;

use super::functions::{Body, Role, Signature};
use super::names::Meaning;
use super::patterns::Bindings;
use super::types::Ty;
use super::{Checker, Want};
use crate::base::source::Span;
use crate::front::language::{MissingResult, Problem, Subject};
use crate::front::syntax::MAX_DEPTH;
use crate::front::syntax::ast::{self, FoldStmt, Token};
use crate::middle::typed::analysis::components;
use crate::middle::typed::{self, Expr, ExprKind, FunctionId, Repr, Stmt, StmtKind, Visit};

type Node<'a> = &'a ast::Stmt<'a>;

/// A little short of where [`Checker::can_go_deeper`] refuses.
const NEARLY_TOO_DEEP: usize = MAX_DEPTH / 2 - 500;

impl<'a> Checker<'a, '_> {
    pub(super) fn define_function(&mut self, declaration: Node<'a>, name: Token) {
        let Some(id) = self.declare_function(declaration, false) else { return };
        if !self.in_outermost_scope() {
            self.report(
                Problem::NestedFunction,
                name.span,
                "a function can be declared only at the top level",
            );
        }
        if let Some(most) =
            self.policy.max_function_depth.filter(|most| i64::from(self.program[id].level) == most + 1)
        {
            self.report(
                (Problem::TooDeep, Subject::Function),
                name.span,
                format!("functions can nest at most {most} deep"),
            );
        }
        self.check_body(id, Some(name));
    }

    /// Opens a function's scope, with its parameters in it.
    pub(super) fn bind_parameters(&mut self, id: FunctionId, body: &'a [Node<'a>]) {
        self.enter_scope(self.program[id].scope, body);
        let formals = self.signatures[id.index()].parameters;
        for (index, formal) in formals.iter().enumerate() {
            let Some(name) = formal.name else { continue };
            let is_reported = self.policy.errors_in_order
                && formals[..index]
                    .iter()
                    .any(|other| other.name.is_some_and(|other| other.symbol == name.symbol));
            let is_new = !is_reported && self.check_new_name(name, Subject::Parameter);
            self.bind(name, Meaning::Variable(formal.variable, formal.ty, None), Subject::Parameter, is_new);
        }
    }

    /// Works inside a function, with what was visible where it was declared.
    pub(super) fn inside(
        &mut self,
        id: FunctionId,
        body: &'a [Node<'a>],
        work: impl FnOnce(&mut Self) -> &'a Stmt<'a>,
    ) {
        let (signature, span) = (&self.signatures[id.index()], self.program[id].span);
        let (scopes, bindings) = (signature.scopes, signature.bindings.copied().unwrap_or(Bindings::NONE));
        let outside = (
            std::mem::replace(&mut self.function, id),
            std::mem::replace(&mut self.bindings, bindings),
            std::mem::take(&mut self.loops),
        );
        self.in_dialect_at(span, |this| {
            this.within_scopes(scopes, |this| {
                this.bind_parameters(id, body);
                let checked = work(this);
                this.set_body(id, checked);
                this.close_scope();
            });
        });
        (self.function, self.bindings, self.loops) = outside;
    }

    pub(super) fn set_body(&mut self, id: FunctionId, body: &'a Stmt<'a>) {
        self.program[id].body = body;
        if self.signatures[id.index()].needs_flattening && self.reports.is_clean() {
            typed::flatten(&mut self.program, id);
        }
    }

    /// Checks a function's body, unless that has happened or is happening.
    pub(super) fn check_body(&mut self, id: FunctionId, name: Option<Token>) {
        let signature = &mut self.signatures[id.index()];
        let Body::Waiting(body) = signature.body else { return };
        signature.body = Body::Checking;
        let gives_its_value = (signature.is_inferred || signature.role == Role::Lambda)
            && !matches!(body.kind, ast::StmtKind::Result(_));
        let is_inferred = signature.is_inferred;
        let statements = match body.kind {
            ast::StmtKind::Block(inner) if !self.policy.separate_body_scope && !gives_its_value => inner,
            _ => self.build.list(&[body]),
        };
        self.inside(id, statements, |this| {
            if gives_its_value && (is_inferred || !this.always_returns(body)) {
                return this.give_value_of(body);
            }
            this.hoist(statements);
            let mut steps = vec![this.on_sequence(body, statements)];
            if !this.always_returns(body) {
                let end = Span { start: body.span.end.saturating_sub(1).max(body.span.start), ..body.span };
                if !this.can_omit_result()
                    && matches!(this.policy.missing_result, MissingResult::Refuse | MissingResult::Null)
                {
                    let message =
                        format!("`{}` can reach its end without returning a value", this.program[id].name);
                    this.report_with(
                        Problem::MissingReturn,
                        name.map_or(body.span, |name| name.span),
                        message,
                        end,
                        "it ends here",
                    );
                }
                steps.push(this.return_nothing(end));
            }
            this.build.sequence(&steps, body.span)
        });
        self.signatures[id.index()].body = Body::Done;
    }

    /// The type of a function's result, for a use at `span`.
    #[inline]
    pub(super) fn result_of(&mut self, id: FunctionId, span: Span) -> Ty {
        let Signature { body, is_inferred, .. } = self.signatures[id.index()];
        match body {
            _ if !is_inferred => {}
            Body::Waiting(_) if self.can_go_deeper(span) => {
                if self.depth > NEARLY_TOO_DEEP {
                    self.check_from_the_far_end(id);
                }
                self.deeper(|this| this.deeper(|this| this.check_body(id, None)))
            }
            Body::Checking => self.report_recursive(id, span),
            _ => {}
        }
        self.signatures[id.index()].result
    }

    /// Checks the waiting functions with inferred results that `first` may need, each before those that
    /// name it, so that a long chain of them takes no stack. It goes by spelling, and so may take too many.
    #[cold]
    fn check_from_the_far_end(&mut self, first: FunctionId) {
        struct Words(Vec<Token>);
        impl<'a> ast::Visit<'a> for Words {
            fn visit_expr(&mut self, node: &'a ast::Expr<'a>) {
                use ast::ExprKind::{Call, Member, Use};
                if let Use(word) | Call(word, _) | Member(_, word) = node.kind {
                    self.0.push(word);
                }
                node.visit_children(self);
            }
        }
        let scopes = self.signatures[first.index()].scopes;
        let mut waiting: HashMap<&str, Vec<FunctionId>> = HashMap::default();
        let mut bodies = Vec::new();
        for (id, signature) in self.program.function_ids().zip(&self.signatures) {
            if let (Body::Waiting(body), true) =
                (signature.body, signature.is_inferred && signature.scopes == scopes)
            {
                waiting.entry(self.program[id].name).or_default().push(id);
                bodies.push((id, body));
            }
        }
        let mut named = vec![Vec::new(); self.signatures.len()];
        for (id, body) in bodies {
            let mut words = Words(Vec::new());
            ast::Visit::visit_stmt(&mut words, body);
            named[id.index()]
                .extend(words.0.iter().filter_map(|word| waiting.get(self.name(*word))).flatten());
        }
        for (members, _) in components(named.len(), vec![first], |id| &named[id.index()]) {
            members.into_iter().for_each(|id| self.deeper(|this| this.check_body(id, None)));
        }
    }

    fn report_recursive(&mut self, id: FunctionId, span: Span) {
        let message = format!("`{}` is recursive, so its result cannot be inferred", self.program[id].name);
        if let Some(diagnostic) = self.report((Problem::CannotInfer, Subject::Function), span, message) {
            diagnostic.help = Some("declare the type of its result".to_string());
        }
    }

    /// Reports the functions with an inferred result that are recursive through others, which declare theirs.
    pub(super) fn check_inferred_cycles(&mut self) {
        struct Callees(Vec<FunctionId>);
        impl<'a> Visit<'a> for Callees {
            fn visit_expr(&mut self, node: &'a Expr<'a>) {
                if let ExprKind::Call(callee, _) = node.kind {
                    self.0.push(callee);
                }
                node.visit_children(self);
            }
        }
        let is_inferred = |id: &FunctionId| {
            self.signatures[id.index()].is_inferred && self.signatures[id.index()].role != Role::Lambda
        };
        let inferred: Vec<FunctionId> = self.program.function_ids().filter(is_inferred).collect();
        if inferred.is_empty() || !self.reports.is_clean() {
            return;
        }
        // Naming a function counts as calling it, and calling through a value does not.
        let mut graph: Vec<Callees> = self.program.function_ids().map(|_| Callees(Vec::new())).collect();
        for (callees, function) in
            graph.iter_mut().zip(&self.program.functions).filter(|(_, function)| !function.name.is_empty())
        {
            callees.visit_stmt(function.body);
        }
        self.mentions.iter().for_each(|(user, named)| graph[user.index()].0.push(*named));
        let cycles = components(graph.len(), inferred, |id| &graph[id.index()].0)
            .into_iter()
            .filter(|(_, is_cycle)| *is_cycle);
        let mut recursive: Vec<FunctionId> =
            cycles.filter_map(|(members, _)| members.into_iter().filter(is_inferred).min()).collect();
        recursive.sort_unstable();
        for id in recursive {
            let span = self.program[id].span;
            self.reports.next_statement();
            self.report_recursive(id, Span { end: span.start + 1, ..span });
        }
    }

    /// Whether the current function's type lets it end without a value.
    fn can_omit_result(&self) -> bool {
        let result = self.signatures[self.function.index()].result;
        [Ty::VOID, Ty::ERROR, self.nothing].contains(&result)
            || (self.policy.missing_result == MissingResult::Null && self.types.includes(result, Ty::NULL))
    }

    /// The return of a procedure, or of a function that has no result to give.
    fn return_nothing(&mut self, span: Span) -> &'a Stmt<'a> {
        let (repr, mut steps) = (self.program[self.function].result, Vec::new());
        let value = match repr {
            Repr::Void => None,
            Repr::Array(..) => {
                let array = self.program.add_temporary(self.scope(), repr);
                steps.push(self.build.stmt(StmtKind::Fill(array, self.unset_value(repr, span)), span));
                Some(self.program.load(array, span))
            }
            Repr::OBJECT => Some(self.zero(self.signatures[self.function.index()].result, span)),
            _ => Some(self.unset_value(repr, span)),
        };
        steps.push(self.build.stmt(StmtKind::Return(value), span));
        self.build.sequence(&steps, span)
    }

    /// Returns a value that fits the current function's result.
    fn return_value(&mut self, value: &'a Expr<'a>, span: Span) -> &'a Stmt<'a> {
        let (build, repr) = (self.build, self.program[self.function].result);
        if repr == Repr::Void {
            let end = Span { start: span.end.saturating_sub(1).max(span.start), ..span };
            return build
                .sequence(&[self.discard(value, span), build.stmt(StmtKind::Return(None), end)], span);
        }
        build.stmt(StmtKind::Return(Some(if value.repr == repr { value } else { build.wrap(value) })), span)
    }

    /// What the current function wants of a value that it gives.
    fn wanted_result(&self) -> Want {
        match &self.signatures[self.function.index()] {
            signature if signature.is_inferred => Want::Any,
            signature if signature.result == Ty::VOID => Want::Nothing,
            signature if signature.result == self.nothing && self.policy.drop_results => Want::Nothing,
            signature => Want::Type(signature.result, self.result_subject.unwrap_or(Subject::Result)),
        }
    }

    /// Leaves the function with the value of a statement.
    pub(super) fn give_value_of(&mut self, body: Node<'a>) -> &'a Stmt<'a> {
        if self.function == FunctionId::MAIN {
            self.report(
                (Problem::ReturnOutsideFunction, Subject::Result),
                body.span,
                "this is not inside a function",
            );
        }
        let want = self.wanted_result();
        self.result_subject = None;
        let value = self.value_of(body, want);
        if want == Want::Any {
            let is_proper = value.ty == Ty::VOID || self.check_storable(&value);
            let result = if is_proper { self.settled(value.ty) } else { Ty::ERROR };
            self.set_result(self.function, result);
        }
        let value = match (want, self.signatures[self.function.index()].result) {
            (Want::Any, result) if result != Ty::VOID => self.fit(value, result, Subject::Result),
            _ => value,
        };
        self.return_value(value.expr, body.span)
    }

    pub(super) fn leave_function(&mut self, value: Option<&'a ast::Expr<'a>>, span: Span) -> &'a Stmt<'a> {
        let (name, signature) = (self.program[self.function].name, &self.signatures[self.function.index()]);
        let (outside, wrong) = (Problem::ReturnOutsideFunction, Problem::WrongReturn);
        let complaint = match (value, signature.result) {
            (None, _) if self.function == FunctionId::MAIN => {
                Some((outside, "the main program cannot return".to_string()))
            }
            _ if self.function == FunctionId::MAIN => {
                Some((outside, "this is not inside a function".to_string()))
            }
            _ if signature.role == Role::Lambda && !signature.can_return => {
                Some((outside, "a lambda cannot return".to_string()))
            }
            _ if signature.is_inferred => {
                Some((wrong, format!("`{name}` must declare the type of its result to return")))
            }
            (Some(_), Ty::VOID) => {
                Some((wrong, format!("`{name}` has no result, so it cannot return a value")))
            }
            (None, result)
                if !self.can_omit_result() && self.policy.missing_result != MissingResult::FaultOnUse =>
            {
                Some((wrong, format!("`{name}` must return a value of type `{}`", self.types.name(result))))
            }
            _ => None,
        };
        let want =
            if complaint.is_some() { Want::Type(Ty::ERROR, Subject::Result) } else { self.wanted_result() };
        if let Some((problem, message)) = complaint {
            self.report(
                (problem, if value.is_some() { Subject::Result } else { Subject::BareReturn }),
                span,
                message,
            );
        }
        let Some(value) = value else { return self.return_nothing(span) };
        let value = self.value_for(value, want);
        let value = self.satisfy(value, want);
        self.return_value(value.expr, span)
    }
}
