//! Liveness analysis: which variables hold a value that may still be read. A bounded number of a
//! function's variables is tracked, so that a set of them has a fixed size.

use super::code::{Line, Operand};
use crate::back::machines::ifjcode::table::Opcode;
use crate::middle::typed::FunctionId;

/// A set of tracked variables, by their places in [`Tracked`].
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Set([u64; Set::CAPACITY / 64]);

impl Set {
    pub const CAPACITY: usize = 256;

    pub fn contains(&self, member: usize) -> bool {
        self.0[member / 64] >> (member % 64) & 1 == 1
    }

    pub fn insert(&mut self, member: usize) {
        self.0[member / 64] |= 1 << (member % 64);
    }

    pub fn remove(&mut self, member: usize) {
        self.0[member / 64] &= !(1 << (member % 64));
    }

    pub fn union(self, other: Set) -> Set {
        Set(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    pub fn meets(self, other: Set) -> bool {
        self.0.iter().zip(other.0).any(|(own, other)| own & other != 0)
    }

    pub fn members(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let word = self.0.iter().position(|word| *word != 0)?;
            let member = 64 * word + self.0[word].trailing_zeros() as usize;
            self.remove(member);
            Some(member)
        })
    }
}

/// The tracked variables of one function. Its parameters come first.
#[derive(Default)]
pub struct Tracked {
    function: Option<FunctionId>,
    variables: Vec<u32>,
    /// The inverse of `variables`.
    members: Vec<Option<u8>>,
    pub parameters: Set,
}

impl Tracked {
    pub fn choose(
        &mut self,
        function: FunctionId,
        parameters: impl Iterator<Item = Operand>,
        others: impl Iterator<Item = Operand>,
        capacity: usize,
    ) {
        self.variables.drain(..).for_each(|number| self.members[number as usize] = None);
        (self.function, self.parameters) = (Some(function), Set::default());
        parameters.for_each(|parameter| self.add(parameter, capacity));
        (0..self.count()).for_each(|member| self.parameters.insert(member));
        others.for_each(|other| self.add(other, capacity));
    }

    fn add(&mut self, variable: Operand, capacity: usize) {
        if let (Operand::Variable(number), None, true) =
            (variable, self.member(variable), self.count() < capacity)
        {
            self.members.resize(self.members.len().max(number as usize + 1), None);
            self.members[number as usize] = Some(self.count() as u8);
            self.variables.push(number);
        }
    }

    pub fn count(&self) -> usize {
        self.variables.len()
    }

    pub fn member(&self, operand: Operand) -> Option<usize> {
        match operand {
            Operand::Variable(number) => self.members.get(number as usize).copied()?.map(usize::from),
            _ => None,
        }
    }

    pub fn variable(&self, member: usize) -> Operand {
        Operand::Variable(self.variables[member])
    }
}

pub struct Liveness<'t> {
    tracked: &'t Tracked,
    pub at_entry: Set,
    at_labels: Vec<Set>,
    after_calls: Vec<Set>,
}

/// Walks backwards through the code until what is live at the labels stops growing.
pub fn analyse<'t>(code: &[Line], labels: u32, tracked: &'t Tracked) -> Liveness<'t> {
    let at_labels = vec![Set::default(); labels as usize];
    let mut liveness = Liveness { tracked, at_entry: Set::default(), at_labels, after_calls: Vec::new() };
    loop {
        let (mut live, mut grew) = (Set::default(), false);
        for line in code.iter().rev() {
            match (line.opcode, line.operands[0]) {
                (Opcode::Mark, Operand::Label(label)) => {
                    grew |= std::mem::replace(&mut liveness.at_labels[label as usize], live) != live;
                }
                (Opcode::Pop, Operand::Live(call)) => {
                    let calls = &mut liveness.after_calls;
                    calls.resize(calls.len().max(call as usize + 1), Set::default());
                    calls[call as usize] = live;
                }
                _ => {}
            }
            live = liveness.before(line, liveness.after(line, live));
        }
        if !grew {
            return Liveness { at_entry: live, ..liveness };
        }
    }
}

impl Liveness<'_> {
    pub fn after_call(&self, call: u32) -> Set {
        self.after_calls.get(call as usize).copied().unwrap_or_default()
    }

    /// What is live after an instruction, given what is live before the next one.
    pub fn after(&self, line: &Line, next: Set) -> Set {
        let onwards = if line.goes_on() { next } else { Set::default() };
        line.target().map_or(onwards, |label| onwards.union(self.at_labels[label]))
    }

    /// What is live before an instruction, given what is live after it.
    #[inline(always)]
    pub fn before(&self, line: &Line, mut live: Set) -> Set {
        match (line.opcode, line.operands[0]) {
            (Opcode::Pop, Operand::Live(_)) => return Set::default(),
            (Opcode::Push, Operand::Live(call)) => return live.union(self.after_call(call)),
            (Opcode::Call, Operand::Function(callee)) if Some(callee) == self.tracked.function => {
                return live.union(self.tracked.parameters);
            }
            _ => {}
        }
        if let Some(member) = line.destination().and_then(|destination| self.tracked.member(destination)) {
            live.remove(member);
        }
        line.sources()
            .iter()
            .filter_map(|source| self.tracked.member(*source))
            .for_each(|member| live.insert(member));
        live
    }
}
