//! A variable or a part of it, as the user writes it: `total`, `grid[2][3]`, `grid[2, 3]`, `row[i].next`.

use crate::back::isa::{Process, Reading, Variable};
use crate::base::diagnostic::quote;

pub struct Path {
    pub text: String,
    pub name: String,
    steps: Vec<Step>,
}

enum Step {
    Subscript(i64),
    Field(String),
}

impl Path {
    /// What a text means in the frame that has so many calls under it and is at this address.
    pub fn find(
        text: &str,
        process: &dyn Process<'_>,
        (depth, address): (usize, usize),
    ) -> Result<(Path, Option<Variable>), String> {
        let value_of = |name: &str| match process.read(&process.resolve(depth, address, name)?, &[]) {
            Reading::Value { text, .. } => Some(text),
            _ => None,
        };
        let path = Path::parse(text, value_of)?;
        let variable = process.resolve(depth, address, &path.name);
        match variable.as_ref().map(|variable| path.read(variable, process)) {
            Some(Reading::Misfit(reason)) => Err(format!("there is no {}: {reason}", quote(text))),
            _ => Ok((path, variable)),
        }
    }

    /// `value_of` gives the value of a variable that is used as a subscript.
    pub fn parse(text: &str, value_of: impl Fn(&str) -> Option<String>) -> Result<Path, String> {
        // A machine's own name for a variable may start with a bracket.
        fn split_name(text: &str) -> (&str, &str) {
            text.split_at(text.find(['[', '.']).filter(|at| *at > 0).unwrap_or(text.len()))
        }
        let ((name, mut rest), mut steps) = (split_name(text), Vec::new());
        while !rest.is_empty() {
            if let Some(after) = rest.strip_prefix('.') {
                let (field, after) = split_name(after);
                steps.push(Step::Field(field.trim().to_string()));
                rest = after;
                continue;
            }
            let bracketed = rest.strip_prefix('[').and_then(|rest| rest.split_once(']'));
            let (inside, after) = bracketed.ok_or_else(|| format!("{} lacks a `]`", quote(text)))?;
            for word in inside.split(',').map(str::trim) {
                let number = word.parse().ok().or_else(|| value_of(word)?.parse().ok());
                steps.push(Step::Subscript(number.ok_or_else(|| {
                    format!(
                        "the subscript {} is neither a whole number nor a variable that holds one",
                        quote(word)
                    )
                })?));
            }
            rest = after.trim_start();
        }
        Ok(Path { text: text.to_string(), name: name.trim().to_string(), steps })
    }

    /// The value that it names, if `variable` is the one of its name.
    pub fn read(&self, variable: &Variable, process: &dyn Process<'_>) -> Reading {
        let mut subscripts = Vec::new();
        for step in &self.steps {
            subscripts.push(match step {
                Step::Subscript(subscript) => *subscript,
                Step::Field(name) => match process.read(variable, &subscripts) {
                    Reading::Value { text, .. } => match process.field(variable, &subscripts, name) {
                        Some(slot) => slot,
                        None => {
                            return Reading::Misfit(format!("{} has no field {}", quote(&text), quote(name)));
                        }
                    },
                    other => return other,
                },
            });
        }
        process.read(variable, &subscripts)
    }
}
