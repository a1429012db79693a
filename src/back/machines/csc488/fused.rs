//! The runs of CSC488 instructions that get a handler of their own: the usual code templates.

use super::state::Csc488;
use super::table::{Effect, Instruction, Opcode};
use crate::back::isa::fused_rows;

/// Writes each shape once, for all the operators that can stand in it. A comparison may be several
/// instructions.
macro_rules! templates {
    (
        arithmetic: $($operator:ident)+;
        comparisons: $([$($test:tt)+])+;
        bounds: [$($bounds:tt)+];
        others: $($other:ident)+;
    ) => {
        fused_rows! {
            machine Csc488;
            Address(_, _); Push(_); SetDisplay(_);
            $( $other(); )+

            // Variables, expressions and assignments.
            Address(_, _), Load();
            Address(_, _), Address(_, _), Load();
            Address(_, _), Load(), Address(_, _), Load();
            Address(_, _), Load(), Store();
            Address(_, _), Address(_, _), Load(), Store();
            Address(_, _), Push(_), Store();
            Push(_), Store(); Load(), Store();
            Push(1), Swap(), Subtract();
            $(
                $operator();
                $operator(), Store();
                Push(_), $operator();
                Push(_), $operator(), Store();
                Address(_, _), Load(), $operator();
                Address(_, _), Load(), Push(_), $operator();
                Address(_, _), Load(), Address(_, _), Load(), $operator();
                Address(_, _), Address(_, _), Load(), Push(_), $operator();
                Address(_, _), Address(_, _), Load(), Push(_), $operator(), Store();
                Address(_, _), Address(_, _), Load(), Address(_, _), Load(), $operator(), Store();
            )+

            // Subscripts.
            Add(), Load();
            Push(_), Subtract(), Add();
            Push(_), Subtract(), Add(), Load();
            Push(_), Subtract(), Push(_), Multiply(), Add();
            Address(_, _), Address(_, _), Load(), Push(_), Subtract(), Add();
            Address(_, _), Address(_, _), Load(), Push(_), Subtract(), Add(), Load();
            $($bounds)+, Add();
            $($bounds)+, Add(), Load();
            $($bounds)+, Push(_), Multiply(), Add();
            Address(_, _), Load(), $($bounds)+, Add();
            Address(_, _), Load(), $($bounds)+, Add(), Load();
            Address(_, _), Address(_, _), Load(), $($bounds)+, Add();
            Address(_, _), Address(_, _), Load(), $($bounds)+, Add(), Load();
            Address(_, _), Address(_, _), Load(), $($bounds)+, Push(_), Multiply(), Add();

            // Jumps and conditions.
            Push(_), Branch();
            Store(), Push(_), Branch();
            Address(_, _), Address(_, _), Load(), Push(_), Add(), Store(), Push(_), Branch();
            Push(_), BranchIfFalse();
            Address(_, _), Load(), Push(_), BranchIfFalse();
            Push(1), Swap(), Subtract(), Push(_), BranchIfFalse();
            $(
                $($test)+;
                $($test)+, Push(_), BranchIfFalse();
                Push(_), $($test)+, Push(_), BranchIfFalse();
                Address(_, _), Load(), $($test)+, Push(_), BranchIfFalse();
                Address(_, _), Load(), Push(_), $($test)+, Push(_), BranchIfFalse();
                Address(_, _), Load(), Address(_, _), Load(), $($test)+, Push(_), BranchIfFalse();
            )+

            // Calls, entries and returns.
            PushTop(), Address(_, _), Swap(), SetDisplay(_), Push(_), Push(_), Branch();
            Push(_), Push(_), Branch();
            Duplicate(), Load(), Push(_), BranchIfFalse();
            Push(_), Address(_, _), Load(); Address(_, _), Push(_);
            Add(), Store(), Branch();
            SetDisplay(_), Push(_), PopMany();
            Push(_), Push(_), DuplicateMany();
            Push(_), PopMany();
            Push(_), PopMany(), Branch();
            Store(), Branch();
            Store(), Push(_), PopMany(), Branch();
        }
    };
}

templates! {
    arithmetic: Add Subtract Multiply Divide;
    comparisons:
        [Equal()] [Equal(), Push(0), Equal()] [Equal(), Push(1), Swap(), Subtract()]
        [Less()] [Less(), Push(0), Equal()] [Less(), Push(1), Swap(), Subtract()]
        [Swap(), Less()] [Swap(), Less(), Push(0), Equal()] [Swap(), Less(), Push(1), Swap(), Subtract()];
    bounds: [
        Duplicate(), Push(_), Swap(), Less(), Push(_), BranchIfFalse(),
        Duplicate(), Push(_), Less(), Push(_), BranchIfFalse()
    ];
    others: Load Store PushTop Pop PopMany Duplicate DuplicateMany Branch BranchIfFalse Negate Or Swap;
}
