//! The running machine: its memory, and the evaluation of expressions. Its hot word is the height of
//! the stack. An instruction that faults leaves the stack as it was, so the fault can show its operands.

use std::borrow::Cow;
use std::sync::Arc;

use dashu_int::IBig;

use super::expression::{Action, Cell, Expression, Leaf, Shape, Step, Term};
use super::integer::{Operator, Word};
use super::operands::{Place, Text};
use crate::back::host::memory::{Budget, Heap, OBJECT_OVERHEAD, Object, as_index};
use crate::back::host::{Fallible, Host, Stop, big, fault, stack_overflow};
use crate::back::isa::labels::Label;
use crate::back::isa::{self, Flow, Listing};
use crate::base::diagnostic::{count, printable, quote};

pub type Cpu<'c, 'io> = isa::Cpu<'c, 'io, Exp>;

pub struct Exp {
    pub listing: Arc<Listing<Exp>>,
    /// The stack grows up from the start, and the cells are numbered back from the end.
    /// Any leaf is thus at a fixed distance below one of two marks, and is read without a branch.
    memory: Vec<Word>,
    /// How much of `memory` the stack may use.
    stack_size: usize,
    /// The calls whose return addresses are still on the stack. They serve only for backtraces.
    pub calls: Vec<Caller>,
    steps: Vec<Step>,
    bigs: Heap<IBig>,
    budget: Budget,
    max_memory: usize,
}

#[derive(Clone, Copy)]
pub struct Caller {
    pub site: usize,
    /// Where on the stack the return address is.
    pub position: usize,
}

#[cold]
#[inline(never)]
fn outside_stack(above: bool, height: usize) -> Box<Stop> {
    let side = if above { "above the top" } else { "below the bottom" };
    fault("outside-stack", format!("`%tsx` reaches {side} of a stack of {}", count(height, "cell")))
}

#[cold]
#[inline(never)]
fn short_stack(height: usize) -> Box<Stop> {
    match height {
        0 => fault("empty-stack", "there is nothing on the stack to pop"),
        _ => fault("empty-stack", format!("the stack has only {} to pop", count(height, "cell"))),
    }
}

/// The index of the stack cell at an offset from the top.
#[inline(always)]
fn stack_index(height: usize, offset: i64) -> Option<usize> {
    Some(as_index((height as i64 - 1).wrapping_add(offset) as u64)).filter(|&index| index < height)
}

/// The index of a leaf in memory. That of a place below the bottom of the stack is out of range.
#[inline(always)]
fn leaf_index(memory: &[Word], height: usize, leaf: Leaf) -> usize {
    let mark = std::hint::select_unpredictable(leaf.on_stack, height, memory.len());
    mark.wrapping_add(!(leaf.number as usize))
}

#[inline(always)]
fn read(memory: &[Word], height: usize, leaf: Leaf) -> Option<Word> {
    memory.get(leaf_index(memory, height, leaf)).copied()
}

/// The nearest `i64`, which does as well as the number itself for a count or an offset.
fn saturate(number: &IBig) -> i64 {
    i64::try_from(number).unwrap_or(if *number < IBig::ZERO { i64::MIN } else { i64::MAX })
}

impl Exp {
    pub fn new(listing: &Arc<Listing<Exp>>, max_memory: usize) -> Exp {
        let mut bigs = Vec::new();
        let word = |cell: &Cell| match cell {
            Cell::Constant(value) => Word::fitting(value).unwrap_or_else(|| {
                bigs.push(value.clone());
                Word::big(bigs.len() as u32 - 1)
            }),
            Cell::Variable(_) | Cell::Temporary => Word::ZERO,
        };
        let memory = listing.symbols.expressions.cells.iter().rev().map(word).collect();
        Exp {
            listing: listing.clone(),
            memory,
            stack_size: 0,
            calls: Vec::new(),
            steps: listing.symbols.expressions.steps.clone(),
            bigs: Heap::new(bigs),
            budget: Budget::new(max_memory),
            max_memory,
        }
    }

