//! The code generator: a fold from the typed tree to verified VM code.
//!
//! A function's variables take its first registers. Temporaries are stacked above them, and a call's
//! arguments go on top of those, where the callee's frame will start.

mod expressions;
mod jumps;
mod places;
mod primitives;
mod statements;

use foldhash::HashMap;

use crate::back::emit::{Emitted, lacks};
use crate::back::isa::Listing;
use crate::back::vm::{self, Callee, Constant, Destination, Instruction, Pooled, Reg, Symbols, Vm};
use crate::base::source::Span;
use crate::middle::typed::analysis::{Analysis, Layout};
use crate::middle::typed::{self, FoldStmt, FunctionId, Label, TypedProgram, VariableId};

struct Generator<'g, 'a> {
    program: &'g TypedProgram<'a>,
    analysis: &'g Analysis,
    layout: &'g Layout,
    /// By function, its number in the VM's program.
    numbers: Vec<u32>,
    /// By shape, the tags of it and its descendants.
    tags: Vec<std::ops::Range<u32>>,
    listing: Listing<Vm>,
    constants: HashMap<Pooled, Constant>,
    jumps: jumps::Jumps,
    /// The end of each block around the current statement.
    blocks: HashMap<Label, Destination>,
    function: FunctionId,
    /// The first free register, and the most that this function has used.
    top: u64,
    frame: u64,
    /// Where the next expression is to put its value, if that matters.
    target: Option<Reg>,
    /// Where a recursive function with captured variables keeps the frame that was shared before its own.
    saved_frame: Option<Reg>,
    /// Whether the code is for the debugger.
    debug: bool,
}

/// With `debug`, every variable is kept, and the symbols have their names and the statements' addresses.
pub fn generate(program: &TypedProgram, debug: bool) -> Emitted<Listing<Vm>> {
    let analysis = Analysis::of(program);
    let layout = Layout::of(program, |variable| debug || analysis.usage(variable).is_used());
    let reachable: Vec<FunctionId> =
        program.function_ids().filter(|function| analysis.calls(*function).reachable).collect();
    let mut numbers = vec![0; program.functions.len()];
    reachable.iter().zip(0..).for_each(|(function, number)| numbers[function.index()] = number);
    let mut variables = vec![Vec::new(); program.functions.len()];
    program.variable_ids().for_each(|variable| variables[program.owner(variable).index()].push(variable));

    let tags = program.shapes.tags();
    let mut shapes: Vec<_> = tags.iter().zip(program.shapes.iter()).filter(|_| debug).collect();
    shapes.sort_by_key(|(tags, _)| tags.start);

    let symbols = Symbols {
        exits: program.fault_exits.iter().map(|row| (row.kind, row.exit)).collect(),
        inlinings: program.inlinings.clone(),
        inlined_names: program.functions.iter().map(|function| function.name.to_string()).collect(),
        shapes: shapes.into_iter().map(|(_, shape)| shape.clone()).collect(),
        function_values: program.function_values.iter().map(ToString::to_string).collect(),
        ..Symbols::default()
    };
    let mut generator = Generator {
        program,
        analysis: &analysis,
        layout: &layout,
        numbers,
        tags,
        listing: Listing { code: Vec::new(), spans: Vec::new(), entry: 0, labels: Vec::new(), symbols },
        constants: HashMap::default(),
        jumps: jumps::Jumps::default(),
        blocks: HashMap::default(),
        function: FunctionId::MAIN,
        top: 0,
        frame: 0,
        target: None,
        saved_frame: None,
        debug,
    };
    for function in reachable {
        generator.function(function, &variables[function.index()])?;
    }
    generator.resolve_jumps();
    let mut listing = generator.listing;
    match vm::verify(&mut listing).into_iter().next() {
        Some((address, complaint)) => {
            lacks(format!("a way to run this, which is a bug in didact: {complaint}"), listing.spans[address])
        }
        None => Ok(listing),
    }
}

