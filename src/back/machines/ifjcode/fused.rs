//! The runs of instructions that get a handler of their own: what compilers emit most often.
//! Variables and constants are all read in one way, so a row need not name the kinds of its operands,
//! though one that knows them to be in GF is faster.

use super::operands::{Frame, Symbol, Variable};
use super::state::Ifjcode;
use super::table::{Effect, Instruction, Opcode};
use crate::back::isa::fused_rows;

/// Whether the operands are all globals or constants, whose cells do not depend on the frames.
#[inline(always)]
fn fixed(v: Variable, a: Symbol, b: Symbol) -> bool {
    v.is_global() & fixed_sources(a, b)
}

#[inline(always)]
fn fixed_sources(a: Symbol, b: Symbol) -> bool {
    a.0.is_global() & b.0.is_global()
}

fused_rows! {
    machine Ifjcode;

    // Code that keeps everything in GF, as didact's does. Of rows that fit equally well the first is taken.
    Move(v, a) if fixed(v, a, a);
    Add(v, a, b) if fixed(v, a, b);
    Subtract(v, a, b) if fixed(v, a, b);
    Multiply(v, a, b) if fixed(v, a, b);
    DivideInts(v, a, b) if fixed(v, a, b);
    JumpIfEqual(_, a, b) if fixed_sources(a, b);
    JumpUnlessEqual(_, a, b) if fixed_sources(a, b);
    Less(v, a, b) if fixed(v, a, b), JumpIfEqual(_, a, b) if a.0 == v && b.0.is_global();
    Mark(_), Less(v, a, b) if fixed(v, a, b), JumpIfEqual(_, a, b) if a.0 == v && b.0.is_global();
    Add(v, a, b) if fixed(v, a, b), Less(v, a, b) if fixed(v, a, b), JumpIfEqual(_, a, b) if a.0 == v && b.0.is_global();
    Multiply(v, a, b) if fixed(v, a, b), Less(v, a, b) if fixed(v, a, b), JumpIfEqual(_, a, b) if a.0 == v && b.0.is_global();
    Add(v, a, b) if fixed(v, a, b), JumpUnlessEqual(_, a, b) if fixed_sources(a, b);
    Mark(_), Add(v, a, b) if fixed(v, a, b), JumpUnlessEqual(_, a, b) if fixed_sources(a, b);
    Add(v, a, b) if fixed(v, a, b), Jump(_);
    Add(v, a, b) if fixed(v, a, b), Add(v, a, b) if fixed(v, a, b);
    Multiply(v, a, b) if fixed(v, a, b), Add(v, a, b) if fixed(v, a, b);
    Multiply(v, a, b) if fixed(v, a, b), Subtract(v, a, b) if fixed(v, a, b);
    Multiply(v, a, b) if fixed(v, a, b), Multiply(v, a, b) if fixed(v, a, b);
    DivideInts(v, a, b) if fixed(v, a, b), Jump(_);
    DivideInts(q, a, b) if fixed(q, a, b), Multiply(v, a, b) if (v, a.0) == (q, q) && b.0.is_global(),
        Subtract(v, a, b) if b.0 == q && fixed(v, a, a);
    DivideInts(q, a, b) if fixed(q, a, b), Multiply(v, a, b) if (v, a.0) == (q, q) && b.0.is_global(),
        JumpUnlessEqual(_, a, b) if fixed_sources(a, b);
    Move(v, a) if fixed(v, a, a), Move(v, a) if fixed(v, a, a);
    Move(v, a) if fixed(v, a, a), Call(_);
    Move(v, a) if fixed(v, a, a), Return();
    Add(v, a, b) if fixed(v, a, b), Call(_);
    Add(v, a, b) if fixed(v, a, b), Return();
    Subtract(v, a, b) if fixed(v, a, b), Call(_);
    Push(a) if a.0.is_global(), Push(a) if a.0.is_global();
    Push(a) if a.0.is_global(), Subtract(v, a, b) if fixed(v, a, b), Call(_);
    Pop(v) if v.is_global(), Pop(v) if v.is_global();
    Pop(v) if v.is_global(), Move(v, a) if fixed(v, a, a);
    Pop(v) if v.is_global(), Add(v, a, b) if fixed(v, a, b), Return();
    Length(v, a) if fixed(v, a, a), JumpIfEqual(_, a, b) if a.0 == v && b.0.is_global(),
        DivideInts(q, a, b) if b.0 == v && fixed(q, a, a), JumpUnlessEqual(_, a, b) if a.0 == q && b.0.is_global();
    CharacterAt(v, a, b) if fixed(v, a, b), Concatenate(w, a, b) if b.0 == v && fixed(w, a, a);

    // Single instructions.
    Move(_, _);
    CreateFrame();
    PushFrame();
    PopFrame();
    Define(v) if v.frame() == Frame::Global;
    Define(v) if v.frame() == Frame::Temporary;
    Call(_);
    Return();
    Push(_);
    Pop(_);
    Clear();
    Add(_, _, _);
    Subtract(_, _, _);
    Multiply(_, _, _);
    Divide(_, _, _);
    DivideInts(_, _, _);
    Less(_, _, _);
    Greater(_, _, _);
    Equal(_, _, _);
    And(_, _, _);
    Or(_, _, _);
    CodeAt(_, _, _);
    CharacterAt(_, _, _);
    Concatenate(_, _, _);
    Not(_, _);
    IntToFloat(_, _);
    FloatToInt(_, _);
    IntToCharacter(_, _);
    Length(_, _);
    TypeOf(_, _);
    AddStack();
    SubtractStack();
    MultiplyStack();
    DivideStack();
    DivideIntsStack();
    LessStack();
    GreaterStack();
    EqualStack();
    AndStack();
    OrStack();
    NotStack();
    IntToFloatStack();
    FloatToIntStack();
    IntToCharacterStack();
    CodeAtStack();
    Mark(_);
    Jump(_);
    JumpIfEqual(_, _, _);
    JumpUnlessEqual(_, _, _);
    JumpIfEqualStack(_);
    JumpUnlessEqualStack(_);
    Write(_);
    DivideTowardsZero(_, _, _);
    NewArray(_, _);
    GetElement(_, _, _);
    SetElement(_, _, _);

    // Objects, as arrays: filling one, taking it apart, and testing its tag.
    SetElement(_, _, _), SetElement(_, _, _);
    GetElement(_, _, _), GetElement(_, _, _);
    GetElement(v, _, _), JumpUnlessEqual(_, a, _) if a.0 == v;

    // A comparison, and a jump on its result.
    Less(v, _, _), JumpIfEqual(_, a, _) if a.0 == v;
    Less(v, _, _), JumpUnlessEqual(_, a, _) if a.0 == v;
    Greater(v, _, _), JumpIfEqual(_, a, _) if a.0 == v;
    Greater(v, _, _), JumpUnlessEqual(_, a, _) if a.0 == v;
    Equal(v, _, _), JumpIfEqual(_, a, _) if a.0 == v;
    Equal(v, _, _), JumpUnlessEqual(_, a, _) if a.0 == v;

    // Arithmetic on a result that has just been computed.
    Multiply(v, _, _), Add(_, a, _) if a.0 == v;
    Multiply(v, _, _), Add(_, _, b) if b.0 == v;
    Multiply(v, _, _), Subtract(_, _, b) if b.0 == v;
    DivideInts(v, _, _), Multiply(_, a, _) if a.0 == v;
    DivideInts(quotient, _, _), Multiply(product, a, _) if a.0 == quotient, Subtract(_, _, b) if b.0 == product;

    // Other pairs of arithmetic.
    Add(_, _, _), Add(_, _, _);
    Add(_, _, _), Multiply(_, _, _);
    Add(_, _, _), DivideInts(_, _, _);
    Subtract(_, _, _), Add(_, _, _);
    Subtract(_, _, _), Multiply(_, _, _);
    Multiply(_, _, _), Multiply(_, _, _);
    Multiply(_, _, _), Divide(_, _, _);
    Divide(_, _, _), Add(_, _, _);

    // The end of a loop or a branch.
    Add(_, _, _), Jump(_);
    Add(_, _, _), Add(_, _, _), Jump(_);
    Subtract(_, _, _), Jump(_);
    Add(_, _, _), JumpUnlessEqual(_, _, _);
    Move(_, _), Jump(_);
    Pop(_), Jump(_);
    Add(counter, _, _), Less(v, a, _) if a.0 == counter, JumpIfEqual(_, tested, _) if tested.0 == v;
    Add(counter, _, _), Less(v, a, _) if a.0 == counter, JumpUnlessEqual(_, tested, _) if tested.0 == v;
    Mark(_), Mark(_);
    Mark(_), Jump(_);
    Mark(_), Add(_, _, _);
    Mark(_), Push(_);

    // Calls and returns.
    Define(v) if v.frame() == Frame::Local;
    Define(v) if v.frame() == Frame::Local, Define(v) if v.frame() == Frame::Local;
    Define(v) if v.frame() == Frame::Local, Move(w, _) if w == v;
    Define(v) if v.frame() == Frame::Local, Pop(w) if w == v;
    Define(v) if v.frame() == Frame::Temporary, Move(w, _) if w == v;
    Define(v) if v.frame() == Frame::Temporary, Pop(w) if w == v;
    CreateFrame(), Define(v) if v.frame() == Frame::Temporary, Move(w, _) if w == v;
    CreateFrame(), Define(v) if v.frame() == Frame::Temporary, Subtract(w, _, _) if w == v;
    CreateFrame(), PushFrame();
    CreateFrame(), PushFrame(), Define(v) if v.frame() == Frame::Local, Pop(w) if w == v;
    PushFrame(), Define(v) if v.frame() == Frame::Local;
    PushFrame(), Call(_);
    Push(_), Call(_);
    Move(_, _), Move(_, _);
    PopFrame(), Return();
    PopFrame(), Move(_, _);
    Move(_, _), Return();
    Move(_, _), PopFrame(), Return();
    Push(_), PopFrame(), Return();
    Add(_, _, _), PopFrame(), Return();

    // Expressions on the data stack.
    Push(_), Push(_);
    Push(_), Pop(_);
    Pop(_), Pop(_);
    Pop(_), Push(_);
    Push(_), AddStack();
    Push(_), SubtractStack();
    Push(_), MultiplyStack();
    Push(_), DivideStack();
    Push(_), DivideIntsStack();
    Push(_), LessStack();
    Push(_), GreaterStack();
    Push(_), EqualStack();
    Push(_), Push(_), AddStack();
    Push(_), Push(_), SubtractStack();
    Push(_), Push(_), MultiplyStack();
    Push(_), Push(_), DivideStack();
    Push(_), Push(_), DivideIntsStack();
    Push(_), Push(_), LessStack();
    Push(_), Push(_), GreaterStack();
    Push(_), Push(_), EqualStack();
    AddStack(), Pop(_);
    SubtractStack(), Pop(_);
    MultiplyStack(), Pop(_);
    Push(_), Push(_), AddStack(), Pop(_);
    Push(_), Push(_), SubtractStack(), Pop(_);
    Push(_), Push(_), MultiplyStack(), Pop(_);
    Push(_), JumpIfEqualStack(_);
    Push(_), JumpUnlessEqualStack(_);
    Push(_), Push(_), LessStack(), Push(_), JumpIfEqualStack(_);
    Push(_), Push(_), LessStack(), Push(_), JumpUnlessEqualStack(_);
    Push(_), Push(_), GreaterStack(), Push(_), JumpIfEqualStack(_);
    Push(_), Push(_), GreaterStack(), Push(_), JumpUnlessEqualStack(_);
    Push(_), Push(_), EqualStack(), Push(_), JumpIfEqualStack(_);
    Push(_), Push(_), EqualStack(), Push(_), JumpUnlessEqualStack(_);
}
