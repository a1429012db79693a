//! The instructions. The stack form of an instruction pops `b`, then `a`, and pushes the result.

use std::ops::{Range, RangeInclusive};

use super::arrays::{element, new_array, set_element};
use super::operands::{LabelName, Symbol, Variable};
use super::operations::*;
use super::state::{Ifjcode, apply};
use super::value::Type;
use super::{Edition, faults};
use crate::back::host::halt;
use crate::back::isa::labels::Label;
use crate::back::isa::{InstructionSet, Row, instruction_table};

/// The editions that have a row. Of two rows with one mnemonic, an edition uses the later.
pub fn editions_of(row: usize) -> RangeInclusive<Edition> {
    match row {
        _ if row >= Opcode::DivideTowardsZero as usize => Edition::Ifj26..=Edition::Ifj26,
        _ if row >= Opcode::IntToString as usize => Edition::Ifj25..=Edition::Ifj26,
        _ if row >= Opcode::RoundToEven as usize => Edition::Ifj23..=Edition::Ifj25,
        _ => Edition::Ifj23..=Edition::Ifj26,
    }
}

/// The rows that are used only where the first operand is no plain label.
pub const COMPUTED_ROWS: Range<usize> = Opcode::ComputedCall as usize..Opcode::End as usize;

instruction_table! {
    machine Ifjcode, seen as cpu;

    /// Copies `a` to `v`.
    Move "MOVE" (v: Variable, a: Symbol) { apply!(cpu, v = copy(a)) }
    /// Makes TF a new, empty frame.
    CreateFrame "CREATEFRAME" () { cpu.create_frame() }
    /// Moves TF on to the frame stack, where it is LF.
    PushFrame "PUSHFRAME" () { cpu.push_frame()? }
    /// Moves LF off the frame stack into TF.
    PopFrame "POPFRAME" () { cpu.pop_frame()? }
    /// Creates `v`, with no value.
    Define "DEFVAR" (v: Variable) { cpu.define(v)? }
    /// Pushes the next position on the call stack, and goes to `target`.
    Call "CALL" (target: Label) { let flow = cpu.go_to(target)?; cpu.push_caller()?; flow }
    /// Goes to a position popped from the call stack.
    Return "RETURN" () { let caller = cpu.calls.pop().ok_or_else(faults::no_call)?; cpu.jump(caller.site as usize + 1) }
    /// Pushes `a` on the data stack.
    Push "PUSHS" (a: Symbol) { let a = cpu.get(a)?; let a = copy(cpu, a)?; cpu.push(a)? }
    /// Pops the data stack into `v`.
    Pop "POPS" (v: Variable) {
        let [a] = cpu.top()?;
        let (cell, _) = cpu.find(v)?;
        cpu.frames.set(cell, a);
        cpu.hot.height -= 1;
    }
    /// Empties the data stack.
    Clear "CLEARS" () { cpu.hot.height = 0 }

    /// Adds two ints, wrapping around, or two floats.
    Add "ADD" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = add(a, b)) }
    /// `ADD` on the data stack.
    AddStack "ADDS" () { apply!(cpu, add(pop, pop)) }
    /// Subtracts `b` from `a`: two ints, wrapping around, or two floats.
    Subtract "SUB" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = subtract(a, b)) }
    /// `SUB` on the data stack.
    SubtractStack "SUBS" () { apply!(cpu, subtract(pop, pop)) }
    /// Multiplies two ints, wrapping around, or two floats.
    Multiply "MUL" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = multiply(a, b)) }
    /// `MUL` on the data stack.
    MultiplyStack "MULS" () { apply!(cpu, multiply(pop, pop)) }
    /// Divides the float `a` by the float `b`, which must not be zero.
    Divide "DIV" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = divide(a, b)) }
    /// `DIV` on the data stack.
    DivideStack "DIVS" () { apply!(cpu, divide(pop, pop)) }
    /// Divides the int `a` by the int `b`, which must not be zero, rounding down.
    DivideInts "IDIV" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = divide_ints(a, b)) }
    /// `IDIV` on the data stack.
    DivideIntsStack "IDIVS" () { apply!(cpu, divide_ints(pop, pop)) }
    /// Whether `a` is below `b`. They have one type, which is not nil or array.
    Less "LT" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = less(a, b)) }
    /// `LT` on the data stack.
    LessStack "LTS" () { apply!(cpu, less(pop, pop)) }
    /// Whether `a` is above `b`. They have one type, which is not nil or array.
    Greater "GT" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = greater(a, b)) }
    /// `GT` on the data stack.
    GreaterStack "GTS" () { apply!(cpu, greater(pop, pop)) }
    /// Whether `a` equals `b`. They have one type, or either is nil.
    Equal "EQ" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = equal(a, b)) }
    /// `EQ` on the data stack.
    EqualStack "EQS" () { apply!(cpu, equal(pop, pop)) }
    /// Whether both bools are true.
    And "AND" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = and(a, b)) }
    /// `AND` on the data stack.
    AndStack "ANDS" () { apply!(cpu, and(pop, pop)) }
    /// Whether either bool is true.
    Or "OR" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = or(a, b)) }
    /// `OR` on the data stack.
    OrStack "ORS" () { apply!(cpu, or(pop, pop)) }
    /// Whether the bool `a` is false.
    Not "NOT" (v: Variable, a: Symbol) { apply!(cpu, v = not(a)) }
    /// `NOT` on the data stack.
    NotStack "NOTS" () { apply!(cpu, not(pop)) }
    /// The float nearest to the int `a`.
    IntToFloat "INT2FLOAT" (v: Variable, a: Symbol) { apply!(cpu, v = int_to_float(a)) }
    /// `INT2FLOAT` on the data stack.
    IntToFloatStack "INT2FLOATS" () { apply!(cpu, int_to_float(pop)) }
    /// The float `a` as an int, rounded towards zero.
    FloatToInt "FLOAT2INT" (v: Variable, a: Symbol) { apply!(cpu, v = float_to_int(a)) }
    /// `FLOAT2INT` on the data stack.
    FloatToIntStack "FLOAT2INTS" () { apply!(cpu, float_to_int(pop)) }
    /// The string of the one byte `a`, from 0 to 255.
    IntToCharacter "INT2CHAR" (v: Variable, a: Symbol) { apply!(cpu, v = int_to_character(a)) }
    /// `INT2CHAR` on the data stack.
    IntToCharacterStack "INT2CHARS" () { apply!(cpu, int_to_character(pop)) }
    /// Byte `b` of the string `a`, counted from 0, as an int.
    CodeAt "STRI2INT" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = code_at(a, b)) }
    /// `STRI2INT` on the data stack.
    CodeAtStack "STRI2INTS" () { apply!(cpu, code_at(pop, pop)) }

    /// The string `a` followed by the string `b`.
    Concatenate "CONCAT" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = concatenate(a, b)) }
    /// The number of bytes in the string `a`.
    Length "STRLEN" (v: Variable, a: Symbol) { apply!(cpu, v = length(a)) }
    /// Byte `b` of the string `a`, counted from 0, as a string.
    CharacterAt "GETCHAR" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = character_at(a, b)) }
    /// Replaces byte `a` of the string in `v` by the first byte of the string `b`.
    SetCharacter "SETCHAR" (v: Variable, a: Symbol, b: Symbol) {
        let (cell, string) = cpu.find(v)?;
        let (a, b) = cpu.get_pair(a, b)?;
        let result = set_character(cpu, string, a, b)?;
        cpu.frames.set(cell, result)
    }
    /// The name of the type of `a`; the empty string if it has no value.
    TypeOf "TYPE" (v: Variable, a: Symbol) { apply!(cpu, v = type_of(a)) }

    /// Marks a position, and does nothing.
    Mark "LABEL" (name: Label) {}
    /// Goes to `target`.
    Jump "JUMP" (target: Label) { cpu.go_to(target)? }
    /// Goes to `target` if `a` equals `b`, as for `EQ`.
    JumpIfEqual "JUMPIFEQ" (target: Label, a: Symbol, b: Symbol) {
        let (a, b) = cpu.get_pair(a, b)?;
        cpu.go_to_if(equal(cpu, a, b)?.as_bool(), target)?
    }
    /// `JUMPIFEQ` on the data stack. It pops both values and pushes nothing.
    JumpIfEqualStack "JUMPIFEQS" (target: Label) {
        let [a, b] = cpu.top()?;
        let flow = cpu.go_to_if(equal(cpu, a, b)?.as_bool(), target)?;
        cpu.hot.height -= 2;
        flow
    }
    /// Goes to `target` unless `a` equals `b`, as for `EQ`.
    JumpUnlessEqual "JUMPIFNEQ" (target: Label, a: Symbol, b: Symbol) {
        let (a, b) = cpu.get_pair(a, b)?;
        cpu.go_to_if(!equal(cpu, a, b)?.as_bool(), target)?
    }
    /// `JUMPIFNEQ` on the data stack. It pops both values and pushes nothing.
    JumpUnlessEqualStack "JUMPIFNEQS" (target: Label) {
        let [a, b] = cpu.top()?;
        let flow = cpu.go_to_if(!equal(cpu, a, b)?.as_bool(), target)?;
        cpu.hot.height -= 2;
        flow
    }
    /// Ends the program with the exit code `a`, from 0 to 49.
    Exit "EXIT" (a: Symbol) { Err::<(), _>(exit(cpu.get(a)?))? }

    /// Reads a line of input as a value of the type `kind`; nil if it is none.
    Read "READ" (v: Variable, kind: Type) {
        let (cell, _) = cpu.find(v)?;
        let value = read(cpu, kind)?;
        cpu.frames.set(cell, value)
    }
    /// Writes `a`, with no line end.
    Write "WRITE" (a: Symbol) { let a = cpu.get(a)?; let (machine, host) = cpu.split(); write(machine, host, a)? }
    /// Describes `a` on standard error.
    DebugPrint "DPRINT" (a: Symbol) { let line = cpu.describe(a, cpu.get(a)?); cpu.host().log(&line)? }
    /// Shows the line, the number of steps, the frames and the data stack on standard error.
    Break "BREAK" () { let report = cpu.report(); cpu.host().log(&report)? }

    /// The int nearest to the float `a`; a tie goes to the even one. The course does not document it.
    RoundToEven "FLOAT2R2EINT" (v: Variable, a: Symbol) { apply!(cpu, v = round_to_even(a)) }
    /// `FLOAT2R2EINT` on the data stack.
    RoundToEvenStack "FLOAT2R2EINTS" () { apply!(cpu, round_to_even(pop)) }
    /// The int nearest to the float `a`; a tie goes to the odd one. The course does not document it.
    RoundToOdd "FLOAT2R2OINT" (v: Variable, a: Symbol) { apply!(cpu, v = round_to_odd(a)) }
    /// `FLOAT2R2OINT` on the data stack.
    RoundToOddStack "FLOAT2R2OINTS" () { apply!(cpu, round_to_odd(pop)) }
    /// Writes a greeting on standard error. The course does not document it.
    Groot "GROOT" () { cpu.host().log("I am Groot.")? }

    /// The int `a` in decimal (from IFJcode25).
    IntToString "INT2STR" (v: Variable, a: Symbol) { apply!(cpu, v = int_to_string(a)) }
    /// `INT2STR` on the data stack.
    IntToStringStack "INT2STRS" () { apply!(cpu, int_to_string(pop)) }
    /// The float `a` in decimal, with two places (from IFJcode25).
    FloatToString "FLOAT2STR" (v: Variable, a: Symbol) { apply!(cpu, v = float_to_string(a)) }
    /// `FLOAT2STR` on the data stack.
    FloatToStringStack "FLOAT2STRS" () { apply!(cpu, float_to_string(pop)) }
    /// Whether the int or float `a` has no fraction, as an infinity has none (from IFJcode25).
    IsWhole "ISINT" (v: Variable, a: Symbol) { apply!(cpu, v = is_whole(a)) }
    /// `ISINT` on the data stack.
    IsWholeStack "ISINTS" () { apply!(cpu, is_whole(pop)) }
    /// `TYPE` on the data stack (from IFJcode25).
    TypeOfStack "TYPES" () { apply!(cpu, type_of(pop)) }

    /// Divides the int `a` by the int `b`, which must not be zero, rounding towards zero (IFJcode26).
    DivideTowardsZero "IDIV" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = divide_towards_zero(a, b)) }
    /// That `IDIV` on the data stack.
    DivideTowardsZeroStack "IDIVS" () { apply!(cpu, divide_towards_zero(pop, pop)) }
    /// The string of the one byte `a`, from 0 to 127 (IFJcode26).
    IntToAscii "INT2CHAR" (v: Variable, a: Symbol) { apply!(cpu, v = int_to_ascii(a)) }
    /// That `INT2CHAR` on the data stack.
    IntToAsciiStack "INT2CHARS" () { apply!(cpu, int_to_ascii(pop)) }
    /// A new array of `n` elements that have no value; `n` is at least 1 (IFJcode26).
    NewArray "NEWARRAY" (v: Variable, n: Symbol) { apply!(cpu, v = new_array(n)) }
    /// Element `i` of the array `a`, counted from 0 (IFJcode26).
    GetElement "ARRAYGET" (v: Variable, a: Variable, i: Symbol) { let a = Symbol(a); apply!(cpu, v = element(a, i)) }
    /// Stores `x` in element `i` of the array `a` (IFJcode26).
    SetElement "ARRAYSET" (a: Variable, i: Symbol, x: Symbol) {
        let (_, array) = cpu.find(a)?;
        let (i, x) = cpu.get_pair(i, x)?;
        set_element(cpu, array, i, x)?
    }

    /// `CALL` of the label that the string `target` names (IFJcode26).
    ComputedCall "CALL" (target: LabelName) { cpu.call_computed(target)? }
    /// `JUMP` to the label that the string `target` names (IFJcode26).
    ComputedJump "JUMP" (target: LabelName) { cpu.go_to_address(cpu.look_up(target)?) }
    /// `JUMPIFEQ` to such a label. Like the next three, it checks `target` first, even if it does not jump.
    ComputedIfEqual "JUMPIFEQ" (target: LabelName, a: Symbol, b: Symbol) { cpu.branch(cpu.look_up(target)?, cpu.get_pair(a, b)?, true)? }
    /// `JUMPIFEQS` to such a label.
    ComputedIfEqualStack "JUMPIFEQS" (target: LabelName) { let address = cpu.look_up(target)?; cpu.branch_on_stack(address, true)? }
    /// `JUMPIFNEQ` to such a label.
    ComputedUnlessEqual "JUMPIFNEQ" (target: LabelName, a: Symbol, b: Symbol) { cpu.branch(cpu.look_up(target)?, cpu.get_pair(a, b)?, false)? }
    /// `JUMPIFNEQS` to such a label.
    ComputedUnlessEqualStack "JUMPIFNEQS" (target: LabelName) { let address = cpu.look_up(target)?; cpu.branch_on_stack(address, false)? }

    /// Stands after the last instruction, and ends the program. It cannot be written.
    End "" () { Err::<(), _>(halt(0))? }
}

/// The rows that a program can use: all but `End`.
pub const WRITTEN_ROWS: &[Row] =
    <Instruction as InstructionSet<Ifjcode>>::ROWS.split_at(Opcode::End as usize).0;
