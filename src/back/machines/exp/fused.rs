//! The runs of instructions that get a handler of their own, by the shapes of their expressions.

use super::expression::Expression as E;
use super::expression::Shape::{Binary, Leaf, Steps};
use super::integer::Operator::{Add, AtMost, Divide, Equal, Multiply, Subtract};
use super::operands::Place::{Fixed, Indexed};
use super::state::Exp;
use super::table::{Effect, Instruction, Opcode};
use crate::back::isa::fused_rows;

fused_rows! {
    machine Exp;

    // Of the rows that fit equally well the first is taken, so each instruction's general row is its last.
    Store(Fixed(_), E(Leaf(_), _));
    Store(Fixed(_), E(Binary(Add, ..), _));
    Store(Fixed(_), E(Binary(Subtract, ..), _));
    Store(Fixed(_), E(Binary(Multiply, ..), _));
    Store(Fixed(_), E(Binary(Divide, ..), _));
    Store(Fixed(_), E(Binary(Equal, ..), _));
    Store(Fixed(_), E(Binary(AtMost, ..), _));
    Store(Fixed(_), E(Steps(..), _));
    Store(Indexed(_), _);
    JumpIf(E(Leaf(_), _), _);
    JumpIf(E(Binary(Equal, ..), _), _);
    JumpIf(E(Binary(AtMost, ..), _), _);
    JumpIf(E(Steps(..), _), _);
    JumpIf(_, _);
    JumpUnless(E(Leaf(_), _), _);
    JumpUnless(E(Binary(Equal, ..), _), _);
    JumpUnless(E(Binary(AtMost, ..), _), _);
    JumpUnless(E(Steps(..), _), _);
    JumpUnless(_, _);
    Push(E(Leaf(_), _));
    Push(E(Binary(Add, ..), _));
    Push(E(Binary(Subtract, ..), _));
    Push(_);
    PushFrame(E(Leaf(_), _));
    PopFrame(E(Leaf(_), _));
    PushFrame(_);
    PopFrame(_);
    Jump(_);
    Nothing();
    Call(_);
    Return();
    Discard();
    Pop(Fixed(_));
    Print(_);

    // A comparison that is stored, and a jump on it.
    Store(Fixed(_), E(Binary(Equal, ..), _)), JumpUnless(E(Leaf(_), _), _);
    Store(Fixed(_), E(Binary(AtMost, ..), _)), JumpUnless(E(Leaf(_), _), _);

    // The end of a loop or a branch.
    Store(Fixed(_), E(Leaf(_), _)), Jump(_);
    Store(Fixed(_), E(Binary(Add, ..), _)), Jump(_);
    Store(Fixed(_), E(Binary(Subtract, ..), _)), Jump(_);
    Store(Fixed(_), E(Steps(..), _)), Jump(_);
    Store(Fixed(_), E(Binary(Add, ..), _)), JumpIf(E(Binary(AtMost, ..), _), _);
    Store(Fixed(_), E(Binary(Add, ..), _)), JumpUnless(E(Binary(AtMost, ..), _), _);
    Store(Fixed(_), E(Binary(Add, ..), _)), JumpUnless(E(Binary(Equal, ..), _), _);
    Store(Fixed(_), E(Binary(Add, ..), _)), JumpIf(E(Steps(..), _), _);
    Store(Fixed(_), E(Binary(Add, ..), _)), Store(Fixed(_), E(Binary(Add, ..), _));
    Store(Fixed(_), E(Binary(Divide, ..), _)), Jump(_);
    Nothing(), Nothing();
    Nothing(), Jump(_);
    Nothing(), Store(Fixed(_), E(Leaf(_), _));
    Nothing(), Store(Fixed(_), E(Binary(Add, ..), _));

    // A result that goes through a temporary.
    Store(Fixed(_), E(Leaf(_), _)), Store(Fixed(_), E(Leaf(_), _));
    Store(Fixed(_), E(Binary(Add, ..), _)), Store(Fixed(_), E(Leaf(_), _));
    Store(Fixed(_), E(Binary(Subtract, ..), _)), Store(Fixed(_), E(Leaf(_), _));
    Store(Fixed(_), E(Binary(Multiply, ..), _)), Store(Fixed(_), E(Leaf(_), _));
    Store(Fixed(_), E(Binary(Divide, ..), _)), Store(Fixed(_), E(Leaf(_), _));

    // Calls and returns.
    Push(E(Leaf(_), _)), Call(_);
    Push(E(Binary(Subtract, ..), _)), Call(_);
    Push(E(Leaf(_), _)), Push(E(Leaf(_), _));
    Discard(), Discard();
    Discard(), Store(Fixed(_), E(Leaf(_), _));
    PopFrame(E(Leaf(_), _)), Return();
    PopFrame(E(Leaf(_), _)), Store(Fixed(_), E(Leaf(_), _));
    PopFrame(E(Leaf(_), _)), Store(Fixed(_), E(Binary(Add, ..), _)), PopFrame(E(Leaf(_), _)), Return();
    PopFrame(E(Leaf(_), _)), PopFrame(E(Leaf(_), _)), Return();
    PushFrame(E(Leaf(_), _)), JumpUnless(E(Binary(Equal, ..), _), _);
    PushFrame(E(Leaf(_), _)), JumpUnless(E(Binary(AtMost, ..), _), _);
    Store(Fixed(_), E(Leaf(_), _)), Call(_);
    Store(Fixed(_), E(Binary(Add, ..), _)), Call(_);
    Store(Fixed(_), E(Leaf(_), _)), Return();
    Store(Fixed(_), E(Leaf(_), _)), PopFrame(E(Leaf(_), _)), Return();
    Store(Fixed(_), E(Binary(Add, ..), _)), Return();
    Store(Fixed(_), E(Binary(Add, ..), _)), PopFrame(E(Leaf(_), _)), Return();
}
