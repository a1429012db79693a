//! What every machine gets from its instruction table: the instruction type, an assembler and a
//! disassembler for single instructions, dispatch, a tracer and a reference page.
//!
//! A machine is a type that implements [`Machine`], a table written with [`instruction_table!`], and an
//! [`Operand`] implementation for each kind of operand. Its assembler makes a [`Listing`], which the
//! rest of didact sees only as an [`Executable`].

mod dispatch;
pub mod labels;
mod notation;
mod process;
mod table;
mod variable;
pub mod words;

use std::sync::Arc;

#[cfg(native)]
pub use dispatch::EffectOf;
#[cfg(threaded)]
pub use dispatch::FusedRow;
pub use dispatch::{Core, Cpu, Distance, Flow, Fused, IntoFlow, SlotPointer};
pub use notation::Notation;
pub use process::{Call, Executable, Process, Watch, explain, run};
pub(crate) use table::{fused_handler, fused_rows, fusion, instruction_table};
pub use variable::{Reading, Variable};

use crate::back::host::{Fallible, Fault, Host, Stop};
use crate::base::diagnostic::{Diagnostic, Suggestion, closest, quote};
use crate::base::source::Span;

/// The state of a running machine, and how to look at it.
pub trait Machine: Sized + 'static {
    type Instruction: InstructionSet<Self>;
    /// The one or two words that nearly every instruction uses, such as a stack pointer.
    /// They stay in CPU registers from one instruction to the next.
    type Hot: Copy;
    /// The names and constants that operands refer to by number.
    type Symbols: Send + Sync;
    /// What [`Operand::read`] reads from.
    type Assembler<'s>;

    /// Stands after the last instruction. Its effect must be to stop the program.
    const END: Self::Instruction;
    const FUSED: &'static [Fused<Self>];
    /// What the disassembler writes between two operands.
    const SEPARATOR: &'static str = " ";

    /// The state in which a program starts. It is small: memory is claimed as the program runs.
    fn boot(listing: &Arc<Listing<Self>>, host: &Host) -> (Self, Self::Hot);

    /// Runs at full speed until the program stops.
    fn run(core: &mut Core<Self>) -> Box<Stop> {
        core.run()
    }

    /// The text that assembles to `listing` again.
    fn disassemble(listing: &Listing<Self>) -> Vec<u8>;

    /// How many calls are in progress.
    fn depth(&self, hot: Self::Hot) -> usize;

    /// A call in progress; number 0 is the outermost.
    fn call(&self, hot: Self::Hot, number: usize) -> Call;

    /// The calls that the compiler inlined to make the instruction at `address`, innermost first:
    /// each callee's name and the place of the call.
    fn inlined_calls(&self, _address: usize) -> Vec<(String, Span)> {
        Vec::new()
    }

    /// The machine's frames, stacks and registers, as lines for a person. Long parts are cut short.
    fn state(&self, hot: Self::Hot) -> Vec<String>;

    /// The names and values of the variables that the instruction at `address` can see,
    /// when `depth` calls are in progress.
    fn variables(&self, hot: Self::Hot, depth: usize, address: usize) -> Vec<(String, String)>;

    /// The variable that a name means there.
    fn resolve(&self, hot: Self::Hot, depth: usize, address: usize, name: &str) -> Option<Variable> {
        Variable::among(self.variables(hot, depth, address), depth, name)
    }

    /// The value of a variable or of a part of it, while the instruction at `address` is next.
    /// The call that holds the variable must still be in progress.
    fn read(&self, hot: Self::Hot, address: usize, variable: &Variable, subscripts: &[i64]) -> Reading {
        Reading::among(self.variables(hot, variable.depth, address), variable, subscripts)
    }

    /// The further subscript that stands for a field, if that part of the variable is a record with one of this name.
    fn field(&self, _hot: Self::Hot, _variable: &Variable, _subscripts: &[i64], _name: &str) -> Option<i64> {
        None
    }

    /// On a machine whose programs handle addresses as numbers: their number for the instruction at `address`.
    fn pc(&self, _address: usize) -> Option<usize> {
        None
    }

    /// For code that was compiled for the debugger: the address at which each statement starts, in order,
    /// with its span. Code that is part of no statement starts with [`Span::NOWHERE`].
    fn statements(_symbols: &Self::Symbols) -> &[(usize, Span)] {
        &[]
    }

    /// Whether an instruction only marks the place of a label, so that a jump may land just after it.
    fn is_label(_instruction: Self::Instruction) -> bool {
        false
    }

    /// What an instruction reads without naming it, such as the top of a stack, for traces and faults.
    fn implicit_operands(&self, _hot: Self::Hot, _instruction: Self::Instruction) -> Option<String> {
        None
    }

    /// For a machine that decodes some instructions as it runs: the address and the instruction
    /// that the slot at `address` stands for at present.
    fn decoded(&self, _address: usize) -> Option<(usize, Self::Instruction)> {
        None
    }

    /// Whether the program shows [`Cpu::steps`], and so must never run uncounted.
    fn reads_step_count(&self) -> bool {
        false
    }

    /// Lets the machine reword a fault, or give it the program's own exit code.
    fn amend(&self, _fault: &mut Fault) {}
}

/// One row of an instruction table, as data.
#[derive(Debug)]
pub struct Row {
    /// Empty for a row that is no instruction of the machine's assembly language.
    pub mnemonic: &'static str,
    /// Each operand's name and [`Operand::KIND`].
    pub operands: &'static [(&'static str, &'static str)],
    /// For the reference pages, and for an editor to show.
    pub doc: &'static str,
}

