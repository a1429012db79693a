//! The types of a language's tables, generated from `grammar/tables.schema`.

#![allow(dead_code)]

pub use super::generic::Generic;
use super::repr::Repr;

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

impl TokenRow {
    /// 1 if it opens a bracket or a block, and -1 if it closes one.
    pub fn deepening(&self) -> i8 {
        self.nesting.map_or(0, |nesting| if nesting == Nesting::Open { 1 } else { -1 })
    }
}

/// A type as a table writes it.
#[derive(Clone, Copy, Debug)]
pub enum TypeRef {
    /// An index into [`Rules::types`].
    Named(u16),
    /// A capital letter, which stands for the same type throughout its row.
    Variable(u8),
    Range,
    Optional(&'static TypeRef),
    List(&'static TypeRef),
    Array(&'static TypeRef),
    Flat(&'static TypeRef),
    Union(&'static [TypeRef]),
    /// The parameters, and then the result.
    Function(&'static [TypeRef]),
    /// The common type.
    Join(&'static [TypeRef]),
}

/// An index into [`Rules::options`], and the state that it asks for.
#[derive(Clone, Copy, Debug)]
pub struct OptionRef {
    pub index: usize,
    pub on: bool,
}

/// One step of what an operator, a built-in or a conversion does.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// A row of the table of primitives, with the representation of its result.
    Primitive(u8, Repr),
    Generic(Generic),
    Fault(FaultKind),
    Prelude(&'static str),
}
