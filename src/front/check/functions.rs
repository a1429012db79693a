//! Functions: their declarations, forward or hoisted, their calls and their returns.

use super::Checker;
use super::flow::contains;
use super::names::{Binding, BindingId, Meaning, noun};
use super::places::Access;
use super::types::{Ty, Value};
use crate::base::diagnostic::count;
use crate::base::source::Span;
use crate::front::language::{MissingResult, Problem, Subject};
use crate::front::syntax::ast::{self, FoldStmt, Parameter, Token, TypeKind};
use crate::middle::typed::{
    Expr, ExprKind, FaultKind, Function, FunctionId, Repr, Scope, ScopeId, Stmt, StmtKind,
};

#[derive(Clone, Default, PartialEq)]
pub struct Signature {
    /// Each one's type, and whether it is passed by reference.
    parameters: Vec<(Ty, bool)>,
    result: Ty,
}

type Node<'a> = &'a ast::Stmt<'a>;

fn sort_of(declaration: Node) -> Subject {
    match declaration.kind {
        ast::StmtKind::Function(_, _, Some(_), _) => Subject::Function,
        ast::StmtKind::Forward(_, _, Some(_)) => Subject::ForwardFunction,
        ast::StmtKind::Forward(..) => Subject::ForwardProcedure,
        _ => Subject::Procedure,
    }
}

