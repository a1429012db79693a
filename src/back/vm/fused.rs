//! The runs of instructions that get one handler. The loader finds them, and no file stores them.
//!
//! A guard such as `a == t` says that an instruction reads what the one before it wrote, so the value
//! stays in a CPU register. Of two rows that cover as much, the earlier wins.

use super::Divisor::{self, By, Two};
use super::Home::{Global, Local, Outer, Through};
use super::Index::{Big, Float, Int};
use super::Value::{K, R};
use super::table::{Effect, Instruction, Opcode};
use super::{Index, Place, Subscript as At, Vm};
use crate::back::isa::fused_rows;

fused_rows! {
    machine Vm;

    // The end of a counted loop: step, compare and branch.
    IntAdd [(i, _, K(_)) (i, _, R(_))], [IntLt IntLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    IntAdd(i, _, K(_)), CheckRange(r, _, _) if r == i, [IntLt IntLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    IntAdd(i, _, K(_)), IntLow32(w, a) if a == i, [IntLt IntLe] [(t, b, R(_)) (t, b, K(_))] if b == w, JumpIf(c, _) if c == t;
    FloatAdd [(i, _, K(_)) (i, _, R(_))], [FloatLt FloatLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    BigAdd(i, _, K(_)), BigLe [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;

    // Compare and branch. The code generator negates a comparison where it can, and so needs no `jump.unless`.
    [IntEq IntNe IntLt IntLe IntGt IntGe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;
    [BigEq BigNe BigLt BigLe BigGt BigGe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;
    [FloatEq FloatNe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;
    [FloatLt FloatLe FloatGt FloatGe] [(t, _, R(_)) (t, _, K(_))], [JumpIf JumpUnless] (c, _) if c == t;
    IsNull(t, _), [JumpIf JumpUnless] (c, _) if c == t;
    [TextEq TextNe ObjectPush] (t, _, _), JumpIf(c, _) if c == t;
    ObjectIs(t, _, _, _), [JumpIf JumpUnless] (c, _) if c == t;

    // A test of a remainder.
    [IntRemFloor IntRemTrunc] [(r, _, Divisor::R(_)) (r, _, Two { .. })], [IntEq IntNe] (t, a, K(_)) if a == r, JumpIf(c, _) if c == t;
    FloatRem [(r, _, Divisor::R(_)) (r, _, Two { .. })], [FloatEq FloatNe] (t, a, K(_)) if a == r, JumpIf(c, _) if c == t;

    // An operation with its check or its rounding.
    [IntAdd IntSub IntMul] [(t, _, R(_)) (t, _, K(_))], CheckRange(r, _, _) if r == t;
    [IntAdd IntSub IntMul] [(t, _, R(_)) (t, _, K(_))], IntLow32(_, a) if a == t;
    [FloatAdd FloatSub FloatMul] [(t, _, R(_)) (t, _, K(_))], FloatRound32(_, a) if a == t;
    [FloatMul FloatDiv] (t, _, K(_)), FloatTrunc(_, a) if a == t;
    Load [
        (e, Place(Local(_), At { index: Int(_), .. })) (e, Place(Global(_), At { index: Int(_), .. }))
        (e, Place(Global(_), At { index: Index::None, .. })) (e, Place(Outer(..), At { index: Index::None, .. }))
    ], CheckSet(s, _) if s == e;

    // A product and a sum.
    IntMul [(t, _, R(_)) (t, _, K(_))], IntAdd [(_, a, R(_)) (_, a, K(_))] if a == t;
    FloatMul [(t, _, R(_)) (t, _, K(_))], FloatAdd [(_, a, R(_)) (_, a, K(_))] if a == t;

    // Calls and returns, and the end of a branch.
    [IntAdd BigAdd FloatAdd] (_, _, K(_)), Call(_, _);
    Move(_, _), Call(_, _);
    Move(_, _), Move(_, _);
    [IntAdd BigAdd FloatAdd] (t, _, R(_)), Return(a) if a == t;
    [IntAdd BigAdd FloatAdd] (_, _, K(_)), Jump(_);

    // Single instructions.
    [Jump Null Return] (_);
    [JumpIf JumpUnless Call Share Unshare Move Pooled CheckSet IntConst FloatConst BigConst] (_, _);
    [IntToFloat IntToBig IntToChar FloatTrunc FloatToInt TextLength Wrap Unwrap IsNull] (_, _);
    [CheckRange TextConcat TextCompare TextByte TextByteOrZero] (_, _, _);
    [IntLow32 FloatRound32 ObjectSize] (_, _);
    ObjectGet [(_, _, R(_)) (_, _, K(_))];
    ObjectSet [(_, R(_), _) (_, K(_), _)];
    CheckNull(_);
    ReturnNothing();
    TextSlice(_, _, _, _);
    [IntAdd IntSub IntMul IntAnd IntOr IntXor IntEq IntNe IntLt IntLe IntGt IntGe] [(_, _, R(_)) (_, _, K(_))];
    [BigAdd BigSub BigMul BigEq BigNe BigLt BigLe BigGt BigGe] [(_, _, R(_)) (_, _, K(_))];
    [FloatAdd FloatSub FloatMul FloatDiv FloatDivChecked FloatEq FloatNe FloatLt FloatLe FloatGt FloatGe] [(_, _, R(_)) (_, _, K(_))];
    [IntDivFloor IntDivTrunc IntRemFloor IntRemTrunc BigDivFloor BigDivTrunc BigRemFloor BigRemTrunc FloatRem]
        [(_, _, Divisor::R(_)) (_, _, Two { .. }) (_, _, By { .. })];
    Position2(_, At { index: Int(_), .. }, At { index: Int(_), .. });
    Position [(_, At { index: Int(_), .. }) (_, At { index: Float(_), .. })];
    Load [
        (_, Place(Local(_), At { index: Int(_), .. })) (_, Place(Local(_), At { index: Float(_), .. })) (_, Place(Local(_), At { index: Big(_), .. }))
        (_, Place(Global(_), At { index: Index::None, .. })) (_, Place(Outer(..), At { index: Index::None, .. }))
        (_, Place(Through(_), At { index: Index::None, .. })) (_, _)
    ];
    Store [
        (Place(Local(_), At { index: Int(_), .. }), R(_)) (Place(Local(_), At { index: Int(_), .. }), K(_))
        (Place(Local(_), At { index: Float(_), .. }), R(_)) (Place(Local(_), At { index: Float(_), .. }), K(_))
        (Place(Global(_), At { index: Int(_), .. }), R(_)) (Place(Global(_), At { index: Int(_), .. }), K(_))
        (Place(Outer(..), At { index: Int(_), .. }), R(_))
        (Place(Global(_), At { index: Index::None, .. }), R(_)) (Place(Outer(..), At { index: Index::None, .. }), R(_)) (_, _)
    ];
}
