//! IFJcode23 to IFJcode26: a dynamically typed machine with named variables in frames,
//! and with both three-address and stack instructions. Exit codes and the order of checks are those
//! of the course's interpreters.

mod arrays;
pub mod assembler;
mod collector;
mod computed;
mod emit;
pub mod faults;
mod frames;
mod fused;
mod inspect;
mod operands;
mod operations;
mod state;
mod strings;
mod table;
mod value;

use std::ffi::OsStr;
use std::path::Path;

use crate::back::Target;
use crate::back::isa::Notation;
use crate::base::number::hex_float;

/// A program cannot exit with 70 here, so compiled code ends with one of these at a fault that has no code of its own.
pub const FAULT_EXITS: [u8; 2] = [faults::BAD_VALUE, faults::BAD_STRING];

pub static TARGET: Target = Target {
    emit: |program, options| emit::emit(Edition::Ifj24, program, options),
    name: "ifjcode",
    title: "IFJcode24",
    extension: "ifjcode",
    notation: Notation { comments: &["#"], definers: &["LABEL"], ..Notation::LINES },
    rows: table::WRITTEN_ROWS,
    recognises: |source| assembler::has_header(source, &Edition::ALL),
    load: assembler::load,
    load_as_course: Some(|source, diagnostics| assembler::load_of(&[Edition::Ifj24], source, diagnostics)),
};

/// The same machine, for a compiler that writes the edition with arrays.
pub static TARGET_26: Target = Target {
    emit: |program, options| emit::emit(Edition::Ifj26, program, options),
    name: "ifjcode26",
    title: "IFJcode26",
    rows: &[],
    recognises: |source| assembler::has_header(source, &[Edition::Ifj26]),
    load_as_course: Some(|source, diagnostics| assembler::load_of(&[Edition::Ifj26], source, diagnostics)),
    ..TARGET
};

/// The year's edition of the machine, which a program names in its header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edition {
    Ifj23,
    Ifj24,
    Ifj25,
    Ifj26,
}

impl Edition {
    const ALL: [Edition; 4] = [Edition::Ifj23, Edition::Ifj24, Edition::Ifj25, Edition::Ifj26];

    pub fn interpreter(self) -> &'static str {
        ["ic23int", "ic24int", "ic25int", "ic26int"][self as usize]
    }

    /// The course's downloads add a system's name to the interpreter's, as in `ic25int-linux-x86_64`.
    pub fn of_interpreter(command: &OsStr) -> Option<Edition> {
        let name = Path::new(command).file_name()?.to_str()?.to_ascii_lowercase();
        let name = name.split(|letter: char| !letter.is_ascii_alphanumeric()).next()?;
        Edition::ALL.into_iter().find(|edition| edition.interpreter() == name)
    }

    /// What `WRITE` makes of nil.
    fn nil_text(self) -> &'static [u8] {
        match self {
            Edition::Ifj23 => b"",
            Edition::Ifj24 | Edition::Ifj25 => b"null",
            Edition::Ifj26 => b"nil",
        }
    }

    /// What `WRITE` makes of a float.
    fn float_text(self, value: f64) -> String {
        hex_float(value, self != Edition::Ifj24)
    }

    pub fn header(self) -> &'static str {
        match self {
            Edition::Ifj23 => ".IFJcode23",
            Edition::Ifj24 => ".IFJcode24",
            Edition::Ifj25 => ".IFJcode25",
            Edition::Ifj26 => ".IFJcode26",
        }
    }
}
