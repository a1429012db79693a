//! Translates a typed tree to assembly for the CSC488 machine, with a display and activation records.
//!
//! Operands are pushed from left to right. The machine's arithmetic checks the range of its results
//! and `LOAD` refuses `UNDEFINED`, so those two checks of the tree cost nothing. Nor can they be left
//! out: the tree must not load `UNDEFINED` where it expects no fault.

mod expressions;
mod output;
mod places;
mod routines;
mod text;

use super::state::{MEMORY_SIZE, UNDEFINED};
use super::table::Instruction;
use crate::back::emit::stack::{self, Item, StackInstruction};
use crate::back::emit::{Emitted, Options, lacks};
use crate::base::source::Span;
use crate::middle::typed::{FunctionId, Order, TypedProgram};
use Instruction::*;

type Emitter<'s, 'a> = stack::Emitter<'s, 'a, Instruction, Own<'a>>;

#[derive(Default)]
struct Own<'a> {
    texts: output::Texts<'a>,
    /// Where the current routine's body starts in the code.
    body_start: usize,
}

const INTEGERS: (i64, i64) = (-(i16::MAX as i64), i16::MAX as i64);

/// The names that mean something to the assembler.
const RESERVED: &[&str] =
    &["start", "undefined", "min_integer", "max_integer", "machine_true", "machine_false", "true", "false"];

pub fn emit(program: TypedProgram, options: &Options) -> Emitted<Vec<u8>> {
    if program.integer_range != Some(INTEGERS) {
        return lacks("this language's numbers: it has only the integers -32767..32767", Span::NOWHERE);
    }
    let mut emitter = Emitter::new(program, options, Order::LeftToRight, RESERVED, Own::default());
    let functions: Vec<FunctionId> = [FunctionId::MAIN].into_iter().chain(emitter.routines()).collect();
    let (record, span) = emitter.largest_record(&functions);
    let too_large =
        |what: String, span| lacks(format!("room for {what}: its memory has {MEMORY_SIZE} words"), span);
    if record >= MEMORY_SIZE as u64 {
        return too_large(format!("an activation record of {record} words"), span);
    }
    functions.into_iter().try_for_each(|function| emitter.routine(function))?;
    emitter.add_texts();

    let code = emitter.finish()?;
    // The stack must stay below its limit, which is the last word of memory.
    let (length, room) = (text::length(&code) as u64, MEMORY_SIZE as u64 - 2);
    match length {
        _ if length > room => too_large(format!("{length} words of code"), Span::NOWHERE),
        _ if length + record > room => {
            too_large(format!("{length} words of code and an activation record of {record}"), span)
        }
        _ => Ok(text::write(&code)),
    }
}

impl StackInstruction for Instruction {
    const BRANCHES_ON: bool = false;
    const NOT: &'static [Instruction] = &[Push(0), Equal()];

    fn ends_flow(self) -> bool {
        matches!(self, Branch() | Halt())
    }

    fn cheaper<'a>(code: &[Item<'a, Instruction>]) -> Option<(usize, Vec<Item<'a, Instruction>>)> {
        use Item::Do;
        Some(match *code {
            [.., Do(Push(0)), Do(Equal()), Do(Push(0)), Do(Equal()), jump @ Item::Branch(_)] => {
                (5, vec![jump])
            }
            [.., Do(Push(_)), Do(Pop())] => (2, vec![]),
            // `x >= c` is `x > c - 1`, and `x <= c` is `x < c + 1`.
            [.., Do(Push(bound)), Do(Less()), Do(Push(0)), Do(Equal())] if bound != UNDEFINED => {
                (4, vec![Do(Push(bound - 1)), Do(Swap()), Do(Less())])
            }
            [.., Do(Push(bound)), Do(Swap()), Do(Less()), Do(Push(0)), Do(Equal())] if bound != i16::MAX => {
                (5, vec![Do(Push(bound + 1)), Do(Less())])
            }
            _ => return None,
        })
    }
}