impl<'a> Checker<'a, '_> {
    /// Makes the function that a `Function` or a `Forward` declares in `scope`, still without a body.
    pub(super) fn bind_function(&mut self, declaration: Node<'a>, scope: ScopeId) -> Option<BindingId> {
        let (name, parameters, result, body) = match declaration.kind {
            ast::StmtKind::Function(name, parameters, result, body) => (name, parameters, result, Some(body)),
            ast::StmtKind::Forward(name, parameters, result) => (name, parameters, result, None),
            _ => return None,
        };
        let (id, parent) = (FunctionId(self.program.functions.len() as u32), self.program[scope].function);
        let own_scope = self.program.add_scope(Scope {
            parent: None,
            function: id,
            depth: self.program[scope].depth + 1,
            span: declaration.span,
        });
        let mut signature = Signature {
            parameters: Vec::new(),
            result: result.map_or(Ty::Void, |result| self.written_type(result)),
        };
        let mut variables = Vec::new();
        for &Parameter { name, declared } in parameters {
            let (written, by_reference) = if let TypeKind::Reference(inner) = declared.kind {
                (inner, true)
            } else {
                (declared, false)
            };
            let ty = self.written_type(written);
            let variable = self.new_variable(name, ty, own_scope);
            self.program[variable].by_reference = by_reference;
            signature.parameters.push((ty, by_reference));
            variables.push(variable);
        }
        self.program.functions.push(Function {
            name: self.name(name),
            span: declaration.span,
            parent: Some(parent),
            level: self.program[parent].level + 1,
            scope: own_scope,
            parameters: variables,
            result: self.result_repr(signature.result, body),
            body: self.nothing(declaration.span),
        });
        self.signatures.push(signature);
        Some(self.new_binding(name, Meaning::Function(id), sort_of(declaration), scope))
    }

    /// Where a result may be missing, it is an optional value, or none at all if it always is.
    fn result_repr(&self, result: Ty, body: Option<Node<'a>>) -> Repr {
        let gives = |body| contains(body, |inner| matches!(inner, ast::StmtKind::Return(Some(_))));
        let omits = |body| {
            !self.always_returns(body) || contains(body, |inner| matches!(inner, ast::StmtKind::Return(None)))
        };
        match body {
            _ if self.policy.missing_result != MissingResult::FaultOnUse => self.repr(result),
            Some(body) if !gives(body) => Repr::Void,
            Some(body) if !omits(body) => self.repr(result),
            _ => self.repr(result.optional()),
        }
    }

    /// Declares a function in the current scope, unless that has happened already.
    fn declare_function(&mut self, declaration: Node<'a>, name: Token) -> Option<FunctionId> {
        let early = self.names.early.remove(&std::ptr::from_ref(declaration));
        let id = early.or_else(|| self.bind_function(declaration, self.scope()))?;
        let Meaning::Function(function) = self.names.bindings[id].meaning else { return None };
        if early.is_some() && self.policy.hoist_functions {
            return Some(function);
        }
        if let Some(announced) = self.complete_forward(declaration, name, id) {
            return Some(announced);
        }
        let is_new = self.check_new_name(name, sort_of(declaration));
        if is_new {
            self.reveal(id);
        }
        self.names.bindings[id].read |= !is_new;
        Some(function)
    }

    /// If this is the body of a forward declaration in the same scope, gives the function that was announced.
    fn complete_forward(
        &mut self,
        declaration: Node<'a>,
        name: Token,
        body: BindingId,
    ) -> Option<FunctionId> {
        let earlier = self
            .innermost(name.symbol, true)
            .filter(|_| matches!(declaration.kind, ast::StmtKind::Function(..)))?;
        let Binding {
            meaning: Meaning::Function(announced),
            sort: Subject::ForwardFunction | Subject::ForwardProcedure,
            scope,
            name: first,
            ..
        } = self.names.bindings[earlier]
        else {
            return None;
        };
        let Meaning::Function(defined) = self.names.bindings[body].meaning else { return None };
        if scope != self.scope() {
            return None;
        }
        (self.names.bindings[earlier].sort, self.names.bindings[body].read) = (sort_of(declaration), true);
        if self.signatures[announced.index()] != self.signatures[defined.index()] {
            let message = format!("{} differs from its forward declaration", self.quoted(name));
            self.report_with(Problem::ForwardMismatch, name.span, message, first.span, "announced here");
            return Some(defined);
        }
        // Calls so far refer to the announced function, so it takes over the body's scope and parameters.
        let (old, new) = (self.program[announced].clone(), self.program[defined].clone());
        (self.program[new.scope].function, self.program[old.scope].function) = (announced, defined);
        (self.program[announced], self.program[defined]) = (Function { result: old.result, ..new }, old);
        Some(announced)
    }

    /// Reports a forward declaration whose scope has ended without its body.
    pub(super) fn check_completed(&mut self, id: BindingId) {
        let Binding { name, sort: Subject::ForwardFunction | Subject::ForwardProcedure, .. } =
            self.names.bindings[id]
        else {
            return;
        };
        self.report(
            Problem::ForwardMismatch,
            name.span,
            format!("{} is announced, but its body never follows in this scope", self.quoted(name)),
        );
    }

    /// Declares the functions of a scope ahead of its statements, if the language does so.
    pub(super) fn hoist(&mut self, body: &'a [Node<'a>]) {
        for &statement in body.iter().take_while(|_| self.policy.hoist_functions) {
            match statement.kind {
                ast::StmtKind::Sequence(inner) => self.hoist(inner),
                ast::StmtKind::Function(name, ..)
                    if !self.names.early.contains_key(&std::ptr::from_ref(statement)) =>
                {
                    let id = self.names.bindings.len();
                    self.declare_function(statement, name);
                    self.names.early.insert(statement, id);
                    self.reports.next_statement();
                }
                _ => {}
            }
        }
    }

    pub(super) fn announce_function(
        &mut self,
        declaration: Node<'a>,
        name: Token,
        parameters: &'a [Parameter<'a>],
    ) {
        let Some(id) =
            (!self.policy.hoist_functions).then(|| self.declare_function(declaration, name)).flatten()
        else {
            return;
        };
        let bound_before = self.names.bindings.len();
        self.enter_function(id, parameters, &[]);
        self.names.bindings[bound_before..].iter_mut().for_each(|parameter| parameter.read = true);
        self.close_scope();
    }

    fn enter_function(&mut self, id: FunctionId, parameters: &'a [Parameter<'a>], body: &'a [Node<'a>]) {
        self.enter_scope(self.program[id].scope, body);
        for (index, parameter) in parameters.iter().enumerate() {
            let is_new = self.check_new_name(parameter.name, Subject::Parameter);
            let meaning = Meaning::Variable(
                self.program[id].parameters[index],
                self.signatures[id.index()].parameters[index].0,
                None,
            );
            self.bind(parameter.name, meaning, Subject::Parameter, is_new);
        }
    }

    pub(super) fn define_function(
        &mut self,
        declaration: Node<'a>,
        name: Token,
        parameters: &'a [Parameter<'a>],
        body: Node<'a>,
    ) {
        let Some(id) = self.declare_function(declaration, name) else { return };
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
        let outside = (std::mem::replace(&mut self.function, id), std::mem::take(&mut self.loops));
        let statements = match body.kind {
            ast::StmtKind::Block(inner) if !self.policy.separate_body_scope => inner,
            _ => self.build.list(&[body]),
        };
        self.enter_function(id, parameters, statements);
        self.hoist(statements);
        let mut steps = vec![self.on_sequence(body, statements)];
        if !self.always_returns(body) {
            let end = Span { start: body.span.end.saturating_sub(1).max(body.span.start), ..body.span };
            if self.policy.missing_result == MissingResult::Refuse
                && !matches!(self.signatures[id.index()].result, Ty::Void | Ty::Error)
            {
                let message = format!("{} can reach its end without returning a value", self.quoted(name));
                self.report_with(Problem::MissingReturn, name.span, message, end, "it ends here");
            }
            steps.push(self.return_nothing(end));
        }
        self.program[id].body = self.build.sequence(&steps, body.span);
        self.close_scope();
        (self.function, self.loops) = outside;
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
            _ => Some(self.unset_value(repr, span)),
        };
        steps.push(self.build.stmt(StmtKind::Return(value), span));
        self.build.sequence(&steps, span)
    }

    pub(super) fn leave_function(&mut self, value: Option<&'a ast::Expr<'a>>, span: Span) -> &'a Stmt<'a> {
        let (function, result) =
            (&self.program[self.function], self.signatures[self.function.index()].result);
        let about = if value.is_some() { Subject::Result } else { Subject::BareReturn };
        let complaint = match (value, result) {
            (None, _) if self.function == FunctionId::MAIN => {
                Some((Problem::ReturnOutsideFunction, "the main program cannot return".to_string()))
            }
            _ if self.function == FunctionId::MAIN => {
                Some((Problem::ReturnOutsideFunction, "this is not inside a function".to_string()))
            }
            (Some(_), Ty::Void) => Some((
                Problem::WrongReturn,
                format!("`{}` has no result, so it cannot return a value", function.name),
            )),
            (None, Ty::Void | Ty::Error) | (Some(_), _) => None,
            (None, _) if self.policy.missing_result == MissingResult::FaultOnUse => None,
            (None, _) => Some((
                Problem::WrongReturn,
                format!("`{}` must return a value of type `{}`", function.name, self.type_name(result)),
            )),
        };
        let wanted = if complaint.is_some() { Ty::Error } else { result };
        if let Some((problem, message)) = complaint {
            self.report((problem, about), span, message);
        }
        let Some(value) = value else { return self.return_nothing(span) };
        let value = self.expect(value, wanted, Subject::Result).expr;
        let value =
            if value.repr == self.program[self.function].result { value } else { self.build.wrap(value) };
        self.build.stmt(StmtKind::Return(Some(value)), span)
    }

    /// Checks a call. `used` says that it stands in an expression.
    pub(super) fn call_named(
        &mut self,
        name: Token,
        arguments: &'a [&'a ast::Expr<'a>],
        span: Span,
        used: bool,
    ) -> Value<'a> {
        if self.policy.builtins_by_name && self.is_builtin(name) && self.declared(name, true).is_none() {
            return self.builtin(name, arguments, span);
        }
        let mut callee = self.function_named(name, used);
        if let Some((id, declared)) = callee
            && let wanted = self.signatures[id.index()].parameters.len()
            && wanted != arguments.len()
        {
            let message = format!(
                "{} takes {}, but is given {}",
                self.quoted(name),
                count(wanted, "argument"),
                arguments.len()
            );
            self.report_with(Problem::ArgumentCount, span, message, declared, "declared here");
            callee = None;
        }
        let checked =
            self.tree.arena.alloc_slice_fill_iter(arguments.iter().enumerate().map(|(index, argument)| {
                match callee
                    .map_or((Ty::Error, false), |(id, _)| self.signatures[id.index()].parameters[index])
                {
                    (ty, true) => self.address(argument, ty),
                    (ty, false) => self.expect(argument, ty, Subject::Argument).expr,
                }
            }));
        match callee {
            Some((id, _)) => self.call(id, checked, span, used),
            None => self.faulty(span),
        }
    }

    /// The function that a name means, and where it is declared.
    fn function_named(&mut self, name: Token, used: bool) -> Option<(FunctionId, Span)> {
        let id = self.resolve(name, true)?;
        self.names.bindings[id].read = true;
        let Binding { meaning, sort, name: declared, .. } = self.names.bindings[id];
        if let Meaning::Function(function) = meaning {
            return Some((function, declared.span));
        }
        let about = if used { Subject::Function } else { Subject::Procedure };
        let message = format!("{} is {}, and cannot be called", self.quoted(name), noun(sort));
        self.report_with((Problem::NotAFunction, about), name.span, message, declared.span, "declared here");
        None
    }

    /// An argument that is passed by reference. Nothing can be converted on the way.
    fn address(&mut self, argument: &'a ast::Expr<'a>, wanted: Ty) -> &'a Expr<'a> {
        let Some(located) = self.target(argument, Access::ReadAndWrite) else {
            return self.faulty(argument.span).expr;
        };
        if located.ty != wanted && wanted != Ty::Error {
            let message = format!(
                "expected a variable of type `{}`, found `{}`",
                self.type_name(wanted),
                self.type_name(located.ty)
            );
            self.report((Problem::TypeMismatch, Subject::Argument), argument.span, message);
        }
        self.build.expr(ExprKind::Address(located.place), self.repr(wanted), argument.span)
    }

    pub(super) fn call(
        &mut self,
        id: FunctionId,
        arguments: &'a [&'a Expr<'a>],
        span: Span,
        used: bool,
    ) -> Value<'a> {
        let (ty, build) = (self.signatures[id.index()].result, self.build);
        let call = build.expr(ExprKind::Call(id, arguments), self.program[id].result, span);
        if !used || call.repr == self.repr(ty) {
            return Value::new(call, ty);
        }
        let missing = build.expr(ExprKind::Fail(FaultKind::MissingResult), self.repr(ty), span);
        match call.repr {
            Repr::Void => Value::new(build.after(&[build.stmt(StmtKind::Evaluate(call), span)], missing), ty),
            _ => Value::new(self.or_else(call, missing, span), ty),
        }
    }

    /// The call of the entry procedure, if the language has one.
    pub(super) fn entry_call(&mut self) -> Option<&'a Stmt<'a>> {
        let name = self.policy.entry?;
        let binding =
            self.innermost(self.tree.intern(name.as_bytes()), true).map(|id| &mut self.names.bindings[id]);
        let Some(Binding { meaning: Meaning::Function(id), name: declared, read, .. }) = binding else {
            self.report(
                Problem::MissingEntry,
                Span::NOWHERE,
                format!("the program has no function `{name}`"),
            );
            return None;
        };
        *read = true;
        let (id, span) = (*id, declared.span);
        if self.signatures[id.index()] != Signature::default() {
            self.report(
                Problem::EntrySignature,
                span,
                format!("`{name}` must have no parameters and no result"),
            );
        }
        let call = self.call(id, &[], Span::NOWHERE, false).expr;
        Some(self.build.stmt(StmtKind::Evaluate(call), Span::NOWHERE))
    }
}
