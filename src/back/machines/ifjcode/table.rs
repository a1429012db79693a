//! The instructions. The stack form of an instruction pops `b`, then `a`, and pushes the result.

use super::faults;
use super::operands::{Symbol, Variable};
use super::operations::*;
use super::state::{Ifjcode, apply};
use super::value::Type;
use crate::back::host::halt;
use crate::back::isa::labels::Label;
use crate::back::isa::{InstructionSet, Row, instruction_table};

/// This row and those after it exist only in IFJcode25.
pub const FIRST_OF_IFJCODE25: Opcode = Opcode::IntToString;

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
    /// Whether `a` is below `b`. They have one type, which is not nil.
    Less "LT" (v: Variable, a: Symbol, b: Symbol) { apply!(cpu, v = less(a, b)) }
    /// `LT` on the data stack.
    LessStack "LTS" () { apply!(cpu, less(pop, pop)) }
    /// Whether `a` is above `b`. They have one type, which is not nil.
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

    /// The int `a` in decimal (IFJcode25).
    IntToString "INT2STR" (v: Variable, a: Symbol) { apply!(cpu, v = int_to_string(a)) }
    /// `INT2STR` on the data stack.
    IntToStringStack "INT2STRS" () { apply!(cpu, int_to_string(pop)) }
    /// The float `a` in decimal, with two places (IFJcode25).
    FloatToString "FLOAT2STR" (v: Variable, a: Symbol) { apply!(cpu, v = float_to_string(a)) }
    /// `FLOAT2STR` on the data stack.
    FloatToStringStack "FLOAT2STRS" () { apply!(cpu, float_to_string(pop)) }
    /// Whether the int or float `a` has no fraction, as an infinity has none (IFJcode25).
    IsWhole "ISINT" (v: Variable, a: Symbol) { apply!(cpu, v = is_whole(a)) }
    /// `ISINT` on the data stack.
    IsWholeStack "ISINTS" () { apply!(cpu, is_whole(pop)) }
    /// `TYPE` on the data stack (IFJcode25).
    TypeOfStack "TYPES" () { apply!(cpu, type_of(pop)) }

    /// Stands after the last instruction, and ends the program. It cannot be written.
    End "" () { Err::<(), _>(halt(0))? }
}

/// The rows that a program can use: all but `End`.
pub const WRITTEN_ROWS: &[Row] =
    <Instruction as InstructionSet<Ifjcode>>::ROWS.split_at(Opcode::End as usize).0;