    pub fn integer(&self, word: Word) -> Cow<'_, IBig> {
        match word.handle() {
            Some(handle) => Cow::Borrowed(self.bigs.get(handle)),
            None => Cow::Owned(word.as_small().unwrap_or_default().into()),
        }
    }

    pub fn leaf(&self, height: usize, leaf: Leaf) -> Option<Word> {
        read(&self.memory, height, leaf)
    }

    /// The value of a shape, unless a big integer or a fault is on the way to it.
    #[inline(always)]
    fn quick_value(&mut self, height: usize, shape: Shape) -> Option<Word> {
        let memory = &mut self.memory[..];
        let (mut value, steps) = match shape {
            Shape::Leaf(a) => return read(memory, height, a),
            Shape::Binary(operator, a, b) => {
                return operator.on_words(read(memory, height, a)?, read(memory, height, b)?);
            }
            Shape::Steps(first, start, end) => {
                (read(memory, height, first)?, self.steps.get(start as usize..end as usize)?)
            }
        };
        for &Step(action, leaf) in steps {
            let cell = memory.get_mut(leaf_index(memory, height, leaf))?;
            value = match action {
                Action::Load => *cell,
                Action::Save => std::mem::replace(cell, value),
                Action::Index => *memory.get(stack_index(height, value.as_small()?)?)?,
                Action::Add => Operator::Add.on_words(value, *cell)?,
                Action::Subtract => Operator::Subtract.on_words(value, *cell)?,
                Action::SubtractFrom => Operator::Subtract.on_words(*cell, value)?,
                Action::Multiply => Operator::Multiply.on_words(value, *cell)?,
                Action::Divide => Operator::Divide.on_words(value, *cell)?,
                Action::DivideInto => Operator::Divide.on_words(*cell, value)?,
                Action::Equal => Operator::Equal.on_words(value, *cell)?,
                Action::AtMost => Operator::AtMost.on_words(value, *cell)?,
                Action::AtLeast => Operator::AtMost.on_words(*cell, value)?,
            };
        }
        Some(value)
    }

    /// Evaluates postfix from left to right, with integers of any size.
    fn exact_value(&self, height: usize, terms: &[Term]) -> Fallible<IBig> {
        // Each operand, with the bytes that it and those under it have taken.
        let mut operands: Vec<(Cow<IBig>, usize)> = Vec::with_capacity(4);
        for &term in terms {
            let mut pop = || operands.pop().expect("the postfix is well formed").0;
            let value = match term {
                Term::Leaf(leaf) => {
                    self.integer(self.leaf(height, leaf).ok_or_else(|| outside_stack(false, height))?)
                }
                Term::Index => {
                    let offset = saturate(&pop());
                    let index =
                        stack_index(height, offset).ok_or_else(|| outside_stack(offset > 0, height))?;
                    self.integer(self.memory[index])
                }
                Term::Negate => Cow::Owned(-&*pop()),
                Term::Not => Cow::Owned(u8::from(pop().is_zero()).into()),
                Term::Binary(operator) => {
                    let right = pop();
                    Cow::Owned(operator.on_integers(&pop(), &right)?)
                }
            };
            let mut bytes = operands.last().map_or(0, |operand| operand.1);
            if let Cow::Owned(value) = &value {
                bytes += big::measure(value, self.max_memory)?;
                self.budget.check(bytes)?;
            }
            operands.push((value, bytes));
        }
        Ok(operands.pop().expect("the postfix is well formed").0.into_owned())
    }

    #[cold]
    #[inline(never)]
    fn slow_value(&mut self, height: usize, expression: u32) -> Fallible<Word> {
        let value = self.exact_value(height, self.listing.symbols.expressions.terms(expression))?;
        self.word(height, value)
    }

    /// The word for a number. A big one may start a collection, which sees only the cells and the stack.
    /// An instruction holds one other word at most, while it computes an offset, and a big offset faults.
    fn word(&mut self, height: usize, value: IBig) -> Fallible<Word> {
        if let Some(word) = Word::fitting(&value) {
            return Ok(word);
        }
        let roots =
            self.memory[..height].iter().chain(&self.memory[self.stack_size..]).map(|word| word.handle());
        self.bigs.claim(&mut self.budget, value.bytes() + OBJECT_OVERHEAD, roots)?;
        Ok(Word::big(self.bigs.insert(value)))
    }

    #[cold]
    #[inline(never)]
    fn saturated(&self, word: Word) -> i64 {
        saturate(&self.integer(word))
    }

    /// Makes room for a stack of `height` cells.
    #[cold]
    #[inline(never)]
    fn grow_stack(&mut self, height: usize) -> Fallible {
        const DEEP_RECURSION: usize = 1000;
        let (length, depth) = (self.memory.len(), self.calls.len());
        let grown = self.budget.reserve(&mut self.memory, height - self.stack_size);
        grown.map_err(|stop| if depth >= DEEP_RECURSION { stack_overflow(depth) } else { stop })?;
        let growth = self.memory.capacity() - length;
        self.memory.resize(length + growth, Word::ZERO);
        self.memory.copy_within(self.stack_size..length, self.stack_size + growth);
        self.stack_size += growth;
        Ok(())
    }

    #[cold]
    #[inline(never)]
    fn undefined_label(&self, number: u32) -> Box<Stop> {
        let name = quote(self.listing.symbols.labels.name(number));
        fault("undefined-label", format!("the label {name} is not defined"))
    }

    #[cold]
    #[inline(never)]
    fn bad_return_address(&self) -> Box<Stop> {
        fault("bad-return-address", format!("a return address must be from 0 to {}", self.listing.code.len()))
    }

    pub fn text(&self, text: Text) -> &[u8] {
        &self.listing.symbols.texts[text.0 as usize]
    }

    #[inline(never)]
    pub fn print(&self, host: &mut Host, word: Word) -> Fallible {
        match word.as_small() {
            Some(number) => host.write_int(number)?,
            None => host.write(self.integer(word).to_string().as_bytes())?,
        }
        host.write(b"\n")
    }
}

