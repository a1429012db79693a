//! Exp1bytecode and Exp2bytecode: machines whose operands are prefix expressions over integers of
//! unbounded size. The second adds a stack and calls to the first, so one implementation serves both.

mod assembler;
mod emit;
mod expression;
mod fused;
mod inspect;
mod integer;
mod operands;
mod scanner;
mod state;
mod table;

use super::Target;

pub static EXP1: Target = Target {
    emit: |program, options| emit::emit(Dialect::Exp1, program, options),
    name: "exp1",
    title: "Exp1bytecode",
    extension: "exp1",
    rows: Dialect::Exp1.rows(),
    load: |source, diagnostics| assembler::load(Dialect::Exp1, source, diagnostics),
};

pub static EXP2: Target = Target {
    emit: |program, options| emit::emit(Dialect::Exp2, program, options),
    name: "exp2",
    title: "Exp2bytecode",
    extension: "exp2",
    rows: Dialect::Exp2.rows(),
    load: |source, diagnostics| assembler::load(Dialect::Exp2, source, diagnostics),
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Exp1,
    Exp2,
}
