//! Immutable lists. A list is a stretch of a buffer, so a part of one shares its elements and a position
//! is found at once. The buffer records which of its slots some list has. A list that reaches one end
//! of those can grow there, and no other list sees it; so building one from either end is linear.

use super::{NOWHERE, Routine, Steps};
use crate::base::source::Span;
use crate::front::check::types::{Kind, Ty};
use crate::front::check::{Checker, Value};
use crate::middle::typed::Primitive::{Add, DivTrunc, Eq, Ge, Gt, Le, Lt, SetElement, SetSlot, Slot, Sub};
use crate::middle::typed::{Expr, ExprKind, FaultKind, Repr};

/// A buffer's first slots: where the used ones start and end, and how many it has. The elements follow.
const LOW: usize = 0;
const HIGH: usize = 1;
const CAPACITY: usize = 2;
const HEADER: i64 = 3;

type Node<'a> = &'a Expr<'a>;

impl<'a> Checker<'a, '_> {
    pub fn new_list(&mut self, ty: Ty, elements: &[Node<'a>], span: Span) -> Value<'a> {
        let build = self.build;
        let (start, end) = (build.int(HEADER, span), build.int(HEADER + elements.len() as i64, span));
        let buffer = match elements {
            [] => build.zero(Repr::OBJECT, span),
            _ => build.object(self.shape_of_buffers(), &[&[start, end, end], elements].concat(), span),
        };
        self.new_object(ty, &[buffer, start, end], span)
    }

    /// A list's buffer, its start and its end.
    pub fn list_parts(&self, list: Node<'a>) -> [Node<'a>; 3] {
        [
            self.build.field(list, 0, Repr::OBJECT),
            self.build.field(list, 1, Repr::INT),
            self.build.field(list, 2, Repr::INT),
        ]
    }

    pub fn list_length(&mut self, list: Node<'a>) -> Node<'a> {
        let mut steps = Steps::new();
        let list = self.repeatable(list, &mut steps);
        let [_, start, end] = self.list_parts(list);
        self.build.after(&steps, self.build.binary(Sub, end, start))
    }

    pub fn list_element(&mut self, list: Value<'a>, position: Node<'a>, span: Span) -> Node<'a> {
        let (build, mut steps) = (self.build, Steps::new());
        let mut operands = [list, Value::new(position, Ty::NEVER)];
        self.pin_all(&mut operands, &mut steps);
        let ([buffer, start, end], position) = (self.list_parts(operands[0].expr), operands[1].expr);
        let start = self.saved(start, &mut steps);
        let is_outside = build.either(
            build.test(Lt, &[position, build.int(0, span)]),
            build.test(Ge, &[position, build.binary(Sub, end, start)]),
        );
        steps.push(build.when(is_outside, &[build.fail(FaultKind::BadSubscript, span)]));
        let repr = self.types.repr(self.types.element(list.ty).unwrap_or(Ty::ERROR));
        build.after(&steps, build.apply(Slot, &[buffer, build.binary(Add, start, position)], repr, span))
    }

    fn saved_parts(&mut self, list: Value<'a>, steps: &mut Steps<'a>) -> [Node<'a>; 3] {
        self.list_parts(list.expr).map(|part| self.saved(part, steps))
    }

    pub(super) fn derive_slice(&mut self, list: Value<'a>, from: Node<'a>, to: Node<'a>) -> Steps<'a> {
        let (build, mut steps) = (self.build, Steps::new());
        let [buffer, start, end] = self.saved_parts(list, &mut steps);
        let length = self.saved(build.binary(Sub, end, start), &mut steps);
        let within = |value, least| {
            let at_least = build.conditional(build.test(Lt, &[value, least]), least, value, NOWHERE);
            build.conditional(build.test(Gt, &[value, length]), length, at_least, NOWHERE)
        };
        let from = self.saved(within(from, build.int(0, NOWHERE)), &mut steps);
        let parts = [buffer, build.binary(Add, start, from), build.binary(Add, start, within(to, from))];
        steps.push(build.give(self.new_object(list.ty, &parts, NOWHERE).expr));
        steps
    }

    /// Copies the elements of a list to a buffer, from the slot `first` on.
    fn copy_elements(
        &mut self,
        [from, start, end]: [Node<'a>; 3],
        to: Node<'a>,
        first: Node<'a>,
        repr: Repr,
        steps: &mut Steps<'a>,
    ) {
        let build = self.build;
        let shift = self.saved(build.binary(Sub, first, start), steps);
        self.count_up(start, end, steps, |_, position| {
            let element = build.apply(Slot, &[from, position], repr, NOWHERE);
            vec![build.perform(SetSlot, &[to, build.binary(Add, position, shift), element], NOWHERE)]
        });
    }

    pub(super) fn derive_concat(&mut self, left: Value<'a>, right: Value<'a>) -> Steps<'a> {
        let (build, mut steps, ty) = (self.build, Steps::new(), left.ty);
        let repr = self.types.repr(self.types.element(ty).unwrap_or(Ty::ERROR));
        let (front, back) = (self.saved_parts(left, &mut steps), self.saved_parts(right, &mut steps));
        let [front_length, back_length] =
            [front, back].map(|[_, start, end]| self.saved(build.binary(Sub, end, start), &mut steps));
        let (number, header) =
            (|value| build.int(value, NOWHERE), |buffer, slot| build.field(buffer, slot, Repr::INT));
        steps.push(build.when(build.test(Eq, &[back_length, number(0)]), &[build.give(left.expr)]));
        steps.push(build.when(build.test(Eq, &[front_length, number(0)]), &[build.give(right.expr)]));

        let ([buffer, start, end], mut grown) = (front, Steps::new());
        let new_end = self.saved(build.binary(Add, end, back_length), &mut steps);
        self.copy_elements(back, buffer, end, repr, &mut grown);
        grown.extend([
            build.set_field(buffer, HIGH, new_end),
            build.give(self.new_object(ty, &[buffer, start, new_end], NOWHERE).expr),
        ]);
        let has_room = build.both(
            build.test(Eq, &[end, header(buffer, HIGH)]),
            build.test(Le, &[new_end, header(buffer, CAPACITY)]),
        );
        steps.push(build.when(has_room, &grown));

        let ([buffer, start, end], mut grown) = (back, Steps::new());
        let new_start = self.saved(build.binary(Sub, start, front_length), &mut steps);
        self.copy_elements(front, buffer, new_start, repr, &mut grown);
        grown.extend([
            build.set_field(buffer, LOW, new_start),
            build.give(self.new_object(ty, &[buffer, new_start, end], NOWHERE).expr),
        ]);
        let has_room = build.both(
            build.test(Eq, &[start, header(buffer, LOW)]),
            build.test(Ge, &[new_start, number(HEADER)]),
        );
        steps.push(build.when(has_room, &grown));

        // A new buffer has room for half as much again at each end.
        let length = self.saved(build.binary(Add, front_length, back_length), &mut steps);
        let spare = self.saved(build.binary(DivTrunc, length, number(2)), &mut steps);
        let start = self.saved(build.binary(Add, spare, number(HEADER)), &mut steps);
        let end = self.saved(build.binary(Add, start, length), &mut steps);
        let capacity = self.saved(build.binary(Add, end, spare), &mut steps);
        let blank = build.expr(
            ExprKind::Filled(self.shape_of_buffers(), capacity, build.zero(repr, NOWHERE)),
            Repr::OBJECT,
            NOWHERE,
        );
        let buffer = self.saved(blank, &mut steps);
        steps.extend(
            [(LOW, start), (HIGH, end), (CAPACITY, capacity)]
                .map(|(slot, value)| build.set_field(buffer, slot, value)),
        );
        self.copy_elements(front, buffer, start, repr, &mut steps);
        self.copy_elements(back, buffer, build.binary(Add, start, front_length), repr, &mut steps);
        steps.push(build.give(self.new_object(ty, &[buffer, start, end], NOWHERE).expr));
        steps
    }

    /// As a concatenation, without making a list of the one element unless it must.
    pub(super) fn derive_append(&mut self, list: Value<'a>, element: Node<'a>) -> Steps<'a> {
        let (build, mut steps) = (self.build, Steps::new());
        let [buffer, start, end] = self.saved_parts(list, &mut steps);
        let (new_end, header) =
            (build.binary(Add, end, build.int(1, NOWHERE)), |slot| build.field(buffer, slot, Repr::INT));
        let is_last = build.both(build.test(Lt, &[start, end]), build.test(Eq, &[end, header(HIGH)]));
        let grown = [
            build.perform(SetSlot, &[buffer, end, element], NOWHERE),
            build.set_field(buffer, HIGH, new_end),
            build.give(self.new_object(list.ty, &[buffer, start, new_end], NOWHERE).expr),
        ];
        steps.push(build.when(build.both(is_last, build.test(Lt, &[end, header(CAPACITY)])), &grown));
        let single = self.new_list(list.ty, &[element], NOWHERE).expr;
        steps.push(build.give(self.call_routine(Routine::Concat(list.ty), &[list.expr, single], NOWHERE)));
        steps
    }

    /// `left ++ right`. One element that is written out is added without a list of its own.
    pub fn list_concat(&mut self, left: Value<'a>, right: Node<'a>, span: Span) -> Node<'a> {
        match right.kind {
            ExprKind::New(_, [Expr { kind: ExprKind::New(_, [_, _, _, only]), .. }, ..]) => {
                self.call_routine(Routine::Append(left.ty), &[left.expr, only], span)
            }
            _ => self.call_routine(Routine::Concat(left.ty), &[left.expr, right], span),
        }
    }

    /// Whether the slots of such an array, just as they are, can be elements of another type.
    fn can_lend_slots(&self, array: Ty, element: Ty) -> bool {
        let types = &self.types;
        let (Kind::Shared(_), Some(own)) = (types.kind(array), types.element(array)) else { return false };
        let are_objects = [own, element].iter().all(|ty| types.repr(*ty) == Repr::OBJECT);
        !types.is_owned(own) && (own == element || (are_objects && types.includes(element, own)))
    }

    pub(super) fn derive_join(&mut self, parts: [Value<'a>; 2], ty: Ty) -> Steps<'a> {
        let (build, mut steps, element) =
            (self.build, Steps::new(), self.types.element(ty).unwrap_or(Ty::ERROR));
        if parts.iter().all(|part| self.can_lend_slots(part.ty, element)) {
            let joined = ExprKind::Joined(self.shape(ty), parts[0].expr, parts[1].expr);
            return vec![build.give(build.expr(joined, Repr::OBJECT, NOWHERE))];
        }
        let [Some(front), Some(back)] = parts.map(|part| self.elements(part, &mut steps)) else {
            return steps;
        };
        let length = self.saved(build.binary(Add, front.end, back.end), &mut steps);
        let blank = build.expr(
            ExprKind::Filled(self.shape(ty), length, build.zero(self.types.repr(element), NOWHERE)),
            Repr::OBJECT,
            NOWHERE,
        );
        let whole = self.saved(blank, &mut steps);
        for (part, shift) in [(front, front.start), (back, front.end)] {
            self.count_up(part.start, part.end, &mut steps, |this, position| {
                let value = this.owned(this.element_at(part, position));
                vec![build.perform(
                    SetElement,
                    &[whole, build.binary(Add, position, shift), this.convert(value, element, None).expr],
                    NOWHERE,
                )]
            });
        }
        steps.push(build.give(whole));
        steps
    }
}
