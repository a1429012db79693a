//! Variables as the debugger finds and shows them: by their source names in code that was compiled for it,
//! and otherwise as registers. A variable's `place` is its function and its number there.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::core::Hot;
use super::inspect::MOST_SHOWN;
use super::objects::split_address;
use super::{Instruction, Vm};
use crate::back::isa::{Reading, Variable};
use crate::base::diagnostic::count;
use crate::middle::typed::Bounds;

impl Vm {
    fn has_names(&self) -> bool {
        !self.listing.symbols.statements.is_empty()
    }

    /// Whether the statement at `address` is in the part of the source where a variable has a value.
    fn sees(&self, address: usize, variable: &super::Variable) -> bool {
        if self.listing.code.get(address) == Some(&Instruction::Halt()) {
            return variable.nesting == 0;
        }
        let statements = &self.listing.symbols.statements;
        let (_, statement) = statements[statements.partition_point(|(start, _)| *start <= address) - 1];
        variable.visible.range().contains(&(statement.start as usize))
    }

    /// Whether a variable exists while the call that held it is at `address`.
    pub(super) fn is_alive(&self, variable: &Variable, address: usize) -> bool {
        let (function, number) = variable.place;
        function == self.function_running(variable.depth)
            && (!self.has_names()
                || self.sees(address, &self.listing.symbols.functions[function].variables[number]))
    }

    /// The variables that the instruction at `address` can name, the innermost first.
    pub(super) fn visible(&self, depth: usize, address: usize) -> Vec<Variable> {
        let (functions, running) = (&self.listing.symbols.functions, self.function_running(depth));
        if !self.has_names() {
            let register = |number| Variable { name: format!("r{number}"), depth, place: (running, number) };
            return (0..functions[running].frame as usize)
                .take(16 * MOST_SHOWN)
                .rev()
                .map(register)
                .collect();
        }
        let (mut found, mut owner) = (Vec::new(), Some((running, depth, address)));
        while let Some((function, depth, reached)) = owner {
            // An enclosing function may have made the call before it got to a declaration.
            let variables = functions[function].variables.iter().enumerate().rev();
            let seen = variables
                .filter(|(_, variable)| self.sees(address, variable) && self.sees(reached, variable));
            found.extend(seen.map(|(number, variable)| {
                (variable.nesting, Variable { name: variable.name.clone(), depth, place: (function, number) })
            }));
            // Its variables are in its newest frame.
            owner = functions[function].parent.and_then(|parent| {
                let depth = if parent == 0 {
                    0
                } else {
                    (0..depth).rfind(|depth| self.function_running(*depth) == parent)?
                };
                Some((parent, depth, self.site(depth)))
            });
        }
        found.sort_by_key(|(nesting, _)| Reverse(*nesting));
        let mut names = foldhash::HashSet::default();
        found
            .into_iter()
            .map(|(_, variable)| variable)
            .filter(|variable| names.insert(variable.name.clone()))
            .collect()
    }

    pub(super) fn read_variable(&self, hot: Hot, variable: &Variable, subscripts: &[i64]) -> Reading {
        let ((function, number), frame) = (variable.place, self.frame_start(hot, variable.depth));
        if !self.has_names() {
            return Reading::scalar(self.stack.get(frame + number).map(|word| self.guess(*word)), subscripts);
        }
        let variable = &self.listing.symbols.functions[function].variables[number];
        let Some(mut words) = self.words_of(variable, frame) else { return Reading::Gone };
        let Some(rest) = variable.bounds.get(subscripts.len()..) else {
            return Reading::Misfit(match variable.bounds.len() {
                0 => "it is not an array".to_string(),
                dimensions => format!("the array has {}", count(dimensions, "dimension")),
            });
        };
        for (subscript, &Bounds { low, length }) in subscripts.iter().zip(&variable.bounds) {
            let (low, high) = (i64::from(low), i64::from(low) + i64::from(length) - 1);
            if !(low..=high).contains(subscript) {
                return Reading::Misfit(format!("the subscript {subscript} is not from {low} to {high}"));
            }
            let stride = words.len() / length as usize;
            words = &words[(subscript - low) as usize * stride..][..stride];
        }
        match rest {
            [] => self
                .element(variable, words[0])
                .map_or(Reading::Unset, |text| Reading::Value { text, digest: 0 }),
            _ => Reading::Value {
                text: self.elements(variable, words, rest, MOST_SHOWN),
                digest: FixedState::default().hash_one(words),
            },
        }
    }

    fn words_of(&self, variable: &super::Variable, frame: usize) -> Option<&[u64]> {
        let own = frame + variable.register as usize;
        if let Some((handle, position)) =
            split_address(*self.stack.get(own)?).filter(|_| variable.by_reference)
        {
            return self.heap.object(handle)?.slots.get(position as usize).map(std::slice::from_ref);
        }
        let start = if variable.by_reference { usize::try_from(*self.stack.get(own)?).ok()? } else { own };
        self.stack
            .get(start..start.checked_add(variable.repr.words() as usize)?)
            .filter(|words| !words.is_empty())
    }

    /// `None` if the word is unset.
    fn element(&self, variable: &super::Variable, word: u64) -> Option<String> {
        (variable.marker != Some(word as i64)).then(|| self.typed(word, variable.repr, variable.look))
    }

    /// An array in brackets, cut short after about `room` elements.
    fn elements(&self, variable: &super::Variable, words: &[u64], bounds: &[Bounds], room: usize) -> String {
        let Some((Bounds { length, .. }, inner)) = bounds.split_first() else {
            return self.element(variable, words[0]).unwrap_or_else(|| "unset".to_string());
        };
        let (length, stride) = (*length as usize, words.len() / *length as usize);
        let parts = words.chunks(stride).take(room.div_ceil(stride));
        let mut texts: Vec<String> = parts.map(|part| self.elements(variable, part, inner, room)).collect();
        if texts.len() < length {
            texts.push(format!("... {} more", length - texts.len()));
        }
        format!("[{}]", texts.join(", "))
    }
}
