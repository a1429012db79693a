//! Variables as the debugger finds and shows them: by their source names in code that was compiled for it,
//! and otherwise as registers. A variable's `place` is its function and its number there.

use std::cmp::Reverse;
use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::core::Hot;
use super::inspect::MOST_SHOWN;
use super::objects::split_address;
use super::{Flat, Instruction, Vm};
use crate::back::isa::{Reading, Variable};
use crate::base::diagnostic::count;
use crate::base::source::Span;
use crate::middle::typed::{Bounds, Form, Look, Repr, Scalar, Shape};

/// A variable or a part of it: one word, or the elements of an array.
struct Part<'v> {
    words: &'v [u64],
    bounds: Vec<Bounds>,
    repr: Repr,
    look: Look,
    marker: Option<i64>,
}

impl Vm {
    fn has_names(&self) -> bool {
        !self.listing.symbols.statements.is_empty()
    }

    /// Whether the statement at `address` is in the part of the source where a variable has a value.
    fn sees(&self, address: usize, variable: &super::Variable) -> bool {
        let statements = &self.listing.symbols.statements;
        let (_, statement) = statements[statements.partition_point(|(start, _)| *start <= address) - 1];
        // The call of the entry function and the halt come after every global's declaration.
        if statement == Span::NOWHERE || self.listing.code.get(address) == Some(&Instruction::Halt()) {
            return variable.nesting == 0;
        }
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
        if !self.has_names() {
            let word = self.stack.get(self.frame_start(hot, variable.depth) + variable.place.1);
            return Reading::scalar(word.map(|word| self.guess(*word)), subscripts);
        }
        match self.part(hot, variable, subscripts) {
            Ok(part) if part.bounds.is_empty() && part.marker == Some(part.words[0] as i64) => Reading::Unset,
            Ok(part) => {
                let digest = FixedState::default().hash_one(self.contents(&part));
                Reading::Value { text: self.elements(&part, part.words, &part.bounds, MOST_SHOWN), digest }
            }
            Err(reading) => reading,
        }
    }

    /// The subscript that reaches a field of the record that a part of a variable is.
    pub(super) fn find_field(
        &self,
        hot: Hot,
        variable: &Variable,
        subscripts: &[i64],
        name: &str,
    ) -> Option<i64> {
        let part = self.has_names().then(|| self.part(hot, variable, subscripts).ok())??;
        let (_, shape) = self.inside(&part)?;
        shape.slots.iter().position(|(own, ..)| own == name).map(|slot| slot as i64)
    }

    fn part(&self, hot: Hot, variable: &Variable, subscripts: &[i64]) -> Result<Part<'_>, Reading> {
        let ((function, number), frame) = (variable.place, self.frame_start(hot, variable.depth));
        let whole = self.whole(&self.listing.symbols.functions[function].variables[number], frame);
        let (mut part, mut dimensions) = (whole.ok_or(Reading::Gone)?, 0);
        for &subscript in subscripts {
            if let Some((words, shape)) = self.inside(&part) {
                let slot = shape.slots.get(subscript as usize).or(shape.slots.last());
                let (repr, look) = slot.map_or((Repr::INT, Look::Plain), |&(_, repr, look)| (repr, look));
                part = Part {
                    words,
                    bounds: vec![Bounds { low: 0, length: words.len() as u32 }],
                    repr,
                    look,
                    marker: None,
                };
            }
            if part.bounds.is_empty() {
                return Err(Reading::Misfit(match dimensions {
                    0 => "it is not an array".to_string(),
                    _ => format!("the array has {}", count(dimensions, "dimension")),
                }));
            }
            let Bounds { low, length } = part.bounds.remove(0);
            let (low, high) = (i64::from(low), i64::from(low) + i64::from(length) - 1);
            if !(low..=high).contains(&subscript) {
                return Err(Reading::Misfit(format!(
                    "the subscript {subscript} is not from {low} to {high}"
                )));
            }
            let stride = part.words.len() / length as usize;
            part.words = &part.words[(subscript - low) as usize * stride..][..stride];
            dimensions += 1;
        }
        Ok(part)
    }

    fn whole(&self, variable: &super::Variable, frame: usize) -> Option<Part<'_>> {
        let super::Variable { repr, look, marker, .. } = *variable;
        let mut part =
            Part { words: self.words_of(variable, frame)?, bounds: Vec::new(), repr, look, marker };
        let mut bounds = variable.bounds.clone();
        if let Some(flat) = variable.flat {
            let (mut words, shape) = self.inside(&part)?;
            if flat == Flat::Row {
                let offset = *self.stack.get(frame + variable.register as usize + 1)?;
                let stride: usize = bounds[1..].iter().map(|bounds| bounds.length as usize).product();
                words = words.get(offset as usize..).unwrap_or_default();
                bounds[0].length = words.len().checked_div(stride).unwrap_or(0) as u32;
                words = &words[..bounds[0].length as usize * stride];
            }
            (part.words, part.repr) = (words, shape.slots.first()?.1);
        }
        Some(Part { bounds, ..part })
    }

    fn words_of(&self, variable: &super::Variable, frame: usize) -> Option<&[u64]> {
        let own = frame + variable.register as usize;
        if let Some((handle, position)) =
            split_address(*self.stack.get(own)?).filter(|_| variable.by_reference)
        {
            return self.heap.objects.get(handle)?.slots().get(position).map(std::slice::from_ref);
        }
        let start = if variable.by_reference { usize::try_from(*self.stack.get(own)?).ok()? } else { own };
        self.stack
            .get(start..start.checked_add(variable.repr.words() as usize)?)
            .filter(|words| !words.is_empty())
    }

    /// The fields or elements of the object that a part is.
    fn inside(&self, part: &Part) -> Option<(&[u64], &Shape)> {
        let (&[handle], [], Repr::OBJECT) = (part.words, &part.bounds[..], part.repr) else { return None };
        let (words, shape) = self.slots(self.heap.objects.get(handle)?);
        Some((words, shape.filter(|shape| shape.form != Form::Boxed)?))
    }

    /// The words that a watch looks at, beyond those that are shown. An object's handle is not among them.
    fn contents<'p>(&'p self, part: &Part<'p>) -> &'p [u64] {
        let is_numbers =
            |repr: Repr| matches!(repr.scalar(), Some(Scalar::Int | Scalar::Float | Scalar::Bool));
        match self.inside(part) {
            Some((words, shape)) if shape.slots.iter().all(|(_, repr, _)| is_numbers(*repr)) => words,
            _ if part.bounds.is_empty() => &[],
            _ => part.words,
        }
    }

    /// A value, or an array in brackets that is cut short after about `room` elements.
    fn elements(&self, part: &Part, words: &[u64], bounds: &[Bounds], room: usize) -> String {
        let Some((Bounds { length, .. }, inner)) = bounds.split_first() else {
            let is_unset = part.marker == Some(words[0] as i64);
            return if is_unset { "unset".to_string() } else { self.typed(words[0], part.repr, part.look) };
        };
        if words.is_empty() {
            return "[]".to_string();
        }
        let (length, stride) = (*length as usize, words.len() / *length as usize);
        let rows = words.chunks(stride).take(room.div_ceil(stride));
        let mut texts: Vec<String> = rows.map(|row| self.elements(part, row, inner, room)).collect();
        if texts.len() < length {
            texts.push(format!("... {} more", length - texts.len()));
        }
        format!("[{}]", texts.join(", "))
    }
}
