//! Declarations of functions. One that calls itself, or a partner that calls it back, counts its first parameter down to zero.

use super::holes::Hole;
use super::known::{Context, Function, Parameter};
use super::plans::{ABSENT, Body, Plan};
use super::types::{FLAT, Ty};
use super::values::Goal;
use super::{Writer, Written};
use crate::front::language::{Problem, Subject};
use crate::middle::typed::Primitive;

/// What is settled about a function before it is written.
#[derive(Clone, Copy, Default)]
pub struct Terms<'a> {
    /// The header, if it must repeat one.
    pub like: Option<Function<'a>>,
    pub receiver: Option<Ty<'a>>,
    /// Whether the receiver is written as the first parameter.
    pub names_receiver: bool,
    pub is_entry: bool,
    /// The function with the same header that it calls in the place of itself.
    pub partner: Option<&'a str>,
}

impl<'a> Writer<'a> {
    pub(super) fn enter_function(&mut self, result: Option<Ty<'a>>, gives_last: bool, sees_variables: bool) {
        let horizon = if sees_variables { self.context.horizon } else { self.known.variables.len() };
        self.context = Context {
            level: self.context.level + 1,
            parameters: self.context.depth,
            horizon,
            result,
            gives_last,
            loops: &[],
            ..self.context
        };
    }

    pub(super) fn new_function(&mut self, hole: Hole<'a>, receiver: Option<Ty<'a>>) -> Written {
        let may_nest = self.context.depth == 0
            || self.tolerates(Problem::NestedFunction) && self.context.level < 2 && self.room > 0;
        may_nest.then(|| self.function(hole, Terms { receiver, ..Terms::default() }))?
    }

    pub(super) fn entry(&mut self, hole: Hole<'a>) -> Written {
        let result = if self.policy.entry_status { self.integer } else { self.nothing };
        let extra = Parameter { name: "argument", ty: self.integer, label: None, by_reference: false };
        let parameters = self.list(&[extra][..usize::from(self.slips(Problem::EntrySignature))]);
        let like = Function {
            lists: self.list(&[parameters]),
            result,
            ..self.header(self.policy.entry.unwrap_or("main"))
        };
        let terms = Terms { like: Some(like), is_entry: true, ..Terms::default() };
        self.make(hole, "Entry", |writer, [function]| writer.function(function, terms))
            .or_else(|| self.policy.entry.and_then(|_| self.function(hole, terms)))
    }

