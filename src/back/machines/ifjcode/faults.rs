//! The machine's errors, with the course's exit codes. Each takes plain values and is kept out of
//! line, so that it costs a running program nothing.

use super::operands::{Frame, Variable};
use super::state::Ifjcode;
use super::value::Type;
use crate::back::host::{Stop, fault_with_exit};
use crate::base::diagnostic::{count, quote};

/// The highest code that `EXIT` takes.
pub const HIGHEST_EXIT: u8 = 49;
pub const SYNTAX: u8 = 51;
pub const SEMANTICS: u8 = 52;
const WRONG_TYPE: u8 = 53;
const NO_VARIABLE: u8 = 54;
const NO_FRAME: u8 = 55;
const NO_VALUE: u8 = 56;
pub const BAD_VALUE: u8 = 57;
pub const BAD_STRING: u8 = 58;

#[cold]
#[inline(never)]
pub fn no_frame(frame: Frame) -> Box<Stop> {
    let message = match frame {
        Frame::Temporary => "there is no temporary frame (`CREATEFRAME` makes one)",
        _ => "there is no local frame (`PUSHFRAME` makes one)",
    };
    fault_with_exit(NO_FRAME, "no-frame", message)
}

/// The fault for a cell that holds no visible variable while LF is at `level`.
#[cold]
#[inline(never)]
pub fn not_found(machine: &Ifjcode, cell: usize, level: u32) -> Box<Stop> {
    let variable = Variable::in_cell(cell, level, &machine.listing.symbols);
    if machine.frames.level_of(variable.frame(), level).is_none() {
        return no_frame(variable.frame());
    }
    let name = quote(variable.text(&machine.listing.symbols));
    fault_with_exit(NO_VARIABLE, "undefined-variable", format!("{name} is not defined"))
}

#[cold]
#[inline(never)]
pub fn redefined(machine: &Ifjcode, variable: Variable) -> Box<Stop> {
    let name = quote(variable.text(&machine.listing.symbols));
    fault_with_exit(SEMANTICS, "redefined-variable", format!("{name} is already defined"))
}

#[cold]
#[inline(never)]
pub fn undefined_label(machine: &Ifjcode, number: u32) -> Box<Stop> {
    no_label_named(machine.listing.symbols.labels.name(number).as_bytes())
}

pub fn no_label_named(name: &[u8]) -> Box<Stop> {
    fault_with_exit(SEMANTICS, "undefined-label", format!("the label {} is not defined", quote(name)))
}

#[cold]
#[inline(never)]
pub fn unset() -> Box<Stop> {
    fault_with_exit(NO_VALUE, "unset-variable", "a variable is read before it has a value")
}

/// An unset operand fails every test of its type, so it is told apart only here.
fn wrong_types(expected: &str, found: &[Type]) -> Box<Stop> {
    if found.contains(&Type::UNSET) {
        return unset();
    }
    let names: Vec<&str> = found.iter().map(|kind| kind.name()).collect();
    fault_with_exit(WRONG_TYPE, "wrong-type", format!("expected {expected}, found {}", names.join(" and ")))
}

#[cold]
#[inline(never)]
pub fn wrong_operand(expected: &str, a: Type) -> Box<Stop> {
    wrong_types(expected, &[a])
}

#[cold]
#[inline(never)]
pub fn wrong_operands(expected: &str, a: Type, b: Type) -> Box<Stop> {
    wrong_types(expected, &[a, b])
}

#[cold]
#[inline(never)]
pub fn unordered(a: Type, b: Type) -> Box<Stop> {
    let has_array = a == Type::ARRAY || b == Type::ARRAY;
    let expected = if has_array {
        "two values of one type other than array"
    } else {
        "two values of one type other than nil"
    };
    wrong_types(expected, &[a, b])
}

#[cold]
#[inline(never)]
pub fn unset_element(position: usize) -> Box<Stop> {
    fault_with_exit(NO_VALUE, "unset-element", format!("element {position} is read before it has a value"))
}

pub fn unset_exit_code() -> Box<Stop> {
    fault_with_exit(WRONG_TYPE, "wrong-type", "expected int, found a variable that has no value")
}

pub fn unreadable_type() -> Box<Stop> {
    fault_with_exit(WRONG_TYPE, "wrong-type", "`READ` cannot read the type nil")
}

#[cold]
#[inline(never)]
pub fn short_stack(needed: usize, height: usize) -> Box<Stop> {
    let message = format!("expected {} on the data stack, found {height}", count(needed, "value"));
    fault_with_exit(NO_VALUE, "empty-stack", message)
}

#[cold]
#[inline(never)]
pub fn no_call() -> Box<Stop> {
    fault_with_exit(NO_VALUE, "empty-call-stack", "there is no call to return from")
}

#[cold]
#[inline(never)]
pub fn division_by_zero() -> Box<Stop> {
    fault_with_exit(BAD_VALUE, "division-by-zero", "division by zero")
}

pub fn bad_exit_code(code: i64) -> Box<Stop> {
    fault_with_exit(BAD_VALUE, "bad-exit-code", format!("the exit code {code} is not between 0 and 49"))
}

#[cold]
#[inline(never)]
pub fn bad_index(index: i64, length: usize) -> Box<Stop> {
    let message = format!("the index {index} is outside a string of {}", count(length, "byte"));
    fault_with_exit(BAD_STRING, "index-out-of-range", message)
}

#[cold]
#[inline(never)]
pub fn bad_array_index(index: i64, length: usize) -> Box<Stop> {
    let message = format!("the index {index} is outside an array of {}", count(length, "element"));
    fault_with_exit(BAD_STRING, "index-out-of-range", message)
}

pub fn bad_array_size(size: i64) -> Box<Stop> {
    fault_with_exit(BAD_VALUE, "bad-array-size", format!("an array needs at least 1 element, not {size}"))
}

#[cold]
#[inline(never)]
pub fn bad_character_code(code: i64, highest: u8) -> Box<Stop> {
    let message = format!("the character code {code} is not between 0 and {highest}");
    fault_with_exit(BAD_STRING, "bad-character-code", message)
}

pub fn empty_replacement() -> Box<Stop> {
    fault_with_exit(BAD_STRING, "empty-string", "the string to take a character from is empty")
}
