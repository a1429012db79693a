//! Completes the word that is being typed: a command, or the name of a variable or of a place.

use super::{Debugger, commands};

/// The names that mean something where the program has paused.
#[derive(Default)]
pub struct Vocabulary {
    variables: Vec<String>,
    places: Vec<String>,
}

impl Debugger {
    pub fn vocabulary(&self) -> Vocabulary {
        let labels = self.timeline.program.executable.labels();
        Vocabulary {
            variables: self.variables().into_iter().map(|(name, _)| name).collect(),
            places: labels.iter().map(|(label, _)| label.clone()).collect(),
        }
    }
}

impl Vocabulary {
    /// Where the unfinished word at the end of `line` starts, and what it can become.
    pub fn complete(&self, line: &str) -> (usize, Vec<String>) {
        let commands = || commands::full_names().map(str::to_string).collect::<Vec<_>>();
        let Some((command, argument)) = line.trim_start().split_once(' ') else {
            return matching(line, line.trim_start(), &commands());
        };
        let condition = argument.strip_prefix("if ").or(argument.split_once(" if ").map(|(_, rest)| rest));
        match (commands::named(command).map_or("", |command| command.argument), condition) {
            ("[COMMAND]", _) => matching(line, argument, &commands()),
            ("[PLACE]", None) => matching(line, argument, &self.places),
            ("[PLACE]" | "NAME", _) => {
                // A name starts after an operator or a subscript's bracket. A machine's own may have blanks,
                // or start with a bracket.
                let operand = condition
                    .unwrap_or(argument)
                    .rsplit(['=', '<', '>'])
                    .next()
                    .unwrap_or_default()
                    .trim_start();
                let subscript = operand.rfind(['[', ',']).filter(|at| *at > 0).map(|at| &operand[at + 1..]);
                matching(line, subscript.unwrap_or(operand), &self.variables)
            }
            _ => (line.len(), Vec::new()),
        }
    }
}

/// `start` is the end of `line`.
fn matching(line: &str, start: &str, words: &[String]) -> (usize, Vec<String>) {
    let start = start.trim_start();
    let mut found: Vec<String> = words.iter().filter(|word| word.starts_with(start)).cloned().collect();
    found.sort();
    found.dedup();
    (line.len() - start.len(), found)
}
