//! The machines that didact compiles to and runs.

mod arrays;
pub mod branch;
mod csc488;
pub mod emit;
mod exp;
mod ifjcode;
mod parir;
mod stack;

use std::sync::Arc;

pub use self::ifjcode::{FAULT_EXITS, run_as_interpreter};
use crate::diagnostic::Diagnostic;
use crate::isa::{Executable, Row};
use crate::source::Source;
use crate::typed::Program;

/// A machine, as the command line knows it.
pub struct Target {
    /// The value of `--machine`.
    pub name: &'static str,
    pub title: &'static str,
    /// The extension of its assembly files, without the dot.
    pub extension: &'static str,
    /// For the tests that write the reference pages and measure coverage.
    #[cfg_attr(not(test), allow(dead_code))]
    pub rows: &'static [Row],
    pub load: Load,
    pub emit: Emit,
}

/// Assembles a text. Gives `None` exactly when it has added an error, the deciding one first.
type Load = fn(&Source, &mut Vec<Diagnostic>) -> Option<Arc<dyn Executable>>;

/// Translates a program to assembly text.
type Emit = fn(Program, &emit::Options) -> emit::Emitted<Vec<u8>>;

impl Target {
    pub fn named(name: &str) -> Option<&'static Target> {
        TARGETS.iter().copied().find(|target| target.name.eq_ignore_ascii_case(name))
    }

    pub fn is_vm(&self) -> bool {
        self.name == crate::vm::TARGET.name
    }

    pub fn with_extension(extension: &str) -> Option<&'static Target> {
        TARGETS.iter().copied().find(|target| target.extension.eq_ignore_ascii_case(extension))
    }
}

pub static TARGETS: &[&Target] =
    &[&parir::TARGET, &csc488::TARGET, &ifjcode::TARGET, &exp::EXP1, &exp::EXP2, &crate::vm::TARGET];

#[test]
fn the_build_script_knows_every_machine() {
    let names: std::collections::BTreeSet<&str> = TARGETS.iter().map(|target| target.name).collect();
    assert_eq!(names, include!("names.in").into());
}
