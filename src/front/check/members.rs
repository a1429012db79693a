//! What follows a dot: a field, a method, a row of `members`, or a function of an extension.

use super::calls::{Arguments, Callee};
use super::derived::Routine;
use super::functions::{Formal, Role};
use super::indexing::Referent;
use super::names::{Meaning, Space};
use super::operations::{Overload, Table};
use super::patterns::Bindings;
use super::places::{Located, Spot};
use super::types::{Kind, Member, Sort, Ty};
use super::{Checker, Value};
use crate::base::diagnostic::closest;
use crate::base::source::Span;
use crate::front::language::{Problem, Subject, TypeRef};
use crate::front::syntax::ast::{self, Parameter, Token};
use crate::middle::typed::{FunctionId, Primitive, Repr};

type Node<'a> = &'a ast::Expr<'a>;

impl<'a> Checker<'a, '_> {
    /// Declares the functions of an extension, unless that has happened already.
    pub(super) fn declare_extension(
        &mut self,
        receiver: Parameter<'a>,
        functions: &'a [&'a ast::Stmt<'a>],
    ) -> Vec<(Token, FunctionId)> {
        let (mut formal, mut declared) = (None, Vec::new());
        for &node in functions {
            let early = self.names.early.get(&std::ptr::from_ref(node)).copied();
            let Some(id) = early.or_else(|| {
                let Formal { ty, by_reference, .. } = *formal.get_or_insert_with(|| self.formal(receiver));
                self.bind_function(node, self.scope(), Role::Receiving(receiver.name, ty, by_reference))
            }) else {
                continue;
            };
            let (name, Meaning::Function(function)) =
                (self.names.bindings[id].name, self.names.bindings[id].meaning)
            else {
                continue;
            };
            declared.push((name, function));
            if let (None, Some(Formal { ty, by_reference, .. })) = (self.names.early.insert(node, id), formal)
            {
                self.reference_receivers.extend(by_reference.then_some(name.symbol));
                self.names.bindings[id].read = true;
                let others = self.extensions.entry(name.symbol).or_default();
                let is_repeated = ty != Ty::ERROR && others.iter().any(|(other, _)| *other == ty);
                others.push((ty, function));
                if is_repeated {
                    self.report_repeated_member(ty, name);
                } else if !self.in_outermost_scope() {
                    self.report(
                        Problem::BadMethod,
                        name.span,
                        "an extension can stand only in the outermost scope",
                    );
                }
            }
        }
        declared
    }

    /// Inside a method whose receiver is not written: that receiver, if a bare name means a member of it.
    #[inline]
    pub(super) fn implicit_receiver(&mut self, name: Token, space: Space) -> Option<Node<'a>> {
        let receiver = self.tree.word(self.policy.receiver?, name.span);
        let Meaning::Variable(_, class, _) =
            self.names.bindings[self.innermost(receiver.symbol, Space::Variables)?].meaning
        else {
            return None;
        };
        let is_meant = self.find_member(class, name.symbol, space).is_some() && !self.is_local(name, space);
        is_meant.then(|| self.tree.node(ast::Expr { kind: ast::ExprKind::Use(receiver), span: name.span }))
    }

    /// Whether a row of `members` has this name and takes a receiver of this type.
    pub(super) fn has_member_row(&mut self, ty: Ty, name: Token) -> bool {
        self.member_rows(ty, name).next().is_some()
    }

    fn member_rows(&self, ty: Ty, name: Token) -> impl Iterator<Item = &'a Overload<'a>> {
        self.operations.named(Table::Members, name).iter().filter(move |overload| self.receives(overload, ty))
    }

    pub(super) fn receives(&self, member: &Overload, ty: Ty) -> bool {
        match member.row.takes[0] {
            TypeRef::Variable(_) => ty != Ty::RANGE,
            pattern => member.takes[0] == ty || { Bindings::NONE }.unify(&self.types, pattern, ty),
        }
    }

    /// A field of a value, if it has one of that name.
    pub(super) fn field(&mut self, record: Value<'a>, name: Token) -> Option<(Located<'a>, bool)> {
        self.notes.iter_mut().for_each(|notes| notes.receivers.push((name.span.start, record.ty.index())));
        let (_, Member::Field(slot)) = self.find_member(record.ty, name.symbol, Space::Variables)? else {
            return None;
        };
        let field = self.types.record(record.ty)?.fields[slot];
        field.name.inspect(|declared| self.note(name, *declared));
        let spot = Spot::Slot(self.not_null(record, name.span), self.build.int(slot as i64, name.span));
        Some((Located::new(spot, field.ty), field.mutable))
    }

    fn not_null(&self, value: Value<'a>, span: Span) -> &'a crate::middle::typed::Expr<'a> {
        match self.types.sort(value.ty) {
            Some(Sort::Class) => {
                self.build.apply(Primitive::NotNull, &[value.expr], Repr::OBJECT, value.expr.span.to(span))
            }
            _ => value.expr,
        }
    }

    /// `receiver.name`, with the lists of arguments that follow it.
    pub(super) fn member(
        &mut self,
        node: Node<'a>,
        name: Token,
        lists: &[Arguments<'a>],
        span: Span,
    ) -> Value<'a> {
        if self.reference_receivers.contains(&name.symbol) {
            self.remembering(|this| this.select(node, name, lists, span))
        } else {
            self.select(node, name, lists, span)
        }
    }

    fn select(&mut self, node: Node<'a>, name: Token, lists: &[Arguments<'a>], span: Span) -> Value<'a> {
        let receiver = self.source(node);
        if !self.has_value(&receiver, Subject::Operand) {
            return self.skip_arguments(lists, span);
        }
        let is_method = |(_, member)| matches!(member, Member::Method(_));
        let calls_method = !lists.is_empty()
            && self.find_member(receiver.ty, name.symbol, Space::Functions).is_some_and(is_method);
        if let Some((field, _)) = self.field(receiver, name).filter(|_| !calls_method) {
            let value = self.load(field, span);
            return self.call_result(value, lists, Some(name));
        }
        // A scalar has the methods of the root class.
        let class = if self.types.row(receiver.ty).is_some() && self.types.has_root() {
            Ty::ANY
        } else {
            receiver.ty
        };
        if let Some((_, Member::Method(id))) = self.find_member(class, name.symbol, Space::Functions) {
            self.note(name, Referent::Function(id));
            let object = self.convert(receiver, class, None);
            let object = Value::new(self.not_null(object, name.span), class);
            let callee = Callee { name: self.name(name), declared: self.program[id].span };
            let Some((passed, rest, span)) = self.pass_lists(id, Some(object), callee, lists, name.span)
            else {
                return self.faulty(span);
            };
            let dispatch = self.routine(Routine::Dispatch(class, name.symbol));
            let value = self.call_with(id, dispatch, passed, span, true);
            return self.call_result(value, rest, Some(name));
        }
        let rows: Vec<bool> = self
            .member_rows(receiver.ty, name)
            .map(|overload| overload.row.called || overload.takes.len() > 1)
            .collect();
        if !rows.is_empty() {
            let (list, rest) = match lists.split_first() {
                Some((list, rest)) if rows.contains(&true) => (*list, rest),
                _ if rows.contains(&false) => (Arguments { nodes: &[], span }, lists),
                _ => {
                    self.report(
                        Problem::ArgumentCount,
                        span,
                        format!("{} needs a list of arguments", self.quoted(name)),
                    );
                    return self.faulty(span);
                }
            };
            let value = self.apply_rows(Table::Members, name, vec![receiver], list.nodes, list.span);
            return self.call_result(value, rest, Some(name));
        }
        let Some((ty, id)) = self.extension(receiver, name) else { return self.skip_arguments(lists, span) };
        self.note(name, Referent::Function(id));
        let receiver = match self.signatures[id.index()].role {
            Role::Receiving(.., true) => self.address(node, ty),
            _ => self.fit(receiver, ty, Subject::Argument),
        };
        let callee = Callee { name: self.name(name), declared: self.program[id].span };
        self.call_function(id, Some(receiver), callee, lists, name, true)
    }

    /// Calls a method as a class has it, without dispatch.
    pub(super) fn inherited_call(
        &mut self,
        receiver: Node<'a>,
        call: Node<'a>,
        class: Option<&'a ast::Type<'a>>,
    ) -> Value<'a> {
        let ast::ExprKind::Call(name, nodes) = call.kind else {
            self.report(Problem::NotAFunction, call.span, "a call of a method is needed here");
            return self.faulty(call.span);
        };
        let (receiver, lists) = (self.value(receiver), [Arguments { nodes, span: call.span }]);
        let class = match (class, self.types.record(receiver.ty).and_then(|record| record.parent)) {
            (Some(class), _) => self.written_type(class),
            (None, Some(parent)) => parent,
            (None, None) if receiver.ty == Ty::ERROR => Ty::ERROR,
            (None, None) => {
                self.bad_type(receiver.expr.span, format!("`{}` has no parent", self.types.name(receiver.ty)))
            }
        };
        let object = self.fit(receiver, class, Subject::Argument);
        let Some((_, Member::Method(id))) = self.find_member(class, name.symbol, Space::Functions) else {
            if class != Ty::ERROR {
                self.report_unknown_member(class, name);
            }
            return self.skip_arguments(&lists, call.span);
        };
        self.note(name, Referent::Function(id));
        let object = Value::new(self.not_null(object, name.span), class);
        self.call_function(
            id,
            Some(object),
            Callee { name: self.name(name), declared: self.program[id].span },
            &lists,
            name,
            true,
        )
    }

    /// The function that extends the receiver's own type, or else the one type that includes it. `None` has been reported.
    fn extension(&mut self, receiver: Value, name: Token) -> Option<(Ty, FunctionId)> {
        let all = self.extensions.get(&name.symbol).map_or(&[][..], Vec::as_slice);
        if let Some(own) = all.iter().find(|(ty, _)| *ty == receiver.ty) {
            return Some(*own);
        }
        let wider: Vec<_> =
            all.iter().filter(|(ty, _)| self.types.includes(*ty, receiver.ty)).copied().collect();
        match wider[..] {
            _ if receiver.ty == Ty::RANGE => _ = self.refuse_range(receiver.expr.span),
            [found] => return Some(found),
            [] => self.report_unknown_member(receiver.ty, name),
            _ => {
                let message = format!(
                    "several types that include `{}` have a member {}",
                    self.types.name(receiver.ty),
                    self.quoted(name)
                );
                self.report((Problem::TypeMismatch, Subject::Member), name.span, message);
            }
        }
        None
    }

    pub(super) fn report_unknown_member(&mut self, ty: Ty, name: Token) {
        let own = self
            .types
            .ancestors(ty)
            .filter_map(|class| self.types.record(class))
            .flat_map(|record| record.members.keys().map(|(symbol, _)| *symbol));
        let rows = self
            .operations
            .rows
            .keys()
            .map(|(_, symbol)| *symbol)
            .filter(|symbol| self.member_rows(ty, Token { symbol: *symbol, ..name }).next().is_some());
        let extensions = self
            .extensions
            .iter()
            .filter(|(_, all)| all.iter().any(|(other, _)| *other == ty))
            .map(|(symbol, _)| *symbol);
        let mut known: Vec<&str> =
            own.chain(rows).chain(extensions).map(|symbol| self.tree.name(symbol)).collect();
        known.sort_unstable();
        let meant = closest(self.name(name), known);
        let suggestion = meant.map(|meant| self.respelling(name, meant));
        let help = match meant {
            Some(meant) => Some(format!("it has a member named `{meant}`")),
            None => matches!(self.types.kind(ty), Kind::Union(_))
                .then(|| "the value must be matched first".to_string()),
        };
        let message = format!("`{}` has no member {}", self.types.name(ty), self.quoted(name));
        if let Some(diagnostic) = self.report((Problem::UnknownMember, Subject::Member), name.span, message) {
            (diagnostic.help, diagnostic.suggestions) = (help, Vec::from_iter(suggestion));
        }
    }
}