/// The result of reading a piece of assembly.
pub type Assembled<T> = Result<T, Box<Diagnostic>>;

/// Implemented by [`instruction_table!`].
pub trait InstructionSet<M: Machine>: Copy + PartialEq + Send + Sync + 'static {
    const ROWS: &'static [Row];

    /// This instruction's index in [`Self::ROWS`].
    fn row(&self) -> usize;

    /// Reads the operands of a row.
    fn assemble(row: usize, assembler: &mut M::Assembler<'_>) -> Assembled<Self>;

    /// Shows each operand to `visitor`, which may change it.
    fn operands<V: OperandVisitor<M>>(&mut self, visitor: &mut V);

    fn execute(&self, cpu: &mut Cpu<'_, '_, M>) -> Fallible<Flow<M>>;
}

/// A kind of operand: how it is read, written and shown.
pub trait Operand<M: Machine>: Copy + 'static {
    /// Its name in the reference page and in messages.
    const KIND: &'static str;

    fn read(assembler: &mut M::Assembler<'_>) -> Assembled<Self>;

    fn write(self, symbols: &M::Symbols, text: &mut String);

    /// Its value in a running machine, for traces and faults, unless its text says it all.
    fn value(self, _machine: &M, _hot: M::Hot) -> Option<String> {
        None
    }

    /// Once the whole program is read: resolves what the operand refers to, and checks it.
    /// `address` is that of its instruction.
    fn link(&mut self, _symbols: &M::Symbols, _address: usize) -> Result<(), String> {
        Ok(())
    }
}

pub trait OperandVisitor<M: Machine> {
    fn visit<O: Operand<M>>(&mut self, operand: &mut O);
}

/// A loaded program. An address is an index into `code`.
pub struct Listing<M: Machine> {
    pub code: Vec<M::Instruction>,
    /// Where each instruction came from.
    pub spans: Vec<Span>,
    pub entry: usize,
    /// The labels and functions that a debugger can stop at, with their addresses.
    pub labels: Vec<(String, usize)>,
    pub symbols: M::Symbols,
}

impl<M: Machine> Listing<M> {
    /// Runs [`Operand::link`] on every operand, and returns the complaints with their addresses.
    pub fn link(&mut self) -> Vec<(usize, String)> {
        struct Linker<'l, M: Machine> {
            symbols: &'l M::Symbols,
            address: usize,
            errors: Vec<(usize, String)>,
        }
        impl<M: Machine> OperandVisitor<M> for Linker<'_, M> {
            fn visit<O: Operand<M>>(&mut self, operand: &mut O) {
                if let Err(message) = operand.link(self.symbols, self.address) {
                    self.errors.push((self.address, message));
                }
            }
        }
        let mut linker = Linker::<M> { symbols: &self.symbols, address: 0, errors: Vec::new() };
        for instruction in &mut self.code {
            instruction.operands(&mut linker);
            linker.address += 1;
        }
        linker.errors
    }
}

/// Appends an instruction's mnemonic and operands to `text`.
pub fn write_instruction<M: Machine>(
    mut instruction: M::Instruction,
    symbols: &M::Symbols,
    text: &mut String,
) {
    struct Writer<'w, M: Machine> {
        symbols: &'w M::Symbols,
        separator: &'static str,
        text: &'w mut String,
    }
    impl<M: Machine> OperandVisitor<M> for Writer<'_, M> {
        fn visit<O: Operand<M>>(&mut self, operand: &mut O) {
            self.text.push_str(std::mem::replace(&mut self.separator, M::SEPARATOR));
            operand.write(self.symbols, self.text);
        }
    }
    let mnemonic = M::Instruction::ROWS[instruction.row()].mnemonic;
    text.push_str(mnemonic);
    let separator = if mnemonic.is_empty() { "" } else { " " };
    instruction.operands(&mut Writer::<M> { symbols, separator, text });
}

/// Adds the label that an undefined one may be a misspelling of.
pub fn with_near_label<'l>(
    diagnostic: Diagnostic,
    name: &str,
    defined: impl IntoIterator<Item = &'l str>,
) -> Diagnostic {
    /// A compiler's output can have a million labels, and a hundred such errors.
    const MOST_COMPARED: usize = 20_000;
    let Some(meant) = closest(name, defined.into_iter().take(MOST_COMPARED)) else { return diagnostic };
    let span = Span { end: diagnostic.span.start + name.len() as u32, ..diagnostic.span };
    diagnostic
        .with_help(format!("there is a label named {}", quote(meant)))
        .with_suggestion(Suggestion::replace(span, meant))
}

/// The error for a word that is no mnemonic of `rows`.
pub fn unknown_mnemonic(rows: &[Row], word: &[u8], span: Span) -> Diagnostic {
    let error =
        Diagnostic::error("unknown-instruction", span, format!("{} is not an instruction", quote(word)));
    let mnemonics = rows.iter().map(|row| row.mnemonic).filter(|mnemonic| !mnemonic.is_empty());
    match closest(&String::from_utf8_lossy(word), mnemonics) {
        Some(mnemonic) => error
            .with_help(format!("there is an instruction named `{mnemonic}`"))
            .with_suggestion(Suggestion::replace(span, mnemonic)),
        None => error,
    }
}
