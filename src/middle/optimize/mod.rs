//! Folds from the typed tree to the typed tree. None changes what a program writes, draws or faults with.

mod inline;
mod order;
mod propagate;
mod prune;
mod simplify;
mod stores;

pub use order::reorder;

use crate::middle::typed::TypedProgram;

/// `remainders` says that the machine has an instruction for them, so that `a - a / b * b` should become one.
pub fn optimize(program: &mut TypedProgram, remainders: bool) {
    propagate::propagate(program, remainders);
    if inline::inline(program) {
        propagate::propagate(program, remainders);
    }
    prune::prune(program);
}
