//! Exp1bytecode and Exp2bytecode: machines whose operands are prefix expressions over integers of
//! unbounded size. The second adds a stack and calls to the first, so one implementation serves both.

mod assembler;
mod book;
mod emit;
mod expression;
mod fused;
mod inspect;
mod integer;
mod operands;
mod scanner;
mod state;
mod table;

use crate::back::Target;
use crate::back::isa::Notation;

const NOTATION: Notation = Notation {
    comments: &["#"],
    punctuation: b"()[]:;+-*/!<=",
    terminator: b';',
    strings: true,
    ..Notation::LINES
};

pub static EXP1: Target = Target {
    emit: |program, options| emit::emit(Edition::Exp1, program, options),
    name: "exp1",
    title: "Exp1bytecode",
    extension: "exp1",
    notation: NOTATION,
    rows: Edition::Exp1.rows(),
    recognises: |_| false,
    load: |source, diagnostics| assembler::load(Edition::Exp1, |text| text, source, diagnostics),
    load_as_course: None,
};

pub static EXP2: Target = Target {
    emit: |program, options| emit::emit(Edition::Exp2, program, options),
    name: "exp2",
    title: "Exp2bytecode",
    extension: "exp2",
    notation: NOTATION,
    rows: Edition::Exp2.rows(),
    recognises: |_| false,
    load: |source, diagnostics| assembler::load(Edition::Exp2, |text| text, source, diagnostics),
    load_as_course: None,
};

pub static EXP1_BOOK: Target = Target {
    emit: |program, options| emit::emit(Edition::Exp1, program, options).map(book::respell),
    name: "exp1-book",
    title: "Exp1bytecode, spelt for the book's machine",
    rows: &[],
    load: |source, diagnostics| assembler::load(Edition::Exp1, book::respell, source, diagnostics),
    ..EXP1
};

pub static EXP2_BOOK: Target = Target {
    emit: |program, options| emit::emit(Edition::Exp2, program, options).map(book::respell),
    name: "exp2-book",
    title: "Exp2bytecode, spelt for the book's machine",
    rows: &[],
    load: |source, diagnostics| assembler::load(Edition::Exp2, book::respell, source, diagnostics),
    ..EXP2
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Edition {
    Exp1,
    Exp2,
}
