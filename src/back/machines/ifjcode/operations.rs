//! What the instructions compute. An operation serves both the three-address and the stack form.
//! It takes values that may be unset, and checks first their types and then their range.

use super::Edition;
use super::faults::{self, wrong_operand, wrong_operands};
use super::state::{Cpu, Ifjcode};
use super::strings::{character, type_name};
use super::value::{Type, Value};
use crate::back::host::{Fallible, Host, Stop, halt};
use crate::base::number::{self, hex_float};

#[inline(always)]
fn expect(a: Value, kind: Type) -> Fallible<Value> {
    if a.kind == kind { Ok(a) } else { Err(wrong_operand(kind.name(), a.kind)) }
}

#[inline(always)]
fn expect_pair(a: Value, b: Value, kinds: (Type, Type), expected: &str) -> Fallible {
    if (a.kind, b.kind) == kinds { Ok(()) } else { Err(wrong_operands(expected, a.kind, b.kind)) }
}

/// The course's interpreter runs on x86, where a NaN that arithmetic makes is negative.
#[inline(always)]
fn float_result(result: f64, a: f64, b: f64) -> Value {
    let new_nan = !cfg!(target_arch = "x86_64") && result.is_nan() && !a.is_nan() && !b.is_nan();
    Value::float(if new_nan { result.copysign(-1.0) } else { result })
}

#[inline(always)]
fn arithmetic(
    a: Value,
    b: Value,
    on_ints: fn(i64, i64) -> i64,
    on_floats: fn(f64, f64) -> f64,
) -> Fallible<Value> {
    if a.kind == Type::INT && b.kind == Type::INT {
        return Ok(Value::int(on_ints(a.as_int(), b.as_int())));
    }
    expect_pair(a, b, (Type::FLOAT, Type::FLOAT), "two ints or two floats")?;
    Ok(float_result(on_floats(a.as_float(), b.as_float()), a.as_float(), b.as_float()))
}

#[inline(always)]
pub fn add(_: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    arithmetic(a, b, i64::wrapping_add, |a, b| a + b)
}

#[inline(always)]
pub fn subtract(_: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    arithmetic(a, b, i64::wrapping_sub, |a, b| a - b)
}

#[inline(always)]
pub fn multiply(_: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    arithmetic(a, b, i64::wrapping_mul, |a, b| a * b)
}

#[inline(always)]
pub fn divide(_: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    expect_pair(a, b, (Type::FLOAT, Type::FLOAT), "two floats")?;
    let (a, b) = (a.as_float(), b.as_float());
    if b == 0.0 { Err(faults::division_by_zero()) } else { Ok(float_result(a / b, a, b)) }
}

#[inline(always)]
pub fn divide_ints(_: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    expect_pair(a, b, (Type::INT, Type::INT), "two ints")?;
    let (a, b) = (a.as_int(), b.as_int());
    if b == 0 { Err(faults::division_by_zero()) } else { Ok(Value::int(number::div_floor(a, b))) }
}

#[inline(always)]
pub fn divide_towards_zero(_: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    expect_pair(a, b, (Type::INT, Type::INT), "two ints")?;
    let (a, b) = (a.as_int(), b.as_int());
    if b == 0 { Err(faults::division_by_zero()) } else { Ok(Value::int(a.wrapping_div(b))) }
}

/// Whether `a` is below `b`; `None` if their types have no order.
#[inline(always)]
fn below(machine: &Ifjcode, a: Value, b: Value) -> Option<Value> {
    if a.kind == Type::INT && b.kind == Type::INT {
        return Some(Value::bool(a.as_int() < b.as_int()));
    }
    if a.kind == Type::FLOAT && b.kind == Type::FLOAT {
        return Some(Value::bool(a.as_float() < b.as_float()));
    }
    std::hint::cold_path();
    match (a.kind, b.kind) {
        (Type::BOOL, Type::BOOL) => Some(Value::bool(a.bits < b.bits)),
        (Type::STRING, Type::STRING) => Some(Value::bool(machine.compare_strings(a, b).is_lt())),
        _ => None,
    }
}

#[inline(always)]
pub fn less(cpu: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    below(cpu, a, b).ok_or_else(move || faults::unordered(a.kind, b.kind))
}

#[inline(always)]
pub fn greater(cpu: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    below(cpu, b, a).ok_or_else(move || faults::unordered(a.kind, b.kind))
}

