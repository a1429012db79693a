//! The back ends and the machines that run their code. They know primitives, and no language.

pub mod emit;
pub mod host;
pub mod isa;
pub mod machines;
pub mod vm;

use std::sync::Arc;

use crate::base::diagnostic::{Diagnostic, unknown};
use crate::base::source::Source;
use crate::middle::typed::TypedProgram;
use isa::{Executable, Notation, Row};
use machines::{csc488, exp, ifjcode, parir};

/// A machine, as the command line knows it.
pub struct Target {
    /// The value of `--machine`.
    pub name: &'static str,
    pub title: &'static str,
    /// The extension of its assembly files, without the dot.
    pub extension: &'static str,
    pub notation: Notation,
    /// A target that only spells another's instructions differently has none.
    pub rows: &'static [Row],
    /// Whether a text says that it is for this machine, as a header does.
    pub recognises: fn(&Source) -> bool,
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

    /// The same for a name that a user has written.
    pub fn chosen(name: &str) -> Result<&'static Target, String> {
        Target::named(name).ok_or_else(|| unknown("machine", name, TARGETS.iter().map(|target| target.name)))
    }

    /// The instructions of its assembly, which may be in another target's table.
    pub fn instructions(&self) -> impl Iterator<Item = &'static Row> + Clone + use<> {
        let rows = Target::with_extension(self.extension).map_or(self.rows, |first| first.rows);
        rows.iter().filter(|row| !row.mnemonic.is_empty())
    }

    pub fn is_vm(&self) -> bool {
        self.name == vm::TARGET.name
    }

    pub fn with_extension(extension: &str) -> Option<&'static Target> {
        TARGETS.iter().copied().find(|target| target.extension.eq_ignore_ascii_case(extension))
    }

    /// The machine of an assembly file. Its text chooses among the machines with its extension, or among all
    /// if none has it.
    pub fn of_file(extension: &str, text: &Source) -> Option<&'static Target> {
        let first = Target::with_extension(extension);
        let mut candidates = TARGETS.iter().copied();
        candidates
            .find(|target| {
                first.is_none_or(|first| first.extension == target.extension) && (target.recognises)(text)
            })
            .or(first)
    }
}

pub static TARGETS: &[&Target] = &[
    &parir::TARGET,
    &csc488::TARGET,
    &ifjcode::TARGET,
    &ifjcode::TARGET_26,
    &exp::EXP1,
    &exp::EXP1_BOOK,
    &exp::EXP2,
    &exp::EXP2_BOOK,
    &vm::TARGET,
];

#[test]
fn the_build_script_knows_every_machine() {
    let names: std::collections::BTreeSet<&str> = TARGETS.iter().map(|target| target.name).collect();
    assert_eq!(names, include!("names.in").into());
}
