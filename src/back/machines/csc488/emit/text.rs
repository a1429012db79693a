//! Writes finished code as assembly text, with the main program last. The assembler turns labels into addresses.

use std::fmt::Write;

use super::super::fetch;
use super::super::image::Image;
use super::super::state::{Csc488, UNDEFINED};
use super::Instruction;
use crate::back::emit::stack::{Code, Item, Mark};
use crate::back::isa::write_instruction;
use crate::base::diagnostic::printable;

/// How many words the code takes.
pub fn length(code: &Code<Instruction>) -> usize {
    let size = |item: &Item<Instruction>| match *item {
        Item::Do(instruction) => fetch::length(instruction),
        Item::Here(_) | Item::Comment(_) => 0,
        Item::AddressOf(_) => 2,
        Item::Jump(_) | Item::Branch(_) | Item::Fault(_) => 3,
        Item::Text(bytes) => bytes.len() + 1,
    };
    code.items.iter().map(size).sum()
}

pub fn write(code: &Code<Instruction>) -> Vec<u8> {
    let starts_routine =
        |item: &Item<Instruction>| matches!(item, Item::Here(mark) if code.name(*mark).is_some());
    let (main, rest) =
        code.items.split_at(code.items.iter().position(starts_routine).unwrap_or(code.items.len()));
    let mut used = vec![false; code.mark_count()];
    code.items.iter().filter_map(|item| item.target()).for_each(|mark| used[mark.index()] = true);
    let is_shown = |item: &&Item<Instruction>| !matches!(item, Item::Here(mark) if !used[mark.index()]);

    let mut writer = Writer { code, text: String::new(), image: Image::default() };
    rest.iter().filter(is_shown).for_each(|item| writer.item(*item));
    writer.text.push_str("START:\n");
    main.iter().filter(is_shown).for_each(|item| writer.item(*item));
    writer.text.into_bytes()
}

struct Writer<'c, 'a> {
    code: &'c Code<'a, Instruction>,
    text: String,
    image: Image,
}

impl Writer<'_, '_> {
    /// A name starts with a letter, so it is never a numbered label.
    fn label(&self, mark: Mark) -> String {
        self.code.name(mark).map_or_else(|| format!("_{}", mark.index()), str::to_string)
    }

    fn item(&mut self, item: Item<Instruction>) {
        let _ = match item {
            Item::Do(Instruction::Push(UNDEFINED)) => writeln!(self.text, "    PUSH UNDEFINED"),
            Item::Do(instruction) => {
                self.text.push_str("    ");
                write_instruction::<Csc488>(instruction, &self.image, &mut self.text);
                writeln!(self.text)
            }
            Item::Here(mark) => writeln!(self.text, "{}:", self.label(mark)),
            Item::AddressOf(mark) => writeln!(self.text, "    PUSH {}", self.label(mark)),
            Item::Jump(mark) => writeln!(self.text, "    PUSH {}\n    BR", self.label(mark)),
            Item::Branch(mark) => writeln!(self.text, "    PUSH {}\n    BF", self.label(mark)),
            Item::Fault(failure) => {
                writeln!(self.text, "    PUSH -1\n    LOAD % the fault `{}`", failure.name())
            }
            Item::Text(bytes) => {
                // A zero ends the text. `PRINTC` keeps seven bits, so 128 stands for a zero in it.
                let words: String =
                    bytes.iter().map(|&byte| format!("{} ", if byte == 0 { 128 } else { byte })).collect();
                writeln!(self.text, "    .word {words}0 % \"{}\"", printable(bytes))
            }
            Item::Comment(comment) => writeln!(self.text, "% {comment}"),
        };
    }
}