#[inline(always)]
pub fn equal(cpu: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    if a.kind == b.kind && matches!(a.kind, Type::NIL | Type::BOOL | Type::INT) {
        return Ok(Value::bool(a.bits == b.bits));
    }
    std::hint::cold_path();
    Ok(Value::bool(match (a.kind, b.kind) {
        (Type::FLOAT, Type::FLOAT) => a.as_float() == b.as_float(),
        (Type::STRING, Type::STRING) => {
            a.bits == b.bits || (a.length() == b.length() && cpu.compare_strings(a, b).is_eq())
        }
        (Type::ARRAY, Type::ARRAY) => a.bits == b.bits,
        (Type::NIL, other) | (other, Type::NIL) if other != Type::UNSET => false,
        _ => return Err(wrong_operands("two values of one type, or nil", a.kind, b.kind)),
    }))
}

#[inline(always)]
pub fn and(_: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    expect_pair(a, b, (Type::BOOL, Type::BOOL), "two bools")?;
    Ok(Value::bool(a.as_bool() & b.as_bool()))
}

#[inline(always)]
pub fn or(_: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    expect_pair(a, b, (Type::BOOL, Type::BOOL), "two bools")?;
    Ok(Value::bool(a.as_bool() | b.as_bool()))
}

#[inline(always)]
pub fn not(_: &Cpu, a: Value) -> Fallible<Value> {
    Ok(Value::bool(!expect(a, Type::BOOL)?.as_bool()))
}

#[inline(always)]
pub fn int_to_float(_: &Cpu, a: Value) -> Fallible<Value> {
    Ok(Value::float(expect(a, Type::INT)?.as_int() as f64))
}

#[inline(always)]
pub fn float_to_int(_: &Cpu, a: Value) -> Fallible<Value> {
    Ok(Value::int(number::float_to_int(expect(a, Type::FLOAT)?.as_float())))
}

pub fn round_to_even(_: &Cpu, a: Value) -> Fallible<Value> {
    Ok(Value::int(number::float_to_int(expect(a, Type::FLOAT)?.as_float().round_ties_even())))
}

pub fn round_to_odd(_: &Cpu, a: Value) -> Fallible<Value> {
    let a = expect(a, Type::FLOAT)?.as_float();
    let even = a.round_ties_even();
    Ok(Value::int(number::float_to_int(if (a - even).abs() == 0.5 { 2.0 * a - even } else { even })))
}

#[inline(always)]
pub fn int_to_character(_: &Cpu, a: Value) -> Fallible<Value> {
    let code = expect(a, Type::INT)?.as_int();
    u8::try_from(code).map(character).map_err(move |_| faults::bad_character_code(code, u8::MAX))
}

#[inline(always)]
pub fn int_to_ascii(_: &Cpu, a: Value) -> Fallible<Value> {
    let code = expect(a, Type::INT)?.as_int();
    let byte = u8::try_from(code).ok().filter(u8::is_ascii);
    byte.map(character).ok_or_else(move || faults::bad_character_code(code, 127))
}

#[inline(always)]
fn byte_at(machine: &Ifjcode, string: Value, index: Value) -> Fallible<u8> {
    expect_pair(string, index, (Type::STRING, Type::INT), "string and int")?;
    match usize::try_from(index.as_int()).ok().and_then(|index| machine.bytes(string).get(index)) {
        Some(&byte) => Ok(byte),
        None => Err(faults::bad_index(index.as_int(), string.length())),
    }
}

#[inline(always)]
pub fn code_at(cpu: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    Ok(Value::int(byte_at(cpu, a, b)?.into()))
}

#[inline(always)]
pub fn character_at(cpu: &Cpu, a: Value, b: Value) -> Fallible<Value> {
    Ok(character(byte_at(cpu, a, b)?))
}

#[inline(always)]
pub fn concatenate(cpu: &mut Cpu, a: Value, b: Value) -> Fallible<Value> {
    expect_pair(a, b, (Type::STRING, Type::STRING), "two strings")?;
    let height = cpu.hot.height;
    Ok(Value::string(cpu.join(height, a, b)? as u32, a.length() + b.length()))
}

#[inline(always)]
pub fn length(_: &Cpu, a: Value) -> Fallible<Value> {
    Ok(Value::int(expect(a, Type::STRING)?.length() as i64))
}

