//! Calls: of a function or a constructor by its name, and of whatever a call gives in turn.

use super::functions::{Formal, Role};
use super::indexing::Referent;
use super::names::{Binding, Meaning, Space};
use super::operations::Table;
use super::types::{Kind, Ty};
use super::{Checker, Value, Want};
use crate::base::diagnostic::{count, join, quote};
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{self, Token};
use crate::middle::typed::{Expr, ExprKind, FaultKind, FunctionId, Repr, Stmt};

type Node<'a> = &'a ast::Expr<'a>;

/// One list of arguments, with the span of the call up to its end.
#[derive(Clone, Copy)]
pub struct Arguments<'a> {
    pub nodes: &'a [Node<'a>],
    pub span: Span,
}

/// How messages name what is called, and where it is declared.
#[derive(Clone, Copy)]
pub struct Callee<'a> {
    pub name: &'a str,
    pub declared: Span,
}

/// Checked arguments, in the order of their parameters.
pub struct Passed<'a> {
    /// What must run first, where they were written in another order.
    pub steps: Vec<&'a Stmt<'a>>,
    pub values: Vec<Option<Value<'a>>>,
}

impl<'a> Checker<'a, '_> {
    /// An `Apply`, with all those that it is the last of.
    pub(super) fn apply(&mut self, mut head: Node<'a>) -> Value<'a> {
        let mut lists = Vec::new();
        while let ast::ExprKind::Apply(callee, nodes) = head.kind {
            lists.push(Arguments { nodes, span: head.span });
            head = callee;
        }
        lists.reverse();
        match head.kind {
            ast::ExprKind::Use(name) if self.is_faulty_variable(name) => {
                self.skip_arguments(&lists, head.span)
            }
            ast::ExprKind::Use(name) => self.call_named(name, &lists),
            ast::ExprKind::Member(receiver, name) => self.member(receiver, name, &lists, head.span),
            _ => {
                let callee = self.value(head);
                self.call_result(callee, &lists, None)
            }
        }
    }

    /// Whether a name is a variable whose type is not known, and so may have been meant to be a function.
    fn is_faulty_variable(&self, name: Token) -> bool {
        let meaning = self.innermost(name.symbol, Space::Functions).map(|id| self.names.bindings[id].meaning);
        matches!(meaning, Some(Meaning::Variable(_, Ty::ERROR, _)))
    }

    /// Whether the policy `bare_calls` makes a call of a name that stands alone.
    pub(super) fn is_bare_call(&mut self, name: Token) -> bool {
        if !self.policy.bare_calls || self.implicit_receiver(name, Space::Variables).is_some() {
            return false;
        }
        let mut meaning = |space| self.declared(name, space).map(|id| self.names.bindings[id].meaning);
        match meaning(Space::Variables).or_else(|| meaning(Space::Functions)) {
            Some(Meaning::Variable(..)) => false,
            Some(_) => true,
            None => {
                self.implicit_receiver(name, Space::Functions).is_some()
                    || (self.policy.builtins_by_name && self.is_builtin(name))
            }
        }
    }

    /// Calls what a name means.
    pub(super) fn call_named(&mut self, name: Token, lists: &[Arguments<'a>]) -> Value<'a> {
        let is_used = self.want != Want::Nothing || lists.len() > 1;
        if let Some(receiver) = self.implicit_receiver(name, Space::Functions) {
            return self.member(receiver, name, lists, name.span);
        }
        if self.policy.builtins_by_name
            && self.is_builtin(name)
            && self.declared(name, Space::Functions).is_none()
        {
            let value = self.apply_rows(Table::Builtins, name, Vec::new(), lists[0].nodes, lists[0].span);
            return self.call_result(value, &lists[1..], Some(name));
        }
        let Some(id) = self.resolve(name, Space::Functions, None) else {
            return self.skip_arguments(lists, name.span);
        };
        self.names.bindings[id].read = true;
        let Binding { meaning, sort, name: declared, .. } = self.names.bindings[id];
        let callee = Callee { name: self.name(name), declared: declared.span };
        let function = match meaning {
            Meaning::Function(_)
                if self.policy.overloading
                    && let overloads @ [_, _, ..] = &self.overloads(name)[..] =>
            {
                return self.remembering(|this| this.call_overloaded(name, overloads, lists));
            }
            Meaning::Function(function) => function,
            Meaning::Template(template) => self.instance(template),
            Meaning::Constructor(ty) => {
                let value = self.construct(ty, callee, lists[0]);
                return self.call_result(value, &lists[1..], Some(name));
            }
            Meaning::Variable(_, ty, _) if self.is_callable(ty) => {
                let value = self.read(name, &[], name.span);
                return self.call_result(value, lists, None);
            }
            _ => {
                let about = if is_used { Subject::Function } else { Subject::Procedure };
                let message = format!("{} is {}, and cannot be called", self.quoted(name), self.noun(sort));
                self.report_with(
                    (Problem::NotAFunction, about),
                    name.span,
                    message,
                    declared.span,
                    "declared here",
                );
                return self.skip_arguments(lists, name.span);
            }
        };
        self.call_function(function, None, Callee { declared: declared.span, ..callee }, lists, name, is_used)
    }

    /// Checks the arguments of a call that is known to be wrong.
    pub(super) fn skip_arguments(&mut self, lists: &[Arguments<'a>], span: Span) -> Value<'a> {
        for node in lists.iter().flat_map(|list| list.nodes) {
            self.value_for(unlabelled(node).1, Want::Type(Ty::ERROR, Subject::Argument));
        }
        self.faulty(lists.last().map_or(span, |list| list.span))
    }

    /// Calls a function with as many lists as it has, and its result with the rest.
    pub(super) fn call_function(
        &mut self,
        id: FunctionId,
        receiver: Option<Value<'a>>,
        callee: Callee<'a>,
        lists: &[Arguments<'a>],
        name: Token,
        is_used: bool,
    ) -> Value<'a> {
        let Some((passed, rest, span)) = self.pass_lists(id, receiver, callee, lists, name.span) else {
            return self.faulty(lists.last().map_or(name.span, |list| list.span));
        };
        let value = self.call_with(id, id, passed, span, is_used);
        self.call_result(value, rest, Some(name))
    }

    /// Checks the lists that a function takes, and gives those that are left. `None` has been reported.
    pub(super) fn pass_lists<'l>(
        &mut self,
        id: FunctionId,
        receiver: Option<Value<'a>>,
        callee: Callee<'a>,
        lists: &'l [Arguments<'a>],
        name: Span,
    ) -> Option<(Passed<'a>, &'l [Arguments<'a>], Span)> {
        let signature = &self.signatures[id.index()];
        let (mut formals, written) =
            (&signature.parameters[usize::from(receiver.is_some())..], signature.lists);
        // A receiver is the first of the written parameters, unless it is not written at all.
        let mut receivers = usize::from(receiver.is_some() && signature.role == Role::Plain);
        let wanted =
            if lists.is_empty() && formals.is_empty() && self.policy.bare_calls { 0 } else { written.len() };
        let Some((own, rest)) = lists.split_at_checked(wanted) else {
            self.skip_arguments(lists, name);
            let message = format!(
                "{} takes {} of arguments, but is given {}",
                quote(callee.name),
                count(wanted, "list"),
                lists.len()
            );
            self.report_with(
                Problem::ArgumentCount,
                lists.last().map_or(name, |list| list.span),
                message,
                callee.declared,
                "declared here",
            );
            return None;
        };
        let mut all = Some(Passed { steps: Vec::new(), values: receiver.into_iter().map(Some).collect() });
        for (list, written) in own.iter().zip(written) {
            let formals = formals
                .split_off(..written.parameters.len().saturating_sub(std::mem::take(&mut receivers)))
                .unwrap_or_default();
            all = match (all, self.pass(formals, *list, callee, false)) {
                (Some(all), Some(passed)) if all.values.is_empty() => Some(passed),
                (Some(mut all), Some(passed)) => {
                    if !passed.steps.is_empty() {
                        all.values
                            .iter_mut()
                            .flatten()
                            .for_each(|earlier| earlier.expr = self.saved(earlier.expr, &mut all.steps));
                    }
                    all.steps.extend(passed.steps);
                    all.values.extend(passed.values);
                    Some(all)
                }
                _ => None,
            };
        }
        let span = own
            .last()
            .map_or(receiver.map_or(name, |receiver| receiver.expr.span.to(name)), |list| list.span);
        all.map(|all| (all, rest, span))
    }

    /// Checks one list of arguments. With `partly`, some may be left out. `None` has been reported.
    pub(super) fn pass(
        &mut self,
        formals: &[Formal],
        list: Arguments<'a>,
        callee: Callee,
        partly: bool,
    ) -> Option<Passed<'a>> {
        if list.nodes.len() > formals.len() || (list.nodes.len() < formals.len() && !partly) {
            let skip = |this: &mut Self, now: bool| now.then(|| this.skip_arguments(&[list], list.span));
            let message = format!(
                "{} takes {}, but is given {}",
                quote(callee.name),
                count(formals.len(), "argument"),
                list.nodes.len()
            );
            skip(self, self.policy.errors_in_order);
            self.report_with(Problem::ArgumentCount, list.span, message, callee.declared, "declared here");
            skip(self, !self.policy.errors_in_order);
            return None;
        }
        let mut values: Vec<Option<Value>> = vec![None; formals.len()];
        let (mut moved, mut is_sound) = (Vec::new(), true);
        for (position, node) in list.nodes.iter().enumerate() {
            let (label, node) = unlabelled(node);
            let Some(index) = self
                .parameter_for(formals, position, label, node.span)
                .filter(|index| self.is_free(&values, *index, node.span))
            else {
                is_sound = false;
                self.value_for(node, Want::Type(Ty::ERROR, Subject::Argument));
                continue;
            };
            let Formal { ty, by_reference, .. } = formals[index];
            self.note_label(label, formals[index]);
            values[index] = Some(match (by_reference, self.policy.errors_in_order) {
                (true, _) => self.address(node, ty),
                (false, true) => self.value_for(node, Want::Type(ty, Subject::Argument)),
                (false, false) => self.expect(node, ty, Subject::Argument),
            });
            if index != position || !moved.is_empty() {
                moved.extend((moved.len()..position).chain([index]));
            }
        }
        for (value, formal) in values
            .iter_mut()
            .zip(formals)
            .filter(|(_, formal)| self.policy.errors_in_order && !formal.by_reference)
        {
            *value = value.map(|value| self.fit(value, formal.ty, Subject::Argument));
        }
        let mut steps = Vec::new();
        for position in
            self.program.in_order(moved.len()).filter(|position| !formals[moved[*position]].by_reference)
        {
            values[moved[position]]
                .iter_mut()
                .for_each(|value| value.expr = self.saved(value.expr, &mut steps));
        }
        is_sound.then_some(Passed { steps, values })
    }

    /// The parameter that an argument is for: the one that it names, or else the one at its position.
    #[inline]
    fn parameter_for(
        &mut self,
        formals: &[Formal],
        position: usize,
        label: Option<Token>,
        span: Span,
    ) -> Option<usize> {
        let is_named = |formal: &Formal, label: Token| {
            formal.label.or(formal.name).is_some_and(|own| own.symbol == label.symbol)
        };
        let (span, message) = match (label, formals[position].label) {
            (None, None) => return Some(position),
            (None, Some(needed)) => (span, format!("this argument needs the label {}", self.quoted(needed))),
            (Some(label), _) => match formals.iter().rposition(|formal| is_named(formal, label)) {
                Some(index) if index == position || formals[index].label.is_none() => return Some(index),
                Some(_) => (label.span, format!("{} is out of order", self.quoted(label))),
                None => (label.span, format!("nothing here is named {}", self.quoted(label))),
            },
        };
        self.report((Problem::ArgumentCount, Subject::Label), span, message);
        None
    }

    #[inline]
    fn is_free(&mut self, values: &[Option<Value>], index: usize, span: Span) -> bool {
        if values[index].is_some() {
            self.report(
                (Problem::ArgumentCount, Subject::Label),
                span,
                "this has been given a value already",
            );
        }
        values[index].is_none()
    }

    /// Calls the function whose parameters the arguments match exactly, or else the only one that they fit.
    fn call_overloaded(
        &mut self,
        name: Token,
        overloads: &[FunctionId],
        lists: &[Arguments<'a>],
    ) -> Value<'a> {
        let (nodes, span) = (lists[0].nodes, lists[0].span);
        let mut values: Vec<Value> = nodes.iter().map(|node| self.value(unlabelled(node).1)).collect();
        if !self.have_values(&values, Subject::Argument) {
            return self.faulty(span);
        }
        let takes = |id: &FunctionId, exactly: bool| {
            let signature = &self.signatures[id.index()];
            let fits = |((value, formal), node): ((&Value, &Formal), &Node)| {
                let label = unlabelled(node).0.map(|label| label.symbol);
                let is_named = label == formal.label.map(|own| own.symbol)
                    || (formal.label.is_none() && label == formal.name.map(|own| own.symbol));
                is_named
                    && (value.ty == formal.ty
                        || (!exactly && !formal.by_reference && self.fits(value, formal.ty, None)))
            };
            signature.lists.len() == 1
                && signature.parameters.len() == values.len()
                && values.iter().zip(signature.parameters).zip(nodes).all(fits)
        };
        let fitting: Vec<FunctionId> = overloads.iter().copied().filter(|id| takes(id, false)).collect();
        // Of several, one is best if its own parameters would do as arguments for each of the others.
        let is_best = |id: &&FunctionId| {
            let parameters = |id: &FunctionId| self.signatures[id.index()].parameters.iter();
            let is_narrower = |other| {
                parameters(id)
                    .zip(parameters(other))
                    .zip(&values)
                    .all(|((own, wide), value)| self.fits(&Value::new(value.expr, own.ty), wide.ty, None))
            };
            takes(id, true) || fitting.iter().all(is_narrower)
        };
        let Some(&id) = fitting.iter().find(|id| takes(id, true)).or_else(|| fitting.iter().find(is_best))
        else {
            let given = join(
                &values.iter().map(|value| format!("`{}`", self.types.name(value.ty))).collect::<Vec<_>>(),
                "and",
            );
            let how_many = if fitting.is_empty() { "no" } else { "more than one" };
            let given = if values.is_empty() { "no arguments" } else { &given };
            self.report(
                (Problem::TypeMismatch, Subject::Argument),
                span,
                format!("{how_many} function {} takes {given}", self.quoted(name)),
            );
            return self.faulty(span);
        };
        self.note(name, Referent::Function(id));
        for id in self.bindings_of(name.symbol, Space::Functions).take(overloads.len()).collect::<Vec<_>>() {
            self.names.bindings[id].read = true;
        }
        for ((value, formal), node) in
            values.iter_mut().zip(self.signatures[id.index()].parameters).zip(nodes)
        {
            self.note_label(unlabelled(node).0, *formal);
            *value = if formal.by_reference {
                self.address(unlabelled(node).1, formal.ty)
            } else {
                self.fit(*value, formal.ty, Subject::Argument)
            };
        }
        let value = self.call_with(
            id,
            id,
            Passed { steps: Vec::new(), values: values.into_iter().map(Some).collect() },
            span,
            true,
        );
        self.call_result(value, &lists[1..], Some(name))
    }

    /// Calls `target`, which is the function `id` or stands for it.
    pub(super) fn call_with(
        &mut self,
        id: FunctionId,
        target: FunctionId,
        passed: Passed<'a>,
        span: Span,
        is_used: bool,
    ) -> Value<'a> {
        let (build, ty) = (self.build, self.result_of(id, span));
        let mut arguments = Vec::with_capacity(passed.values.len());
        for value in passed.values.into_iter().flatten() {
            match (self.types.kind(value.ty), value.expr.kind) {
                (Kind::Flat(..), ExprKind::Array(array_and_offset)) => arguments.extend(array_and_offset),
                _ => arguments.push(value.expr),
            }
        }
        let call = build.after(&passed.steps, build.call(target, &arguments, self.program[id].result, span));
        let repr = self.types.repr(ty);
        if ty == self.nothing {
            return self.or_nothing(Value::new(call, Ty::VOID));
        }
        if !is_used || call.repr == repr {
            return Value::new(call, ty);
        }
        let missing = build.expr(ExprKind::Fail(FaultKind::MissingResult), repr, span);
        match call.repr {
            Repr::Void => Value::new(build.after(&[build.evaluate(call)], missing), ty),
            _ => Value::new(self.or_else(call, missing, span), ty),
        }
    }

    fn is_callable(&mut self, ty: Ty) -> bool {
        let itself = self.tree.word("()", Span::NOWHERE);
        matches!(self.types.kind(ty), Kind::Function(..)) || self.has_member_row(ty, itself)
    }

    /// Calls a value with each list in turn. If a name gave it, a list that it cannot take is one too many for that.
    #[inline]
    pub(super) fn call_result(
        &mut self,
        mut value: Value<'a>,
        lists: &[Arguments<'a>],
        name: Option<Token>,
    ) -> Value<'a> {
        for (index, list) in lists.iter().enumerate() {
            value = match self.types.kind(value.ty) {
                Kind::Function(..) => self.call_value(value, *list),
                _ if self.is_callable(value.ty) => self.apply_rows(
                    Table::Members,
                    self.tree.word("()", list.span),
                    vec![value],
                    list.nodes,
                    list.span,
                ),
                _ => {
                    match name {
                        _ if value.ty == Ty::ERROR => {}
                        Some(name) => {
                            _ = self.report(
                                Problem::ArgumentCount,
                                list.span,
                                format!("{} is given a list of arguments too many", self.quoted(name)),
                            )
                        }
                        None => {
                            let message =
                                format!("a value of type `{}` cannot be called", self.types.name(value.ty));
                            self.report((Problem::NotAFunction, Subject::Operand), value.expr.span, message);
                        }
                    }
                    return self.skip_arguments(&lists[index..], list.span);
                }
            };
        }
        value
    }

    /// An argument that is passed by reference. Nothing can be converted on the way.
    pub(super) fn address(&mut self, argument: Node<'a>, wanted: Ty) -> Value<'a> {
        let Some(located) = self.target(argument, super::places::Access::ReadAndWrite) else {
            return self.faulty(argument.span);
        };
        if located.ty != wanted && wanted != Ty::ERROR {
            let message = format!(
                "expected a variable of type `{}`, found `{}`",
                self.types.name(wanted),
                self.types.name(located.ty)
            );
            self.report((Problem::TypeMismatch, Subject::Argument), argument.span, message);
        }
        let address: &Expr = self.address_of(located, argument.span);
        Value::new(address, wanted)
    }
}

/// An argument's label, and its value.
pub fn unlabelled<'a>(node: Node<'a>) -> (Option<Token>, Node<'a>) {
    if let ast::ExprKind::Labelled(label, value) = node.kind { (Some(label), value) } else { (None, node) }
}
