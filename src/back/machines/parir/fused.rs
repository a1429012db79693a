//! The runs of PArIR instructions that get a handler of their own: the idioms of compilers.

use super::state::Parir;
use super::table::{Effect, Instruction, Opcode};
use crate::back::isa::fused_rows;

/// Writes each shape once, for all the operators that can stand in it.
macro_rules! idioms {
    (
        arithmetic: $($operator:ident)+;
        comparisons: $($test:ident)+;
        bounds: $([$($bounds:tt)+])+;
        others: $($other:ident)+;
    ) => {
        fused_rows! {
            machine Parir;
            Label(_); Push(_); PushSlot(_); PushIndexed(_);
            $( $other(); )+
            Push(_), Push(_); Push(_), PushSlot(_); PushSlot(_), Push(_); PushSlot(_), PushSlot(_);

            // Expressions, and assignments of them.
            Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
            Push(_), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
            PushSlot(_), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
            Duplicate(), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
            PushSlot(_), Increment(); PushSlot(_), Decrement();
            PushSlot(_), Increment(), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
            PushSlot(_), Decrement(), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
            $(
                $operator();
                Push(_), $operator();
                PushSlot(_), $operator();
                Push(_), PushSlot(_), $operator();
                PushSlot(_), Push(_), $operator();
                PushSlot(_), PushSlot(_), $operator();
                $operator(), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
                PushSlot(_), $operator(), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
                Push(_), PushSlot(_), $operator(), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
                PushSlot(_), PushSlot(_), $operator(), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
            )+
            // Truncation, as x - x % 1.
            Push(one) if one.value == 1.0, PushSlot(_), Modulo(), PushSlot(_), Subtract();
            Push(one) if one.value == 1.0, PushSlot(_), Modulo(), PushSlot(_), Subtract(),
                Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();

            // Arrays.
            PushSlot(_), PushIndexed(_);
            Add(), PushIndexed(_);
            Push(_), PushSlot(_), Add(), PushIndexed(_);
            PushSlot(_), PushIndexed(_), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store();
            Push(l) if l.is_whole(), Store();
            Add(), Push(l) if l.is_whole(), Store();
            Push(_), Add(), Push(l) if l.is_whole(), Store();
            PushSlot(_), Push(_), Add(), Push(l) if l.is_whole(), Store();
            Push(_), PushSlot(_), Add(), Push(l) if l.is_whole(), Store();
            PushSlot(_), PushSlot(_), PushSlot(_), Multiply(), Add();
            $(
                $($bounds)+;
                $($bounds)+, PushIndexed(_);
                PushSlot(_), $($bounds)+, PushIndexed(_);
                PushSlot(_), Increment(), $($bounds)+, PushIndexed(_);
                PushSlot(_), Decrement(), $($bounds)+, PushIndexed(_);
                $($bounds)+, Push(l) if l.is_whole(), Store();
                $($bounds)+, Push(_), Add(), Push(l) if l.is_whole(), Store();
                PushSlot(_), $($bounds)+, Push(l) if l.is_whole(), Store();
                PushSlot(_), $($bounds)+, Push(_), Add(), Push(l) if l.is_whole(), Store();
            )+

            // Jumps and conditions.
            Push(t) if t.is_whole(), Jump();
            Push(t) if t.is_whole(), JumpIf();
            Push(t) if t.is_whole(), JumpIf(), Push(u) if u.is_whole(), Jump();
            Not(), Push(t) if t.is_whole(), JumpIf();
            PushSlot(_), Push(t) if t.is_whole(), JumpIf();
            And(), Push(t) if t.is_whole(), JumpIf();
            And(), Not(), Push(t) if t.is_whole(), JumpIf();
            Or(), Push(t) if t.is_whole(), JumpIf();
            Or(), Not(), Push(t) if t.is_whole(), JumpIf();
            [And Or](), Push(t) if t.is_whole(), JumpIf(), Push(u) if u.is_whole(), Jump();
            $(
                $test();
                Push(_), PushSlot(_), $test();
                PushSlot(_), PushSlot(_), $test();
                $test(), Push(t) if t.is_whole(), JumpIf();
                $test(), Not(), Push(t) if t.is_whole(), JumpIf();
                PushSlot(_), $test(), Push(t) if t.is_whole(), JumpIf();
                PushSlot(_), $test(), Not(), Push(t) if t.is_whole(), JumpIf();
                Push(_), PushSlot(_), $test(), Push(t) if t.is_whole(), JumpIf();
                PushSlot(_), PushSlot(_), $test(), Push(t) if t.is_whole(), JumpIf();
                Push(_), PushSlot(_), $test(), Not(), Push(t) if t.is_whole(), JumpIf();
                PushSlot(_), PushSlot(_), $test(), Not(), Push(t) if t.is_whole(), JumpIf();
                $test(), Push(t) if t.is_whole(), JumpIf(), Push(u) if u.is_whole(), Jump();
                PushSlot(_), $test(), Push(t) if t.is_whole(), JumpIf(), Push(u) if u.is_whole(), Jump();
                [Push PushSlot](_), PushSlot(_), $test(), Push(t) if t.is_whole(), JumpIf(),
                    Push(u) if u.is_whole(), Jump();
            )+
            PushSlot(_), Increment(), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store(),
                Push(_), PushSlot(_), Less(), Push(t) if t.is_whole(), JumpIf();
            PushSlot(_), Increment(), Push(i) if i.is_whole(), Push(l) if l.is_whole(), Store(),
                PushSlot(_), PushSlot(_), Less(), Push(t) if t.is_whole(), JumpIf();

            // Frames and calls.
            Push(n) if n.is_whole(), OpenFrame();
            Push(n) if n.is_whole(), Allocate();
            CloseFrame(), Push(t) if t.is_whole(), Jump();
            Push(n) if n.value.to_bits() == 1f64.to_bits(), Push(t) if t.is_whole(), Call();
            Push(n) if n.is_whole(), Push(t) if t.is_whole(), Call();
            Push(_), Return(); PushSlot(_), Return(); Add(), Return(); CloseFrame(), Return();
        }
    };
}

idioms! {
    arithmetic: Add Subtract Multiply Divide Modulo;
    comparisons: Less LessOrEqual Greater GreaterOrEqual Equal;
    bounds: [
        Duplicate(), Push(_), GreaterOrEqual(), Not(), Push(t) if t.is_whole(), JumpIf(),
        Duplicate(), Push(_), Greater(), Push(u) if u.is_whole(), JumpIf()
    ] [
        Duplicate(), Push(_), Less(), Push(t) if t.is_whole(), JumpIf(),
        Duplicate(), Push(_), Greater(), Push(u) if u.is_whole(), JumpIf()
    ];
    others: Store Duplicate Discard Nop OpenFrame CloseFrame Allocate Increment Decrement Maximum Minimum
        NotEqual And Or Not Jump JumpIf Call Return;
}
