//! The back ends and the machines that run their code. They know primitives, and no language.

pub mod emit;
pub mod host;
pub mod isa;
pub mod machines;
pub mod vm;

use std::sync::Arc;

use crate::base::diagnostic::Diagnostic;
use crate::base::source::Source;
use crate::middle::typed::TypedProgram;
use isa::{Executable, Row};
use machines::{csc488, exp, ifjcode, parir};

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
    /// Where `load` takes other years' headers too: as the course's own machine does, which takes one.
    pub load_as_course: Option<Load>,
    pub emit: Emit,
}

/// Assembles a text. Gives `None` exactly when it has added an error, the deciding one first.
type Load = fn(&Source, &mut Vec<Diagnostic>) -> Option<Arc<dyn Executable>>;

/// Translates a program to assembly text.
type Emit = fn(TypedProgram, &emit::Options) -> emit::Emitted<Vec<u8>>;

impl Target {
    pub fn named(name: &str) -> Option<&'static Target> {
        TARGETS.iter().copied().find(|target| target.name.eq_ignore_ascii_case(name))
    }

    pub fn is_vm(&self) -> bool {
        self.name == vm::TARGET.name
    }

    pub fn with_extension(extension: &str) -> Option<&'static Target> {
        TARGETS.iter().copied().find(|target| target.extension.eq_ignore_ascii_case(extension))
    }
}

pub static TARGETS: &[&Target] =
    &[&parir::TARGET, &csc488::TARGET, &ifjcode::TARGET, &exp::EXP1, &exp::EXP2, &vm::TARGET];

#[test]
fn the_build_script_knows_every_machine() {
    let names: std::collections::BTreeSet<&str> = TARGETS.iter().map(|target| target.name).collect();
    assert_eq!(names, include!("names.in").into());
}
