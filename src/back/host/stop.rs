//! The ways in which a running program stops.

use std::io;

use crate::base::exit;

#[derive(Debug)]
pub enum Stop {
    /// The program ended by itself, with this exit code.
    Exit(u8),
    Fault(Fault),
    StepLimit,
    /// No end: a viewer that cannot wait has handed the run back, to go on with after so many milliseconds.
    #[cfg_attr(not(target_family = "wasm"), expect(dead_code))]
    Delay(f64),
    CannotRead(io::Error),
    CannotWrite(io::Error),
}

/// A run-time error in the program.
#[derive(Debug)]
pub struct Fault {
    /// A stable name, such as `division-by-zero`.
    pub kind: &'static str,
    pub message: String,
    pub exit: u8,
}

/// The result of anything that can stop the program. The box keeps it small enough for CPU registers.
pub type Fallible<T = ()> = Result<T, Box<Stop>>;

#[cold]
#[inline(never)]
pub fn halt(code: u8) -> Box<Stop> {
    Box::new(Stop::Exit(code))
}

#[cold]
#[inline(never)]
pub fn fault_with_exit(exit: u8, kind: &'static str, message: impl Into<String>) -> Box<Stop> {
    Box::new(Stop::Fault(Fault { kind, message: message.into(), exit }))
}

#[cold]
#[inline(never)]
pub fn fault(kind: &'static str, message: impl Into<String>) -> Box<Stop> {
    fault_with_exit(exit::FAULT, kind, message)
}

#[cold]
#[inline(never)]
pub fn division_by_zero() -> Box<Stop> {
    fault("division-by-zero", "division by zero")
}

/// The fault for a program that needs more than `limit` bytes.
#[cold]
#[inline(never)]
pub fn out_of_memory(limit: usize) -> Box<Stop> {
    if super::memory::was_refused() {
        return fault("memory-limit", "the system has no more memory for the program");
    }
    fault("memory-limit", format!("the program needs more than {} of memory (see --max-memory)", size(limit)))
}

/// The fault for calls that nest deeper than `limit` bytes can hold.
#[cold]
#[inline(never)]
pub fn stack_overflow(depth: usize) -> Box<Stop> {
    fault("stack-overflow", format!("the stack is full after {depth} nested calls"))
}

fn size(bytes: usize) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    match units.into_iter().find(|(shift, _)| bytes > 0 && bytes.trailing_zeros() >= *shift) {
        Some((shift, unit)) => format!("{} {unit}", bytes >> shift),
        None => format!("{bytes} bytes"),
    }
}
