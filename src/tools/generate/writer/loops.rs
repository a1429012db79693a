//! Loops that end.

use super::holes::Hole;
use super::plans::{ABSENT, Body, Plan};
use super::types::Ty;
use super::values::Goal;
use super::{Writer, Written};
use crate::front::language::{Holding, Subject};
use crate::middle::typed::Primitive;

impl<'a> Writer<'a> {
    /// Sets a counter, new or old, for the loop that follows. Where none can, an old one is used as it is.
    pub(super) fn start_counting(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let start = self.small_number(0, 1);
        let old = self
            .some_variable(|writer, variable| variable.ty == writer.integer && writer.can_assign(variable));
        if self.context.is_alone || !self.can_act(hole) && !self.offers(hole, "Variable") {
            return self.counted_loop(hole, old?.name);
        }
        let new = (old.is_none() || self.random.one_in(2)).then(|| self.new_counter(hole, start)).flatten();
        let counter = new.or_else(|| {
            self.fill(hole, self.assignment(self.use_of(old?.name), start)).and(Some(old?.name))
        })?;
        self.follow_up = Some(Plan::Loop(counter));
        Some(())
    }

    fn new_counter(&mut self, hole: Hole<'a>, start: Plan<'a>) -> Option<&'a str> {
        let plain = self.make(hole, "Variable", |writer, [name, declared, value]| {
            writer.write_type(declared, writer.integer).or_else(|| writer.omit(declared))?;
            writer.fill(value, start).and_then(|()| writer.new_name(name, Subject::Variable))
        });
        let name = plain.or_else(|| {
            self.make(hole, "Definitions", |writer, [declared, items]| {
                let item = *writer
                    .write_type(declared, writer.integer)
                    .and_then(|()| writer.items(items, 1))?
                    .first()?;
                writer.make(item, "Definition", |writer, [name, lengths, value]| {
                    writer
                        .omit(lengths)
                        .and_then(|()| writer.fill(value, start))
                        .and_then(|()| writer.new_name(name, Subject::Variable))
                })
            })
        })?;
        self.declare(name, self.integer, true).needs_showing = false;
        Some(name)
    }

    /// Writes a loop's label, if it is to have one, and then the rest of it.
    fn in_loop(&mut self, label: Hole<'a>, write: impl FnOnce(&mut Self) -> Written) -> Written {
        let label = if self.includes(label, 3) {
            Some(self.text(format!("loop{}", self.context.loops.len())))
                .filter(|name| self.token(label, name).is_some())
        } else {
            None
        };
        self.scoped(|writer| {
            writer.context.loops = writer.list(&[writer.context.loops, &[label]].concat());
            write(writer)
        })
    }

    pub(super) fn counted_loop(&mut self, hole: Hole<'a>, name: &'a str) -> Written {
        let (counter, limit) = (self.use_of(name), self.small_number(1, 4));
        let next = self.arithmetic(counter, &[Primitive::Add], self.number(1))?;
        let (advance, body) = (self.assignment(counter, next), self.some_body());
        let goes_on = self.arithmetic(counter, &[Primitive::Lt, Primitive::Le], limit)?;
        // A `continue` must not skip the advance.
        let advancing = if self.has("Continue") {
            Body { first: self.list(&[advance]), ..body }
        } else {
            Body { last: self.list(&[advance]), ..body }
        };
        self.variable_named(name)
            .into_iter()
            .for_each(|variable| (variable.is_counter, variable.needs_change) = (true, false));
        let forms = ["While", "Repeat", "DoWhile"]
            .map(|form| (u32::from(self.offers(hole, form) || form == "While"), form));
        let form = self.random.draw(&mut forms.to_vec())?;
        let written = self.as_statement(hole, form, &mut |writer, hole| match form {
            "While" => {
                writer.make(hole, form, |writer, [condition, inner, step, capture, otherwise, label]| {
                    writer.fill(condition, goes_on).and_then(|()| writer.omit(capture))?;
                    let has_step = writer.includes(step, 2);
                    if has_step {
                        writer.body(step, Body { last: writer.list(&[advance]), ..Body::default() })?;
                    }
                    writer.in_loop(label, |writer| {
                        writer.body(inner, if has_step { body } else { advancing })
                    })?;
                    if writer.includes(otherwise, 4) { writer.body(otherwise, body) } else { Some(()) }
                })
            }
            _ => writer.make(hole, form, |writer, [inner, condition, label]| {
                let test = if form == "Repeat" {
                    writer.arithmetic(counter, &[Primitive::Gt, Primitive::Ge], limit)?
                } else {
                    goes_on
                };
                writer
                    .fill(condition, test)
                    .and_then(|()| writer.in_loop(label, |writer| writer.body(inner, advancing)))
            }),
        });
        self.variable_named(name).into_iter().for_each(|variable| variable.is_counter = false);
        written
    }

    /// A loop with any condition, which its body then ends.
    pub(super) fn open_loop(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let optional = self.some_variable(|writer, variable| {
            writer.form(variable.ty) == "Optional" && writer.can_assign(variable)
        });
        let body = self.some_body();
        self.make(hole, "While", |writer, [condition, inner, step, capture, otherwise, label]| {
            writer.omit(step).and_then(|()| writer.omit(otherwise))?;
            writer.in_loop(label, |writer| {
                let end = match optional.map(|variable| (writer.use_of(variable.name), variable.ty)) {
                    Some((value, Ty::Made(_, &[held]))) if writer.can_have(capture, 1) => {
                        writer.fill(condition, value).and_then(|()| writer.capture(capture, held))?;
                        writer.assignment(value, writer.null())
                    }
                    _ if writer.has("Break") => {
                        writer.test(condition, capture).map(|()| writer.step("Break", &[ABSENT]))?
                    }
                    // It ends if its condition is false, and is thrown out otherwise.
                    _ => {
                        return writer.random.one_in(4).then(|| {
                            writer
                                .test(condition, capture)
                                .and_then(|()| writer.body(inner, Body { free: 1, ..body }))
                        })?;
                    }
                };
                writer.body(
                    inner,
                    Body { last: writer.list(&[end]), settles_from: Some(writer.context.depth), ..body },
                )
            })
        })
    }

    pub(super) fn walk(&mut self, hole: Hole<'a>, (): ()) -> Written {
        // A grammar may assign each element to a variable that is already there.
        let held = self.some_variable(Self::can_assign).map_or(self.integer, |variable| variable.ty);
        let goal = Goal { size: 1, ..self.leaf(held).exact() };
        let (source, element) = match self.random.below(4) {
            0 if self.has("NewList") => {
                (Plan::Value(Goal { ty: self.made("ListOf", &[held]), ..goal }), held)
            }
            _ if self.has("Range") => (self.range(), self.integer),
            0 | 1 if self.holding(held) == Some(Holding::Text) => (Plan::Value(goal), held),
            _ => (Plan::Value(Goal { ty: self.made("SharedArrayOf", &[held]), ..goal }), held),
        };
        self.make(hole, "ForEach", |writer, [capture, hole, inner, label]| {
            writer.fill(hole, source).and_then(|()| writer.passes(capture, element, inner, label))
        })
    }

    pub(super) fn walk_text(&mut self, hole: Hole<'a>, (): ()) -> Written {
        let text = self
            .vocabulary
            .types
            .iter()
            .map(|row| Ty::Row(*row))
            .find(|ty| self.holding(*ty) == Some(Holding::Text))?;
        self.make(hole, "Each", |writer, [source, capture, inner, label]| {
            writer.value(source, Goal { size: 1, ..writer.leaf(text).exact() })?;
            writer.passes(capture, writer.integer, inner, label)
        })
    }

    fn passes(&mut self, capture: Hole<'a>, element: Ty<'a>, inner: Hole<'a>, label: Hole<'a>) -> Written {
        self.in_loop(label, |writer| {
            writer.capture(capture, element)?;
            let body = Body { settles_from: Some(writer.context.depth), ..writer.some_body() };
            // What the action adds around the body, such as a guard, is any statement of its kind.
            let is_dressed = inner.is("Sequence") || writer.offers(inner, "If") && writer.random.one_in(3);
            match is_dressed {
                true if inner.is("Sequence") => writer.sequence(inner, ()),
                true => writer.choice(inner, ()),
                false => writer.body(inner, body),
            }
        })
    }

    pub(super) fn count(&mut self, hole: Hole<'a>, form: &'static str) -> Written {
        let counter = self
            .some_variable(|writer, variable| variable.ty == writer.integer && writer.can_assign(variable))?;
        let (mut ends, body) = ([self.small_number(0, 2), self.small_number(1, 4)], self.some_body());
        ends.rotate_left(usize::from(form == "CountDown"));
        self.make(hole, form, |writer, [name, first, last, inner, label]| {
            writer
                .token(name, counter.name)
                .and_then(|()| writer.fill(first, ends[0]))
                .and_then(|()| writer.fill(last, ends[1]))?;
            writer.in_loop(label, |writer| {
                writer.declare(counter.name, counter.ty, false);
                writer.body(inner, body)
            })
        })
    }
}
