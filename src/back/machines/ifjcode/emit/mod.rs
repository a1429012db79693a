//! Translates a typed tree to IFJcode24 or IFJcode26, in three-address form.
//!
//! No frame is ever made: every variable lives in GF and is defined once, before the main program.
//! A caller stores the arguments straight into the callee's parameters, and finds the result in
//! `GF@%result`. Recursion keeps the variables of outer activations on the data stack (see `calls`).

mod calls;
mod code;
mod conditions;
mod expressions;
mod jumps;
mod liveness;
mod memory;
mod numbers;
mod objects;
mod peephole;
mod primitives;
mod sharing;
mod statements;
mod streams;
mod strings;
mod text;

use std::ops::Range;

use foldhash::HashMap;

use self::code::{Line, Operand, Texts};
use self::liveness::Tracked;
use self::memory::Memory;
use self::text::Writer;
use super::Edition;
use super::table::Opcode;
use crate::back::emit::arrays::spell_out_arrays;
use crate::back::emit::{Emitted, Options};
use crate::base::source::Span;
use crate::middle::optimize::reorder;
use crate::middle::typed::analysis::Analysis;
use crate::middle::typed::{FoldStmt, FunctionId, Label, Order, Repr, TypedProgram, VariableId};

pub fn emit(edition: Edition, mut program: TypedProgram, options: &Options) -> Emitted<Vec<u8>> {
    reorder(&mut program, Order::LeftToRight);
    spell_out_arrays(&mut program, Repr::INT);
    let analysis = Analysis::of(&program);
    let mut emitter = Emitter::new(edition, &program, &analysis, options.optimize)?;
    let nodes = analysis.bottom_up.iter().map(|function| analysis.calls(*function).size as usize).sum();
    let mut writer = Writer::new(edition, &program, options, nodes);
    for function in program.function_ids().filter(|function| analysis.calls(*function).reachable) {
        emitter.function(function)?;
        writer.lines(&emitter.code, emitter.labels, &emitter.texts);
    }
    emitter.memory_routines();
    writer.lines(&emitter.code, emitter.labels, &emitter.texts);
    Ok(writer.finish(&emitter.preset))
}

/// What the emitter knows about a variable of GF.
#[derive(Clone, Copy)]
struct Slot {
    owner: FunctionId,
    /// Whether no other function reads or writes it while its owner is running.
    private: bool,
    /// How many stores to it have been translated.
    stores: u32,
}

struct Emitter<'e, 'a> {
    edition: Edition,
    program: &'e TypedProgram<'a>,
    analysis: &'e Analysis,
    optimize: bool,
    slots: Vec<Slot>,
    texts: Texts<'a>,
    memory: Memory,
    /// For each shape, its own tag and those of its descendants.
    tags: Vec<Range<u32>>,
    tracked: Tracked,
    /// The variable that holds the result of the last call.
    result: Operand,
    /// For each function, the variables that its callers put the arguments in.
    entrances: Vec<Vec<Operand>>,
    /// For each function, its variables that are used.
    variables: Vec<Vec<VariableId>>,
    /// The variables that are given a value when they are defined.
    preset: Vec<u32>,

    // The rest is about the function that is being translated.
    function: FunctionId,
    code: Vec<Line>,
    labels: u32,
    recursive_calls: u32,
    block_ends: HashMap<Label, u32>,
    /// A stack, of which the first `busy` hold values that are still needed.
    temporaries: Vec<Operand>,
    busy: usize,
    /// Where the expression that is being folded may put its value.
    destination: Operand,
    span: Span,
}