impl<'a> Generator<'_, 'a> {
    fn function(&mut self, id: FunctionId, variables: &[VariableId]) -> Emitted {
        let (function, start) = (&self.program[id], self.listing.code.len());
        let used = || variables.iter().copied().filter(|id| self.debug || self.analysis.usage(*id).is_used());
        let (shares, zeroed): (bool, Vec<_>) = (
            used().any(|variable| self.analysis.usage(variable).captured),
            used().filter(|variable| self.program[*variable].starts_zero).collect(),
        );
        let promises = self.promises(id, used());
        (self.function, self.top, self.saved_frame) = (id, self.layout.frame(id), None);
        self.frame = self.top.max(function.result.words().into());
        self.jumps.reachable = true;
        self.begin_statement(Span::NOWHERE);

        if id == FunctionId::MAIN {
            self.emit(Instruction::Start(), Span::NOWHERE);
        } else if shares {
            let saved = self.temporary(1);
            self.emit(Instruction::Share(saved, self.callee(id)), Span::NOWHERE);
            self.saved_frame = self.analysis.calls(id).recursive.then_some(saved);
        }
        zeroed.into_iter().for_each(|variable| self.zero(variable));
        self.fold_stmt(function.body);
        self.begin_statement(Span::NOWHERE);
        self.emit(Instruction::Halt(), Span::NOWHERE);

        let Ok(frame) = u32::try_from(self.frame) else {
            return lacks("room for this function's values", function.span);
        };
        let named = variables.iter().filter(|_| self.debug).filter_map(|variable| self.describe(*variable));
        let (name, variables) = (function.name.to_string(), named.collect());
        let parent = function.parent.map(|parent| self.numbers[parent.index()] as usize);
        self.listing.labels.push((name.clone(), start));
        self.listing.symbols.functions.push(vm::Function {
            name,
            code: start..self.listing.code.len(),
            frame,
            promises: Some(promises),
            parent,
            variables,
            ..vm::Function::default()
        });
        Ok(())
    }

    fn promises(&self, function: FunctionId, used: impl Iterator<Item = VariableId>) -> vm::Promises {
        let words = |id: VariableId| {
            let (start, variable) = (self.layout.offset(id) as u32, &self.program[id]);
            start..start + if variable.by_reference { 1 } else { variable.repr.words() }
        };
        let is_exposed = |id: &VariableId| {
            let (usage, variable) = (self.analysis.usage(*id), &self.program[*id]);
            usage.captured || !variable.by_reference && (usage.addressed || !variable.bounds.is_empty())
        };
        let parameters = self.program[function].parameters.last().map_or(0, |last| words(*last).end);
        vm::Promises { parameters, exposed: used.filter(is_exposed).map(words).collect() }
    }

    fn describe(&self, id: VariableId) -> Option<vm::Variable> {
        let variable @ typed::Variable { name, repr, by_reference, .. } = &self.program[id];
        let scope = self.program[variable.scope].span;
        let is_parameter = self.program[self.function].parameters.contains(&id);
        let start = if is_parameter || variable.undeclared { scope.start } else { variable.ready };
        let from_zero = |&length: &u32| typed::Bounds { low: 0, length };
        (!name.is_empty()).then(|| vm::Variable {
            name: name.to_string(),
            repr: *repr,
            look: variable.appearance.look,
            bounds: variable
                .bounds
                .iter()
                .copied()
                .chain(variable.appearance.lengths.iter().map(from_zero))
                .collect(),
            flat: match variable.appearance.lengths {
                [] => None,
                _ if is_parameter => Some(vm::Flat::Row),
                _ => Some(vm::Flat::Whole),
            },
            register: self.layout.offset(id) as u32,
            by_reference: *by_reference,
            marker: self.program.unset_marker,
            visible: Span { start, ..scope },
            nesting: self.program[variable.scope].depth,
        })
    }

    /// Tells the debugger that the next instruction starts a statement, or the test of one.
    fn begin_statement(&mut self, span: Span) {
        if self.debug && self.jumps.reachable {
            let (address, statements) = (self.listing.code.len(), &mut self.listing.symbols.statements);
            statements.pop_if(|(start, _)| *start == address);
            statements.push((address, span));
        }
    }

    fn callee(&self, function: FunctionId) -> Callee {
        Callee::new(self.numbers[function.index()])
    }

    /// Adds an instruction, unless control cannot get to it.
    fn emit(&mut self, instruction: Instruction, span: Span) {
        if !self.jumps.reachable {
            return;
        }
        let original = self.program.inlinings.original(span);
        if original != span {
            self.listing.symbols.inlined.push((self.listing.code.len(), span));
        }
        self.listing.code.push(instruction);
        self.listing.spans.push(original);
        self.jumps.reachable = !instruction.ends_path();
    }

    fn constant(&mut self, value: Pooled) -> Constant {
        let pool = &mut self.listing.symbols.constants;
        *self.constants.entry(value).or_insert_with_key(|value| {
            pool.push(value.clone());
            Constant(pool.len() as u32 - 1)
        })
    }

    /// Claims registers. They are given back by setting `top` to what it was.
    fn temporary(&mut self, words: u32) -> Reg {
        let first = Reg(self.top as u32);
        self.top += u64::from(words);
        self.frame = self.frame.max(self.top);
        first
    }
}
