//! Translates a typed tree to PArIR, using only the instructions that the course documents.
//!
//! Operands are pushed from right to left, so the left one ends on top, and so does element 0 of an array.
//! A function has one frame, which holds the variables of all its blocks.

mod expressions;
mod negation;
mod places;
mod routines;
mod text;

use super::operands::{Constant, Spelling};
use super::table::Instruction;
use crate::back::emit::stack::{self, Item, StackInstruction};
use crate::back::emit::{Emitted, Options};
use crate::middle::typed::{FunctionId, Order, TypedProgram};
use Instruction::*;

type Emitter<'s, 'a> = stack::Emitter<'s, 'a, Instruction, routines::Frames>;

pub fn emit(program: TypedProgram, options: &Options) -> Emitted<Vec<u8>> {
    let mut emitter = Emitter::new(program, options, Order::RightToLeft, &["main"], Default::default());
    emitter.choose_frames();
    for function in [FunctionId::MAIN].into_iter().chain(emitter.routines()) {
        emitter.routine(function)?;
    }
    let mut code = emitter.finish()?;
    if options.optimize {
        negation::remove(&mut code);
    }
    Ok(text::write(&code))
}

fn push(value: f64) -> Instruction {
    Push(Constant::new(value, Spelling::Number))
}

impl StackInstruction for Instruction {
    const BRANCHES_ON: bool = true;
    const NOT: &'static [Instruction] = &[Not()];

    fn ends_flow(self) -> bool {
        matches!(self, Jump() | Return() | Halt())
    }

    fn cheaper<'a>(code: &[Item<'a, Instruction>]) -> Option<(usize, Vec<Item<'a, Instruction>>)> {
        use Item::{Branch, Do};
        let [zero, one] = [0.0, 1.0].map(push);
        Some(match *code {
            [.., Do(Not()), Do(Not())] | [.., Do(Push(_) | PushSlot(_)), Do(Discard())] => (2, vec![]),
            [.., Do(count), Do(Allocate())] if count == zero => (2, vec![]),
            [.., Do(left), Do(Add())] if left == one => (2, vec![Do(Increment())]),
            [.., Do(right), left @ Do(PushSlot(_)), Do(Add())] if right == one => {
                (3, vec![left, Do(Increment())])
            }
            [.., Do(right), left @ Do(PushSlot(_)), Do(Subtract())] if right == one => {
                (3, vec![left, Do(Decrement())])
            }
            [.., Do(left), Do(Equal()), Do(Not()), jump @ Branch(_)] if left == zero => (4, vec![jump]),
            _ => return None,
        })
    }
}
