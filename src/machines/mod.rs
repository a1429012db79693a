//! The machines that didact compiles to and runs.

mod csc488;
mod exp;
mod ifjcode;
mod parir;

use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::isa::{Executable, Row};
use crate::source::Source;

/// A machine, as the command line knows it.
pub struct Target {
    /// The value of `--machine`.
    pub name: &'static str,
    pub title: &'static str,
    /// The extension of its assembly files, without the dot.
    pub extension: &'static str,
    pub rows: &'static [Row],
    /// Assembles a text. Gives `None` exactly when it has added an error, the deciding one first.
    pub load: fn(&Source, &mut Vec<Diagnostic>) -> Option<Arc<dyn Executable>>,
}

pub static TARGETS: &[&Target] = &[&parir::TARGET, &csc488::TARGET, &ifjcode::TARGET, &exp::EXP1, &exp::EXP2];
