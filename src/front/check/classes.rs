//! Making records and objects, and the methods of classes.

use super::calls::{Arguments, Callee, unlabelled};
use super::derived::Routine;
use super::functions::{Formal, Role, Signature, alike};
use super::indexing::Referent;
use super::names::{Meaning, Space};
use super::types::{Member, Sort, Ty};
use super::{Checker, Value};
use crate::base::source::Span;
use crate::front::language::{Problem, Subject};
use crate::front::syntax::ast::{self, Token};
use crate::middle::typed::{Expr, ExprKind, Repr, StmtKind};

impl<'a> Checker<'a, '_> {
    pub(super) fn declare_constructor(&mut self, node: &'a ast::Stmt<'a>, name: Token) {
        if !self.names.early.contains_key(&std::ptr::from_ref(node)) {
            let (ty, is_new) = (self.type_named(name, name.span), self.check_new_name(name, Subject::Type));
            let id = self.new_binding(name, Meaning::Constructor(ty), Subject::Type, self.scope());
            self.names.bindings[id].read = true;
            self.names.early.insert(node, id);
            if is_new {
                self.reveal(id);
            }
        }
    }

    pub(super) fn add_method(&mut self, owner: Ty, name: Token, declaration: &'a ast::Stmt<'a>) {
        let Some(header) = self.header(declaration) else { return };
        if !self.in_outermost_scope() || self.types.sort(owner) != Some(Sort::Class) {
            self.report(
                Problem::BadMethod,
                name.span,
                "only a class of the outermost scope can have methods",
            );
        }
        let role = self.policy.receiver.map_or(Role::Plain, |receiver| {
            Role::Receiving(self.tree.word(receiver, name.span), owner, false)
        });
        let id = self.new_function(&header, self.scope(), role);
        let own = self.signatures[id.index()].clone();
        if own
            .parameters
            .first()
            .is_none_or(|first| ![owner, Ty::ERROR].contains(&first.ty) || first.by_reference)
        {
            let message =
                format!("the first parameter of a method must have the type `{}`", self.types.name(owner));
            self.report(Problem::BadMethod, name.span, message);
            self.signatures[id.index()].parameters = self.build.list(
                &[own.parameters, &[Formal::of_type(Ty::ERROR)][own.parameters.len().min(1)..]].concat(),
            );
        } else if own.is_inferred {
            self.report(Problem::BadMethod, name.span, "a method must declare the type of its result");
        }
        self.types.record_mut(owner).methods.push((name, id));
        match self.find_member(owner, name.symbol, Space::Functions) {
            Some((holder, Member::Method(inherited))) if holder != owner => {
                self.note(name, Referent::Function(inherited));
                self.overriders.entry(inherited).or_default().push((owner, id));
                let promised = self.signatures[inherited.index()].result;
                let is_narrower = self.policy.narrower_results
                    && self.types.is_reference(own.result)
                    && self.descends_from(own.result, promised);
                let other = &self.signatures[inherited.index()];
                let agrees = (own.result == other.result || is_narrower)
                    && alike(own.parameters.get(1..).unwrap_or_default(), &other.parameters[1..]);
                if !agrees {
                    let message = format!(
                        "{} must have the parameters and the result that it has in `{}`",
                        self.quoted(name),
                        self.types.name(holder)
                    );
                    self.report_with(
                        Problem::BadMethod,
                        name.span,
                        message,
                        self.program[inherited].span,
                        "declared here",
                    );
                }
            }
            Some((holder, _)) => return self.report_repeated_member(holder, name),
            None => {}
        }
        let key = self.member_key(name.symbol, Space::Functions);
        self.types.record_mut(owner).members.insert(key, Member::Method(id));
    }

    /// Checks the first values of a record's own fields, and its methods.
    pub(super) fn check_members(&mut self, ty: Ty) {
        let Some(record) = self.types.record(ty) else { return };
        let inherited = record
            .parent
            .and_then(|parent| self.types.record(parent))
            .map_or(0, |parent| parent.fields.len());
        let valued: Vec<_> = record
            .fields
            .iter()
            .enumerate()
            .skip(inherited)
            .filter_map(|(slot, field)| Some((slot, field.ty, field.value?)))
            .collect();
        if let Some((.., first)) = valued.first() {
            // The values are checked as if in a method. Those that need no code go straight into a new object.
            let name = self.tree.word(self.policy.receiver.unwrap_or(""), first.span);
            let signature = Signature {
                role: Role::Receiving(name, ty, false),
                scopes: self.outermost_scopes(),
                ..Signature::of_routine(Ty::VOID)
            };
            let scope = self.within_scopes(signature.scopes, |this| this.scope());
            let id = self.empty_function(self.types.name(ty), scope, signature, first.span);
            let variable = self.new_variable(name, ty, self.program[id].scope);
            self.program[id].parameters.push(variable);
            self.signatures[id.index()].parameters =
                self.build.list(&[Formal { name: Some(name), variable, ..Formal::of_type(ty) }]);
            self.inside(id, &[], |this| {
                let (build, mut steps) = (this.build, Vec::new());
                for &(slot, wanted, node) in &valued {
                    match this.expect(node, wanted, Subject::Assignment).expr {
                        value if needs_no_code(value) => {
                            _ = this.types.record_mut(ty).first_values.insert(slot, value)
                        }
                        value => {
                            steps.push(build.set_field(this.program.load(variable, node.span), slot, value))
                        }
                    }
                }
                this.types.record_mut(ty).preparation = (!steps.is_empty()).then_some(id);
                steps.push(build.stmt(StmtKind::Return(None), Span::NOWHERE));
                build.sequence(&steps, first.span)
            });
        }
        for (name, method) in self.types.record_mut(ty).methods.clone() {
            self.check_body(method, Some(name));
        }
    }

    /// A call of a type's name. A class's arguments go to its initialiser, and any other record's to its fields.
    pub(super) fn construct(&mut self, ty: Ty, callee: Callee<'a>, list: Arguments<'a>) -> Value<'a> {
        let name = self
            .policy
            .initialiser
            .filter(|_| self.types.sort(ty) == Some(Sort::Class))
            .map(|name| self.tree.word(name, list.span));
        let Some(name) = name else {
            let is_blank = list.nodes.is_empty() && self.types.sort(ty) != Some(Sort::Immutable);
            return self.new_record(ty, callee, list, is_blank);
        };
        let (build, mut steps) = (self.build, Vec::new());
        let blank = self.call_routine(Routine::Blank(ty), &[], list.span);
        let object = Value::new(self.saved(blank, &mut steps), ty);
        match self.find_member(ty, name.symbol, Space::Functions) {
            Some((_, Member::Method(id))) => steps.push(
                build.evaluate(self.call_function(id, Some(object), callee, &[list], name, false).expr),
            ),
            _ => _ = self.pass(&[], list, callee, false),
        }
        Value::new(build.after(&steps, object.expr), ty)
    }

    /// A record with values for its fields. With `partly`, they can be any of them in any order.
    pub(super) fn new_record(
        &mut self,
        ty: Ty,
        callee: Callee<'a>,
        list: Arguments<'a>,
        partly: bool,
    ) -> Value<'a> {
        let (build, span) = (self.build, list.span);
        let Some(record) = self.types.record(ty) else {
            if ty != Ty::ERROR {
                self.bad_type(span, format!("`{}` is not a record", self.types.name(ty)));
            }
            return self.skip_arguments(&[list], span);
        };
        let is_ordered = !partly && list.nodes.iter().any(|node| unlabelled(node).0.is_some());
        let formal = |field: &super::types::Field| Formal {
            name: field.name,
            label: field.name.filter(|_| is_ordered),
            ..Formal::of_type(field.ty)
        };
        let formals: Vec<Formal> = record.fields.iter().map(formal).collect();
        let Some(mut passed) = self.pass(&formals, list, callee, partly) else { return self.faulty(span) };
        if let Some(slots) =
            passed.values.iter().map(|value| value.map(|value| value.expr)).collect::<Option<Vec<_>>>()
        {
            return Value::new(build.after(&passed.steps, self.new_object(ty, &slots, span).expr), ty);
        }
        let blank = self.call_routine(Routine::Blank(ty), &[], span);
        let object = self.saved(blank, &mut passed.steps);
        passed.steps.extend(
            passed
                .values
                .iter()
                .enumerate()
                .filter_map(|(slot, value)| Some(build.set_field(object, slot, (*value)?.expr))),
        );
        Value::new(build.after(&passed.steps, object), ty)
    }

    pub(super) fn tuple(&mut self, parts: &'a [&'a ast::Expr<'a>], span: Span) -> Value<'a> {
        let wanted = self
            .wanted_kind(|kind| matches!(kind, super::types::Kind::Record(_)))
            .filter(|(ty, _)| self.types.sort(*ty) == Some(Sort::Tuple));
        let fields = wanted
            .and_then(|(ty, about)| Some((self.types.record(ty)?.fields.clone(), about)))
            .filter(|(fields, _)| fields.len() == parts.len());
        let part = |(index, node)| match &fields {
            Some((fields, about)) => self.expect(node, fields[index as usize].ty, *about),
            None => self.part(node),
        };
        let values: Vec<Value> = (0..).zip(parts.iter().copied()).map(part).collect();
        match self.types.tuple(&values.iter().map(|value| value.ty).collect::<Vec<_>>()) {
            Ty::ERROR => self.faulty(span),
            ty => self.new_object(ty, &values.iter().map(|value| value.expr).collect::<Vec<_>>(), span),
        }
    }

    /// A value for a slot whose type it decides.
    fn part(&mut self, node: &'a ast::Expr<'a>) -> Value<'a> {
        let value = self.value(node);
        let ty = if self.check_storable(&value) { self.slot_type(value.ty, node.span) } else { Ty::ERROR };
        self.fit(value, ty, Subject::Alternatives)
    }

    /// The parts of a tuple that is wanted to have so many. `steps` gets its evaluation.
    pub(super) fn unpack(
        &mut self,
        node: &'a ast::Expr<'a>,
        wanted: usize,
        steps: &mut Vec<&'a crate::middle::typed::Stmt<'a>>,
    ) -> Vec<Value<'a>> {
        let values = match node.kind {
            // No tuple need be made of values that are written out.
            ast::ExprKind::Tuple(parts) => {
                let mut values: Vec<Value> = parts.iter().map(|part| self.value(part)).collect();
                values.iter_mut().for_each(|value| *value = self.owned(*value));
                self.pin_all(&mut values, steps);
                values
            }
            _ => match self.value(node) {
                value if !self.has_value(&value, Subject::Assignment) => {
                    return vec![self.faulty(node.span); wanted];
                }
                value
                    if let Some(record) =
                        self.types.record(value.ty).filter(|record| record.sort == Sort::Tuple) =>
                {
                    let types: Vec<(Ty, Repr)> =
                        record.fields.iter().map(|field| (field.ty, self.types.repr(field.ty))).collect();
                    let tuple = self.saved(value.expr, steps);
                    types
                        .into_iter()
                        .enumerate()
                        .map(|(slot, (ty, repr))| Value::new(self.build.field(tuple, slot, repr), ty))
                        .collect()
                }
                value => vec![value],
            },
        };
        if values.len() == wanted {
            return values;
        }
        let message =
            format!("expected {}, found {}", crate::base::diagnostic::count(wanted, "value"), values.len());
        self.report((Problem::TypeMismatch, Subject::Assignment), node.span, message);
        vec![self.faulty(node.span); wanted]
    }
}

fn needs_no_code(value: &Expr) -> bool {
    value.is_constant()
        || matches!(value.kind, ExprKind::New(_, slots) if slots.iter().all(|slot| slot.is_constant()))
}
