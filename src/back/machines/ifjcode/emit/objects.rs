//! Objects, as the arrays of IFJcode26. Null is nil. Element 0 holds the tag of the object's shape, and the
//! slots follow it. No instruction gives a size, so an array of the language keeps its length in between.

use super::Emitter;
use super::code::Operand::{self, Int, Nil};
use crate::back::emit::branch::Branching;
use crate::back::emit::{Emitted, lacks_heap};
use crate::back::machines::ifjcode::Edition;
use crate::back::machines::ifjcode::table::Opcode;
use crate::base::source::Span;
use crate::middle::typed::{Expr, FaultKind, Form, Primitive, ShapeId};

type Node<'a> = &'a Expr<'a>;

const TAG: Operand = Int(0);
const LENGTH: Operand = Int(1);
const FIRST_SLOT: i64 = 1;
const FIRST_ELEMENT: i64 = 2;

impl<'a> Emitter<'_, 'a> {
    pub(super) fn need_heap(&self, span: Span) -> Emitted {
        if self.edition < Edition::Ifj26 { lacks_heap(span) } else { Ok(()) }
    }

    fn form(&self, shape: ShapeId) -> Form {
        self.program.shapes[shape.index()].form
    }

    fn sum(&mut self, number: Operand, more: i64) -> Operand {
        if let Int(number) = number {
            return Int(number.wrapping_add(more));
        }
        let sum = self.temporary();
        self.binary(Opcode::Add, sum, number, Int(more))
    }

    /// Makes an object with room for `count` values. Gives the index of the first, and the size of the whole.
    fn allocate(&mut self, object: Operand, shape: ShapeId, count: Operand) -> (i64, Operand) {
        let form = self.form(shape);
        let first = if form == Form::Array { FIRST_ELEMENT } else { FIRST_SLOT };
        let size = self.sum(count, first);
        self.unary(Opcode::NewArray, object, size);
        // A buffer is no value of the language, so nothing asks for its tag.
        if form != Form::Buffer {
            self.add(Opcode::SetElement, [object, TAG, Int(self.tags[shape.index()].start.into())]);
        }
        if form == Form::Array {
            self.add(Opcode::SetElement, [object, LENGTH, count]);
        }
        (first, size)
    }

    /// Where to build an object: in its destination, unless that holds one of its parts.
    fn site(&mut self, to: Operand, parts: &[Operand]) -> Operand {
        if parts.contains(&to) { self.accumulator() } else { to }
    }

    pub(super) fn new_object(&mut self, to: Operand, shape: ShapeId, slots: &[Node<'a>]) -> Emitted<Operand> {
        let mut values = vec![Operand::None; slots.len()];
        self.operands(slots, &mut values)?;
        let object = self.site(to, &values);
        let (first, _) = self.allocate(object, shape, Int(slots.len() as i64));
        for (index, value) in (first..).zip(values) {
            self.add(Opcode::SetElement, [object, Int(index), value]);
        }
        Ok(self.copy(to, object))
    }

    pub(super) fn filled(
        &mut self,
        to: Operand,
        shape: ShapeId,
        operands: [Node<'a>; 2],
    ) -> Emitted<Operand> {
        let mut values = [Operand::None; 2];
        self.operands(&operands, &mut values)?;
        let (object, [count, value]) = (self.site(to, &values), values);
        // The counters must not be the temporary that is offered as the destination.
        self.temporary();
        let (first, size) = self.allocate(object, shape, count);
        if self.form(shape) != Form::Buffer {
            self.count_up(first, size, |this, index| this.add(Opcode::SetElement, [object, index, value]));
        }
        Ok(self.copy(to, object))
    }

    fn count_up(&mut self, first: i64, limit: Operand, body: impl FnOnce(&mut Self, Operand)) {
        let (index, top, end) = (self.temporary(), self.new_label(), self.new_label());
        self.copy(index, Int(first));
        self.jump_if_equal(index, limit, true, end);
        self.mark(top);
        body(self, index);
        self.binary(Opcode::Add, index, index, Int(1));
        self.jump_if_equal(index, limit, false, top);
        self.mark(end);
    }

    pub(super) fn joined(&mut self, to: Operand, shape: ShapeId, parts: [Node<'a>; 2]) -> Emitted<Operand> {
        let mut values = [Operand::None; 2];
        self.operands(&parts, &mut values)?;
        let object = self.site(to, &values);
        // As in `filled`.
        self.temporary();
        let parts @ [(_, front), (_, back)] = values.map(|part| {
            let (part, length) = (self.in_variable(part), self.temporary());
            self.fail_if_equal(part, Nil, FaultKind::NullReference);
            (part, self.binary(Opcode::GetElement, length, part, LENGTH))
        });
        let (place, element) = (self.temporary(), self.temporary());
        self.binary(Opcode::Add, place, front, back);
        self.allocate(object, shape, place);
        self.copy(place, Int(FIRST_ELEMENT));
        for (part, length) in parts {
            let size = self.sum(length, FIRST_ELEMENT);
            self.count_up(FIRST_ELEMENT, size, |this, index| {
                this.binary(Opcode::GetElement, element, part, index);
                this.add(Opcode::SetElement, [object, place, element]);
                this.binary(Opcode::Add, place, place, Int(1));
            });
        }
        Ok(self.copy(to, object))
    }

    /// An array operand must be written as a variable, even if it is nil and never reached.
    fn in_variable(&mut self, object: Operand) -> Operand {
        if !object.is_constant() {
            return object;
        }
        let variable = self.temporary();
        self.copy(variable, object)
    }

    /// Computes an object, in a variable.
    pub(super) fn object(&mut self, node: Node<'a>) -> Emitted<Operand> {
        self.need_heap(node.span)?;
        let object = self.value(node)?;
        Ok(self.in_variable(object))
    }

    /// The primitives that read or write a part of an object.
    pub(super) fn access(
        &mut self,
        to: Operand,
        primitive: Primitive,
        operands: &[Node<'a>],
    ) -> Emitted<Operand> {
        use Primitive::{Count, Element, SetSlot, Slot};
        self.need_heap(operands[0].span)?;
        let mut values = [Operand::None; 3];
        self.operands(operands, &mut values)?;
        let (object, [_, position, value]) = (self.in_variable(values[0]), values);
        let index = if let Slot | SetSlot = primitive {
            self.sum(position, FIRST_SLOT)
        } else {
            self.fail_if_equal(object, Nil, FaultKind::NullReference);
            if primitive == Count { LENGTH } else { self.checked_index(object, position) }
        };
        if let Slot | Element | Count = primitive {
            return Ok(self.binary(Opcode::GetElement, to, object, index));
        }
        self.add(Opcode::SetElement, [object, index, value]);
        Ok(Nil)
    }

    /// The machine's own check would let through the tag and the length, and has its own exit code.
    fn checked_index(&mut self, array: Operand, position: Operand) -> Operand {
        let (length, outside, inside) = (self.temporary(), self.new_label(), self.new_label());
        self.binary(Opcode::GetElement, length, array, LENGTH);
        if !matches!(position, Int(0..)) {
            self.jump_if_less(position, Int(0), true, outside);
        }
        self.jump_if_less(position, length, true, inside);
        self.mark(outside);
        self.fail(FaultKind::BadSubscript);
        self.mark(inside);
        self.sum(position, FIRST_ELEMENT)
    }

    /// Jumps if the truth of "the object has this shape, or one that descends from it" is `sense`.
    pub(super) fn jump_if_shape(&mut self, object: Operand, shape: ShapeId, sense: bool, target: u32) {
        let (tags, tag, onwards) = (self.tags[shape.index()].clone(), self.temporary(), self.new_label());
        let other = if sense { onwards } else { target };
        self.jump_if_equal(object, Nil, true, other);
        self.binary(Opcode::GetElement, tag, object, TAG);
        if tags.len() == 1 {
            self.jump_if_equal(tag, Int(tags.start.into()), sense, target);
        } else {
            self.jump_if_less(tag, Int(tags.start.into()), true, other);
            self.jump_if_less(tag, Int(tags.end.into()), sense, target);
        }
        self.mark(onwards);
    }
}
