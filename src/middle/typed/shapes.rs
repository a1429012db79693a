//! Shapes: the run-time tags of objects. An object is a shape and a row of slots, and every record,
//! array, list and member of a union is made of those.

use std::ops::{Deref, DerefMut, Range};

use super::{Repr, ShapeId};

#[derive(Clone)]
pub struct Shape {
    /// Its type, as the language writes it.
    pub name: String,
    pub form: Form,
    /// It comes after its parent.
    pub parent: Option<ShapeId>,
    /// Each field, or the one kind of element without a name.
    pub slots: Vec<(String, Repr, Look)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A slot for each field.
    Record,
    /// One slot, for a value that is no object and stands in a union.
    Boxed,
    /// A slot for each element. It is the only form that must know its length.
    Array,
    /// A buffer, the position of the first element in it, and the position after the last.
    List,
    /// The elements that several lists share. Only a slot that has been stored to is read, so `Filled` need not fill one.
    Buffer,
}

/// What a representation does not tell the debugger about a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Look {
    Plain,
    /// The one value of its type.
    Unit,
    /// The number of a function value.
    Function,
}

#[derive(Clone, Default)]
pub struct Shapes(Vec<Shape>);

impl Shapes {
    pub fn add(&mut self, shape: Shape) -> ShapeId {
        self.0.push(shape);
        ShapeId(self.0.len() as u32 - 1)
    }

    /// By shape, the tags of it and its descendants, its own first. They are numbered in preorder,
    /// so that a test for a class is a test of a range.
    pub fn tags(&self) -> Vec<Range<u32>> {
        let mut sizes = vec![1; self.len()];
        for (index, shape) in self.iter().enumerate().rev() {
            shape.parent.inspect(|parent| sizes[parent.index()] += sizes[index]);
        }
        // Until its children are placed, a shape's range ends where the next of them starts.
        let (mut tags, mut roots) = (Vec::<Range<u32>>::new(), 0);
        for (shape, size) in self.iter().zip(sizes) {
            let next = shape.parent.map_or(&mut roots, |parent| &mut tags[parent.index()].end);
            let start = std::mem::replace(next, *next + size);
            tags.push(start..start + 1);
        }
        tags
    }
}

impl Deref for Shapes {
    type Target = [Shape];

    fn deref(&self) -> &[Shape] {
        &self.0
    }
}

impl DerefMut for Shapes {
    fn deref_mut(&mut self) -> &mut [Shape] {
        &mut self.0
    }
}