impl<'e, 'a> Emitter<'e, 'a> {
    fn new(
        edition: Edition,
        program: &'e TypedProgram<'a>,
        analysis: &'e Analysis,
        optimize: bool,
    ) -> Emitted<Self> {
        let slot = |id| Slot { owner: program.owner(id), private: !analysis.usage(id).captured, stores: 0 };
        let mut emitter = Emitter {
            edition,
            program,
            analysis,
            optimize,
            slots: program.variable_ids().map(slot).collect(),
            texts: Texts::default(),
            memory: Memory::default(),
            tags: program.shapes.tags(),
            tracked: Tracked::default(),
            result: Operand::None,
            entrances: Vec::new(),
            variables: analysis.used_variables(program),
            preset: Vec::new(),
            function: FunctionId::MAIN,
            code: Vec::new(),
            labels: 0,
            recursive_calls: 0,
            block_ends: HashMap::default(),
            temporaries: Vec::new(),
            busy: 0,
            destination: Operand::None,
            span: Span::NOWHERE,
        };
        emitter.result = emitter.new_global();
        emitter.lay_out_memory()?;
        emitter.entrances = program.function_ids().map(|function| emitter.entrance(function)).collect();
        Ok(emitter)
    }

    /// Leaves the finished instructions of a function in `code`.
    fn function(&mut self, id: FunctionId) -> Emitted {
        (self.function, self.span, self.labels, self.recursive_calls) = (id, self.program[id].span, 0, 0);
        self.code.clear();
        self.temporaries.clear();
        self.prologue()?;
        self.fold_stmt(self.program[id].body)?;
        if id == FunctionId::MAIN {
            self.span = Span::NOWHERE;
            self.add(Opcode::Exit, [Operand::Int(0)]);
        }
        if self.optimize || self.recursive_calls > 0 {
            self.track_variables();
        }
        if self.optimize {
            self.improve();
        }
        if self.recursive_calls > 0 {
            self.save_variables();
        }
        if self.optimize {
            sharing::share_variables(&mut self.code, self.labels, &self.tracked);
            jumps::simplify(&mut self.code, self.labels);
        }
        if id != FunctionId::MAIN {
            self.code.insert(0, Line::new(Opcode::Mark, [Operand::Function(id)], self.program[id].span));
        }
        Ok(())
    }

    /// Each pass makes work for the others. A fixed number of rounds keeps the time linear.
    fn improve(&mut self) {
        const ROUNDS: usize = 4;
        for _ in 0..ROUNDS {
            let length = self.code.len();
            jumps::simplify(&mut self.code, self.labels);
            peephole::propagate(&mut self.code, &self.texts);
            peephole::remove_dead_stores(&mut self.code, self.labels, &self.tracked);
            if self.code.len() == length {
                break;
            }
        }
        peephole::merge_writes(&mut self.code, &mut self.texts, self.edition);
    }

    #[inline]
    fn add<const N: usize>(&mut self, opcode: Opcode, operands: [Operand; N]) {
        self.code.push(Line::new(opcode, operands, self.span));
    }

    /// Adds an instruction with two sources, and gives its destination.
    fn binary(&mut self, opcode: Opcode, to: Operand, a: Operand, b: Operand) -> Operand {
        self.add(opcode, [to, a, b]);
        to
    }

    fn unary(&mut self, opcode: Opcode, to: Operand, a: Operand) -> Operand {
        self.add(opcode, [to, a]);
        to
    }

    fn copy(&mut self, to: Operand, from: Operand) -> Operand {
        if to == from { to } else { self.unary(Opcode::Move, to, from) }
    }

    fn new_slot(&mut self, owner: FunctionId, private: bool) -> Operand {
        self.slots.push(Slot { owner, private, stores: 0 });
        Operand::Variable(self.slots.len() as u32 - 1)
    }

    fn new_global(&mut self) -> Operand {
        self.new_slot(FunctionId::MAIN, false)
    }

    /// A variable to build a result in. One of its own can share the destination's name, which saves the last `MOVE`.
    fn accumulator(&mut self) -> Operand {
        if self.optimize { self.new_slot(self.function, true) } else { self.temporary() }
    }

    /// The first temporary that is not busy.
    fn free_temporary(&mut self) -> Operand {
        if self.temporaries.len() == self.busy {
            let temporary = self.new_slot(self.function, true);
            self.temporaries.push(temporary);
        }
        self.temporaries[self.busy]
    }

    /// A temporary that stays busy until the present expression or statement is done.
    fn temporary(&mut self) -> Operand {
        let temporary = self.free_temporary();
        self.busy += 1;
        temporary
    }
}
