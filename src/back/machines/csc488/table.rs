//! The instructions of the CSC488 machine. A row's number is its opcode, and each operand is one word.

use super::fetch;
use super::state::{Csc488, UNDEFINED, UNSET, out_of_range};
use crate::back::host::{fault, halt};
use crate::back::isa::{Flow, instruction_table};

instruction_table! {
    machine Csc488, seen as cpu;

    /// Stops the program.
    Halt "HALT" () { Err::<(), _>(halt(0))? }
    /// Pushes display register `level` plus `offset`, wrapped to 16 bits.
    Address "ADDR" (level: i16, offset: i16) {
        let level = cpu.level(level)?;
        cpu.push(cpu.display[level].wrapping_add(offset))?
    }
    /// Replaces an address by the word that is there, which must not be `UNDEFINED`.
    Load "LOAD" () {
        let address = cpu.top();
        let address = cpu.reach(address, 0)?;
        let word = cpu.memory[address];
        if word == UNDEFINED {
            return Err(cpu.fail(move |_| {
                fault("undefined-value", format!("the word at address {address} is undefined"))
            }));
        }
        *cpu.at_depth(1) = word;
    }
    /// Pops a value and then an address, and stores the value there. Of the program, only the last word
    /// is writable.
    Store "STORE" () {
        let (address, value) = cpu.top_two();
        let address = cpu.reach(address, cpu.base - 1)?;
        cpu.discard(2)?;
        cpu.memory[address] = value;
    }
    /// Pushes `value`.
    Push "PUSH" (value: i16) { cpu.push(value)? }
    /// Pushes `msp`, which is the address of the pushed word itself.
    PushTop "PUSHMT" () { cpu.push(cpu.msp() as i16)? }
    /// Pops an address in the stack, or -32767, into display register `level`.
    SetDisplay "SETD" (level: i16) {
        let (level, address) = (cpu.level(level)?, cpu.top());
        if !(cpu.base..=cpu.limit()).contains(&(address as u16)) && address != UNSET {
            return Err(cpu.fail(move |core| {
                let (base, limit) = (core.machine.base, core.machine.limit());
                let message = format!("the frame address {address} is outside the stack, {base}..{limit}");
                fault("bad-address", message)
            }));
        }
        cpu.discard(1)?;
        (cpu.display[level], cpu.ever_set[level]) = (address, true);
    }
    /// Pops a word.
    Pop "POP" () { cpu.discard(1)? }
    /// Pops n, and then n words. A negative n raises the stack over whatever memory holds.
    PopMany "POPN" () { let count = cpu.top(); cpu.shift(-1 - i32::from(count))? }
    /// Pushes the top word again.
    Duplicate "DUP" () { let word = cpu.top(); cpu.push(word)? }
    /// Pops n and then v, and pushes v n times. A negative n pops -n more words.
    DuplicateMany "DUPN" () {
        let (word, count) = cpu.top_two_in_memory()?;
        cpu.shift(i32::from(count) - 2)?;
        for depth in 0..count {
            let address = cpu.msp().wrapping_sub(depth as u16 + 1);
            cpu.memory[usize::from(address)] = word;
        }
    }
    /// Pops an address, and goes there.
    Branch "BR" () { let target = cpu.top(); cpu.branch(target, 1)? }
    /// Pops an address and then a condition, and goes to the address if the condition is 0.
    BranchIfFalse "BF" () {
        let (condition, target) = cpu.top_two();
        if condition == 0 { cpu.branch(target, 2)? } else { cpu.discard(2)?; Flow::Next }
    }
    /// Negates the top word.
    Negate "NEG" () {
        let Some(result) = cpu.top().checked_neg() else { return Err(cpu.fail(|_| out_of_range("-(-32768)"))) };
        *cpu.at_depth(1) = result;
    }
    /// Pops y and then x, and pushes x + y, which must be in -32767..32767.
    Add "ADD" () { cpu.arithmetic('+', i16::checked_add)? }
    /// Pops y and then x, and pushes x - y, which must be in -32767..32767.
    Subtract "SUB" () { cpu.arithmetic('-', i16::checked_sub)? }
    /// Pops y and then x, and pushes x * y, which must be in -32767..32767.
    Multiply "MUL" () { cpu.arithmetic('*', i16::checked_mul)? }
    /// Pops y and then x, and pushes x / y, truncated towards zero, which must be in -32767..32767.
    Divide "DIV" () { cpu.arithmetic('/', i16::checked_div)? }
    /// Pops y and then x, and pushes 1 if x = y, otherwise 0.
    Equal "EQ" () { let (x, y) = cpu.top_two(); cpu.combine((x == y).into())? }
    /// Pops y and then x, and pushes 1 if x < y, otherwise 0.
    Less "LT" () { let (x, y) = cpu.top_two(); cpu.combine((x < y).into())? }
    /// Pops two words that are each 0 or 1, and pushes 1 if either is 1, otherwise 0.
    Or "OR" () {
        let (x, y) = cpu.top_two();
        if (x | y) & !1 != 0 {
            return Err(cpu.fail(move |_| {
                fault("not-a-boolean", format!("`OR` takes only 0 and 1, but has {x} and {y}"))
            }));
        }
        cpu.combine(x | y)?
    }
    /// Exchanges the top two words.
    Swap "SWAP" () { let (x, y) = cpu.top_two_in_memory()?; *cpu.at_depth(2) = y; *cpu.at_depth(1) = x; }
    /// Reads a character, and pushes its low 7 bits.
    ReadCharacter "READC" () {
        let byte = cpu.host().input()?.byte()?;
        let byte = byte.ok_or_else(|| fault("bad-input", "expected a character, but the input has ended"))?;
        cpu.push((byte & 0x7F).into())?
    }
    /// Pops a word, and writes its low 7 bits as a character.
    PrintCharacter "PRINTC" () {
        let word = cpu.top();
        cpu.host().write(&[word as u8 & 0x7F])?;
        cpu.discard(1)?
    }
    /// Reads an integer in -32767..32767, and pushes it.
    ReadInteger "READI" () {
        let number = cpu.host().input()?.integer_word()?;
        let word = i16::try_from(number).ok().filter(|&word| word != UNDEFINED);
        cpu.push(word.ok_or_else(|| out_of_range(&format!("the input {number}")))?)?
    }
    /// Pops a word, and writes it in decimal.
    PrintInteger "PRINTI" () { let word = cpu.top(); cpu.host().write_int(word.into())?; cpu.discard(1)? }
    /// Starts tracing, on standard error.
    TraceOn "TRON" () { cpu.tracing = true; cpu.report("Start trace (TRON).")? }
    /// Stops tracing.
    TraceOff "TROFF" () { if std::mem::take(&mut cpu.tracing) { cpu.report("End trace (TROFF).")? } }
    /// Allows `count` more instructions, or any number if `count` is not positive.
    Limit "ILIMIT" (count: i16) { cpu.instruction_limit = (count > 0).then_some((count, 0)) }

    /// Decodes an instruction from memory, and executes it.
    Fetch "" () { fetch::cycle(cpu)? }
}
