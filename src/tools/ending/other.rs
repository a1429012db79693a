//! Without signals, only Ctrl-C can be caught, and its handler has a thread of its own.

use crate::base::exit;
use crate::tools::complain;

pub fn catch_signals() {}

pub fn catch_abort() {}

/// Runs `tidy_up` before Ctrl-C ends didact.
pub fn tidy_up_with(tidy_up: impl Fn() + Send + 'static) {
    // It fails only if a handler is there already, and that is this same one.
    let _ = ctrlc::set_handler(move || {
        tidy_up();
        std::process::exit(exit::INTERRUPTED.into());
    });
}

pub fn exit_for_memory() -> ! {
    complain(super::NO_MEMORY);
    std::process::exit(exit::FAULT.into())
}
