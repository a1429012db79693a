//! Writes finished code as PArIR text. A named mark becomes a label, and any other a `#PC` offset.

use std::fmt::Write;

use super::super::operands::Symbols;
use super::super::state::Parir;
use super::Instruction;
use crate::back::emit::stack::{Code, Item};
use crate::back::isa::write_instruction;

pub fn write(code: &Code<Instruction>) -> Vec<u8> {
    let size = |item| match item {
        Item::Here(mark) => usize::from(code.name(mark).is_some()),
        Item::Comment(_) | Item::Text(_) => 0,
        Item::Do(_) | Item::AddressOf(_) => 1,
        Item::Jump(_) | Item::Branch(_) | Item::Fault(_) => 2,
    };
    let (addresses, _) = code.addresses(size);
    let (mut text, mut address, symbols) = (String::from(".main\n"), 0, Symbols::default());
    for &item in &code.items {
        let _ = match item.target().map(|mark| (code.name(mark), addresses[mark.index()])) {
            Some((Some(name), _)) => writeln!(text, "push .{name}"),
            Some((None, target)) => writeln!(text, "push #PC{:+}", target as i64 - address as i64),
            None => Ok(()),
        };
        let _ = match item {
            // Unlike the machine's own format, Rust's never has an exponent.
            Item::Do(Instruction::Push(constant)) => writeln!(text, "push {}", constant.value),
            Item::Do(instruction) => {
                write_instruction::<Parir>(instruction, &symbols, &mut text);
                text.write_char('\n')
            }
            Item::Here(mark) => code.name(mark).map_or(Ok(()), |name| writeln!(text, ".{name}")),
            Item::Jump(_) => text.write_str("jmp\n"),
            Item::Branch(_) => text.write_str("cjmp\n"),
            Item::Fault(failure) => writeln!(text, "push -1\njmp // the fault `{}`", failure.name()),
            Item::Comment(comment) => writeln!(text, "// {comment}"),
            Item::AddressOf(_) | Item::Text(_) => Ok(()),
        };
        address += size(item);
    }
    text.into_bytes()
}
