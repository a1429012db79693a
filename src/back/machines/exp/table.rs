//! The instructions. Those of Exp1bytecode come first.

use super::Edition;
use super::expression::Expression;
use super::integer::Word;
use super::operands::{Place, Text};
use super::state::Exp;
use crate::back::host::halt;
use crate::back::isa::labels::Label;
use crate::back::isa::{Flow, InstructionSet, Row, instruction_table};

impl Edition {
    pub const fn rows(self) -> &'static [Row] {
        let all = <Instruction as InstructionSet<Exp>>::ROWS;
        match self {
            Edition::Exp1 => all.split_at(Opcode::PrintText as usize).0,
            Edition::Exp2 => all,
        }
    }
}

instruction_table! {
    machine Exp, seen as cpu;

    /// Puts `value` in `place`.
    Store "store" (place: Place, value: Expression) { let value = cpu.value(value)?; cpu.store(cpu.hot, place, value)? }
    /// Writes `value` in decimal, and a line end.
    Print "print" (value: Expression) {
        let value = cpu.value(value)?;
        let (machine, host) = cpu.split();
        machine.print(host, value)?
    }
    /// Reads a line that holds one integer into `place`.
    Input "input" (place: Place) { cpu.input(place)? }
    /// Goes to `target` if `condition` is not 0. Also spelt `jumpt`.
    JumpIf "jumpT" (condition: Expression, target: Label) {
        if cpu.value(condition)? != Word::ZERO { cpu.go_to(target)? } else { Flow::Next }
    }
    /// Goes to `target` if `condition` is 0. Also spelt `jumpf`.
    JumpUnless "jumpF" (condition: Expression, target: Label) {
        if cpu.value(condition)? == Word::ZERO { cpu.go_to(target)? } else { Flow::Next }
    }
    /// Goes to `target`.
    Jump "jump" (target: Label) { cpu.go_to(target)? }
    /// Does nothing.
    Nothing "noop" () {}
    /// Ends the program.
    Stop "stop" () { Err::<(), _>(halt(0))? }

    /// Writes `text`, then `value` in decimal, and a line end.
    PrintText "print" (text: Text, value: Expression) {
        let value = cpu.value(value)?;
        let (machine, host) = cpu.split();
        host.write(machine.text(text))?;
        machine.print(host, value)?
    }
    /// Reads a line that holds one integer into `place`. The prompt is shown only on a terminal.
    InputPrompted "input" (prompt: Text, place: Place) { cpu.prompt(prompt)?; cpu.input(place)? }
    /// Pushes the address of the next instruction, and goes to `target`.
    Call "call" (target: Label) { let flow = cpu.go_to(target)?; cpu.push_return_address()?; flow }
    /// Pops an address, and goes there.
    Return "return" () { let address = cpu.pop_return_address()?; cpu.jump(address) }
    /// Pushes `value`.
    Push "pushv" (value: Expression) { let value = cpu.value(value)?; cpu.push(value)? }
    /// Pops a value, and discards it.
    Discard "popv" () { cpu.top()?; cpu.hot -= 1 }
    /// Pops a value into `place`, which is found in the shortened stack.
    Pop "popv" (place: Place) { let value = cpu.top()?; cpu.store(cpu.hot - 1, place, value)?; cpu.hot -= 1 }
    /// Pushes `size` zeros; none if `size` is negative.
    PushFrame "pushf" (size: Expression) { cpu.push_frame(size)? }
    /// Pops `size` cells; none if `size` is negative.
    PopFrame "popf" (size: Expression) { cpu.pop_frame(size)? }
}
