//! The types of a language's tables, generated from `grammar/tables.schema`.

#![allow(dead_code)]

use super::repr::{Repr, Scalar};

include!(concat!(env!("OUT_DIR"), "/tables.rs"));

/// An index into [`Rules::types`].
#[derive(Clone, Copy, Debug)]
pub struct TypeRef {
    pub index: u16,
    pub optional: bool,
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
    Prelude(&'static str),
}