    pub(super) fn header(&self, name: &'a str) -> Function<'a> {
        let (receiver, counts_down, is_callable, needs_calling, depth) =
            (None, false, false, true, self.context.depth);
        Function {
            name,
            lists: &[],
            result: self.nothing,
            receiver,
            counts_down,
            is_callable,
            needs_calling,
            depth,
        }
    }

    pub(super) fn announce(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let function = self.make(hole, "Forward", |writer, [name, list, result]| {
            let name = writer.new_name(name, Subject::Function)?;
            let parameters = writer.scoped(|writer| writer.parameters(list, None, None))?;
            Some(Function {
                lists: writer.list(&[parameters]),
                result: writer.result(result, None)?.0,
                ..writer.header(name)
            })
        })?;
        self.follow_up = Some(Plan::Function(self.known.functions.len()));
        self.known.functions.push(function);
        Some(())
    }

    pub(super) fn define_announced(&mut self, hole: Hole<'a>, index: usize) -> Written {
        let like = (index + 1 == self.known.functions.len()).then(|| self.known.functions.pop())?;
        let like = like.map(|like| {
            if self.slips(Problem::ForwardMismatch) { Function { lists: &[&[]], ..like } } else { like }
        });
        self.function(hole, Terms { like, ..Terms::default() })
    }

    /// Two functions that call each other. The second is announced, unless it can be called before its definition.
    pub(super) fn partners(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let [one, other] = self.random.pick(&[["ping", "pong"], ["even", "uneven"], ["down", "up"]])?;
        let counter = Parameter { name: "steps", ty: self.integer, label: None, by_reference: false };
        let extra = Parameter { name: "carried", ty: self.plain_type(), ..counter };
        if self.context.depth > 0
            || [one, other, counter.name, extra.name].iter().any(|name| self.is_taken(name))
        {
            return None;
        }
        let count = self.random.between(1, 2);
        let parameters = self.list(&[counter, extra][..count]);
        let result = if self.random.one_in(3) { self.nothing } else { self.plain_type() };
        let terms = [(one, other), (other, one)].map(|(name, partner)| Terms {
            like: Some(Function { lists: self.list(&[parameters]), result, ..self.header(name) }),
            partner: Some(partner),
            ..Terms::default()
        });
        if self.policy.hoist_functions || self.policy.late_names {
            return self.define_partners(hole, self.list(&terms));
        }
        self.make(hole, "Forward", |writer, [name, list, declared]| {
            writer.token(name, other)?;
            writer.scoped(|writer| writer.parameters(list, Some(parameters), None))?;
            writer.result(declared, Some(result))
        })?;
        self.follow_up = Some(Plan::Partners(self.list(&terms)));
        Some(())
    }

    pub(super) fn define_partners(&mut self, hole: Hole<'a>, terms: &'a [Terms<'a>]) -> Written {
        let (first, rest) = terms.split_first()?;
        self.function(hole, *first)?;
        if !rest.is_empty() {
            // A call with any other count would not end.
            self.known.functions.last_mut()?.is_callable = false;
            self.follow_up = Some(Plan::Partners(rest));
        }
        Some(())
    }

    /// Now and then, where a name can have several functions, that of another.
    fn overloaded_name(&mut self, hole: Hole<'a>, terms: Terms<'a>) -> Option<&'a str> {
        let may_share = self.policy.overloading && terms.receiver.is_none() && self.random.one_in(2);
        let others = self.known.functions.iter().filter(|other| {
            may_share && other.is_callable && other.receiver.is_none() && other.depth == self.context.depth
        });
        let name = self.random.pick_from(others)?.name;
        self.token(hole, name).map(|()| name)
    }

    pub(super) fn extension(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let count = self.random.between(1, 2);
        self.make(hole, "Extension", |writer, [receiver, functions]| {
            let before = writer.known.variables.len();
            let receiver = writer.parameter(receiver, None, None);
            writer.known.variables[before..].iter_mut().for_each(|variable| variable.needs_showing = false);
            let written = writer
                .about(functions, count)?
                .into_iter()
                .try_for_each(|hole| writer.new_function(hole, Some(receiver?.ty)));
            writer.known.variables.truncate(before);
            written
        })
    }

    pub(super) fn function(&mut self, hole: Hole<'a>, terms: Terms<'a>) -> Written {
        let form = if self.offers(hole, "Routine") { "Routine" } else { "Function" };
        let function = self.make(hole, form, |writer, [name, lists, result, body]| {
            let name = match terms.like {
                Some(like) => writer.token(name, like.name).map(|()| like.name)?,
                None => writer
                    .overloaded_name(name, terms)
                    .or_else(|| writer.new_name(name, Subject::Function))?,
            };
            let (own, header) =
                (writer.known.functions.len(), Function { receiver: terms.receiver, ..writer.header(name) });
            writer.scoped(|writer| {
                writer.enter_function(
                    None,
                    body.is("Result"),
                    writer.policy.functions_see_variables || terms.receiver.is_some(),
                );
                writer.known.functions.push(header);
                let lists = writer.parameter_lists(lists, form == "Routine", terms)?;
                let (result, is_inferred) = writer.result(result, terms.like.map(|like| like.result))?;
                writer.known.functions[own] = Function { lists, result, ..header };
                writer.context.result = Some(result).filter(|_| !is_inferred);
                let inner = writer.function_body(own, terms);
                if body.is("Result") { writer.body(body.field(0), inner) } else { writer.body(body, inner) }?;
                Some(writer.known.functions[own])
            })
        })?;
        self.known.functions.push(Function { is_callable: true, needs_calling: true, ..function });
        Some(())
    }

    fn function_body(&mut self, own: usize, terms: Terms<'a>) -> Body<'a> {
        let Function { lists, result, .. } = self.known.functions[own];
        let free = if terms.is_entry { self.room.max(1) } else { self.random.below(self.room.min(4) + 1) };
        let ending = |writer: &mut Self, goal: Goal<'a>| match result {
            _ if result == writer.nothing && writer.slips(Problem::WrongReturn) => {
                writer.list(&[writer.step("Return", &[writer.number(1)])])
            }
            _ if result == writer.nothing => writer
                .any_print(true)
                .filter(|_| writer.context.result.is_none())
                .map_or(&[][..], |print| writer.list(&[print])),
            _ if terms.is_entry => {
                let status = if writer.random.one_in(4) {
                    Plan::Finish(goal)
                } else {
                    writer.step("Return", &[writer.number(0)])
                };
                writer.list(&[status])
            }
            _ if writer.slips(Problem::MissingReturn) => &[],
            _ => writer.list(&[Plan::Finish(Goal { is_exact: writer.context.result.is_none(), ..goal })]),
        };
        let goal = self.goal(result);
        let settles_from = Some(if terms.is_entry { 0 } else { self.context.depth });
        let body = Body {
            free: free.max(usize::from(result == self.nothing)),
            last: ending(self, goal),
            settles_from,
            ..Body::default()
        };
        if let (Some(like), Some(receiver), true) =
            (terms.like, self.policy.receiver, self.has("Inherited") && terms.receiver.is_some())
        {
            let arguments: Vec<Plan> = lists
                .concat()
                .iter()
                .map(|parameter| self.labelled(parameter, self.use_of(parameter.name)))
                .collect();
            let call = self
                .node("Inherited", &[self.use_of(receiver), self.call(self.use_of(like.name), &arguments)]);
            return Body { first: self.list(&[self.effect(call)]), free: body.free + 1, ..body };
        }
        let counter = lists
            .first()
            .and_then(|list| list.first())
            .filter(|first| first.ty == self.integer && !first.by_reference);
        let may_recurse = (self.context.result.is_some() || self.slips(Problem::CannotInfer))
            && (terms.partner.is_some()
                || terms.like.is_none()
                    && terms.receiver.is_none()
                    && self.room > 0
                    && self.random.one_in(2));
        let Some((counter, test)) = counter.filter(|_| may_recurse).and_then(|counter| {
            Some((
                counter,
                self.arithmetic(self.use_of(counter.name), &[Primitive::Lt, Primitive::Le], self.number(1))?,
            ))
        }) else {
            return body;
        };
        self.variable_named(counter.name).into_iter().for_each(|variable| variable.is_counter = true);
        self.known.functions[own].counts_down = true;
        // A choice that gives no value must return.
        self.context.gives_last &= self.policy.valued_choices;
        let callee = terms.partner.map_or(own, |name| {
            self.known.functions.push(Function { name, ..self.known.functions[own] });
            self.known.functions.len() - 1
        });
        let (first, last) = (self.list(&[Plan::Recursion(callee)]), ending(self, self.leaf(result)));
        let [base, step] = [
            Body { free: usize::from(last.is_empty()), last, ..Body::default() },
            Body { first, free: free / 2 + 2 * usize::from(!self.policy.calls_in_expressions), ..body },
        ]
        .map(Plan::Body);
        Body { last: self.list(&[self.step("If", &[test, base, step])]), ..Body::default() }
    }

    /// The call that a function makes of itself.
    pub(super) fn recursion(&mut self, hole: Hole<'a>, own: usize) -> Written {
        if self.policy.calls_in_expressions {
            return self.call_statement(hole, own);
        }
        // An argument must then be a name, so the count goes down in a variable of its own.
        let counter = self.known.functions[own].lists[0][0].name;
        let less = self.arithmetic(self.use_of(counter), &[Primitive::Sub], self.number(1))?;
        let name = self.keep(hole, less, self.integer)?;
        let goal = self.goal(self.known.functions[own].result);
        let call = self.call_with(own, goal, Some(self.use_of(name)));
        self.follow_up = Some(if goal.ty == self.nothing {
            self.effect(call)
        } else {
            Plan::Keep(self.arena.alloc(call), goal.ty)
        });
        Some(())
    }

    /// Writes the result, and gives it and whether it is left to be inferred.
    fn result(&mut self, hole: Hole<'a>, given: Option<Ty<'a>>) -> Option<(Ty<'a>, bool)> {
        let ty = given.or_else(|| self.random.one_in(3).then_some(self.nothing));
        if self.offers(hole, "Inferred") && (self.random.one_in(5) || self.slips(Problem::CannotInfer)) {
            return self.make(hole, "Inferred", |writer, []| {
                Some((ty.unwrap_or_else(|| writer.plain_type()), true))
            });
        }
        let ty = ty.or_else(|| {
            let parts = [self.plain_type(), self.plain_type()];
            (self.offers(hole, "TupleOf") && self.random.one_in(5)).then(|| self.made("TupleOf", &parts))
        });
        let written = ty.filter(|ty| {
            (*ty == self.nothing)
                .then(|| self.omit(hole))
                .flatten()
                .or_else(|| self.write_type(hole, *ty))
                .is_some()
        });
        written.or_else(|| given.is_none().then(|| self.declared_type(hole))?).map(|ty| (ty, false))
    }

    fn parameter_lists(
        &mut self,
        hole: Hole<'a>,
        may_be_several: bool,
        terms: Terms<'a>,
    ) -> Option<&'a [&'a [Parameter<'a>]]> {
        let like = |index: usize| terms.like.and_then(|like| like.lists.get(index).copied());
        if !may_be_several {
            let only = self.parameters(hole, like(0), terms.receiver.filter(|_| terms.names_receiver))?;
            return Some(self.list(&[only]));
        }
        let count = terms
            .like
            .map_or_else(|| self.random.pick(&[1, 1, 1, 1, 0, 2]).unwrap_or(1), |like| like.lists.len());
        let holes = self.about(hole, count)?.into_iter().enumerate();
        let lists = holes.map(|(index, hole)| {
            self.make(hole, "Parameters", |writer, [list]| writer.parameters(list, like(index), None))
        });
        let lists = lists.collect::<Option<Vec<_>>>()?;
        Some(self.list(&lists))
    }

    /// Writes and declares parameters. A receiver comes first, and is not among those that are given back.
    pub(super) fn parameters(
        &mut self,
        hole: Hole<'a>,
        like: Option<&[Parameter<'a>]>,
        receiver: Option<Ty<'a>>,
    ) -> Option<&'a [Parameter<'a>]> {
        let count =
            like.map_or_else(|| self.random.pick(&[0, 1, 1, 1, 2, 2, 3, 5]).unwrap_or(0), <[Parameter]>::len);
        let holes = self.about(hole, count + usize::from(receiver.is_some()))?;
        let (own, others) = holes.split_at_checked(usize::from(receiver.is_some()))?;
        if let (&[own], Some(ty)) = (own, receiver) {
            self.parameter(
                own,
                Some(Parameter { name: "self", ty, label: None, by_reference: false }),
                None,
            )?;
        }
        let mut parameters: Vec<Parameter> = Vec::new();
        // The last comes first, as one may take the type of the next.
        for (index, hole) in others.iter().enumerate().rev() {
            let like = like.and_then(|like| like.get(index).copied());
            parameters.insert(0, self.parameter(*hole, like, parameters.first().copied())?);
        }
        Some(self.list(&parameters))
    }

    fn parameter(
        &mut self,
        hole: Hole<'a>,
        like: Option<Parameter<'a>>,
        next: Option<Parameter<'a>>,
    ) -> Option<Parameter<'a>> {
        let parameter = self.make(hole, "Parameter", |writer, [name, declared, label]| {
            if let Some(like) = like {
                let ty = Plan::Type(like.ty);
                writer
                    .fill(declared, if like.by_reference { writer.node("Reference", &[ty]) } else { ty })?;
                return writer
                    .token(name, like.name)
                    .and_then(|()| writer.fill(label, like.label.map_or(ABSENT, Plan::Token)))
                    .map(|()| like);
            }
            let by_reference = writer.offers(declared, "Reference") && writer.random.one_in(6);
            let (ty, by_reference) = match declared {
                _ if declared.is("LikeNext") => next.map(|next| (next.ty, next.by_reference))?,
                _ if declared.is(FLAT) => {
                    let (element, dimensions) = (
                        writer.plain_type(),
                        writer.random.pick(&[&[(0, 1)][..], &[(0, 2)], &[(0, 1), (0, 2)]])?,
                    );
                    let ty = Ty::Array(FLAT, writer.arena.alloc(element), dimensions);
                    // Few programs have an array to pass.
                    (writer.random.one_in(2).then(|| writer.write_type(declared, ty))?.map(|()| ty)?, false)
                }
                _ if by_reference => {
                    (writer.make(declared, "Reference", |writer, [inner]| writer.declared_type(inner))?, true)
                }
                _ => (writer.declared_type(declared)?, false),
            };
            let label = if writer.includes(label, 1) {
                Some(writer.random.one_in(3).then(|| writer.new_name(label, Subject::Label))??)
            } else {
                None
            };
            Some(Parameter { name: writer.variable_name(name, Subject::Parameter)?, ty, label, by_reference })
        })?;
        self.declare(
            parameter.name,
            parameter.ty,
            self.tolerates(Problem::AssignedParameter) && parameter.name != "self",
        );
        Some(parameter)
    }
}
