//! Takes finished code, and guarantees that it has no `not`. On one of the course's machines that instruction
//! is bitwise, so it turns both booleans into numbers that count as true.

use super::{Instruction, push};
use crate::back::emit::stack::{Code, Item};

pub fn remove(code: &mut Code<Instruction>) {
    let mut items = std::mem::take(&mut code.items).into_iter().peekable();
    while let Some(item) = items.next() {
        match (item, items.peek()) {
            (Item::Do(Instruction::Not()), Some(&Item::Branch(target))) => {
                let past = code.new_mark(None);
                code.items.extend([Item::Branch(past), Item::Jump(target), Item::Here(past)]);
                items.next();
            }
            (Item::Do(Instruction::Not()), _) => {
                code.items.extend([push(0.0), Instruction::Equal()].map(Item::Do))
            }
            _ => code.items.push(item),
        }
    }
}
