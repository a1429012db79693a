//! Activation records, calls and returns. The record of a routine at level L, whose arguments take n words:
//!
//! ```text
//! offset from display[L]:  below -n | -n..-1    | 0                   | 1              | 2...
//!                          result   | arguments | previous display[L] | return address | variables
//! ```
//!
//! The main program has only variables, from offset 0, and after them the scratch words.

use super::super::state::DISPLAY_SIZE;
use super::places::Home;
use super::{Emitter, Instruction::*, UNDEFINED};
use crate::back::emit::stack::{Item, Templates};
use crate::back::emit::{Emitted, lacks};
use crate::base::source::Span;
use crate::middle::typed::{Expr, ExprKind, FunctionId, VariableId};

/// The words between the arguments and the variables.
const LINKS: u64 = 2;

pub(super) fn is_undefined(value: &Expr) -> bool {
    matches!(value.kind, ExprKind::Int(word) if word == i64::from(UNDEFINED))
}

impl<'a> Emitter<'_, 'a> {
    /// The words that a routine pushes on entry.
    fn variable_words(&self, function: FunctionId) -> u64 {
        let scratch = if function == FunctionId::MAIN { self.scratch.len() as u64 } else { 0 };
        self.layout.frame(function) - self.parameter_words(function) + scratch
    }

    /// Its size and its routine. Once that is known to fit in memory, every offset fits in a word.
    pub(super) fn largest_record(&self, functions: &[FunctionId]) -> (u64, Span) {
        let record = |&id: &FunctionId| match &self.program[id] {
            _ if id == FunctionId::MAIN => (self.variable_words(id), Span::NOWHERE),
            routine => (u64::from(routine.result.words()) + LINKS + self.layout.frame(id), routine.span),
        };
        functions.iter().map(record).max_by_key(|(words, _)| *words).unwrap_or((0, Span::NOWHERE))
    }

    pub(super) fn home(&self, variable: VariableId) -> Home {
        let (owner, offset) = (self.program.owner(variable), self.layout.offset(variable) as i64);
        let offset = match self.scratch.iter().position(|scratch| *scratch == variable) {
            Some(index) => self.layout.frame(owner) as i64 + index as i64,
            None if owner == FunctionId::MAIN => offset,
            None => match offset - self.parameter_words(owner) as i64 {
                argument @ ..0 => argument,
                local => local + LINKS as i64,
            },
        };
        Home {
            level: self.program[owner].level as i16,
            offset,
            by_reference: self.program[variable].by_reference,
        }
    }

    /// Whether a variable is sure to be `UNDEFINED` still, since its routine has done nothing yet.
    pub(super) fn is_untouched(&mut self, variable: VariableId) -> bool {
        while let Some(Item::Comment(_)) = self.code.items.get(self.own.body_start) {
            self.own.body_start += 1;
        }
        self.own.body_start == self.code.items.len()
            && self.program.owner(variable) == self.function
            && self.home(variable).offset >= 0
    }

    fn push_undefined(&mut self, words: u64) {
        match words {
            0 => {}
            1 => self.emit(&[Push(UNDEFINED)]),
            _ => self.emit(&[Push(UNDEFINED), Push(words as i16), DuplicateMany()]),
        }
    }

    pub(super) fn routine(&mut self, function: FunctionId) -> Emitted {
        let (is_main, span) = (function == FunctionId::MAIN, self.program[function].span);
        if self.program[function].level as usize >= DISPLAY_SIZE {
            return lacks(
                format!("display registers for routines that nest more than {} deep", DISPLAY_SIZE - 1),
                span,
            );
        }
        self.function = function;
        if is_main {
            self.emit(&[PushTop(), SetDisplay(0)]);
        } else {
            self.add(Item::Here(self.entry(function)));
            self.annotate(span);
        }
        self.push_undefined(self.variable_words(function));
        self.own.body_start = self.code.items.len();
        self.statement(self.program[function].body)?;
        if is_main { self.leave(None) } else { Ok(()) }
    }

    /// The display changes only after the arguments, which need the caller's.
    pub(super) fn call(&mut self, function: FunctionId, arguments: &[&'a Expr<'a>]) -> Emitted {
        let (level, back) = (self.program[function].level as i16, self.mark());
        self.push_undefined(self.program[function].result.words().into());
        self.push_all(arguments)?;
        self.emit(&[PushTop(), Address(level, 0), Swap(), SetDisplay(level)]);
        self.code.items.extend([Item::AddressOf(back), Item::Jump(self.entry(function)), Item::Here(back)]);
        self.emit(&[SetDisplay(level)]);
        self.pop_words(self.parameter_words(function));
        Ok(())
    }

    pub(super) fn pop_words(&mut self, words: u64) {
        if words > 0 {
            self.emit(&[Push(words as i16), PopMany()]);
        }
    }

    pub(super) fn return_with(&mut self, result: Option<&'a Expr<'a>>) -> Emitted {
        if self.function == FunctionId::MAIN {
            self.emit(&[Halt()]);
            return Ok(());
        }
        if let Some(result) = result.filter(|result| !is_undefined(result)) {
            let below = self.parameter_words(self.function) + u64::from(result.repr.words());
            let level = self.program[self.function].level as i16;
            self.store_whole(Home { level, offset: -(below as i64), by_reference: false }, result)?;
        }
        self.pop_words(self.variable_words(self.function));
        self.emit(&[Branch()]);
        Ok(())
    }
}
