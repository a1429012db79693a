//! The VM's instructions. These are the portable ones, which `.dvm` files hold: a row may be added, but
//! none may change its meaning. Booleans are the integers 0 and 1, and an operand that is written is named `to`.
//!
//! A row's effect is its meaning. A `native` block after it writes machine code for the common case; without
//! one, machine code calls the effect.

use dashu_int::IBig;

use super::core::float_to_int;
use super::divisor::Rounding::{Floor, Trunc};
#[cfg(native)]
use super::heap::Heap;
use super::heap::objects::Care;
use super::heap::{NULL, texts};
#[cfg(native)]
use super::native::translate::{Form, Form::Word, Kind, Operation::*, Translator, comparisons::*};
use super::values::Part::{Quotient, Remainder};
use super::values::{failure, out_of_range};
use super::{Area, Callee, Constant, Destination, Divisor, Limit, Place, Reg, Small, Subscript, Value, Vm};
use crate::back::host::{division_by_zero, halt};
use crate::back::isa::instruction_table;
use crate::base::number;
use crate::middle::typed::FaultKind;

type Int = Value<i64>;
type Float = Value<f64>;
type Big = Value<Small>;

macro_rules! table_with_lowerings {
    (
        machine $machine:ty, seen as $cpu:ident, written as $code:ident;
        $( $(#[doc = $doc:literal])+ $name:ident $mnemonic:literal ($($operand:ident: $kind:ty),*) $effect:block
            $(native $lowering:block)? )+
    ) => {
        instruction_table! {
            machine $machine, seen as $cpu;
            $( $(#[doc = $doc])+ $name $mnemonic ($($operand: $kind),*) $effect )+
        }

        #[cfg(native)]
        impl Instruction {
            pub(super) fn effect(self) -> crate::back::isa::EffectOf<$machine> {
                match self {
                    $( Instruction::$name(..) => Effect::$name, )+
                }
            }

            /// Says whether the row has a lowering.
            #[allow(unused_variables, unreachable_code)]
            pub(super) fn lower(self, $code: &mut Translator) -> bool {
                match self {
                    $( Instruction::$name($($operand),*) => { $( $lowering; return true; )? false } )+
                }
            }
        }
    };
}

table_with_lowerings! {
    machine Vm, seen as cpu, written as code;

    /// Makes the main program's frame. Every program begins with it.
    Start "start" () { cpu.start()? }
    /// Ends the program.
    Halt "halt" () { Err::<(), _>(halt(0))? }
    /// Ends the program with the low 8 bits of `a` as its exit code.
    Exit "exit" (a: Reg) { Err::<(), _>(halt(cpu.word(a) as u8))? }
    /// Stops the program with a fault.
    Fail "fail" (reason: FaultKind) { Err::<(), _>(failure(reason))? }
    /// Goes to `target`.
    Jump "jump" (target: Destination) { cpu.branch(true, target) } native { code.jump(target) }
    /// Goes to `target` if `a` is not 0.
    JumpIf "jump.if" (a: Reg, target: Destination) { cpu.branch(cpu.word(a) != 0, target) }
        native { code.branch(a, true, target) }
    /// Goes to `target` if `a` is 0.
    JumpUnless "jump.unless" (a: Reg, target: Destination) { cpu.branch(cpu.word(a) == 0, target) }
        native { code.branch(a, false, target) }
    /// Calls a function whose frame starts at `window`, where the arguments are and the result will be.
    Call "call" (window: Reg, callee: Callee) { cpu.enter(window, callee)? } native { code.call(window, callee) }
    /// Copies `a` to r0 and returns.
    Return "return" (a: Reg) { cpu.set_word(Reg(0), cpu.word(a)); cpu.leave() } native { code.finish(Some(a)) }
    /// Returns, and leaves the frame as it is.
    ReturnNothing "leave" () { cpu.leave() } native { code.finish(None) }
    /// Makes this frame the one that places such as `f2.4` mean for `function`, and saves the old one in `to`.
    Share "share" (to: Reg, function: Callee) { let old = cpu.share(function, cpu.own_frame()); cpu.set_word(to, old) }
        native { code.share(to, function) }
    /// Undoes a `share` that saved in `a`.
    Unshare "unshare" (a: Reg, function: Callee) { cpu.share(function, cpu.word(a)); } native { code.unshare(a, function) }

    /// Copies a value of any type.
    Move "move" (to: Reg, a: Reg) { cpu.set_word(to, cpu.word(a)) } native { code.copy(to, a) }
    /// Gives a text, or a big integer of any size.
    Pooled "const" (to: Reg, constant: Constant) { cpu.set_word(to, cpu.heap.constants[constant.0 as usize]) }
        native { code.constant(to, constant) }
    /// Reads a place.
    Load "load" (to: Reg, place: Place) { let word = cpu.load(place)?; cpu.set_word(to, word) }
        native { code.load(to, place) }
    /// Writes a place. A constant is the word itself.
    Store "store" (place: Place, a: Value<Limit>) {
        cpu.store(place, match a { Value::R(a) => cpu.word(a), Value::K(Limit(word)) => i64::from(word) as u64 })?
    } native { code.store(place, a) }
    /// Gives the address of a place, for use as in `*r4`.
    Address "address" (to: Reg, place: Place) { let address = cpu.address_of(place)?; cpu.set_word(to, address) }
        native { code.address(to, place) }
    /// Checks a subscript, and gives its position from 0.
    Position "position" (to: Reg, subscript: Subscript) { let position = cpu.position(subscript)?; cpu.set(to, position as i64) }
        native { code.position(to, subscript, Subscript::NONE) }
    /// Checks two subscripts, and gives the position of their element in a table stored by rows.
    Position2 "position2" (to: Reg, row: Subscript, column: Subscript) {
        let position = cpu.position(row)? as u64 * u64::from(column.length) + cpu.position(column)? as u64;
        cpu.set_word(to, position)
    } native { code.position(to, row, column) }
    /// Writes `a` to every word of an area.
    Fill "fill" (to: Area, a: Reg) { let (range, word) = (cpu.range_of(to)?, cpu.word(a)); cpu.stack[range].fill(word) }
    /// Copies an area to another of the same length, which may overlap it.
    Copy "copy" (to: Area, from: Area) { let (to, from) = (cpu.range_of(to)?, cpu.range_of(from)?); cpu.stack.copy_within(from, to.start) }
    /// The fault `overflow`, unless `a` is from `low` to `high`.
    CheckRange "check.range" (a: Reg, low: Limit, high: Limit) {
        let value: i64 = cpu.get(a);
        cpu.require(value >= low.0.into() && value <= high.0.into(), || out_of_range(FaultKind::Overflow, value, low.0, high.0))?
    } native { code.check_range(a, low.0, high.0) }
    /// The fault `unset-variable` if `a` is `marker`.
    CheckSet "check.set" (a: Reg, marker: i64) { cpu.require(cpu.get::<i64>(a) != marker, || failure(FaultKind::UnsetVariable))? }
        native { code.check_not(a, marker) }
    /// The fault `null-reference` if `a` is null.
    CheckNull "check.null" (a: Reg) { cpu.require(cpu.word(a) != NULL, || failure(FaultKind::NullReference))? }
        native { code.check_not(a, NULL as i64) }

    /// Gives a 64-bit integer.
    IntConst "int.const" (to: Reg, value: i64) { cpu.set(to, value) } native { code.copy(to, value) }
    /// `a + b`, wrapping.
    IntAdd "int.add" (to: Reg, a: Reg, b: Int) { cpu.binary(to, a, b, i64::wrapping_add) } native { code.int(to, a, Add, b) }
    /// `a - b`, wrapping.
    IntSub "int.sub" (to: Reg, a: Reg, b: Int) { cpu.binary(to, a, b, i64::wrapping_sub) } native { code.int(to, a, Sub, b) }
    /// `a * b`, wrapping.
    IntMul "int.mul" (to: Reg, a: Reg, b: Int) { cpu.binary(to, a, b, i64::wrapping_mul) } native { code.int(to, a, Mul, b) }
    /// `a / b`, rounded down. Like every integer division, it faults if `b` is 0.
    IntDivFloor "int.div_floor" (to: Reg, a: Reg, b: Divisor) { cpu.int_divide(to, a, b, Floor, Quotient)? }
        native { code.divide(to, Word, a, b, Floor, Quotient) }
    /// `a / b`, rounded towards zero.
    IntDivTrunc "int.div_trunc" (to: Reg, a: Reg, b: Divisor) { cpu.int_divide(to, a, b, Trunc, Quotient)? }
        native { code.divide(to, Word, a, b, Trunc, Quotient) }
    /// The remainder with the sign of `b`.
    IntRemFloor "int.rem_floor" (to: Reg, a: Reg, b: Divisor) { cpu.int_divide(to, a, b, Floor, Remainder)? }
        native { code.divide(to, Word, a, b, Floor, Remainder) }
    /// The remainder with the sign of `a`.
    IntRemTrunc "int.rem_trunc" (to: Reg, a: Reg, b: Divisor) { cpu.int_divide(to, a, b, Trunc, Remainder)? }
        native { code.divide(to, Word, a, b, Trunc, Remainder) }
    /// The bits that both have.
    IntAnd "int.and" (to: Reg, a: Reg, b: Int) { cpu.binary(to, a, b, |a, b| a & b) } native { code.bits(to, a, And, b) }
    /// The bits that either has.
    IntOr "int.or" (to: Reg, a: Reg, b: Int) { cpu.binary(to, a, b, |a, b| a | b) } native { code.bits(to, a, Or, b) }
    /// The bits that just one has.
    IntXor "int.xor" (to: Reg, a: Reg, b: Int) { cpu.binary(to, a, b, |a, b| a ^ b) } native { code.bits(to, a, Xor, b) }
    /// `a` shifted left by `b` modulo 64.
    IntShiftLeft "int.shift_left" (to: Reg, a: Reg, b: Int) { cpu.binary(to, a, b, |a, b| a.wrapping_shl(b as u32)) }
        native { code.bits(to, a, ShiftLeft, b) }
    /// `a` shifted right by `b` modulo 64, keeping its sign.
    IntShiftRight "int.shift_right" (to: Reg, a: Reg, b: Int) { cpu.binary(to, a, b, |a, b| a.wrapping_shr(b as u32)) }
        native { code.bits(to, a, ShiftRight, b) }
    /// The low 32 bits, as a signed number.
    IntLow32 "int.low32" (to: Reg, a: Reg) { cpu.set(to, i64::from(cpu.word(a) as i32)) } native { code.low32(to, a) }
    /// Whether `a = b`.
    IntEq "int.eq" (to: Reg, a: Reg, b: Int) { cpu.compare(to, a, b, i64::eq) } native { code.compare(to, Word, a, EQ, b) }
    /// Whether `a ≠ b`.
    IntNe "int.ne" (to: Reg, a: Reg, b: Int) { cpu.compare(to, a, b, i64::ne) } native { code.compare(to, Word, a, NE, b) }
    /// Whether `a < b`.
    IntLt "int.lt" (to: Reg, a: Reg, b: Int) { cpu.compare(to, a, b, i64::lt) } native { code.compare(to, Word, a, LT, b) }
    /// Whether `a ≤ b`.
    IntLe "int.le" (to: Reg, a: Reg, b: Int) { cpu.compare(to, a, b, i64::le) } native { code.compare(to, Word, a, LE, b) }
    /// Whether `a > b`.
    IntGt "int.gt" (to: Reg, a: Reg, b: Int) { cpu.compare(to, a, b, i64::gt) } native { code.compare(to, Word, a, GT, b) }
    /// Whether `a ≥ b`.
    IntGe "int.ge" (to: Reg, a: Reg, b: Int) { cpu.compare(to, a, b, i64::ge) } native { code.compare(to, Word, a, GE, b) }
    /// The nearest float.
    IntToFloat "int.to_float" (to: Reg, a: Reg) { cpu.set(to, cpu.get::<i64>(a) as f64) }
        native { code.int_to_float(to, a, Word) }
    /// The same number as a big integer.
    IntToBig "int.to_big" (to: Reg, a: Reg) {
        match Small::new(cpu.get(a)) {
            Some(small) => cpu.set(to, small),
            None => { cpu.slow_path()?; cpu.set_big(to, IBig::from(cpu.get::<i64>(a)))? }
        }
    } native { code.change_integer(to, a, Word, Form::Small) }
    /// The text of one byte; the fault `bad-character-code` outside 0 to 255.
    IntToChar "int.to_char" (to: Reg, a: Reg) {
        let code: i64 = cpu.get(a);
        cpu.require((0..=255).contains(&code), || out_of_range(FaultKind::BadCharacterCode, code, 0, 255))?;
        cpu.set_word(to, texts::character(code as u8))
    } native { code.character(to, a) }

    /// Gives a float.
    FloatConst "float.const" (to: Reg, value: f64) { cpu.set(to, value) } native { code.copy(to, value) }
    /// `a + b`.
    FloatAdd "float.add" (to: Reg, a: Reg, b: Float) { cpu.binary(to, a, b, |a, b| a + b) }
        native { code.float(to, a, Add, b) }
    /// `a - b`.
    FloatSub "float.sub" (to: Reg, a: Reg, b: Float) { cpu.binary(to, a, b, |a, b| a - b) }
        native { code.float(to, a, Sub, b) }
    /// `a * b`.
    FloatMul "float.mul" (to: Reg, a: Reg, b: Float) { cpu.binary(to, a, b, |a, b| a * b) }
        native { code.float(to, a, Mul, b) }
    /// `a / b`, which is an infinity or NaN if `b` is 0.
    FloatDiv "float.div" (to: Reg, a: Reg, b: Float) { cpu.binary(to, a, b, |a, b| a / b) }
        native { code.float(to, a, Div, b) }
    /// `a / b`, which faults if `b` is 0.
    FloatDivChecked "float.div_checked" (to: Reg, a: Reg, b: Float) {
        cpu.require(cpu.value(b) != 0.0, division_by_zero)?;
        cpu.binary(to, a, b, |a, b| a / b)
    } native { code.check_divisor(b); code.float(to, a, Div, b) }
    /// The remainder with the sign of `a`.
    FloatRem "float.rem" (to: Reg, a: Reg, b: Divisor) { cpu.float_rem(to, a, b)? } native { code.float_rem(to, a, b) }
    /// `a - a % 1`: rounds towards zero, and makes NaN of an infinity.
    FloatTrunc "float.trunc" (to: Reg, a: Reg) { cpu.float_trunc(to, a) } native { code.float_trunc(to, a) }
    /// Rounds down.
    FloatFloor "float.floor" (to: Reg, a: Reg) { cpu.set(to, cpu.get::<f64>(a).floor()) } native { code.floor(to, a) }
    /// The nearest float of 32 bits.
    FloatRound32 "float.round32" (to: Reg, a: Reg) { cpu.set(to, f64::from(cpu.get::<f64>(a) as f32)) }
        native { code.round32(to, a) }
    /// The square root, which is NaN if `a` is negative.
    FloatSqrt "float.sqrt" (to: Reg, a: Reg) { cpu.set(to, cpu.get::<f64>(a).sqrt()) } native { code.sqrt(to, a) }
    /// `a` to the power of `b`.
    FloatPow "float.pow" (to: Reg, a: Reg, b: Float) { cpu.binary(to, a, b, f64::powf) }
    /// Whether `a = b`.
    FloatEq "float.eq" (to: Reg, a: Reg, b: Float) { cpu.compare(to, a, b, f64::eq) }
        native { code.compare_floats(to, a, EQ, b) }
    /// Whether `a ≠ b`. It is the only comparison that is true of NaN.
    FloatNe "float.ne" (to: Reg, a: Reg, b: Float) { cpu.compare(to, a, b, f64::ne) }
        native { code.compare_floats(to, a, NE, b) }
    /// Whether `a < b`.
    FloatLt "float.lt" (to: Reg, a: Reg, b: Float) { cpu.compare(to, a, b, f64::lt) }
        native { code.compare_floats(to, a, LT, b) }
    /// Whether `a ≤ b`.
    FloatLe "float.le" (to: Reg, a: Reg, b: Float) { cpu.compare(to, a, b, f64::le) }
        native { code.compare_floats(to, a, LE, b) }
    /// Whether `a > b`.
    FloatGt "float.gt" (to: Reg, a: Reg, b: Float) { cpu.compare(to, a, b, f64::gt) }
        native { code.compare_floats(to, a, GT, b) }
    /// Whether `a ≥ b`.
    FloatGe "float.ge" (to: Reg, a: Reg, b: Float) { cpu.compare(to, a, b, f64::ge) }
        native { code.compare_floats(to, a, GE, b) }
    /// The integer towards zero; the lowest integer for NaN and for what is out of range.
    FloatToInt "float.to_int" (to: Reg, a: Reg) { cpu.set(to, float_to_int(cpu.get(a))) } native { code.float_to_int(to, a) }
    /// The integer towards zero, or the nearest one of 32 bits; 0 for NaN.
    FloatToInt32 "float.to_int32" (to: Reg, a: Reg) { cpu.set(to, i64::from(cpu.get::<f64>(a) as i32)) }
        native { code.float_to_int32(to, a) }

    /// Gives a big integer that fits 63 bits.
    BigConst "big.const" (to: Reg, value: Small) { cpu.set(to, value) } native { code.copy(to, value) }
    /// `a + b`, exactly.
    BigAdd "big.add" (to: Reg, a: Reg, b: Big) { cpu.big_binary(to, a, b, i64::checked_add, |a, b| Ok(a + b))? }
        native { code.big(to, a, Add, b) }
    /// `a - b`, exactly.
    BigSub "big.sub" (to: Reg, a: Reg, b: Big) { cpu.big_binary(to, a, b, i64::checked_sub, |a, b| Ok(a - b))? }
        native { code.big(to, a, Sub, b) }
    /// `a * b`, exactly.
    BigMul "big.mul" (to: Reg, a: Reg, b: Big) { cpu.big_binary(to, a, b, |a, b| a.checked_mul(b >> 1), |a, b| Ok(a * b))? }
        native { code.big(to, a, Mul, b) }
    /// `a / b`, rounded down.
    BigDivFloor "big.div_floor" (to: Reg, a: Reg, b: Divisor) { cpu.big_divide(to, a, b, Floor, Quotient)? }
        native { code.divide(to, Form::Small, a, b, Floor, Quotient) }
    /// `a / b`, rounded towards zero.
    BigDivTrunc "big.div_trunc" (to: Reg, a: Reg, b: Divisor) { cpu.big_divide(to, a, b, Trunc, Quotient)? }
        native { code.divide(to, Form::Small, a, b, Trunc, Quotient) }
    /// The remainder with the sign of `b`.
    BigRemFloor "big.rem_floor" (to: Reg, a: Reg, b: Divisor) { cpu.big_divide(to, a, b, Floor, Remainder)? }
        native { code.divide(to, Form::Small, a, b, Floor, Remainder) }
    /// The remainder with the sign of `a`.
    BigRemTrunc "big.rem_trunc" (to: Reg, a: Reg, b: Divisor) { cpu.big_divide(to, a, b, Trunc, Remainder)? }
        native { code.divide(to, Form::Small, a, b, Trunc, Remainder) }
    /// Whether `a = b`.
    BigEq "big.eq" (to: Reg, a: Reg, b: Big) { cpu.big_compare(to, a, b, i64::eq)? }
        native { code.compare(to, Form::Small, a, EQ, b) }
    /// Whether `a ≠ b`.
    BigNe "big.ne" (to: Reg, a: Reg, b: Big) { cpu.big_compare(to, a, b, i64::ne)? }
        native { code.compare(to, Form::Small, a, NE, b) }
    /// Whether `a < b`.
    BigLt "big.lt" (to: Reg, a: Reg, b: Big) { cpu.big_compare(to, a, b, i64::lt)? }
        native { code.compare(to, Form::Small, a, LT, b) }
    /// Whether `a ≤ b`.
    BigLe "big.le" (to: Reg, a: Reg, b: Big) { cpu.big_compare(to, a, b, i64::le)? }
        native { code.compare(to, Form::Small, a, LE, b) }
    /// Whether `a > b`.
    BigGt "big.gt" (to: Reg, a: Reg, b: Big) { cpu.big_compare(to, a, b, i64::gt)? }
        native { code.compare(to, Form::Small, a, GT, b) }
    /// Whether `a ≥ b`.
    BigGe "big.ge" (to: Reg, a: Reg, b: Big) { cpu.big_compare(to, a, b, i64::ge)? }
        native { code.compare(to, Form::Small, a, GE, b) }
    /// The same number as an integer; the lowest integer if it does not fit.
    BigToInt "big.to_int" (to: Reg, a: Reg) {
        let value = cpu.heap.with_big(cpu.word(a), |value| Ok(i64::try_from(value).unwrap_or(i64::MIN)))?;
        cpu.set(to, value)
    } native { code.change_integer(to, a, Form::Small, Word) }
    /// The nearest float.
    BigToFloat "big.to_float" (to: Reg, a: Reg) {
        let value = cpu.heap.with_big(cpu.word(a), |value| Ok(value.to_f64().value()))?;
        cpu.set(to, value)
    } native { code.int_to_float(to, a, Form::Small) }

    /// The number of bytes in a text.
    TextLength "text.length" (to: Reg, a: Reg) { cpu.set(to, cpu.heap.texts.piece(cpu.word(a))?.length as i64) }
        native { code.length(to, a, Kind::Text) }
    /// `a` followed by `b`.
    TextConcat "text.concat" (to: Reg, a: Reg, b: Reg) {
        let (hot, a, b) = (cpu.hot, cpu.word(a), cpu.word(b));
        let text = cpu.concat(hot, a, b)?;
        cpu.set_word(to, text)
    } native { code.concat(to, a, b) }
    /// -1, 0 or 1, as `a` is less than, equal to or greater than `b`.
    TextCompare "text.compare" (to: Reg, a: Reg, b: Reg) { cpu.set_word(to, cpu.compare_texts(cpu.word(a), cpu.word(b))?) }
        native { code.compare_texts(to, a, b) }
    /// Whether two texts have the same bytes.
    TextEq "text.eq" (to: Reg, a: Reg, b: Reg) { cpu.set(to, i64::from(cpu.heap.texts.are_equal(cpu.word(a), cpu.word(b))?)) }
        native { code.equal_texts(to, a, EQ, b) }
    /// Whether they have not.
    TextNe "text.ne" (to: Reg, a: Reg, b: Reg) { cpu.set(to, i64::from(!cpu.heap.texts.are_equal(cpu.word(a), cpu.word(b))?)) }
        native { code.equal_texts(to, a, NE, b) }
    /// The byte at a position; the fault `bad-character-code` outside the text.
    TextByte "text.byte" (to: Reg, a: Reg, position: Reg) {
        let byte = cpu.heap.texts.byte(cpu.word(a), cpu.get(position))?.ok_or_else(|| failure(FaultKind::BadCharacterCode))?;
        cpu.set(to, i64::from(byte))
    } native { code.text_byte(to, a, position, true) }
    /// The byte at a position, or 0 outside the text.
    TextByteOrZero "text.byte_or_zero" (to: Reg, a: Reg, position: Reg) {
        cpu.set(to, i64::from(cpu.heap.texts.byte(cpu.word(a), cpu.get(position))?.unwrap_or(0)))
    } native { code.text_byte(to, a, position, false) }
    /// The bytes from `start` up to `end` as an optional text; null unless `start` is inside and `end` is from there to the length.
    TextSlice "text.slice" (to: Reg, a: Reg, start: Reg, end: Reg) {
        let (hot, text, start, end) = (cpu.hot, cpu.word(a), cpu.get(start), cpu.get(end));
        let slice = cpu.slice(hot, text, start, end)?;
        cpu.set_word(to, slice)
    } native { code.shortcut(to, Heap::slice_quickly, [a, start, end].map(Value::R)) }
    /// An integer in decimal.
    IntToText "int.to_text" (to: Reg, a: Reg) { cpu.set_text(to, itoa::Buffer::new().format(cpu.get::<i64>(a)))? }
    /// A big integer in decimal.
    BigToText "big.to_text" (to: Reg, a: Reg) { let text = cpu.heap.with_big(cpu.word(a), |value| Ok(value.to_string()))?; cpu.set_text(to, text)? }
    /// The shortest decimal that reads back as the same float.
    FloatToText "float.to_text" (to: Reg, a: Reg) { cpu.set_text(to, ryu_js::Buffer::new().format(cpu.get::<f64>(a)))? }
    /// The same, with `.0` if it would look like an integer.
    FloatToPoint "float.to_text_with_point" (to: Reg, a: Reg) { cpu.set_text(to, number::float_with_point(cpu.get(a)))? }
    /// A float with so many decimal places, from 0 to 1,000.
    FloatToFixed "float.to_fixed" (to: Reg, a: Reg, places: Reg) { cpu.set_text(to, number::fixed_float(number::turn_nan(cpu.get(a)), cpu.get(places)))? }
    /// A float in hexadecimal, as `0x1.8p+1`.
    FloatToHex "float.to_hex" (to: Reg, a: Reg) { cpu.set_text(to, number::hex_float(number::turn_nan(cpu.get(a)), true))? }

    /// Makes an object with a tag, whose slots are the words of an area.
    ObjectNew "object.new" (to: Reg, tag: Limit, slots: Area) { cpu.make_object(to, tag.0, slots)? }
        native { code.new_object(to, tag, slots) }
    /// Makes an object with `a` in each of `count` slots; the fault `bad-length` if that is negative.
    ObjectFill "object.fill" (to: Reg, tag: Limit, count: Reg, a: Reg) { cpu.fill_object(to, tag.0, [count, a], Care::Open)? }
        native { code.shortcut(to, Heap::fill_quickly::<false>, [Value::K(tag.0.into()), Value::R(count), Value::R(a)]) }
    /// The same for an object that holds only numbers. What its slots name is not kept alive.
    ObjectFillPlain "object.fill_plain" (to: Reg, tag: Limit, count: Reg, a: Reg) { cpu.fill_object(to, tag.0, [count, a], Care::Plain)? }
        native { code.shortcut(to, Heap::fill_quickly::<true>, [Value::K(tag.0.into()), Value::R(count), Value::R(a)]) }
    /// Makes an object with the slots of `a` and then those of `b`; the fault `null-reference` if one is null.
    ObjectJoin "object.join" (to: Reg, tag: Limit, a: Reg, b: Reg) { cpu.join_objects(to, tag.0, [a, b], Care::Open)? }
        native { code.shortcut(to, Heap::join_quickly::<false>, [Value::K(tag.0.into()), Value::R(a), Value::R(b)]) }
    /// The same for an object that holds only numbers.
    ObjectJoinPlain "object.join_plain" (to: Reg, tag: Limit, a: Reg, b: Reg) { cpu.join_objects(to, tag.0, [a, b], Care::Plain)? }
        native { code.shortcut(to, Heap::join_quickly::<true>, [Value::K(tag.0.into()), Value::R(a), Value::R(b)]) }
    /// Gives an object room to grow, if it is the newest and memory allows. A collection may take the room back.
    ObjectReserve "object.reserve" (object: Reg) { let handle = cpu.word(object); cpu.reserve_slots(handle) }
        native { code.shortcut(object, Heap::reserve_quickly, [Value::R(object); 3]) }
    /// Adds a slot with `a` to an object that has room to grow, and says whether it could.
    ObjectPush "object.push" (to: Reg, object: Reg, a: Reg) {
        let (handle, word) = (cpu.word(object), cpu.word(a));
        let has_grown = cpu.heap.objects.push(handle, word);
        cpu.set(to, i64::from(has_grown))
    } native { code.push(to, object, a) }
    /// If `a` is an object, it stops growing.
    ObjectSeal "object.seal" (a: Reg) { let word = cpu.word(a); cpu.heap.objects.seal(word) } native { code.seal(a) }
    /// Reads a slot, counted from 0. Like the next three, it has the faults `null-reference` and `bad-subscript`.
    ObjectGet "object.get" (to: Reg, object: Reg, slot: Int) { let word = cpu.get_slot(object, cpu.value(slot))?; cpu.set_word(to, word) }
        native { code.get_slot(to, object, slot) }
    /// Writes a slot.
    ObjectSet "object.set" (object: Reg, slot: Int, a: Reg) { cpu.set_slot(object, cpu.value(slot), cpu.word(a))? }
        native { code.set_slot(object, slot, a) }
    /// Gives the address of a slot, for use as in `*r4`.
    ObjectAddress "object.address" (to: Reg, object: Reg, slot: Int) { let address = cpu.address_of_slot(object, cpu.value(slot))?; cpu.set_word(to, address) }
    /// How many slots an object has.
    ObjectSize "object.size" (to: Reg, object: Reg) { let size = cpu.size_of_object(object)?; cpu.set(to, size) }
        native { code.length(to, object, Kind::Object) }
    /// Whether `a` is an object with a tag from `low` to `high`.
    ObjectIs "object.is" (to: Reg, a: Reg, low: Limit, high: Limit) {
        cpu.set(to, i64::from(cpu.heap.objects.get(cpu.word(a)).is_some_and(|object| (low.0..=high.0).contains(&object.tag))))
    } native { code.is_object(to, a, low, high) }

    /// Gives null.
    Null "null" (to: Reg) { cpu.set_word(to, NULL) } native { code.copy(to, NULL as i64) }
    /// Makes an optional value of a value of any type.
    Wrap "wrap" (to: Reg, a: Reg) { cpu.wrap(to, cpu.word(a))? } native { code.unless_boxed(to, a) }
    /// The value inside an optional value that is not null.
    Unwrap "unwrap" (to: Reg, a: Reg) { cpu.unwrap(to, cpu.word(a))? } native { code.unless_boxed(to, a) }
    /// Whether an optional value is null.
    IsNull "is_null" (to: Reg, a: Reg) { cpu.set(to, i64::from(cpu.word(a) == NULL)) }
        native { code.compare(to, Word, a, EQ, NULL as i64) }

    /// Writes an integer in decimal.
    IntWrite "int.write" (a: Reg) { let value = cpu.get(a); cpu.host().write_int(value)? }
    /// Writes a big integer in decimal.
    BigWrite "big.write" (a: Reg) {
        let word = cpu.word(a);
        let (vm, host) = cpu.split();
        if word & 1 == 0 { host.write_int(word as i64 >> 1)? } else { vm.heap.with_big(word, |value| host.write(value.to_string().as_bytes()))? }
    }
    /// Writes `true` or `false`.
    BoolWrite "bool.write" (a: Reg) { let text = if cpu.word(a) == 0 { "false" } else { "true" }; cpu.host().write(text.as_bytes())? }
    /// Writes the shortest decimal that reads back as the same float.
    FloatWrite "float.write" (a: Reg) { let value = cpu.get(a); cpu.host().write_float(value)? }
    /// Writes a float in hexadecimal, as `0x1.8p1`.
    FloatWriteHex "float.write_hex" (a: Reg) { let text = number::hex_float(number::turn_nan(cpu.get(a)), false); cpu.host().write(text.as_bytes())? }
    /// Writes the bytes of a text.
    TextWrite "text.write" (a: Reg) { let text = cpu.word(a); let (vm, host) = cpu.split(); host.write(vm.heap.texts.get(text)?)? }
    /// Writes a line feed.
    Newline "newline" () { cpu.host().write(b"\n")? }
    /// Reads a line as an optional integer in C's notation.
    IntTryRead "int.try_read_line" (to: Reg) { cpu.read_line(to, number::parse_c_int)? }
    /// Reads a line as an optional float in C's notation.
    FloatTryRead "float.try_read_line" (to: Reg) { cpu.read_line(to, |line| number::parse_c_float(line).map(number::turn_nan))? }
    /// Reads a line as an optional text.
    TextTryRead "text.try_read_line" (to: Reg) { let text = cpu.read_text()?; cpu.set_word(to, text) }
    /// Reads a line with its LF and without any CR; the empty text at the end of the input.
    TextReadWhole "text.read_whole_line" (to: Reg) { let line = cpu.host().input()?.whole_line()?; cpu.set_text(to, line)? }
    /// Reads such a line as an optional decimal integer.
    IntTryNumber "int.try_read_number" (to: Reg) { cpu.read_number(to, number::parse_plain_int)? }
    /// Reads such a line as an optional finite float.
    FloatTryNumber "float.try_read_number" (to: Reg) { cpu.read_number(to, number::parse_plain_float)? }
    /// Reads a byte, or gives -1 at the end of the input.
    ReadByte "int.read_byte" (to: Reg) { let byte = cpu.host().input()?.exact_byte()?; cpu.set(to, byte.map_or(-1, i64::from)) }
    /// Reads a decimal integer as C's `scanf` does.
    IntScan "int.scan" (to: Reg) { let value = cpu.host().input()?.scan_integer()?; cpu.set(to, value) }
    /// Reads a float of 32 bits as C's `scanf` does.
    FloatScan "float.scan" (to: Reg) { let value = cpu.host().input()?.scan_single()?; cpu.set(to, number::turn_nan(value)) }
    /// Reads a word that must be a decimal integer.
    IntRead "int.read_word" (to: Reg) { let value = cpu.host().input()?.integer_word()?; cpu.set(to, value) }
    /// Reads a word that must be a number in C's notation.
    FloatRead "float.read_word" (to: Reg) { let value = cpu.host().input()?.float_word()?; cpu.set(to, number::turn_nan(value)) }
    /// Reads a word as a text.
    TextRead "text.read_word" (to: Reg) { let text = cpu.read_word()?; cpu.set_word(to, text) }
    /// Reads a line that must be a decimal integer.
    BigRead "big.read_line" (to: Reg) { let value = cpu.host().input()?.integer_line()?; cpu.set_big(to, value)? }
    /// A random whole float from 0 up to but not including `a`.
    Random "float.random" (to: Reg, a: Reg) { let bound = cpu.get(a); let value = cpu.host().random_below(bound); cpu.set(to, value) }

    /// Pauses for `a` milliseconds. The display's operands and results are all floats.
    Delay "display.delay" (a: Reg) { let time = cpu.get(a); cpu.host().delay(time)? }
    /// Sets every pixel.
    Clear "display.clear" (colour: Reg) { let colour = cpu.get(colour); cpu.host().display.clear(colour) }
    /// Sets one pixel.
    SetPixel "display.set" (x: Reg, y: Reg, colour: Reg) {
        let [x, y, colour] = [x, y, colour].map(|register| cpu.get(register));
        cpu.host().display.write(x, y, colour)
    }
    /// Fills a box, from its bottom left pixel.
    FillBox "display.fill" (x: Reg, y: Reg, width: Reg, height: Reg, colour: Reg) {
        let [x, y, width, height, colour] = [x, y, width, height, colour].map(|register| cpu.get(register));
        cpu.host().display.fill(x, y, width, height, colour)
    }
    /// The colour of a pixel.
    GetPixel "display.get" (to: Reg, x: Reg, y: Reg) {
        let (x, y) = (cpu.get(x), cpu.get(y));
        let colour = cpu.host().display.read(x, y);
        cpu.set(to, colour)
    }
    /// The display's width.
    Width "display.width" (to: Reg) { let width = cpu.host().display.width; cpu.set(to, f64::from(width)) }
    /// The display's height.
    Height "display.height" (to: Reg) { let height = cpu.host().display.height; cpu.set(to, f64::from(height)) }
}