impl Cpu<'_, '_> {
    #[inline(always)]
    fn value_at(&mut self, height: usize, Expression(shape, number): Expression) -> Fallible<Word> {
        match self.quick_value(height, shape) {
            Some(value) => Ok(value),
            None => self.slow_value(height, number),
        }
    }

    #[inline(always)]
    pub fn value(&mut self, expression: Expression) -> Fallible<Word> {
        self.value_at(self.hot, expression)
    }

    /// The value of a count or an offset.
    #[inline(always)]
    fn amount(&mut self, height: usize, expression: Expression) -> Fallible<i64> {
        let word = self.value_at(height, expression)?;
        Ok(match word.as_small() {
            Some(number) => number,
            None => self.saturated(word),
        })
    }

    /// Stores a value, finding its place in a stack of `height` cells.
    #[inline(always)]
    pub fn store(&mut self, height: usize, place: Place, value: Word) -> Fallible {
        let index = match place {
            Place::Fixed(leaf) => leaf_index(&self.memory, height, leaf),
            Place::Indexed(offset) => {
                let offset = self.amount(height, offset)?;
                stack_index(height, offset).ok_or_else(move || outside_stack(offset > 0, height))?
            }
        };
        *self.memory.get_mut(index).ok_or_else(move || outside_stack(false, height))? = value;
        Ok(())
    }

    pub fn input(&mut self, place: Place) -> Fallible {
        let value = self.host().input()?.integer_line()?;
        let height = self.hot;
        big::measure(&value, self.max_memory)?;
        let word = self.word(height, value)?;
        self.store(height, place, word)
    }

    /// Shows a prompt, but only to a person, and not among the program's output.
    pub fn prompt(&mut self, prompt: Text) -> Fallible {
        let (machine, host) = self.split();
        if host.settings.interactive { host.log(&printable(machine.text(prompt))) } else { Ok(()) }
    }

    /// Raises the stack by `count` cells, and gives them.
    #[inline(always)]
    fn raise(&mut self, count: usize) -> Fallible<&mut [Word]> {
        let (start, end) = (self.hot, self.hot + count);
        if end > self.stack_size {
            self.grow_stack(end)?;
        }
        self.hot = end;
        Ok(&mut self.memory[start..end])
    }

    #[inline(always)]
    pub fn push(&mut self, value: Word) -> Fallible {
        self.raise(1)?[0] = value;
        Ok(())
    }

    #[inline(always)]
    pub fn top(&self) -> Fallible<Word> {
        self.memory.get(self.hot.wrapping_sub(1)).copied().ok_or_else(|| short_stack(0))
    }

    #[inline(always)]
    pub fn push_frame(&mut self, size: Expression) -> Fallible {
        let size = self.amount(self.hot, size)?.max(0);
        self.raise(as_index(size as u64).min(isize::MAX as usize))?.fill(Word::ZERO);
        Ok(())
    }

    #[inline(always)]
    pub fn pop_frame(&mut self, size: Expression) -> Fallible {
        let height = self.hot;
        let size = self.amount(height, size)?.max(0);
        self.hot = height.checked_sub(as_index(size as u64)).ok_or_else(move || short_stack(height))?;
        Ok(())
    }

    #[inline(always)]
    pub fn go_to(&self, label: Label) -> Fallible<Flow<Exp>> {
        match label.address() {
            Some(address) => Ok(self.jump(address)),
            None => Err(self.undefined_label(label.number)),
        }
    }

    /// Drops the calls whose return addresses have left the stack, by whatever instruction.
    #[inline(always)]
    fn forget_finished_calls(&mut self) {
        let height = self.hot;
        while let [.., caller] = self.calls[..]
            && caller.position >= height
        {
            self.calls.pop();
        }
    }

    #[inline(always)]
    pub fn push_return_address(&mut self) -> Fallible {
        let caller = Caller { site: self.address(), position: self.hot };
        self.forget_finished_calls();
        let machine = &mut **self;
        machine.budget.push_call(&mut machine.calls, caller)?;
        self.push(Word::address(caller.site + 1))
    }

    #[inline(always)]
    pub fn pop_return_address(&mut self) -> Fallible<usize> {
        match self.top()?.as_small().and_then(|address| usize::try_from(address).ok()) {
            Some(address) if address <= self.listing.code.len() => {
                self.hot -= 1;
                self.forget_finished_calls();
                Ok(address)
            }
            _ => Err(self.bad_return_address()),
        }
    }
}
