//! Texts and output. The machine cannot make a text, so the value of one is the address of a constant.
//! Equal texts share an address.

use std::collections::HashMap;

use super::{Emitter, Instruction::*};
use crate::back::emit::stack::{Item, Mark};
use crate::back::emit::{Emitted, lacks};
use crate::base::source::Span;
use crate::middle::typed::{Expr, ExprKind, FoldExpr, Repr};

#[derive(Default)]
pub(super) struct Texts<'a> {
    marks: HashMap<&'a [u8], Mark>,
    /// The routine that prints a text, once something has called it.
    printer: Option<Mark>,
}

/// The longest text that takes fewer words as `PUSH` and `PRINTC` than as data and a call.
const SHORT: usize = 4;

impl<'a> Emitter<'_, 'a> {
    pub(super) fn push_text(&mut self, bytes: &'a [u8], span: Span) -> Emitted {
        if !bytes.is_ascii() {
            return lacks("characters of more than 7 bits", span);
        }
        if !self.own.texts.marks.contains_key(bytes) {
            let mark = self.named_mark(&format!("text_{}", self.own.texts.marks.len() + 1));
            self.own.texts.marks.insert(bytes, mark);
        }
        self.add(Item::AddressOf(self.own.texts.marks[bytes]));
        Ok(())
    }

    pub(super) fn write(&mut self, value: &'a Expr<'a>) -> Emitted {
        let build = self.program.build;
        match (value.kind, value.repr) {
            (ExprKind::Text(bytes), _) if bytes.len() <= SHORT && bytes.is_ascii() => {
                bytes.iter().for_each(|&byte| self.emit(&[Push(byte.into()), PrintCharacter()]));
            }
            (_, Repr::BOOL) => {
                let [yes, no] = ["true", "false"]
                    .map(|word| build.expr(ExprKind::Text(word.as_bytes()), Repr::TEXT, value.span));
                self.write(build.conditional(value, yes, no, value.span))?;
            }
            (_, Repr::TEXT) => {
                let printer = self.own.texts.printer.unwrap_or_else(|| self.named_mark("print_text"));
                self.own.texts.printer = Some(printer);
                let back = self.mark();
                self.add(Item::AddressOf(back));
                self.fold_expr(value)?;
                self.code.items.extend([Item::Jump(printer), Item::Here(back)]);
            }
            _ => self.fold_expr(value).map(|()| self.emit(&[PrintInteger()]))?,
        }
        Ok(())
    }

    /// Adds the texts, and the routine that takes the address of one, on top of its return address.
    pub(super) fn add_texts(&mut self) {
        if let Some(printer) = self.own.texts.printer {
            let end = self.mark();
            self.add(Item::Here(printer));
            self.emit(&[Duplicate(), Load()]);
            self.add(Item::Branch(end));
            self.emit(&[Duplicate(), Load(), PrintCharacter(), Push(1), Add()]);
            self.code.items.extend([Item::Jump(printer), Item::Here(end)]);
            self.emit(&[Pop(), Branch()]);
        }
        let mut texts: Vec<(&[u8], Mark)> = self.own.texts.marks.drain().collect();
        texts.sort_by_key(|(_, mark)| mark.index());
        self.code
            .items
            .extend(texts.into_iter().flat_map(|(bytes, mark)| [Item::Here(mark), Item::Text(bytes)]));
    }
}
