//! Folds from the typed tree to the typed tree. None changes what a program writes, draws or faults with.

mod grow;
mod inline;
mod order;
mod propagate;
mod prune;
mod simplify;
mod stores;

pub use order::reorder;

use crate::middle::typed::TypedProgram;

/// Only the VM has arrays that grow, and an instruction for `a - a / b * b`.
pub fn optimize(program: &mut TypedProgram, for_vm: bool) {
    if for_vm {
        grow::grow_in_place(program);
    }
    propagate::propagate(program, for_vm);
    if inline::inline(program) {
        propagate::propagate(program, for_vm);
    }
    prune::prune(program);
}
