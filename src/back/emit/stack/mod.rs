//! What the emitters for stack machines share. They take a typed tree and make [`Code`], in which an
//! expression leaves its value on the stack and a statement leaves the stack as it found it.
//!
//! The folds are here. A machine adds its [`Values`] and its [`Templates`].

mod code;
mod control;
mod expressions;
mod peephole;

use foldhash::{HashMap, HashSet};

pub use code::{Code, Item, Mark, StackInstruction};
pub use expressions::Values;

use super::{Annotator, Emitted, Options, lacks};
use crate::base::source::Span;
use crate::middle::optimize::reorder;
use crate::middle::typed::analysis::{Analysis, Layout};
use crate::middle::typed::constant::Number;
use crate::middle::typed::{
    Bounds, Expr, ExprKind, FaultKind, FoldExpr, FunctionId, Label, Order, Place, Primitive, Repr, StmtKind,
    TypedProgram, VariableId,
};

pub struct Emitter<'s, 'a, I, Own> {
    pub program: TypedProgram<'a>,
    pub analysis: Analysis,
    pub layout: Layout,
    pub code: Code<'a, I>,
    pub optimize: bool,
    /// The function that is being translated.
    pub function: FunctionId,
    /// Two variables that hold an operand which is needed twice. They have no place in `layout`,
    /// and their values last only until the next expression of the program is evaluated.
    pub scratch: [VariableId; 2],
    /// What only this machine's emitter needs.
    pub own: Own,
    annotator: Annotator<'s>,
    entries: HashMap<FunctionId, Mark>,
    block_ends: HashMap<Label, Mark>,
    faults: Vec<(FaultKind, Mark)>,
    /// In lower case, since not every machine tells the cases apart.
    names_taken: HashSet<String>,
}

/// The statements that differ from machine to machine.
pub trait Templates<'a>: Values<'a> {
    fn store(&mut self, place: Place<'a>, value: &'a Expr<'a>) -> Emitted;
    fn fill(&mut self, array: VariableId, value: &'a Expr<'a>) -> Emitted;
    /// Pops the top of the stack into a variable that is not an array.
    fn pop_into(&mut self, variable: VariableId) -> Emitted;
    fn discard(&mut self, words: u32);
    /// Leaves the function, or stops the main program.
    fn leave(&mut self, result: Option<&'a Expr<'a>>) -> Emitted;
}

/// A subscript that has to be evaluated and checked at run time.
pub struct Subscript<'a> {
    pub value: &'a Expr<'a>,
    pub low: i64,
    pub high: i64,
    /// How many words lie between one element and the next in this dimension.
    pub stride: i64,
}

impl<'s, 'a, I: StackInstruction, Own> Emitter<'s, 'a, I, Own> {
    /// `order` is the machine's, and `reserved` has the names that a label must not have, in lower case.
    pub fn new(
        mut program: TypedProgram<'a>,
        options: &Options<'s>,
        order: Order,
        reserved: &[&str],
        own: Own,
    ) -> Self {
        reorder(&mut program, order);
        let scratch = [(); 2].map(|()| program.add_temporary(program[FunctionId::MAIN].scope, Repr::INT));
        let analysis = Analysis::of(&program);
        let layout = Layout::of(&program, |variable| analysis.usage(variable).is_used());
        store_zeros(&mut program, &analysis);
        let mut emitter = Emitter {
            program,
            analysis,
            layout,
            code: Code::new(),
            optimize: options.optimize,
            function: FunctionId::MAIN,
            scratch,
            own,
            annotator: Annotator::new(options),
            entries: HashMap::default(),
            block_ends: HashMap::default(),
            faults: Vec::new(),
            names_taken: reserved.iter().map(|name| name.to_string()).collect(),
        };
        for function in emitter.routines() {
            let entry = emitter.named_mark(emitter.program[function].name);
            emitter.entries.insert(function, entry);
        }
        emitter
    }

    /// The functions that the main program can get to.
    pub fn routines(&self) -> Vec<FunctionId> {
        self.program.function_ids().skip(1).filter(|id| self.analysis.calls(*id).reachable).collect()
    }

    pub fn entry(&self, function: FunctionId) -> Mark {
        self.entries[&function]
    }

    /// How many words the arguments of a function take.
    pub fn parameter_words(&self, function: FunctionId) -> u64 {
        let parameters = self.program[function].parameters.iter().map(|id| &self.program[*id]);
        parameters
            .map(|parameter| if parameter.by_reference { 1 } else { u64::from(parameter.repr.words()) })
            .sum()
    }

    pub fn add(&mut self, item: Item<'a, I>) {
        self.code.items.push(item);
    }

    pub fn emit(&mut self, instructions: &[I]) {
        self.code.items.extend(instructions.iter().copied().map(Item::Do));
    }

    pub fn mark(&mut self) -> Mark {
        self.code.new_mark(None)
    }

    /// Defines a new mark at the end of the code.
    pub fn mark_here(&mut self) -> Mark {
        let mark = self.mark();
        self.add(Item::Here(mark));
        mark
    }

