//! Translates a typed tree to Exp1bytecode or Exp2bytecode. For a program without functions, and without
//! `-O`, the text is that of the course's compiler, with its defects corrected.
//!
//! A boolean is 0 or 1. An optional is 0 for null, and otherwise twice its value plus one.
//! `storage` says where variables live and how functions are called.

mod code;
mod expressions;
mod peephole;
mod primitives;
mod statements;
mod storage;
mod text;

use foldhash::HashMap;

use self::code::{Frame, Instruction, Line, Term};
use self::storage::Storage;
use self::text::Writer;
use super::Edition;
use super::integer::Operator;
use crate::back::emit::arrays::spell_out_arrays;
use crate::back::emit::{Emitted, Options, lacks};
use crate::base::source::Span;
use crate::middle::optimize::reorder;
use crate::middle::typed::analysis::Analysis;
use crate::middle::typed::{FoldStmt, FunctionId, Label, Order, Repr, TypedProgram};

pub fn emit(edition: Edition, mut program: TypedProgram, options: &Options) -> Emitted<Vec<u8>> {
    reorder(&mut program, Order::LeftToRight);
    spell_out_arrays(&mut program, Repr::BIG);
    let analysis = Analysis::of(&program);
    let storage = Storage::of(&program, &analysis);
    let functions: Vec<FunctionId> =
        program.function_ids().filter(|id| analysis.calls(*id).reachable).collect();
    match (edition, functions.get(1), storage.first_in_memory) {
        (Edition::Exp1, Some(function), _) => return lacks("functions", program[*function].span),
        (Edition::Exp1, _, Some(variable)) => return lacks("arrays", program[variable].span),
        _ => {}
    }
    let mut writer = Writer::new(&program, &analysis, options, storage.first_in_memory.is_some());
    let mut emitter = Emitter {
        program: &program,
        analysis: &analysis,
        storage: &storage,
        optimize: options.optimize,
        labels: 0,
        first_temporary: 0,
        function: FunctionId::MAIN,
        code: Vec::new(),
        block_ends: HashMap::default(),
        exit: None,
        busy: 0,
        most_busy: 0,
        span: Span::NOWHERE,
    };
    for function in functions {
        let frame = emitter.function(function)?;
        writer.lines(&emitter.code, frame);
    }
    Ok(writer.text)
}

struct Emitter<'e, 'a> {
    program: &'e TypedProgram<'a>,
    analysis: &'e Analysis,
    storage: &'e Storage,
    optimize: bool,
    labels: u32,
    /// How many temporaries the earlier functions have.
    first_temporary: u32,

    // The rest is about the function that is being translated.
    function: FunctionId,
    code: Vec<Line<'a>>,
    block_ends: HashMap<Label, u32>,
    /// The label of the code that restores the saved globals, if there are any.
    exit: Option<u32>,
    /// How many temporaries hold values that are still needed.
    busy: u32,
    most_busy: u32,
    span: Span,
}

impl<'a> Emitter<'_, 'a> {
    /// Leaves the finished lines of a function in `code`.
    fn function(&mut self, id: FunctionId) -> Emitted<Frame> {
        self.code.clear();
        self.first_temporary += std::mem::take(&mut self.most_busy);
        (self.function, self.busy) = (id, 0);
        self.span = if id == FunctionId::MAIN { Span::NOWHERE } else { self.program[id].span };
        let saved = self.prologue()?;
        self.fold_stmt(self.program[id].body)?;
        self.span = Span::NOWHERE;
        let frame = self.epilogue(&saved);
        if self.optimize {
            peephole::improve(&mut self.code);
        }
        Ok(frame)
    }

    fn add(&mut self, instruction: Instruction<'a>) {
        self.code.push((instruction, self.span));
    }

    fn store(&mut self, place: Term<'a>, value: Term<'a>) -> Term<'a> {
        self.add(Instruction::Store(place, value));
        place
    }

    fn boxed(&self, term: Term<'a>) -> &'a Term<'a> {
        self.program.build.0.alloc(term)
    }

    fn binary(&self, operator: Operator, a: Term<'a>, b: Term<'a>) -> Term<'a> {
        Term::Binary(operator, self.boxed(a), self.boxed(b))
    }

    fn not(&self, operand: Term<'a>) -> Term<'a> {
        Term::Not(self.boxed(operand))
    }
}
