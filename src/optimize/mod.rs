//! Folds from the typed tree to the typed tree.

mod order;

pub use order::reorder;

use crate::typed::Program;

pub fn optimize(_program: &mut Program) {}