    /// A mark whose name is like `wish`, starts with a letter and is no other's.
    pub fn named_mark(&mut self, wish: &str) -> Mark {
        let mut name = wish.replace(|character: char| !character.is_ascii_alphanumeric(), "_");
        if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
            name.insert(0, 'f');
        }
        while !self.names_taken.insert(name.to_ascii_lowercase()) {
            name = format!("{name}_{}", self.code.mark_count());
        }
        self.code.new_mark(Some(self.program.build.0.alloc_str(&name)))
    }

    /// Where a failed check jumps to.
    pub fn fault(&mut self, failure: FaultKind) -> Mark {
        if let Some(&(_, mark)) = self.faults.iter().find(|(known, _)| *known == failure) {
            return mark;
        }
        let mark = self.named_mark(failure.name());
        self.faults.push((failure, mark));
        mark
    }

    pub fn annotate(&mut self, span: Span) {
        if let Some(comment) = self.annotator.comment(span) {
            self.add(Item::Comment(self.program.build.0.alloc_str(&comment)));
        }
    }

    /// Splits the distance of a place from the start of its variable into the words that constant
    /// subscripts account for, and the other subscripts in the order of evaluation.
    pub fn subscripts(&self, place: Place<'a>) -> (i64, Vec<Subscript<'a>>) {
        let (mut known, mut others, mut stride) = (0, Vec::new(), 1);
        let dimensions = place.subscripts.iter().zip(self.program[place.variable].bounds);
        for (&value, &Bounds { low, length }) in dimensions.rev() {
            let (low, high) = (i64::from(low), i64::from(low) + i64::from(length) - 1);
            match Number::of(value).and_then(Number::whole).filter(|index| (low..=high).contains(index)) {
                Some(index) => known += (index - low) * stride,
                None => others.push(Subscript { value, low, high, stride }),
            }
            stride *= i64::from(length);
        }
        if self.program.order == Order::LeftToRight {
            others.reverse();
        }
        (known, others)
    }

    /// Adds the targets of failed checks, and gives the finished code.
    pub fn finish(mut self) -> Emitted<Code<'a, I>> {
        if !self.program.fault_exits.is_empty() {
            return lacks("a way to choose the exit code of a fault", Span::NOWHERE);
        }
        for (failure, mark) in std::mem::take(&mut self.faults) {
            self.annotate(Span::NOWHERE);
            self.code.items.extend([Item::Here(mark), Item::Fault(failure)]);
        }
        if self.optimize {
            peephole::improve(&mut self.code);
        }
        Ok(self.code)
    }
}

impl<'a, I: StackInstruction, Own> Emitter<'_, 'a, I, Own>
where
    Self: Templates<'a>,
{
    /// Pushes values in the machine's order.
    pub fn push_all(&mut self, values: &[&'a Expr<'a>]) -> Emitted {
        self.program.in_order(values.len()).try_for_each(|index| self.fold_expr(values[index]))
    }

    /// Evaluates one or two operands, and gives expressions for their values that have no effects.
    pub fn repeatable<const N: usize>(&mut self, operands: [&'a Expr<'a>; N]) -> Emitted<[&'a Expr<'a>; N]> {
        if operands.iter().all(|operand| is_repeatable(operand)) {
            return Ok(operands);
        }
        let varying: Vec<usize> =
            self.program.in_order(N).filter(|&index| !operands[index].is_constant()).collect();
        varying.iter().try_for_each(|&index| self.fold_expr(operands[index]))?;
        let mut saved = operands;
        for &index in varying.iter().rev() {
            self.pop_into(self.scratch[index])?;
            let load = ExprKind::Load(Place::whole(self.scratch[index]));
            saved[index] = self.program.build.expr(load, operands[index].repr, operands[index].span);
        }
        Ok(saved)
    }

    /// `div_floor` and `rem_floor`, from the ones that truncate. They differ where the truncated
    /// remainder and the divisor have opposite signs.
    pub fn floored(
        &mut self,
        primitive: Primitive,
        operands: [&'a Expr<'a>; 2],
        node: &'a Expr<'a>,
    ) -> Emitted {
        use Primitive::*;
        let (build, [dividend, divisor]) = (self.program.build, self.repeatable(operands)?);
        let apply = |primitive, left, right| build.apply(primitive, &[left, right], node.repr, node.span);
        let [zero, one] = [0, 1].map(|value| build.number(value, node.repr, node.span));
        let remainder = apply(RemTrunc, dividend, divisor);
        let [positive, negative] = [Gt, Lt].map(|sign| build.test(sign, &[remainder, zero]));
        let differs = match divisor.kind {
            ExprKind::Int(1..) => negative,
            _ => build.conditional(build.test(Lt, &[divisor, zero]), positive, negative, node.span),
        };
        let (truncated, correct, step) = match primitive {
            DivFloor => (apply(DivTrunc, dividend, divisor), Sub, one),
            _ => (remainder, Add, divisor),
        };
        self.fold_expr(apply(correct, truncated, build.conditional(differs, step, zero, node.span)))
    }
}

/// Whether evaluating it a second time straight away gives the same value cheaply, and does nothing else.
fn is_repeatable(value: &Expr) -> bool {
    match value.kind {
        ExprKind::IsSet(loaded, _) => loaded.variable().is_some(),
        _ => value.is_constant() || value.variable().is_some(),
    }
}

/// Starts each function with stores to the variables that must be zero then.
fn store_zeros(program: &mut TypedProgram, analysis: &Analysis) {
    let (build, mut steps) = (program.build, vec![Vec::new(); program.functions.len()]);
    for id in program.variable_ids().filter(|id| program[*id].starts_zero && analysis.usage(*id).is_used()) {
        let zero = build.zero(program[id].repr, program[id].span);
        steps[program.owner(id).index()].push(match program[id].repr {
            Repr::Array(..) => build.stmt(StmtKind::Fill(id, zero), Span::NOWHERE),
            _ => build.store(id, zero, Span::NOWHERE),
        });
    }
    for (function, mut steps) in program.functions.iter_mut().zip(steps) {
        steps.push(function.body);
        function.body = build.sequence(&steps, function.body.span);
    }
}
