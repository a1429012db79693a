//! Functions as values. Such a value is a small number, and a call through one goes to a routine that
//! branches on the number. So the back ends see only plain calls, and know all of them.

use super::calls::{Arguments, Callee};
use super::derived::Routine;
use super::functions::{Formal, Header, Role};
use super::names::{Binding, BindingId, Meaning, Space};
use super::types::{Kind, Ty};
use super::{Checker, Value, Want};
use crate::base::source::Span;
use crate::front::language::{Problem, Subject, Topic};
use crate::front::syntax::ast::{self, Parameter, Parameters, Token};
use crate::middle::typed::FunctionId;

impl<'a> Checker<'a, '_> {
    /// The one type with some structure that is wanted, alone or as a member of a union.
    pub(super) fn wanted_kind(&self, is_meant: impl Fn(Kind) -> bool) -> Option<(Ty, Subject)> {
        let Want::Type(ty, about) = self.want else { return None };
        let mut meant = self
            .types
            .members(ty)
            .into_iter()
            .filter(|member| *member == Ty::ERROR || is_meant(self.types.kind(*member)));
        meant.next().filter(|_| meant.next().is_none()).map(|member| (member, about))
    }

    pub(super) fn lambda(
        &mut self,
        parameters: &'a [Parameter<'a>],
        body: &'a ast::Stmt<'a>,
        result: Option<&'a ast::Type<'a>>,
        span: Span,
    ) -> Value<'a> {
        let wanted = self.wanted_kind(|kind| matches!(kind, Kind::Function(..)));
        let (name, lists) = (self.tree.word("lambda", span), self.build.list(&[Parameters { parameters }]));
        let outermost = self.outermost_scopes();
        let scope = self.within_scopes(outermost, |this| this.scope());
        let id =
            self.new_function(&Header { name, lists, result, body: Some(body), span }, scope, Role::Lambda);
        let signature = &mut self.signatures[id.index()];
        (signature.scopes, signature.can_return) = (outermost, result.is_some());
        if result.is_none() {
            let own = signature.parameters.iter().map(|formal| formal.ty);
            match wanted.map(|(ty, about)| (ty, self.types.kind(ty), about)) {
                Some((_, Kind::Function(parameters, result), about))
                    if own.eq(parameters.iter().copied()) =>
                {
                    self.set_result(id, result);
                    self.result_subject = Some(about);
                }
                Some((Ty::ERROR, ..)) => self.set_result(id, Ty::ERROR),
                _ => signature.is_inferred = true,
            }
        }
        self.check_body(id, None);
        self.result_subject = None;
        self.function_value(id, span)
    }

    /// A name that [is a bare call](Self::is_bare_call). Only a single function can be meant as a value instead.
    pub(super) fn bare_call(&mut self, name: Token) -> Value<'a> {
        if let Some(receiver) = self.implicit_receiver(name, Space::Functions) {
            return self.member(receiver, name, &[], name.span);
        }
        match self.declared(name, Space::Functions) {
            Some(id) if self.overloads(name).len() < 2 => self.bare_name(name, id),
            _ => self.call_named(name, &[Arguments { nodes: &[], span: name.span }]),
        }
    }

    /// The bare name of something that is no variable: a call, a function as a value, or a mistake.
    pub(super) fn bare_name(&mut self, name: Token, id: BindingId) -> Value<'a> {
        let Binding { meaning, sort, name: declared, .. } = self.names.bindings[id];
        let function = match meaning {
            Meaning::Function(function) => Some(function),
            Meaning::Template(template) => Some(self.instance(template)),
            _ => None,
        };
        if let Some(function) = function {
            let signature = &self.signatures[function.index()];
            let is_call =
                signature.lists.is_empty() || (self.policy.bare_calls && signature.parameters.is_empty());
            let is_value = signature.lists.len() == 1 && self.program[function].level == 1;
            let wanted = self
                .wanted_kind(|kind| matches!(kind, Kind::Function(..)))
                .filter(|(ty, _)| *ty != Ty::ERROR);
            self.names.bindings[id].read |= is_call || wanted.is_some();
            if is_value && wanted.is_some() {
                return self.function_value(function, name.span);
            } else if is_call {
                let callee = Callee { name: self.name(name), declared: declared.span };
                return self.call_function(function, None, callee, &[], name, self.want != Want::Nothing);
            }
        }
        let message = format!("{} is {}, not a variable", self.quoted(name), self.noun(sort));
        let topic =
            Topic::from((Problem::NotAVariable, Subject::Variable)).also(Some(Subject::FunctionValue));
        self.report_with(topic, name.span, message, declared.span, "declared here");
        self.faulty(name.span)
    }

    fn function_value(&mut self, id: FunctionId, span: Span) -> Value<'a> {
        let (result, formals) = (self.result_of(id, span), self.signatures[id.index()].parameters);
        let is_plain = |ty: Ty| ty == Ty::VOID || self.types.is_one_word(ty);
        if formals.iter().any(|formal| formal.by_reference || !is_plain(formal.ty))
            || !is_plain(result)
            || self.program[id].result != self.result_repr(result)
        {
            self.bad_type(span, "this function cannot be a value: it has a reference, an array in a frame or a result that may be missing");
            return self.faulty(span);
        }
        let ty = self.types.function(&formals.iter().map(|formal| formal.ty).collect::<Vec<_>>(), result);
        self.mentions.push((self.function, id));
        let number = *self.function_numbers.entry(id).or_insert_with(|| {
            self.program.function_values.push(self.program[id].name);
            self.function_values.entry(ty).or_default().push((self.program.function_values.len(), id));
            self.program.function_values.len()
        });
        Value::new(self.build.int(number as i64, span), ty)
    }

    pub(super) fn call_value(&mut self, callee: Value<'a>, list: Arguments<'a>) -> Value<'a> {
        let Kind::Function(parameters, _) = self.types.kind(callee.ty) else { return self.faulty(list.span) };
        let formals: Vec<Formal> = parameters.iter().map(|ty| Formal::of_type(*ty)).collect();
        let named = Callee { name: self.types.name(callee.ty), declared: Span::NOWHERE };
        let Some(mut passed) = self.pass(&formals, list, named, false) else { return self.faulty(list.span) };
        passed.values.insert(0, Some(callee));
        let routine = self.routine(Routine::CallValue(callee.ty));
        self.call_with(routine, routine, passed, list.span, true)
    }
}
