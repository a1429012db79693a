//! The PArIR instructions. A sentence names popped values in the order of popping: the top first.

use super::operands::{Constant, Indexed, Label, Slot};
use super::state::{Parir, Role, memory_full, no_such_level, remainder};
use crate::back::host::{fault, halt};
use crate::back::isa::{Flow, instruction_table};

instruction_table! {
    machine Parir, seen as cpu;

    /// A label takes an address, and does nothing.
    Label "" (name: Label) {}

    /// Pushes a number, a colour, the address after a label, or an address relative to this `push`.
    Push "push" (constant: Constant) { cpu.push(constant.value)? }
    /// Pushes slot i of level l. Level 0 is the newest frame.
    PushSlot "push" (slot: Slot) {
        let value = cpu.load(slot.index as usize, slot.level as usize)?;
        cpu.push(value)?
    }
    /// Pops o, and pushes slot i + o of level l.
    PushIndexed "push" (first: Indexed) {
        let index = f64::from(first.0.index) + cpu.peek(0)?;
        let index = cpu.whole(index, Role::SlotToRead)?;
        let value = cpu.load(index, first.0.level as usize)?;
        cpu.unary(|_| value)?
    }
    /// Pops l, i and v, and stores v in slot i of level l, which grows if need be. Does nothing on an
    /// empty stack.
    Store "st" () {
        if cpu.hot == 0 {
            return Ok(Flow::Next);
        }
        let value = cpu.peek(2)?;
        let (level, index) = (cpu.peek_whole(0, Role::Level)?, cpu.peek_whole(1, Role::SlotToWrite)?);
        let Some(slot) = cpu.frames.slot(index, level) else {
            std::hint::cold_path();
            return cpu.store_run(2, 1, index, level).map(|()| Flow::Next);
        };
        *slot = value;
        cpu.hot -= 3;
    }
    /// Pushes the top value again.
    Duplicate "dup" () { let top = cpu.peek(0)?; cpu.push(top)? }
    /// Pops a value. Also spelt `pop`.
    Discard "drop" () { cpu.pop::<1>()?; }
    /// Does nothing.
    Nop "nop" () {}
    /// Pops n, or takes 0 from an empty stack, and opens a frame of n slots.
    OpenFrame "oframe" () { cpu.allocate(true)? }
    /// Closes the newest frame, if there is one.
    CloseFrame "cframe" () { let open = cpu.frames.count(); cpu.frames.keep(open.wrapping_sub(1)) }
    /// Pops n and appends n slots to the newest frame, opening one if there is none. Does nothing on an
    /// empty stack.
    Allocate "alloc" () { let first = cpu.frames.count() == 0 && cpu.hot > 0; cpu.allocate(first)? }

    /// Pops a and b, and pushes a + b.
    Add "add" () { cpu.binary(|a, b| a + b)? }
    /// Pops a and b, and pushes a - b.
    Subtract "sub" () { cpu.binary(|a, b| a - b)? }
    /// Pops a and b, and pushes a * b.
    Multiply "mul" () { cpu.binary(|a, b| a * b)? }
    /// Pops a and b, and pushes a / b, not truncated. A zero divisor gives an infinity or NaN.
    Divide "div" () { cpu.binary(|a, b| a / b)? }
    /// Pops a and b, and pushes the remainder of a / b, with the sign of a.
    Modulo "mod" () { let [a, b] = cpu.pop()?; cpu.push(remainder(a, b))? }
    /// Adds 1 to the top value.
    Increment "inc" () { cpu.unary(|a| a + 1.0)? }
    /// Subtracts 1 from the top value.
    Decrement "dec" () { cpu.unary(|a| a - 1.0)? }
    /// Pops a and b, and pushes the larger, or NaN if either is NaN.
    Maximum "max" () { cpu.binary(|a, b| if a > b || a.is_nan() { a } else { b })? }
    /// Pops a and b, and pushes the smaller, or NaN if either is NaN.
    Minimum "min" () { cpu.binary(|a, b| if a < b || a.is_nan() { a } else { b })? }
    /// Pops a, and pushes floor(a + 0.5). Not an instruction of the course's machine.
    Round "round" () { cpu.unary(|a| (a + 0.5).floor())? }
    /// Pops a, and pushes a random whole number from 0 up to but not including a, or 0 if a < 1.
    Random "irnd" () { let [bound] = cpu.pop()?; let value = cpu.host().random_below(bound); cpu.push(value)? }

    /// Pops a and b, and pushes 1 if a < b, otherwise 0.
    Less "lt" () { cpu.binary(|a, b| a < b)? }
    /// Pops a and b, and pushes 1 if a <= b, otherwise 0.
    LessOrEqual "le" () { cpu.binary(|a, b| a <= b)? }
    /// Pops a and b, and pushes 1 if a > b, otherwise 0.
    Greater "gt" () { cpu.binary(|a, b| a > b)? }
    /// Pops a and b, and pushes 1 if a >= b, otherwise 0.
    GreaterOrEqual "ge" () { cpu.binary(|a, b| a >= b)? }
    /// Pops a and b, and pushes 1 if they are equal, otherwise 0.
    Equal "eq" () { cpu.binary(|a, b| a == b)? }
    /// Pops a and b, and pushes 1 if they differ, otherwise 0. Not an instruction of the course's machine.
    NotEqual "neq" () { cpu.binary(|a, b| a != b)? }
    /// Pops a and b, and pushes 1 if both equal 1, otherwise 0.
    And "and" () { cpu.binary(|a, b| a == 1.0 && b == 1.0)? }
    /// Pops a and b, and pushes 1 if either equals 1, otherwise 0.
    Or "or" () { cpu.binary(|a, b| a == 1.0 || b == 1.0)? }
    /// Pops a, and pushes 0 if it equals 1, otherwise 1.
    Not "not" () { cpu.unary(|a| f64::from(a != 1.0))? }

    /// Pops t, and goes to address t. An address past the end stops the program.
    Jump "jmp" () { let target = cpu.peek_whole(0, Role::Address)?; cpu.hot -= 1; cpu.jump(target) }
    /// Pops t and c, and goes to address t if c is not 0. Also spelt `cjmp2`.
    JumpIf "cjmp" () {
        let flow = if cpu.peek(1)? == 0.0 {
            Flow::Next
        } else {
            let target = cpu.peek_whole(0, Role::Address)?;
            cpu.jump(target)
        };
        cpu.hot -= 2;
        flow
    }
    /// Pops t, n (0 if the stack is then empty) and n arguments, opens a frame with the first in slot
    /// 0, and calls address t.
    Call "call" () { cpu.call()? }
    /// Closes the frames opened by and since the latest call, and returns. Outside any call, stops the
    /// program.
    Return "ret" () { cpu.leave()? }
    /// Stops the program.
    Halt "halt" () { Err::<(), _>(halt(0))? }

    /// Pops l, i, n and n values, and stores the first in slot i of level l, the next in slot i + 1,
    /// and so on.
    StoreArray "sta" () {
        let length = cpu.peek_length(2)?;
        let (level, index) = (cpu.peek_whole(0, Role::Level)?, cpu.peek_whole(1, Role::SlotToWrite)?);
        cpu.store_run(3, length, index, level)?
    }
    /// Pops n, and pushes n slots of level l from slot i up, so that the last ends on top.
    PushArray "pusha" (first: Slot) {
        let length = cpu.peek_whole(0, Role::Count)?;
        let (index, level) = (first.index as usize, first.level as usize);
        if level >= cpu.frames.count() {
            return Err(cpu.fail(move |core| no_such_level(core, level as f64)));
        }
        if length > 0 {
            cpu.load(index + length - 1, level)?;
        }
        cpu.hot -= 1;
        for index in index..index + length {
            let value = cpu.load(index, level)?;
            cpu.push(value)?;
        }
    }
    /// Pops n and n values, and prints each as it is popped.
    PrintArray "printa" () {
        let length = cpu.peek_length(0)?;
        cpu.hot -= 1;
        for _ in 0..length {
            cpu.print()?;
        }
    }
    /// Pops n, reverses the top n values, and returns as `ret` does. Faults outside any call.
    ReturnArray "reta" () {
        let length = cpu.peek_length(0)?;
        if cpu.calls.is_empty() {
            return Err(fault("no-call", "`reta` has no call to return from"));
        }
        cpu.hot -= 1;
        let values = cpu.hot - length..cpu.hot;
        cpu.stack[values].reverse();
        cpu.leave()?
    }
    /// Pops v and n, and pushes v n times.
    DuplicateArray "dupa" () {
        let (copies, value) = (cpu.peek_whole(1, Role::Count)?, cpu.peek(0)?);
        let start = cpu.hot - 2;
        let Some(places) = cpu.stack.get_mut(start..start + copies) else { return Err(cpu.fail(memory_full)) };
        places.fill(value);
        cpu.hot = start + copies;
    }

    /// Pops x, y and c, and sets pixel (x, y) to colour c. Also spelt `pixel`.
    Write "write" () { let [x, y, colour] = cpu.pop()?; cpu.host().display.write(x, y, colour) }
    /// Pops x, y, w, h and c, and fills w columns and h rows from (x, y) with colour c. Also spelt `pixelr`.
    WriteBox "writebox" () {
        let [x, y, width, height, colour] = cpu.pop()?;
        cpu.host().display.fill(x, y, width, height, colour)
    }
    /// Pops c, and sets every pixel to colour c.
    Clear "clear" () { let [colour] = cpu.pop()?; cpu.host().display.clear(colour) }
    /// Pops x and y, and pushes the colour of pixel (x, y), or 0 if that is outside the display.
    Read "read" () { let [x, y] = cpu.pop()?; let colour = cpu.host().display.read(x, y); cpu.push(colour)? }
    /// Pushes the display's width.
    Width "width" () { let width = cpu.host().display.width; cpu.push(width.into())? }
    /// Pushes the display's height.
    Height "height" () { let height = cpu.host().display.height; cpu.push(height.into())? }
    /// Pops t, and pauses for t milliseconds if someone is watching.
    Delay "delay" () { let [milliseconds] = cpu.pop()?; cpu.host().delay(milliseconds)? }
    /// Pops a value and prints it on a line of its own, as JavaScript would.
    Print "print" () { cpu.print()? }
}

/// The spellings of PixIR and of third-party machines, with the mnemonics that they stand for.
pub const OTHER_SPELLINGS: &[(&str, &str)] =
    &[("pixel", "write"), ("pixelr", "writebox"), ("cjmp2", "cjmp"), ("pop", "drop")];