pub fn set_character(cpu: &mut Cpu, string: Value, index: Value, source: Value) -> Fallible<Value> {
    if string.kind == Type::UNSET || index.kind == Type::UNSET {
        return Err(faults::unset());
    }
    expect(source, Type::STRING)?;
    byte_at(cpu, string, index)?;
    let &byte = cpu.bytes(source).first().ok_or_else(faults::empty_replacement)?;
    let height = cpu.hot.height;
    cpu.replace_byte(height, string, index.as_int() as usize, byte)
}

#[inline(always)]
pub fn copy(cpu: &mut Cpu, a: Value) -> Fallible<Value> {
    if matches!(a.kind, Type::UNSET | Type::STRING) {
        std::hint::cold_path();
        if a.kind == Type::UNSET {
            return Err(faults::unset());
        }
        cpu.share(a);
    }
    Ok(a)
}

#[inline(always)]
pub fn type_of(_: &Cpu, a: Value) -> Fallible<Value> {
    Ok(type_name(a.kind))
}

pub fn int_to_string(cpu: &mut Cpu, a: Value) -> Fallible<Value> {
    let height = cpu.hot.height;
    cpu.new_string(height, expect(a, Type::INT)?.as_int().to_string().as_bytes())
}

pub fn float_to_string(cpu: &mut Cpu, a: Value) -> Fallible<Value> {
    let (a, height) = (expect(a, Type::FLOAT)?.as_float(), cpu.hot.height);
    let text = if a.is_finite() { format!("{a:.2}") } else { hex_float(a, true) };
    cpu.new_string(height, text.as_bytes())
}

pub fn is_whole(_: &Cpu, a: Value) -> Fallible<Value> {
    match a.kind {
        Type::INT => Ok(Value::bool(true)),
        Type::FLOAT => Ok(Value::bool(a.as_float().trunc() == a.as_float())),
        other => Err(wrong_operand("int or float", other)),
    }
}

pub fn exit(a: Value) -> Box<Stop> {
    match (a.kind, a.as_int()) {
        (Type::INT, code @ 0..=49) => halt(code as u8),
        (Type::INT, code) => faults::bad_exit_code(code),
        (Type::UNSET, _) => faults::unset_exit_code(),
        (other, _) => wrong_operand("int", other),
    }
}

/// Reads a line as a value of a type; nil if it is not one, or if the input has ended.
pub fn read(cpu: &mut Cpu, kind: Type) -> Fallible<Value> {
    if kind == Type::NIL {
        return Err(faults::unreadable_type());
    }
    if cpu.listing.symbols.edition >= Edition::Ifj26 && kind != Type::BOOL {
        return read_whole_line(cpu, kind);
    }
    let Some(line) = cpu.host().input()?.exact_line()? else { return Ok(Value::NIL) };
    let height = cpu.hot.height;
    let value = match (kind, &line[..]) {
        (Type::STRING, _) => Some(cpu.new_string(height, &line)?),
        (Type::INT, _) => number::parse_c_int(&line).map(Value::int),
        (Type::FLOAT, _) => number::parse_c_float(&line).map(Value::float),
        (_, b"true") => Some(Value::bool(true)),
        (_, b"false") => Some(Value::bool(false)),
        _ => None,
    };
    Ok(value.unwrap_or(Value::NIL))
}

/// As IFJcode26 reads: no CR is seen, a string keeps its LF, and a number must be plain and finite.
fn read_whole_line(cpu: &mut Cpu, kind: Type) -> Fallible<Value> {
    let (line, height) = (cpu.host().input()?.whole_line()?, cpu.hot.height);
    let text = line.strip_suffix(b"\n").unwrap_or(&line);
    let value = match kind {
        _ if line.is_empty() => None,
        Type::INT => number::parse_plain_int(text).map(Value::int),
        Type::FLOAT => number::parse_plain_float(text).map(Value::float),
        _ => Some(cpu.new_string(height, &line)?),
    };
    Ok(value.unwrap_or(Value::NIL))
}

#[inline(never)]
pub fn write(machine: &Ifjcode, host: &mut Host, a: Value) -> Fallible {
    let edition = machine.listing.symbols.edition;
    match a.kind {
        Type::UNSET => Err(faults::unset()),
        Type::NIL => host.write(edition.nil_text()),
        Type::BOOL => host.write(if a.as_bool() { b"true" } else { b"false" }),
        Type::INT => host.write_int(a.as_int()),
        Type::FLOAT => host.write(edition.float_text(a.as_float()).as_bytes()),
        Type::ARRAY => Err(wrong_operand("a value that can be written", a.kind)),
        _ => host.write(machine.bytes(a)),
    }
}
