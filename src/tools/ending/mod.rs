//! What is saved when didact is ended from outside, or runs out of memory.
//!
//! A running program never checks for a signal. The handler writes the output that is waiting, or wakes a
//! thread that has more to put in order. Then the signal is raised again, so that whoever started didact sees
//! what ended it: a shell stops its loop only for a command that has died of Ctrl-C.

#[cfg(not(unix))]
mod other;
#[cfg(unix)]
mod unix;

#[cfg(not(unix))]
use other as system;
pub use system::tidy_up_with;
#[cfg(unix)]
use unix as system;
#[cfg(unix)]
pub use unix::is_ignored;

use crate::back::host::{Host, memory};

/// Keeps what a program prints from being lost. The host must write to standard output.
pub fn rescue_output(host: &mut Host) {
    host.publish_output();
    system::catch_signals();
}

/// For the allocator to call when the system refuses it. Code that can do without the memory goes on.
/// Any other aborts or panics, and that is turned into a message and an ordinary exit.
#[cold]
pub fn memory_refused() {
    memory::note_refusal();
    system::catch_abort();
}

/// An arena that gets no memory panics, and so must be caught as an abort is.
pub fn catch_panics_for_memory() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| match memory::was_refused() {
        true => system::exit_for_memory(),
        false => usual(panic),
    }));
}

const NO_MEMORY: &str = "error: the system has no more memory for didact\n";
