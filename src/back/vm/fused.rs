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
    IntAdd(i, _, K(_)), [IntLt IntLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    IntAdd(i, _, R(_)), [IntLt IntLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    IntAdd [(i, _, K(_)) (i, _, R(_))], CheckRange(r, _, _) if r == i, [IntLt IntLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    FloatAdd [(i, _, K(_)) (i, _, R(_))], [FloatLt FloatLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    BigAdd [(i, _, K(_)) (i, _, R(_))], [BigLt BigLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;

    // A step of one variable, then a test of any.
    IntAdd(_, _, K(_)), [IntEq IntNe IntLt IntLe IntGt IntGe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;
    IntAdd(i, _, K(_)), CheckRange(r, _, _) if r == i, [IntNe IntLt IntLe IntGt IntGe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;
    FloatAdd(_, _, K(_)), [FloatNe FloatLt FloatLe FloatGt FloatGe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;
    BigAdd(_, _, K(_)), [BigNe BigLt BigLe BigGt BigGe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;

    // The last step of a loop that divides, or that passes values on.
    [IntDivFloor IntDivTrunc] [(q, _, Two { .. }) (q, _, By { .. })], [IntNe IntGt] (t, a, K(_)) if a == q, JumpIf(c, _) if c == t;
    BigDivFloor [(q, _, Two { .. }) (q, _, By { .. })], [BigNe BigGt BigGe] (t, a, K(_)) if a == q, JumpIf(c, _) if c == t;
    [FloatMul FloatDiv] (q, _, K(_)), FloatTrunc(w, a) if a == q, [FloatNe FloatGt] (t, a, K(_)) if a == w, JumpIf(c, _) if c == t;
    Move(_, _), Move(_, _), [IntNe IntGt BigNe BigGe FloatNe FloatGt] (t, _, K(_)), JumpIf(c, _) if c == t;
    FloatAdd(i, _, K(_)), [FloatLt FloatLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpUnless(c, _) if c == t;
    IntAdd(_, _, R(_)), IntAdd(i, _, K(_)), [IntLt IntLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    BigAdd(_, _, R(_)), BigAdd(i, _, K(_)), BigLe [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    FloatAdd(_, _, R(_)), IntAdd(i, _, K(_)), [IntLt IntLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    FloatAdd(_, _, R(_)), FloatAdd(i, _, K(_)), [FloatLt FloatLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    IntAdd(_, _, K(_)), IntMul(p, _, R(_)), IntLe(t, a, R(_)) if a == p, JumpIf(c, _) if c == t;
    FloatAdd(s, _, R(_)), [FloatLt FloatLe FloatGt] (t, a, K(_)) if a == s, [JumpIf JumpUnless] (c, _) if c == t;

    // A test of a remainder.
    [IntRemFloor IntRemTrunc] [(r, _, Divisor::R(_)) (r, _, Two { .. }) (r, _, By { .. })], [IntEq IntNe] (t, a, K(_)) if a == r, JumpIf(c, _) if c == t;
    BigRemFloor [(r, _, Divisor::R(_)) (r, _, Two { .. }) (r, _, By { .. })], [BigEq BigNe] (t, a, K(_)) if a == r, JumpIf(c, _) if c == t;
    FloatRem [(r, _, Divisor::R(_)) (r, _, Two { .. }) (r, _, By { .. })], [FloatEq FloatNe] (t, a, K(_)) if a == r, JumpIf(c, _) if c == t;

    // A test of a product or of an element.
    IntMul(p, _, R(_)), [IntLe IntGt] (t, a, R(_)) if a == p, JumpIf(c, _) if c == t;
    BigMul(p, _, R(_)), [BigLe BigGt] (t, a, R(_)) if a == p, JumpIf(c, _) if c == t;
    FloatMul(p, _, R(_)), FloatLe(t, a, R(_)) if a == p, JumpIf(c, _) if c == t;
    Load(e, Place(Local(_), At { index: Float(_), .. })), [JumpIf JumpUnless] (c, _) if c == e;
    Load(e, Place(Local(_), At { index: Float(_), .. })), [FloatEq FloatNe FloatLt FloatLe FloatGt FloatGe] [(t, _, R(_)) (t, _, K(_))], [JumpIf JumpUnless] (c, _) if c == t;
    Load [(e, Place(Local(_), At { index: Int(_), .. })) (e, Place(Global(_), At { index: Int(_), .. }))], CheckSet(s, _) if s == e, [JumpIf JumpUnless] (c, _) if c == e;
    Load [(e, Place(Local(_), At { index: Int(_), .. })) (e, Place(Global(_), At { index: Int(_), .. }))], CheckSet(s, _) if s == e,
        [IntEq IntNe IntLt IntLe IntGt IntGe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;

    Load(_, Place(Local(_), At { index: Float(_), .. })), Load(e, Place(Local(_), At { index: Float(_), .. })),
        [FloatLt FloatLe FloatGt FloatGe] (t, a, R(_)) if a == e, [JumpIf JumpUnless] (c, _) if c == t;

    [IntAdd IntSub] (i, _, R(_)), Load [(e, Place(Local(_), At { index: Int(a), .. })) (e, Place(Global(_), At { index: Int(a), .. }))] if a == i,
        CheckSet(s, _) if s == e, [JumpIf JumpUnless] (c, _) if c == e;

    // A store at the end of a counted loop.
    Store [
        (Place(Local(_), At { index: Int(_), .. }), R(_)) (Place(Local(_), At { index: Int(_), .. }), K(_))
        (Place(Global(_), At { index: Int(_), .. }), R(_)) (Place(Global(_), At { index: Int(_), .. }), K(_))
    ], IntAdd [(i, _, K(_)) (i, _, R(_))], CheckRange(r, _, _) if r == i, IntLe [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;
    Store [(Place(Local(_), At { index: Float(_), .. }), R(_)) (Place(Local(_), At { index: Float(_), .. }), K(_))],
        FloatAdd [(i, _, K(_)) (i, _, R(_))], [FloatLt FloatLe] [(t, a, R(_)) (t, a, K(_))] if a == i, JumpIf(c, _) if c == t;

    // Compare and branch. The code generator negates a comparison where it can, and so needs no `jump.unless`.
    [IntEq IntNe IntLt IntLe IntGt IntGe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;
    [BigEq BigNe BigLt BigLe BigGt BigGe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;
    [FloatEq FloatNe] [(t, _, R(_)) (t, _, K(_))], JumpIf(c, _) if c == t;
    [FloatLt FloatLe FloatGt FloatGe] [(t, _, R(_)) (t, _, K(_))], [JumpIf JumpUnless] (c, _) if c == t;
    IsNull(t, _), [JumpIf JumpUnless] (c, _) if c == t;
    IsNull(t, _), JumpIf(c, _) if c == t, Unwrap(_, _);
    [IntAnd IntOr] (t, _, R(_)), [JumpIf JumpUnless] (c, _) if c == t;

    // Calls and returns.
    [IntAdd BigAdd FloatAdd] (_, _, K(_)), Call(_, _);
    IntAdd(t, _, K(_)), CheckRange(r, _, _) if r == t, Call(_, _);
    Move(_, _), Call(_, _);
    [IntAdd BigAdd FloatAdd IntMul BigMul FloatMul] [(t, _, R(_)) (t, _, K(_))], Return(a) if a == t;
    IntAdd [(t, _, R(_)) (t, _, K(_))], CheckRange(r, _, _) if r == t, Return(a) if a == t;
    [IntConst BigConst FloatConst] (t, _), Return(a) if a == t;
    [IntEq IntNe IntLt IntLe IntGt IntGe BigNe BigGt BigGe] (t, _, K(_)), JumpIf(c, _) if c == t, Return(_);
    [FloatLt FloatLe] (t, _, K(_)), JumpUnless(c, _) if c == t, Return(_);
    Unshare(_, _), Return(_);
    Unshare(_, _), ReturnNothing();

    // Two operations, the second on the result of the first.
    [IntAdd IntSub IntMul] [(t, _, R(_)) (t, _, K(_))], [IntAdd IntSub IntMul] [(_, a, R(_)) (_, a, K(_))] if a == t;
    [IntAdd IntSub IntMul] [(t, _, R(_)) (t, _, K(_))], IntSub(_, _, R(b)) if b == t;
    [IntAdd IntSub IntMul] [(t, _, R(_)) (t, _, K(_))], [IntRemFloor IntDivFloor] [(_, a, By { .. }) (_, a, Two { .. })] if a == t;
    [IntRemFloor IntDivFloor] [(t, _, By { .. }) (t, _, Two { .. })], IntAdd [(_, a, R(_)) (_, a, K(_))] if a == t;
    [BigAdd BigSub BigMul] [(t, _, R(_)) (t, _, K(_))], [BigAdd BigSub] [(_, a, R(_)) (_, a, K(_))] if a == t;
    [BigAdd BigMul] [(t, _, R(_)) (t, _, K(_))], [BigRemFloor BigDivFloor] [(_, a, By { .. }) (_, a, Two { .. })] if a == t;
    [BigRemFloor BigDivFloor] [(t, _, By { .. }) (t, _, Two { .. })], BigAdd(_, a, R(_)) if a == t;
    [FloatAdd FloatSub FloatMul FloatDiv] [(t, _, R(_)) (t, _, K(_))], [FloatAdd FloatSub FloatMul] [(_, a, R(_)) (_, a, K(_))] if a == t;
    [FloatAdd FloatSub FloatMul FloatDiv] [(t, _, R(_)) (t, _, K(_))], [FloatSub FloatDiv FloatDivChecked] (_, _, R(b)) if b == t;
    [FloatAdd FloatMul] [(t, _, R(_)) (t, _, K(_))], FloatRem [(_, a, By { .. }) (_, a, Two { .. })] if a == t;
    [FloatMul FloatDiv] [(t, _, R(_)) (t, _, K(_))], FloatTrunc(_, a) if a == t;
    FloatMul(_, _, R(_)), FloatMul(t, _, R(_)), [FloatAdd FloatSub] (_, _, R(b)) if b == t;
    FloatMul(_, _, R(_)), FloatMul(t, _, R(_)), FloatAdd(_, a, R(_)) if a == t;
    FloatConst(k, _), [FloatSub FloatDiv FloatDivChecked] (_, a, R(_)) if a == k;
    FloatConst(k, _), [FloatDiv FloatDivChecked] (t, a, R(_)) if a == k, FloatAdd(_, b, R(_)) if b == t;
    [FloatAdd FloatMul] [(t, _, R(_)) (t, _, K(_))], [FloatAdd FloatMul] [(u, a, R(_)) (u, a, K(_))] if a == t, FloatAdd(_, b, R(_)) if b == u;
    FloatMul(t, _, K(_)), FloatTrunc(_, a) if a == t, Jump(_);
    IntMul(t, _, K(_)), IntAdd(u, a, K(_)) if a == t, IntRemFloor [(_, b, By { .. }) (_, b, Two { .. })] if b == u;
    IntConst(k, _), IntSub(_, a, R(_)) if a == k;
    BigConst(k, _), BigSub(_, a, R(_)) if a == k;
    IntToFloat(t, _), [FloatAdd FloatMul] [(_, a, R(_)) (_, a, K(_))] if a == t;
    [BigEq BigLe] [(t, _, R(_)) (t, _, K(_))], IntToBig(_, a) if a == t;

    // An operation with its check.
    [IntAdd IntSub IntMul] [(t, _, R(_)) (t, _, K(_))], CheckRange(r, _, _) if r == t, IntAdd [(u, a, R(_)) (u, a, K(_))] if a == t, CheckRange(s, _, _) if s == u;
    [IntAdd IntSub IntMul] [(t, _, R(_)) (t, _, K(_))], CheckRange(r, _, _) if r == t, IntRemTrunc [(_, a, By { .. }) (_, a, Two { .. })] if a == t;
    [IntAdd IntSub] [(t, _, R(_)) (t, _, K(_))], CheckRange(r, _, _) if r == t, Jump(_);
    [IntAdd IntSub] [(t, _, R(_)) (t, _, K(_))], CheckRange(r, _, _) if r == t,
        Store [(Place(Global(_), At { index: Index::None, .. }), R(a)) (Place(Outer(..), At { index: Index::None, .. }), R(a))] if a == t;
    [IntAdd IntSub IntMul] [(t, _, R(_)) (t, _, K(_))], CheckRange(r, _, _) if r == t;
    Load [
        (e, Place(Local(_), At { index: Int(_), .. })) (e, Place(Global(_), At { index: Int(_), .. })) (e, Place(Outer(..), At { index: Int(_), .. }))
        (e, Place(Global(_), At { index: Index::None, .. })) (e, Place(Outer(..), At { index: Index::None, .. }))
    ], CheckSet(s, _) if s == e;

    [IntAdd IntSub] (i, _, R(_)), Load [(e, Place(Local(_), At { index: Int(a), .. })) (e, Place(Global(_), At { index: Int(a), .. }))] if a == i, CheckSet(s, _) if s == e;
    [IntAdd IntSub] (i, _, R(_)), Store [(Place(Local(_), At { index: Int(a), .. }), K(_)) (Place(Global(_), At { index: Int(a), .. }), K(_))] if a == i;
    Load(e, Place(Global(_), At { index: Int(_), .. })), CheckSet(s, _) if s == e, Store(Place(Global(_), At { index: Int(_), .. }), R(a)) if a == e;
    Load(e, Place(Local(_), At { index: Int(_), .. })), CheckSet(s, _) if s == e, Store(Place(Local(_), At { index: Int(_), .. }), R(a)) if a == e;
    Load [(e, Place(Global(_), At { index: Index::None, .. })) (e, Place(Outer(..), At { index: Index::None, .. }))], CheckSet(s, _) if s == e,
        IntAdd [(t, a, R(_)) (t, a, K(_))] if a == e, CheckRange(r, _, _) if r == t, Store(_, R(b)) if b == t;

    // An element of a table.
    Position2(p, At { index: Int(_), .. }, At { index: Int(_), .. }),
        Load [(e, Place(Local(_), At { index: Int(i), bias: 0, .. })) (e, Place(Global(_), At { index: Int(i), bias: 0, .. }))] if i == p, CheckSet(s, _) if s == e;
    Position2(p, At { index: Int(_), .. }, At { index: Int(_), .. }),
        Store [(Place(Local(_), At { index: Int(i), bias: 0, .. }), R(_)) (Place(Global(_), At { index: Int(i), bias: 0, .. }), R(_))] if i == p;
    FloatMul [(t, _, R(_)) (t, _, K(_))], FloatAdd(u, a, R(_)) if a == t, Load(_, Place(Local(_), At { index: Float(i), .. })) if i == u;
    Load(_, Place(Local(_), At { index: Float(_), .. })), Load(_, Place(Local(_), At { index: Float(_), .. }));
    Store(Place(Local(_), At { index: Float(_), .. }), R(_)), Store(Place(Local(_), At { index: Float(_), .. }), R(_));
    Store(Place(Global(_), At { index: Int(_), .. }), K(_)), Store(Place(Global(_), At { index: Int(_), .. }), K(_));
    Load(e, Place(Local(_), At { index: Float(_), .. })), Store(Place(Local(_), At { index: Float(_), .. }), R(a)) if a == e;
    Load(e, Place(Local(_), At { index: Float(_), .. })), [FloatAdd FloatMul] [(_, a, R(_)) (_, a, K(_))] if a == e;

    // An update of an enclosing function's variable.
    Load [(e, Place(Global(_), At { index: Index::None, .. })) (e, Place(Outer(..), At { index: Index::None, .. }))], BigAdd [(_, a, R(_)) (_, a, K(_))] if a == e;
    BigAdd [(t, _, R(_)) (t, _, K(_))], Store [(Place(Global(_), At { index: Index::None, .. }), R(a)) (Place(Outer(..), At { index: Index::None, .. }), R(a))] if a == t;

    // The end of a branch, and neighbours that are common.
    [IntAdd BigAdd FloatAdd] [(_, _, R(_)) (_, _, K(_))], Jump(_);
    [IntDivFloor IntDivTrunc BigDivFloor] (_, _, Two { .. }), Jump(_);
    [Move IntConst FloatConst BigConst FloatTrunc] (_, _), Jump(_);
    Move(_, _), Move(_, _);
    Move(_, _), Move(_, _), Move(_, _);
    TextByteOrZero(t, _, _), [IntEq IntNe] [(u, a, R(_)) (u, a, K(_))] if a == t, JumpIf(c, _) if c == u;

    // Objects, and arithmetic of 32 bits.
    ObjectIs(t, _, _, _), [JumpIf JumpUnless] (c, _) if c == t;
    IsNull(t, _), [JumpIf JumpUnless] (c, _) if c == t;
    ObjectGet [(e, _, R(_)) (e, _, K(_))], [IntEq IntNe IntLt IntLe IntGt IntGe] [(t, a, R(_)) (t, a, K(_))] if a == e, JumpIf(c, _) if c == t;
    Load(o, Place(Global(_), At { index: Index::None, .. })), ObjectGet(_, a, R(_)) if a == o;
    [IntAdd IntMul] (t, _, K(_)), IntAdd(u, _, R(_)), ObjectGet(_, _, R(i)) if i == u && t == u;
    IntAdd(i, _, K(_)), IntLow32(w, a) if a == i, [IntLt IntLe] [(t, b, R(_)) (t, b, K(_))] if b == w, JumpIf(c, _) if c == t;
    [IntAdd IntSub IntMul] [(t, _, R(_)) (t, _, K(_))], IntLow32(_, a) if a == t;
    [FloatAdd FloatSub FloatMul FloatDiv] [(t, _, R(_)) (t, _, K(_))], FloatRound32(_, a) if a == t;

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
